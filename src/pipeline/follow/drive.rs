//! Runs a search over a followed file, with nothing stored.

use std::sync::Arc;

use super::{Control, Follower, Next, stamps::Stamps};
use crate::{
    Error, ErrorKind, Result, Row,
    pipeline::{Searcher, Sink, source::Hold},
};

/// What a followed search needs besides its searcher and sink.
pub(crate) struct Following<'a> {
    pub follower: Follower,
    pub control: &'a Control,
    /// What errors call the file.
    pub name: &'a str,
    /// Makes a searcher that has begun the input, for a file that starts over.
    pub start_over: &'a dyn Fn(&mut dyn Sink) -> Result<Searcher>,
    /// Tells the user of a change to the file.
    pub report: &'a dyn Fn(&str),
}

impl Following<'_> {
    /// Searches until the input is complete, and then ends it. Returns `false`, with the input
    /// not ended, if it was stopped first.
    pub fn drive(mut self, searcher: &mut Searcher, sink: &mut dyn Sink) -> Result<bool> {
        let control = self.control;
        let stamps = Stamps::of(searcher.input_options());
        let outcome = self.search(searcher, &mut Stoppable { sink, control });
        match stamps.expect_unchanged().and(outcome) {
            Err(error) if error.kind() == ErrorKind::Closed && control.is_stopped() => Ok(false),
            outcome => outcome,
        }
    }

    fn search(&mut self, searcher: &mut Searcher, sink: &mut dyn Sink) -> Result<bool> {
        let mut hold = Hold::default();
        while !self.control.is_stopped() {
            match self
                .follower
                .next(searcher)
                .or_else(|error| searcher.flush(sink).and(Err(error)))?
            {
                Next::Bytes => {
                    hold.begin();
                    searcher.feed(self.follower.bytes(), sink)?;
                    if hold.release(false) {
                        searcher.flush(sink)?;
                    }
                }
                Next::Changed(change) => {
                    (self.report)(&change.message);
                    change.effect.apply(searcher, self.name, self.start_over, sink)?;
                }
                Next::Pause => searcher.flush(sink)?,
                Next::Idle => self.follower.wait(),
                Next::Complete => return searcher.end(sink).map(|()| true),
            }
        }
        searcher.flush(sink).map(|()| false)
    }
}

/// Breaks off a long step, such as the search of the contigs that have no records.
struct Stoppable<'a> {
    sink: &'a mut dyn Sink,
    control: &'a Control,
}

impl Sink for Stoppable<'_> {
    fn rows(&mut self, rows: Vec<Row>) -> Result<()> {
        self.sink.rows(rows)
    }

    fn progress(&mut self, contig: &Arc<str>, end: u64) -> Result<()> {
        if self.control.is_stopped() {
            Err(Error::closed())
        } else {
            self.sink.progress(contig, end)
        }
    }
}
