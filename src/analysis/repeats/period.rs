//! The search for the runs of one period, between two slices of text.

use super::{
    Options,
    column::Column,
    skip::{Sieve, repeating},
    window::Window,
};

pub(super) struct Period {
    pub length: usize,
    sieve: Sieve,
    /// The runs that start earlier are reported, and none of them holds one that starts here.
    start: usize,
    /// If the stretch from `start` to here is within k changes, and copies of its last period
    /// cost none.
    steady_end: Option<usize>,
}

impl Period {
    pub(super) fn new(length: usize, options: &Options) -> Self {
        let sieve = Sieve::new(length, options.min_length.max(2 * length), options.k);
        Self { length, sieve, start: 0, steady_end: None }
    }

    pub(super) fn first_needed(&self) -> usize {
        self.start
    }

    /// The first `count` letters have been dropped.
    pub(super) fn shift(&mut self, count: usize) {
        self.start -= count;
        self.steady_end = self.steady_end.map(|end| end - count);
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
        if let Some(end) = self.steady_end.take().filter(|_| !is_whole)
            && end + repeating(&codes[end - self.length..], self.length) == codes.len()
        {
            self.steady_end = Some(codes.len());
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
                    self.steady_end = window.is_steady().then_some(window.end);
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
