//! Bytes in, searchable text out.

pub(crate) mod decode;
pub(crate) mod fasta;
pub(crate) mod foreign;
mod options;
pub(crate) mod reference;

pub use options::{InputOptions, Limits, OnError, Region};
