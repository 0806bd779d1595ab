//! The progress bar of a long run.

use std::{
    io::{self, IsTerminal},
    time::{Duration, Instant},
};

use indicatif::{HumanCount, ProgressBar, ProgressDrawTarget, ProgressFinish, ProgressStyle};

use super::console::Console;
use crate::{
    Result,
    pipeline::source::{Next, Source},
    text::{excerpt, printable},
};

/// A shorter run shows no bar.
const DELAY: Duration = Duration::from_secs(1);

/// Bytes read and the place reached. It does nothing unless stderr is a terminal.
#[derive(Clone)]
pub(super) struct Progress {
    bar: Option<ProgressBar>,
    started: Instant,
    shares_terminal: bool,
}

impl Progress {
    pub(super) fn new(console: Console, total_bytes: Option<u64>) -> Self {
        let bar = console.shows_progress().then(|| {
            let template = match total_bytes {
                Some(_) => "{bar:30} {bytes}/{total_bytes}, {eta} left  {wide_msg}",
                None => "{spinner} {bytes} in {elapsed}  {wide_msg}",
            };
            ProgressBar::with_draw_target(total_bytes, ProgressDrawTarget::hidden())
                .with_style(
                    ProgressStyle::with_template(template).expect("the templates are valid"),
                )
                .with_finish(ProgressFinish::AndClear)
        });
        Self { bar, started: Instant::now(), shares_terminal: io::stdout().is_terminal() }
    }

    pub(super) fn advance(&self, bytes: u64) {
        if let Some(bar) = &self.bar {
            bar.inc(bytes);
            self.reveal(bar);
        }
    }

    pub(super) fn reach(&self, contig: &str, position: u64) {
        if let Some(bar) = &self.bar {
            bar.set_message(format!(
                "{}:{}",
                printable(&excerpt(contig.as_bytes())),
                HumanCount(position)
            ));
            self.reveal(bar);
        }
    }

    fn reveal(&self, bar: &ProgressBar) {
        if bar.is_hidden() && self.started.elapsed() > DELAY {
            bar.set_draw_target(ProgressDrawTarget::stderr_with_hz(10));
        }
    }

    /// Takes the bar off the screen while `write` prints results there.
    pub(super) fn aside<T>(&self, write: impl FnOnce() -> T) -> T {
        match &self.bar {
            Some(bar) if self.shares_terminal => bar.suspend(write),
            _ => write(),
        }
    }

    /// `source`, with its bytes counted by the bar.
    pub(super) fn watch(&self, source: Box<dyn Source>) -> impl Source {
        Watched { source, progress: self }
    }
}

struct Watched<'a> {
    source: Box<dyn Source>,
    progress: &'a Progress,
}

impl Source for Watched<'_> {
    fn next(&mut self) -> Result<Next<'_>> {
        let next = self.source.next()?;
        if let Next::Bytes(bytes) = next {
            self.progress.advance(bytes.len() as u64);
        }
        Ok(next)
    }
}
