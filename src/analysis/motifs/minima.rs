//! Finds the nearest small value in an array.

const FAN_OUT: usize = 32;

/// An array, and above it the minima of ever larger blocks.
///
/// Its first and last values must be below every bound that is asked for.
pub(super) struct Minima {
    levels: Vec<Vec<u32>>,
}

impl Minima {
    pub(super) fn new(values: Vec<u32>) -> Self {
        let mut levels = vec![values];
        while let Some(top) = levels.last().filter(|top| top.len() > FAN_OUT) {
            let minimum = |block: &[u32]| block.iter().copied().fold(u32::MAX, u32::min);
            levels.push(top.chunks(FAN_OUT).map(minimum).collect());
        }
        Self { levels }
    }

    pub(super) fn get(&self, index: usize) -> u32 {
        self.levels[0][index]
    }

    /// The first index from `from` on whose value is below `bound`.
    pub(super) fn first_below(&self, from: usize, bound: u32) -> usize {
        let (mut level, mut at) = (0, from);
        loop {
            let mut rest = self.levels[level][at..].iter().take(FAN_OUT - at % FAN_OUT);
            (level, at) = match rest.position(|&value| value < bound) {
                Some(offset) if level == 0 => return at + offset,
                Some(offset) => (level - 1, (at + offset) * FAN_OUT),
                None => (level + 1, at / FAN_OUT + 1),
            };
        }
    }

    /// The last index up to `to` whose value is below `bound`.
    pub(super) fn last_below(&self, to: usize, bound: u32) -> usize {
        let (mut level, mut at) = (0, to);
        loop {
            let block = at - at % FAN_OUT;
            let found = self.levels[level][block..=at].iter().rposition(|&value| value < bound);
            (level, at) = match found {
                Some(offset) if level == 0 => return block + offset,
                Some(offset) => (level - 1, (block + offset + 1) * FAN_OUT - 1),
                None => (level + 1, at / FAN_OUT - 1),
            };
        }
    }
}
