//! Chooses sites on each haplotype's own sequence, by the rule for text without alleles.

use std::collections::HashMap;

use fixedbitset::FixedBitSet;

use super::{
    bearers::Bearers,
    phasings::{self, Condition, Decision},
    walk::Outcome,
    without,
};
use crate::{
    Result,
    search::{exact::Letter, hit::Hit, plan::Plan, shape::Shapes},
    text::Graph,
};

/// Takes out of each group the haplotypes on which its end only repeats a neighbour, in
/// every phasing.
///
/// `hits` has one for each group of each outcome, in order.
pub(super) fn choose(
    plan: &Plan,
    graph: &Graph,
    bearers: &mut Bearers<'_>,
    (hits, shapes): (&[Hit], &Shapes<'_>),
    outcomes: &mut [Outcome],
) -> Result<()> {
    let groups: Vec<_> = outcomes
        .iter()
        .flat_map(|outcome| outcome.groups.iter().map(move |group| (group, &outcome.crowded)))
        .collect();
    let mut by_letter: HashMap<Letter, Vec<usize>> = HashMap::new();
    for (number, hit) in hits.iter().enumerate() {
        by_letter.entry(hit.end.letter).or_default().push(number);
    }
    // An unphased haplotype is in groups that no one phasing spells together.
    let share_their_way = |earlier: usize, later: usize| {
        let letter = hits[earlier].end.letter;
        let top = letter.allele(graph).map_or(2 * letter.index + 1, |allele| allele.extent().start);
        let known = groups[earlier].0.known_from.max(groups[later].0.known_from)..=top;
        let is_known = |&&index: &&u32| known.contains(&graph.alleles[index as usize].extent().end);
        groups[earlier].0.alleles.iter().filter(is_known).eq(groups[later]
            .0
            .alleles
            .iter()
            .filter(is_known))
    };

    let mut kept: Vec<FixedBitSet> = groups.iter().map(|(group, _)| group.set.clone()).collect();
    let mut conditions: Vec<Vec<Condition<'_>>> = vec![Vec::new(); groups.len()];
    for (later, hit) in hits.iter().enumerate() {
        let distance = |number: usize| hits[number].end.distance as usize;
        let before = shapes.letters_before(later, distance(later) + plan.costs.k);
        for (letter, gap) in before.into_iter().zip(1..) {
            let earlier_ones = by_letter.get(&letter).into_iter().flatten();
            for &earlier in
                earlier_ones.filter(|&&earlier| gap <= distance(earlier) + distance(later))
            {
                if groups[earlier].0.set.is_disjoint(&groups[later].0.set) {
                    continue;
                }
                let is_tie = distance(earlier) == distance(later);
                let rank = |number| (distance(number), is_tie.then(|| shapes.gaps(number)));
                let (winner, loser) =
                    if rank(later) < rank(earlier) { (later, earlier) } else { (earlier, later) };
                let is_in_sight = winner == earlier
                    || hit.first_place <= hits[earlier].place + plan.margins.sight;
                let (group, crowded) = groups[winner];
                if !is_in_sight
                    || kept[loser].is_disjoint(&group.set)
                    || is_tie && !shapes.are_one_copy(earlier, later)
                {
                    continue;
                }
                if !crowded.is_clear() {
                    kept[loser].difference_with(&(&group.set & crowded));
                }
                if share_their_way(earlier, later) {
                    let own = groups[loser].0;
                    let is_new = |Decision { allele, .. }: &&Decision| {
                        !own.spent.contains(&allele.record)
                            && !own.decisions.iter().any(|known| known.is_about(allele))
                    };
                    let needed: Vec<_> = group.decisions.iter().filter(is_new).cloned().collect();
                    if needed.is_empty() {
                        kept[loser].difference_with(&group.set);
                    } else {
                        conditions[loser].push((&group.set, needed));
                    }
                }
            }
        }
    }

    let mut verdicts = Vec::new();
    for ((kept, conditions), (group, _)) in kept.into_iter().zip(conditions).zip(&groups) {
        let mut unsure = FixedBitSet::new();
        conditions.iter().for_each(|(set, _)| unsure.union_with(&(&kept & set)));
        verdicts.push((phasings::escaping(bearers, kept, &group.passed, conditions)?, unsure));
    }
    let mut verdicts = verdicts.into_iter();
    for outcome in outcomes {
        for (group, (kept, unsure)) in outcome.groups.iter_mut().zip(&mut verdicts) {
            outcome.astray.union_with(&without(&group.set, &kept));
            outcome.astray.union_with(&unsure);
            group.set = kept;
        }
    }
    Ok(())
}
