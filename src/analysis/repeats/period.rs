//! The search for the runs of one period, between two slices of text.

use super::{
    Options,
    column::Column,
    skip::{Sieve, repeating},
    window::Window,
};
use crate::Alphabet;

/// Longer periods keep no consensus, so that memory stays linear in the largest.
const LONGEST_KEPT: usize = 1000;

pub(super) struct Period {
    pub length: usize,
    sieve: Sieve,
    /// The runs that start earlier are reported, and none of them holds one that starts here.
    start: usize,
    /// If the stretch from `start` to here is within k changes.
    open_end: Option<usize>,
    /// Whether copies of that stretch's last period cost no change.
    is_steady: bool,
    /// That stretch's consensus in DNA, or nothing.
    consensus: Vec<u8>,
}

impl Period {
    pub(super) fn new(length: usize, options: &Options) -> Self {
        let sieve = Sieve::new(length, options.min_length.max(2 * length), options.k);
        Self { length, sieve, start: 0, open_end: None, is_steady: false, consensus: Vec::new() }
    }

    pub(super) fn first_needed(&self) -> usize {
        self.start
    }

    /// The first `count` letters have been dropped.
    pub(super) fn shift(&mut self, count: usize) {
        self.start -= count;
        self.open_end = self.open_end.map(|end| end - count);
    }

    /// Whether the codes from `end` on surely cost the open stretch no change.
    fn goes_on(&self, codes: &[u8], end: usize) -> bool {
        if self.is_steady
            && end + repeating(&codes[end - self.length..], self.length) == codes.len()
        {
            return true;
        }
        let agree = |codes: &[u8], bases: &[u8]| codes.iter().zip(bases).all(|(a, b)| a & b != 0);
        let column = (end - self.start) % self.length;
        let (head, rest) = codes[end..].split_at((self.length - column).min(codes.len() - end));
        !self.consensus.is_empty()
            && agree(head, &self.consensus[column..])
            && rest.chunks(self.length).all(|copy| agree(copy, &self.consensus))
    }

    /// Shows `found` each new run that ends before the last of `codes`, or with it if they are the
    /// whole record.
    pub(super) fn advance<C: Column>(
        &mut self,
        codes: &[u8],
        is_whole: bool,
        window: &mut Window<C>,
        mut found: impl FnMut(&Window<C>),
    ) {
        // A long run is not counted anew for each slice that only continues it.
        if let Some(end) = self.open_end.take().filter(|_| !is_whole)
            && self.goes_on(codes, end)
        {
            self.open_end = Some(codes.len());
            return;
        }
        let mut window_end = 0;
        loop {
            let sifted = self.sieve.next_start(C::ALPHABET, codes, self.start);
            let (Ok(candidate) | Err(candidate)) = sifted;
            self.start = candidate;
            if sifted.is_err() {
                return;
            }
            if candidate >= window_end {
                window.reset(self.length, candidate);
            }
            loop {
                window.extend(codes);
                let is_run = window.end - window.start >= self.sieve.shortest;
                if is_run && (is_whole || window.end < codes.len()) {
                    found(window);
                }
                if window.end == codes.len() {
                    self.start = window.start;
                    (self.open_end, self.is_steady) = (Some(window.end), window.is_steady());
                    self.consensus.clear();
                    if C::ALPHABET == Alphabet::Dna && self.length <= LONGEST_KEPT {
                        self.consensus.extend(window.consensus());
                    }
                    return;
                }
                window.slide(codes);
                if !is_run && window.start > candidate {
                    break;
                }
            }
            (self.start, window_end) = (window.start, window.end);
        }
    }
}
