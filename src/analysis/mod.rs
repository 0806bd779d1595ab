//! Questions about whole sequences. The search does not depend on any of this.

mod codes;
pub(crate) mod compare;
pub(crate) mod motifs;
pub(crate) mod palindromes;
pub(crate) mod reading;
pub(crate) mod repeats;
#[cfg(test)]
mod samples;
mod text;
mod walk;
