//! The palindromes of a GD string, in whole segments.
//!
//! Places are columns: the letters of a path, counted from 0. The stretch `start..end` has the
//! centre `start + end`, so centres on a letter are odd and those between two letters are even.

mod factors;
mod letters;
mod segments;
#[cfg(test)]
mod tests;

use std::ops::Range;

use self::{letters::Letters, segments::Segments};
use super::{
    codes,
    reading::{Accept, Event, Input},
    text::Text,
};
use crate::{Alphabet, Result};

#[derive(Clone, Copy)]
pub(crate) struct Options {
    /// Whether a palindrome equals its reverse complement, and not its reverse.
    pub complement: bool,
    /// In letters.
    pub min_length: usize,
    pub answer: Answer,
    /// Whether [`Found::sequence`] is wanted.
    pub spells: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Answer {
    /// The longest palindrome at each centre.
    Maximal,
    /// A shortest factorization into palindromes and single segments.
    Factors,
    /// The same, from maximal palindromes and single segments.
    MaximalFactors,
}

pub(crate) struct Found<'a> {
    pub segments: Range<usize>,
    /// `None` for a factor that is a single segment and no palindrome.
    pub columns: Option<Range<usize>>,
    /// A palindrome that the segments spell; for such a factor, its first string.
    pub sequence: &'a [u8],
}

/// Hands over the answer for ED text, or for each record of a FASTA, with its contig.
pub(crate) fn find(
    input: Input,
    options: Options,
    mut take: impl FnMut(&str, Found) -> Result<()>,
) -> Result<()> {
    let (name, alphabet) = (input.name.clone(), input.alphabet);
    let (mut text, mut record) = (Text::new(alphabet), None::<String>);
    let mut answer = |text: &mut Text, record: Option<&str>| {
        let mut text = std::mem::replace(text, Text::new(alphabet));
        text.end_run();
        match record {
            Some(contig) => of_letters(&text, options, |found| take(contig, found)),
            None => of_segments(&text, options, |found| take("text", found)),
        }
    };
    input.read(Accept::FastaOrEd, |event| match event {
        Event::Record(name) => answer(&mut text, record.replace(name.into()).as_deref()),
        Event::Letters(letters) => text.push_letters(letters),
        Event::Ed(piece) => text.push_ed(piece),
        Event::Pause => Ok(()),
    })?;
    answer(&mut text, record.as_deref()).map_err(|error| error.in_file(name))
}

/// Takes each letter of `text` for a segment.
fn of_letters(text: &Text, options: Options, take: impl FnMut(Found) -> Result<()>) -> Result<()> {
    let mirror = Mirror { alphabet: text.alphabet, complement: options.complement };
    report(Letters { codes: &text.letters, mirror }, mirror, options, take)
}

fn of_segments(text: &Text, options: Options, take: impl FnMut(Found) -> Result<()>) -> Result<()> {
    text.gd_width()?;
    let mirror = Mirror { alphabet: text.alphabet, complement: options.complement };
    let mirrored = text.mirrored(|code| mirror.image(code));
    report(Segments::new(text, &mirrored, mirror)?, mirror, options, take)
}

/// What a letter must face on the other side of a centre.
#[derive(Clone, Copy)]
struct Mirror {
    alphabet: Alphabet,
    complement: bool,
}

impl Mirror {
    #[inline]
    fn image(self, code: u8) -> u8 {
        if self.complement { codes::complement(code) } else { code }
    }
}

/// A GD string, in one of its two forms.
trait Subject {
    fn segment_count(&self) -> usize;
    /// Where a segment starts; for the one past the last, the width.
    fn column(&self, segment: usize) -> usize;
    /// The first segment that starts at `column` or later.
    fn segment_from(&self, column: usize) -> usize;
    fn first_string(&self, segment: usize) -> &[u8];
    /// The length of the longest palindrome at each centre, or 0.
    fn lengths(&mut self) -> Result<Vec<u32>>;
    /// Appends the letters of a palindrome at `columns`.
    fn spell(&mut self, columns: Range<usize>, out: &mut Vec<u8>);
}

fn report<S: Subject>(
    mut subject: S,
    mirror: Mirror,
    options: Options,
    mut take: impl FnMut(Found) -> Result<()>,
) -> Result<()> {
    let lengths = subject.lengths()?;
    let bounds = match options.answer {
        Answer::Maximal => None,
        _ => Some(factors::shortest(&subject, &lengths, options)?),
    };
    let mut sequence = Vec::new();
    let mut emit = |subject: &mut S, segments: Range<usize>, columns: Option<Range<usize>>| {
        if options.spells {
            sequence.clear();
            if let Some(columns) = columns.clone() {
                subject.spell(columns, &mut sequence);
            } else {
                sequence.extend_from_slice(subject.first_string(segments.start));
                codes::decode(mirror.alphabet, &mut sequence);
            }
        }
        take(Found { segments, columns, sequence: &sequence })
    };
    if let Some(bounds) = bounds {
        return bounds.windows(2).try_for_each(|pair| {
            let segments = pair[0] as usize..pair[1] as usize;
            let columns = subject.column(segments.start)..subject.column(segments.end);
            let is_palindrome = lengths[columns.start + columns.end] as usize >= columns.len();
            emit(&mut subject, segments, is_palindrome.then_some(columns))
        });
    }
    for (centre, &length) in lengths.iter().enumerate() {
        if length as usize >= options.min_length.max(1) {
            let columns = span(centre, length);
            let segments = subject.segment_from(columns.start)..subject.segment_from(columns.end);
            emit(&mut subject, segments, Some(columns))?;
        }
    }
    Ok(())
}

/// The columns of a palindrome.
#[inline]
fn span(centre: usize, length: u32) -> Range<usize> {
    (centre - length as usize) / 2..(centre + length as usize) / 2
}

/// `count` zeros, with an error instead of an abort where memory is capped.
fn zeros(count: usize) -> Result<Vec<u32>> {
    let mut values = Vec::new();
    values.try_reserve_exact(count).map_err(|_| {
        crate::Error::limit("there is no memory for the palindromes of a text this long")
            .cure("cut it into parts, or allow more memory")
    })?;
    values.resize(count, 0);
    Ok(values)
}
