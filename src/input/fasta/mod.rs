//! FASTA text to names and letters.

mod scan;
#[cfg(test)]
mod tests;

use serde::{Deserialize, Serialize};

use crate::{Alphabet, Error, Limits, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
enum Place {
    Sequence,
    Name,
    Description,
    Comment,
}

/// Reads FASTA from pieces that may be split anywhere. Errors name the line, but not the file.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct FastaParser {
    alphabet: Alphabet,
    header_limit: usize,
    place: Place,
    line: u64,
    /// Whether the line so far is white space.
    line_is_blank: bool,
    in_contig: bool,
    name: Vec<u8>,
    header_bytes: usize,
}

impl FastaParser {
    pub(crate) fn new(alphabet: Alphabet, limits: Limits) -> Self {
        Self {
            alphabet,
            header_limit: limits.line_bytes,
            place: Place::Sequence,
            line: 1,
            line_is_blank: true,
            in_contig: false,
            name: Vec::new(),
            header_bytes: 0,
        }
    }

    /// Goes on from just after a header, where [`Self::line`] was `line`.
    pub(crate) fn enter_contig(&mut self, line: u64) {
        self.place = Place::Sequence;
        self.line = line;
        self.line_is_blank = true;
        self.in_contig = true;
    }

    /// The line of the next byte, counted from 1.
    pub(crate) fn line(&self) -> u64 {
        self.line
    }

    /// Appends the letters of `bytes` up to the end of the next header line.
    ///
    /// Returns how many bytes it used, and that header's name. On an error, the letters before
    /// the fault have been appended.
    pub(crate) fn parse(
        &mut self,
        bytes: &[u8],
        letters: &mut Vec<u8>,
    ) -> Result<(usize, Option<String>)> {
        self.advance(bytes, Some(letters))
    }

    /// Like [`Self::parse`], but passes over the letters without checking them.
    pub(crate) fn skip(&mut self, bytes: &[u8]) -> Result<(usize, Option<String>)> {
        self.advance(bytes, None)
    }

    /// The name in a last header that has no newline.
    pub(crate) fn finish(&mut self) -> Result<Option<String>> {
        match self.place {
            Place::Name | Place::Description => self.end_header().map(Some),
            Place::Sequence | Place::Comment => Ok(None),
        }
    }

    fn advance(
        &mut self,
        bytes: &[u8],
        mut letters: Option<&mut Vec<u8>>,
    ) -> Result<(usize, Option<String>)> {
        let mut used = 0;
        while used < bytes.len() {
            let rest = &bytes[used..];
            if self.place == Place::Sequence {
                used += self.sequence(rest, letters.as_deref_mut())?;
                continue;
            }
            let end = memchr::memchr2(b'\n', b'\r', rest);
            self.header_text(&rest[..end.unwrap_or(rest.len())])?;
            let Some(end) = end else { return Ok((bytes.len(), None)) };
            let name = (self.place != Place::Comment).then(|| self.end_header()).transpose()?;
            used += end + 1;
            self.line += u64::from(rest[end] == b'\n');
            self.place = Place::Sequence;
            self.line_is_blank = true;
            if name.is_some() {
                return Ok((used, name));
            }
        }
        Ok((used, None))
    }

    /// Takes a stretch of sequence, and the byte that ends it.
    fn sequence(&mut self, bytes: &[u8], mut letters: Option<&mut Vec<u8>>) -> Result<usize> {
        let skipping = letters.is_none();
        let (used, newlines) = match letters.as_deref_mut() {
            Some(letters) if self.in_contig => scan::copy_letters(bytes, self.alphabet, letters),
            _ => {
                let end = if self.in_contig {
                    memchr::memchr2(b'>', b';', bytes)
                } else {
                    bytes.iter().position(|byte| !byte.is_ascii_whitespace())
                };
                let end = end.unwrap_or(bytes.len());
                (end, memchr::memchr_iter(b'\n', &bytes[..end]).count())
            }
        };
        self.line += newlines as u64;
        if let Some(last) = bytes[..used].iter().rfind(|byte| !matches!(byte, b' ' | b'\t')) {
            self.line_is_blank = matches!(last, b'\n' | b'\r');
        }
        let Some(&byte) = bytes.get(used) else { return Ok(used) };
        let is_letter = self.in_contig && self.alphabet.is_letter(byte);
        self.header_bytes = 0;
        match byte {
            b'>' if self.line_is_blank => {
                self.name.clear();
                self.place = Place::Name;
            }
            b';' if self.line_is_blank && !is_letter => self.place = Place::Comment,
            b'#' if !self.in_contig => self.place = Place::Comment,
            _ if is_letter || (skipping && self.in_contig) => {
                if let Some(letters) = letters {
                    letters.push(byte);
                }
                self.line_is_blank = false;
            }
            _ => return Err(self.unexpected(byte).at_line(self.line)),
        }
        Ok(used + 1)
    }

    fn header_text(&mut self, mut text: &[u8]) -> Result<()> {
        self.header_bytes += text.len();
        if self.header_bytes > self.header_limit {
            let cause = format!("a FASTA header is longer than {} bytes", self.header_limit);
            return Err(Error::limit(cause).cure("raise --max-line-bytes").at_line(self.line));
        }
        if self.place == Place::Name {
            if self.name.is_empty() {
                text = text.trim_ascii_start();
            }
            let end = text.iter().position(u8::is_ascii_whitespace);
            let part = &text[..end.unwrap_or(text.len())];
            if self.name.len() + part.len() > NAME_BYTES {
                let cause = format!("a contig's name is longer than {NAME_BYTES} bytes");
                let cure = "put the sequence on the line after its header";
                return Err(Error::limit(cause).cure(cure).at_line(self.line));
            }
            self.name.extend_from_slice(part);
            if end.is_some() {
                self.place = Place::Description;
            }
        }
        Ok(())
    }

    fn end_header(&mut self) -> Result<String> {
        if self.name.is_empty() {
            let error = Error::input("a FASTA header has no name").cure("write one after '>'");
            return Err(error.at_line(self.line));
        }
        self.enter_contig(self.line);
        Ok(String::from_utf8_lossy(&self.name).into_owned())
    }

    #[cold]
    fn unexpected(&self, byte: u8) -> Error {
        let shown = byte.escape_ascii();
        match byte {
            _ if !self.in_contig => {
                Error::input(format!("found '{shown}' before any FASTA header"))
                    .cure("begin the file with a line such as '>name'")
            }
            b'{' | b'}' | b',' => Error::input(format!(
                "found '{shown}' in a FASTA file, where the braces of ED text cannot stand"
            ))
            .cure("remove the header line, as in: grep -v '^>' FILE | edstream search -p SEQUENCE"),
            b'>' => Error::input("found '>' in the middle of a line")
                .cure("if files were joined, put a newline between them"),
            b'-' | b'.' | b'*' => Error::input(format!("'{shown}' is no IUPAC code"))
                .cure("remove gaps and stops (seqkit seq -g), or use --alphabet text"),
            _ => Error::input(format!("'{shown}' is no IUPAC code"))
                .cure("use --alphabet text for sequences other than DNA"),
        }
    }
}

/// Every row repeats the name, and the reference keeps them all.
const NAME_BYTES: usize = 1 << 20;
