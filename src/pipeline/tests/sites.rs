//! What counts as one place.

use super::{
    cases::{Case, Shape, word},
    for_seeds, search,
};
use crate::{InputOptions, Pattern, Query, Row, RunOptions, Searcher, Strands};

fn sites(text: &[u8], pattern: &[u8], k: usize) -> Vec<Row> {
    let query = Query { k, strands: Strands::Forward, ..Query::new([Pattern::new("p", pattern)]) };
    let mut searcher =
        Searcher::new(&query, &InputOptions::default(), &RunOptions::default()).unwrap();
    let mut rows = Vec::new();
    searcher.push(text, |row| rows.push(row)).unwrap();
    searcher.finish(|row| rows.push(row)).unwrap();
    rows
}

fn cigars(text: &str, pattern: &str, k: usize) -> Vec<String> {
    sites(text.as_bytes(), pattern.as_bytes(), k).into_iter().map(|row| row.cigar).collect()
}

#[test]
fn each_copy_with_a_few_errors_is_one_row() {
    for_seeds(500, |rng| {
        let (pattern, k) = (word(rng, b"ACGT", 28), rng.usize(1..5));
        let mut text = b">c\n".to_vec();
        for _ in 0..3 {
            let mut copy = pattern.clone();
            for _ in 0..rng.usize(..=k) {
                let (at, (removed, added)) =
                    (rng.usize(..copy.len()), [(1, 1), (0, 1), (1, 0)][rng.usize(..3)]);
                copy.splice(at..at + removed, word(rng, b"ACGT", added));
            }
            text.extend(word(rng, b"ACGT", 9));
            text.extend(copy);
        }
        assert_eq!(sites(&text, &pattern, k).len(), 3);
    });
}

#[test]
fn a_copy_among_snps_is_one_row() {
    for_seeds(200, |rng| {
        let letters = word(rng, b"ACGT", 60);
        let mut text = Vec::new();
        for &letter in &letters {
            text.extend(if rng.usize(..6) == 0 {
                vec![b'{', word(rng, b"ACGT", 1)[0], b',', letter, b'}']
            } else {
                vec![letter]
            });
        }
        let rows = sites(&text, &letters[15..45], rng.usize(..4));
        assert_eq!(rows.iter().map(|row| row.distance).collect::<Vec<_>>(), [0]);
    });
}

#[test]
fn a_wrong_last_letter_reads_as_a_mismatch() {
    assert_eq!(cigars("TTGATTACAGGCCTT", "GATTACAGGA", 2), ["9=1X"]);
    assert_eq!(cigars("TTGATTACAGG{C,T}CTT", "GATTACAGGA", 2), ["9=1X"]);
}

#[test]
fn a_deletion_after_a_copy_adds_no_row() {
    assert_eq!(cigars("TTGATTACAGGA{CCCCCCCCCCCCCCC,}TTTT", "GATTACAGGA", 2), ["10="]);
}

#[test]
fn a_copy_that_ends_just_inside_long_strings_is_one_row() {
    assert_eq!(cigars("TTGATTACAGG{ACCCCCCCCCCCCCC,T}TTTT", "GATTACAGGA", 2), ["10="]);
    assert_eq!(cigars("TTGATTACAGG{CCCCCCCCCCCCCCC,ATTTTTTTT}TTTT", "GATTACAGGA", 2), ["10="]);
}

#[test]
fn each_repeat_of_a_tandem_is_a_place_of_its_own() {
    assert_eq!(cigars("TTTCAGCAGCAGCAGCAGCAGTTT", "CAGCATCAGCAG", 1), ["5=1X6="; 3]);
}

#[test]
fn a_deletion_is_crossed_however_long_it_is() {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut case = Case::variants(&mut rng, Shape { len: 50_000, spacing: 50, letters: b"ACGT" });
    let reference = std::fs::read(case.options.reference.as_ref().unwrap()).unwrap().split_off(3);
    let plain = |from: usize| {
        (from..)
            .find(|&at| reference[at..at + 12].iter().all(|letter| b"ACGT".contains(letter)))
            .unwrap()
    };
    let (before, after) = (plain(100), plain(49_000));
    let position = before + 12;
    case.input = format!("c\t{position}\t.\tN\t<DEL>\t.\t.\tEND={after}\n").into_bytes();
    let query = Query::new([Pattern::new(
        "p",
        [&reference[before..position], &reference[after..after + 12]].concat(),
    )]);
    let rows = search(&case, &query, RunOptions::default(), 9);
    assert_eq!(
        rows.iter().map(|row| (row.start, row.end)).collect::<Vec<_>>(),
        [(before as u64, after as u64 + 12)]
    );
}
