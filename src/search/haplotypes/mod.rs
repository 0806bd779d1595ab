//! Searches the sequences that haplotypes spell.
//!
//! Those are paths of the graph, so their occurrences end only where the graph's do. From each
//! such letter the haplotypes are walked back, and genotypes are decoded only on the way.

mod bearers;
mod calls;
mod column;
mod crowd;
mod phasings;
mod sites;
mod tally;
mod walk;

use std::{collections::HashMap, ops::Range};

pub(super) use bearers::Bearers;
use fixedbitset::FixedBitSet;
use walk::{Group, Outcome, Walk};

use super::{
    Carriers, Report,
    exact::{End, Letter, Link},
    hit::{Hit, Text},
    plan::Plan,
    shape::Shapes,
    trace::Trace,
};
use crate::{Result, text::excerpt};

/// Turns one pattern's ends in the graph into the hits of haplotypes.
pub(super) struct Resolver<'a, 'b> {
    pub plan: &'a Plan,
    pub text: Text<'a>,
    /// Its index in [`Plan::patterns`].
    pub pattern: usize,
    pub bearers: &'a mut Bearers<'b>,
    pub links: &'a mut Vec<Link>,
    pub trace: &'a mut Trace,
}

impl Resolver<'_, '_> {
    /// One hit in `places` for each different occurrence that someone carries.
    pub(super) fn hits(
        mut self,
        ends: &[End],
        places: &Range<u64>,
    ) -> Result<Vec<(Hit, Carriers)>> {
        let (plan, graph) = (self.plan, self.text.graph);
        let mut outcomes = self.walk_back(ends)?;
        let mut hits = Vec::new();
        for (end, outcome) in ends.iter().zip(&outcomes) {
            hits.extend(outcome.groups.iter().map(|group| self.hit(end.letter, group)));
        }
        if plan.report == Report::Sites && plan.costs.gaps {
            let pattern = &plan.patterns[self.pattern];
            let shapes = Shapes::new(plan, graph, self.links, pattern, &hits, self.trace);
            sites::choose(plan, graph, self.bearers, (&hits, &shapes), &mut outcomes)?;
        }
        let (mut found, mut rest) = (Vec::new(), &hits[..]);
        for outcome in outcomes {
            let hits = rest.split_off(..outcome.groups.len()).unwrap_or_default();
            if hits.first().is_some_and(|hit| hit.is_own && places.contains(&hit.place)) {
                if !outcome.crowded.is_clear() {
                    plan.crowd_warning.call_once(|| tracing::warn!(
   "a sample has too many unphased calls under a hit in {}, so only its closest occurrence there is listed; phase the calls to get the others",
   excerpt(self.text.contig.as_bytes())));
                }
                self.join_equal(hits, outcome, &mut found)?;
            }
        }
        Ok(found)
    }

    fn walk_back(&mut self, ends: &[End]) -> Result<Vec<Outcome>> {
        loop {
            let (width, pattern) = (self.bearers.width, &self.plan.patterns[self.pattern]);
            let mut walk = Walk::new(self.plan, self.text.graph, pattern, self.bearers);
            let outcomes =
                ends.iter().map(|end| walk.back_from(end.letter)).collect::<Result<_>>()?;
            // A call of higher ploidy shows haplotypes that the walks did not start with.
            if self.bearers.width == width {
                return Ok(outcomes);
            }
        }
    }

    fn hit(&mut self, letter: Letter, group: &Group) -> Hit {
        let mut link = 0;
        for &allele in group.alleles.iter().rev() {
            self.links.push(Link { allele, before: link });
            link = self.links.len() as u32 - 1;
        }
        let (distance, given) = group.column.best.unwrap_or_default();
        let end = End {
            letter,
            distance: distance as u32,
            allele_count: group.alleles.len() as u32,
            link,
            // Turning a rotation into the user's is its own inverse.
            rotation: self.plan.patterns[self.pattern].given_rotation(given) as u32,
        };
        Hit::new(self.text, self.pattern, end)
    }

    /// Joins the groups of one last letter that differ only before their occurrence.
    fn join_equal(
        &mut self,
        hits: &[Hit],
        outcome: Outcome,
        found: &mut Vec<(Hit, Carriers)>,
    ) -> Result<()> {
        let (plan, graph) = (self.plan, self.text.graph);
        let mut rows = Vec::new();
        let mut numbers = HashMap::new();
        for (&hit, group) in
            hits.iter().zip(outcome.groups).filter(|(_, group)| !group.set.is_clear())
        {
            self.trace.follow(
                plan.costs,
                graph,
                self.links,
                &plan.patterns[self.pattern],
                &hit.end,
            );
            let occurrence = (hit.end.rotation, self.trace.path.clone(), self.trace.steps.clone());
            let number = *numbers.entry(occurrence).or_insert(rows.len());
            if number == rows.len() {
                rows.push((hit, self.trace.path.clone(), FixedBitSet::new()));
            }
            rows[number].2.union_with(&group.set);
        }

        let (mut seen, mut unsure) = (FixedBitSet::new(), outcome.astray);
        for (.., set) in &rows {
            unsure.union_with(&(set & &seen));
            seen.union_with(set);
        }
        for (hit, path, set) in rows {
            let carriers = tally::carriers(
                self.bearers,
                graph,
                &path,
                (&set, &unsure),
                plan.names_carriers(),
            )?;
            found.extend((carriers.count > 0).then_some((hit, carriers)));
        }
        Ok(())
    }
}

fn without(set: &FixedBitSet, others: &FixedBitSet) -> FixedBitSet {
    let mut rest = set.clone();
    rest.difference_with(others);
    rest
}
