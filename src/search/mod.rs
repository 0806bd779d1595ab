//! Text in, rows out. Nothing here does I/O.

mod align;
mod exact;
mod filter;
mod haplotypes;
mod hit;
mod matcher;
mod plan;
mod query;
mod row;
mod segments;
mod shape;
mod sites;
mod trace;
mod verify;

pub(crate) use matcher::Matcher;
pub(crate) use plan::Plan;
pub use query::{Kernel, Metric, Pattern, Query, Report, Strands};
pub use row::{Carriers, Row, RowAllele, Strand};
pub(crate) use segments::OpenSegment;
