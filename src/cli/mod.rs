//! The command line: flags in, library calls and messages out.

mod analysis;
mod args;
mod completions;
mod console;
mod convert;
mod follow;
mod inputs;
mod man;
mod progress;
#[cfg(feature = "daemon")]
mod push;
mod search;
#[cfg(feature = "daemon")]
mod serve;
mod signals;
mod stdout;
#[cfg(feature = "daemon")]
mod subscribe;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use self::console::Console;
use crate::ErrorKind;

const EXAMPLES: &str = "\
Examples:
  edstream search -r ref.fa -p GATTACAGATTACA -k 2 calls.vcf.gz
  edstream help search

Exit status: 0 with or without hits, 1 for bad input or a failure, 2 for bad usage.";

/// Streaming search in genomes with their variants
#[derive(Parser)]
#[command(name = "edstream", version, after_help = EXAMPLES, max_term_width = 100)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    console: Console,
}

#[derive(Subcommand)]
enum Command {
    /// Find patterns in a reference with its variants, in ED text or in FASTA
    Search(Box<search::Args>),
    /// Follow growing inputs, and serve their matches over gRPC and HTTP
    #[cfg(feature = "daemon")]
    Serve(Box<serve::Args>),
    /// Print the matches of a daemon's stream as they come
    #[cfg(feature = "daemon")]
    Subscribe(subscribe::Args),
    /// Send a file or stdin to a daemon's stream
    #[cfg(feature = "daemon")]
    Push(push::Args),
    #[command(flatten)]
    Analysis(analysis::Command),
    /// Write a reference with its variants as ED text
    Convert(Box<convert::Args>),
    /// Print a script that completes edstream's commands in a shell
    Completions(completions::Args),
    /// Print the manual page
    Man(man::Args),
}

/// Runs the `edstream` command.
pub fn main() -> ExitCode {
    let Cli { command, console } = Cli::parse();
    console.start_tracing();
    let outcome = match command {
        Command::Search(args) => search::run(&args, console),
        #[cfg(feature = "daemon")]
        Command::Serve(args) => serve::run(*args, console),
        #[cfg(feature = "daemon")]
        Command::Subscribe(args) => subscribe::run(args, console),
        #[cfg(feature = "daemon")]
        Command::Push(args) => push::run(args, console),
        Command::Analysis(command) => command.run(console),
        Command::Convert(args) => convert::run(&args, console),
        Command::Completions(args) => completions::run(&args),
        Command::Man(args) => man::run(&args),
    };
    match outcome {
        Err(error) if error.kind() != ErrorKind::Closed => {
            console.error(&error);
            ExitCode::from(if error.kind() == ErrorKind::Usage { 2 } else { 1 })
        }
        _ => ExitCode::SUCCESS,
    }
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    #[test]
    fn the_flags_are_consistent() {
        super::Cli::command().debug_assert();
    }
}
