//! The enhanced suffix array.

use std::ops::Range;

use libsais::SuffixArrayConstruction;

use super::{
    corpus::{out_of_memory, room_before_separator},
    minima::Minima,
};
use crate::{Error, Result};

/// The suffixes of a text in order. A suffix's place in that order is its rank.
pub(super) struct Index {
    starts: Vec<u32>,
    /// The LCP array, cut off at separators, with a zero at either end.
    shared: Minima,
}

impl Index {
    /// Also gives the rank of the suffix at each position.
    pub(super) fn new(text: &[u8]) -> Result<(Self, Vec<u32>)> {
        let (starts, mut by_position) = sort_suffixes(text)?;
        for (at, room) in room_before_separator(text) {
            by_position[at] = by_position[at].min(room);
        }
        let mut shared = zeroed(text.len() + 1)?;
        for (rank, (shared, &start)) in shared.iter_mut().zip(&starts).enumerate() {
            // The rank takes the place of the value just read, while that is in the cache.
            *shared = std::mem::replace(&mut by_position[start as usize], rank as u32);
        }
        Ok((Self { starts, shared: Minima::new(shared) }, by_position))
    }

    pub(super) fn len(&self) -> usize {
        self.starts.len()
    }

    pub(super) fn start(&self, rank: usize) -> usize {
        self.starts[rank] as usize
    }

    pub(super) fn starts(&self, ranks: Range<usize>) -> &[u32] {
        &self.starts[ranks]
    }

    /// How many letters the suffix shares with the one before it; 0 just past the last.
    pub(super) fn shared(&self, rank: usize) -> usize {
        self.shared.get(rank) as usize
    }

    /// The ranks of all suffixes that begin with the first `length` > 0 letters of this one.
    pub(super) fn interval(&self, rank: usize, length: usize) -> Range<usize> {
        self.shared.last_below(rank, length as u32)
            ..self.shared.first_below(rank + 1, length as u32)
    }

    /// The length of the suffix's longest prefix that occurs `count` > 1 times.
    pub(super) fn frequent_prefix(&self, rank: usize, count: usize) -> usize {
        let (mut ranks, mut length) = (rank..rank + 1, usize::MAX);
        while ranks.len() < count {
            let (before, after) = (self.shared(ranks.start), self.shared(ranks.end));
            length = length.min(before.max(after));
            if length == 0 {
                break;
            } else if before > after {
                ranks.start -= 1;
            } else {
                ranks.end += 1;
            }
        }
        length
    }
}

/// The suffix array, and the LCP values in the order of the text.
fn sort_suffixes(text: &[u8]) -> Result<(Vec<u32>, Vec<u32>)> {
    let (mut starts, mut shared) = (zeroed::<i32>(text.len())?, zeroed::<i32>(text.len())?);
    if !text.is_empty() {
        let failure = |error| Error::limit(format!("the suffixes could not be sorted: {error:?}"));
        SuffixArrayConstruction::for_text(text)
            .in_borrowed_buffer(&mut starts)
            .single_threaded()
            .run()
            .map_err(failure)?
            .plcp_construction()
            .in_borrowed_buffer(&mut shared)
            .single_threaded()
            .run()
            .map_err(failure)?;
    }
    let unsigned = |values: Vec<i32>| values.into_iter().map(i32::cast_unsigned).collect();
    Ok((unsigned(starts), unsigned(shared)))
}

/// An array as long as the text, with an error instead of an abort where memory is capped.
pub(super) fn zeroed<T: Clone + Default>(length: usize) -> Result<Vec<T>> {
    let mut values = Vec::new();
    values.try_reserve_exact(length).map_err(|_| out_of_memory())?;
    values.resize(length, T::default());
    Ok(values)
}
