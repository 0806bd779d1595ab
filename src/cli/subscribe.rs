//! `edstream subscribe`

use super::{args::RemoteArgs, console::Console, signals::exit_on_closed_pipe, stdout::Stdout};
use crate::{
    Result,
    daemon::client::{Subscribe, subscribe},
    output::Format,
};

const EXAMPLES: &str = "\
Examples:
  Every match of the stream `default`, until it ends:
    edstream subscribe

  The events of one pattern from match 1000 on, as JSON Lines:
    edstream subscribe primers --from 1000 -p nCoV-2019_72_RIGHT --format jsonl";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// The stream's name
    #[arg(default_value = "default")]
    stream: String,
    /// The first match to print [default: the oldest that is kept]
    #[arg(long, value_name = "SEQ")]
    from: Option<u64>,
    /// Only the matches of the pattern with this name; may be repeated
    #[arg(short = 'p', long = "pattern", value_name = "NAME")]
    patterns: Vec<String>,
    /// How matches are written; `jsonl` also has their seq, and the other events
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    remote: RemoteArgs,
}

pub(super) fn run(args: Args, console: Console) -> Result<()> {
    let Args { stream, from, patterns, format, remote } = args;
    let mut out = Stdout::open()?;
    exit_on_closed_pipe()?;
    let wanted = Subscribe { stream, from, patterns, format, colour: out.wants_colour() };
    let mut write = |text: &[u8]| {
        out.buffer.extend_from_slice(text);
        out.flush()
    };
    remote.run(console, async |remote| subscribe(remote, wanted, &mut write).await)
}
