//! Tests one substring, by looking at O(τ + k) of its occurrences however many it has.

use std::{collections::HashMap, ops::Range};

use super::{
    Threshold,
    index::Index,
    losses::{self, Cluster},
};

/// A walk along a run leaves a note every so many periods, which cuts later walks short.
const PERIODS_BETWEEN_NOTES: u32 = 16;

pub(super) struct Judge<'a> {
    index: &'a Index,
    ranks: &'a [u32],
    threshold: Threshold,
    /// By (period, position / period): a place less than a period from the start of that run.
    /// Runs of one period overlap by less than it, so a key names only one.
    run_starts: HashMap<(u32, u32), u32>,
    starts: Vec<u32>,
}

impl<'a> Judge<'a> {
    pub(super) fn new(index: &'a Index, ranks: &'a [u32], threshold: Threshold) -> Self {
        Self { index, ranks, threshold, run_starts: HashMap::new(), starts: Vec::new() }
    }

    /// Whether the first `length` letters of the suffix at `rank` are resilient.
    pub(super) fn is_resilient(&mut self, rank: usize, length: usize) -> bool {
        let Threshold { min_count, substitutions } = self.threshold;
        let interval = self.index.interval(rank, length);
        if interval.len() >= self.threshold.count_to_bear(length) {
            return true;
        }
        // So many are enough, unless three share a letter. Then they also show the least period,
        // since the suffixes between two of one run lie between them in the index too.
        let sample = interval.len().min(self.threshold.count_to_bear(2));
        self.starts.clear();
        self.starts.extend(&self.index.starts(interval.clone())[..sample]);
        sort(&mut self.starts);
        match self.starts.windows(2).map(|pair| pair[1] - pair[0]).min() {
            Some(period) if 2 * (period as usize) < length => {
                self.periodic_is_resilient(&interval, length, period)
            }
            _ => sample - losses::aperiodic(&self.starts, length, substitutions) >= min_count,
        }
    }

    fn periodic_is_resilient(
        &mut self,
        interval: &Range<usize>,
        length: usize,
        period: u32,
    ) -> bool {
        let Threshold { min_count, substitutions } = self.threshold;
        if interval.len() >= self.threshold.count_to_bear(length.div_ceil(period as usize)) {
            return true;
        }
        // The occurrences with another one a period later are those of a longer string, and so an
        // interval within this one. The last of each cluster lies outside it, on either side.
        let enough = self.threshold.count_to_bear(2);
        let (ranks, occurrences) = (self.ranks, self.index.starts(interval.clone()));
        let occurs_at = |start: u32| interval.contains(&(ranks[start as usize] as usize));
        let is_last = |start: &&u32| !occurs_at(**start + period);
        let below = occurrences.iter().take_while(is_last);
        let above = occurrences.iter().rev().take_while(is_last);
        self.starts.clear();
        self.starts.extend(below.chain(above).take(enough));
        // No letter lies in three clusters.
        if self.starts.len() == enough {
            return true;
        }
        sort(&mut self.starts);
        let cluster = |&last: &u32| Cluster {
            first: first_of_cluster(last, period, occurs_at, &mut self.run_starts),
            last,
        };
        let clusters: Vec<Cluster> = self.starts.iter().map(cluster).collect();
        interval.len() - losses::periodic(&clusters, length, period as usize, substitutions)
            >= min_count
    }
}

/// Walks back from `last` a period at a time. Thanks to the notes, no run is walked twice.
pub(super) fn first_of_cluster(
    last: u32,
    period: u32,
    occurs_at: impl Fn(u32) -> bool,
    run_starts: &mut HashMap<(u32, u32), u32>,
) -> u32 {
    let (mut first, mut unnoted) = (last, Vec::new());
    while first >= period && occurs_at(first - period) {
        first -= period;
        let key = (period, first / period);
        // Short clusters are the common ones, and not worth a note.
        if key.1.is_multiple_of(PERIODS_BETWEEN_NOTES)
            && (last - first) / period >= PERIODS_BETWEEN_NOTES
        {
            match run_starts.get(&key) {
                Some(&start) => first -= first.saturating_sub(start) / period * period,
                None => unnoted.push(key),
            }
        }
    }
    run_starts.extend(unnoted.into_iter().map(|key| (key, first)));
    first
}

/// In linear time, which keeps a second logarithm out of the whole.
fn sort(starts: &mut [u32]) {
    if starts.len() < 256 { starts.sort_unstable() } else { radsort::sort(starts) }
}
