//! Joins readers, matchers and sinks.

mod delivery;
pub(crate) mod follow;
mod searcher;
pub(crate) mod source;
mod stream;
mod workers;

pub(crate) use delivery::Sink;
#[cfg(feature = "daemon")]
pub(crate) use searcher::Checkpoint;
pub use searcher::{RunOptions, Searcher};

#[cfg(test)]
mod tests;
