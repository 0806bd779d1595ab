//! Which haplotypes apply an allele. Genotypes are decoded when they are first asked for.

use std::{collections::HashMap, ops::Range, rc::Rc};

use fixedbitset::FixedBitSet;

use super::calls::Calls;
use crate::{
    OnError, Result,
    search::hit::Text,
    text::{Allele, Cohort, Graph, SegmentSources},
};

/// Alleles up to this long are found by their end.
const SHORT: u64 = 64;

#[derive(Clone, Debug, Default)]
pub(super) struct Bearing {
    /// The haplotypes that apply the allele in some phasing.
    pub may: FixedBitSet,
    /// And in all.
    pub must: FixedBitSet,
    /// Those that may apply an earlier allele that overlaps it.
    contested: FixedBitSet,
}

impl Bearing {
    /// Whether it depends on the phasing for any of `set`.
    pub(super) fn is_open_for(&self, set: &FixedBitSet) -> bool {
        self.may.intersection_count(set) > self.must.intersection_count(set)
    }
}

/// What is known of one chunk's genotypes.
pub(in crate::search) struct Bearers<'a> {
    graph: &'a Graph,
    pub(super) cohort: &'a Cohort,
    /// For ED text, the segments that have several strings, and their sources.
    segments: Option<(Vec<u32>, &'a [SegmentSources])>,
    on_error: OnError,
    /// The alleles that [`SHORT`] does not cover, and those out of reach, in input order.
    distant: Vec<Allele>,
    calls: HashMap<u32, Rc<Calls>>,
    bearings: HashMap<(u32, u32), Rc<Bearing>>,

    /// One more than the highest haplotype seen so far.
    pub(super) width: usize,
}

impl<'a> Bearers<'a> {
    pub(in crate::search) fn new(
        text: Text<'a>,
        cohort: &'a Cohort,
        sources: &'a [SegmentSources],
        on_error: OnError,
    ) -> Self {
        let graph = text.graph;
        let long = graph.alleles.iter().filter(|allele| allele.end - allele.start > SHORT);
        let mut distant: Vec<_> = long.chain(&graph.rivals).copied().collect();
        distant.sort_by_key(|allele| allele.record);

        Self {
            graph,
            cohort,
            segments: text.segments.map(|_| (graph.records_in_use(), sources)),
            on_error,
            distant,
            calls: HashMap::new(),
            bearings: HashMap::new(),
            width: cohort.haplotypes().len(),
        }
    }

    pub(super) fn has_sources(&self) -> bool {
        self.segments.is_some()
    }

    pub(super) fn calls(&mut self, record: u32) -> Result<Rc<Calls>> {
        if let Some(calls) = self.calls.get(&record) {
            return Ok(calls.clone());
        }
        let calls = match &self.segments {
            // A segment that is still open has no sources yet, and no row depends on it.
            Some((records, sources)) => sources
                .get(records.partition_point(|&other| other < record))
                .map_or_else(Calls::default, |lists| Calls::of_segment(lists, self.cohort)),
            None => match Calls::of_record(self.graph.record(record), self.cohort) {
                Err(error) if self.on_error == OnError::Skip => {
                    tracing::warn!("skipped a record: {error}");
                    Calls::default()
                }
                calls => calls?,
            },
        };
        self.width = calls.extra.iter().fold(self.width, |width, &extra| width.max(extra + 1));
        Ok(self.calls.entry(record).or_insert(Rc::new(calls)).clone())
    }

    /// The alleles that share some of `extent`, which is in the units of [`Allele::extent`].
    pub(super) fn overlapping(&self, extent: Range<u64>) -> impl Iterator<Item = Allele> {
        let alleles = &self.graph.alleles;
        let first = self.graph.alleles_before(extent.start / 2).len();
        let near =
            alleles[first..].iter().take_while(move |allele| allele.end <= extent.end / 2 + SHORT);
        let short = near.filter(|allele| allele.end - allele.start <= SHORT);
        self.distant.iter().chain(short).copied().filter(move |allele| {
            allele.extent().start < extent.end && extent.start < allele.extent().end
        })
    }

    /// Of two overlapping alleles on a haplotype, the earlier record's is applied.
    pub(super) fn of(&mut self, allele: Allele) -> Result<Rc<Bearing>> {
        let key = |allele: &Allele| (allele.record, allele.alt);
        // Chains of overlaps can be too long to recurse along.
        let mut pending = vec![allele];
        while let Some(&allele) = pending.last() {
            if self.bearings.contains_key(&key(&allele)) {
                pending.pop();
                continue;
            }
            let mut bearing = self.called(&allele)?;
            let waiting = pending.len();
            for rival in
                self.overlapping(allele.extent()).filter(|rival| rival.record < allele.record)
            {
                if bearing.may.is_clear() {
                    pending.truncate(waiting);
                    break;
                }
                let Some(earlier) = self.bearings.get(&key(&rival)) else {
                    pending.push(rival);
                    continue;
                };
                bearing.may.difference_with(&earlier.must);
                bearing.must.difference_with(&earlier.may);
                bearing.contested.union_with(&earlier.may);
            }
            if pending.len() == waiting {
                self.bearings.insert(key(&allele), Rc::new(bearing));
            }
            pending[waiting..].reverse();
        }
        Ok(self.bearings[&key(&allele)].clone())
    }

    fn called(&mut self, allele: &Allele) -> Result<Bearing> {
        let calls = self.calls(allele.record)?;
        let mut must = FixedBitSet::with_capacity(self.width);
        must.extend(calls.settled_with(allele.alt));
        let mut may = must.clone();
        for call in calls.unphased.iter().filter(|call| call.alts.contains(&allele.alt)) {
            may.extend(self.haplotypes_of(call.sample, call.slots));
        }
        Ok(Bearing { may, must, contested: FixedBitSet::new() })
    }

    pub(super) fn haplotypes_of(
        &self,
        sample: usize,
        slots: usize,
    ) -> impl Iterator<Item = usize> + use<> {
        let samples = self.cohort.ploidy.len();
        (0..slots).map(move |slot| slot * samples + sample)
    }

    /// Takes out of `set` the haplotypes that cannot go past `allele` after the `passed` ones,
    /// since their unphased call, such as 1/2, leaves them no other.
    pub(super) fn go_past(
        &mut self,
        allele: Allele,
        passed: &mut Vec<Allele>,
        set: &mut FixedBitSet,
    ) -> Result<()> {
        let calls = self.calls(allele.record)?;
        let bound = || {
            calls
                .unphased
                .iter()
                .filter(|call| call.alts.contains(&allele.alt) && !call.alts.contains(&0))
        };
        if bound().next().is_none() {
            return Ok(());
        }
        passed.push(allele);
        let mut bearings = Vec::new();
        for &other in passed.iter().filter(|other| other.record == allele.record) {
            bearings.push((other.alt, self.of(other)?));
        }
        for call in bound() {
            for haplotype in self.haplotypes_of(call.sample, call.slots) {
                let was_refused = |alt: &u32| {
                    bearings.iter().any(|(other, bearing)| {
                        other == alt && !bearing.contested.contains(haplotype)
                    })
                };
                if set.contains(haplotype) && call.alts.iter().all(was_refused) {
                    set.remove(haplotype);
                }
            }
        }
        Ok(())
    }
}
