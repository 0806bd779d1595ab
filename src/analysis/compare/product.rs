//! A depth-first search of the reachable states in the product of two texts' automata.
//!
//! Only the states with a side between two segments are made: from any other there is one way on.

use std::{collections::HashMap, ops::Range};

use hashbrown::HashTable;

use crate::{
    Error, Result,
    analysis::{codes, text::Text},
};

/// More strings than this are searched as a trie.
const FEW: usize = 8;

/// A place in one text: before a segment, with some letters of the last one still to read.
#[derive(Clone, Copy, Default)]
struct Cursor {
    next_segment: u32,
    at: u32,
    end: u32,
}

impl Cursor {
    fn unread(self) -> Range<usize> {
        self.at as usize..self.end as usize
    }
}

/// A state that is still to be left, and the step that led to it.
#[derive(Clone, Copy, Default)]
struct Visit {
    cursors: [Cursor; 2],
    /// The states on the way here.
    depth: u32,
    /// The letters spelt before that step.
    spelt: u32,
    /// The letters of the step, which end at the cursors.
    step: u32,
}

struct Automaton<'a> {
    text: &'a Text,
    /// The lengths of the shortest and the longest path from each segment on.
    remaining: Vec<[u32; 2]>,
    /// The distinct strings, in order, of the large segments that have been entered.
    sorted: HashMap<usize, Vec<Range<usize>>>,
}

impl<'a> Automaton<'a> {
    fn new(text: &'a Text) -> Self {
        let mut remaining = vec![[0, 0]; text.segment_count() + 1];
        for segment in (0..text.segment_count()).rev() {
            let lengths = || text.strings(segment).map(|string| string.len() as u32);
            let [least, most] = remaining[segment + 1];
            remaining[segment] =
                [least + lengths().min().unwrap_or(0), most + lengths().max().unwrap_or(0)];
        }
        Self { text, remaining, sorted: HashMap::new() }
    }

    fn remaining(&self, cursor: Cursor) -> [u32; 2] {
        self.remaining[cursor.next_segment as usize].map(|rest| rest + (cursor.end - cursor.at))
    }

    fn can_enter(&self, cursor: Cursor) -> bool {
        cursor.at == cursor.end && (cursor.next_segment as usize) < self.text.segment_count()
    }

    fn state_number(&self, cursor: Cursor) -> u64 {
        match cursor.at == cursor.end {
            true => self.text.letters.len() as u64 + u64::from(cursor.next_segment),
            false => cursor.at.into(),
        }
    }

    /// Appends the strings of `segment` that match `letters` as far as both go.
    fn matching(&mut self, segment: usize, letters: &[u8], found: &mut Vec<Range<usize>>) {
        let text = self.text;
        let codes_of = |string: &Range<usize>| &text.letters[string.clone()];
        let fits =
            |string: &Range<usize>| codes::all_meet(text.alphabet, codes_of(string), letters);
        if text.strings(segment).len() <= FEW {
            return found.extend(text.strings(segment).filter(fits));
        }
        let sorted = self.sorted.entry(segment).or_insert_with(|| {
            let mut strings: Vec<_> = text.strings(segment).collect();
            strings.sort_unstable_by_key(codes_of);
            strings.dedup_by_key(|string| codes_of(string));
            strings
        });
        let mut nodes = vec![(&sorted[..], 0)];
        while let Some((mut strings, depth)) = nodes.pop() {
            if strings.len() <= FEW || depth == letters.len() {
                found.extend(strings.iter().filter(|string| fits(string)).cloned());
                continue;
            }
            while let Some(first) = strings.first() {
                let code = codes_of(first).get(depth);
                let count = strings.partition_point(|string| codes_of(string).get(depth) == code);
                match code {
                    None => found.push(first.clone()),
                    Some(&code) if codes::meet(text.alphabet, code, letters[depth]) => {
                        nodes.push((&strings[..count], depth + 1));
                    }
                    Some(_) => {}
                }
                strings = &strings[count..];
            }
        }
    }
}

/// The codes of a string that both texts spell.
pub(super) fn search(texts: [&Text; 2], most_bytes: usize) -> Result<Option<Vec<u8>>> {
    let mut automata = texts.map(Automaton::new);
    let mut states = States {
        path: Vec::new(),
        dead: HashTable::new(),
        pending: vec![Visit::default()],
        most_bytes,
    };
    let (mut witness, mut strings) = (Vec::new(), Vec::new());
    while let Some(Visit { cursors, depth, spelt, step }) = states.pending.pop() {
        let [a, b] = [0, 1].map(|side| automata[side].state_number(cursors[side]));
        if !states.enter(a << 32 | b, depth as usize)? {
            continue;
        }
        let [a, b] = [0, 1].map(|side| {
            &texts[side].letters[(cursors[side].at - step) as usize..cursors[side].at as usize]
        });
        witness.truncate(spelt as usize);
        witness.extend(a.iter().zip(b).map(|(&a, &b)| codes::shared(texts[0].alphabet, a, b)));

        let Some(side) = (0..2).find(|&side| automata[side].can_enter(cursors[side])) else {
            if cursors.iter().all(|cursor| cursor.unread().is_empty()) {
                return Ok(Some(witness));
            }
            continue;
        };
        let (segment, unread) = (cursors[side].next_segment, cursors[1 - side].unread());
        let letters = &texts[1 - side].letters[unread];
        automata[side].matching(segment as usize, letters, &mut strings);
        // The first string is taken first.
        for string in strings.drain(..).rev() {
            let step = string.len().min(letters.len()) as u32;
            let mut cursors = cursors;
            let (at, end) = (string.start as u32 + step, string.end as u32);
            cursors[side] = Cursor { next_segment: segment + 1, at, end };
            cursors[1 - side].at += step;
            let [a, b] = [0, 1].map(|side| automata[side].remaining(cursors[side]));
            if a[0] <= b[1] && b[0] <= a[1] {
                states.make_room()?;
                let spelt = witness.len() as u32;
                states.pending.push(Visit { cursors, depth: depth + 1, spelt, step });
            }
        }
    }
    Ok(None)
}

struct States {
    /// The states that lead to the current one. There is no cycle, so none of them comes again.
    path: Vec<u64>,
    /// Those from which the end is out of reach. Texts that agree leave few.
    dead: HashTable<u64>,
    pending: Vec<Visit>,
    most_bytes: usize,
}

impl States {
    /// Backs up to `depth`, and goes on to the state `number` unless it is dead.
    fn enter(&mut self, number: u64, depth: usize) -> Result<bool> {
        while self.path.len() > depth
            && let Some(failed) = self.path.pop()
        {
            self.make_room()?;
            self.dead.insert_unique(hash(&failed), failed, hash);
        }
        let is_new = self.dead.find(hash(&number), |&dead| dead == number).is_none();
        if is_new {
            self.make_room()?;
            self.path.push(number);
        }
        Ok(is_new)
    }

    /// Lets each collection take one more state.
    #[inline]
    fn make_room(&mut self) -> Result<()> {
        let Self { path, dead, pending, most_bytes } = self;
        let uses = [
            (path.len() == path.capacity(), path.capacity() * size_of::<u64>()),
            (dead.len() == dead.capacity(), dead.allocation_size()),
            (pending.len() == pending.capacity(), pending.capacity() * size_of::<Visit>()),
        ];
        if uses.iter().all(|&(is_full, _)| !is_full) {
            return Ok(());
        }
        // What is full doubles, and for a moment its old copy is there too.
        let peaks = uses.map(|(is_full, bytes)| if is_full { 3 * bytes } else { bytes });
        if peaks.iter().sum::<usize>() > *most_bytes {
            let cause = format!("comparing these ED texts takes more than {most_bytes} bytes");
            return Err(Error::limit(cause).cure("raise --max-memory, or compare shorter parts"));
        }
        if path.try_reserve(1).and(pending.try_reserve(1)).is_err()
            || dead.try_reserve(1, hash).is_err()
        {
            return Err(Error::limit("there is no more memory to compare these ED texts")
                .cure("allow more memory, or compare shorter parts"));
        }
        Ok(())
    }
}

fn hash(number: &u64) -> u64 {
    let product = u128::from(*number) * 0x9e37_79b9_7f4a_7c15;
    (product >> 64) as u64 ^ product as u64
}
