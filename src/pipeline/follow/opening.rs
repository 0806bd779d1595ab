//! Looks at how a file opens, to tell one that goes on from one that starts over.

use std::{fs::File, ops::ControlFlow};

use serde::{Deserialize, Serialize};

use super::cursor::read_at_most;
use crate::{
    Error, InputOptions, Result,
    input::{bcf::BcfParser, decode::Decoder},
};

/// Two ED texts whose first so many bytes agree are taken for one.
pub(super) const OPENING_BYTES: usize = 32;
/// Enough of a line to see whether it is a record.
const LINE_BYTES: usize = 4 << 10;

/// What a VCF or BCF has first, after any header.
#[derive(Debug, PartialEq)]
pub(super) enum FirstLine {
    /// No whole line yet.
    Awaited,
    Record {
        contig: Vec<u8>,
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
    let (mut lines, mut after_header, mut first) = (Lines::default(), false, None);
    let mut take = |line: &[u8]| {
        match line {
            [] => {}
            [b'#', ..] => after_header = true,
            _ => {
                first = Some(match locus(line) {
                    Some((contig, _)) => FirstLine::Record { contig: contig.into(), after_header },
                    None if after_header => FirstLine::Unreadable,
                    None => FirstLine::Fragment,
                });
                return Err(Error::closed());
            }
        }
        Ok(())
    };
    let mut decoded = decode(file, |bytes| lines.push(bytes, &mut take).map(|()| CONTINUE));
    if complete {
        // Once a first line is found, nothing is held.
        decoded = decoded.and(lines.finish(&mut take));
    }
    first.unwrap_or(if decoded.is_ok() { FirstLine::Awaited } else { FirstLine::Unreadable })
}

/// The CHROM and POS of a line that looks like a record.
pub(super) fn locus(line: &[u8]) -> Option<(&[u8], u64)> {
    let fields: Vec<&[u8]> = line.splitn(8, |&byte| byte == b'\t').collect();
    let [contig, position, _, [b'A'..=b'Z' | b'a'..=b'z', ..], ..] = fields[..] else {
        return None;
    };
    let position = str::from_utf8(position).ok()?.parse().ok()?;
    let is_whole = fields.len() == 8 || line.len() >= LINE_BYTES;
    (is_whole && !contig.starts_with(b"#")).then_some((contig, position))
}

/// Splits decompressed VCF or BCF into the starts of its lines. Part of the state folder's format.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Lines {
    has_begun: bool,
    bcf: Option<BcfParser>,
    line: Vec<u8>,
}

type Take<'a> = &'a mut dyn FnMut(&[u8]) -> Result<()>;

impl Lines {
    pub fn push(&mut self, mut bytes: &[u8], take: Take) -> Result<()> {
        if !self.has_begun && !bytes.is_empty() {
            let new_parser = || BcfParser::new(&InputOptions::default(), false);
            (self.has_begun, self.bcf) = (true, bytes.starts_with(b"BCF\x02").then(new_parser));
        }
        if let Some(parser) = &mut self.bcf {
            return parser.push(bytes, &mut |line| take(line.trim_ascii_end()));
        }
        while let Some(end) = memchr::memchr(b'\n', bytes) {
            self.hold(&bytes[..end]);
            self.finish(take)?;
            bytes = &bytes[end + 1..];
        }
        self.hold(bytes);
        Ok(())
    }

    fn hold(&mut self, bytes: &[u8]) {
        let room = LINE_BYTES.saturating_sub(self.line.len());
        self.line.extend_from_slice(&bytes[..bytes.len().min(room)]);
    }

    /// Takes what is held as a whole line.
    pub fn finish(&mut self, take: Take) -> Result<()> {
        let is_cut = self.line.len() >= LINE_BYTES;
        let taken = take(if is_cut { &self.line } else { self.line.trim_ascii_end() });
        self.line.clear();
        taken
    }
}

pub(super) const BREAK: ControlFlow<()> = ControlFlow::Break(());
pub(super) const CONTINUE: ControlFlow<()> = ControlFlow::Continue(());

/// Gives `take` the decompressed file from its start, until it has had enough.
pub(super) fn decode(
    file: &File,
    mut take: impl FnMut(&[u8]) -> Result<ControlFlow<()>>,
) -> Result<()> {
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
