//! Finds the places where an occurrence may end. It may pass too much, but never too little.
//!
//! Each pattern has *keys*: parts of at most 64 letters, of which every occurrence holds one with
//! few errors. The graph is flattened into a plain string of base sets. Vector lanes or a seed
//! table look there for pieces of the keys, and a scalar pass confirms the whole key.

mod candidates;
mod flat;
mod grams;
mod key;
mod lanes;
mod planner;
mod seeds;
mod skim;
mod stripes;
mod sweep;

use std::ops::Range;

pub(super) use candidates::Candidates;
use flat::Flat;
use key::Key;
pub(super) use planner::FilterPlan;
use stripes::Stripes;

use super::{exact::View, plan::Plan};
use crate::text::{Cover, EdChunk, merge_ranges};

/// Working memory.
#[derive(Debug, Default)]
pub(super) struct Filter {
    flat: Flat,
    stripes: Stripes,
    /// Letters of the flat text on which the key at hand may end.
    suspects: Vec<Range<usize>>,
    seed_hits: seeds::Hits,
    places: Vec<Range<u64>>,
    cover: Cover,
}

impl Filter {
    /// The parts of a chunk of ED text that hold all its rows, each with its context. None for all.
    pub(super) fn skim(&mut self, plan: &Plan, chunk: &EdChunk) -> Option<Vec<Range<usize>>> {
        let probes = plan.filter.as_ref()?.skim.as_deref()?;
        skim::parts(plan, probes, chunk, &mut self.flat.sets, &mut self.stripes)
    }

    /// Sets `candidates` to a superset of the end positions of occurrences before `horizon`.
    pub(super) fn find(
        &mut self,
        plan: &Plan,
        view: View<'_>,
        horizon: u64,
        candidates: &mut Candidates,
    ) {
        candidates.clear();
        let Some(filter) = plan.filter.as_ref().filter(|filter| !filter.keys.is_empty()) else {
            return candidates.for_all.push(0..horizon);
        };
        self.flat.fill(plan, view, horizon, filter.span, &mut candidates.for_all);
        view.detours.spread(&mut candidates.for_all, filter.span + filter.longest_tail);
        if let Some(sweep) = filter.sweep.as_ref().filter(|_| !candidates.for_all.is_empty())
            && let Some(ends) =
                sweep.ends(plan.cpu, plan.costs, view, &candidates.for_all, &mut self.cover)
        {
            candidates.for_all.clear();
            for ends in ends.chunk_by(|a, b| a.0 == b.0) {
                self.places.clear();
                self.places.extend(ends.iter().map(|&(_, place)| place..place + 1));
                merge_ranges(&mut self.places);
                candidates.add(ends[0].0, &self.places);
            }
        }
        if let Some(warm_up) = filter.lane_span {
            self.stripes.fill(plan.cpu, &mut self.flat.sets, warm_up);
        }
        if let Some(table) = &filter.seeds {
            table.scan(plan.cpu, plan.costs, &filter.keys, &self.flat.sets, &mut self.seed_hits);
        }

        let mut visit = |this: &mut Self, number: usize| {
            let key = &filter.keys[number];
            this.confirm(plan, view, number, key);
            candidates.add(key.pattern, &this.places);
        };
        for &number in &filter.lane_keys {
            visit(self, number);
        }
        for number in self.seed_hits.keys(filter.seed_keys.as_slice()) {
            visit(self, number);
        }
        for &pattern in &filter.unfiltered {
            candidates.add(pattern, std::slice::from_ref(&(0..horizon)));
        }
        candidates.settle();
    }

    /// Sets `places` to where the key's pattern may end, going by this key.
    fn confirm(&mut self, plan: &Plan, view: View<'_>, number: usize, key: &Key) {
        self.suspects.clear();
        self.places.clear();
        let slack = key.slack(plan.costs);
        for probe in &key.probes {
            let first = self.suspects.len();
            lanes::scan(plan.cpu, plan.costs.gaps, probe, &self.stripes, &mut self.suspects);
            for suspect in self.suspects[first..].iter_mut().filter(|_| probe.after > 0) {
                *suspect = (suspect.start + probe.after).saturating_sub(slack)
                    ..suspect.end + probe.after + slack;
            }
        }
        if key.probes.is_empty() {
            self.seed_hits.add_suspects(number, key.len, slack, &mut self.suspects);
        }
        let (flat, places) = (&self.flat, &mut self.places);
        // The scalar pass starts a key's length early, so suspects that close share one.
        for suspect in &mut self.suspects {
            suspect.start = suspect.start.saturating_sub(key.len + slack);
        }
        merge_ranges(&mut self.suspects);
        for suspect in &self.suspects {
            let sets =
                flat.sets.get(suspect.start..suspect.end.min(flat.sets.len())).unwrap_or_default();
            key.each_end(plan.costs.gaps, sets, |index| {
                let Some(place) = flat.place(view.graph, suspect.start + index) else { return };
                match places.last_mut() {
                    Some(last) if (last.start..=last.end).contains(&place) => {
                        last.end = last.end.max(place + 1)
                    }
                    _ => places.push(place..place + 1),
                }
            });
        }
        view.detours.spread(places, key.tail);
    }
}
