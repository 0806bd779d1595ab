//! Seeded property tests of the whole pipeline.
//!
//! Under `cfg(test)` chunks, slices and huge segments are small, so short texts cross many edges.
//! `EDSTREAM_TEST_ROUNDS=100` runs a hundred times as many cases.

mod cases;
mod cohorts;
mod haplotypes;
mod model;
mod properties;
mod sites;

use std::collections::{BTreeMap, BTreeSet};

use cases::Case;
use fastrand::Rng;

use super::{RunOptions, Searcher};
use crate::{Kernel, Metric, Query, Report, Row, simd::Cpu};

/// Runs `test` with a generator for each seed, and names the seed that fails.
fn for_seeds(count: u64, test: impl Fn(&mut Rng)) {
    let rounds: u64 =
        std::env::var("EDSTREAM_TEST_ROUNDS").map_or(1, |rounds| rounds.parse().unwrap());
    for seed in 0..count * rounds {
        let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| {
            test(&mut Rng::with_seed(seed))
        }));
        assert!(outcome.is_ok(), "seed {seed} fails");
    }
}

fn kernels() -> impl Iterator<Item = Kernel> {
    let vector = [Cpu::avx512().map(|_| Kernel::Avx512), Cpu::avx2().map(|_| Kernel::Avx2)];
    [Kernel::Core, Kernel::Portable].into_iter().chain(vector.into_iter().flatten())
}

fn search(case: &Case, query: &Query, run: RunOptions, piece: usize) -> Vec<Row> {
    let mut searcher = Searcher::new(query, &case.options, &run).unwrap();
    let mut rows = Vec::new();
    for bytes in case.input.chunks(piece) {
        searcher.push(bytes, |row| rows.push(row)).unwrap();
    }
    let summary = searcher.finish(|row| rows.push(row)).unwrap();
    assert_eq!(summary.hits, rows.len() as u64);
    rows
}

fn assert_same(found: &[Row], expected: &[Row], what: &str) {
    let first = found.iter().zip(expected).take_while(|(a, b)| a == b).count();
    assert_eq!(found.get(first), expected.get(first), "row {first} with {what}");
}

/// The rows of one report, which must not depend on the kernel, the threads or the read size.
fn steady_rows(rng: &mut Rng, case: &Case, query: &Query, report: Report) -> Vec<Row> {
    let query = Query { report, ..query.clone() };
    let rows = search(case, &query, RunOptions { threads: 1, kernel: Kernel::Core }, usize::MAX);
    assert!(rows.is_sorted_by_key(|row| row.end));
    for kernel in kernels() {
        let smallest = 1 + case.input.len() * query.patterns.len() / 5000;
        let (threads, piece) = (rng.usize(1..4), smallest << (3 * rng.usize(..5)));
        let what = format!("{report:?}, {kernel:?}, {threads} threads and reads of {piece}");
        assert_same(&search(case, &query, RunOptions { threads, kernel }, piece), &rows, &what);
    }
    rows
}

/// Holds every report to the model, and gives the number of ends.
fn check(rng: &mut Rng, case: &Case, query: &Query) -> usize {
    let paths = &case.paths;
    let expected = paths.ends(query, true);
    let has_reference = case.options.reference.is_some();
    let bare = if has_reference { paths.ends(query, false) } else { BTreeMap::new() };
    let bare: BTreeMap<_, _> =
        bare.iter().map(|(key, best)| ((key.0, key.1, paths.end_of(key)), best.0)).collect();

    let ends = steady_rows(rng, case, query, Report::Ends);
    let mut found = BTreeSet::new();
    for row in &ends {
        let key = paths.replay(query, row);
        assert!(found.insert(key), "a second row for one end: {row:?}");
        assert_eq!(Some(&(row.distance, row.alleles.len())), expected.get(&key), "{row:?}");
        assert_eq!(row.ref_distance, bare.get(&(key.0, key.1, row.end)).copied(), "{row:?}");
    }
    assert_eq!(expected.iter().find(|(key, _)| !found.contains(key)), None, "a missed hit");

    let sites = steady_rows(rng, case, query, Report::Sites);
    let mut rest = ends.iter();
    assert!(sites.iter().all(|site| rest.any(|end| end == site)), "a site is no end");
    let mut best = BTreeMap::new();
    for site in &sites {
        for end in [Some(site.end), None] {
            let least = best.entry((site.pattern_index, site.strand, end)).or_insert(site.distance);
            *least = site.distance.min(*least);
        }
    }
    for row in &ends {
        let end = (row.distance == 0 || query.metric == Metric::Hamming).then_some(row.end);
        assert!(
            best.get(&(row.pattern_index, row.strand, end))
                .is_some_and(|&least| least <= row.distance),
            "{row:?} has no site"
        );
    }

    if !has_reference {
        let key = |row: &Row| (row.end, row.pattern_index, row.strand, row.distance);
        let mut least: Vec<_> = ends.iter().map(key).collect();
        least.sort_unstable();
        least.dedup_by_key(|&mut (end, pattern, strand, _)| (end, pattern, strand));
        let mut segments: Vec<_> =
            steady_rows(rng, case, query, Report::Segments).iter().map(key).collect();
        segments.sort_unstable();
        assert_eq!(segments, least);
    }
    ends.len()
}
