fn main() -> std::process::ExitCode {
    edstream::cli::main()
}
