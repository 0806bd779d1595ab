//! Letters, alleles and the graph that they form.

mod alphabet;
mod chunk;
mod cohort;
mod ed;
mod genotypes;
mod graph;
mod names;
mod reach;
mod record;

pub use alphabet::Alphabet;
pub(crate) use alphabet::{base_set, complement, reverse_complement};
pub(crate) use chunk::{Chunk, ChunkText, Margins};
pub(crate) use cohort::{Cohort, Samples, SegmentSources};
#[cfg(test)]
pub(crate) use ed::HUGE_SEGMENT;
pub(crate) use ed::{
    EdChunk, SegmentMap, context_start, letters_back, outside_braces, positions_back,
    segments_begun,
};
pub(crate) use genotypes::{Call, Genotypes, without_number};
pub(crate) use graph::{Allele, Graph, WALL};
pub(crate) use names::{excerpt, printable};
pub(crate) use reach::{Cover, Detours, clip, intersection, merge_ranges};
pub(crate) use record::{Record, is_symbolic_deletion, number};
