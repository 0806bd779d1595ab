//! Letters, alleles and the graph that they form.

mod alphabet;
mod names;

pub use alphabet::Alphabet;
pub(crate) use alphabet::{base_set, complement, reverse_complement};
pub(crate) use names::{excerpt, printable};
