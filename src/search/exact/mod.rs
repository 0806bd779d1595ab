//! The exact core: the least distance, and the fewest alleles for it, at every letter.
//!
//! One DP column travels along the backbone. An allele copies it, runs its own letters, and parks
//! the result at its end, where columns merge cell by cell. That is linear for any overlap.

mod circular;
mod column;

use std::{collections::BTreeMap, ops::Range};

use column::{Column, Scale};

use super::plan::{Costs, Needle, Oriented, Plan};
use crate::{
    Error, Result,
    text::{Allele, Cover, Detours, Graph, WALL},
};

/// A letter of the graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Letter {
    /// Its allele's index, or [`Self::BACKBONE`].
    pub allele: u32,
    /// Its index in the allele, or its position on the backbone.
    pub index: u64,
}

impl Letter {
    pub(super) const BACKBONE: u32 = u32::MAX;

    #[inline]
    pub(super) fn allele(self, graph: &Graph) -> Option<&Allele> {
        graph.alleles.get(self.allele as usize)
    }

    /// Where it starts and ends on the backbone.
    #[inline]
    pub(super) fn span(self, graph: &Graph) -> Range<u64> {
        self.allele(graph).map_or(self.index..self.index + 1, |allele| allele.start..allele.end)
    }
}

/// The best occurrence that ends on a letter.
#[derive(Clone, Copy, Debug)]
pub(super) struct End {
    pub letter: Letter,
    pub distance: u32,
    pub allele_count: u32,
    /// The last allele on its path, in [`Core::links`].
    pub link: u32,
    pub rotation: u32,
}

/// An allele on a path, and the link before it. Link 0 ends every list.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Link {
    pub allele: u32,
    pub before: u32,
}

/// The graph as one search sees it.
#[derive(Clone, Copy)]
pub(super) struct View<'a> {
    pub graph: &'a Graph,
    /// The graph's first alleles: those that may be taken.
    pub alleles: &'a [Allele],
    /// The detours among them. Only circular patterns need these.
    pub detours: &'a Detours,
}

#[derive(Debug, Default)]
pub(super) struct Core {
    /// The paths of all the ends found since [`Self::forget_paths`].
    pub links: Vec<Link>,
    cover: Cover,
    spare: Vec<Column>,
}

impl Core {
    pub(super) fn forget_paths(&mut self) {
        self.links.clear();
        self.links.push(Link::default());
    }

    /// Appends the ends of `pattern` in `targets`, and those that it meets on the way there. The
    /// ones more than the neighbour margin before a target are real, but may not be the best.
    pub(super) fn find(
        &mut self,
        plan: &Plan,
        view: View<'_>,
        pattern: &Oriented,
        targets: &[Range<u64>],
        ends: &mut Vec<End>,
    ) -> Result<()> {
        if pattern.rotations > 1 {
            return self.find_rotations(plan, view, pattern, targets, ends);
        }
        self.run(plan.costs, view, pattern.needle(0), targets, plan.reach_of(pattern), ends)
    }

    fn run(
        &mut self,
        costs: Costs,
        view: View<'_>,
        needle: Needle<'_>,
        targets: &[Range<u64>],
        reach: usize,
        ends: &mut Vec<End>,
    ) -> Result<()> {
        let Self { links, cover, spare } = self;
        let graph = view.graph;
        cover.fill(graph, view.alleles, targets, reach);
        put_in_walking_order(&mut cover.alleles, graph, costs);
        let scale = Scale::new(costs, cover.alleles.len());
        let mut take = || spare.pop().unwrap_or_default();
        let (mut column, mut fresh, scratch) = (take(), take(), take());
        fresh.start(&scale, &needle);
        let first_link = links.len() as u64 - 1;
        let parked = BTreeMap::new();
        let mut walk =
            Walk { graph, needle, scale, fresh, scratch, spare, parked, links, first_link, ends };
        let mut alleles = &cover.alleles[..];
        for span in &cover.spans {
            walk.span(span.clone(), &mut alleles, &mut column)?;
        }
        let Walk { fresh, scratch, parked, .. } = walk;
        spare.extend([column, fresh, scratch].into_iter().chain(parked.into_values()));
        Ok(())
    }
}

/// Sorts the alleles, keeps the first record's of equal ones, and drops those that change nothing.
fn put_in_walking_order(alleles: &mut Vec<(u32, u32)>, graph: &Graph, costs: Costs) {
    let allele = |&(index, _): &(u32, u32)| &graph.alleles[index as usize];
    alleles.reverse();
    alleles.sort_by(|a, b| graph.walking_order(allele(a), allele(b), costs.alphabet));
    alleles.dedup_by(|next, kept| graph.are_equal(allele(kept), allele(next), costs.alphabet));
    alleles.retain(|entry| !graph.changes_nothing(allele(entry), costs.alphabet));
}

/// One pass of one needle over a cover.
struct Walk<'a> {
    graph: &'a Graph,
    needle: Needle<'a>,
    scale: Scale,
    /// The column before any letter.
    fresh: Column,
    scratch: Column,
    spare: &'a mut Vec<Column>,
    /// Columns that wait at the end of their alleles.
    parked: BTreeMap<u64, Column>,
    links: &'a mut Vec<Link>,
    /// Cells count links from here.
    first_link: u64,
    ends: &'a mut Vec<End>,
}

impl Walk<'_> {
    fn span(
        &mut self,
        span: Range<u64>,
        alleles: &mut &[(u32, u32)],
        column: &mut Column,
    ) -> Result<()> {
        let graph = self.graph;
        let next = |alleles: &[(u32, u32)]| {
            alleles.first().map(|&(index, _)| &graph.alleles[index as usize])
        };
        let letters = graph.letters(span.clone());
        column.clone_from(&self.fresh);
        let mut point = span.start;
        // These come out of a gap in the cover, and so from the fresh column.
        while next(alleles).is_some_and(|allele| allele.start < point) {
            self.branch(alleles, column)?;
        }
        loop {
            self.rejoin(point, column);
            // Insertions all leave from the same column, since a point takes only one.
            while next(alleles).is_some_and(|allele| allele.end == point) {
                self.branch(alleles, column)?;
            }
            self.rejoin(point, column);
            while next(alleles).is_some_and(|allele| allele.start == point) {
                self.branch(alleles, column)?;
            }
            if point == span.end {
                return Ok(());
            }
            let next_start = next(alleles).map_or(u64::MAX, |allele| allele.start);
            let next_end = self.parked.first_key_value().map_or(u64::MAX, |(&end, _)| end);
            let stop = span.end.min(next_start).min(next_end);
            for (index, &letter) in (point..stop).zip(&letters[(point - span.start) as usize..]) {
                if letter == WALL {
                    column.clone_from(&self.fresh);
                } else {
                    self.step(column, letter, Letter { allele: Letter::BACKBONE, index });
                }
            }
            point = stop;
        }
    }

    /// Merges in the column that waits at `point`.
    fn rejoin(&mut self, point: u64, column: &mut Column) {
        while let Some(entry) = self.parked.first_entry().filter(|entry| *entry.key() <= point) {
            let (end, waiting) = entry.remove_entry();
            if end == point {
                column.merge(&waiting, &mut self.scratch);
            }
            self.spare.push(waiting);
        }
    }

    /// Takes the next allele from `from`, and parks the result.
    fn branch(&mut self, alleles: &mut &[(u32, u32)], from: &Column) -> Result<()> {
        let Some(&(index, out_of_reach)) = alleles.split_off_first() else { return Ok(()) };
        let allele = &self.graph.alleles[index as usize];
        let mut column = self.spare.pop().unwrap_or_default();
        column.clone_from(if out_of_reach > 0 { &self.fresh } else { from });
        let (links, first_link) = (&mut *self.links, self.first_link);
        column.take_allele(&self.scale, allele.counts(), |before| {
            links.push(Link { allele: index, before: global_link(before, first_link) });
            links.len() as u64 - 1 - first_link
        });
        if self.links.len() as u64 > self.scale.most_links().min(u64::from(u32::MAX / 2)) {
            return Err(Error::limit(
                "too many paths lead through the alleles here for so large a k",
            )
            .cure("lower -k, or drop rare alleles with --min-af"));
        }
        let letters = &self.graph.letters_of(allele)[out_of_reach as usize..];
        for (at, &letter) in (u64::from(out_of_reach)..).zip(letters) {
            self.step(&mut column, letter, Letter { allele: index, index: at });
        }
        if let Some(waiting) = self.parked.get_mut(&allele.end) {
            waiting.merge(&column, &mut self.scratch);
            self.spare.push(column);
        } else {
            self.parked.insert(allele.end, column);
        }
        Ok(())
    }

    #[inline]
    fn step(&mut self, column: &mut Column, byte: u8, letter: Letter) {
        if let Some(score) = column.step(&self.scale, &self.needle, byte, &mut self.scratch) {
            let (distance, allele_count, link) = self.scale.parts(score);
            let link = global_link(link, self.first_link);
            self.ends.push(End { letter, distance, allele_count, link, rotation: 0 });
        }
    }
}

fn global_link(link: u64, first_link: u64) -> u32 {
    if link == 0 { 0 } else { (link + first_link) as u32 }
}
