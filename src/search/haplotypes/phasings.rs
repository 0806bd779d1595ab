//! Finds the haplotypes that have a phasing in which none of some groups is spelled.

use std::rc::Rc;

use fixedbitset::FixedBitSet;

use super::{
    bearers::{Bearers, Bearing},
    without,
};
use crate::{Result, text::Allele};

/// The most phasings that are tried for one row. The rest count as spelling a group.
const MOST_TRIES: usize = 256;

/// What a group did with an allele that some haplotype has only in some phasings.
#[derive(Clone, Debug)]
pub(super) struct Decision {
    pub allele: Allele,
    /// Of the allele and those equal to it.
    pub bearing: Rc<Bearing>,
    pub is_taken: bool,
}

impl Decision {
    pub(super) fn is_about(&self, allele: &Allele) -> bool {
        (self.allele.record, self.allele.alt) == (allele.record, allele.alt)
    }
}

/// A group's haplotypes, and the decisions that are still needed to spell it.
pub(super) type Condition<'a> = (&'a FixedBitSet, Vec<Decision>);

/// Those of `set`, which has `passed` some alleles, that can be phased to meet no condition.
pub(super) fn escaping(
    bearers: &mut Bearers<'_>,
    set: FixedBitSet,
    passed: &[Allele],
    conditions: Vec<Condition<'_>>,
) -> Result<FixedBitSet> {
    let mut escaped = FixedBitSet::new();
    let (mut pending, mut tries) = (vec![(set, conditions, passed.to_vec())], 0);
    while let Some((mut set, mut conditions, mut passed)) = pending.pop() {
        tries += 1;
        for (met, _) in
            conditions.iter().filter(|(_, needed)| needed.is_empty() || tries > MOST_TRIES)
        {
            set.difference_with(met);
        }
        conditions.retain(|(met, _)| !met.is_disjoint(&set));
        let Some(&Decision { allele, ref bearing, .. }) =
            conditions.first().and_then(|(_, needed)| needed.first())
        else {
            escaped.union_with(&set);
            continue;
        };
        let given = |is_taken: bool| {
            let agrees =
                |decision: &Decision| !decision.is_about(&allele) || decision.is_taken == is_taken;
            let mut rest: Vec<_> = conditions
                .iter()
                .filter(|(_, needed)| needed.iter().all(agrees))
                .cloned()
                .collect();
            rest.iter_mut()
                .for_each(|(_, needed)| needed.retain(|decision| !decision.is_about(&allele)));
            rest
        };

        pending.push((&set & &bearing.may, given(true), passed.clone()));
        let mut passing = without(&set, &bearing.must);
        bearers.go_past(allele, &mut passed, &mut passing)?;
        pending.push((passing, given(false), passed));
    }
    Ok(escaped)
}
