//! Counts and names the haplotypes that have an occurrence.

use std::collections::BTreeMap;

use fixedbitset::FixedBitSet;

use super::bearers::Bearers;
use crate::{
    Carriers, Result,
    search::trace::Stretch,
    text::{Allele, Graph},
};

/// The carriers of the occurrence on `path`: `set`, of which `unsure` have it only in some phasings.
pub(super) fn carriers(
    bearers: &mut Bearers<'_>,
    graph: &Graph,
    path: &[Stretch],
    (set, unsure): (&FixedBitSet, &FixedBitSet),
    with_names: bool,
) -> Result<Carriers> {
    let records = records_on(bearers, graph, path);
    let mut existing = bearers.cohort.haplotypes().clone();
    for &record in records.keys() {
        existing.extend(bearers.calls(record)?.extra.iter().copied());
    }
    let total = existing.count_ones(..) as u64;
    if !with_names && set.is_disjoint(unsure) {
        return Ok(Carriers {
            count: set.intersection_count(&existing) as u64,
            total,
            samples: Vec::new(),
        });
    }
    let (cohort, samples) = (bearers.cohort, bearers.cohort.ploidy.len());
    let mut carrying: Vec<_> = set
        .intersection(&existing)
        .map(|haplotype| (haplotype % samples, unsure.contains(haplotype), haplotype / samples))
        .collect();
    carrying.sort_unstable();

    // An unphased call says how many of its haplotypes can go the occurrence's way.
    let mut copies = BTreeMap::new();
    for (&record, Way { taken, passed }) in &records {
        for call in bearers.calls(record)?.unphased.iter().filter(|call| call.slots > 2) {
            let fits = |alt: &&u32| taken.map_or(!passed.contains(alt), |taken| **alt == taken);
            let count = call.alts.iter().filter(fits).count().max(1);
            copies
                .entry(call.sample)
                .and_modify(|least| *least = count.min(*least))
                .or_insert(count);
        }
    }

    let mut carriers = Carriers { total, ..Carriers::default() };
    for same in carrying.chunk_by(|a, b| a.1 && b.1 && a.0 == b.0) {
        let (sample, is_unsure, slot) = same[0];
        carriers.count += copies.get(&sample).map_or(1, |&copies| copies.min(same.len())) as u64;
        let name = &cohort.samples.names[sample];
        carriers.samples.extend(with_names.then(|| match (bearers.has_sources(), is_unsure) {
            (true, _) => name.clone(),
            (false, true) => format!("{name}:?"),
            (false, false) => format!("{name}:{}", slot + 1),
        }));
    }
    Ok(carriers)
}

/// What a path does with the ALTs of a record.
#[derive(Default)]
struct Way {
    taken: Option<u32>,
    passed: Vec<u32>,
}

fn records_on(bearers: &Bearers<'_>, graph: &Graph, path: &[Stretch]) -> BTreeMap<u32, Way> {
    let mut records = BTreeMap::<_, Way>::new();
    for &Stretch { first, len } in path {
        if let Some(allele) = first.allele(graph) {
            records.entry(allele.record).or_default().taken = Some(allele.alt);
        }
        let extent = first
            .allele(graph)
            .map_or(2 * first.index + 1..2 * (first.index + len as u64), Allele::extent);
        // What lies under an allele is not on the path, unless it stands in for just the same.
        let is_beside = |other: &Allele| first.allele(graph).is_none() || other.extent() == extent;
        for other in bearers.overlapping(extent.clone()).filter(is_beside) {
            records.entry(other.record).or_default().passed.push(other.alt);
        }
    }
    records
}
