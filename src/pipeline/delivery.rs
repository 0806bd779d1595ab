//! Carries chunks to the workers, and their rows to a sink.

use std::sync::Arc;

use super::workers::{Found, Workers};
use crate::{
    Report, Result, Row,
    input::Chunks,
    search::{OpenSegment, Plan},
    text::{Chunk, ChunkText, Graph},
};

/// Takes the results of a search. An error from it ends the search.
pub(crate) trait Sink {
    /// Takes the next rows. No batch is empty.
    fn rows(&mut self, rows: Vec<Row>) -> Result<()>;

    /// Every row of `contig` with an `end` up to this one has been given.
    fn progress(&mut self, _contig: &Arc<str>, _end: u64) -> Result<()> {
        Ok(())
    }
}

/// A sink for the callbacks of the public API.
pub(super) struct EachRow<F>(pub F);

impl<F: FnMut(Row)> Sink for EachRow<F> {
    fn rows(&mut self, rows: Vec<Row>) -> Result<()> {
        rows.into_iter().for_each(&mut self.0);
        Ok(())
    }
}

/// What the matching side keeps from call to call.
pub(super) struct Matching {
    workers: Workers,
    pub results: Results,
}

pub(super) struct Results {
    plan: Arc<Plan>,
    pub open_segment: OpenSegment,
    pub hits: u64,
    /// The memory of finished chunks.
    spare: Vec<Graph>,
    /// Set when the matcher or the sink fails, after which no row may follow.
    pub has_failed: bool,
}

impl Matching {
    pub(super) fn new(plan: Arc<Plan>, threads: usize) -> Self {
        let workers = Workers::new(plan.clone(), threads);
        Self {
            workers,
            results: Results {
                plan,
                open_segment: OpenSegment::default(),
                hits: 0,
                spare: Vec::new(),
                has_failed: false,
            },
        }
    }

    /// Waits until every chunk's rows have reached the sink.
    pub(super) fn drain(&mut self, sink: &mut dyn Sink) -> Result<()> {
        self.workers
            .drain(&mut |found| self.results.take(found, sink))
            .inspect_err(|_| self.results.has_failed = true)
    }
}

impl Results {
    fn take(&mut self, found: Found, sink: &mut dyn Sink) -> Result<()> {
        let chunk = match found {
            Found::Rows(ends) if self.plan.report == Report::Segments => {
                let rows = self.open_segment.add(&self.plan, ends);
                return self.give(rows, sink);
            }
            Found::Rows(rows) => return self.give(rows, sink),
            Found::Done(chunk) => chunk,
        };
        let rows = self.open_segment.close_before(&self.plan, chunk.settled);
        self.give(rows, sink)?;
        let mut graph = match chunk.text {
            ChunkText::Variants { graph, .. } => graph,
            ChunkText::Ed(text) => {
                let mut graph = Graph::default();
                graph.bytes = text.text;
                graph
            }
        };
        graph.clear();
        self.spare.push(graph);
        sink.progress(&chunk.contig, chunk.settled)
    }

    fn give(&mut self, rows: Vec<Row>, sink: &mut dyn Sink) -> Result<()> {
        self.hits += rows.len() as u64;
        if rows.is_empty() { Ok(()) } else { sink.rows(rows) }
    }
}

/// The matching side with the sink of one call.
pub(super) struct Delivery<'a> {
    pub matching: &'a mut Matching,
    pub sink: &'a mut dyn Sink,
}

impl Chunks for Delivery<'_> {
    fn take(&mut self, chunk: Chunk) -> Result<()> {
        let Matching { workers, results } = self.matching;
        workers
            .search(chunk, &mut |found| results.take(found, self.sink))
            .inspect_err(|_| results.has_failed = true)
    }

    fn spare(&mut self) -> Graph {
        self.matching.results.spare.pop().unwrap_or_default()
    }
}
