//! Searches one chunk after another.

use std::{ops::Range, sync::Arc};

use super::{
    exact::View,
    filter::{Candidates, Filter},
    hit::Text,
    plan::Plan,
    verify::{Emit, Job, Verifier},
};
use crate::{
    Result,
    text::{Chunk, ChunkText, Detours, EdChunk, Graph, SegmentMap},
};

/// One thread's working memory. It carries nothing from a chunk to the next.
pub(crate) struct Matcher {
    plan: Arc<Plan>,
    filter: Filter,
    detours: Detours,
    candidates: Candidates,
    verifier: Verifier,
    ed: (Graph, SegmentMap),
}

impl Matcher {
    pub(crate) fn new(plan: Arc<Plan>) -> Self {
        Self {
            plan,
            filter: Filter::default(),
            detours: Detours::default(),
            candidates: Candidates::default(),
            verifier: Verifier::default(),
            ed: Default::default(),
        }
    }

    /// Emits the chunk's rows, in order.
    pub(crate) fn search(&mut self, chunk: &Chunk, emit: Emit<'_>) -> Result<()> {
        let contig = &chunk.contig;
        match &chunk.text {
            ChunkText::Variants { graph, places } => {
                self.search_graph(Text { contig, graph, segments: None }, places.clone(), emit)
            }
            ChunkText::Ed(text) if text.own.is_empty() => Ok(()),
            ChunkText::Ed(text) => self.search_ed(contig, text, emit),
        }
    }

    fn search_ed(&mut self, contig: &Arc<str>, chunk: &EdChunk, emit: Emit<'_>) -> Result<()> {
        let (mut graph, mut segments) = std::mem::take(&mut self.ed);
        let mut cursor = chunk.start();
        for part in self.filter.skim(&self.plan, chunk) {
            cursor = chunk.advance(cursor, part.start);
            segments.fill(&mut graph, chunk, cursor, part.end);
            self.search_graph(
                Text { contig, graph: &graph, segments: Some(&segments) },
                segments.own_places(),
                emit,
            )?;
        }
        self.ed = (graph, segments);
        Ok(())
    }

    fn search_graph(&mut self, text: Text<'_>, places: Range<u64>, emit: Emit<'_>) -> Result<()> {
        let plan = &*self.plan;
        let horizon = (places.end + plan.margins.neighbours).min(text.graph.end() + 1);
        let alleles = text.graph.alleles_before(horizon);
        self.detours.fill(alleles);
        let view = View { graph: text.graph, alleles, detours: &self.detours };
        self.filter.find(plan, view, horizon, &mut self.candidates);
        self.verifier.verify(Job { plan, text, view, candidates: &self.candidates }, places, emit)
    }
}
