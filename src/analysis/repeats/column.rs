//! The letters of a window that are whole periods apart.

use std::cmp::Reverse;

use crate::Alphabet;

pub(super) trait Column: Default {
    const ALPHABET: Alphabet;

    /// Counts `code` `times` more often, or less often if that is negative.
    fn count(&mut self, code: u8, times: isize);
    /// The most letters that one choice of consensus leaves unchanged.
    fn support(&self) -> usize;
    /// The code of that choice: of several, the first in the alphabet.
    fn winner(&self) -> u8;
    fn clear(&mut self);
}

/// How many of the letters allow each base.
#[derive(Default)]
pub(super) struct Bases([usize; 4]);

impl Column for Bases {
    const ALPHABET: Alphabet = Alphabet::Dna;

    #[inline]
    fn count(&mut self, code: u8, times: isize) {
        for (base, count) in self.0.iter_mut().enumerate() {
            *count = count.wrapping_add_signed(isize::from(code >> base & 1) * times);
        }
    }

    #[inline]
    fn support(&self) -> usize {
        let [a, c, g, t] = self.0;
        a.max(c).max(g.max(t))
    }

    #[inline]
    fn winner(&self) -> u8 {
        // A column of N alone has no winner, and the empty set stands for N.
        let support = self.support().max(1);
        let tied = (0..4).fold(0, |set, base| set | u8::from(self.0[base] == support) << base);
        tied & tied.wrapping_neg()
    }

    #[inline]
    fn clear(&mut self) {
        self.0 = [0; 4];
    }
}

/// The bytes that occur, with their counts. In a run there are at most k + 1.
#[derive(Default)]
pub(super) struct Bytes(Vec<(u8, usize)>);

impl Column for Bytes {
    const ALPHABET: Alphabet = Alphabet::Text;

    #[inline]
    fn count(&mut self, code: u8, times: isize) {
        let Some(at) = self.0.iter().position(|&(byte, _)| byte == code) else {
            return self.0.push((code, times.unsigned_abs()));
        };
        self.0[at].1 = self.0[at].1.wrapping_add_signed(times);
        if self.0[at].1 == 0 {
            self.0.swap_remove(at);
        }
    }

    #[inline]
    fn support(&self) -> usize {
        self.0.iter().map(|&(_, count)| count).max().unwrap_or(0)
    }

    fn winner(&self) -> u8 {
        self.0.iter().min_by_key(|&&(byte, count)| (Reverse(count), byte)).map_or(0, |best| best.0)
    }

    #[inline]
    fn clear(&mut self) {
        self.0.clear();
    }
}
