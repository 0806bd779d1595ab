//! `edstream push`

use std::path::PathBuf;

use super::{
    args::RemoteArgs,
    console::{Console, counted},
    inputs,
};
use crate::{
    Result,
    daemon::client::{Push, push},
};

const EXAMPLES: &str = "\
Examples:
  Send a caller's output, and finish the stream at its end:
    freebayes -f ref.fa reads.bam | edstream push default

  Send a file in parts:
    edstream push default part1.vcf --keep-open
    edstream push default part2.vcf --append

Run again after a break, it passes over the bytes that the stream already has. With --append it
cannot, and would send them twice; resume with all the parts instead:
    cat part1.vcf part2.vcf | edstream push default";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// The stream's name
    #[arg(default_value = "default")]
    stream: String,
    /// VCF, BCF, ED text or FASTA, plain or compressed; `-` is stdin
    #[arg(default_value = "-")]
    input: PathBuf,
    /// The input follows the bytes that the stream has, instead of beginning with them; not for resuming
    #[arg(long)]
    append: bool,
    /// Do not finish the stream at the end of the input
    #[arg(long)]
    keep_open: bool,
    #[command(flatten)]
    remote: RemoteArgs,
}

pub(super) fn run(args: Args, console: Console) -> Result<()> {
    inputs::check(std::slice::from_ref(&args.input))?;
    let wanted = Push { stream: args.stream.clone(), append: args.append, finish: !args.keep_open };
    let (bytes, matches) =
        args.remote.run(console, async |remote| push(remote, wanted, args.input).await)?;
    let (stream, bytes) = (args.stream, counted(bytes, "byte"));
    match matches {
        Some(hits) => console
            .note(format_args!("stream {stream} has ended: {bytes}, {}", counted(hits, "hit"))),
        None => console.note(format_args!("stream {stream} has {bytes}, and stays open")),
    }
    Ok(())
}
