//! The filter for large panels: looks each q-gram of the text up in a table of the keys' pieces.
//!
//! A piece that may have an error is in the table with every string that one error makes of it.

use std::ops::Range;

use super::{
    grams::{self, MOST_LETTERS, Packed, set_bits},
    key::Key,
};
use crate::{search::plan::Costs, simd::Cpu, text::merge_ranges};

/// The most strings with other bases that are tried from one letter.
const MOST_STRINGS: usize = 256;

#[derive(Clone, Copy, Debug)]
pub(super) struct Seed {
    /// Its code, folded to half the size.
    folded: u32,
    key: u32,
    /// Letters of the key after it.
    after: u8,
}

impl Seed {
    pub(super) fn new(code: u64, key: usize, after: usize) -> Self {
        Self { folded: fold(code), key: key as u32, after: after as u8 }
    }

    fn code(&self) -> u64 {
        u64::from(self.folded & 0xFFFF) | u64::from(self.folded >> 16) << 32
    }
}

#[inline(always)]
fn fold(code: u64) -> u32 {
    (code | code >> 16) as u32
}

#[inline(always)]
fn hash(code: u64) -> u64 {
    code.wrapping_mul(0x9E37_79B9_7F4A_7C15)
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
    /// Keys that occur, and the letter on which each would end without gaps.
    ends: Vec<(u32, usize)>,
    /// Letters on which any seed may end: there were too many q-grams, or hits, to list.
    blurred: Vec<Range<usize>>,
    /// The q-grams that `present` lets through, and their last letters.
    likely: Vec<(u64, usize)>,
    packed: Packed,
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
        let bits = (seeds.len() * 48).next_power_of_two().clamp(1 << 18, 1 << 28);
        let shift = 64 - bits.trailing_zeros();
        seeds.sort_unstable_by_key(|seed| hash(seed.code()));
        let (mut present, mut starts) = (vec![0; bits / 64], vec![0; bits / 64 + 1]);
        for seed in &seeds {
            let bit = (hash(seed.code()) >> shift) as usize;
            present[bit / 64] |= 1 << (bit % 64);
            starts[bit / 64 + 1] += 1;
        }
        for word in 0..present.len() {
            starts[word + 1] += starts[word];
        }
        Self { letters, present, shift, starts, seeds }
    }

    pub(super) fn scan(&self, cpu: Cpu, costs: Costs, keys: &[Key], sets: &[u8], hits: &mut Hits) {
        hits.ends.clear();
        hits.blurred.clear();
        hits.packed.fill(cpu, sets);
        Scan { table: self, costs, keys, sets, hits }.run();
        hits.ends.sort_unstable();
        merge_ranges(&mut hits.blurred);
    }

    /// A bit for each of the word's first q-grams that may be a seed.
    #[inline(always)]
    fn may_hold(&self, word: u64) -> u64 {
        let (mask, present) = (grams::first(self.letters), &self.present[..]);
        // `present` has a power of two of words, and this spares a check of bounds.
        let last = present.len() - 1;
        let mut found = 0;
        for offset in 0..MOST_LETTERS {
            let bit = (hash(word >> offset & mask) >> self.shift) as usize;
            found = (found >> 1) | present[(bit / 64) & last] >> (bit % 64) << 63;
        }
        found >> (64 - MOST_LETTERS)
    }

    /// Notes the q-grams of `word` at `offsets` that may be seeds. The first ends on letter `index`.
    #[inline(always)]
    fn note(&self, word: u64, offsets: u64, index: usize, likely: &mut Vec<(u64, usize)>) {
        for offset in set_bits(self.may_hold(word) & offsets) {
            likely.push((word >> offset & grams::first(self.letters), index + offset));
        }
    }
}

struct Scan<'a> {
    table: &'a SeedTable,
    costs: Costs,
    keys: &'a [Key],
    sets: &'a [u8],
    hits: &'a mut Hits,
}

impl Scan<'_> {
    /// It is not compiled for vectors: those have no quick look-up, and get in the way.
    fn run(mut self) {
        /// Letters in a batch. Looking its q-grams up together lets their cache misses overlap.
        const BATCH: usize = 1024;
        let (table, len) = (self.table, self.sets.len());

        let mut strings = Vec::new();
        for first in (0..len).step_by(BATCH) {
            let batch = first..len.min(first + BATCH);
            let Hits { packed, likely, .. } = &mut *self.hits;
            for index in batch.clone().step_by(MOST_LETTERS) {
                table.note(packed.word(index, table.letters - 1), u64::MAX, index, likely);
            }
            for block in batch.step_by(64) {
                for at in set_bits(self.hits.packed.several[block / 64]) {
                    self.try_other_bases(block + at, &mut strings);
                }
            }
            self.confirm();
            // Past this many hits, reading the rest once for each key is the lesser evil.
            if self.hits.ends.len() > 8 * len + (1 << 16) {
                return self.hits.blurred.push(first..len);
            }
        }
    }

    /// Notes the q-grams whose first letter with another base than its first is at `index`.
    #[inline(always)]
    fn try_other_bases(&mut self, index: usize, strings: &mut Vec<(u64, usize)>) {
        let (letters, Hits { packed, likely, blurred, .. }) = (self.table.letters, &mut *self.hits);
        let others = |gap: usize| {
            let set = self.sets[index + gap];
            set_bits((set & (set - 1)).into())
        };
        // Each string comes with the gap to its last changed letter.
        strings.clear();
        let word = packed.word(index, letters - 1);
        for base in others(0) {
            strings.push((grams::with_base(word, letters - 1, base as u32), 0));
        }
        for after in set_bits(packed.several_after(index, letters - 1)) {
            let known = strings.len();
            if known > MOST_STRINGS {
                return blurred.push(index..index + letters);
            }
            for base in others(after + 1) {
                for string in 0..known {
                    strings.push((
                        grams::with_base(strings[string].0, letters + after, base as u32),
                        after + 1,
                    ));
                }
            }
        }
        for &(word, gap) in &*strings {
            self.table.note(word, (1 << letters) - (1 << gap), index, likely);
        }
    }

    /// Keeps the likely q-grams that are seeds, where their whole key occurs too.
    #[inline(always)]
    fn confirm(&mut self) {
        let (table, sets, Hits { likely, ends, .. }) = (self.table, self.sets, &mut *self.hits);
        let known = ends.len();
        for (code, index) in likely.drain(..) {
            // A run of N reads as one of A.
            if sets.get(index.saturating_sub(1)..=index).is_none_or(|last| last == [0, 0]) {
                continue;
            }
            let word = (hash(code) >> table.shift) as usize / 64;
            for seed in &table.seeds[table.starts[word] as usize..table.starts[word + 1] as usize] {
                if seed.folded == fold(code) {
                    ends.push((seed.key, index + usize::from(seed.after)));
                }
            }
        }
        let mut kept = known;
        for at in known..ends.len() {
            let (key, end) = ends[at];
            let key = &self.keys[key as usize];
            // Gaps before the seed move the key's start, and those after it its end.
            let slack = key.slack(self.costs);
            let around = (end + 1).saturating_sub(key.len + slack)..sets.len().min(end + slack + 1);
            let mut occurs = false;
            key.each_end(self.costs.gaps, sets.get(around).unwrap_or_default(), |_| occurs = true);
            ends[kept] = ends[at];
            kept += usize::from(occurs);
        }
        ends.truncate(kept);
    }
}
