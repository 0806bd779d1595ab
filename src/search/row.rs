//! What a search finds.

use std::{ops::Range, sync::Arc};

/// The strand on which a pattern occurs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Strand {
    /// `+`: the pattern as given.
    #[default]
    Forward,
    /// `-`: its reverse complement.
    Reverse,
}

impl Strand {
    /// `+` or `-`.
    pub fn symbol(self) -> char {
        match self {
            Self::Forward => '+',
            Self::Reverse => '-',
        }
    }
}

/// One occurrence. The fields are the columns of `edstream search`.
///
/// Under [`Report::Segments`](crate::Report::Segments), `start` is the segment, and only `contig`,
/// `end`, the pattern, `distance`, `strand` and `carriers` are set besides.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Row {
    /// The contig, as the reference spells it.
    pub contig: Arc<str>,
    /// The first position (for ED text, segment) that the occurrence touches, from 0.
    pub start: u64,
    /// One past the last.
    pub end: u64,
    /// The pattern's name.
    pub pattern: Arc<str>,
    /// The pattern's place in [`Query::patterns`](crate::Query::patterns).
    pub pattern_index: usize,
    /// The number of errors.
    pub distance: u32,
    /// The strand.
    pub strand: Strand,
    /// The least distance on the bare reference at `end`, if it is at most k.
    pub ref_distance: Option<u32>,
    /// The occurrence, read in the pattern's direction.
    pub matched: Vec<u8>,
    /// Its alignment to the pattern, in runs of `=`, `X`, `I` (pattern only) and `D` (text only).
    pub cigar: String,
    /// The alleles on its path, in text order.
    pub alleles: Vec<RowAllele>,
    /// The letters before the occurrence, when `start..end` is spelled with `alleles`.
    pub offset: u64,
    /// In a circular search, how many letters moved from the pattern's start to its end.
    pub rotation: Option<usize>,
    /// In a search of haplotypes, those that have this occurrence.
    pub carriers: Option<Carriers>,
}

/// The haplotypes that have an occurrence.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Carriers {
    /// How many there are.
    pub count: u64,
    /// How many were searched.
    pub total: u64,
    /// With [`Query::list_carriers`](crate::Query::list_carriers), each as `NAME:1` or `NAME:2`,
    /// or as `NAME:?` where that depends on the phasing. A source of ED text is its bare number.
    pub samples: Vec<String>,
}

impl Carriers {
    /// Their share of all the haplotypes.
    pub fn frequency(&self) -> f64 {
        self.count as f64 / self.total.max(1) as f64
    }
}

/// An allele on the path of an occurrence.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct RowAllele {
    /// `POS:REF>ALT`, `POS:REF><DEL>:END`, or for ED text `segment:string`.
    pub name: String,
    /// The record's ID.
    pub id: Option<String>,
    /// The allele's frequency, from the record's INFO.
    pub frequency: Option<f64>,
    /// The letters of [`Row::matched`] that it supplies; empty where it only deletes.
    pub letters: Range<usize>,
}
