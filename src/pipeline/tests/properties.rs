use std::{cell::Cell, iter};

use fastrand::Rng;

use super::{
    assert_same,
    cases::{Case, Shape},
    check, for_seeds, haplotypes, search,
};
use crate::{Query, Region, Report, RunOptions, Searcher, input::CHUNK_LETTERS};

/// Checks the cases that `make` gives, of which most must have hits.
fn check_all(count: u64, make: impl Fn(&mut Rng) -> (Case, Query)) {
    let with_hits = Cell::new(0);
    for_seeds(count, |rng| {
        let (case, query) = make(rng);
        with_hits.set(with_hits.get() + u64::from(check(rng, &case, &query) > 0));
    });
    assert!(2 * with_hits.get() > count, "only {} cases had hits", with_hits.get());
}

fn tiny(rng: &mut Rng) -> (Case, Query) {
    let letters = [&b"AC"[..], b"ACGT", b"ACGT", b"aAbNZ7"][rng.usize(..4)];
    let shape = Shape { len: rng.usize(1..90), spacing: rng.usize(2..8), letters };
    let case = Case::random(rng, shape);
    let (count, m) = (rng.usize(1..4), rng.usize(1..14));
    let k = rng.usize(..m.min(5));
    let query = case.query(rng, count, m, k, &mut iter::empty());
    (case, query)
}

/// Its patterns start just before the points where chunks are cut, or anywhere.
fn long(rng: &mut Rng, count: usize, m: usize, k: usize) -> (Case, Query) {
    let shape = Shape {
        len: rng.usize(2000..10_000),
        spacing: [7, 30, 30, 200][rng.usize(..4)],
        letters: b"ACGT",
    };
    let case = Case::random(rng, shape);
    let edges: Vec<_> = (1..=case.len / CHUNK_LETTERS)
        .map(|chunk| chunk * CHUNK_LETTERS - rng.usize(..=m + k))
        .collect();
    let query = case.query(rng, count, m, k, &mut edges.into_iter());
    (case, query)
}

#[test]
fn tiny_dense_texts_agree_with_enumeration() {
    check_all(400, tiny);
}

#[test]
fn long_texts_agree_with_enumeration() {
    check_all(40, |rng| {
        let (count, m) = (rng.usize(1..5), [7, 8, 15, 16, 17, 23, 31, 32, 33][rng.usize(..9)]);
        let k = rng.usize(..=m / 6);
        long(rng, count, m, k)
    });
}

#[test]
fn patterns_with_several_keys_agree_with_enumeration() {
    check_all(12, |rng| {
        let shape = Shape { len: rng.usize(600..1500), spacing: 70, letters: b"ACGT" };
        let case = Case::random(rng, shape);
        let m = [63, 64, 65, 130, 200][rng.usize(..5)];
        let k = [0, 2, 9, m / 5, m / 3][rng.usize(..5)];
        let query = case.query(rng, 1, m, k, &mut iter::once(0));
        (case, query)
    });
}

#[test]
fn panels_that_use_the_seed_table_agree_with_enumeration() {
    check_all(10, |rng| {
        let shape = Shape { len: 700, spacing: [5, 30][rng.usize(..2)], letters: b"ACGT" };
        let case = Case::random(rng, shape);
        let (m, k) = [(12, 0), (14, 1), (32, 1), (20, 2), (23, 3), (36, 5)][rng.usize(..6)];
        let query = case.query(rng, 120, m, k, &mut iter::empty());
        (case, query)
    });
}

#[test]
fn panels_on_crowded_alleles_agree_with_enumeration() {
    check_all(12, |rng| {
        let shape = Shape { len: 120, spacing: rng.usize(1..3), letters: b"ACGT" };
        let case = Case::random(rng, shape);
        let (count, m, k) = [(1100, 6, 0), (40, 9, 1), (20, 12, 2), (9, 34, 0)][rng.usize(..4)];
        let query = case.query(rng, count, m, k, &mut iter::empty());
        (case, query)
    });
}

/// Every letter is a hit here, so one lost at the edge of a stripe or a group would show.
#[test]
fn periodic_texts_agree_with_enumeration() {
    check_all(6, |rng| {
        let shape = Shape { len: 3500, spacing: 150, letters: b"A" };
        let case = Case::random(rng, shape);
        let (m, k) = (rng.usize(8..40), rng.usize(..3));
        let query = case.query(rng, 1, m, k, &mut iter::empty());
        (case, query)
    });
}

#[test]
fn pams_agree_with_enumeration() {
    check_all(150, |rng| {
        let (case, mut query) = if rng.usize(..15) == 0 { long(rng, 3, 12, 2) } else { tiny(rng) };
        let pams = [None, Some("N"), Some("NM"), Some("AN"), Some("NGG")];
        if query.alphabet == crate::Alphabet::Dna {
            [query.pam, query.pam5] =
                [5, 3].map(|options| pams[rng.usize(..options)].map(String::from));
        }
        (case, query)
    });
}

#[test]
fn circular_patterns_agree_with_trying_every_rotation() {
    check_all(100, |rng| {
        let (case, mut query) = if rng.usize(..12) == 0 {
            let shape = Shape { len: 800, spacing: 30, letters: b"ACGT" };
            let case = Case::random(rng, shape);
            let (m, k) = [(24, 1), (40, 2), (90, 1)][rng.usize(..3)];
            let query = case.query(rng, 1, m, k, &mut iter::empty());
            (case, query)
        } else {
            tiny(rng)
        };
        for pattern in &mut query.patterns {
            let len = pattern.sequence.len();
            pattern.sequence.rotate_left(rng.usize(..len));
        }
        (case, Query { circular: true, ..query })
    });
}

fn any_case(rng: &mut Rng) -> (Case, Query) {
    let (case, query) = match rng.usize(..12) {
        kind @ 0..5 => {
            let (case, _, query) = haplotypes::phased(rng, if kind == 0 { 10_000 } else { 90 });
            (case, query)
        }
        5 | 6 => long(rng, 2, 9, 2),
        _ => tiny(rng),
    };
    let reports = [Report::Sites, Report::Ends, Report::Segments];
    let report = reports[rng.usize(..2 + usize::from(case.options.reference.is_none()))];
    (case, Query { report, ..query })
}

#[test]
fn a_search_restored_from_any_checkpoint_goes_on_unchanged() {
    for_seeds(140, |rng| {
        let (case, query) = any_case(rng);
        let run = RunOptions::default();
        let mut searcher = Searcher::new(&query, &case.options, &run).unwrap();
        let mut rows = Vec::new();
        for bytes in case.input.chunks(1 + case.input.len() / rng.usize(1..30)) {
            searcher.push(bytes, |row| rows.push(row)).unwrap();
            let stored = serde_json::to_string(&searcher.checkpoint().unwrap()).unwrap();
            searcher = Searcher::restore(
                &query,
                &case.options,
                &run,
                serde_json::from_str(&stored).unwrap(),
            )
            .unwrap();
        }
        let summary = searcher.finish(|row| rows.push(row)).unwrap();
        assert_same(&rows, &search(&case, &query, run, usize::MAX), "restarts");

        let mut unbroken = Searcher::new(&query, &case.options, &run).unwrap();
        unbroken.push(&case.input, drop).unwrap();
        assert_eq!(summary, unbroken.finish(drop).unwrap());
    });
}

#[test]
fn a_region_has_the_rows_of_the_whole_run_that_end_in_it() {
    for_seeds(200, |rng| {
        let (mut case, query) = any_case(rng);
        let mut rows = search(&case, &query, RunOptions::default(), usize::MAX);
        let from = rng.u64(1..=case.len as u64);
        let to = rng.u64(from..case.len as u64 + 9);
        rows.retain(|row| (from..=to).contains(&row.end.max(1)));
        let contig = if case.options.reference.is_some() { "c" } else { "text" };
        case.options.region = Some(Region::new(format!("{contig}:{from}-{to}")));
        assert_same(
            &search(&case, &query, RunOptions::default(), rng.usize(1..500)),
            &rows,
            "a region",
        );
    });
}

#[test]
fn a_row_is_out_once_a_record_has_passed_it() {
    for_seeds(60, |rng| {
        let (case, query) = any_case(rng);
        let all = search(&case, &query, RunOptions::default(), usize::MAX);
        // A haplotype's next letters can lie behind a deletion.
        let deletions = if query.list_carriers && query.k > 0 { 1000 } else { 0 };
        let lookahead =
            if query.report == Report::Sites { 2 * query.k as u64 + deletions } else { 0 };
        let mut searcher = Searcher::new(
            &query,
            &case.options,
            &RunOptions { threads: 2, ..RunOptions::default() },
        )
        .unwrap();
        let mut out = 0;
        for line in case.input.split_inclusive(|&byte| byte == b'\n') {
            searcher.push(line, |_| out += 1).unwrap();
            let position = searcher.position().map_or(0, |(_, position)| position);
            assert!(out >= all.partition_point(|row| row.end + 1 + lookahead < position));
        }
    });
}
