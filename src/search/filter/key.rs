//! The parts of a pattern that the filter looks for.

use crate::search::plan::Costs;

/// Up to 64 letters, as one bit mask for each base.
#[derive(Clone, Copy, Debug)]
struct Masks([u64; 4]);

impl Masks {
    /// The letters take the top bits. Those below match anything, so they change no distance.
    fn new(sets: &[u8]) -> Self {
        let shift_in = |base: usize| {
            sets.iter().fold(0, |mask, set| mask >> 1 | u64::from(set >> base & 1) << 63)
        };
        Self([0, 1, 2, 3].map(shift_in))
    }

    /// For each set of bases, the letters that it matches, and all the bits below `len` letters.
    fn table(self, len: usize) -> [u64; 16] {
        let mut table = [u64::MAX.unbounded_shr(len as u32); 16];
        for set in 1..16 {
            table[set] = table[set & (set - 1)] | self.0[set.trailing_zeros() as usize];
        }
        table
    }
}

/// A piece of a key that fits a vector lane.
#[derive(Clone, Debug)]
pub(super) struct Probe {
    masks: Masks,
    pub len: usize,
    pub errors: usize,
    /// Letters of the key after it.
    pub after: usize,
}

impl Probe {
    pub(super) fn new(sets: &[u8], errors: usize, after: usize) -> Self {
        Self { masks: Masks::new(sets), len: sets.len(), errors, after }
    }

    /// The bytes of a lane that holds it.
    pub(super) fn lane_bytes(&self) -> usize {
        lane_bytes(self.len)
    }

    /// Its match masks for lanes of `W` bytes: one table, by base set, for each byte of the lane.
    #[inline]
    pub(super) fn tables<const W: usize>(&self) -> [[u8; 16]; W] {
        let table = self.masks.table(self.len);
        std::array::from_fn(|byte| table.map(|mask| mask.to_le_bytes()[8 - W + byte]))
    }
}

pub(super) fn lane_bytes(letters: usize) -> usize {
    letters.div_ceil(8).next_power_of_two()
}

#[derive(Debug)]
pub(super) struct Key {
    /// Its index in the plan's patterns.
    pub pattern: usize,
    masks: Masks,
    pub len: usize,
    pub errors: usize,
    /// The most letters between its end and the end of the occurrence.
    pub tail: usize,
    /// Every match of the key holds one of these. Empty where the seed table stands in.
    pub probes: Vec<Probe>,
}

impl Key {
    pub(super) fn new(pattern: usize, sets: &[u8], errors: usize, tail: usize) -> Self {
        Self { pattern, masks: Masks::new(sets), len: sets.len(), errors, tail, probes: Vec::new() }
    }

    pub(super) fn slack(&self, costs: Costs) -> usize {
        if costs.gaps { self.errors } else { 0 }
    }

    /// Calls `found` with the index of each letter of `sets` on which the key ends.
    #[inline(always)]
    pub(super) fn each_end(&self, gaps: bool, sets: &[u8], mut found: impl FnMut(usize)) {
        let table = self.masks.table(self.len);
        let matches = sets.iter().map(|&set| table[usize::from(set & 15)]).enumerate();
        let own_bits = !u64::MAX.unbounded_shr(self.len as u32);
        if self.errors == 0 {
            let mut failed = own_bits;
            for (index, equal) in matches {
                failed = failed << 1 | !equal;
                if failed >> 63 == 0 {
                    found(index);
                }
            }
        } else if gaps {
            // Myers' bit-vector algorithm.
            let (mut up, mut down, mut distance) = (own_bits, 0, self.len as u64);
            for (index, equal) in matches {
                let level = ((equal & up).wrapping_add(up) ^ up) | equal | down;
                let (rise, fall) = (down | !(level | up), up & level);
                distance = distance + (rise >> 63) - (fall >> 63);
                (up, down) = (fall << 1 | !(level | rise << 1), level & rise << 1);
                if distance <= self.errors as u64 {
                    found(index);
                }
            }
        } else {
            let mut text = [0u64; 4];
            for (index, &set) in sets.iter().enumerate() {
                let mut equal = 0;
                for (base, (text, key)) in text.iter_mut().zip(self.masks.0).enumerate() {
                    *text = *text >> 1 | u64::from(set >> base & 1) << 63;
                    equal |= *text & key;
                }
                if equal.count_ones() as usize + self.errors >= self.len {
                    found(index);
                }
            }
        }
    }
}
