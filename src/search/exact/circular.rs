//! Finds the best rotation at each letter without trying them all.
//!
//! Neighbouring rotations share most of their letters. Where that shared string does not occur,
//! none of them does; elsewhere the range of rotations is halved.

use std::ops::Range;

use super::{Core, End, View};
use crate::{
    Result,
    search::plan::{Needle, Oriented, Plan},
    text::{clip, merge_ranges},
};

impl Core {
    pub(super) fn find_rotations(
        &mut self,
        plan: &Plan,
        view: View<'_>,
        pattern: &Oriented,
        targets: &[Range<u64>],
        ends: &mut Vec<End>,
    ) -> Result<()> {
        // Rows just before a target, along any path, are compared with it: they need their best too.
        self.cover.fill(view.graph, view.alleles, targets, plan.margins.neighbours as usize + 1);
        let mut places: Vec<_> =
            self.cover.spans.iter().map(|span| span.start..span.end + 1).collect();
        merge_ranges(&mut places);

        let (costs, reach) = (plan.costs, pattern.len + plan.costs.slack());
        let (mut best, mut found, mut tidy_at) = (Vec::new(), Vec::new(), 1 << 12);
        let mut pending = vec![(0..pattern.rotations, places)];
        while let Some((rotations, mut places)) = pending.pop() {
            let letters = pattern.shared_by(&rotations);
            found.clear();
            if letters.len() > costs.k {
                self.run(
                    costs,
                    view,
                    Needle { letters, lenient: 0..letters.len() },
                    &places,
                    reach,
                    &mut found,
                )?;
                if rotations.len() == 1 {
                    best.extend(
                        found.iter().map(|&end| End { rotation: rotations.start as u32, ..end }),
                    );
                    if best.len() > tidy_at {
                        keep_best(&mut best, pattern);
                        tidy_at = tidy_at.max(2 * best.len());
                    }
                    continue;
                }
                let ends_of_shared = found.iter().map(|end| end.letter.span(view.graph).end);
                let mut after = ends_of_shared.map(|place| place..place + 1).collect();
                view.detours.spread(&mut after, rotations.len() - 1 + costs.slack());
                places = after.into_iter().flat_map(|window| clip(&places, window)).collect();
            }
            if !places.is_empty() {
                let middle = rotations.start.midpoint(rotations.end);
                pending.extend([
                    (middle..rotations.end, places.clone()),
                    (rotations.start..middle, places),
                ]);
            }
        }
        keep_best(&mut best, pattern);
        ends.append(&mut best);
        Ok(())
    }
}

fn keep_best(ends: &mut Vec<End>, pattern: &Oriented) {
    ends.sort_unstable_by_key(|end| {
        (end.letter, end.distance, end.allele_count, pattern.given_rotation(end.rotation as usize))
    });
    ends.dedup_by_key(|end| end.letter);
}
