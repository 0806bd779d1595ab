//! Resilient pattern mining (Bian et al.): the substrings that still occur τ times after any k
//! substitutions.
//!
//! Such a string starts at least τ + k neighbouring suffixes, so it is a prefix of one of every
//! (τ + k)-th. A binary search finds the longest resilient prefix of each of those, with O(log n)
//! tests of O(τ + k) steps each, and two sweeps of the LCP array hand the lengths on to the
//! suffixes between them.

mod corpus;
mod index;
mod losses;
mod minima;
mod resilience;
#[cfg(test)]
mod tests;

pub(crate) use self::corpus::Corpus;
use self::{
    corpus::{SEPARATOR, room_before_separator},
    index::Index,
    resilience::Judge,
};
use crate::Result;

/// What makes a substring resilient.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Threshold {
    /// τ, at least 1.
    pub(crate) min_count: usize,
    /// k.
    pub(crate) substitutions: usize,
}

impl Threshold {
    /// The count that is enough if each substitution destroys `loss` occurrences.
    fn count_to_bear(self, loss: usize) -> usize {
        self.substitutions.saturating_mul(loss).saturating_add(self.min_count)
    }
}

/// How far [`Motifs::mine`] has come.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Stage {
    Indexing,
    Testing { percent: usize },
}

/// A resilient substring, and the number of its occurrences.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Motif<'a> {
    pub(crate) sequence: &'a [u8],
    pub(crate) count: usize,
}

/// The resilient substrings of a corpus.
pub(crate) struct Motifs<'a> {
    corpus: &'a Corpus,
    index: Index,
    /// The length of the longest one that starts at each position: the paper's OUTPUT.
    lengths: Vec<u32>,
}

impl<'a> Motifs<'a> {
    pub(crate) fn mine(
        corpus: &'a Corpus,
        threshold: Threshold,
        mut progress: impl FnMut(Stage),
    ) -> Result<Self> {
        progress(Stage::Indexing);
        let (index, ranks) = Index::new(corpus.text())?;
        let stride = threshold.count_to_bear(1);
        // The LCP array says nothing of strings that occur once, which only τ = 1, k = 0 admits.
        let sampled = (stride > 1)
            .then(|| sampled_lengths(&index, &ranks, threshold, &mut progress))
            .transpose()?;
        // The ranks have served, and their memory takes the answer.
        let mut lengths = ranks;
        match sampled {
            Some(sampled) => spread(&index, &sampled, stride, &mut lengths),
            None => {
                room_before_separator(corpus.text()).for_each(|(at, room)| lengths[at] = room);
            }
        }
        Ok(Self { corpus, index, lengths })
    }

    /// Each record's name, and the length of the longest motif that starts at each of its letters.
    pub(crate) fn lengths(&self) -> impl Iterator<Item = (&str, &[u32])> {
        self.corpus.records().map(|(name, span)| (name, &self.lengths[span]))
    }

    /// Every motif, in lexicographic order.
    pub(crate) fn all(&self) -> impl Iterator<Item = Motif<'a>> {
        (0..self.index.len()).flat_map(move |rank| {
            (self.index.shared(rank) + 1..=self.length_at(rank)).map(move |length| {
                self.motif(rank, length, self.index.interval(rank, length).len())
            })
        })
    }

    /// The motifs that lie in no other, in lexicographic order.
    pub(crate) fn maximal(&self) -> impl Iterator<Item = Motif<'a>> {
        (0..self.index.len()).filter_map(move |first| {
            let length = self.length_at(first);
            if length <= self.index.shared(first) {
                return None;
            }
            // This stops at the next motif's first suffix at the latest, so the whole is linear.
            let mut rank = first;
            loop {
                let start = self.index.start(rank);
                let longest = self.lengths[start.saturating_sub(1)].max(self.lengths[start]);
                if longest as usize > length {
                    return None;
                }
                rank += 1;
                if self.index.shared(rank) < length {
                    return Some(self.motif(first, length, rank - first));
                }
            }
        })
    }

    fn length_at(&self, rank: usize) -> usize {
        self.lengths[self.index.start(rank)] as usize
    }

    fn motif(&self, rank: usize, length: usize, count: usize) -> Motif<'a> {
        let sequence = &self.corpus.text()[self.index.start(rank)..][..length];
        debug_assert!(!sequence.contains(&SEPARATOR));
        Motif { sequence, count }
    }
}

/// The length of the longest resilient prefix of every (τ + k)-th suffix.
fn sampled_lengths(
    index: &Index,
    ranks: &[u32],
    threshold: Threshold,
    progress: &mut impl FnMut(Stage),
) -> Result<Vec<u32>> {
    let stride = threshold.count_to_bear(1);
    let mut judge = Judge::new(index, ranks, threshold);
    let mut sampled = index::zeroed(index.len().div_ceil(stride))?;
    let (mut length, mut next_report) = (0, 0);
    for (slot, rank) in sampled.iter_mut().zip((0..index.len()).step_by(stride)) {
        if rank >= next_report {
            let percent = (rank as u64 * 100 / index.len() as u64) as usize;
            progress(Stage::Testing { percent });
            next_report = rank + index.len() / 100;
        }
        let since_last = rank.saturating_sub(stride - 1)..=rank;
        let shared = since_last.map(|rank| index.shared(rank)).min().unwrap_or(0);
        // If the last sample failed within the prefix that the two share, this one fails there too.
        if length >= shared {
            length = last_true(shared, index.frequent_prefix(rank, stride), |length| {
                judge.is_resilient(rank, length)
            });
        }
        *slot = length as u32;
    }
    Ok(sampled)
}

/// The greatest number up to `high` that passes `test`, given that `low` does.
fn last_true(mut low: usize, mut high: usize, mut test: impl FnMut(usize) -> bool) -> usize {
    // Most frequent strings are resilient, so the top is tried first.
    let mut probe = high;
    while low < high {
        if test(probe) {
            low = probe;
        } else {
            high = probe - 1;
        }
        probe = low + (high - low).div_ceil(2);
    }
    low
}

/// Gives each suffix the longest resilient prefix that it shares with the sample on either side.
fn spread(index: &Index, sampled: &[u32], stride: usize, lengths: &mut [u32]) {
    for (number, &sample) in sampled.iter().enumerate() {
        let first = number * stride;
        let block = first..index.len().min(first.saturating_add(stride));
        let mut length = sample;
        for rank in block.clone() {
            lengths[index.start(rank)] = length;
            length = length.min(index.shared(rank + 1) as u32);
        }
        let mut length = sampled.get(number + 1).copied().unwrap_or(0);
        for rank in block.rev() {
            length = length.min(index.shared(rank + 1) as u32);
            let known = &mut lengths[index.start(rank)];
            // From here on the earlier sample gives at least as much.
            if *known >= length {
                break;
            }
            *known = length;
        }
    }
}
