//! What is said on stderr, and how much.

use std::{
    fmt::{self, Display},
    io::{self, IsTerminal, Write},
};

use clap::ArgAction;
use tracing::{Event, Level, Subscriber};
use tracing_subscriber::{
    EnvFilter,
    fmt::{FmtContext, FormatEvent, FormatFields, format::Writer},
    registry::LookupSpan,
};

use super::stdout::colour_is_allowed;
use crate::{Error, Summary};

#[derive(Clone, Copy, clap::Args)]
#[command(next_help_heading = "Messages")]
pub(super) struct Console {
    /// Show no summary or progress; twice, no warnings either
    #[arg(short, long, global = true, action = ArgAction::Count)]
    quiet: u8,
    /// Trace the run on stderr; twice, in detail. RUST_LOG overrides this
    #[arg(short, long, global = true, action = ArgAction::Count)]
    verbose: u8,
}

impl Console {
    pub(super) fn start_tracing(self) {
        let level = match (self.verbose, self.quiet) {
            (0, 0 | 1) => "warn",
            (0, _) => "error",
            (1, _) => "warn,edstream=debug",
            _ => "info,edstream=trace",
        };
        let chosen = EnvFilter::try_from_default_env().ok();
        let is_trace = chosen.is_some() || self.verbose > 0;
        let builder = tracing_subscriber::fmt()
            .with_env_filter(chosen.unwrap_or_else(|| level.into()))
            .with_ansi(io::stderr().is_terminal() && colour_is_allowed())
            .with_writer(io::stderr)
            .log_internal_errors(false);
        if is_trace { builder.init() } else { builder.event_format(Plain).init() }
    }

    pub(super) fn shows_progress(self) -> bool {
        self.quiet == 0 && self.verbose == 0 && io::stderr().is_terminal()
    }

    pub(super) fn error(self, error: &Error) {
        say(format_args!("error: {error}"));
    }

    pub(super) fn warn(self, message: impl Display) {
        if self.quiet < 2 {
            say(format_args!("warning: {message}"));
        }
    }

    pub(super) fn note(self, message: impl Display) {
        if self.quiet == 0 {
            say(message);
        }
    }

    /// Warns of what the run left out.
    pub(super) fn warn_of_skipped(self, summary: &Summary) {
        if summary.skipped_alleles > 0 {
            let alleles = counted(summary.skipped_alleles, "symbolic allele");
            self.warn(format_args!(
                "skipped {alleles} with no sequence (such as <DUP>, or a breakend)"
            ));
        }
        if summary.skipped_records > 0 {
            let records = counted(summary.skipped_records, "faulty record");
            self.warn(format_args!(
                "skipped {records}; run without --on-error skip to see the first"
            ));
        }
    }

    /// Closes a search with its warnings and its one-line summary.
    pub(super) fn summarise(self, summary: &Summary) {
        self.warn_of_skipped(summary);
        let own = [(summary.hits, "hit"), (summary.skipped_alleles, "skipped allele")];
        self.note_counts(summary, &own);
    }

    /// The one-line summary: what was read, a command's `own` counts, and what was filtered.
    pub(super) fn note_counts(self, summary: &Summary, own: &[(u64, &str)]) {
        let mut counts = vec![counted(summary.bases, "base"), counted(summary.records, "record")];
        counts.extend(own.iter().map(|&(count, noun)| counted(count, noun)));
        if summary.filtered_alleles > 0 {
            counts.push(counted(summary.filtered_alleles, "filtered allele"));
        }
        self.note(counts.join(", "));
    }
}

/// Makes the library's warnings look like all others.
struct Plain;

impl<S, N> FormatEvent<S, N> for Plain
where
    S: Subscriber + for<'a> LookupSpan<'a>,
    N: for<'a> FormatFields<'a> + 'static,
{
    fn format_event(
        &self,
        context: &FmtContext<'_, S, N>,
        mut out: Writer<'_>,
        event: &Event<'_>,
    ) -> fmt::Result {
        let kind = if *event.metadata().level() == Level::ERROR { "error" } else { "warning" };
        write!(out, "edstream: {kind}: ")?;
        context.format_fields(out.by_ref(), event)?;
        writeln!(out)
    }
}

/// `1 hit`, `2 hits`.
pub(super) fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// One write, so that lines of parallel runs do not mix. A closed stderr is no reason to stop.
fn say(message: impl Display) {
    let _ = io::stderr().write_all(format!("edstream: {message}\n").as_bytes());
}
