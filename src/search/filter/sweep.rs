//! The filter for alleles too dense to flatten: one pass over the graph, with a pattern in each lane.
//!
//! Each lane runs Shift-And with errors (Wu and Manber) for the last letters of its pattern. States
//! travel through alleles as the core's columns do, and merge by OR.

use std::{collections::BTreeMap, ops::Range};

use crate::{
    search::{
        exact::View,
        plan::{Costs, Oriented},
    },
    simd::{Cpu, Isa, Task},
    text::Cover,
};

const LANES: usize = 16;
const LETTERS: usize = u32::BITS as usize;
/// With more errors, so few letters would pass most places.
const MOST_ERRORS: usize = 8;
/// The blocks in one pass, which bounds the states that wait at the ends of alleles.
const BLOCKS_AT_ONCE: usize = 64;
/// With more ends than this, the core may as well read everything.
const MOST_ENDS: usize = 1 << 20;

type Lanes = [u32; LANES];

#[derive(Debug, Default)]
struct Block {
    /// For each base, the letters that match it.
    by_base: [Lanes; 4],
    last_letter: Lanes,
}

#[derive(Debug)]
pub(super) struct Sweep(Vec<Block>);

impl Sweep {
    pub(super) fn new(patterns: &[Oriented], costs: Costs) -> Option<Self> {
        if costs.k > MOST_ERRORS || patterns.iter().any(|pattern| pattern.rotations > 1) {
            return None;
        }
        let block = |patterns: &[Oriented]| {
            let mut block = Block::default();
            for (lane, pattern) in patterns.iter().enumerate() {
                let letters = &pattern.letters[pattern.len.saturating_sub(LETTERS)..pattern.len];
                block.last_letter[lane] = 1 << (letters.len() - 1);
                for (at, &letter) in letters.iter().enumerate() {
                    for (base, masks) in block.by_base.iter_mut().enumerate() {
                        masks[lane] |=
                            u32::from(costs.alphabet.pattern_set(letter) >> base & 1) << at;
                    }
                }
            }
            block
        };
        Some(Self(patterns.chunks(LANES).map(block).collect()))
    }

    /// Sorted pairs of a pattern and a place, with all that end in `places`. None if too many.
    pub(super) fn ends(
        &self,
        cpu: Cpu,
        costs: Costs,
        view: View<'_>,
        places: &[Range<u64>],
        cover: &mut Cover,
    ) -> Option<Vec<(usize, u64)>> {
        cover.fill(view.graph, view.alleles, places, LETTERS + costs.slack());
        cover
            .alleles
            .sort_unstable_by_key(|&(index, _)| view.alleles[index as usize].extent().start);
        let mut ends = Vec::new();
        for (first, blocks) in
            (0..).step_by(BLOCKS_AT_ONCE * LANES).zip(self.0.chunks(BLOCKS_AT_ONCE))
        {
            cpu.run(Pass { blocks, first, costs, view, cover, ends: &mut ends })?;
        }
        ends.sort_unstable();
        ends.dedup();
        Some(ends)
    }
}

struct Pass<'a> {
    blocks: &'a [Block],
    /// The pattern in the first lane.
    first: usize,
    costs: Costs,
    view: View<'a>,
    cover: &'a Cover,
    ends: &'a mut Vec<(usize, u64)>,
}

impl Task for Pass<'_> {
    type Output = Option<()>;

    /// The loops over lanes are left to the compiler, which has the back end's features here.
    #[inline(always)]
    fn run<I: Isa>(mut self, _: I) -> Option<()> {
        let (View { graph, alleles, .. }, cover) = (self.view, self.cover);
        // For each block and each number of errors, a bit for each prefix that is active.
        let skipped = |errors: usize| [(1 << errors.min(self.costs.slack())) - 1; LANES];
        let fresh =
            (0..=self.costs.k).map(skipped).collect::<Vec<Lanes>>().repeat(self.blocks.len());
        let (mut state, mut branch) = (fresh.clone(), fresh.clone());
        let (mut parked, mut spare) =
            (BTreeMap::<u64, Vec<Lanes>>::new(), Vec::<Vec<Lanes>>::new());
        let mut next = cover
            .alleles
            .iter()
            .map(|&(index, unreached)| (&alleles[index as usize], unreached))
            .peekable();
        for span in &cover.spans {
            // What is left in the state from before a gap only passes more.
            let letters = graph.letters(span.clone());
            for point in span.start..=span.end {
                loop {
                    while let Some(entry) =
                        parked.first_entry().filter(|entry| *entry.key() <= point)
                    {
                        merge(&mut state, entry.get());
                        spare.push(entry.remove());
                    }
                    let Some((allele, unreached)) =
                        next.next_if(|(allele, _)| allele.start <= point)
                    else {
                        break;
                    };
                    branch.clone_from(&state);
                    for &letter in &graph.letters_of(allele)[unreached as usize..] {
                        self.step(&mut branch, letter, allele.end)?;
                    }
                    if let Some(waiting) = parked.get_mut(&allele.end) {
                        merge(waiting, &branch);
                    } else {
                        parked.insert(
                            allele.end,
                            std::mem::replace(&mut branch, spare.pop().unwrap_or_default()),
                        );
                    }
                }
                if let Some(&letter) = letters.get((point - span.start) as usize) {
                    self.step(&mut state, letter, point + 1)?;
                }
            }
        }
        Some(())
    }
}

impl Pass<'_> {
    #[inline(always)]
    fn step(&mut self, state: &mut [Lanes], letter: u8, place: u64) -> Option<()> {
        let set = u32::from(self.costs.alphabet.text_set(letter));
        let [a, c, g, t] = [set & 1, set >> 1 & 1, set >> 2 & 1, set >> 3].map(u32::wrapping_neg);
        let gaps = u32::from(self.costs.gaps).wrapping_neg();
        for (number, (block, levels)) in
            self.blocks.iter().zip(state.chunks_exact_mut(self.costs.k + 1)).enumerate()
        {
            let (mut equal, mut with_error, mut after) = ([0; LANES], [0; LANES], [0; LANES]);
            for (lane, equal) in equal.iter_mut().enumerate() {
                let masks = &block.by_base;
                *equal = masks[0][lane] & a
                    | masks[1][lane] & c
                    | masks[2][lane] & g
                    | masks[3][lane] & t;
            }
            for level in levels {
                let before = *level;
                for lane in 0..LANES {
                    let advanced = before[lane] << 1 | 1;
                    after[lane] = advanced & equal[lane] | with_error[lane];
                    with_error[lane] = advanced | gaps & (before[lane] | after[lane] << 1);
                }
                *level = after;
            }
            let mut any = 0;
            for (after, last) in after.iter_mut().zip(&block.last_letter) {
                *after &= last;
                any |= *after;
            }
            if any != 0 {
                let lanes = (0..LANES).filter(|&lane| after[lane] != 0);
                self.ends.extend(lanes.map(|lane| (self.first + number * LANES + lane, place)));
            }
        }
        (self.ends.len() <= MOST_ENDS).then_some(())
    }
}

#[inline(always)]
fn merge(state: &mut [Lanes], other: &[Lanes]) {
    for (bits, other) in state.as_flattened_mut().iter_mut().zip(other.as_flattened()) {
        *bits |= other;
    }
}
