//! Reads two GD strings side by side, and keeps the strings that both can spell.
//!
//! The segment ends of both cut the width into blocks. After a block at least one side starts a
//! new segment, with a free choice of string, so the whole state is the set of strings that are
//! still possible on the other side. Each letter is thus looked at in one block only.

use std::collections::HashMap;

use super::{codes, text::Text};
use crate::Alphabet;

/// Against so few strings, trying every pair beats hashing.
const FEW: usize = 8;

/// Where two strings that match in a block have their first letter of it, one for each side.
type Pair = [usize; 2];

struct Side<'a> {
    text: &'a Text,
    next_segment: usize,
    /// The letters left in the current segment.
    left: usize,
    /// The next letter of each string that is still possible.
    active: Vec<usize>,
}

impl Side<'_> {
    #[inline]
    fn enter(&mut self, segment: usize, offset: usize) {
        self.active.clear();
        self.active.extend(self.text.strings(segment).map(|string| string.start + offset));
        self.left = self.text.first_string(segment).len() - offset;
        self.next_segment = segment + 1;
    }
}

/// A block whose letters depend on a choice that is still open.
struct Block {
    length: usize,
    /// The side whose segment goes on.
    keeper: usize,
    first_pair: usize,
}

pub(super) struct Walk<'a> {
    sides: [Side<'a>; 2],
    walked: usize,
    open_blocks: Vec<Block>,
    /// For each of those blocks, a pair for each string of its keeper that got through.
    pairs: Vec<Pair>,
    spells: bool,
    /// If the walk spells: the codes of a common string, up to the last level point at least.
    pub witness: Vec<u8>,
}

impl<'a> Walk<'a> {
    pub(super) fn new(texts: [&'a Text; 2]) -> Self {
        Self {
            sides: texts.map(|text| Side { text, next_segment: 0, left: 0, active: Vec::new() }),
            walked: 0,
            open_blocks: Vec::new(),
            pairs: Vec::new(),
            spells: false,
            witness: Vec::new(),
        }
    }

    /// Starts anew, with each side before the given segment.
    #[inline]
    pub(super) fn start(&mut self, segments: [usize; 2], spells: bool) {
        for (side, segment) in self.sides.iter_mut().zip(segments) {
            (side.next_segment, side.left) = (segment, 0);
        }
        (self.walked, self.spells) = (0, spells);
        self.open_blocks.clear();
        self.pairs.clear();
        self.witness.clear();
    }

    /// The letters behind each side.
    pub(super) fn walked(&self) -> usize {
        self.walked
    }

    /// Whether both sides are between segments.
    #[inline]
    pub(super) fn is_level(&self) -> bool {
        self.sides.iter().all(|side| side.left == 0)
    }

    /// Takes a first block that starts `offsets` letters into the segments, where both sides must
    /// choose the string of the same rank. `ranks` are those that match in it.
    pub(super) fn step_tied(
        &mut self,
        offsets: [usize; 2],
        ranks: impl Iterator<Item = usize>,
    ) -> bool {
        for (side, offset) in self.sides.iter_mut().zip(offsets) {
            side.enter(side.next_segment, offset);
        }
        let block = self.next_block();
        let [a, b] = &self.sides;
        self.pairs.extend(ranks.map(|rank| [a.active[rank], b.active[rank]]));
        self.pass(block)
    }

    /// Takes the next block. False if the sides have nothing in common there, or one has ended.
    pub(super) fn step(&mut self) -> bool {
        for side in self.sides.iter_mut().filter(|side| side.left == 0) {
            if side.next_segment == side.text.segment_count() {
                return false;
            }
            side.enter(side.next_segment, 0);
        }
        let block = self.next_block();
        let (keeper, other) = (&self.sides[block.keeper], &self.sides[1 - block.keeper]);
        join(keeper, other, block.length, |kept, partner| {
            self.pairs.push(if block.keeper == 0 { [kept, partner] } else { [partner, kept] });
        });
        self.pass(block)
    }

    #[inline]
    fn next_block(&self) -> Block {
        let [a, b] = &self.sides;
        let keeper = usize::from(b.left > a.left);
        Block { length: a.left.min(b.left), keeper, first_pair: self.pairs.len() }
    }

    /// Moves past `block`, whose pairs have been found.
    #[inline]
    fn pass(&mut self, block: Block) -> bool {
        let found = &self.pairs[block.first_pair..];
        let Some(&first) = found.first() else { return false };
        self.walked += block.length;
        self.sides.iter_mut().for_each(|side| side.left -= block.length);
        let keeper = &mut self.sides[block.keeper];
        keeper.active.clear();
        keeper.active.extend(found.iter().map(|pair| pair[block.keeper] + block.length));
        let is_decided = found.len() == 1 || keeper.left == 0;
        if !self.spells {
            self.pairs.clear();
        } else if is_decided {
            self.spell_back(block, first);
        } else {
            self.open_blocks.push(block);
        }
        true
    }

    /// Spells `block` by `pair`, and the open blocks before it by the pairs that lead there.
    fn spell_back(&mut self, mut block: Block, mut pair: Pair) {
        let [a, b] = [self.sides[0].text, self.sides[1].text];
        self.witness.resize(self.walked, 0);
        let mut end = self.walked;
        loop {
            let letters = a.letters[pair[0]..].iter().zip(&b.letters[pair[1]..]);
            for (code, (&x, &y)) in self.witness[end - block.length..end].iter_mut().zip(letters) {
                *code = codes::shared(a.alphabet, x, y);
            }
            end -= block.length;
            self.pairs.truncate(block.first_pair);
            let Some(before) = self.open_blocks.pop() else { return };
            pair = *self.pairs[before.first_pair..]
                .iter()
                .find(|earlier| earlier[before.keeper] + before.length == pair[before.keeper])
                .expect("a string is active because it had a partner in the block before");
            block = before;
        }
    }
}

/// Finds, for each string of `keeper`, one of `other` that matches its next `length` letters.
#[inline]
fn join(keeper: &Side, other: &Side, length: usize, mut found: impl FnMut(usize, usize)) {
    let alphabet = keeper.text.alphabet;
    let ours = |at: usize| &keeper.text.letters[at..at + length];
    let theirs = |at: usize| &other.text.letters[at..at + length];
    let scan = |string: &[u8], among: &[usize]| {
        among.iter().copied().find(|&at| codes::all_meet(alphabet, string, theirs(at)))
    };
    if keeper.active.len().min(other.active.len()) <= FEW {
        for &at in &keeper.active {
            scan(ours(at), &other.active).inspect(|&partner| found(at, partner));
        }
        return;
    }

    // Only a string without ambiguous codes can be found by its hash.
    let is_plain = |string: &[u8]| {
        alphabet == Alphabet::Text || string.iter().all(|code| code.is_power_of_two())
    };
    let can_match = |string: &[u8]| codes::all_meet(alphabet, string, string);
    let (mut plain, mut ambiguous) = (HashMap::with_capacity(other.active.len()), Vec::new());
    for &at in &other.active {
        if is_plain(theirs(at)) {
            plain.entry(theirs(at)).or_insert(at);
        } else if can_match(theirs(at)) {
            ambiguous.push(at);
        }
    }
    for &at in &keeper.active {
        let partner = match ours(at) {
            string if is_plain(string) => {
                plain.get(string).copied().or_else(|| scan(string, &ambiguous))
            }
            string if can_match(string) => scan(string, &other.active),
            _ => None,
        };
        partner.inspect(|&partner| found(at, partner));
    }
}
