//! The vector kernels for plain text: each lane runs the same probe over its own stripe.

use std::ops::Range;

use super::{
    key::Probe,
    stripes::{Stripes, Tables},
};
use crate::simd::{Cpu, Isa, Task};

/// Adds ranges of letters that hold every letter on which the probe ends.
pub(super) fn scan(
    cpu: Cpu,
    gaps: bool,
    probe: &Probe,
    stripes: &Stripes,
    found: &mut Vec<Range<usize>>,
) {
    let scan = Scan { probe, stripes, found };
    match probe.lane_bytes() {
        1 => scan.with_lanes::<1>(cpu, gaps),
        2 => scan.with_lanes::<2>(cpu, gaps),
        4 => scan.with_lanes::<4>(cpu, gaps),
        _ => scan.with_lanes::<8>(cpu, gaps),
    }
}

struct Scan<'a> {
    probe: &'a Probe,
    stripes: &'a Stripes,
    found: &'a mut Vec<Range<usize>>,
}

impl Scan<'_> {
    fn with_lanes<const W: usize>(self, cpu: Cpu, gaps: bool) {
        match self.probe.errors {
            0 => cpu.run(Mismatches::<W, 0>(self)),
            _ if gaps => cpu.run(Edits::<W>(self)),
            1 => cpu.run(Mismatches::<W, 1>(self)),
            2..4 => cpu.run(Mismatches::<W, 2>(self)),
            4..8 => cpu.run(Mismatches::<W, 3>(self)),
            _ => cpu.run(Mismatches::<W, 6>(self)),
        }
    }

    /// The bits of a lane that stand for the probe's letters.
    fn own_bits<const W: usize>(&self) -> u64 {
        u64::MAX << (8 * W - self.probe.len)
    }
}

/// Myers' bit-vector algorithm.
struct Edits<'a, const W: usize>(Scan<'a>);

impl<const W: usize> Task for Edits<'_, W> {
    type Output = ();

    #[inline(always)]
    fn run<I: Isa>(self, isa: I) {
        let zero = isa.repeat(0);
        let mut up = [isa.splat::<W>(self.0.own_bits::<W>()); W];
        let mut down = [zero; W];
        let Scan { probe, stripes, found } = self.0;
        let tables = Tables::<I, W>::new(isa, probe.tables(), false);
        // Negative where the distance is within the probe's errors.
        let mut excess = [isa.splat::<W>((probe.len - probe.errors - 1) as u64); W];
        for (group, rows) in stripes.groups::<I>().enumerate() {
            let mut flags = [zero; W];
            for row in rows.chunks_exact(I::BYTES) {
                let equal = tables.masks(isa, isa.load(row));
                for v in 0..W {
                    let carried = isa.add::<W>(isa.and(equal[v], up[v]), up[v]);
                    let level = isa.or(isa.xor(carried, up[v]), isa.or(equal[v], down[v]));
                    let rise = isa.or(down[v], isa.not(isa.or(level, up[v])));
                    let fall = isa.and(up[v], level);
                    excess[v] = isa.sub::<W>(
                        isa.add::<W>(excess[v], isa.top_bit::<W>(rise)),
                        isa.top_bit::<W>(fall),
                    );
                    flags[v] = isa.or(flags[v], excess[v]);
                    let (rise, fall) = (isa.add::<W>(rise, rise), isa.add::<W>(fall, fall));
                    up[v] = isa.or(fall, isa.not(isa.or(level, rise)));
                    down[v] = isa.and(level, rise);
                }
            }
            stripes.note(isa, group, flags, found);
        }
    }
}

/// Shift-Add with counters of `BITS` bits, one bit plane a word. With no bits it is Shift-Or.
struct Mismatches<'a, const W: usize, const BITS: usize>(Scan<'a>);

impl<const W: usize, const BITS: usize> Task for Mismatches<'_, W, BITS> {
    type Output = ();

    #[inline(always)]
    fn run<I: Isa>(self, isa: I) {
        let mut overflowed = [isa.splat::<W>(self.0.own_bits::<W>()); W];
        let Scan { probe, stripes, found } = self.0;
        let tables = Tables::<I, W>::new(isa, probe.tables(), true);
        // A counter starts so high that one mismatch too many overflows it.
        let bias = (1 << BITS) - 1 - probe.errors as u64;
        let mut first = [isa.repeat(0); BITS];
        let mut counters = [first; W];
        for bit in 0..BITS {
            first[bit] = isa.splat::<W>(bias >> bit & 1);
            for counter in &mut counters {
                counter[bit] = isa.repeat((bias >> bit & 1).wrapping_neg());
            }
        }
        for (group, rows) in stripes.groups::<I>().enumerate() {
            let mut all_failed = [isa.repeat(u64::MAX); W];
            for row in rows.chunks_exact(I::BYTES) {
                let mismatch = tables.masks(isa, isa.load(row));
                for v in 0..W {
                    let mut carry = mismatch[v];
                    for (counter, &first) in counters[v].iter_mut().zip(&first) {
                        let shifted = isa.or(isa.add::<W>(*counter, *counter), first);
                        *counter = isa.xor(shifted, carry);
                        carry = isa.and(shifted, carry);
                    }
                    overflowed[v] = isa.or(isa.add::<W>(overflowed[v], overflowed[v]), carry);
                    all_failed[v] = isa.and(all_failed[v], overflowed[v]);
                }
            }
            for flags in &mut all_failed {
                *flags = isa.not(*flags);
            }
            stripes.note(isa, group, all_failed, found);
        }
    }
}
