//! What tells two equally close alignments apart. Each is traced when it is first asked for.

use std::cell::{OnceCell, RefCell};

use super::{
    exact::{Letter, Link},
    hit::Hit,
    plan::{Oriented, Plan},
    trace::Trace,
};
use crate::text::Graph;

struct Shape {
    gaps: usize,
    /// Runs of matches: the last letter, its index in the pattern, and the length.
    matches: Vec<(Letter, usize, usize)>,
}

/// The shapes of some hits of one pattern.
pub(super) struct Shapes<'a> {
    plan: &'a Plan,
    graph: &'a Graph,
    links: &'a [Link],
    pattern: &'a Oriented,
    hits: &'a [Hit],
    shapes: Vec<OnceCell<Shape>>,
    trace: RefCell<&'a mut Trace>,
}

impl<'a> Shapes<'a> {
    pub(super) fn new(
        plan: &'a Plan,
        graph: &'a Graph,
        links: &'a [Link],
        pattern: &'a Oriented,
        hits: &'a [Hit],
        trace: &'a mut Trace,
    ) -> Self {
        let traced = if plan.costs.gaps { hits.len() } else { 0 };
        let shapes = std::iter::repeat_with(OnceCell::new).take(traced).collect();
        Self { plan, graph, links, pattern, hits, shapes, trace: RefCell::new(trace) }
    }

    pub(super) fn gaps(&self, hit: usize) -> usize {
        self.shape(hit).gaps
    }

    /// Up to `count` letters before the hit's last one on its path, nearest first.
    pub(super) fn letters_before(&self, hit: usize, count: usize) -> Vec<Letter> {
        let mut trace = self.trace.borrow_mut();
        trace.walk(self.graph, self.links, &self.hits[hit].end, count + 1);
        trace.each_letter().skip(1).collect()
    }

    /// Whether two alignments match the same pattern letter to the same text letter.
    pub(super) fn are_one_copy(&self, a: usize, b: usize) -> bool {
        let period = if self.plan.circular { self.pattern.rotations as i64 } else { i64::MAX };
        let meet = |&(a, a_row, a_len): &(Letter, usize, usize),
                    &(b, b_row, b_len): &(Letter, usize, usize)| {
            let shift = a.index as i64 - b.index as i64;
            a.allele == b.allele
                && shift < a_len as i64
                && -shift < b_len as i64
                && (a_row as i64 - b_row as i64 - shift) % period == 0
        };
        self.shape(a).matches.iter().any(|a| self.shape(b).matches.iter().any(|b| meet(a, b)))
    }

    fn shape(&self, hit: usize) -> &Shape {
        self.shapes[hit].get_or_init(|| {
            let end = &self.hits[hit].end;
            let mut trace = self.trace.borrow_mut();
            trace.follow(self.plan.costs, self.graph, self.links, self.pattern, end);
            let mut shape = Shape { gaps: 0, matches: Vec::new() };
            let (mut letters, mut row) =
                (trace.each_letter(), self.pattern.len + end.rotation as usize);
            for &step in &trace.steps {
                let letter = if step == b'I' { None } else { letters.next() };
                row -= usize::from(step != b'D');
                shape.gaps += usize::from(step == b'I' || step == b'D');
                let Some(letter) = letter.filter(|_| step == b'=') else { continue };
                match shape.matches.last_mut() {
                    Some((last, last_row, len))
                        if *last == Letter { index: letter.index + *len as u64, ..letter }
                            && *last_row == row + *len =>
                    {
                        *len += 1
                    }
                    _ => shape.matches.push((letter, row, 1)),
                }
            }
            shape
        })
    }
}
