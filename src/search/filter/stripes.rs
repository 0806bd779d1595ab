//! Lays a text out so that one vector holds one letter from each of its stripes.

use std::ops::Range;

use crate::simd::{Cpu, Isa, Task};

/// Rows are transposed, and hits located, in groups of this many.
pub(super) const GROUP: usize = 16;

#[derive(Debug, Default)]
pub(super) struct Stripes {
    bytes: Vec<u8>,
    /// The part of `bytes` in use. It starts on a cache line.
    rows: Range<usize>,
    /// Letters from the start of one stripe to the start of the next.
    stride: usize,
}

impl Stripes {
    /// Each stripe runs at least `overlap` letters into the next. `text` is unchanged in the end.
    pub(super) fn fill(&mut self, cpu: Cpu, text: &mut Vec<u8>, overlap: usize) {
        cpu.run(Transpose { stripes: self, text, overlap });
    }

    /// Each group of rows in turn.
    #[inline(always)]
    pub(super) fn groups<I: Isa>(&self) -> std::slice::ChunksExact<'_, u8> {
        self.bytes[self.rows.clone()].chunks_exact(GROUP * I::BYTES)
    }

    /// Adds the letters of a group to `found`, for each lane of `flags` whose top bit is set.
    /// The lanes are in the order that [`widen`] gives.
    #[inline(always)]
    pub(super) fn note<I: Isa, const W: usize>(
        &self,
        isa: I,
        group: usize,
        flags: [I::Vector; W],
        found: &mut Vec<Range<usize>>,
    ) {
        let top_bytes = (u64::MAX / (u64::MAX >> (64 - W))) << (W - 1);
        let mut any = flags[0];
        for &vector in &flags[1..] {
            any = isa.or(any, vector);
        }
        if isa.signs(any) & top_bytes == 0 {
            return;
        }
        for (number, &vector) in flags.iter().enumerate() {
            let mut signs = isa.signs(vector) & top_bytes;
            while signs != 0 {
                let byte = signs.trailing_zeros() as usize;
                let stripe = byte / 16 * 16 + (number * 16 + byte % 16) / W;
                let first = stripe * self.stride + group * GROUP;
                found.push(first..first + GROUP);
                signs &= signs - 1;
            }
        }
    }
}

/// Joins `W` vectors of bytes, lowest first, into `W` vectors of `W`-byte lanes.
#[inline(always)]
pub(super) fn widen<I: Isa, const W: usize>(isa: I, mut vectors: [I::Vector; W]) -> [I::Vector; W] {
    if W >= 2 {
        vectors = widen_once::<I, W, 1>(isa, vectors);
    }
    if W >= 4 {
        vectors = widen_once::<I, W, 2>(isa, vectors);
    }
    if W >= 8 {
        vectors = widen_once::<I, W, 4>(isa, vectors);
    }
    vectors
}

/// Each `FROM` vectors hold one `FROM`-byte part of every lane. Joins the parts in pairs.
#[inline(always)]
fn widen_once<I: Isa, const W: usize, const FROM: usize>(
    isa: I,
    parts: [I::Vector; W],
) -> [I::Vector; W] {
    let mut joined = parts;
    for pair in 0..W / 2 {
        let low = pair / FROM * 2 * FROM + pair % FROM;
        [joined[2 * pair], joined[2 * pair + 1]] =
            isa.interleave::<FROM>(parts[low], parts[low + FROM]);
    }
    joined
}

/// A probe's match masks, ready to be looked up for a row.
#[derive(Clone, Copy)]
pub(super) struct Tables<I: Isa, const W: usize>([I::Vector; W]);

impl<I: Isa, const W: usize> Tables<I, W> {
    /// With `invert`, the masks mark mismatches.
    #[inline(always)]
    pub(super) fn new(isa: I, tables: [[u8; 16]; W], invert: bool) -> Self {
        let mut vectors = [isa.repeat(if invert { u64::MAX } else { 0 }); W];
        for byte in 0..W {
            vectors[byte] = isa.xor(vectors[byte], isa.load_parts(&tables[byte], 0));
        }
        Self(vectors)
    }

    #[inline(always)]
    pub(super) fn masks(self, isa: I, row: I::Vector) -> [I::Vector; W] {
        let mut bytes = self.0;
        for table in &mut bytes {
            *table = isa.shuffle(*table, row);
        }
        widen(isa, bytes)
    }
}

struct Transpose<'a> {
    stripes: &'a mut Stripes,
    text: &'a mut Vec<u8>,
    overlap: usize,
}

impl Task for Transpose<'_> {
    type Output = ();

    #[inline(always)]
    fn run<I: Isa>(self, isa: I) {
        let Self { stripes, text, overlap } = self;
        let len = text.len();
        // An odd number of groups keeps the stripes in different cache sets.
        let stride = (len.div_ceil(I::BYTES * GROUP) | 1) * GROUP;
        let rows = stride + overlap.next_multiple_of(GROUP);
        text.resize(stride * I::BYTES + rows, 0);
        let size = rows * I::BYTES;
        if stripes.bytes.len() < size + 64 {
            stripes.bytes.resize(size + 64, 0);
        }
        let first = stripes.bytes.as_ptr().align_offset(64).min(64);
        (stripes.rows, stripes.stride) = (first..first + size, stride);

        for (group, out) in
            stripes.bytes[first..first + size].chunks_exact_mut(GROUP * I::BYTES).enumerate()
        {
            let mut block = [isa.repeat(0); GROUP];
            for (stripe, vector) in block.iter_mut().enumerate() {
                *vector = isa.load_parts(&text[stripe * stride + group * GROUP..], GROUP * stride);
            }
            // Four perfect shuffles transpose 16 x 16 bytes.
            for _ in 0..4 {
                let before = block;
                for pair in 0..GROUP / 2 {
                    [block[2 * pair], block[2 * pair + 1]] =
                        isa.interleave::<1>(before[pair], before[pair + GROUP / 2]);
                }
            }
            for (row, &vector) in block.iter().enumerate() {
                isa.store(vector, &mut out[row * I::BYTES..]);
            }
        }
        text.truncate(len);
    }
}
