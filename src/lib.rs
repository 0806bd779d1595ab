//! Streaming exact, Hamming and edit-distance search in genomes with their variants.
//!
//! Describe what to look for in a [`Query`], and make a [`Searcher`]. Then [`push`](Searcher::push)
//! it the bytes of a VCF, BCF, ED text or FASTA and take each [`Row`] as the input settles it, or
//! turn an asynchronous stream of bytes into one of rows with [`stream`](Searcher::stream).
//!
//! ```
//! use edstream::{InputOptions, Pattern, Query, RunOptions, Searcher};
//!
//! let mut query = Query::new([Pattern::new("probe", "GATTACA")]);
//! query.k = 1;
//! let mut searcher = Searcher::new(&query, &InputOptions::default(), &RunOptions::default())?;
//!
//! let mut rows = Vec::new();
//! searcher.push(b"CCGA{C,T}TGCAGG", |row| rows.push(row))?;
//! searcher.finish(|row| rows.push(row))?;
//! assert_eq!((rows[0].distance, &*rows[0].cigar), (1, "4=1X2="));
//! # Ok::<(), edstream::Error>(())
//! ```

#![warn(missing_docs, clippy::undocumented_unsafe_blocks)]
#![cfg_attr(
    not(feature = "daemon"),
    allow(dead_code, reason = "only the daemon takes checkpoints")
)]

mod analysis;
#[doc(hidden)]
pub mod cli;
mod convert;
#[cfg(feature = "daemon")]
mod daemon;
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
pub use search::{
    Carriers, Kernel, Metric, Pattern, Query, Report, Row, RowAllele, Strand, Strands,
};
pub use text::Alphabet;

/// Runs the manual's examples.
#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct Manual;
