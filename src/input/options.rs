//! How inputs are read.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

/// How the input is read. Start from the default and set fields.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct InputOptions {
    /// The FASTA file that VCF and BCF records refer to.
    pub reference: Option<PathBuf>,
    /// Pairs of a contig's name in the VCF and its name in the reference.
    pub contig_aliases: Vec<(String, String)>,
    /// Reports only the rows that end in this region.
    pub region: Option<Region>,
    /// What a faulty record does to the run.
    pub on_error: OnError,
    /// Keeps only the records whose FILTER is `PASS` or `.`.
    pub pass_only: bool,
    /// Keeps only the alleles with at least this frequency.
    pub min_frequency: Option<f64>,
    /// The INFO key that holds frequencies, instead of `AF` or else `AC`/`AN`.
    pub frequency_key: Option<String>,
    /// In a search of haplotypes, the only samples that count. Empty for all.
    pub samples: Vec<String>,
    /// In a search of haplotypes in ED text, SOPanG's `.edss` or `.edsz` file for it.
    pub sources: Option<PathBuf>,
    /// The sizes past which input is refused.
    pub limits: Limits,
}

/// What a faulty record does to the run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum OnError {
    /// End the run with an error
    #[default]
    Stop,
    /// Go on without the record, and count it
    Skip,
}

/// `CONTIG[:FROM-TO]`, 1-based and inclusive as in samtools.
///
/// It stays text until the contigs are known, since their names may hold `:` too.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Region(pub(crate) String);

impl Region {
    /// The region that `text` spells.
    pub fn new(text: impl Into<String>) -> Self {
        Self(text.into())
    }
}

/// The sizes past which input is refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Limits {
    /// Bytes in a VCF line, a BCF record, a FASTA header or a line of a pattern file.
    pub line_bytes: usize,
    /// Letters in the REF or in one ALT of a record.
    pub allele_letters: usize,
    /// Patterns in a query.
    pub patterns: usize,
    /// Letters in a pattern.
    pub pattern_letters: usize,
    /// Strings in one segment of ED text.
    pub segment_strings: usize,
    /// Samples in a VCF or BCF.
    pub samples: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            line_bytes: 256 << 20,
            allele_letters: 50_000_000,
            patterns: 1_000_000,
            pattern_letters: 1_000_000,
            segment_strings: 1_000_000,
            samples: 500_000,
        }
    }
}
