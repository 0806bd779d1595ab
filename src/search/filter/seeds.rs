//! The filter for large panels: looks each q-gram of the text up in a table of the keys' pieces.

use std::ops::Range;

use crate::text::merge_ranges;

/// The longest seed whose code fits 32 bits.
pub(super) const MOST_LETTERS: usize = 16;
/// The most strings that one seed with IUPAC codes may stand for.
pub(super) const MOST_SPELLINGS: usize = 64;
/// The most q-grams tried from one letter with several bases.
const MOST_STEPS: usize = 2048;

#[derive(Clone, Copy, Debug)]
pub(super) struct Seed {
    code: u32,
    key: u32,
    /// Letters of the key after it.
    after: u8,
}

impl Seed {
    /// One seed for each string that `sets` spell.
    pub(super) fn spellings(sets: &[u8], key: usize, after: usize) -> impl Iterator<Item = Self> {
        let mut codes = vec![0];
        for &set in sets {
            if set.is_power_of_two() {
                codes.iter_mut().for_each(|code| *code = *code << 2 | set.trailing_zeros());
            } else {
                codes = codes
                    .iter()
                    .flat_map(|code| bases(set).map(move |base| code << 2 | base))
                    .collect();
            }
        }
        codes.into_iter().map(move |code| Self { code, key: key as u32, after: after as u8 })
    }
}

fn bases(set: u8) -> impl Iterator<Item = u32> {
    (0..4).filter(move |base| set >> base & 1 == 1)
}

#[derive(Debug)]
pub(super) struct SeedTable {
    letters: usize,
    /// One bit for each hash that a seed has. It stays in cache, and turns most q-grams away.
    present: Vec<u64>,
    /// Drops the bits of a hash that `present` has no room for.
    shift: u32,
    /// For each word of `present`, where its seeds start.
    starts: Vec<u32>,
    seeds: Vec<Seed>,
}

/// What a scan found.
#[derive(Debug, Default)]
pub(super) struct Hits {
    /// Keys, and the letter on which each would end without gaps.
    ends: Vec<(u32, usize)>,
    /// Letters on which any seed may end: there were too many q-grams, or hits, to list.
    blurred: Vec<Range<usize>>,
}

impl Hits {
    /// The keys with suspects, out of `all`.
    pub(super) fn keys(&self, all: &[usize]) -> Vec<usize> {
        if !self.blurred.is_empty() {
            return all.to_vec();
        }
        self.ends.chunk_by(|a, b| a.0 == b.0).map(|ends| ends[0].0 as usize).collect()
    }

    pub(super) fn add_suspects(
        &self,
        key: usize,
        len: usize,
        slack: usize,
        suspects: &mut Vec<Range<usize>>,
    ) {
        let later = &self.ends[self.ends.partition_point(|&(other, _)| (other as usize) < key)..];
        let ends = later.iter().take_while(|&&(other, _)| other as usize == key);
        suspects.extend(ends.map(|&(_, end)| end.saturating_sub(slack)..end + slack + 1));
        suspects.extend(
            self.blurred
                .iter()
                .map(|range| range.start.saturating_sub(slack)..range.end + len + slack),
        );
    }
}

impl SeedTable {
    pub(super) fn new(letters: usize, mut seeds: Vec<Seed>) -> Self {
        let bits = (seeds.len() * 48).next_power_of_two().clamp(1 << 16, 1 << 28);
        let shift = 32 - bits.trailing_zeros();
        seeds.sort_unstable_by_key(|seed| hash(seed.code));
        let (mut present, mut starts) = (vec![0; bits / 64], vec![0; bits / 64 + 1]);
        for seed in &seeds {
            let bit = (hash(seed.code) >> shift) as usize;
            present[bit / 64] |= 1 << (bit % 64);
            starts[bit / 64 + 1] += 1;
        }
        for word in 0..present.len() {
            starts[word + 1] += starts[word];
        }
        Self { letters, present, shift, starts, seeds }
    }

    pub(super) fn scan(&self, sets: &[u8], hits: &mut Hits) {
        // Past this many hits, reading the rest once for each key is the lesser evil.
        let most_hits = 8 * sets.len() + (1 << 16);
        hits.ends.clear();
        hits.blurred.clear();
        let mask = u32::MAX >> (32 - 2 * self.letters);
        let mut code = 0;
        for (first, block) in (0..).step_by(BLOCK).zip(sets.chunks(BLOCK)) {
            // Each letter is read as its first base. The branchless loop notes what needs more.
            let (mut codes, mut maybe, mut several) = ([0; BLOCK], 0u64, 0u64);
            for (at, (&set, slot)) in block.iter().zip(&mut codes).enumerate() {
                code = (code << 2 | first_base(set)) & mask;
                *slot = code;
                maybe |= u64::from(self.may_hold(code)) << at;
                several |= u64::from(set & set.wrapping_sub(1) != 0) << at;
            }
            for at in set_bits(maybe).filter(|&at| block[at] != 0) {
                self.look_up(codes[at], first + at, hits);
            }
            for at in set_bits(several) {
                let (index, mut steps) = (first + at, MOST_STEPS);
                let ahead = &sets[..sets.len().min(index + self.letters)];
                if self.try_other_bases(ahead, index, codes[at], &mut steps, hits).is_none() {
                    hits.blurred.push(index..ahead.len());
                }
            }
            if hits.ends.len() > most_hits {
                hits.blurred.push(first..sets.len());
                break;
            }
        }
        hits.ends.sort_unstable();
        merge_ranges(&mut hits.blurred);
    }

    /// Looks up the q-grams of `sets` that take another base than the first at `index`, where
    /// `code` ends. None if `steps` ran out.
    fn try_other_bases(
        &self,
        sets: &[u8],
        index: usize,
        code: u32,
        steps: &mut usize,
        hits: &mut Hits,
    ) -> Option<()> {
        let mask = u32::MAX >> (32 - 2 * self.letters);
        let mut others = sets[index] & (sets[index] - 1);
        while others != 0 {
            *steps = steps.checked_sub(sets.len() - index)?;
            let mut code = code & !3 | others.trailing_zeros();
            others &= others - 1;
            for (at, &set) in sets.iter().enumerate().skip(index) {
                if at > index {
                    code = (code << 2 | first_base(set)) & mask;
                    if set & set.wrapping_sub(1) != 0 {
                        self.try_other_bases(sets, at, code, steps, hits)?;
                    }
                }
                if self.may_hold(code) {
                    self.look_up(code, at, hits);
                }
            }
        }
        Some(())
    }

    #[inline(always)]
    fn may_hold(&self, code: u32) -> bool {
        let bit = (hash(code) >> self.shift) as usize;
        self.present[bit / 64] >> (bit % 64) & 1 == 1
    }

    fn look_up(&self, code: u32, index: usize, hits: &mut Hits) {
        let word = (hash(code) >> self.shift) as usize / 64;
        let seeds = &self.seeds[self.starts[word] as usize..self.starts[word + 1] as usize];
        hits.ends.extend(
            seeds
                .iter()
                .filter(|seed| seed.code == code)
                .map(|seed| (seed.key, index + usize::from(seed.after))),
        );
    }
}

const BLOCK: usize = 64;

#[inline(always)]
fn first_base(set: u8) -> u32 {
    (set | 8).trailing_zeros()
}

#[inline(always)]
fn hash(code: u32) -> u32 {
    code.wrapping_mul(0x9E37_79B1)
}

fn set_bits(word: u64) -> impl Iterator<Item = usize> {
    let rests = std::iter::successors(Some(word), |rest| Some(rest & rest.wrapping_sub(1)));
    rests.take_while(|&rest| rest != 0).map(|rest| rest.trailing_zeros() as usize)
}
