//! Searches one chunk after another.

use std::{cell::RefCell, ops::Range, sync::Arc};

use super::{
    exact::View,
    filter::{Candidates, Filter},
    haplotypes::Bearers,
    hit::Text,
    plan::Plan,
    verify::{Emit, Job, Verifier},
};
use crate::{
    Result,
    text::{Chunk, ChunkText, Detours, EdChunk, Graph, Margins, SegmentMap},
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
        match &chunk.text {
            ChunkText::Variants { graph, places } => {
                let text = Text { contig: &chunk.contig, graph, segments: None };
                self.search_graph(chunk, text, places.clone(), emit)
            }
            ChunkText::Ed(text) if text.own.is_empty() => Ok(()),
            ChunkText::Ed(text) => self.search_ed(chunk, text, emit),
        }
    }

    fn search_ed(&mut self, chunk: &Chunk, ed: &EdChunk, emit: Emit<'_>) -> Result<()> {
        let (mut graph, mut segments) = std::mem::take(&mut self.ed);
        let mut cursor = ed.start();
        // Sources are counted from the start of the text.
        let parts = if chunk.cohort.is_some() { None } else { self.filter.skim(&self.plan, ed) };
        for part in parts.unwrap_or_else(|| std::iter::once(0..ed.text.len()).collect()) {
            cursor = ed.advance(cursor, part.start);
            segments.fill(&mut graph, ed, cursor, part.end);
            let text = Text { contig: &chunk.contig, graph: &graph, segments: Some(&segments) };
            self.search_graph(chunk, text, segments.own_places(), emit)?;
        }
        self.ed = (graph, segments);
        Ok(())
    }

    fn search_graph(
        &mut self,
        chunk: &Chunk,
        text: Text<'_>,
        places: Range<u64>,
        emit: Emit<'_>,
    ) -> Result<()> {
        let horizon = self.horizon(text.graph, &places);
        let (plan, alleles) = (&*self.plan, text.graph.alleles_before(horizon));
        self.detours.fill(alleles);
        let view = View { graph: text.graph, alleles, detours: &self.detours };
        self.filter.find(plan, view, horizon, &mut self.candidates);
        let sources = match &chunk.text {
            ChunkText::Ed(ed) => &ed.sources[..],
            ChunkText::Variants { .. } => &[],
        };
        let cohort = chunk.cohort.as_deref().filter(|_| !self.candidates.is_empty());
        let bearers =
            cohort.map(|cohort| RefCell::new(Bearers::new(text, cohort, sources, plan.on_error)));
        let job = Job { plan, text, view, candidates: &self.candidates, bearers: bearers.as_ref() };
        self.verifier.verify(job, places, emit)
    }

    /// One past the last end position that can bear on the rows of `places`.
    fn horizon(&mut self, graph: &Graph, places: &Range<u64>) -> u64 {
        let Margins { neighbours, sight, .. } = self.plan.margins;
        let horizon = (places.end + sight).min(graph.end() + 1);
        if sight == neighbours || places.is_empty() {
            return horizon;
        }
        self.detours.fill(graph.alleles_before(horizon));
        let mut ahead = vec![places.clone()];
        self.detours.spread(&mut ahead, neighbours as usize + 1);
        ahead.last().map_or(horizon, |last| last.end.min(horizon))
    }
}
