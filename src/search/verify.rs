//! Turns the filter's candidates into rows.

use std::{cell::RefCell, ops::Range};

use super::{
    Carriers, Report, Row,
    exact::{Core, End, View},
    filter::Candidates,
    haplotypes::{Bearers, Resolver},
    hit::{Hit, Text},
    plan::Plan,
    shape::Shapes,
    sites::Sites,
    trace::Trace,
};
use crate::{
    Result,
    text::{Cover, Detours, merge_ranges},
};

/// A range of places with more candidates than this is halved, to bound the hits held at once.
const MOST_CANDIDATES: u64 = if cfg!(test) { 1 << 7 } else { 1 << 14 };

/// A batch of rows is passed on when it has about this many bytes.
const BATCH_BYTES: usize = 128 << 10;

/// Takes rows in batches.
pub(crate) type Emit<'a> = &'a mut dyn FnMut(Vec<Row>) -> Result<()>;

/// What is to be verified.
#[derive(Clone, Copy)]
pub(super) struct Job<'a, 'b> {
    pub plan: &'a Plan,
    pub text: Text<'a>,
    pub view: View<'a>,
    pub candidates: &'a Candidates,
    /// Some in a search of haplotypes.
    pub bearers: Option<&'a RefCell<Bearers<'b>>>,
}

impl Job<'_, '_> {
    /// The end positions whose rows can be, or can bear on, the rows of `places`.
    fn window(&self, places: &Range<u64>) -> Range<u64> {
        let whole = |places| match self.text.segments {
            Some(segments) => segments.whole_braces(places),
            None => places,
        };
        let (own, margins) = (whole(places.clone()), self.plan.margins);
        whole(own.start.saturating_sub(margins.neighbours)..own.end + margins.sight)
    }
}

#[derive(Debug, Default)]
pub(super) struct Verifier {
    core: Core,
    cover: Cover,
    trace: Trace,
    targets: Vec<Range<u64>>,
    ends: Vec<End>,
    kept: Vec<bool>,
    hits: Vec<Hit>,
    carriers: Vec<Carriers>,
}

impl Verifier {
    /// Emits the rows of `places`, in order.
    pub(super) fn verify(
        &mut self,
        job: Job<'_, '_>,
        places: Range<u64>,
        emit: Emit<'_>,
    ) -> Result<()> {
        let window = job.window(&places);
        let weight = job.candidates.weight(&window, job.plan.patterns.len());
        if weight == 0 {
            return Ok(());
        }
        // Each half reads its margins again, so very short ranges stay whole.
        let length = places.end - places.start;
        let margins =
            job.plan.margins.reach as u64 + (window.end - window.start).saturating_sub(length);
        let middle = places.start.midpoint(places.end);
        if weight > MOST_CANDIDATES
            && length > 8 * margins
            && length > 8 * self.context(job, middle)
        {
            self.verify(job, places.start..middle, emit)?;
            return self.verify(job, middle..places.end, emit);
        }

        self.core.forget_paths();
        self.hits.clear();
        self.carriers.clear();
        for pattern in job.candidates.patterns(job.plan.patterns.len()) {
            job.candidates.targets(pattern, &window, &mut self.targets);
            if !self.targets.is_empty() {
                self.add_hits(job, pattern, &places)?;
            }
        }
        self.hits.sort_by_key(Hit::order);
        self.emit_hits(job, emit)
    }

    /// The positions that the rows at `place` depend on. Deletions can make those many.
    fn context(&mut self, job: Job<'_, '_>, place: u64) -> u64 {
        let targets = place..place + 1;
        self.cover.fill(
            job.view.graph,
            job.view.alleles,
            std::slice::from_ref(&targets),
            job.plan.margins.reach,
        );
        self.cover.spans.iter().map(|span| span.end - span.start).sum()
    }

    fn add_hits(&mut self, job: Job<'_, '_>, index: usize, places: &Range<u64>) -> Result<()> {
        let (plan, pattern) = (job.plan, &job.plan.patterns[index]);
        self.ends.clear();
        self.core.find(plan, job.view, pattern, &self.targets, &mut self.ends)?;
        let first = self.hits.len();
        if let Some(bearers) = job.bearers {
            let (bearers, links, trace) =
                (&mut *bearers.borrow_mut(), &mut self.core.links, &mut self.trace);
            let resolver = Resolver { plan, text: job.text, pattern: index, bearers, links, trace };
            for (mut hit, carriers) in resolver.hits(&self.ends, places)? {
                hit.carriers = Some(self.carriers.len() as u32);
                self.hits.push(hit);
                self.carriers.push(carriers);
            }
        } else {
            self.add_ends(job, index, places);
        }
        if job.text.segments.is_none() {
            self.add_ref_distances(job, index, first)?;
        }
        Ok(())
    }

    /// Makes hits of the `ends` that get a row.
    fn add_ends(&mut self, job: Job<'_, '_>, index: usize, places: &Range<u64>) {
        let (plan, graph, first) = (job.plan, job.text.graph, self.hits.len());
        self.hits.extend(self.ends.iter().map(|&end| Hit::new(job.text, index, end)));
        let hits = &self.hits[first..];
        self.kept.clear();
        self.kept.extend(hits.iter().map(|hit| hit.is_own && places.contains(&hit.place)));
        if plan.report == Report::Sites {
            let shapes = Shapes::new(
                plan,
                graph,
                &self.core.links,
                &plan.patterns[index],
                hits,
                &mut self.trace,
            );
            Sites { plan, graph, hits, shapes }.choose(&mut self.kept);
        }
        let mut kept = self.kept.iter();
        self.hits.extract_if(first.., |_| kept.next() != Some(&true)).for_each(drop);
    }

    /// Searches the bare backbone where the hits from `first` on took alleles.
    fn add_ref_distances(&mut self, job: Job<'_, '_>, index: usize, first: usize) -> Result<()> {
        let unknown = |hit: &Hit| hit.ref_distance.is_none();
        self.targets.clear();
        self.targets.extend(
            self.hits[first..]
                .iter()
                .filter(|hit| unknown(hit))
                .map(|hit| hit.place..hit.place + 1),
        );
        if self.targets.is_empty() {
            return Ok(());
        }
        merge_ranges(&mut self.targets);
        let bare = View { alleles: &[], detours: &Detours::default(), ..job.view };
        self.ends.clear();
        self.core.find(job.plan, bare, &job.plan.patterns[index], &self.targets, &mut self.ends)?;
        for hit in self.hits[first..].iter_mut().filter(|hit| unknown(hit)) {
            let found = self.ends.binary_search_by_key(&hit.place, |end| end.letter.index + 1);
            hit.ref_distance = found.ok().map(|found| self.ends[found].distance);
        }
        Ok(())
    }

    fn emit_hits(&mut self, job: Job<'_, '_>, emit: Emit<'_>) -> Result<()> {
        let mut hits = self.hits.iter();
        while hits.len() > 0 {
            let (mut rows, mut bytes) =
                (Vec::with_capacity(hits.len().min(BATCH_BYTES / size_of::<Row>())), 0);
            while bytes < BATCH_BYTES
                && let Some(hit) = hits.next()
            {
                let mut row = hit.to_row(job.plan, job.text, &self.core.links, &mut self.trace);
                row.carriers =
                    hit.carriers.map(|at| std::mem::take(&mut self.carriers[at as usize]));
                bytes += size_of::<Row>()
                    + row.matched.len()
                    + row
                        .carriers
                        .as_ref()
                        .map_or(0, |carriers| size_of_val(&carriers.samples[..]))
                    + row.alleles.iter().map(|allele| allele.name.len()).sum::<usize>();
                rows.push(row);
            }
            emit(rows)?;
        }
        Ok(())
    }
}
