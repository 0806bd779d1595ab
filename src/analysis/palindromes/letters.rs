//! Palindromes where each letter is a segment, as in FASTA.

use std::ops::Range;

use super::{Mirror, Subject, span, zeros};
use crate::{Result, analysis::codes};

pub(super) struct Letters<'a> {
    pub codes: &'a [u8],
    pub mirror: Mirror,
}

impl Letters<'_> {
    /// The length that the palindrome at `centre` grows to while its flanks are `fit`.
    #[inline]
    fn grow(&self, centre: usize, length: u32, fit: impl Fn(u8, u8) -> bool) -> u32 {
        let Range { start, end } = span(centre, length);
        let flanks = self.codes[..start].iter().rev().zip(&self.codes[end..]);
        let pairs = flanks.take_while(|&(&left, &right)| fit(self.mirror.image(left), right));
        length + 2 * pairs.count() as u32
    }
}

impl Subject for Letters<'_> {
    fn segment_count(&self) -> usize {
        self.codes.len()
    }

    fn column(&self, segment: usize) -> usize {
        segment
    }

    fn segment_from(&self, column: usize) -> usize {
        column
    }

    fn first_string(&self, segment: usize) -> &[u8] {
        &self.codes[segment..=segment]
    }

    /// Manacher's algorithm needs a transitive match, so it runs on equal codes. Each palindrome
    /// then grows over those that only meet.
    fn lengths(&mut self) -> Result<Vec<u32>> {
        let Mirror { alphabet, complement } = self.mirror;
        let meet = |a, b| codes::meet(alphabet, a, b);
        // No base is its own complement, and no palindrome holds an N.
        let is_centre = |&centre: &usize| {
            centre % 2 == 0 || !complement && meet(self.codes[centre / 2], self.codes[centre / 2])
        };
        let centres = (1..2 * self.codes.len()).filter(is_centre);
        let mut lengths = zeros(2 * self.codes.len() + 1)?;
        // The palindrome that ends last: its centre, and the centre at its end.
        let (mut leader, mut reach) = (0, 0);
        for centre in centres.clone() {
            let known = match centre < reach {
                true => lengths[2 * leader - centre].min((reach - centre) as u32),
                false => centre as u32 & 1,
            };
            lengths[centre] = self.grow(centre, known, |a, b| (a == b) & meet(a, b));
            if centre + lengths[centre] as usize > reach {
                (leader, reach) = (centre, centre + lengths[centre] as usize);
            }
        }
        for centre in centres {
            lengths[centre] = self.grow(centre, lengths[centre], meet);
        }
        Ok(lengths)
    }

    #[inline]
    fn spell(&mut self, columns: Range<usize>, out: &mut Vec<u8>) {
        let (stretch, mirror) = (&self.codes[columns], self.mirror);
        let choice = |right, left| codes::shared(mirror.alphabet, right, mirror.image(left));
        for (at, (&own, &facing)) in stretch.iter().zip(stretch.iter().rev()).enumerate() {
            let is_chosen_there = mirror.complement && at < stretch.len() / 2;
            let code = if is_chosen_there {
                mirror.image(choice(facing, own))
            } else {
                choice(own, facing)
            };
            out.push(codes::letter(mirror.alphabet, code));
        }
    }
}
