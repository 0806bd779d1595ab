//! The flags of the daemon and of a stream, which are also the keys of the configuration file.

use std::{collections::BTreeMap, path::PathBuf};

use clap::{ArgMatches, Args, Command, FromArgMatches, parser::ValueSource};

use crate::{
    Error, Limits, Result, RunOptions,
    cli::{
        args::{
            CompletionArgs, InputArgs, QueryArgs,
            limits::{LimitArgs, size},
        },
        follow::can_follow,
        inputs,
    },
    daemon::{Address, DEFAULT_ADDRESS, Definition, Quotas, Retention, Settings, Source, Token},
    pipeline::follow::Completion,
};

#[derive(clap::Args)]
pub(super) struct StreamArgs {
    /// The file to follow, which need not exist yet; none, or `-`, is stdin
    #[arg(id = "input", value_name = "INPUT")]
    path: Option<PathBuf>,
    /// Take the input from clients (`edstream push`) instead
    #[arg(long, conflicts_with = "input")]
    push: bool,
    #[command(flatten)]
    query: QueryArgs,
    #[command(flatten)]
    pub input: InputArgs,
    #[command(flatten)]
    completion: CompletionArgs,
}

impl StreamArgs {
    pub fn is_given(&self) -> bool {
        self.query.has_patterns() || self.path.is_some() || self.push
    }

    /// `unnamed` is the source where none is given.
    pub fn definition(
        &self,
        unnamed: Source,
        references: &BTreeMap<String, PathBuf>,
    ) -> Result<Definition> {
        let completion = self.completion.completion();
        let source = match self.path.clone() {
            Some(path) if can_follow(&path) => Source::File { path, completion, confined: false },
            _ if completion != Completion::default() => {
                return Err(Error::usage(
                    "--idle-timeout, --pid and --until-bgzf-end are for a followed file",
                )
                .cure("name a file, or leave them out"));
            }
            Some(path) => {
                inputs::check(std::slice::from_ref(&path))?;
                Source::Pipe { path }
            }
            None if self.push => Source::Push,
            None => unnamed,
        };
        let mut input = self.input.options();
        let mut definition = Definition::new(self.query.query(&mut input)?, input, source);
        let is_ours =
            |(_, path): &(&String, &PathBuf)| definition.input.reference.as_ref() == Some(path);
        definition.reference_name = references.iter().find(is_ours).map(|(name, _)| name.clone());
        Ok(definition)
    }
}

/// The first flag given that means nothing without a stream. `-r` and the limits serve clients too.
pub(super) struct StreamFlag(pub Option<String>);

impl FromArgMatches for StreamFlag {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let stream = StreamArgs::augment_args(Command::new(""));
        let limits = LimitArgs::augment_args(Command::new(""));
        let is_shared = |id: &clap::Id| {
            id == "reference" || limits.get_arguments().any(|limit| limit.get_id() == id)
        };
        let given = stream.get_arguments().filter(|arg| {
            !is_shared(arg.get_id())
                && matches.value_source(arg.get_id().as_str()) == Some(ValueSource::CommandLine)
        });
        Ok(Self(given.filter_map(clap::Arg::get_long).next().map(Into::into)))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|new| *self = new)
    }
}

impl Args for StreamFlag {
    fn augment_args(command: Command) -> Command {
        command
    }

    fn augment_args_for_update(command: Command) -> Command {
        command
    }
}

#[derive(Default, clap::Args)]
#[command(next_help_heading = "Daemon")]
pub(super) struct ServerArgs {
    /// HOST:PORT or unix:PATH; may be repeated [default: 127.0.0.1:7433]
    #[arg(long, value_name = "ADDRESS")]
    listen: Vec<Address>,
    /// Keep streams, events and checkpoints here, through restarts and crashes
    #[arg(long, value_name = "DIR")]
    state_dir: Option<PathBuf>,
    /// Keep only the newest N matches of each stream
    #[arg(long, value_name = "N", value_parser = size)]
    retain_matches: Option<usize>,
    /// Keep only about N bytes of each stream's events [default: 64 MiB; with --state-dir, all]
    #[arg(long, value_name = "N", value_parser = size)]
    retain_bytes: Option<usize>,
    /// A reference that clients may ask for by name; may be repeated. -r is offered as `default`
    #[arg(long, value_name = "NAME=FASTA", value_parser = named_path)]
    offer_reference: Vec<(String, PathBuf)>,
    /// Let clients follow files under this folder; may be repeated
    #[arg(long, value_name = "DIR")]
    allow_follow: Vec<PathBuf>,
    /// Require the bearer token in this file [default: that in EDSTREAM_TOKEN, if it is set]
    #[arg(long, value_name = "FILE")]
    token_file: Option<PathBuf>,
    /// Speak TLS on TCP, with this PEM certificate chain
    #[arg(long, value_name = "FILE")]
    tls_cert: Option<PathBuf>,
    /// The certificate's PEM key
    #[arg(long, value_name = "FILE")]
    tls_key: Option<PathBuf>,
    /// Streams, past which clients can create none [default: 64]
    #[arg(long, value_name = "N", value_parser = count)]
    max_streams: Option<usize>,
    /// Subscribers at once, over all streams [default: 4096]
    #[arg(long, value_name = "N", value_parser = count)]
    max_subscribers: Option<usize>,
    /// One-call searches at once [default: 16]
    #[arg(long, value_name = "N", value_parser = count)]
    max_searches: Option<usize>,
    /// Bytes in a client's gRPC message [default: 4 MiB]
    #[arg(long, value_name = "N", value_parser = size)]
    max_message_bytes: Option<usize>,
    /// Patterns in a client's query [default: 100k]
    #[arg(long, value_name = "N", value_parser = size)]
    max_query_patterns: Option<usize>,
    /// Letters in all the patterns of a client's query [default: 3M]
    #[arg(long, value_name = "N", value_parser = size)]
    max_query_letters: Option<usize>,
}

impl ServerArgs {
    /// Takes from `other` what is not given here.
    pub fn or(self, other: Self) -> Self {
        fn list<T>(ours: Vec<T>, theirs: Vec<T>) -> Vec<T> {
            if ours.is_empty() { theirs } else { ours }
        }
        Self {
            listen: list(self.listen, other.listen),
            state_dir: self.state_dir.or(other.state_dir),
            retain_matches: self.retain_matches.or(other.retain_matches),
            retain_bytes: self.retain_bytes.or(other.retain_bytes),
            offer_reference: list(self.offer_reference, other.offer_reference),
            allow_follow: list(self.allow_follow, other.allow_follow),
            token_file: self.token_file.or(other.token_file),
            tls_cert: self.tls_cert.or(other.tls_cert),
            tls_key: self.tls_key.or(other.tls_key),
            max_streams: self.max_streams.or(other.max_streams),
            max_subscribers: self.max_subscribers.or(other.max_subscribers),
            max_searches: self.max_searches.or(other.max_searches),
            max_message_bytes: self.max_message_bytes.or(other.max_message_bytes),
            max_query_patterns: self.max_query_patterns.or(other.max_query_patterns),
            max_query_letters: self.max_query_letters.or(other.max_query_letters),
        }
    }

    /// With no streams yet.
    pub fn settings(mut self, limits: Limits, run: RunOptions) -> Result<Settings> {
        if self.listen.is_empty() {
            self.listen.extend(DEFAULT_ADDRESS.parse().ok());
        }
        if self.tls_cert.is_some() != self.tls_key.is_some() {
            return Err(Error::usage("TLS needs both --tls-cert and --tls-key"));
        }
        let (retention, quotas) =
            (Retention::default_for(self.state_dir.is_some()), Quotas::default());
        Ok(Settings {
            listen: self.listen,
            token: Token::find(self.token_file.as_deref())?,
            tls: self.tls_cert.zip(self.tls_key),
            state_dir: self.state_dir,
            retention: Retention {
                matches: self.retain_matches.map_or(retention.matches, |count| count as u64),
                bytes: self.retain_bytes.map_or(retention.bytes, |count| count as u64),
            },
            quotas: Quotas {
                streams: self.max_streams.unwrap_or(quotas.streams),
                subscribers: self.max_subscribers.unwrap_or(quotas.subscribers),
                searches: self.max_searches.unwrap_or(quotas.searches),
                message_bytes: self.max_message_bytes.unwrap_or(quotas.message_bytes),
                patterns: self.max_query_patterns.unwrap_or(quotas.patterns),
                query_letters: self.max_query_letters.unwrap_or(quotas.query_letters),
            },
            limits,
            references: self.offer_reference.into_iter().collect(),
            follow_folders: self.allow_follow,
            streams: BTreeMap::new(),
            run,
        })
    }
}

/// Of things that each take a thread or a socket.
fn count(text: &str) -> Result<usize, &'static str> {
    size(text)
        .and_then(|count| if count <= 10_000_000 { Ok(count) } else { Err("give at most 10M") })
}

fn named_path(text: &str) -> Result<(String, PathBuf), &'static str> {
    let pair = text.split_once('=').filter(|(name, path)| !name.is_empty() && !path.is_empty());
    pair.map(|(name, path)| (name.into(), path.into()))
        .ok_or("give a name and a file, such as hg38=hg38.fa")
}
