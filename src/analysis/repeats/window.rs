//! A sliding stretch of text, and the fewest changes that give it a period.
//!
//! Near a mismatch its ends move letter by letter. From there to the next, they jump whole periods.

use super::{column::Column, skip::repeating};

pub(super) struct Window<C> {
    pub start: usize,
    pub end: usize,
    k: usize,
    period: usize,
    /// The Parikh matrix. It only grows, so it may have more than `period` columns.
    columns: Vec<(C, usize)>,
    start_column: usize,
    end_column: usize,
    /// The letters that need no change: the sum of the columns' support, kept beside each.
    kept: usize,
    /// How many letters in a row have come in at no cost.
    free: usize,
}

impl<C: Column> Window<C> {
    pub(super) fn new(k: usize) -> Self {
        let columns = Vec::new();
        Self {
            start: 0,
            end: 0,
            k,
            period: 0,
            columns,
            start_column: 0,
            end_column: 0,
            kept: 0,
            free: 0,
        }
    }

    /// Makes it the empty stretch at `start`.
    pub(super) fn reset(&mut self, period: usize, start: usize) {
        self.columns.resize_with(self.columns.len().max(period), Default::default);
        for (column, support) in &mut self.columns[..period] {
            column.clear();
            *support = 0;
        }
        (self.start, self.end, self.period) = (start, start, period);
        (self.start_column, self.end_column, self.kept, self.free) = (0, 0, 0, 0);
    }

    #[inline]
    pub(super) fn errors(&self) -> usize {
        self.end - self.start - self.kept
    }

    /// Whether the last period cost nothing, so that no copy of it will.
    pub(super) fn is_steady(&self) -> bool {
        self.free >= self.period
    }

    #[inline]
    pub(super) fn consensus(&self) -> impl Iterator<Item = u8> {
        let (later, first) = self.columns[..self.period].split_at(self.start_column);
        first.iter().chain(later).map(|(column, _)| column.winner())
    }

    /// Moves the end as far as k changes allow.
    #[inline]
    pub(super) fn extend(&mut self, codes: &[u8]) {
        let mut until_jump = self.period;
        while self.end < codes.len() {
            let (errors, column, code) = (self.errors(), self.end_column, codes[self.end]);
            self.push(code);
            if self.errors() > self.k {
                self.count(column, code, -1);
                (self.end, self.end_column) = (self.end - 1, column);
                return;
            }
            self.free = if self.errors() == errors { self.free + 1 } else { 0 };
            until_jump -= 1;
            if until_jump == 0 {
                until_jump = self.period;
                if self.is_steady() {
                    let last = self.end - self.period;
                    let copies = repeating(&codes[last..], self.period) / self.period;
                    self.count_period(&codes[last..], self.end_column, copies as isize);
                    self.end += copies * self.period;
                }
            }
        }
    }

    /// Takes in the letter that stopped the end, and moves the start until k changes are enough.
    #[inline]
    pub(super) fn slide(&mut self, codes: &[u8]) {
        self.push(codes[self.end]);
        self.free = 0;
        let mut until_jump = self.period;
        while self.errors() > self.k {
            self.count(self.start_column, codes[self.start], -1);
            self.start += 1;
            self.start_column = self.after(self.start_column);
            until_jump -= 1;
            if until_jump == 0 && self.errors() > self.k {
                until_jump = self.period;
                // While k + 1 copies of a period remain, no other consensus is in reach, and so
                // dropping a copy saves nothing.
                let letters = &codes[self.start..self.end];
                let spare = (repeating(letters, self.period) / self.period).saturating_sub(self.k);
                self.count_period(letters, self.start_column, -(spare as isize));
                self.start += spare * self.period;
            }
        }
    }

    #[inline]
    fn push(&mut self, code: u8) {
        self.count(self.end_column, code, 1);
        self.end += 1;
        self.end_column = self.after(self.end_column);
    }

    /// Counts the first period of `codes`, which starts in `column`.
    #[inline]
    fn count_period(&mut self, codes: &[u8], mut column: usize, times: isize) {
        if times != 0 {
            for &code in &codes[..self.period] {
                self.count(column, code, times);
                column = self.after(column);
            }
        }
    }

    #[inline]
    fn count(&mut self, column: usize, code: u8, times: isize) {
        let (column, support) = &mut self.columns[column];
        column.count(code, times);
        self.kept -= *support;
        *support = column.support();
        self.kept += *support;
    }

    #[inline]
    fn after(&self, column: usize) -> usize {
        if column + 1 == self.period { 0 } else { column + 1 }
    }
}
