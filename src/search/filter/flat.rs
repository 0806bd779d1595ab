//! Spells every short path of a graph somewhere in one plain string.
//!
//! SNPs join the backbone's letter in a set of bases. Each other allele gets a window behind the
//! backbone: the letters before it, its own, and those after it. A later allele within the window
//! branches off another. Where that would take too many, the place counts as crowded.

use std::ops::Range;

use crate::{
    Alphabet,
    search::{exact::View, plan::Plan},
    simd::{Cpu, Isa, Task},
    text::{Allele, Graph},
};

/// The most windows that one allele may start.
const MOST_WINDOWS: usize = 48;
/// With more detours than this close behind an allele, its windows are not even tried.
const MOST_FOLLOWERS: usize = 8;

/// The codes of ED text's punctuation, beside the sets 0 to 15.
pub(super) const OPEN: u8 = 0x10;
pub(super) const COMMA: u8 = 0x20;
pub(super) const CLOSE: u8 = 0x30;

#[derive(Clone, Copy, Debug)]
struct Window {
    /// Where the allele's letters start in the flat text. Those before are spelled elsewhere too.
    allele: usize,
    /// Where the backbone goes on.
    after: usize,
    stop: usize,
    allele_end: u64,
}

#[derive(Debug, Default)]
pub(super) struct Flat {
    pub sets: Vec<u8>,
    backbone_len: usize,
    windows: Vec<Window>,
}

/// What stays the same while windows are added.
struct Builder<'a> {
    view: View<'a>,
    alphabet: Alphabet,
    /// The letters that a window needs on either side of its allele.
    flank: usize,
}

impl Flat {
    /// Spells every path of up to `span` letters that ends before `horizon`, but for those through
    /// an allele whose end is added to `crowded`.
    pub(super) fn fill(
        &mut self,
        plan: &Plan,
        view: View<'_>,
        horizon: u64,
        span: usize,
        crowded: &mut Vec<Range<u64>>,
    ) {
        let (graph, alphabet) = (view.graph, plan.costs.alphabet);
        self.backbone_len =
            graph.locate(horizon - 1).map_or(graph.backbone.len(), |(offset, _)| offset);
        translate(plan.cpu, alphabet, &graph.backbone[..self.backbone_len], &mut self.sets, false);
        let last_piece = graph
            .locate(horizon - 1)
            .map_or(u64::MAX, |(offset, piece)| horizon - 1 - (offset - piece.start) as u64);
        let shift = (horizon - 1).wrapping_sub(self.backbone_len as u64);
        for allele in view.alleles.iter().filter(|allele| allele.is_snp()) {
            let offset = if allele.start >= last_piece {
                Some(allele.start.wrapping_sub(shift) as usize)
            } else {
                graph.locate(allele.start).map(|(offset, _)| offset)
            };
            if let Some(set) = offset.and_then(|offset| self.sets.get_mut(offset)) {
                *set |= alphabet.text_set(graph.bytes[allele.letters as usize]);
            }
        }

        self.windows.clear();
        let builder = Builder { view, alphabet, flank: span - 1 };
        // Right behind a crowded allele, trying would mostly be in vain.
        let mut hopeless_to = 0;
        for allele in &view.detours.0 {
            let (sets, windows) = (self.sets.len(), self.windows.len());
            let leaves_at = graph.locate(allele.start).map_or(0, |(offset, _)| offset);
            let letters = allele.len as usize + builder.flank;
            if allele.start < hopeless_to
                || self
                    .branch(&builder, allele, leaves_at, letters, windows + MOST_WINDOWS)
                    .is_none()
            {
                hopeless_to = allele.start + builder.flank.min(16) as u64;
                self.sets.truncate(sets);
                self.windows.truncate(windows);
                crowded.push(allele.end..allele.end + 1);
            }
        }
    }

    /// Adds the paths of `letters` letters that leave the flat text at `leaves_at` through `allele`.
    fn branch(
        &mut self,
        builder: &Builder<'_>,
        allele: &Allele,
        leaves_at: usize,
        letters: usize,
        most_windows: usize,
    ) -> Option<()> {
        let graph = builder.view.graph;
        let own = &graph.letters_of(allele)[..letters.min(allele.len as usize)];
        let left = letters - own.len();
        let later = builder.view.detours.from(allele.end);
        let followers = later
            .iter()
            .take(MOST_FOLLOWERS + 1)
            .take_while(|next| next.start < allele.end + left as u64)
            .count();
        if followers > MOST_FOLLOWERS || self.windows.len() == most_windows {
            return None;
        }

        self.sets.extend_from_within(leaves_at.saturating_sub(builder.flank)..leaves_at);
        let at = self.sets.len();
        self.sets.extend(own.iter().map(|&letter| builder.alphabet.text_set(letter)));
        let after = self.sets.len();
        if let Some((offset, piece)) = graph.locate(allele.end) {
            self.sets
                .extend_from_within(offset..piece.end.min(self.backbone_len).min(offset + left));
        }
        let stop = self.sets.len();
        self.windows.push(Window { allele: at, after, stop, allele_end: allele.end });

        for next in &later[..followers] {
            let passed = (next.start - allele.end) as usize;
            let shares_point = allele.is_insertion() && next.end == allele.end;
            if !shares_point && after + passed <= stop {
                self.branch(builder, next, after + passed, left - passed, most_windows)?;
            }
        }
        Some(())
    }

    /// The end position of a letter of the flat text, unless it only leads up to a window's allele.
    #[inline]
    pub(super) fn place(&self, graph: &Graph, index: usize) -> Option<u64> {
        if index < self.backbone_len {
            return Some(graph.position(index) + 1);
        }
        let window =
            self.windows.get(self.windows.partition_point(|window| window.stop <= index))?;
        (index >= window.allele)
            .then(|| window.allele_end + (index + 1).saturating_sub(window.after) as u64)
    }
}

const fn code(alphabet: Alphabet, byte: u8, punctuation: bool) -> u8 {
    match byte {
        b'{' if punctuation => OPEN,
        b',' if punctuation => COMMA,
        b'}' if punctuation => CLOSE,
        _ => alphabet.text_set(byte),
    }
}

/// By their low five bits, IUPAC codes in either case and ED text's punctuation all differ.
const DNA_CODES: [u8; 32] = {
    let mut codes = [0; 32];
    let mut low = 0;
    while low < 32 {
        codes[low] = code(Alphabet::Dna, 0x60 | low as u8, true);
        low += 1;
    }
    codes[b',' as usize & 31] = COMMA;
    codes
};

/// Sets `sets` to the base sets of checked letters. With `punctuation`, braces and commas get codes.
pub(super) fn translate(
    cpu: Cpu,
    alphabet: Alphabet,
    letters: &[u8],
    sets: &mut Vec<u8>,
    punctuation: bool,
) {
    sets.resize(letters.len(), 0);
    let is_vectorised = alphabet == Alphabet::Dna && !matches!(cpu, Cpu::Portable);
    let done = if is_vectorised { cpu.run(TranslateDna { letters, sets }) } else { 0 };
    for (set, &letter) in sets[done..].iter_mut().zip(&letters[done..]) {
        *set = code(alphabet, letter, punctuation);
    }
}

struct TranslateDna<'a> {
    letters: &'a [u8],
    sets: &'a mut [u8],
}

impl Task for TranslateDna<'_> {
    /// How many letters made up whole vectors.
    type Output = usize;

    #[inline(always)]
    fn run<I: Isa>(self, isa: I) -> usize {
        for (letters, sets) in
            self.letters.chunks_exact(I::BYTES).zip(self.sets.chunks_exact_mut(I::BYTES))
        {
            isa.store(isa.look_up(&DNA_CODES, isa.load(letters)), sets);
        }
        self.letters.len() / I::BYTES * I::BYTES
    }
}
