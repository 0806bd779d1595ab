//! Bytes in, searchable text out.

mod options;

pub use options::{InputOptions, Limits, OnError, Region};
