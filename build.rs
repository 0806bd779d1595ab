//! Generates the gRPC code from proto/, with no need for protoc.

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed=proto");
    #[cfg(feature = "daemon")]
    {
        let mut compiler = protox::Compiler::new(["proto"])?;
        compiler.include_source_info(true).open_file("edstream/v1/edstream.proto")?;
        let out_dir = std::path::PathBuf::from(std::env::var_os("OUT_DIR").ok_or("no OUT_DIR")?);
        std::fs::write(out_dir.join("descriptors.bin"), compiler.encode_file_descriptor_set())?;
        tonic_prost_build::configure()
            .build_transport(false)
            .message_attribute(".edstream.v1.Summary", "#[derive(serde::Serialize)]")
            .message_attribute(".edstream.v1.Progress", "#[derive(serde::Serialize)]")
            .bytes(".edstream.v1.PushRequest.data")
            .bytes(".edstream.v1.SearchRequest.data")
            .compile_fds(compiler.file_descriptor_set())?;
    }
    Ok(())
}
