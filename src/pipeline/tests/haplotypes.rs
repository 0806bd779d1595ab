//! Holds `--haplotypes` to a search of each haplotype's own sequence.

use std::{
    cell::Cell,
    collections::{BTreeMap, BTreeSet},
    iter,
};

use fastrand::Rng;

use super::{
    cases::{Case, Shape, word},
    cohorts::{Cohort, Own, Phasing},
    for_seeds, search, steady_rows,
};
use crate::{InputOptions, Pattern, Query, Report, Row, RunOptions, Searcher, Strands};

/// A row without its carriers, and those.
type Carried = BTreeMap<String, BTreeSet<String>>;

fn text_of(row: &Row) -> String {
    let alleles: Vec<_> = row.alleles.iter().map(|allele| &allele.name).collect();
    let Row { start, end, pattern, distance, strand, matched, cigar, offset, rotation, .. } = row;
    let matched = matched.escape_ascii();
    format!(
        "{start} {end} {pattern} {distance} {strand:?} {matched} {cigar} {alleles:?} {offset} {rotation:?}"
    )
}

fn carried(rows: &[Row]) -> Carried {
    let names =
        |row: &Row| row.carriers.iter().flat_map(|carriers| carriers.samples.clone()).collect();
    let carried: Carried = rows.iter().map(|row| (text_of(row), names(row))).collect();
    assert_eq!(carried.len(), rows.len(), "a row comes twice");
    carried
}

fn own_rows(own: &Own, query: &Query) -> Vec<Row> {
    let query = Query { list_carriers: false, ..query.clone() };
    let mut searcher =
        Searcher::new(&query, &InputOptions::default(), &RunOptions::default()).unwrap();
    let mut rows = Vec::new();
    searcher.push(&[b">h\n", &own.letters()[..]].concat(), |row| rows.push(row)).unwrap();
    searcher.finish(|row| rows.push(row)).unwrap();
    rows.into_iter().map(|row| own.placed(row)).collect()
}

fn expected(haplotypes: &[(String, Own)], query: &Query) -> Carried {
    let mut carried = Carried::new();
    for (name, own) in haplotypes {
        for row in own_rows(own, query) {
            carried.entry(text_of(&row)).or_default().insert(name.clone());
        }
    }
    carried
}

fn assert_carried(found: &Carried, expected: &Carried, case: &Case, query: &Query) {
    let differs = |row: &&String| found.get(*row) != expected.get(*row);
    if let Some(row) = found.keys().chain(expected.keys()).find(differs) {
        let input = String::from_utf8_lossy(&case.input[..case.input.len().min(3000)]);
        panic!("{row}: {:?}, not {:?}\n{query:?}\n{input}", found.get(row), expected.get(row));
    }
}

pub(super) fn phased(rng: &mut Rng, len: usize) -> (Case, Cohort, Query) {
    let is_long = len > 1000;
    let shape = Shape {
        len: rng.usize(len / 10..len),
        spacing: rng.usize(2..if is_long { 30 } else { 8 }),
        letters: [&b"ACGT"[..], b"AC"][usize::from(!is_long && rng.bool())],
    };
    let mut case = Case::random(rng, shape);
    let cohort = Cohort::add_to(&mut case, rng, Phasing::Phased);
    let (count, m) = (rng.usize(1..3), rng.usize(if is_long { 9..30 } else { 1..14 }));
    let k = rng.usize(..m.min(4));
    let mut query = case.query(rng, count, m, k, &mut iter::empty());
    match rng.usize(..8) {
        0 => query.circular = true,
        1 => query.pam = Some("NM".into()),
        2 => query.pam5 = Some("MN".into()),
        _ => {}
    }
    (case, cohort, Query { list_carriers: true, ..query })
}

fn check_phased(count: u64, len: usize) {
    let with_alleles = Cell::new(0);
    for_seeds(count, |rng| {
        let (case, cohort, query) = phased(rng, len);
        let haplotypes = cohort.haplotypes();
        for report in [Report::Ends, Report::Sites] {
            let rows = steady_rows(rng, &case, &query, report);
            for carriers in rows.iter().flat_map(|row| &row.carriers) {
                assert_eq!(carriers.count as usize, carriers.samples.len());
                assert_eq!(carriers.total as usize, haplotypes.len());
            }
            with_alleles.set(
                with_alleles.get() + u64::from(rows.iter().any(|row| !row.alleles.is_empty())),
            );
            let query = Query { report, ..query.clone() };
            let (found, expected) = (carried(&rows), expected(&haplotypes, &query));
            if report == Report::Ends || !cohort.has_deletion_over(900) {
                assert_carried(&found, &expected, &case, &query);
            } else {
                assert!(expected.iter().all(|(row, names)| found[row].is_superset(names)));
            }
            let all_paths = Query { list_carriers: false, report: Report::Ends, ..query };
            if case.options.reference.is_some() {
                let ends = search(&case, &all_paths, RunOptions::default(), usize::MAX);
                let key = |row: &Row| (row.end, row.pattern_index, row.strand, row.ref_distance);
                let known: BTreeSet<_> = ends.iter().map(key).collect();
                assert!(rows.iter().all(|row| known.contains(&key(row))), "a wrong ref_distance");
            }
        }
    });
    assert!(with_alleles.get() > count / 2, "only {} had alleles", with_alleles.get());
}

#[test]
fn a_haplotype_carries_the_rows_of_its_own_sequence() {
    check_phased(300, 90);
}

#[test]
fn haplotypes_cross_the_edges_of_chunks() {
    check_phased(20, 10_000);
}

#[test]
fn a_segment_lists_each_source_at_its_least_distance() {
    for_seeds(100, |rng| {
        let (case, cohort, query) = phased(rng, 90);
        if case.options.reference.is_some() {
            return;
        }
        let mut least = BTreeMap::new();
        for (name, own) in cohort.haplotypes() {
            for row in own_rows(&own, &Query { report: Report::Ends, ..query.clone() }) {
                let known = least
                    .entry((row.end, row.pattern_index, row.strand, name.clone()))
                    .or_insert(row.distance);
                *known = row.distance.min(*known);
            }
        }
        let mut found = BTreeMap::new();
        for row in steady_rows(rng, &case, &query, Report::Segments) {
            for name in row.carriers.unwrap().samples {
                assert_eq!(
                    found.insert((row.end, row.pattern_index, row.strand, name), row.distance),
                    None
                );
            }
        }
        assert_eq!(found, least);
    });
}

fn by_sample(carried: Carried) -> Carried {
    let sample = |name: String| name.split(':').next().unwrap().to_owned();
    carried.into_iter().map(|(row, names)| (row, names.into_iter().map(sample).collect())).collect()
}

#[test]
fn every_phasing_of_unphased_calls_counts() {
    let exact_cases = Cell::new(0);
    for_seeds(2200, |rng| {
        let shape = Shape { len: rng.usize(5..50), spacing: rng.usize(3..9), letters: b"ACGT" };
        let mut case = Case::variants(rng, shape);
        let cohort = Cohort::add_to(&mut case, rng, Phasing::Unphased);
        let m = rng.usize(2..14);
        let k = rng.usize(..m.min(3));
        let mut query = case.query(rng, 1, m, k, &mut iter::empty());
        query.list_carriers = true;
        query.report = [Report::Ends, Report::Sites][rng.usize(..2)];
        query.pam = (rng.usize(..3) == 0).then(|| "NK".into());
        let phasings = cohort.haplotypes();
        let found = carried(&steady_rows(rng, &case, &query, query.report));
        // A haplotype that is listed by number has the row however the calls are phased.
        for (name, own) in &phasings {
            let rows: BTreeSet<_> = own_rows(own, &query).iter().map(text_of).collect();
            assert_eq!(
                found.iter().find(|(row, names)| names.contains(name) && !rows.contains(*row)),
                None
            );
        }
        let (mut found, truth) = (by_sample(found), by_sample(expected(&phasings, &query)));
        if cohort.has_overlaps() {
            found.retain(|row, _| truth.contains_key(row));
            found
                .iter_mut()
                .for_each(|(row, names)| names.retain(|name| truth[row].contains(name)));
        } else {
            exact_cases.set(exact_cases.get() + 1);
        }
        assert_carried(&found, &truth, &case, &query);
    });
    assert!(exact_cases.get() > 50);
}

#[test]
fn forty_unphased_calls_under_a_pattern_give_its_closest_occurrence() {
    let mut rng = Rng::with_seed(1);
    let reference = word(&mut rng, b"AC", 60);
    let mut vcf = String::from("#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT\tS\n");
    for position in 11..=50 {
        vcf += &format!(
            "c\t{position}\t.\t{}\tG\t.\t.\t.\tGT\t0/1\n",
            char::from(reference[position - 1])
        );
    }
    let case = Case::with_reference(&reference, vcf.into_bytes());
    let pattern: Vec<_> =
        reference[10..50].iter().map(|&letter| if rng.bool() { b'G' } else { letter }).collect();
    for k in [0, 3, 8] {
        let query = Query {
            k,
            list_carriers: true,
            strands: Strands::Forward,
            ..Query::new([Pattern::new("p", &*pattern)])
        };
        let rows = search(&case, &query, RunOptions::default(), usize::MAX);
        let exact: Vec<_> = rows.iter().filter(|row| row.distance == 0).collect();
        assert_eq!(exact.len(), 1);
        assert_eq!((exact[0].start, exact[0].end, &exact[0].matched), (10, 50, &pattern));
        assert_eq!(exact[0].carriers.as_ref().unwrap().samples, ["S:?"]);
        assert!(rows.len() < 200, "{} rows at k = {k}", rows.len());
    }
}
