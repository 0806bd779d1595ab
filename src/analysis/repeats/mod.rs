//! The k-maximal approximate runs of each period, as the letters arrive.
//!
//! A stretch is a run of period p if it is at least 2p long, and changing at most k letters makes
//! it periodic. Those that lie in no other of their period are reported.

mod column;
mod period;
mod skip;
#[cfg(test)]
mod tests;
mod window;

use std::ops::{Range, RangeInclusive};

use self::{
    column::{Bases, Bytes, Column},
    period::Period,
    window::Window,
};
use super::{
    codes,
    reading::{Accept, Event, Input},
};
use crate::{Alphabet, Error, Result};

/// The letters that each period passes over in turn. They stay in the cache meanwhile.
const SLICE: usize = 16 << 10;

#[derive(Clone, Debug)]
pub(crate) struct Options {
    pub k: usize,
    pub periods: RangeInclusive<usize>,
    pub min_length: usize,
}

pub(crate) struct Run<'a> {
    pub start: u64,
    pub end: u64,
    /// The letters that differ from the repeated consensus.
    pub errors: usize,
    /// One period, from `start` on.
    pub consensus: &'a [u8],
}

/// Takes runs in order of their end, and then of their period.
pub(crate) trait Sink {
    fn run(&mut self, contig: &str, run: Run) -> Result<()>;
    /// The runs so far should go out.
    fn flush(&mut self) -> Result<()>;
}

pub(crate) fn find(input: Input, options: &Options, sink: &mut impl Sink) -> Result<()> {
    match input.alphabet {
        Alphabet::Dna => read(input, Finder::<Bases>::new(options), sink),
        Alphabet::Text => read(input, Finder::<Bytes>::new(options), sink),
    }
}

fn read<C: Column>(input: Input, mut finder: Finder<C>, sink: &mut impl Sink) -> Result<()> {
    let mut contig = String::new();
    input.read(Accept::Fasta, |event| match event {
        Event::Record(name) => {
            finder.finish(|run| sink.run(&contig, run))?;
            name.clone_into(&mut contig);
            Ok(())
        }
        Event::Letters(letters) => {
            for slice in letters.chunks(SLICE) {
                finder.push(slice, |run| sink.run(&contig, run))?;
            }
            // Reads have many short records, which are not worth a write each.
            if letters.len() >= SLICE { sink.flush() } else { Ok(()) }
        }
        Event::Ed(_) | Event::Pause => sink.flush(),
    })?;
    finder.finish(|run| sink.run(&contig, run))
}

/// A run that waits for those of the other periods.
struct Held {
    letters: Range<usize>,
    errors: usize,
    consensus: Range<usize>,
}

struct Finder<'a, C> {
    options: &'a Options,
    /// The record's letters from `dropped` on.
    codes: Vec<u8>,
    dropped: u64,
    /// Those of which the record could hold two so far.
    periods: Vec<Period>,
    /// All periods share it, so that memory is linear in the largest.
    window: Window<C>,
    held: Vec<Held>,
    consensuses: Vec<u8>,
}

impl<'a, C: Column> Finder<'a, C> {
    fn new(options: &'a Options) -> Self {
        Self {
            options,
            codes: Vec::new(),
            dropped: 0,
            periods: Vec::new(),
            window: Window::new(options.k),
            held: Vec::new(),
            consensuses: Vec::new(),
        }
    }

    /// Hands over the runs that `letters` end.
    fn push(&mut self, letters: &[u8], take: impl FnMut(Run) -> Result<()>) -> Result<()> {
        self.codes.try_reserve(letters.len()).map_err(|_| {
            Error::limit(format!("there is no memory for a run of {} letters", self.codes.len()))
                .cure("allow more memory")
        })?;
        codes::encode(C::ALPHABET, letters, &mut self.codes);
        self.advance(false, take)?;
        if self.periods.last().is_some_and(|last| last.length == *self.options.periods.end()) {
            let unused = self.periods.iter().map(Period::first_needed).min().unwrap_or(0);
            if unused >= self.codes.len() / 2 {
                self.codes.drain(..unused);
                self.periods.iter_mut().for_each(|period| period.shift(unused));
                self.dropped += unused as u64;
            }
        }
        Ok(())
    }

    /// Ends the record.
    fn finish(&mut self, take: impl FnMut(Run) -> Result<()>) -> Result<()> {
        self.advance(true, take)?;
        self.codes.clear();
        self.periods.clear();
        self.dropped = 0;
        Ok(())
    }

    fn advance(&mut self, is_whole: bool, mut take: impl FnMut(Run) -> Result<()>) -> Result<()> {
        let Self { options, codes, dropped, periods, window, held, consensuses } = self;
        let unused = options.periods.clone().skip(periods.len());
        let fitting = unused.take_while(|&length| length <= codes.len() / 2);
        periods.extend(fitting.map(|length| Period::new(length, options)));
        consensuses.clear();
        for period in periods {
            period.advance(codes, is_whole, window, |window| {
                let from = consensuses.len();
                consensuses.extend(window.consensus());
                let (letters, errors) = (window.start..window.end, window.errors());
                held.push(Held { letters, errors, consensus: from..consensuses.len() });
            });
        }
        codes::decode(C::ALPHABET, consensuses);
        held.sort_by_key(|run| run.letters.end);
        held.drain(..).try_for_each(|Held { letters, errors, consensus }| {
            let [start, end] = [letters.start, letters.end].map(|at| *dropped + at as u64);
            take(Run { start, end, errors, consensus: &consensuses[consensus] })
        })
    }
}
