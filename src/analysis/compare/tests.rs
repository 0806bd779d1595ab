use fastrand::Rng;

use super::common_string;
use crate::{Alphabet, ErrorKind, analysis::samples::*};

fn compare(alphabet: Alphabet, a: &[u8], b: &[u8]) -> Option<Vec<u8>> {
    common_string([&parsed(alphabet, a), &parsed(alphabet, b)], 1 << 30).unwrap()
}

/// Holds random pairs to their languages, and checks that both answers are common.
fn check(cases: u64, make: impl Fn(&mut Rng, &[u8]) -> [Vec<Segment>; 2]) {
    let mut intersecting = 0;
    for seed in 0..cases {
        let mut rng = Rng::with_seed(seed);
        let (alphabet, letters) = random_alphabet(&mut rng);
        let [a, b] = make(&mut rng, letters);
        let common = &language(alphabet, &a) & &language(alphabet, &b);
        match compare(alphabet, &written(&a), &written(&b)) {
            Some(witness) => assert!(common.contains(&witness), "seed {seed}"),
            None => assert!(common.is_empty(), "seed {seed}"),
        }
        intersecting += u64::from(!common.is_empty());
    }
    assert!((cases / 5..cases * 4 / 5).contains(&intersecting), "{intersecting} intersect");
}

#[test]
fn gd_strings_intersect_as_their_languages_do() {
    check(4000, |rng, letters| {
        let width = rng.usize(..10);
        let other = width + usize::from(rng.usize(..20) == 0);
        [random_gd(rng, letters, width), random_gd(rng, letters, other)]
    });
}

#[test]
fn ed_texts_intersect_as_their_languages_do() {
    check(3000, |rng, letters| {
        [(); 2].map(|()| {
            let segment = |rng: &mut Rng| {
                let count = if rng.usize(..6) == 0 { rng.usize(9..30) } else { rng.usize(1..4) };
                let lengths: Vec<_> = (0..count).map(|_| rng.usize(..4)).collect();
                lengths.into_iter().map(|length| random_string(rng, letters, length)).collect()
            };
            (0..rng.usize(..4)).map(|_| segment(rng)).collect()
        })
    });
}

#[test]
fn the_examples_of_the_thesis_intersect() {
    let examples: [(&str, &str, &[&str]); 3] = [
        ("{AC,CC}{ACAAC,CACCC}", "{ACA,CCC}{ACC,CAA}C", &["ACACAAC", "CCCACCC"]),
        (
            "{CGCAC,AGCCG,AAGTC}{AAT,TAG}{CTCG,GCAG,CTCA}",
            "A{GC,AG}{TCT,CGA,TCA}A{TCTC,GCTC,CGCA}G",
            &["AGCCGAATCTCG", "AAGTCAATCTCG", "AAGTCTAGCTCG"],
        ),
        (
            "{ATA,TAT}{GACC,CCGA,CGAC}{CG,CT,TA}{ACGT,GCAC}T",
            "{TATCC,TATGA,ATACG}{ACTA,GACT}{GCA,AAT,ACG}{C,A,T}T",
            &["ATACGACTAACGTT", "ATACGACTAGCACT", "TATCCGACTACGTT", "TATCCGACTGCACT"],
        ),
    ];
    for (a, b, common) in examples {
        let witness = compare(Alphabet::Dna, a.as_bytes(), b.as_bytes()).unwrap();
        assert!(common.contains(&str::from_utf8(&witness).unwrap()), "{a}");
    }
}

#[test]
fn only_texts_that_are_no_gd_strings_meet_the_memory_limit() {
    let within_a_kilobyte = |segment: &str| {
        let text = |last: &str| parsed(Alphabet::Dna, (segment.repeat(200) + last).as_bytes());
        common_string([&text("G"), &text("T")], 1000).map_err(|error| error.kind())
    };
    assert_eq!(within_a_kilobyte("{A,C}"), Ok(None));
    assert_eq!(within_a_kilobyte("{A,}"), Err(ErrorKind::Limit));
}
