//! A DP column that holds only its cells within k errors.
//!
//! On ordinary text those are the top O(k) rows, and a band of O(k) around each occurrence under
//! way, so a letter costs O(k) however long the pattern is.

use crate::search::plan::{Costs, Needle};

/// Packs errors, alleles and the path's link into one score, so that `min` picks the best.
#[derive(Clone, Copy, Debug)]
pub(super) struct Scale {
    costs: Costs,
    /// What an error adds to a score.
    error: u64,
    /// What an allele adds.
    allele: u64,
    /// The least score with more than k errors.
    dead: u64,
}

impl Scale {
    pub(super) fn new(costs: Costs, alleles: usize) -> Self {
        let error = 1 << (costs.k as u64 + 2).leading_zeros();
        let allele = (error / (alleles as u64 + 1).next_power_of_two()).max(1);
        Self { costs, error, allele, dead: (costs.k as u64 + 1) * error }
    }

    pub(super) fn most_links(&self) -> u64 {
        self.allele
    }

    /// A score's errors, alleles and link.
    pub(super) fn parts(&self, score: u64) -> (u32, u32, u64) {
        let errors = score >> self.error.trailing_zeros();
        let alleles = (score & (self.error - 1)) >> self.allele.trailing_zeros();
        (errors as u32, alleles as u32, score & (self.allele - 1))
    }
}

#[derive(Clone, Copy, Debug)]
struct Cell {
    /// Letters of the needle aligned.
    row: usize,
    score: u64,
}

const LAST: Cell = Cell { row: usize::MAX / 2, score: 0 };

/// Cells in order of row: always row 0 first and [`LAST`] last.
#[derive(Debug, Default)]
pub(super) struct Column(Vec<Cell>);

impl Column {
    pub(super) fn clone_from(&mut self, other: &Self) {
        self.0.clone_from(&other.0);
    }

    /// Becomes the column before any letter.
    pub(super) fn start(&mut self, scale: &Scale, needle: &Needle<'_>) {
        let skippable = if needle.lenient.start == 0 { scale.costs.slack() } else { 0 };
        self.0.clear();
        self.0.extend((0..=skippable).map(|row| Cell { row, score: row as u64 * scale.error }));
        self.0.push(LAST);
    }

    /// Reads a letter, and gives the score of the occurrence that ends on it.
    #[inline]
    pub(super) fn step(
        &mut self,
        scale: &Scale,
        needle: &Needle<'_>,
        letter: u8,
        scratch: &mut Self,
    ) -> Option<u64> {
        scratch.0.clear();
        scratch.0.push(self.0[0]);
        if scale.costs.gaps {
            self.step_with_gaps(scale, needle, letter, &mut scratch.0);
        } else {
            for &Cell { row, score } in &self.0 {
                let Some(&wanted) = needle.letters.get(row) else { break };
                let penalty = if needle.lenient.contains(&row) { scale.error } else { scale.dead };
                let score = if scale.costs.alphabet.matches(wanted, letter) {
                    score
                } else {
                    score.saturating_add(penalty)
                };
                if score < scale.dead {
                    scratch.0.push(Cell { row: row + 1, score });
                }
            }
        }
        let bottom = scratch.0[scratch.0.len() - 1];
        scratch.0.push(LAST);
        std::mem::swap(self, scratch);
        (bottom.row == needle.letters.len()).then_some(bottom.score)
    }

    #[inline]
    fn step_with_gaps(&self, scale: &Scale, needle: &Needle<'_>, letter: u8, next: &mut Vec<Cell>) {
        let Scale { error, dead, costs, .. } = *scale;
        let (mut row, mut at, mut above) = (1, 0, self.0[0].score);
        while let Some(&wanted) = needle.letters.get(row - 1) {
            let diagonal = if self.0[at].row == row - 1 { self.0[at].score } else { dead };
            at += usize::from(self.0[at].row == row - 1);
            let beside = self.0[at];
            let mut score = if costs.alphabet.matches(wanted, letter) { diagonal } else { dead };
            if needle.lenient.contains(&(row - 1)) {
                score = score.min(diagonal.min(above) + error);
            }
            // An extra text letter may stand between the pattern and its PAM, but not inside one.
            if beside.row == row && row >= needle.lenient.start && row <= needle.lenient.end {
                score = score.min(beside.score + error);
            }
            if score < dead {
                next.push(Cell { row, score });
                (row, above) = (row + 1, score);
            } else {
                (row, above) = (beside.row.max(row + 1), dead);
            }
        }
    }

    /// Puts an allele on every cell's path. `extend` makes the link that follows a given one.
    pub(super) fn take_allele(
        &mut self,
        scale: &Scale,
        counts: bool,
        mut extend: impl FnMut(u64) -> u64,
    ) {
        let cost = if counts { scale.allele } else { 0 };
        let mut last = (u64::MAX, 0);
        let live = self.0.len() - 1;
        for cell in &mut self.0[..live] {
            let before = cell.score & (scale.allele - 1);
            if before != last.0 {
                last = (before, extend(before));
            }
            cell.score = (cell.score - before + cost).wrapping_add(last.1);
        }
    }

    /// Keeps the better of each pair of cells.
    pub(super) fn merge(&mut self, other: &Self, scratch: &mut Self) {
        scratch.0.clear();
        let (mut i, mut j) = (0, 0);
        loop {
            let (a, b) = (self.0[i], other.0[j]);
            let best = if (a.row, a.score) <= (b.row, b.score) { a } else { b };
            scratch.0.push(best);
            if best.row == LAST.row {
                return std::mem::swap(self, scratch);
            }
            i += usize::from(a.row == best.row);
            j += usize::from(b.row == best.row);
        }
    }
}
