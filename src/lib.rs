//! Streaming search in genomes with their variants.

#![warn(missing_docs, clippy::undocumented_unsafe_blocks)]

mod error;
mod input;
mod output;
mod pipeline;
mod search;
mod simd;
mod text;

pub use error::{Error, ErrorKind, Result};
pub use input::{InputOptions, Limits, OnError, Region, Summary};
pub use pipeline::{RunOptions, Searcher};
pub use search::{Kernel, Metric, Pattern, Query, Report, Row, RowAllele, Strand, Strands};
pub use text::Alphabet;
