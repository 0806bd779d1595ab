//! A shortest factorization: a breadth-first search over the bounds between segments.
//!
//! Periodic text has a quadratic number of palindromes, so they are never listed. From each bound
//! the search leaps in turn to the next bound not yet reached, and to the next centre whose
//! palindrome reaches back far enough.

use std::collections::VecDeque;

use super::{Answer, Options, Subject, span, zeros};
use crate::Result;

const FAN_OUT: usize = 16;

/// The segments at which the factors start, and the count of segments.
pub(super) fn shortest(
    subject: &impl Subject,
    lengths: &[u32],
    options: Options,
) -> Result<Vec<u32>> {
    let last = subject.segment_count();
    let centres = Centres::new(lengths)?;
    let mut bounds = Bounds::new(last + 1)?;
    bounds.reach(0, 0);
    while bounds.unreached_from(last) == last
        && let Some(from) = bounds.queue.pop_front()
    {
        let (from, start) = (from as usize, subject.column(from as usize));
        if bounds.unreached_from(from + 1) == from + 1 {
            bounds.reach(from + 1, from);
        }
        let furthest = centres.furthest_end[start] as usize;
        let mut end = start.saturating_add(options.min_length.max(1));
        while end <= furthest {
            let to = bounds.unreached_from(subject.segment_from(end));
            if to > last {
                break;
            }
            let centre = start + subject.column(to);
            let Some(found) = centres.next_reaching(start, centre, start + furthest) else { break };
            let is_maximal = centres.start(found) == start;
            if found == centre && (is_maximal || options.answer != Answer::MaximalFactors) {
                bounds.reach(to, from);
            }
            end = found.max(centre + 1) - start;
        }
    }
    let before = |&bound: &u32| (bound > 0).then(|| bounds.previous[bound as usize]);
    let mut path: Vec<u32> = std::iter::successors(Some(last as u32), before).collect();
    path.reverse();
    Ok(path)
}

struct Bounds {
    /// Where the last factor before each reached bound starts.
    previous: Vec<u32>,
    /// How many bounds from each one on are known to be reached.
    reached_run: Vec<u32>,
    queue: VecDeque<u32>,
}

impl Bounds {
    fn new(count: usize) -> Result<Self> {
        Ok(Self { previous: zeros(count)?, reached_run: zeros(count + 1)?, queue: VecDeque::new() })
    }

    fn reach(&mut self, bound: usize, from: usize) {
        (self.previous[bound], self.reached_run[bound]) = (from as u32, 1);
        self.queue.push_back(bound as u32);
    }

    #[inline]
    fn unreached_from(&mut self, mut bound: usize) -> usize {
        while self.reached_run[bound] > 0 {
            self.reached_run[bound] += self.reached_run[bound + self.reached_run[bound] as usize];
            bound += self.reached_run[bound] as usize;
        }
        bound
    }
}

struct Centres<'a> {
    lengths: &'a [u32],
    /// The least start in each block of centres, for blocks that grow by [`FAN_OUT`] a level.
    least_starts: Vec<Vec<u32>>,
    /// No palindrome that starts at a column ends later than this.
    furthest_end: Vec<u32>,
}

impl<'a> Centres<'a> {
    fn new(lengths: &'a [u32]) -> Result<Self> {
        let mut furthest_end = zeros(lengths.len() / 2 + 1)?;
        let mut level = vec![u32::MAX; lengths.len().div_ceil(FAN_OUT)];
        for (centre, &length) in lengths.iter().enumerate() {
            let columns = span(centre, length);
            furthest_end[columns.start] = columns.end as u32;
            level[centre / FAN_OUT] = level[centre / FAN_OUT].min(columns.start as u32);
        }
        for column in 1..furthest_end.len() {
            let inner = furthest_end[column - 1].saturating_sub(1);
            furthest_end[column] = furthest_end[column].max(inner);
        }
        let coarser = |level: &Vec<u32>| {
            let least = level.chunks(FAN_OUT).filter_map(|block| block.iter().copied().min());
            (level.len() > 1).then(|| least.collect())
        };
        let least_starts = std::iter::successors(Some(level), coarser).collect();
        Ok(Self { lengths, least_starts, furthest_end })
    }

    #[inline]
    fn start(&self, centre: usize) -> usize {
        span(centre, self.lengths[centre]).start
    }

    /// The first of the centres `from..=to` whose palindrome starts at `column` or before.
    #[inline]
    fn next_reaching(&self, column: usize, mut from: usize, to: usize) -> Option<usize> {
        while from <= to {
            if self.lengths[from] > 0 && self.start(from) <= column {
                return Some(from);
            }
            let mut leap = 1;
            for level in &self.least_starts {
                let block = leap * FAN_OUT;
                if from & (block - 1) != 0 || level[from / block] as usize <= column {
                    break;
                }
                leap = block;
            }
            from += leap;
        }
        None
    }
}
