//! Looks at how a file opens, to tell one that goes on from one that starts over.

use std::{fs::File, ops::ControlFlow};

use super::cursor::read_at_most;
use crate::{
    Error, InputOptions, Result,
    input::{bcf::BcfParser, decode::Decoder},
};

/// Two ED texts whose first so many bytes agree are taken for one.
pub(super) const OPENING_BYTES: usize = 32;
/// Enough of a line to see whether it is a record.
const LINE_BYTES: usize = 1 << 20;

/// What a VCF or BCF has first, after any header.
#[derive(Debug, PartialEq)]
pub(super) enum FirstLine {
    /// No whole line yet.
    Awaited,
    Record {
        contig: Vec<u8>,
        position: u64,
        after_header: bool,
    },
    /// The rest of a line or block that began in another file.
    Fragment,
    /// Something that the search itself will explain.
    Unreadable,
}

/// The first [`OPENING_BYTES`] of the decompressed file, as far as it has them.
pub(super) fn first_bytes(file: &File) -> Vec<u8> {
    let mut opening = Vec::new();
    // The search reports unreadable input when it gets there.
    let _ = decode(file, |bytes| {
        opening.extend(bytes.iter().take(OPENING_BYTES - opening.len()));
        Ok(if opening.len() == OPENING_BYTES { BREAK } else { CONTINUE })
    });
    opening
}

/// With `complete`, a last line needs no newline.
pub(super) fn first_line(file: &File, complete: bool) -> FirstLine {
    let mut lines = Lines::default();
    let mut bcf = None;
    let decoded = decode(file, |bytes| {
        let new_parser = || BcfParser::new(&InputOptions::default(), false);
        match bcf.get_or_insert_with(|| bytes.starts_with(b"BCF\x02").then(new_parser)) {
            Some(parser) => parser.push(bytes, &mut |line| {
                lines.push(line);
                lines.push(b"\n");
                Ok(())
            })?,
            None => lines.push(bytes),
        }
        Ok(if lines.first.is_some() { BREAK } else { CONTINUE })
    });
    if complete {
        lines.push(b"\n");
    }
    lines.first.unwrap_or(if decoded.is_ok() { FirstLine::Awaited } else { FirstLine::Unreadable })
}

#[derive(Default)]
struct Lines {
    line: Vec<u8>,
    after_header: bool,
    first: Option<FirstLine>,
}

impl Lines {
    fn push(&mut self, bytes: &[u8]) {
        for piece in bytes.split_inclusive(|&byte| byte == b'\n') {
            if self.first.is_some() {
                return;
            }
            if self.line.len() < LINE_BYTES {
                self.line.extend_from_slice(piece);
            }
            if piece.ends_with(b"\n") {
                match self.line.trim_ascii_end() {
                    [] => {}
                    [b'#', ..] => self.after_header = true,
                    line => self.first = Some(self.classify(line)),
                }
                self.line.clear();
            }
        }
    }

    fn classify(&self, line: &[u8]) -> FirstLine {
        let after_header = self.after_header;
        let fields: Vec<&[u8]> = line.splitn(8, |&byte| byte == b'\t').collect();
        let whole = fields.len() == 8 || line.len() >= LINE_BYTES;
        if let [contig, position, _, [b'A'..=b'Z' | b'a'..=b'z', ..], ..] = fields[..]
            && let Some(position) = str::from_utf8(position).ok().and_then(|text| text.parse().ok())
            && whole
        {
            return FirstLine::Record { contig: contig.to_vec(), position, after_header };
        }
        if after_header { FirstLine::Unreadable } else { FirstLine::Fragment }
    }
}

const BREAK: ControlFlow<()> = ControlFlow::Break(());
const CONTINUE: ControlFlow<()> = ControlFlow::Continue(());

/// Gives `take` the decompressed file from its start, until it has had enough.
fn decode(file: &File, mut take: impl FnMut(&[u8]) -> Result<ControlFlow<()>>) -> Result<()> {
    let mut out = |bytes: &[u8]| match bytes.is_empty() || take(bytes)?.is_continue() {
        true => Ok(()),
        false => Err(Error::closed()),
    };
    let mut decoder = Decoder::new(1);
    let mut buffer = vec![0; 64 << 10];
    let mut offset = 0;
    loop {
        let count = read_at_most(file, &mut buffer, offset)?;
        if count == 0 {
            return decoder.flush(&mut out);
        }
        offset += count as u64;
        decoder.push(&buffer[..count], &mut out)?;
    }
}
