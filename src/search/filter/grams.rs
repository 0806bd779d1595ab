//! Strings of up to 32 bases in one word.
//!
//! Letter t has its low bit at t and its high bit at 32 + t. A shift then slides along the text,
//! and vectors can pack 64 letters at once.

use crate::simd::{Cpu, Isa, Task};

/// The longest seed: a word then holds it at 16 offsets.
pub(super) const MOST_LETTERS: usize = 16;

/// The bits of the first `letters` letters.
#[inline(always)]
pub(super) fn first(letters: usize) -> u64 {
    ((1 << letters) - 1) * (1 << 32 | 1)
}

/// `code` with another base as its letter `at`.
#[inline(always)]
pub(super) fn with_base(code: u64, at: usize, base: u32) -> u64 {
    code & !(first(1) << at) | (u64::from(base & 1) | u64::from(base >> 1) << 32) << at
}

/// Sets `codes` to the strings that `sets` spell.
pub(super) fn spell(sets: &[u8], codes: &mut Vec<u64>) {
    codes.clear();
    codes.push(0);
    for (at, &set) in sets.iter().enumerate() {
        let known = codes.len();
        for base in set_bits(set.into()).skip(1) {
            codes.extend_from_within(..known);
            let added = codes.len() - known;
            codes[added..].iter_mut().for_each(|code| *code = with_base(*code, at, base as u32));
        }
        codes[..known]
            .iter_mut()
            .for_each(|code| *code = with_base(*code, at, set.trailing_zeros()));
    }
}

/// Adds the last `letters` letters of each text that ends with one of `codes` with one error.
pub(super) fn add_neighbours(codes: &mut Vec<u64>, letters: usize, gaps: bool) {
    for index in 0..codes.len() {
        let code = codes[index];
        for (at, base) in (0..letters).flat_map(|at| (0..4).map(move |base| (at, base))) {
            codes.push(with_base(code, at, base));
            if gaps {
                let later = code & !first(at + 1);
                let lacking = (code & first(at)) << 1 | later;
                let extra = (code & first(at + 1) & !first(1)) >> 1 | later;
                codes.push(with_base(lacking, 0, base));
                // A letter after the last leaves the string itself just before.
                codes.extend((at + 1 < letters).then(|| with_base(extra, at, base)));
            }
        }
    }
    codes.sort_unstable();
    codes.dedup();
}

/// A text, each letter as its first base, or as A if it has none.
#[derive(Debug, Default)]
pub(super) struct Packed {
    /// The low and the high bits of 64 letters each, with an empty pair before and after.
    planes: Vec<[u64; 2]>,
    /// A bit for each letter that has several bases.
    pub several: Vec<u64>,
}

struct Pack<'a>(&'a mut Packed, &'a [u8]);

impl Task for Pack<'_> {
    type Output = ();

    #[inline(always)]
    fn run<I: Isa>(self, isa: I) {
        self.0.pack(isa, self.1);
    }
}

impl Packed {
    pub(super) fn fill(&mut self, cpu: Cpu, sets: &[u8]) {
        cpu.run(Pack(self, sets));
    }

    #[inline(always)]
    fn pack<I: Isa>(&mut self, isa: I, sets: &[u8]) {
        const SIGNS: [[u8; 16]; 3] = {
            let mut tables = [[0; 16]; 3];
            let mut set = 1_usize;
            while set < 16 {
                let base = set.trailing_zeros() as u8;
                tables[0][set] = base << 7;
                tables[1][set] = base >> 1 << 7;
                tables[2][set] = (!set.is_power_of_two() as u8) << 7;
                set += 1;
            }
            tables
        };
        let (blocks, rest) = sets.as_chunks::<64>();
        let mut last = [0; 64];
        last[..rest.len()].copy_from_slice(rest);
        self.planes.clear();
        self.several.clear();
        self.planes.push([0; 2]);
        for block in blocks.iter().chain([&last]) {
            let mut bits = [0; 3];
            for at in (0..64).step_by(I::BYTES) {
                for (bits, table) in bits.iter_mut().zip(&SIGNS) {
                    *bits |= isa
                        .signs(isa.shuffle(isa.load_parts(table, 0), isa.load(&block[at..])))
                        << at;
                }
            }
            self.planes.push([bits[0], bits[1]]);
            self.several.push(bits[2]);
        }
        self.planes.push([0; 2]);
    }

    /// The 32 letters from `back` before letter `index`.
    #[inline(always)]
    pub(super) fn word(&self, index: usize, back: usize) -> u64 {
        let at = index + 64 - back;
        let (before, after) = (self.planes[at / 64], self.planes[at / 64 + 1]);
        let half = |plane: usize| {
            let both = u128::from(after[plane]) << 64 | u128::from(before[plane]);
            u64::from((both >> (at % 64)) as u32)
        };
        half(0) | half(1) << 32
    }

    /// A bit for each of the `count` letters after `index` that has several bases.
    #[inline(always)]
    pub(super) fn several_after(&self, index: usize, count: usize) -> u64 {
        let word = |number| u128::from(self.several.get(number).copied().unwrap_or(0_u64));
        let both = word(index / 64 + 1) << 64 | word(index / 64);
        (both >> (index % 64 + 1)) as u64 & ((1 << count) - 1)
    }
}

#[inline(always)]
pub(super) fn set_bits(mut word: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let bit = (word != 0).then_some(word.trailing_zeros() as usize);
        word &= word.wrapping_sub(1);
        bit
    })
}
