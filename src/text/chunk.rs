//! Self-contained units of search.
//!
//! A chunk owns a range of places and holds all the text that their rows depend on. So its rows
//! are the same wherever the input was cut, and on whichever thread it is searched.

use std::{ops::Range, sync::Arc};

use super::{Cohort, EdChunk, Graph};

/// How much text a chunk needs around its own places.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Margins {
    /// Letters before a place, along every path.
    pub reach: usize,
    /// Backbone positions on either side, whose rows can make a row redundant.
    pub neighbours: u64,
    /// How far ahead a haplotype's neighbours are looked for, where its deletions bring them close.
    /// Without haplotypes it is `neighbours`.
    pub sight: u64,
}

#[derive(Debug)]
pub(crate) struct Chunk {
    pub contig: Arc<str>,
    /// With this chunk's rows, all with `end` up to here have been found.
    pub settled: u64,
    pub text: ChunkText,
    /// Some in a search of haplotypes.
    pub cohort: Option<Arc<Cohort>>,
}

#[derive(Debug)]
pub(crate) enum ChunkText {
    /// A reference with its alleles, and the end positions that the chunk owns.
    Variants {
        graph: Graph,
        places: Range<u64>,
    },
    Ed(EdChunk),
}

impl Chunk {
    /// About how many letters it takes to search.
    pub(crate) fn len(&self) -> usize {
        match &self.text {
            ChunkText::Variants { graph, places } => {
                (places.end - places.start) as usize + graph.bytes.len()
            }
            ChunkText::Ed(chunk) => chunk.text.len(),
        }
    }
}
