//! The most occurrences of a string that k substitutions can destroy.

/// Occurrences that follow each other at the distance of the string's period.
#[derive(Clone, Copy, Debug)]
pub(super) struct Cluster {
    pub(super) first: u32,
    pub(super) last: u32,
}

/// For sorted `starts` of which no three occurrences share a letter.
pub(super) fn aperiodic(starts: &[u32], length: usize, substitutions: usize) -> usize {
    let mut pairing = Pairing::new(length);
    for &start in starts {
        pairing.add(Cluster { first: start, last: start }, 1);
    }
    pairing.losses(substitutions)
}

/// For the sorted `clusters` of a string that is longer than twice its `period`.
///
/// One substitution destroys a batch of up to ⌈length / period⌉ occurrences within a cluster, or
/// two where clusters overlap. So the largest batches go first, and pairs take what they leave.
///
/// A string of exactly two periods belongs to [`aperiodic`], although the paper calls it periodic:
/// its batches are only pairs, and taking them first can spoil a better pairing across clusters.
pub(super) fn periodic(
    clusters: &[Cluster],
    length: usize,
    period: usize,
    substitutions: usize,
) -> usize {
    let batch = length.div_ceil(period);
    let (mut full_batches, mut partial_batches) = (0, Vec::new());
    let mut pairing = Pairing::new(length);
    for &cluster in clusters {
        let count = (cluster.last - cluster.first) as usize / period + 1;
        full_batches += count / batch;
        match count % batch {
            0 => {}
            rest @ (1 | 2) => pairing.add(cluster, rest),
            rest => partial_batches.push(rest),
        }
    }
    let full_batches = full_batches.min(substitutions);
    let left = substitutions - full_batches;
    if left < partial_batches.len() {
        partial_batches.select_nth_unstable_by(left, |a, b| b.cmp(a));
        partial_batches.truncate(left);
    }
    full_batches * batch
        + partial_batches.iter().sum::<usize>()
        + pairing.losses(left - partial_batches.len())
}

/// Pairs off overlapping occurrences from left to right, which gives the most pairs.
struct Pairing {
    length: usize,
    occurrences: usize,
    pairs: usize,
    /// The start of the latest occurrence, if it has no partner yet.
    single: Option<u32>,
}

impl Pairing {
    fn new(length: usize) -> Self {
        Self { length, occurrences: 0, pairs: 0, single: None }
    }

    /// Adds one or two occurrences, which may be taken from either end of `cluster`.
    fn add(&mut self, cluster: Cluster, count: usize) {
        let overlaps = |start: u32| ((cluster.first - start) as usize) < self.length;
        let chain = count + usize::from(self.single.is_some_and(overlaps));
        self.occurrences += count;
        self.pairs += chain / 2;
        self.single = (chain % 2 == 1).then_some(cluster.last);
    }

    fn losses(&self, substitutions: usize) -> usize {
        self.occurrences.min(substitutions.saturating_add(self.pairs.min(substitutions)))
    }
}
