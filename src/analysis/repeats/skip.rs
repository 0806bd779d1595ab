//! Compares the text with itself a period on, a word at a time.

use crate::{Alphabet, analysis::codes};

const ONES: u64 = u64::MAX / 255;
const LOW_BITS: u64 = 0x7f * ONES;

/// How many letters after the first period of `codes` equal the one a period before.
#[inline]
pub(super) fn repeating(codes: &[u8], period: usize) -> usize {
    let later = codes.get(period..).unwrap_or_default();
    let blocks = later.as_chunks::<16>().0.iter().zip(codes.as_chunks::<16>().0);
    let same = 16 * blocks.take_while(|(a, b)| a == b).count();
    same + later[same..].iter().zip(&codes[same..]).take_while(|(a, b)| a == b).count()
}

/// Rules out starts by the mismatches, between letters a period apart, that would follow them.
pub(super) struct Sieve {
    period: usize,
    /// The length of the shortest run that is wanted.
    pub shortest: usize,
    /// The most mismatches in a run of that length.
    allowed: usize,
}

impl Sieve {
    pub(super) fn new(period: usize, shortest: usize, k: usize) -> Self {
        // A change mends two mismatches at most, and in the first two periods only one.
        Self { period, shortest, allowed: k.saturating_add(k.min(shortest - 2 * period)) }
    }

    /// The first place from `start` on at which a run may start; as an error, the first that needs
    /// more text to tell.
    #[inline]
    pub(super) fn next_start(
        &self,
        alphabet: Alphabet,
        codes: &[u8],
        mut start: usize,
    ) -> Result<usize, usize> {
        while let Some(letters) = codes[start..].get(..self.shortest) {
            match self.excess_mismatch(alphabet, letters) {
                Some(at) => start += at + 1,
                None => return Ok(start),
            }
        }
        Err(start)
    }

    /// Counting from the end of `letters`, the first mismatch too many: its earlier letter.
    #[inline]
    fn excess_mismatch(&self, alphabet: Alphabet, letters: &[u8]) -> Option<usize> {
        let mut earlier = &letters[..letters.len() - self.period];
        let (mut later, mut allowed) = (&letters[self.period..], self.allowed);
        if allowed >= earlier.len() {
            return None;
        }
        while let (Some((a_rest, &a)), Some((b_rest, &b))) =
            (earlier.split_last_chunk(), later.split_last_chunk())
        {
            // Byte i counts the mismatches among the last i + 1 letters.
            let counts = mismatches(alphabet, u64::from_be_bytes(a), u64::from_be_bytes(b))
                .wrapping_mul(ONES);
            let total = (counts >> 56) as usize;
            if total > allowed {
                let too_many = (counts + (0x7f - allowed as u64) * ONES) & !LOW_BITS;
                return Some(earlier.len() - 1 - too_many.trailing_zeros() as usize / 8);
            }
            (earlier, later, allowed) = (a_rest, b_rest, allowed - total);
        }
        let differs = |&at: &usize| !codes::meet(alphabet, earlier[at], later[at]);
        (0..earlier.len()).rev().filter(differs).nth(allowed)
    }
}

/// 1 in each byte whose codes do not meet.
#[inline]
fn mismatches(alphabet: Alphabet, a: u64, b: u64) -> u64 {
    let nonzero = |word: u64| (((word & LOW_BITS) + LOW_BITS) | word) >> 7 & ONES;
    match alphabet {
        Alphabet::Dna => nonzero(a & b) ^ ONES,
        Alphabet::Text => nonzero(a ^ b),
    }
}
