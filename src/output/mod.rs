//! Rows in, bytes out.

mod escape;
mod pretty;
mod rows;
mod table;

pub(crate) use rows::RowWriter;
pub(crate) use table::{Record, Table, Value};

/// How results are written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Format {
    /// Tab-separated columns under a header line
    #[default]
    Tsv,
    /// One JSON object a line
    Jsonl,
    /// Intervals, with no header
    Bed,
    /// For reading: alignments are drawn, in colour on a terminal
    Pretty,
}
