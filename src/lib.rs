//! Streaming search in genomes with their variants.

#![warn(missing_docs, clippy::undocumented_unsafe_blocks)]

mod error;
mod input;
mod output;
mod search;
mod text;

pub use error::{Error, ErrorKind, Result};
pub use input::{InputOptions, Limits, OnError, Region};
pub use search::{Kernel, Metric, Pattern, Query, Report, Row, RowAllele, Strand, Strands};
pub use text::Alphabet;
