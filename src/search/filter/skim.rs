//! The vector kernel for raw ED text, which spares most of it from ever becoming a graph.
//!
//! Each lane runs Shift-Or with errors (Wu and Manber) and takes punctuation as instructions: `{`
//! saves the state, `,` sets it aside and restores the saved one, `}` merges what was set aside.
//! A stripe cannot know what came before it, so it starts with every prefix active.

use std::ops::Range;

use super::{
    flat::{CLOSE, COMMA, OPEN, translate},
    key::Probe,
    stripes::{GROUP, Stripes, Tables, widen},
};
use crate::{
    search::plan::Plan,
    simd::{Cpu, Isa, Task},
    text::{EdChunk, context_start, merge_ranges, outside_braces},
};

/// The most errors that the kernel is compiled for.
pub(super) const MOST_ERRORS: usize = 4;
/// The longest probe that it takes.
pub(super) const MOST_LETTERS: usize = 32;

/// Groups that a stripe reads before its false start has mostly died out.
const WARM_UP: usize = 6;

/// The parts of the chunk in which a probe may end, each with its context. None if it is all.
pub(super) fn parts(
    plan: &Plan,
    probes: &[Probe],
    chunk: &EdChunk,
    codes: &mut Vec<u8>,
    stripes: &mut Stripes,
) -> Option<Vec<Range<usize>>> {
    let text = &chunk.text[..outside_braces(&chunk.text, 0, chunk.text.len())];
    // Only a huge segment lacks letters, or has rows before it closes.
    if chunk.dropped.iter().any(|&(at, _)| at > 0) || chunk.own.end > text.len() {
        return None;
    }
    translate(plan.cpu, plan.costs.alphabet, text, codes, true);
    stripes.fill(plan.cpu, codes, WARM_UP * GROUP);
    // No stripe answers for the text that the first one warms up on.
    let mut found = Vec::from_iter(Some(0..WARM_UP * GROUP));
    for probe in probes {
        let scan = Scan { probe, stripes, found: &mut found };
        match (probe.lane_bytes(), plan.costs.gaps) {
            (..=2, false) => scan.run::<2, false>(plan.cpu),
            (..=2, true) => scan.run::<2, true>(plan.cpu),
            (_, false) => scan.run::<4, false>(plan.cpu),
            (_, true) => scan.run::<4, true>(plan.cpu),
        }
    }
    merge_ranges(&mut found);

    let mut parts: Vec<Range<usize>> = Vec::new();
    for range in found {
        let floor = parts.last().map_or(0, |last| last.end);
        let end = range.end.min(text.len());
        if end <= floor.max(range.start) {
            continue;
        }
        let first = outside_braces(text, floor, range.start.max(floor));
        let start = context_start(text, floor, first, plan.margins);
        let rest_of_braces = || memchr::memchr(b'}', &text[end..]).map_or(0, |close| close + 1);
        let end = if outside_braces(text, first, end) < end { end + rest_of_braces() } else { end };
        match parts.last_mut() {
            Some(last) if start == last.end => last.end = end,
            _ => parts.push(start..end),
        }
    }
    Some(parts)
}

struct Scan<'a> {
    probe: &'a Probe,
    stripes: &'a Stripes,
    found: &'a mut Vec<Range<usize>>,
}

impl Scan<'_> {
    fn run<const W: usize, const GAPS: bool>(self, cpu: Cpu) {
        match self.probe.errors {
            0 => cpu.run(Automaton::<W, 1, false>(self)),
            1 => cpu.run(Automaton::<W, 2, GAPS>(self)),
            2 => cpu.run(Automaton::<W, 3, GAPS>(self)),
            3 => cpu.run(Automaton::<W, 4, GAPS>(self)),
            _ => cpu.run(Automaton::<W, { MOST_ERRORS + 1 }, GAPS>(self)),
        }
    }
}

/// One word for each number of errors below `LEVELS`. A clear bit is an active prefix.
struct Automaton<'a, const W: usize, const LEVELS: usize, const GAPS: bool>(Scan<'a>);

impl<const W: usize, const LEVELS: usize, const GAPS: bool> Task
    for Automaton<'_, W, LEVELS, GAPS>
{
    type Output = ();

    #[inline(always)]
    fn run<I: Isa>(self, isa: I) {
        let Scan { probe, stripes, found } = self.0;
        let tables = Tables::<I, W>::new(isa, probe.tables(), true);
        let zero = isa.repeat(0);
        let (mut state, mut saved, mut aside) =
            ([[zero; LEVELS]; W], [[zero; LEVELS]; W], [[zero; LEVELS]; W]);
        for (group, rows) in stripes.groups::<I>().enumerate() {
            let mut all_failed = [isa.repeat(u64::MAX); W];
            for row in rows.chunks_exact(I::BYTES) {
                let row = isa.load(row);
                let mismatch = tables.masks(isa, row);
                let is_open = widen(isa, [isa.equal(row, isa.splat::<1>(OPEN.into())); W]);
                let is_comma = widen(isa, [isa.equal(row, isa.splat::<1>(COMMA.into())); W]);
                let is_letter =
                    widen(isa, [isa.equal(isa.and(row, isa.splat::<1>(CLOSE.into())), zero); W]);
                for v in 0..W {
                    // What one error fewer leaves active: before this letter, and after it.
                    let (mut fewer_before, mut fewer_after) = (zero, zero);
                    for level in 0..LEVELS {
                        let before = state[v][level];
                        let mut after = isa.or(isa.add::<W>(before, before), mismatch[v]);
                        if level > 0 {
                            let either = if GAPS {
                                isa.and(fewer_before, fewer_after)
                            } else {
                                fewer_before
                            };
                            after = isa.and(after, isa.add::<W>(either, either));
                            after = if GAPS { isa.and(after, fewer_before) } else { after };
                        }
                        (fewer_before, fewer_after) = (before, after);

                        let others = isa.or(aside[v][level], is_open[v]);
                        let merged = isa.and(before, others);
                        aside[v][level] = isa.select(is_comma[v], merged, others);
                        state[v][level] = isa.select(
                            is_letter[v],
                            after,
                            isa.select(is_comma[v], saved[v][level], merged),
                        );
                        saved[v][level] = isa.select(is_open[v], before, saved[v][level]);
                    }
                    all_failed[v] = isa.and(all_failed[v], state[v][LEVELS - 1]);
                }
            }
            if group >= WARM_UP {
                for flags in &mut all_failed {
                    *flags = isa.not(*flags);
                }
                stripes.note(isa, group, all_failed, found);
            }
        }
    }
}
