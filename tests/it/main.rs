//! The integration tests. They share one binary, to save link time.

mod analysis;
mod command_line;
mod docs;
mod edges;
mod formats;
mod guides;
mod haplotypes;
mod inputs;
mod library;
mod real_data;
mod region;
mod streaming;
mod support;
mod thesis;
