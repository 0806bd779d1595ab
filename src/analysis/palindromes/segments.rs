//! Palindromes in ED text: from each centre, the text is compared with its mirror image.

use std::ops::Range;

use super::{Letters, Mirror, Subject, zeros};
use crate::{
    Result,
    analysis::{codes, text::Text, walk::Walk},
};

pub(super) struct Segments<'a> {
    text: &'a Text,
    mirror: Mirror,
    walk: Walk<'a>,
    /// Where each segment starts, and the width.
    columns: Vec<u32>,
    /// For each column, the first segment that starts there or later.
    segments: Vec<u32>,
    /// The palindromes of all strings, laid end to end.
    within_strings: Vec<u32>,
}

impl<'a> Segments<'a> {
    pub(super) fn new(text: &'a Text, mirrored: &'a Text, mirror: Mirror) -> Result<Self> {
        let (mut columns, mut segments) = (vec![0], vec![0]);
        for segment in 0..text.segment_count() {
            segments.resize(segments.len() + text.first_string(segment).len(), segment as u32 + 1);
            columns.push(segments.len() as u32 - 1);
        }
        let within_strings = Letters { codes: &text.letters, mirror }.lengths()?;
        Ok(Self {
            text,
            mirror,
            walk: Walk::new([text, mirrored]),
            columns,
            segments,
            within_strings,
        })
    }

    /// The length of the longest palindrome at `centre`, stopping at one of `enough` letters.
    #[inline]
    fn longest(&mut self, centre: usize, enough: usize, spells: bool) -> usize {
        let count = self.segment_count();
        // The segment of the first letter to the right, which may be the one at the centre.
        let segment = self.segment_from(centre / 2 + 1) - 1;
        let (start, end) = (self.column(segment), self.column(segment + 1));
        let inside = centre - 2 * start;
        if inside == 0 {
            self.walk.start([segment, count - segment], spells);
        } else {
            // Both halves are in this segment, so one string of it must reach the nearer end.
            let needed = inside.min(2 * end - centre) as u32;
            let mut ranks = (self.text.strings(segment).enumerate())
                .filter(|(_, string)| self.within_strings[2 * string.start + inside] >= needed)
                .map(|(rank, _)| rank)
                .peekable();
            if ranks.peek().is_none() {
                return 0;
            }
            self.walk.start([segment, count - 1 - segment], spells);
            self.walk.step_tied([inside / 2, end - centre.div_ceil(2)], ranks);
        }
        let mut longest = 0;
        loop {
            if self.walk.is_level() {
                longest = 2 * self.walk.walked() - centre % 2;
            }
            if longest >= enough || !self.walk.step() {
                return longest;
            }
        }
    }
}

impl Subject for Segments<'_> {
    fn segment_count(&self) -> usize {
        self.columns.len() - 1
    }

    fn column(&self, segment: usize) -> usize {
        self.columns[segment] as usize
    }

    fn segment_from(&self, column: usize) -> usize {
        self.segments[column] as usize
    }

    fn first_string(&self, segment: usize) -> &[u8] {
        &self.text.letters[self.text.first_string(segment)]
    }

    fn lengths(&mut self) -> Result<Vec<u32>> {
        let width = self.column(self.segment_count());
        let mut lengths = zeros(2 * width + 1)?;
        for (centre, length) in lengths[..2 * width].iter_mut().enumerate() {
            *length = self.longest(centre, usize::MAX, false) as u32;
        }
        Ok(lengths)
    }

    fn spell(&mut self, columns: Range<usize>, out: &mut Vec<u8>) {
        self.longest(columns.start + columns.end, columns.len(), true);
        let (right, mirror) = (&self.walk.witness, self.mirror);
        let left = right[columns.len() % 2..].iter().rev().map(|&code| mirror.image(code));
        out.extend(
            left.chain(right.iter().copied()).map(|code| codes::letter(mirror.alphabet, code)),
        );
    }
}
