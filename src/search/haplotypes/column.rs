//! Aligns a pattern backwards from a fixed last letter, in all its rotations at once.

use crate::search::plan::{Costs, Oriented};

#[derive(Clone, Copy, Debug)]
pub(super) struct Cell {
    pub rotation: usize,
    /// Letters of the needle that are aligned, counted from its end.
    pub row: usize,
    pub errors: usize,
}

/// The cells that can still lead to an occurrence as good as `best`, in order.
#[derive(Clone, Debug, Default)]
pub(super) struct Column {
    pub cells: Vec<Cell>,
    /// The least distance so far, and the first rotation of the user's pattern that has it.
    pub best: Option<(usize, usize)>,
}

impl Column {
    pub(super) fn start(costs: Costs, pattern: &Oriented) -> Self {
        let skippable = if pattern.lenient.end == pattern.len { costs.slack() } else { 0 };
        let cells = |rotation| (0..=skippable).map(move |row| Cell { rotation, row, errors: row });
        Self { cells: (0..pattern.rotations).flat_map(cells).collect(), best: None }
    }

    /// Reads the letter before those read so far.
    pub(super) fn step(
        &mut self,
        costs: Costs,
        pattern: &Oriented,
        letter: u8,
        scratch: &mut Vec<Cell>,
    ) {
        let (lenient, len) = (&pattern.lenient, pattern.len);
        scratch.clear();
        for &cell in &self.cells {
            let Cell { rotation, row, errors } = cell;
            let next = len - row - 1;
            if costs.gaps && (lenient.start..=lenient.end).contains(&(next + 1)) {
                offer(scratch, Cell { errors: errors + 1, ..cell });
            }
            let is_match = costs.alphabet.matches(pattern.letters[rotation + next], letter);
            if is_match || lenient.contains(&next) {
                offer(
                    scratch,
                    Cell { rotation, row: row + 1, errors: errors + usize::from(!is_match) },
                );
            }
        }

        let most = self.best.map_or(costs.k, |(distance, _)| distance);
        self.cells.clear();
        let mut offered = scratch.iter().copied().peekable();
        while let Some(mut cell) = offered.next() {
            // Each cell leads on to the one below by leaving out a letter of the pattern.
            while cell.errors <= most {
                if cell.row == len {
                    let found = (cell.errors, pattern.given_rotation(cell.rotation));
                    self.best = Some(self.best.map_or(found, |best| best.min(found)));
                    break;
                }
                self.cells.push(cell);
                if !(costs.gaps && lenient.contains(&(len - cell.row - 1))) {
                    break;
                }
                cell = Cell { row: cell.row + 1, errors: cell.errors + 1, ..cell };
                if let Some(other) = offered.next_if(|other| other.place() == cell.place()) {
                    cell.errors = cell.errors.min(other.errors);
                }
            }
        }
    }
}

impl Cell {
    pub(super) fn place(&self) -> (usize, usize) {
        (self.rotation, self.row)
    }
}

fn offer(cells: &mut Vec<Cell>, cell: Cell) {
    match cells.last_mut() {
        Some(last) if last.place() == cell.place() => last.errors = last.errors.min(cell.errors),
        _ => cells.push(cell),
    }
}
