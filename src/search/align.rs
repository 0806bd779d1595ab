//! Aligns a needle with the end of a string, once their distance is known.
//!
//! Of the alignments with the fewest errors it picks one with the fewest gaps, since a mismatch at
//! a primer's end should read as a mismatch.

use super::plan::Needle;
use crate::Alphabet;

/// Scores count errors in the high half and gaps in the low one.
const MISMATCH: u64 = 1 << 32;
const GAP: u64 = MISMATCH + 1;
const FAR: u64 = u64::MAX / 2;

/// Larger matrices are split in two (Hirschberg), so memory stays linear.
const MOST_CELLS: usize = if cfg!(test) { 1 << 7 } else { 1 << 20 };

/// Works on both strings from their ends.
#[derive(Debug, Default)]
pub(super) struct Aligner {
    pattern: Vec<u8>,
    cells: Vec<u64>,
}

/// The DP matrix of two strings, within `radius` of its main diagonal.
#[derive(Clone, Copy)]
struct Band<'a> {
    alphabet: Alphabet,
    pattern: &'a [u8],
    text: &'a [u8],
    radius: usize,
}

impl Aligner {
    /// Sets `steps` to the alignment's `=XID`, last step first. `text` is reversed too.
    pub(super) fn align(
        &mut self,
        alphabet: Alphabet,
        needle: &Needle<'_>,
        text: &[u8],
        distance: usize,
        steps: &mut Vec<u8>,
    ) {
        steps.clear();
        let pairs = needle.letters.iter().rev().zip(text);
        steps.extend(pairs.map(|(&p, &t)| if alphabet.matches(p, t) { b'=' } else { b'X' }));
        let m = needle.letters.len();
        let (tail, head) = (m - needle.lenient.end, needle.lenient.start);
        let mismatches = |steps: &[u8]| steps.iter().filter(|&&step| step == b'X').count();
        if steps.len() == m && mismatches(steps) == distance && mismatches(&steps[m - head..]) == 0
        {
            return;
        }

        self.pattern.clear();
        self.pattern.extend(needle.letters[needle.lenient.clone()].iter().rev());
        let text = &text[tail..];
        let band = Band { alphabet, pattern: &self.pattern, text, radius: distance };
        let has_head_after = |&(used, _): &(usize, u64)| {
            let pam = needle.letters[..head].iter().rev();
            text.len() >= used + head
                && pam.zip(&text[used..]).all(|(&p, &t)| alphabet.matches(p, t))
        };
        let best =
            band.last_row(&mut self.cells).filter(has_head_after).min_by_key(|&(_, score)| score);
        steps.truncate(tail);
        Band { text: &text[..best.map_or(0, |(used, _)| used)], ..band }
            .align_whole(&mut self.cells, steps);
        steps.resize(steps.len() + head, b'=');
    }
}

impl Band<'_> {
    /// Cells in a stored row: the band, and one on either side that stays `FAR`.
    fn width(&self) -> usize {
        2 * self.radius + 3
    }

    /// Where row `i` keeps column `j`.
    fn slot(&self, i: usize, j: usize) -> usize {
        j + self.radius + 1 - i
    }

    fn columns(&self, i: usize) -> std::ops::Range<usize> {
        i.saturating_sub(self.radius)..(i + self.radius).min(self.text.len()) + 1
    }

    fn substitution(&self, i: usize, j: usize) -> u64 {
        if self.alphabet.matches(self.pattern[i - 1], self.text[j - 1]) { 0 } else { MISMATCH }
    }

    /// Fills the matrix, keeping row `i` at `i % kept_rows`.
    fn fill(&self, cells: &mut Vec<u64>, kept_rows: usize) {
        let width = self.width();
        cells.clear();
        cells.resize(kept_rows * width, FAR);
        for j in self.columns(0) {
            cells[self.slot(0, j)] = j as u64 * GAP;
        }
        for i in 1..=self.pattern.len() {
            let (above, row) = ((i - 1) % kept_rows * width, i % kept_rows * width);
            let mut before = FAR;
            for j in self.columns(i) {
                let slot = self.slot(i, j);
                let paired =
                    if j > 0 { cells[above + slot] + self.substitution(i, j) } else { FAR };
                before = paired.min(cells[above + slot + 1].min(before) + GAP);
                cells[row + slot] = before;
            }
        }
    }

    /// The score of the whole pattern against each prefix of the text.
    fn last_row<'c>(self, cells: &'c mut Vec<u64>) -> impl Iterator<Item = (usize, u64)> + use<'c> {
        self.fill(cells, 2);
        let m = self.pattern.len();
        let columns = self.columns(m);
        let first = m % 2 * self.width() + self.slot(m, columns.start);
        columns.zip(cells[first..].iter().copied())
    }

    /// Appends the steps that align the whole pattern with the whole text.
    fn align_whole(self, cells: &mut Vec<u64>, steps: &mut Vec<u8>) {
        let (m, width) = (self.pattern.len(), self.width());
        if m > 1 && (m + 1) * width > MOST_CELLS {
            return self.align_halves(cells, steps);
        }
        self.fill(cells, m + 1);
        let score = |i: usize, j: usize| cells[i * width + self.slot(i, j)];
        let first = steps.len();
        let (mut i, mut j) = (m, self.text.len());
        while i > 0 || j > 0 {
            let step =
                if i > 0 && j > 0 && score(i, j) == score(i - 1, j - 1) + self.substitution(i, j) {
                    if self.substitution(i, j) == 0 { b'=' } else { b'X' }
                } else if i > 0 && score(i, j) == score(i - 1, j) + GAP {
                    b'I'
                } else {
                    b'D'
                };
            steps.push(step);
            i -= usize::from(step != b'D');
            j -= usize::from(step != b'I');
        }
        steps[first..].reverse();
    }

    fn align_halves(self, cells: &mut Vec<u64>, steps: &mut Vec<u8>) {
        let (first, second) = self.pattern.split_at(self.pattern.len() / 2);
        let reversed = |letters: &[u8]| letters.iter().rev().copied().collect::<Vec<_>>();
        let mut rest = vec![FAR; self.text.len() + 1];
        for (used, score) in
            (Band { pattern: &reversed(second), text: &reversed(self.text), ..self })
                .last_row(cells)
        {
            rest[self.text.len() - used] = score;
        }
        let splits = Band { pattern: first, ..self }.last_row(cells);
        let (split, score) =
            splits.min_by_key(|&(used, score)| score + rest[used]).unwrap_or_default();
        let halves =
            [(first, &self.text[..split], score), (second, &self.text[split..], rest[split])];
        for (pattern, text, score) in halves {
            Band { pattern, text, radius: (score % MISMATCH) as usize, ..self }
                .align_whole(cells, steps);
        }
    }
}
