//! Cuts a contig into chunks as it arrives.

use std::{ops::Range, sync::Arc};

use super::{Summary, region::warn_if_past_the_end};
use crate::{
    Result,
    text::{Allele, Chunk, ChunkText, Cohort, Cover, Graph, Margins, intersection},
};

/// A chunk has about this many letters, so that its working set stays in the L2 cache.
pub(crate) const CHUNK_LETTERS: usize = if cfg!(test) { 3000 } else { 128 << 10 };
/// Or about this many bytes of records.
const CHUNK_BYTES: usize = 16 * CHUNK_LETTERS;

/// Takes chunks.
pub(crate) trait Chunks {
    fn take(&mut self, chunk: Chunk) -> Result<()>;
    /// An empty graph, with the memory of a finished chunk if there is one.
    fn spare(&mut self) -> Graph;
}

/// Where a reader puts its work.
pub(crate) struct Output<'a> {
    pub chunks: &'a mut dyn Chunks,
    pub summary: &'a mut Summary,
}

/// The part of a contig that is not yet searched, and what its rows depend on.
///
/// A *horizon* is an end position before which everything has arrived.
#[derive(Debug)]
pub(super) struct Window {
    pub contig: Arc<str>,
    pub graph: Graph,
    /// The places before this have gone out.
    pub cut_at: u64,
    /// The places whose rows are asked for.
    pub wanted: Range<u64>,
    /// The horizon, and the length of the graph's bytes, at which a chunk is full.
    pub full_at: (u64, usize),
    /// Some in a search of haplotypes.
    pub cohort: Option<Arc<Cohort>>,
    margins: Margins,
    cover: Cover,
}

impl Window {
    pub(super) fn new(
        contig: Arc<str>,
        wanted: Range<u64>,
        margins: Margins,
        graph: Graph,
    ) -> Self {
        let mut window = Self {
            contig,
            graph,
            cut_at: 0,
            wanted,
            full_at: (0, 0),
            cohort: None,
            margins,
            cover: Cover::default(),
        };
        window.set_next_cut();
        window
    }

    /// A chunk outweighs what is carried into it, so that carrying stays linear.
    fn set_next_cut(&mut self) {
        let bytes = self.graph.bytes.len();
        let letters =
            CHUNK_LETTERS.max(self.graph.backbone.len()).max(8 * self.margins.reach).max(bytes);
        self.full_at =
            (self.cut_at + self.margins.sight + letters as u64, bytes + CHUNK_BYTES.max(bytes));
    }

    pub(super) fn cut_if_full(&mut self, horizon: u64, out: &mut Output<'_>) -> Result<()> {
        if horizon >= self.full_at.0 || self.graph.bytes.len() >= self.full_at.1 {
            self.cut(horizon, out)
        } else {
            Ok(())
        }
    }

    /// Sends out every place that `horizon` settles.
    pub(super) fn cut(&mut self, horizon: u64, out: &mut Output<'_>) -> Result<()> {
        let cut_at = self.first_unsettled(horizon.min(self.graph.end() + 1));
        if cut_at <= self.cut_at {
            return Ok(());
        }
        self.graph.sort();
        let mut rest = out.chunks.spare();
        self.copy_from(cut_at.saturating_sub(self.margins.neighbours), &mut rest);
        let graph = std::mem::replace(&mut self.graph, rest);
        let places = std::mem::replace(&mut self.cut_at, cut_at)..cut_at;
        self.set_next_cut();
        self.send(graph, places, out)
    }

    /// The first place whose neighbours may lie at `horizon` or beyond.
    fn first_unsettled(&mut self, horizon: u64) -> u64 {
        let Margins { neighbours, sight, .. } = self.margins;
        let near = horizon.saturating_sub(neighbours);
        if sight == neighbours || near <= self.cut_at {
            return near;
        }
        self.graph.sort();
        self.cover_from(horizon, neighbours as usize + 1);
        let far = horizon.saturating_sub(sight);
        let first = self.cover.spans.iter().find(|span| span.end >= far);
        first.map_or(near, |span| (span.start + u64::from(span.start > 0)).clamp(far, near))
    }

    /// Covers the paths of up to `reach` letters that end at `first` or later.
    fn cover_from(&mut self, first: u64, reach: usize) {
        let graph = &self.graph;
        let last = graph.alleles.last().map_or(0, |allele| allele.end).max(graph.end()).max(first);
        self.cover.fill(graph, &graph.alleles, std::slice::from_ref(&(first..last + 1)), reach);
    }

    /// Sends out the rest: the graph ends where the contig does.
    pub(super) fn finish(mut self, out: &mut Output<'_>) -> Result<()> {
        let mut graph = std::mem::take(&mut self.graph);
        graph.sort();
        warn_if_past_the_end(&self.wanted, &self.contig, graph.end(), "bases");
        let places = self.cut_at..graph.end() + 1;
        self.send(graph, places, out)
    }

    /// Whether text at `horizon` and beyond can no longer bear on a wanted row.
    pub(super) fn is_past_wanted(&self, horizon: u64) -> bool {
        self.wanted.is_empty() || horizon >= self.wanted.end + self.margins.sight
    }

    fn send(&self, graph: Graph, places: Range<u64>, out: &mut Output<'_>) -> Result<()> {
        let places = intersection(&places, &self.wanted);
        if places.is_empty() {
            return Ok(());
        }
        out.summary.bases += places.end - places.start.max(1);
        let settled = places.end - 1;
        out.chunks.take(Chunk {
            contig: self.contig.clone(),
            settled,
            text: ChunkText::Variants { graph, places },
            cohort: self.cohort.clone(),
        })
    }

    /// Copies all that the ends from `first` on depend on.
    fn copy_from(&mut self, first: u64, copy: &mut Graph) {
        self.cover_from(first, self.margins.reach);
        let graph = &self.graph;
        for span in &self.cover.spans {
            if span.start > copy.end() {
                copy.begin_piece(span.start);
            }
            copy.backbone.extend_from_slice(graph.letters(span.clone()));
        }

        let kept = self.cover.alleles.iter().rev().map(|&(index, _)| graph.alleles[index as usize]);
        copy.alleles.extend(kept);
        if self.cohort.is_some() {
            copy.rivals = rivals(graph, &self.cover);
        }
        let records = copy.records_in_use();
        let moved: Vec<u32> =
            records.iter().map(|&record| copy.add_record(graph.record(record))).collect();
        for allele in copy.alleles.iter_mut().chain(&mut copy.rivals) {
            let record = moved[records.partition_point(|&record| record < allele.record)];
            *allele =
                Allele { record, letters: allele.letters - allele.record + record, ..*allele };
        }
    }
}

/// The alleles outside `cover` that may overlap one of a later record in it, or another of these.
fn rivals(graph: &Graph, cover: &Cover) -> Vec<Allele> {
    let mut all: Vec<_> =
        graph.alleles.iter().chain(&graph.rivals).map(|&allele| (allele, false)).collect();
    cover.alleles.iter().for_each(|&(index, _)| all[index as usize].1 = true);
    all.sort_by_key(|(allele, _)| allele.record);
    let (mut rivals, mut floor) = (Vec::new(), u64::MAX);
    for record in all.chunk_by(|(a, _), (b, _)| a.record == b.record).rev() {
        let later_floor = floor;
        for &(allele, is_covered) in record {
            if is_covered || allele.extent().end > later_floor {
                floor = floor.min(allele.extent().start);
                rivals.extend((!is_covered).then_some(allele));
            }
        }
    }
    rivals
}
