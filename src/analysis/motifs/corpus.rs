//! The records of a FASTA file as one text.

use std::ops::Range;

use crate::{Alphabet, Error, Result};

/// Ends each record and stands for N. White space is a letter of no alphabet.
pub(super) const SEPARATOR: u8 = b'\n';
/// The suffix array holds signed 32-bit positions.
const MAX_LETTERS: usize = i32::MAX as usize - 1;

#[derive(Debug)]
pub(crate) struct Corpus {
    alphabet: Alphabet,
    /// Empty, or with a separator at its end.
    text: Vec<u8>,
    /// Each record's name and start.
    records: Vec<(Box<str>, u32)>,
}

impl Corpus {
    pub(crate) fn new(alphabet: Alphabet) -> Self {
        Self { alphabet, text: Vec::new(), records: Vec::new() }
    }

    pub(crate) fn begin_record(&mut self, name: &str) -> Result<()> {
        self.reserve(1)?;
        self.records.push((name.into(), self.text.len() as u32));
        self.text.push(SEPARATOR);
        Ok(())
    }

    /// Appends to the record that was begun last.
    pub(crate) fn extend(&mut self, letters: &[u8]) -> Result<()> {
        self.reserve(letters.len())?;
        let alphabet = self.alphabet;
        let separator = self.text.pop();
        self.text.extend(letters.iter().map(|&letter| match alphabet.canonical(letter) {
            b'N' if alphabet == Alphabet::Dna => SEPARATOR,
            letter => letter,
        }));
        self.text.extend(separator);
        Ok(())
    }

    fn reserve(&mut self, more: usize) -> Result<()> {
        if more > MAX_LETTERS - self.text.len() {
            let cause = format!("motifs can index at most {MAX_LETTERS} letters and record ends");
            return Err(Error::limit(cause).cure("give it one chromosome at a time"));
        }
        self.text.try_reserve(more).map_err(|_| out_of_memory())
    }

    pub(crate) fn letter_count(&self) -> usize {
        self.text.len() - self.records.len()
    }

    pub(super) fn text(&self) -> &[u8] {
        &self.text
    }

    /// Each record's name, and its place in the text.
    pub(super) fn records(&self) -> impl Iterator<Item = (&str, Range<usize>)> {
        let starts = self.records.iter().map(|&(_, start)| start as usize);
        let next_starts = starts.skip(1).chain([self.text.len()]);
        let records = self.records.iter().zip(next_starts);
        records.map(|((name, start), next)| (&**name, *start as usize..next - 1))
    }
}

/// Each position, last first, with the number of letters from it to the next separator.
pub(super) fn room_before_separator(text: &[u8]) -> impl Iterator<Item = (usize, u32)> {
    text.iter().enumerate().rev().scan(0, |room, (at, &letter)| {
        *room = if letter == SEPARATOR { 0 } else { *room + 1 };
        Some((at, *room))
    })
}

#[cold]
pub(super) fn out_of_memory() -> Error {
    Error::limit("there is no memory for the index, which takes about 14 bytes a letter")
        .cure("allow more memory, or give one chromosome at a time")
}
