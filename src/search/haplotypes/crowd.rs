//! Keeps unphased calls polynomial.
//!
//! A haplotype with n unphased calls under a pattern can be in 2^n groups. Past a limit it stays
//! only in those that are best in some cell of the alignment, which is enough for the closest
//! occurrence.

use std::collections::HashMap;

use fixedbitset::FixedBitSet;

use super::walk::{Group, Outcome};

const MOST_PHASINGS: usize = 64;

/// `groups` stand at one junction. Those haplotypes that are in too many are added to `crowded`.
pub(super) fn thin(groups: &mut Vec<Group>, crowded: &mut FixedBitSet) {
    if groups.len() > MOST_PHASINGS {
        let mut counts = vec![0; groups.iter().map(|group| group.set.len()).max().unwrap_or(0)];
        groups
            .iter()
            .flat_map(|group| group.set.ones())
            .for_each(|haplotype| counts[haplotype] += 1);
        crowded.extend((0..counts.len()).filter(|&haplotype| counts[haplotype] > MOST_PHASINGS));
    }
    if crowded.is_clear() {
        return;
    }
    // For each cell, and for what is already found: the score of each group that has it.
    let mut contests: HashMap<_, Vec<_>> = HashMap::new();
    for (number, group) in
        groups.iter().enumerate().filter(|(_, group)| !group.set.is_disjoint(crowded))
    {
        let cells = group.column.cells.iter().map(|cell| (Some(cell.place()), (cell.errors, 0)));
        for (place, score) in cells.chain(group.column.best.map(|best| (None, best))) {
            contests.entry(place).or_default().push((score, group.alleles.len(), number));
        }
    }
    let mut kept = vec![FixedBitSet::new(); groups.len()];
    for mut contest in contests.into_values() {
        contest.sort_unstable();
        let mut unplaced = crowded.clone();
        for (.., number) in contest {
            kept[number].union_with(&(&groups[number].set & &unplaced));
            unplaced.difference_with(&groups[number].set);
        }
    }
    for (group, kept) in groups.iter_mut().zip(kept) {
        group.set.difference_with(crowded);
        group.set.union_with(&kept);
        if !kept.is_clear() {
            // It now stands for groups that went other ways.
            group.passed.clear();
            group.spent.clear();
        }
    }
    groups.retain(|group| !group.set.is_clear());
}

/// Sorts the groups, closest first, and leaves each crowded haplotype in its first.
pub(super) fn keep_closest(outcome: &mut Outcome) {
    outcome.groups.sort_by_key(|group| (group.column.best, group.alleles.len()));
    outcome.astray.union_with(&outcome.crowded);
    let mut placed = FixedBitSet::new();
    for group in &mut outcome.groups {
        group.set.difference_with(&placed);
        placed.union_with(&(&group.set & &outcome.crowded));
    }
    outcome.groups.retain(|group| !group.set.is_clear());
}
