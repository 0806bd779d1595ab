//! Walks back from one letter with all haplotypes together, and splits them where they differ.
//!
//! Equal haplotypes are so aligned once. One with an unphased call goes both ways.

use std::{collections::BTreeMap, rc::Rc};

use fixedbitset::FixedBitSet;

use super::{
    bearers::{Bearers, Bearing},
    column::{Cell, Column},
    crowd,
    phasings::Decision,
    without,
};
use crate::{
    Result,
    search::{
        exact::Letter,
        plan::{Oriented, Plan},
    },
    text::{Allele, Graph, WALL},
};

/// Haplotypes that spell the same letters back to here.
#[derive(Clone, Debug, Default)]
pub(super) struct Group {
    pub set: FixedBitSet,
    pub column: Column,
    /// The indices of the alleles taken, last first.
    pub alleles: Vec<u32>,
    /// The way is known back to this junction, in the units of [`Allele::extent`].
    pub known_from: u64,
    letters: usize,
    /// See [`Bearers::go_past`].
    pub passed: Vec<Allele>,
    /// The records that gave an allele. No haplotype takes a second from one.
    pub spent: Vec<u32>,
    pub decisions: Vec<Decision>,
}

impl Group {
    fn note(&mut self, allele: Allele, bearing: &Rc<Bearing>, is_taken: bool) {
        if bearing.is_open_for(&self.set) {
            self.decisions.push(Decision { allele, bearing: bearing.clone(), is_taken });
        }
    }
}

/// What became of the haplotypes at one last letter.
#[derive(Debug, Default)]
pub(super) struct Outcome {
    /// Those with an occurrence.
    pub groups: Vec<Group>,
    /// Those that have none in some phasing.
    pub astray: FixedBitSet,
    /// Those that have too many phasings to follow, and keep only their closest occurrence.
    pub crowded: FixedBitSet,
}

/// Equal alleles, under the index of the first record's.
struct Choice {
    index: u32,
    members: Vec<Allele>,
    bearing: Rc<Bearing>,
}

impl Choice {
    /// Its record, if no other has it too.
    fn record(&self) -> Option<u32> {
        Some(self.members[0].record).filter(|_| self.members.len() == 1)
    }
}

pub(super) struct Walk<'a, 'b> {
    plan: &'a Plan,
    graph: &'a Graph,
    pattern: &'a Oriented,
    bearers: &'a mut Bearers<'b>,
    /// Groups by the junction at which they stand, before the alleles that end there.
    waiting: BTreeMap<u64, Vec<Group>>,
    outcome: Outcome,
    scratch: Vec<Cell>,
}

impl<'a, 'b> Walk<'a, 'b> {
    pub(super) fn new(
        plan: &'a Plan,
        graph: &'a Graph,
        pattern: &'a Oriented,
        bearers: &'a mut Bearers<'b>,
    ) -> Self {
        let (waiting, outcome, scratch) = Default::default();
        Self { plan, graph, pattern, bearers, waiting, outcome, scratch }
    }

    pub(super) fn back_from(&mut self, last: Letter) -> Result<Outcome> {
        let mut group =
            Group { column: Column::start(self.plan.costs, self.pattern), ..Group::default() };
        if let Some(allele) = last.allele(self.graph) {
            let choices = self.choices(allele.extent().end)?;
            if let Some(choice) = choices.iter().find(|choice| choice.index == last.allele) {
                group.set.clone_from(&choice.bearing.may);
                self.outcome.astray = without(&choice.bearing.may, &choice.bearing.must);
                self.take(group, choice, last.index as usize + 1);
            }
        } else {
            group.set.grow(self.bearers.width);
            group.set.insert_range(..);
            let junction = 2 * last.index + 2;
            let alphabet = self.plan.costs.alphabet;
            for allele in self.bearers.overlapping(junction - 1..junction).collect::<Vec<_>>() {
                if !self.graph.changes_nothing(&allele, alphabet) {
                    let bearing = self.bearers.of(allele)?;
                    group.set.difference_with(&bearing.must);
                    self.outcome.astray.union_with(&bearing.may);
                    group.note(allele, &bearing, false);
                    self.bearers.go_past(allele, &mut group.passed, &mut group.set)?;
                }
            }
            self.follow_backbone(group, junction / 2, junction);
        }
        while let Some((junction, mut groups)) = self.waiting.pop_last() {
            crowd::thin(&mut groups, &mut self.outcome.crowded);
            let choices = self.choices(junction)?;
            for group in groups {
                self.split(group, junction, &choices)?;
            }
        }
        let mut outcome = std::mem::take(&mut self.outcome);
        crowd::keep_closest(&mut outcome);
        Ok(outcome)
    }

    fn split(&mut self, mut group: Group, junction: u64, choices: &[Choice]) -> Result<()> {
        for choice in choices.iter().filter(|choice| !choice.bearing.may.is_disjoint(&group.set)) {
            if choice.record().is_some_and(|record| group.spent.contains(&record)) {
                continue;
            }
            let mut taking = group.clone();
            taking.set.intersect_with(&choice.bearing.may);
            self.take(taking, choice, usize::MAX);
        }
        for choice in choices {
            group.set.difference_with(&choice.bearing.must);
            group.note(choice.members[0], &choice.bearing, false);
            for &allele in &choice.members {
                self.bearers.go_past(allele, &mut group.passed, &mut group.set)?;
            }
        }
        self.follow_backbone(group, junction / 2, junction);
        Ok(())
    }

    /// The different alleles that end at `junction`.
    fn choices(&mut self, junction: u64) -> Result<Vec<Choice>> {
        let (graph, alphabet) = (self.graph, self.plan.costs.alphabet);
        let indices =
            graph.alleles_before(junction / 2).len()..graph.alleles_before(junction / 2 + 1).len();
        let mut here: Vec<_> = indices.map(|index| (index as u32, graph.alleles[index])).collect();
        here.retain(|(_, allele)| {
            allele.extent().end == junction && !graph.changes_nothing(allele, alphabet)
        });
        here.sort_by(|(_, a), (_, b)| graph.walking_order(a, b, alphabet));
        let mut choices = Vec::new();
        for equal in here.chunk_by(|(_, a), (_, b)| graph.are_equal(a, b, alphabet)) {
            let members: Vec<_> = equal.iter().map(|&(_, allele)| allele).collect();
            let mut bearing = Bearing::default();
            for &allele in &members {
                let one = self.bearers.of(allele)?;
                bearing.may.union_with(&one.may);
                bearing.must.union_with(&one.must);
            }
            choices.push(Choice { index: equal[0].0, members, bearing: Rc::new(bearing) });
        }
        Ok(choices)
    }

    /// Goes back through the first `count` letters of an allele, and on from its start.
    fn take(&mut self, mut group: Group, choice: &Choice, count: usize) {
        let allele = &choice.members[0];
        let letters = self.graph.letters_of(allele);
        group.alleles.push(choice.index);
        group.spent.extend(choice.record());
        group.note(*allele, &choice.bearing, true);
        group.known_from = allele.extent().start + 1;
        if let Some(group) = self.read(group, &letters[..count.min(letters.len())]) {
            self.follow_backbone(group, allele.start, allele.extent().start + 1);
        }
    }

    /// Goes back from `point` to the next junction below `below` at which an allele may end.
    fn follow_backbone(&mut self, mut group: Group, point: u64, below: u64) {
        let next = self.graph.alleles_before(below.div_ceil(2)).last();
        let junction = next.map(|allele| (2 * allele.end + 1).min(below - 1));
        let count = (point - junction.map_or(0, |junction| junction / 2)) as usize;
        let letters = self.graph.letters_before(point, count);
        group.known_from = below;
        let Some(group) = self.read(group, letters) else { return };
        match junction.filter(|_| letters.len() == count) {
            Some(junction) => self.waiting.entry(junction).or_default().push(group),
            None => self.finish(group),
        }
    }

    /// Gives the group back if it must go further than `letters`.
    fn read(&mut self, mut group: Group, letters: &[u8]) -> Option<Group> {
        if group.set.is_clear() {
            return None;
        }
        let costs = self.plan.costs;
        for &letter in letters.iter().rev() {
            if letter == WALL {
                // Only a source that can take several strings gets here, and it took them too.
                return None;
            }
            group.column.step(costs, self.pattern, letter, &mut self.scratch);
            group.letters += 1;
            // Sites are compared with the ends on their way, up to both distances back.
            let least = group.column.best.map_or(0, |(distance, _)| distance + costs.slack() + 1);
            if group.column.cells.is_empty() && group.letters >= least {
                self.finish(group);
                return None;
            }
        }
        Some(group)
    }

    fn finish(&mut self, group: Group) {
        if group.column.best.is_some() {
            self.outcome.groups.push(group);
        } else {
            self.outcome.astray.union_with(&group.set);
        }
    }
}
