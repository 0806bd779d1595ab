//! A whole ED text in memory.

use std::ops::Range;

use super::codes;
use crate::{Alphabet, Error, Result};

/// Letters and strings are numbered together in 32 bits.
const LARGEST: usize = 4_000_000_000;

pub(crate) struct Text {
    pub alphabet: Alphabet,
    /// The [`codes`] of all strings, one after another.
    pub letters: Vec<u8>,
    /// Where each string starts in `letters`, and where the last ends.
    strings: Vec<u32>,
    /// The first string of each segment, and the count of all.
    segments: Vec<u32>,
}

impl Text {
    pub(super) fn new(alphabet: Alphabet) -> Self {
        Self { alphabet, letters: Vec::new(), strings: vec![0], segments: vec![0] }
    }

    /// Appends a piece of checked ED text.
    pub(super) fn push_ed(&mut self, piece: &[u8]) -> Result<()> {
        make_room(&mut self.letters, piece.len(), self.strings.len())?;
        let mut from = 0;
        for mark in memchr::memchr3_iter(b'{', b',', b'}', piece) {
            codes::encode(self.alphabet, &piece[from..mark], &mut self.letters);
            match piece[mark] {
                b'{' => self.end_run(),
                b',' => self.end_string(),
                _ => self.end_segment(),
            }
            from = mark + 1;
        }
        codes::encode(self.alphabet, &piece[from..], &mut self.letters);
        Ok(())
    }

    /// Appends letters outside braces.
    pub(super) fn push_letters(&mut self, letters: &[u8]) -> Result<()> {
        make_room(&mut self.letters, letters.len(), self.strings.len())?;
        codes::encode(self.alphabet, letters, &mut self.letters);
        Ok(())
    }

    /// Makes a segment of the letters outside braces, if there are any.
    pub(super) fn end_run(&mut self) {
        if self.strings.last() != Some(&(self.letters.len() as u32)) {
            self.end_segment();
        }
    }

    fn end_string(&mut self) {
        self.strings.push(self.letters.len() as u32);
    }

    fn end_segment(&mut self) {
        self.end_string();
        self.segments.push(self.strings.len() as u32 - 1);
    }

    pub(super) fn segment_count(&self) -> usize {
        self.segments.len() - 1
    }

    /// Where the strings of a segment are in `letters`.
    #[inline]
    pub(super) fn strings(
        &self,
        segment: usize,
    ) -> impl DoubleEndedIterator<Item = Range<usize>> + ExactSizeIterator {
        let bounds = self.segments[segment] as usize..=self.segments[segment + 1] as usize;
        self.strings[bounds].windows(2).map(|pair| pair[0] as usize..pair[1] as usize)
    }

    #[inline]
    pub(super) fn first_string(&self, segment: usize) -> Range<usize> {
        let string = self.segments[segment] as usize;
        self.strings[string] as usize..self.strings[string + 1] as usize
    }

    /// The total width of a GD string. For any other text, the error names the first segment whose
    /// strings are empty or differ in length.
    pub(super) fn gd_width(&self) -> Result<usize> {
        (0..self.segment_count()).try_fold(0, |total, segment| {
            let width = self.first_string(segment).len();
            let fault = match self.strings(segment).find(|string| string.len() != width) {
                Some(other) => format!("has strings of {width} and {} letters", other.len()),
                None if width == 0 => "is empty".into(),
                None => return Ok(total + width),
            };
            Err(Error::input(format!("this is no GD string: segment {segment} (from 0) {fault}"))
                .cure("leave out insertions and deletions, so that each segment has one length"))
        })
    }

    /// The text read backwards, with `turn` applied to each code. Strings keep their order.
    pub(super) fn mirrored(&self, turn: impl Fn(u8) -> u8) -> Self {
        let mut mirror = Self::new(self.alphabet);
        mirror.letters.reserve_exact(self.letters.len());
        for segment in (0..self.segment_count()).rev() {
            for string in self.strings(segment) {
                mirror.letters.extend(self.letters[string].iter().rev().map(|&code| turn(code)));
                mirror.end_string();
            }
            mirror.segments.push(mirror.strings.len() as u32 - 1);
        }
        mirror
    }
}

fn make_room(letters: &mut Vec<u8>, more: usize, strings: usize) -> Result<()> {
    if letters.len() + strings + more > LARGEST {
        return Err(Error::limit(format!("the text has over {LARGEST} letters and strings"))
            .cure("cut it into parts"));
    }
    letters.try_reserve(more).map_err(|_| {
        Error::limit(format!("there is no memory for a text of over {} letters", letters.len()))
            .cure("cut it into parts, or allow more memory")
    })
}
