//! Drops a byte-order mark, and turns the UTF-16 that one announces into UTF-8.

use std::mem;

use serde::{Deserialize, Serialize};

use super::{Out, cut_off};
use crate::Result;

const MARKS: [(&[u8], Form); 3] = [
    (b"\xef\xbb\xbf", Form::Bytes),
    (b"\xff\xfe", Form::Utf16 { big_endian: false }),
    (b"\xfe\xff", Form::Utf16 { big_endian: true }),
];

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
enum Form {
    #[default]
    Unknown,
    Bytes,
    Utf16 {
        big_endian: bool,
    },
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Encoding {
    form: Form,
    /// The start of a mark or of a UTF-16 character.
    held: Vec<u8>,
}

impl Encoding {
    pub(super) fn may_be_marked(head: &[u8]) -> bool {
        MARKS.iter().any(|(mark, _)| head.starts_with(mark) || mark.starts_with(head))
    }

    pub(super) fn push(&mut self, bytes: &[u8], out: Out) -> Result<()> {
        match self.form {
            _ if bytes.is_empty() => Ok(()),
            Form::Bytes => out(bytes),
            Form::Utf16 { big_endian } => self.transcode(bytes, big_endian, out),
            Form::Unknown if self.held.is_empty() && !Self::may_be_marked(bytes) => {
                self.form = Form::Bytes;
                out(bytes)
            }
            Form::Unknown => {
                self.held.push(bytes[0]);
                if let Some(&(_, form)) = MARKS.iter().find(|(mark, _)| *mark == self.held) {
                    self.form = form;
                    self.held.clear();
                } else if !Self::may_be_marked(&self.held) {
                    self.form = Form::Bytes;
                    out(&mem::take(&mut self.held))?;
                }
                self.push(&bytes[1..], out)
            }
        }
    }

    pub(super) fn finish(&mut self, out: Out) -> Result<()> {
        match self.form {
            _ if self.held.is_empty() => Ok(()),
            Form::Utf16 { .. } => Err(cut_off("it ends inside a UTF-16 character")),
            _ => out(&mem::take(&mut self.held)),
        }
    }

    fn transcode(&mut self, bytes: &[u8], big_endian: bool, out: Out) -> Result<()> {
        let unit = if big_endian { u16::from_be_bytes } else { u16::from_le_bytes };
        self.held.extend_from_slice(bytes);
        let mut pairs = self.held.as_chunks().0;
        if let [before @ .., last] = pairs
            && (0xd800..0xdc00).contains(&unit(*last))
        {
            // Its second half is still to come.
            pairs = before;
        }
        let text: String = char::decode_utf16(pairs.iter().copied().map(unit))
            .map(|character| character.unwrap_or(char::REPLACEMENT_CHARACTER))
            .collect();
        self.held.drain(..2 * pairs.len());
        if text.is_empty() { Ok(()) } else { out(text.as_bytes()) }
    }
}
