//! Text in, rows out. Nothing here does I/O.

mod query;
mod row;

pub use query::{Kernel, Metric, Pattern, Query, Report, Strands};
pub use row::{Row, RowAllele, Strand};
