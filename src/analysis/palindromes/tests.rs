use std::{collections::BTreeMap, ops::Range};

use fastrand::Rng;

use super::{Answer, Found, Options, of_letters, of_segments};
use crate::{Alphabet, analysis::samples::*, text::reverse_complement};

type Row = (Range<usize>, Option<Range<usize>>, Vec<u8>);

fn options(answer: Answer) -> Options {
    Options { complement: false, min_length: 1, answer, spells: true }
}

fn rows(alphabet: Alphabet, text: &[u8], is_fasta: bool, options: Options) -> Vec<Row> {
    let (text, mut rows) = (parsed(alphabet, text), Vec::new());
    let take = |found: Found| {
        rows.push((found.segments, found.columns, found.sequence.to_vec()));
        Ok(())
    };
    if is_fasta { of_letters(&text, options, take) } else { of_segments(&text, options, take) }
        .unwrap();
    rows
}

/// Holds all three answers to the definitions. `is_palindrome` tells whether some segments are one.
fn check(
    rng: &mut Rng,
    alphabet: Alphabet,
    segments: &[Segment],
    is_fasta: bool,
    is_palindrome: impl Fn(&[Segment], bool) -> bool,
) {
    let text = if is_fasta { segments.concat().concat() } else { written(segments) };
    let complement = alphabet == Alphabet::Dna && rng.bool();
    let min_length = [0, 1, 1, 2, 3, 5][rng.usize(..6)];
    let case = format!("{} {complement} {min_length}", text.escape_ascii());
    let column = |end: usize| segments[..end].iter().map(|strings| strings[0].len()).sum::<usize>();
    let columns = |range: &Range<usize>| column(range.start)..column(range.end);
    let stretches = (0..=segments.len()).flat_map(|end| (0..end).map(move |start| start..end));
    let all: Vec<_> =
        stretches.filter(|range| is_palindrome(&segments[range.clone()], complement)).collect();
    let long: Vec<_> = all.iter().filter(|range| columns(range).len() >= min_length).collect();
    // Of two with one centre, the longer comes later.
    let by_centre: BTreeMap<_, _> =
        long.iter().map(|&range| (column(range.start) + column(range.end), range)).collect();
    let maximal: Vec<_> = by_centre.into_values().collect();

    for answer in [Answer::Maximal, Answer::Factors, Answer::MaximalFactors] {
        let found =
            rows(alphabet, &text, is_fasta, Options { complement, min_length, ..options(answer) });
        for (range, place, sequence) in &found {
            assert_eq!(*place, all.contains(range).then(|| columns(range)), "{case}");
            if place.is_some() {
                assert_eq!(*sequence, mirrored(sequence, complement), "{case}");
                assert!(spells(alphabet, &segments[range.clone()], sequence), "{case}");
            }
        }
        let ranges: Vec<_> = found.iter().map(|row| &row.0).collect();
        if answer == Answer::Maximal {
            assert_eq!(ranges, maximal, "{case}");
            continue;
        }
        let usable = if answer == Answer::Factors { &long } else { &maximal };
        let mut fewest = vec![0];
        for end in 1..=segments.len() {
            let starts = usable.iter().filter(|range| range.end == end).map(|range| range.start);
            fewest.push(1 + starts.chain([end - 1]).map(|start| fewest[start]).min().unwrap());
        }
        assert_eq!(ranges.len(), fewest[segments.len()], "{case} {answer:?}");
        assert!(ranges.iter().all(|range| range.len() == 1 || usable.contains(range)), "{case}");
        assert!(ranges.into_iter().flat_map(Range::clone).eq(0..segments.len()), "{case}");
    }
}

fn mirrored(string: &[u8], complement: bool) -> Vec<u8> {
    if complement { reverse_complement(string) } else { string.iter().rev().copied().collect() }
}

fn spells(alphabet: Alphabet, segments: &[Segment], mut string: &[u8]) -> bool {
    let fits = |strings: &Segment| {
        let part = string.split_off(..strings[0].len()).unwrap();
        let allows = |(&letter, read)| readings(alphabet, letter).contains(read);
        strings.iter().any(|choice| choice.iter().zip(part).all(allows))
    };
    segments.iter().all(fits) && string.is_empty()
}

#[test]
fn gd_strings_follow_the_definitions() {
    for seed in 0..1500 {
        let mut rng = Rng::with_seed(seed);
        let ((alphabet, letters), width) = (random_alphabet(&mut rng), rng.usize(..12));
        let segments = random_gd(&mut rng, letters, width);
        check(&mut rng, alphabet, &segments, false, |segments, complement| {
            language(alphabet, segments).iter().any(|path| *path == mirrored(path, complement))
        });
    }
}

#[test]
fn single_letters_follow_the_definitions_in_both_forms() {
    for seed in 0..600 {
        let mut rng = Rng::with_seed(seed);
        let (alphabet, letters) = random_alphabet(&mut rng);
        let length = rng.usize(..if seed % 50 == 0 { 100 } else { 25 });
        let mut string = random_string(&mut rng, letters, length);
        if rng.bool() {
            let complement = alphabet == Alphabet::Dna && rng.bool();
            string.extend(mirrored(&string[length / 4..], complement));
        }
        let segments: Vec<_> = string.iter().map(|&letter| vec![vec![letter]]).collect();
        check(&mut rng, alphabet, &segments, seed % 3 > 0, |segments, complement| {
            let letters = || segments.iter().map(|strings| readings(alphabet, strings[0][0]));
            letters().zip(letters().rev()).enumerate().all(|(at, (left, right))| {
                let is_middle = 2 * at + 1 == segments.len();
                let facing = mirrored(&right, complement);
                !(is_middle && complement) && left.iter().any(|read| facing.contains(read))
            })
        });
    }
}

#[test]
fn example_17_of_the_thesis() {
    let text = b"G{ACA,TTT,GTC}{TG,AG,TT}{GA,GT}{CAGGCTTT,CCAGTTAC,ATTTCAGG}A";
    let found = rows(Alphabet::Dna, text, false, options(Answer::Maximal));
    assert!(found.contains(&(1..6, Some(1..17), b"ACATTGACCAGTTACA".to_vec())));
    assert!(found.iter().any(|row| row.0 == (2..4) && row.1 == Some(4..8)));
    assert!(found.iter().any(|row| row.1 == Some(1..4)));
    let factors = rows(Alphabet::Dna, text, false, options(Answer::Factors));
    assert_eq!(Vec::from_iter(factors.into_iter().map(|row| row.0)), [0..1, 1..6]);
}

/// Each of these has a quadratic number of palindromes, or of pairs inside one.
#[test]
fn long_palindromes_are_factorized() {
    let arm = random_string(&mut Rng::with_seed(1), b"AC", 200_000);
    let hairpin = [&arm[..], &mirrored(&arm, false)].concat();
    for middle in [vec![b'A'; 400_000], b"AC".repeat(200_000), hairpin] {
        let text = [b"G", &middle[..], b"T"].concat();
        let factors = rows(Alphabet::Dna, &text, true, options(Answer::Factors));
        assert_eq!(factors.len(), 3 + usize::from(middle != mirrored(&middle, false)));
    }
}
