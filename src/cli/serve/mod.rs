//! `edstream serve`

mod args;
mod config;

use std::{collections::BTreeMap, path::PathBuf};

use self::args::{ServerArgs, StreamArgs, StreamFlag};
use super::{args::RunArgs, console::Console, signals::stop_request};
use crate::{
    Error, Result,
    daemon::{Server, Source},
    output::Format,
    text::printable,
};

const EXAMPLES: &str = "\
Examples:
  Follow a caller's output, and keep the matches through crashes:
    edstream serve --state-dir state -r ref.fa -f primers.tsv -k 2 calls.vcf
    curl -N http://127.0.0.1:7433/v1/streams/default/events

  Let clients create streams and push bytes, on a socket that only you can open:
    edstream serve --listen unix:edstream.sock --offer-reference hg38=hg38.fa

  References and several streams from a file:
    edstream serve --config edstream.toml";

/// The name of the stream, and of the reference, that the options of `search` give.
const DEFAULT_NAME: &str = "default";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES, mut_arg("threads", one_thread_each))]
pub(super) struct Args {
    /// A TOML file of these options, references and streams. The command line overrides it
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    /// Accepted as in `search`: a file is always followed
    #[arg(long, hide = true)]
    follow: bool,
    /// Accepted as in `search`: each subscriber chooses its own
    #[arg(long, value_enum, hide = true)]
    format: Option<Format>,
    // Before `stream`, which takes the values away.
    #[command(flatten)]
    stream_flag: StreamFlag,
    #[command(flatten)]
    stream: StreamArgs,
    #[command(flatten)]
    server: ServerArgs,
    #[command(flatten)]
    run: RunArgs,
}

fn one_thread_each(threads: clap::Arg) -> clap::Arg {
    threads.default_value("1").help("Threads for each stream")
}

pub(super) fn run(args: Args, console: Console) -> Result<()> {
    if let Some(flag) = args.stream_flag.0.filter(|_| !args.stream.is_given()) {
        return Err(Error::usage(format!(
            "--{flag} is for the stream `default`, which has no pattern"
        ))
        .cure("give -p or -f; other streams take their options from --config or their client"));
    }
    let config = args.config.as_deref().map(config::read).transpose()?.unwrap_or_default();
    let input = args.stream.input.options();
    let mut settings = args.server.or(config.server).settings(input.limits, args.run.options())?;
    let default = input.reference.map(|path| (DEFAULT_NAME.into(), path));
    // Of two with one name, the later stays.
    settings.references =
        default.into_iter().chain(config.references).chain(settings.references).collect();
    let mut streams = BTreeMap::new();
    for (name, stream) in config.streams {
        let definition = stream.definition(Source::Push, &settings.references);
        let in_stream = |error: Error| Error::new(error.kind(), format!("stream {name}: {error}"));
        streams.insert(name.clone(), definition.map_err(in_stream)?);
    }
    if args.stream.is_given() {
        let definition =
            args.stream.definition(Source::Pipe { path: "-".into() }, &settings.references)?;
        streams.insert(DEFAULT_NAME.into(), definition);
    }
    settings.streams = streams;

    let runtime = tokio::runtime::Builder::new_multi_thread().enable_all().build()?;
    let outcome = runtime.block_on(async {
        let server = Server::start(settings)?;
        let stop = stop_request()?;
        for address in server.addresses()? {
            console.note(format_args!("listening on {}", printable(&address)));
        }
        server.run(stop).await;
        console.note("stopped");
        Ok(())
    });
    runtime.shutdown_background();
    outcome
}
