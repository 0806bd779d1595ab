//! What lies within so many letters of a place, along any path.
//!
//! Places are *end positions*: backbone letter `p` ends at `p + 1`, and every letter of an allele
//! at the allele's `end`.

use std::{cmp::Reverse, collections::BinaryHeap, ops::Range};

use super::{Allele, Graph};

/// The part of a graph that some occurrences can lie in.
#[derive(Debug, Default)]
pub(crate) struct Cover {
    /// Backbone letters, in order.
    pub spans: Vec<Range<u64>>,
    /// Each allele's index, and how many of its first letters are out of reach.
    pub alleles: Vec<(u32, u32)>,
    /// Points still to go back from, each with the position that its letters reach down to.
    requests: BinaryHeap<(i64, i64)>,
}

impl Cover {
    /// Becomes every path of up to `reach` letters that ends in `targets` (sorted and disjoint).
    pub(crate) fn fill(
        &mut self,
        graph: &Graph,
        alleles: &[Allele],
        targets: &[Range<u64>],
        reach: usize,
    ) {
        let reach = reach as i64;
        self.spans.clear();
        self.alleles.clear();
        let mut unseen = targets;
        let mut unpassed = targets;
        loop {
            self.request_target(&mut unseen, i64::MIN, reach);
            let Some((top, mut floor)) = self.requests.pop() else { break };
            let mut rest = alleles.partition_point(|allele| allele.end as i64 <= top);
            loop {
                let next = rest.checked_sub(1).map(|index| &alleles[index]);
                let point = next.map_or(floor, |allele| floor.max(allele.end as i64));
                self.request_target(&mut unseen, point, reach);
                if let Some(&(from, down_to)) = self.requests.peek()
                    && from >= point
                {
                    self.requests.pop();
                    floor = floor.min(down_to);
                    continue;
                }
                let Some(allele) = next.filter(|_| point > floor) else { break };
                rest -= 1;
                while let [before @ .., last] = unpassed
                    && last.start > allele.end
                {
                    unpassed = before;
                }
                let is_target = unpassed.last().is_some_and(|target| allele.end < target.end);
                let left = if is_target { reach } else { point - floor - i64::from(allele.len) };
                self.alleles.push((rest as u32, (-left).max(0) as u32));
                let start = allele.start as i64;
                if left > 0 && start - left < floor {
                    self.requests.push((start, start - left));
                }
            }
            self.spans.extend(graph.held(floor.max(0) as u64..top as u64).rev());
        }
        self.spans.reverse();
    }

    /// Queues the last unseen target if it reaches `point`. One at a time keeps the heap small.
    #[inline]
    fn request_target(&mut self, unseen: &mut &[Range<u64>], point: i64, reach: i64) {
        if let [before @ .., last] = *unseen
            && last.end as i64 > point
        {
            self.requests.push((last.end as i64 - 1, last.start as i64 - reach));
            *unseen = before;
        }
    }
}

/// The alleles other than SNPs, in order of `start`: all that makes a path leave the backbone's pace.
#[derive(Debug, Default)]
pub(crate) struct Detours(pub Vec<Allele>);

impl Detours {
    pub(crate) fn fill(&mut self, alleles: &[Allele]) {
        self.0.clear();
        self.0.extend(alleles.iter().filter(|allele| !allele.is_snp()));
        self.0.sort_by_key(|allele| allele.start);
    }

    /// Those that start at `point` or later.
    pub(crate) fn from(&self, point: u64) -> &[Allele] {
        &self.0[self.0.partition_point(|allele| allele.start < point)..]
    }

    /// Grows `places` by every place up to `reach` letters after them, and leaves them merged.
    pub(crate) fn spread(&self, places: &mut Vec<Range<u64>>, reach: usize) {
        merge_ranges(places);
        if reach == 0 {
            return;
        }
        let mut requests: BinaryHeap<_> = places
            .drain(..)
            .map(|place| Reverse((place.start, place.end - 1 + reach as u64)))
            .collect();
        while let Some(Reverse((bottom, mut ceiling))) = requests.pop() {
            let mut rest = self.from(bottom);
            loop {
                let point = rest.first().map_or(ceiling, |allele| ceiling.min(allele.start));
                if let Some(&Reverse((from, up_to))) = requests.peek()
                    && from <= point
                {
                    requests.pop();
                    ceiling = ceiling.max(up_to);
                    continue;
                }
                let Some((allele, later)) = rest.split_first().filter(|_| point < ceiling) else {
                    break;
                };
                rest = later;
                let up_to = allele.end
                    + (ceiling - point).min(reach as u64).saturating_sub(allele.len.into());
                if up_to > ceiling {
                    requests.push(Reverse((allele.end, up_to)));
                }
            }
            places.push(bottom..ceiling + 1);
        }
    }
}

/// Sorts ranges and joins those that touch.
pub(crate) fn merge_ranges<T: Ord + Copy>(ranges: &mut Vec<Range<T>>) {
    ranges.sort_unstable_by_key(|range| range.start);
    ranges.dedup_by(|next, kept| {
        let touches = next.start <= kept.end;
        if touches {
            kept.end = kept.end.max(next.end);
        }
        touches
    });
}

pub(crate) fn intersection<T: Ord + Copy>(a: &Range<T>, b: &Range<T>) -> Range<T> {
    a.start.max(b.start)..a.end.min(b.end)
}

/// The parts of `ranges` (sorted and disjoint) inside `window`.
pub(crate) fn clip(ranges: &[Range<u64>], window: Range<u64>) -> impl Iterator<Item = Range<u64>> {
    ranges[ranges.partition_point(|range| range.end <= window.start)..]
        .iter()
        .map(move |range| intersection(range, &window))
        .take_while(|part| !part.is_empty())
}
