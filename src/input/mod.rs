//! Bytes in, searchable text out.

pub(crate) mod bcf;
pub(crate) mod decode;
pub(crate) mod fasta;
pub(crate) mod foreign;
mod memory;
mod options;
pub(crate) mod patterns;
pub(crate) mod reference;

pub(crate) use memory::append_within_memory;
pub use options::{InputOptions, Limits, OnError, Region};
