//! Named columns, in each of the formats.

use std::io::Write;

use super::{Format, escape};
use crate::{Error, Result};

/// The layout of a command's results.
#[derive(Clone, Debug)]
pub(crate) struct Table {
    format: Format,
    kind: &'static str,
    columns: Vec<&'static str>,
}

impl Table {
    /// A table whose JSON objects have `kind` as their `type`.
    ///
    /// `bed` keeps the first three columns, so they must be an interval.
    pub(crate) fn new(
        format: Format,
        kind: &'static str,
        columns: &[&'static str],
    ) -> Result<Self> {
        let kept = match format {
            Format::Bed if columns.starts_with(&["contig", "start", "end"]) => &columns[..3],
            Format::Bed => {
                return Err(Error::usage(
                    "these results are no intervals, so they have no BED form",
                )
                .cure("use --format tsv"));
            }
            _ => columns,
        };
        Ok(Self::with_columns(format, kind, kept.to_vec()))
    }

    pub(super) fn with_columns(
        format: Format,
        kind: &'static str,
        columns: Vec<&'static str>,
    ) -> Self {
        Self { format, kind, columns }
    }

    /// Appends what goes before the first row: in TSV, the header line.
    pub(crate) fn header(&self, out: &mut Vec<u8>) {
        if self.format == Format::Tsv {
            out.push(b'#');
            out.extend_from_slice(self.columns.join("\t").as_bytes());
            out.push(b'\n');
        }
    }

    /// Starts a row. Give it a value for each column, in order, and then [`Record::end`] it.
    pub(crate) fn record<'a>(&'a self, out: &'a mut Vec<u8>) -> Record<'a> {
        if self.format == Format::Jsonl {
            out.extend_from_slice(b"{\"type\":\"");
            out.extend_from_slice(self.kind.as_bytes());
            out.push(b'"');
        }
        Record { table: self, column: 0, out }
    }
}

/// A row being written. Values past the table's last column are dropped.
pub(crate) struct Record<'a> {
    table: &'a Table,
    column: usize,
    out: &'a mut Vec<u8>,
}

impl Record<'_> {
    /// Fills the next column.
    #[inline]
    pub(crate) fn put(&mut self, value: impl Value) -> &mut Self {
        let Some(name) = self.table.columns.get(self.column) else { return self };
        let first = self.column == 0;
        self.column += 1;
        match self.table.format {
            Format::Jsonl => return self.json_only(name, value),
            Format::Tsv | Format::Bed if first => {}
            Format::Tsv | Format::Bed => self.out.push(b'\t'),
            Format::Pretty => {
                self.out.extend_from_slice(if first { b"" } else { b"  " });
                self.out.extend_from_slice(name.as_bytes());
                self.out.extend_from_slice(b": ");
            }
        }
        value.column(self.out);
        self
    }

    /// Adds a field that has no column.
    #[inline]
    pub(crate) fn json_only(&mut self, name: &str, value: impl Value) -> &mut Self {
        if self.table.format == Format::Jsonl {
            self.out.extend_from_slice(b",\"");
            self.out.extend_from_slice(name.as_bytes());
            self.out.extend_from_slice(b"\":");
            value.json(self.out);
        }
        self
    }

    #[inline]
    pub(crate) fn end(&mut self) {
        debug_assert_eq!(self.column, self.table.columns.len());
        if self.table.format == Format::Jsonl {
            self.out.push(b'}');
        }
        self.out.push(b'\n');
    }
}

/// What a column can hold.
pub(crate) trait Value: Sized {
    fn column(self, out: &mut Vec<u8>);

    fn json(self, out: &mut Vec<u8>) {
        self.column(out);
    }
}

macro_rules! integer_values {
    ($($integer:ty),*) => {$(
        impl Value for $integer {
            #[inline]
            fn column(self, out: &mut Vec<u8>) {
                decimal(self as u64, out);
            }
        }
    )*};
}
integer_values!(u32, u64, usize);

/// Eight digits are made in one word, since a copy of varying length costs more than they do.
#[inline]
fn decimal(number: u64, out: &mut Vec<u8>) {
    if number >= 100_000_000 {
        return out.extend_from_slice(itoa::Buffer::new().format(number).as_bytes());
    }
    // Each step halves the lanes, and divides all of them by one multiplication.
    let fours = (number / 10_000) | (number % 10_000) << 32;
    let hundreds = ((fours * 10_486) >> 20) & 0x7f_0000_007f;
    let twos = hundreds | (fours - 100 * hundreds) << 16;
    let tens = ((twos * 103) >> 10) & 0x000f_000f_000f_000f;
    let digits = tens | (twos - 10 * tens) << 8;
    let zeros = (digits | 1 << 56).trailing_zeros() as usize / 8;
    out.extend_from_slice(&((digits | 0x3030_3030_3030_3030) >> (8 * zeros)).to_le_bytes());
    out.truncate(out.len() - zeros);
}

impl Value for f64 {
    fn column(self, out: &mut Vec<u8>) {
        // Writing to a vector cannot fail.
        let _ = write!(out, "{self}");
    }

    fn json(self, out: &mut Vec<u8>) {
        if self.is_finite() { self.column(out) } else { out.extend_from_slice(b"null") }
    }
}

impl Value for bool {
    fn column(self, out: &mut Vec<u8>) {
        out.extend_from_slice(if self { b"true" } else { b"false" });
    }
}

impl Value for &[u8] {
    #[inline]
    fn column(self, out: &mut Vec<u8>) {
        escape::column(self, out);
    }

    #[inline]
    fn json(self, out: &mut Vec<u8>) {
        escape::json(self, out);
    }
}

impl Value for &str {
    #[inline]
    fn column(self, out: &mut Vec<u8>) {
        self.as_bytes().column(out);
    }

    #[inline]
    fn json(self, out: &mut Vec<u8>) {
        self.as_bytes().json(out);
    }
}

/// `None` is `.` or `null`.
impl<V: Value> Value for Option<V> {
    #[inline]
    fn column(self, out: &mut Vec<u8>) {
        match self {
            Some(value) => value.column(out),
            None => out.push(b'.'),
        }
    }

    #[inline]
    fn json(self, out: &mut Vec<u8>) {
        match self {
            Some(value) => value.json(out),
            None => out.extend_from_slice(b"null"),
        }
    }
}

/// Values with commas between them, or a JSON array. With no values it is `.` or `null`.
pub(super) struct List<I>(pub(super) I);

impl<I: ExactSizeIterator<Item: Value>> List<I> {
    fn join(self, out: &mut Vec<u8>, write: impl Fn(I::Item, &mut Vec<u8>)) {
        for (index, value) in self.0.enumerate() {
            if index > 0 {
                out.push(b',');
            }
            write(value, out);
        }
    }
}

impl<I: ExactSizeIterator<Item: Value>> Value for List<I> {
    fn column(self, out: &mut Vec<u8>) {
        if self.0.len() == 0 { out.push(b'.') } else { self.join(out, Value::column) }
    }

    fn json(self, out: &mut Vec<u8>) {
        if self.0.len() == 0 {
            return out.extend_from_slice(b"null");
        }
        out.push(b'[');
        self.join(out, Value::json);
        out.push(b']');
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn written(format: Format) -> String {
        let table = Table::new(format, "run", &["contig", "start", "end", "note"]).unwrap();
        let mut out = Vec::new();
        table.header(&mut out);
        table.record(&mut out).put("c").put(1u64).put(5u64).put(None::<bool>).end();
        String::from_utf8(out).unwrap()
    }

    #[test]
    fn one_record_in_every_format() {
        assert_eq!(written(Format::Tsv), "#contig\tstart\tend\tnote\nc\t1\t5\t.\n");
        assert_eq!(written(Format::Bed), "c\t1\t5\n");
        assert_eq!(written(Format::Pretty), "contig: c  start: 1  end: 5  note: .\n");
        let json = r#"{"type":"run","contig":"c","start":1,"end":5,"note":null}"#;
        assert_eq!(written(Format::Jsonl).trim_end(), json);
    }

    #[test]
    fn numbers_are_written_in_decimal() {
        let edges = [99_999_999, 100_000_000, u64::MAX];
        for number in (0..10_000).flat_map(|low| [low, low * 10_000, low * 10_001]).chain(edges) {
            let mut out = Vec::new();
            number.column(&mut out);
            assert_eq!(out, number.to_string().as_bytes());
        }
    }

    #[test]
    fn bed_needs_an_interval() {
        let error = Table::new(Format::Bed, "motif", &["sequence", "count"]).unwrap_err();
        assert_eq!(error.kind(), crate::ErrorKind::Usage);
    }
}
