//! What a run has read and found.

use serde::{Deserialize, Serialize};

/// What a run has read and found so far.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Summary {
    /// Letters of the reference or FASTA that were searched, or letters of ED text read.
    pub bases: u64,
    /// VCF records, or pairs of braces.
    pub records: u64,
    /// Rows.
    pub hits: u64,
    /// Symbolic alleles and breakends, which have no sequence to search.
    pub skipped_alleles: u64,
    /// Faulty records that [`OnError::Skip`](crate::OnError::Skip) passed over.
    pub skipped_records: u64,
    /// Alleles left out for their FILTER or frequency.
    pub filtered_alleles: u64,
}
