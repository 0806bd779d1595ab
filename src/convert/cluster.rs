//! Alleles that overlap, and the strings that their combinations spell.

use std::ops::Range;

use crate::Result;

/// "Replace the reference's `start..end` by these letters."
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Edit {
    pub start: u64,
    pub end: u64,
    pub letters: Vec<u8>,
}

impl Edit {
    /// Whether `later`, which does not sort before this one, can be on a path with it.
    fn goes_with(&self, later: &Self) -> bool {
        self.end <= later.start && (self.start, self.end) != (later.start, later.end)
    }
}

/// Distinct edits in order, each of which excludes an earlier one.
#[derive(Default)]
pub(super) struct Cluster {
    edits: Vec<Edit>,
    end: u64,
}

impl Cluster {
    pub(super) fn len(&self) -> usize {
        self.edits.len()
    }

    pub(super) fn span(&self) -> Option<Range<u64>> {
        Some(self.edits.first()?.start..self.end)
    }

    /// Whether `edit`, which is next in order, belongs here.
    pub(super) fn takes(&self, edit: &Edit) -> bool {
        self.edits.last().is_none_or(|last| edit.start < self.end || !last.goes_with(edit))
    }

    pub(super) fn add(&mut self, edit: Edit) {
        if self.edits.last() != Some(&edit) {
            self.end = self.end.max(edit.end);
            self.edits.push(edit);
        }
    }

    pub(super) fn clear(&mut self) {
        self.edits.clear();
        self.end = 0;
    }

    /// The first edit after number `index` that goes with it. So do all after that.
    fn first_after(&self, index: usize) -> usize {
        let later = &self.edits[index + 1..];
        index + 1 + later.partition_point(|edit| !self.edits[index].goes_with(edit))
    }

    /// How many sets of two or more edits can lie on one path; at most `u64::MAX`.
    pub(super) fn combinations(&self) -> u64 {
        // The sets of any size that can be made from the edits from each one on.
        let mut sets = vec![1_u64; self.len() + 1];
        for index in (0..self.len()).rev() {
            sets[index] = sets[index + 1].saturating_add(sets[self.first_after(index)]);
        }
        if sets[0] == u64::MAX { u64::MAX } else { sets[0] - self.len() as u64 - 1 }
    }

    /// Spells `reference`, the letters of the span, with every set of up to `most_edits` edits
    /// that can lie on one path. The empty set is first.
    pub(super) fn spell(
        &self,
        reference: &[u8],
        most_edits: usize,
        take: &mut dyn FnMut(&[u8]) -> Result<()>,
    ) -> Result<()> {
        let start = self.span().map_or(0, |span| span.start);
        let offset = |position: u64| (position - start) as usize;
        let (mut chosen, mut string) = (Vec::<usize>::new(), Vec::new());
        loop {
            string.clear();
            let mut at = 0;
            for edit in chosen.iter().map(|&index| &self.edits[index]) {
                string.extend_from_slice(&reference[at..offset(edit.start)]);
                string.extend_from_slice(&edit.letters);
                at = offset(edit.end);
            }
            string.extend_from_slice(&reference[at..]);
            take(&string)?;

            let mut next = match chosen.last() {
                None => 0,
                Some(&last) if chosen.len() < most_edits => self.first_after(last),
                Some(_) => self.len(),
            };
            while next == self.len() {
                let Some(last) = chosen.pop() else { return Ok(()) };
                next = last + 1;
            }
            chosen.push(next);
        }
    }
}
