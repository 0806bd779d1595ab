//! The lines of a pattern file that are not blank.

use std::{
    collections::VecDeque,
    io::{Chain, Cursor, Read},
};

use super::PatternFileOptions;
use crate::{
    Alphabet, Error, Result,
    input::{
        append_within_memory,
        decode::DecodedReader,
        foreign::{is_variant_file, refuse_foreign},
    },
};

/// A file's layout is told from this many lines, not counting comments, or from this many bytes.
const SAMPLE_LINES: usize = 1000;
const SAMPLE_BYTES: usize = 4 << 20;
/// What a line of the sample costs besides its text.
const LINE_OVERHEAD: usize = 64;

#[derive(Clone)]
pub(super) struct Line {
    pub(super) number: u64,
    /// UTF-8, unless the alphabet is `text`.
    pub(super) text: Vec<u8>,
}

impl Line {
    pub(super) fn is_comment(&self) -> bool {
        self.text.trim_ascii_start().starts_with(b"#")
    }
}

pub(super) struct Lines<R> {
    reader: DecodedReader<Chain<Cursor<Vec<u8>>, R>>,
    alphabet: Alphabet,
    byte_limit: usize,
    piece: Vec<u8>,
    used: usize,
    number: u64,
    after_carriage_return: bool,
    sampled: VecDeque<Line>,
    first_guessed_line: Option<u64>,
}

impl<R: Read> Lines<R> {
    pub(super) fn open(mut source: R, options: &PatternFileOptions) -> Result<Self> {
        let mut head = Vec::new();
        source.by_ref().take(4).read_to_end(&mut head)?;
        // UTF-16 without a byte-order mark shows in its zeros.
        match head[..] {
            [1..=127, 0, 1..=127, 0] => drop(head.splice(..0, *b"\xff\xfe")),
            [0, 1..=127, 0, 1..=127] => drop(head.splice(..0, *b"\xfe\xff")),
            _ => {}
        }
        let mut reader = DecodedReader::new(Cursor::new(head).chain(source), 1);
        let mut piece = Vec::new();
        while piece.len() < 4096 && reader.read(&mut piece)? > 0 {}
        if is_variant_file(&piece) {
            return Err(Error::input("the pattern file is a VCF or BCF file").cure(
                "are the arguments swapped? Type: -f PATTERNS -r REFERENCE.fa VARIANTS.vcf",
            ));
        }
        if let Some(refusal) = refuse_foreign(&piece) {
            return Err(refusal);
        }
        Ok(Self {
            reader,
            alphabet: options.alphabet,
            byte_limit: options.limits.line_bytes,
            piece,
            used: 0,
            number: 1,
            after_carriage_return: false,
            sampled: VecDeque::new(),
            first_guessed_line: None,
        })
    }

    /// The first lines, which [`Self::next`] will give again. Long ones are cut short.
    pub(super) fn sample(&mut self) -> Result<Vec<Line>> {
        let (mut lines, mut bytes) = (0, 0);
        while lines < SAMPLE_LINES
            && bytes < SAMPLE_BYTES
            && let Some(line) = self.read_line()?
        {
            if lines == 0 && line.is_comment() {
                // Of the comments at the top only the last can be a header.
                self.sampled.clear();
                bytes = 0;
            }
            lines += usize::from(!line.is_comment());
            bytes += line.text.len() + LINE_OVERHEAD;
            self.sampled.push_back(line);
        }
        let shortened = |line: &Line| Line {
            number: line.number,
            text: line.text[..line.text.len().min(SAMPLE_BYTES)].to_vec(),
        };
        Ok(self.sampled.iter().map(shortened).collect())
    }

    pub(super) fn next(&mut self) -> Result<Option<Line>> {
        self.sampled.pop_front().map_or_else(|| self.read_line(), |line| Ok(Some(line)))
    }

    /// The first line that was taken for Windows-1252.
    pub(super) fn first_guessed_line(&self) -> Option<u64> {
        self.first_guessed_line
    }

    fn read_line(&mut self) -> Result<Option<Line>> {
        let mut line = Line { number: self.number, text: Vec::new() };
        loop {
            let has_more = self.read_part(&mut line.text).map_err(|e| e.at_line(line.number))?;
            let has_ended = self.number > line.number || !has_more;
            if has_ended && !line.text.trim_ascii().is_empty() {
                return Ok(Some(self.transcoded(line)));
            } else if !has_more {
                return Ok(None);
            } else if has_ended {
                line.number = self.number;
                line.text.clear();
            }
        }
    }

    /// Appends up to the end of the line or of the piece; false at the end of the file.
    fn read_part(&mut self, text: &mut Vec<u8>) -> Result<bool> {
        if self.used == self.piece.len() {
            self.piece.clear();
            self.used = 0;
            return Ok(self.reader.read(&mut self.piece)? > 0);
        }
        let rest = &self.piece[self.used..];
        let end = memchr::memchr2(b'\n', b'\r', rest);
        let part = &rest[..end.unwrap_or(rest.len())];
        if text.len() + part.len() > self.byte_limit {
            let cause = format!("the line is longer than {} bytes", self.byte_limit);
            return Err(Error::limit(cause).cure("raise --max-line-bytes"));
        }
        append_within_memory(text, part)?;
        self.used += part.len() + usize::from(end.is_some());
        let completes_crlf = self.after_carriage_return && rest[0] == b'\n';
        self.number += u64::from(end.is_some() && !completes_crlf);
        self.after_carriage_return = end.is_some_and(|end| rest[end] == b'\r');
        Ok(true)
    }

    fn transcoded(&mut self, mut line: Line) -> Line {
        // Joined files have byte-order marks in the middle.
        if line.text.starts_with(b"\xef\xbb\xbf") {
            line.text.drain(..3);
        }
        // Only names and typographic marks can be misread, never a letter of DNA.
        if self.alphabet == Alphabet::Dna && str::from_utf8(&line.text).is_err() {
            let (text, _) = encoding_rs::WINDOWS_1252.decode_without_bom_handling(&line.text);
            line.text = text.into_owned().into_bytes();
            self.first_guessed_line.get_or_insert(line.number);
        }
        line
    }
}
