//! Splits lines into cells. Unlike a lenient CSV reader, it lets no stray quote swallow a row.

use super::lines::Line;
use crate::{Error, Result};

/// No table of patterns is this wide; the rest of a row stays in its last cell.
const MOST_CELLS: usize = 1000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Delimiter {
    /// The line is one cell.
    None,
    Byte(u8),
    /// Any run of white space.
    Spaces,
}

impl Delimiter {
    fn is(self, byte: u8) -> bool {
        match self {
            Self::None => false,
            Self::Byte(delimiter) => byte == delimiter,
            Self::Spaces => byte.is_ascii_whitespace(),
        }
    }

    /// `text` without the white space that pads a cell at its start.
    fn unpadded(self, text: &[u8]) -> &[u8] {
        let pads = |&&byte: &&u8| byte.is_ascii_whitespace() && self != Self::Byte(byte);
        &text[text.iter().take_while(pads).count()..]
    }
}

pub(super) struct Row {
    pub(super) line: u64,
    pub(super) is_comment: bool,
    pub(super) cells: Vec<Vec<u8>>,
}

impl Row {
    /// Empty if the row is too short.
    pub(super) fn cell(&self, column: usize) -> &[u8] {
        self.cells.get(column).map_or(&[], Vec::as_slice)
    }
}

/// The next row that has something in it. A comment is split too, as it may be the header.
pub(super) fn next_row(
    next_line: &mut dyn FnMut() -> Result<Option<Line>>,
    delimiter: Delimiter,
    byte_limit: usize,
) -> Result<Option<Row>> {
    while let Some(line) = next_line()? {
        let mut row = Row { line: line.number, is_comment: line.is_comment(), cells: Vec::new() };
        if row.is_comment {
            let text = &line.text.trim_ascii_start()[1..];
            let cells = text.splitn(MOST_CELLS, |&byte| delimiter.is(byte));
            let cells = cells.filter(|cell| delimiter != Delimiter::Spaces || !cell.is_empty());
            row.cells = cells.map(|cell| cell.trim_ascii().to_vec()).collect();
        } else {
            row.cells = split(line.text, next_line, delimiter, byte_limit)
                .map_err(|error| error.at_line(row.line))?;
        }
        if row.cells.iter().any(|cell| !cell.is_empty()) {
            return Ok(Some(row));
        }
    }
    Ok(None)
}

fn split(
    mut text: Vec<u8>,
    next_line: &mut dyn FnMut() -> Result<Option<Line>>,
    delimiter: Delimiter,
    byte_limit: usize,
) -> Result<Vec<Vec<u8>>> {
    let (mut cells, mut at) = (Vec::new(), 0);
    loop {
        let delimiter = if cells.len() + 1 < MOST_CELLS { delimiter } else { Delimiter::None };
        at = text.len() - delimiter.unpadded(&text[at..]).len();
        let quoted = match text.get(at) {
            Some(b'"') => unquote(&mut text, at, next_line, delimiter, byte_limit)?,
            _ => None,
        };
        let (cell, end) = quoted.unwrap_or_else(|| {
            let length = text[at..].iter().take_while(|&&byte| !delimiter.is(byte)).count();
            (text[at..at + length].to_vec(), at + length)
        });
        cells.push(trimmed(cell));
        if end == text.len() {
            return Ok(cells);
        }
        at = end + 1;
    }
}

/// The cell that a quote opens at `start`, and where it ends; `None` if the quotes are only part
/// of a cell. `text` is extended by further lines while the quote is open.
fn unquote(
    text: &mut Vec<u8>,
    start: usize,
    next_line: &mut dyn FnMut() -> Result<Option<Line>>,
    delimiter: Delimiter,
    byte_limit: usize,
) -> Result<Option<(Vec<u8>, usize)>> {
    let unclosed = || {
        Error::input("a quote opens a cell and does not close it")
            .cure("remove the quote, or add one at the end of the cell")
    };
    let (mut cell, mut at, first_line_end) = (Vec::new(), start + 1, text.len());
    loop {
        let Some(length) = memchr::memchr(b'"', &text[at..]) else {
            cell.extend_from_slice(&text[at..]);
            at = text.len();
            let more = next_line()?.filter(|_| at <= byte_limit).ok_or_else(unclosed)?;
            text.push(b'\n');
            text.extend(more.text);
            continue;
        };
        cell.extend_from_slice(&text[at..at + length]);
        at += length + 1;
        if text.get(at) == Some(&b'"') {
            cell.push(b'"');
            at += 1;
            continue;
        }
        if delimiter != Delimiter::Spaces {
            at = text.len() - delimiter.unpadded(&text[at..]).len();
        }
        return match text.get(at) {
            Some(&byte) if !delimiter.is(byte) && at > first_line_end => Err(unclosed()),
            Some(&byte) if !delimiter.is(byte) => Ok(None),
            _ => Ok(Some((cell, at))),
        };
    }
}

fn trimmed(cell: Vec<u8>) -> Vec<u8> {
    let inner = str::from_utf8(&cell).map_or(cell.trim_ascii(), |text| text.trim().as_bytes());
    if inner.len() == cell.len() { cell } else { inner.to_vec() }
}
