//! The commands that study whole sequences.

mod common;
mod compare;
mod motifs;
mod palindromes;
mod repeats;

use super::console::Console;
use crate::Result;

#[derive(clap::Subcommand)]
pub(super) enum Command {
    /// Tell whether two ED texts spell a common string
    Compare(compare::Args),
    /// Find the palindromes or hairpins of a GD string or a FASTA
    Palindromes(palindromes::Args),
    /// Find approximate tandem repeats in a FASTA
    Repeats(repeats::Args),
    /// Find the substrings of a FASTA that stay frequent whichever k letters change
    Motifs(motifs::Args),
}

impl Command {
    pub(super) fn run(self, console: Console) -> Result<()> {
        match self {
            Self::Compare(args) => compare::run(&args, console),
            Self::Palindromes(args) => palindromes::run(&args, console),
            Self::Repeats(args) => repeats::run(&args, console),
            Self::Motifs(args) => motifs::run(&args, console),
        }
    }
}
