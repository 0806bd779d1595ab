//! Bytes in, searchable text out.

pub(crate) mod bcf;
pub(crate) mod decode;
mod ed;
pub(crate) mod fasta;
pub(crate) mod foreign;
#[cfg(test)]
mod fuzz;
mod index;
mod memory;
mod options;
pub(crate) mod patterns;
mod reader;
pub(crate) mod reference;
mod region;
mod sample_list;
mod sequences;
mod sniff;
mod summary;
mod vcf;
mod window;

pub(crate) use ed::Syntax as EdSyntax;
pub(crate) use memory::append_within_memory;
pub use options::{InputOptions, Limits, OnError, Region};
pub(crate) use reader::{Reader, ReaderState, Settings};
pub(crate) use sample_list::sample_names;
pub(crate) use sniff::{Kind, kind_of};
pub use summary::Summary;
#[cfg(test)]
pub(crate) use window::CHUNK_LETTERS;
pub(crate) use window::{Chunks, Output};
