//! The filter's verdict on a chunk.

use std::ops::Range;

use crate::text::{clip, merge_ranges};

/// End positions that the exact core must look at.
#[derive(Debug, Default)]
pub(in crate::search) struct Candidates {
    /// For every pattern: where alleles are too dense to filter.
    pub(super) for_all: Vec<Range<u64>>,
    /// For single patterns: ranges of `places`, in order of pattern once settled.
    lists: Vec<(usize, Range<usize>)>,
    places: Vec<Range<u64>>,
}

impl Candidates {
    pub(super) fn clear(&mut self) {
        self.for_all.clear();
        self.lists.clear();
        self.places.clear();
    }

    /// `places` are sorted and disjoint.
    pub(super) fn add(&mut self, pattern: usize, places: &[Range<u64>]) {
        if !places.is_empty() {
            self.lists.push((pattern, self.places.len()..self.places.len() + places.len()));
            self.places.extend_from_slice(places);
        }
    }

    pub(in crate::search) fn is_empty(&self) -> bool {
        self.for_all.is_empty() && self.lists.is_empty()
    }

    pub(super) fn settle(&mut self) {
        self.lists.sort_by_key(|&(pattern, _)| pattern);
    }

    /// About how many pairs of place and pattern are candidates in `window`.
    pub(in crate::search) fn weight(&self, window: &Range<u64>, patterns: usize) -> u64 {
        let length =
            |places| clip(places, window.clone()).map(|part| part.end - part.start).sum::<u64>();
        let single: u64 =
            self.lists.iter().map(|(_, list)| length(&self.places[list.clone()])).sum();
        single + length(&self.for_all) * patterns as u64
    }

    /// Those of the first `count` patterns that may have candidates, in order.
    pub(in crate::search) fn patterns(&self, count: usize) -> impl Iterator<Item = usize> {
        let (all, lists) =
            if self.for_all.is_empty() { (0..0, &self.lists[..]) } else { (0..count, &[][..]) };
        all.chain(lists.chunk_by(|a, b| a.0 == b.0).map(|lists| lists[0].0))
    }

    /// Sets `targets` to the pattern's candidates in `window`, sorted and disjoint.
    pub(in crate::search) fn targets(
        &self,
        pattern: usize,
        window: &Range<u64>,
        targets: &mut Vec<Range<u64>>,
    ) {
        targets.clear();
        targets.extend(clip(&self.for_all, window.clone()));
        let later = &self.lists[self.lists.partition_point(|&(other, _)| other < pattern)..];
        for (_, list) in later.iter().take_while(|&&(other, _)| other == pattern) {
            targets.extend(clip(&self.places[list.clone()], window.clone()));
        }
        merge_ranges(targets);
    }
}
