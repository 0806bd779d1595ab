//! What to look for.

use serde::{Deserialize, Serialize};

use crate::{
    Alphabet, Error, Result,
    text::{base_set, excerpt},
};

/// A named sequence to look for.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Pattern {
    /// What rows call it.
    pub name: String,
    /// Its letters.
    pub sequence: Vec<u8>,
}

impl Pattern {
    /// A pattern called `name`. Its letters are checked when a search starts.
    pub fn new(name: impl Into<String>, sequence: impl Into<Vec<u8>>) -> Self {
        Self { name: name.into(), sequence: sequence.into() }
    }

    /// Its letters in their one spelling, if they are all in the alphabet and more than `k`.
    pub(crate) fn checked_letters(&self, alphabet: Alphabet, k: usize) -> Result<Vec<u8>> {
        let name = excerpt(self.name.as_bytes());
        let letters = pattern_letters(&self.sequence, alphabet).map_err(|byte| {
            let byte = byte.escape_ascii();
            Error::input(format!("pattern {name} has '{byte}', which is no IUPAC code"))
                .cure("use --alphabet text for sequences other than DNA")
        })?;
        match letters.len() {
            0 => Err(Error::input(format!("pattern '{name}' is empty")).cure("give it a sequence")),
            m if m <= k => Err(Error::input(format!(
                "k = {k} is not below the length {m} of pattern {name}, so it would match everywhere"
            ))
            .cure(format!("use -k {} or less", m - 1))),
            _ => Ok(letters),
        }
    }
}

/// Pattern letters in their one spelling, or the first byte that is no letter.
pub(crate) fn pattern_letters(sequence: &[u8], alphabet: Alphabet) -> Result<Vec<u8>, u8> {
    let spell = |&byte: &u8| match (alphabet, byte) {
        (Alphabet::Dna, b'I' | b'i') => Ok(b'N'),
        (Alphabet::Dna, _) if base_set(byte) == 0 => Err(byte),
        _ => Ok(alphabet.canonical(byte)),
    };
    sequence.iter().map(spell).collect()
}

/// How errors are counted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Metric {
    /// Mismatches, insertions and deletions
    #[default]
    Edit,
    /// Mismatches only
    Hamming,
}

/// Which strands are searched.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Strands {
    /// The pattern and its reverse complement
    #[default]
    Both,
    /// The pattern as given
    Forward,
    /// Its reverse complement
    Reverse,
}

/// What gets a row.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Report {
    /// Each place, as a person counts them
    #[default]
    Sites,
    /// Each letter on which an occurrence ends
    Ends,
    /// Each segment of ED text in which an occurrence ends
    Segments,
}

/// The instructions that scan the text. The choice never changes the rows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Kernel {
    /// The fastest that this CPU has
    #[default]
    Auto,
    /// 512-bit vectors (x86-64 with AVX-512 F and BW)
    Avx512,
    /// 256-bit vectors (x86-64)
    Avx2,
    /// Any CPU
    Portable,
    /// No scan: the exact core reads every letter
    Core,
}

/// What to look for. Start from [`Query::new`] and set fields.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Query {
    /// The patterns, in the order that rows with the same end keep.
    pub patterns: Vec<Pattern>,
    /// The most errors in an occurrence; less than the length of every pattern.
    pub k: usize,
    /// How errors are counted.
    pub metric: Metric,
    /// Which strands are searched. The `text` alphabet has only the forward one.
    pub strands: Strands,
    /// How letters are compared.
    pub alphabet: Alphabet,
    /// What gets a row.
    pub report: Report,
    /// IUPAC codes that must follow each pattern with no error.
    pub pam: Option<String>,
    /// IUPAC codes that must precede each pattern with no error.
    pub pam5: Option<String>,
    /// Whether any rotation of a pattern matches.
    pub circular: bool,
    /// Searches only the sequences that the samples' genotypes spell, and sets
    /// [`Row::carriers`](crate::Row::carriers).
    pub haplotypes: bool,
    /// Like `haplotypes`, and also names the carriers.
    pub list_carriers: bool,
}

impl Query {
    /// An exact search for `patterns` on both strands of DNA.
    pub fn new(patterns: impl IntoIterator<Item = Pattern>) -> Self {
        Self { patterns: patterns.into_iter().collect(), ..Self::default() }
    }

    pub(crate) fn counts_carriers(&self) -> bool {
        self.haplotypes || self.list_carriers
    }
}
