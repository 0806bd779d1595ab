use std::collections::{BTreeMap, HashMap};

use fastrand::Rng;

use super::{
    losses::{self, Cluster},
    minima::Minima,
    resilience::first_of_cluster,
    *,
};
use crate::Alphabet;

/// Each resilient substring with its count.
type Answer = BTreeMap<Vec<u8>, usize>;

fn corpus(records: &[&[u8]], alphabet: Alphabet) -> Corpus {
    let mut corpus = Corpus::new(alphabet);
    for letters in records {
        corpus.begin_record("record").unwrap();
        letters.chunks(7).for_each(|piece| corpus.extend(piece).unwrap());
    }
    corpus
}

fn mine(corpus: &Corpus, min_count: usize, substitutions: usize) -> Motifs<'_> {
    Motifs::mine(corpus, Threshold { min_count, substitutions }, |_| {}).unwrap()
}

fn listed<'a>(motifs: impl Iterator<Item = Motif<'a>>) -> Vec<(Vec<u8>, usize)> {
    motifs.map(|motif| (motif.sequence.to_vec(), motif.count)).collect()
}

fn occurrences(text: &[u8], string: &[u8]) -> Vec<usize> {
    (0..text.len()).filter(|&start| text[start..].starts_with(string)).collect()
}

/// The definition: the least count of `string` after any `k` substitutions by `letters`.
fn least_count(text: &mut [u8], from: usize, string: &[u8], k: usize, letters: &[u8]) -> usize {
    let mut least = occurrences(text, string).len();
    for at in (from..text.len()).filter(|_| k > 0) {
        let original = text[at];
        for &letter in letters.iter().filter(|_| original != b'|') {
            text[at] = letter;
            least = least.min(least_count(text, at + 1, string, k - 1, letters));
        }
        text[at] = original;
    }
    least
}

/// The most intervals of one length that `k` points can hit, by dynamic programming.
fn most_hit(starts: &[usize], length: usize, k: usize) -> usize {
    // The best for the intervals from each one on.
    let mut best = vec![0; starts.len() + 1];
    for _ in 0..k {
        let with_fewer = best.clone();
        for (first, &start) in starts.iter().enumerate().rev() {
            let end = starts.partition_point(|&other| other < start + length);
            best[first] = best[first + 1].max(end - first + with_fewer[end]);
        }
    }
    best[0]
}

/// Checks all three reports on records that `|` separates.
fn check(text: &[u8], tau: usize, k: usize, survivors: impl Fn(&[u8], &[usize]) -> usize) {
    let mut substrings: BTreeMap<&[u8], Vec<usize>> = BTreeMap::new();
    for start in 0..text.len() {
        for end in (start..text.len()).take_while(|&end| !b"|N".contains(&text[end])) {
            substrings.entry(&text[start..=end]).or_default().push(start);
        }
    }
    let expected: Answer = substrings
        .iter()
        .filter(|(string, starts)| starts.len() >= tau && survivors(string, starts) >= tau)
        .map(|(string, starts)| (string.to_vec(), starts.len()))
        .collect();
    let mut maximal = expected.clone();
    for string in expected.keys() {
        maximal.remove(&string[1..]);
        maximal.remove(&string[..string.len() - 1]);
    }

    let records: Vec<&[u8]> = text.split(|&letter| letter == b'|').collect();
    let corpus = corpus(&records, Alphabet::Dna);
    let motifs = mine(&corpus, tau, k);
    let case = format!("{}, τ = {tau}, k = {k}", text.escape_ascii());
    assert_eq!(motifs.lengths().count(), records.len());
    for ((_, lengths), record) in motifs.lengths().zip(records) {
        let longest = |start: usize| {
            let ends = start..record.len();
            ends.take_while(|&end| expected.contains_key(&record[start..=end])).count() as u32
        };
        assert_eq!(lengths, (0..record.len()).map(longest).collect::<Vec<_>>(), "{case}");
    }
    assert_eq!(listed(motifs.all()), Vec::from_iter(expected), "{case}");
    assert_eq!(listed(motifs.maximal()), Vec::from_iter(maximal), "{case}");
}

fn check_by_dynamic_programming(text: &[u8], tau: usize, k: usize) {
    check(text, tau, k, |string, starts| starts.len() - most_hit(starts, string.len(), k));
}

/// Runs of one root that abut, overlap or stand apart, with noise, Ns and record ends.
fn random_text(rng: &mut Rng, length: usize) -> Vec<u8> {
    let letters = &b"ACGT"[..rng.usize(2..=4)];
    let word = |rng: &mut Rng, length| -> Vec<u8> {
        (0..length).map(|_| letters[rng.usize(..letters.len())]).collect()
    };
    let root = match rng.usize(..10) {
        0 => return word(rng, length),
        1..4 => b"AACAA"[rng.usize(..2)..rng.usize(3..=5)].to_vec(),
        size => word(rng, size - 3),
    };
    let (mut text, longest_run) = (Vec::new(), rng.usize(1..=length.max(1)));
    while text.len() < length {
        let run = root.iter().cycle().skip(rng.usize(..root.len()));
        text.extend(run.take(rng.usize(1..=longest_run)));
        match rng.usize(..12) {
            0 => text.push(b'N'),
            1 => text.push(b'|'),
            2 | 3 => text.extend(word(rng, 1)),
            4 => text.extend_from_within(rng.usize(..text.len())..),
            _ => {}
        }
    }
    text.truncate(length);
    text
}

#[test]
fn agrees_with_trying_every_set_of_positions() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..300 {
        let (length, tau, k) = (rng.usize(..20), rng.usize(1..5), rng.usize(..4));
        let text = random_text(&mut rng, length);
        check(&text, tau, k, |string, _| least_count(&mut text.clone(), 0, string, k, b"#"));
    }
}

#[test]
fn agrees_with_trying_every_substitution_by_a_base() {
    let mut rng = Rng::with_seed(2);
    for _ in 0..100 {
        let (length, tau, k) = (rng.usize(..15), rng.usize(1..4), rng.usize(1..3));
        let text = random_text(&mut rng, length);
        check(&text, tau, k, |string, _| least_count(&mut text.clone(), 0, string, k, b"ACGT"));
    }
}

#[test]
fn agrees_with_dynamic_programming_on_longer_texts() {
    let mut rng = Rng::with_seed(3);
    for _ in 0..500 {
        let (length, most) = (rng.usize(20..180), rng.usize(2..25));
        let text = random_text(&mut rng, length);
        check_by_dynamic_programming(&text, rng.usize(1..most), rng.usize(..most.min(12)));
    }
}

#[test]
fn agrees_with_dynamic_programming_on_hundreds_of_occurrences() {
    let mut rng = Rng::with_seed(4);
    for _ in 0..4 {
        let record = random_text(&mut rng, 60);
        let mut copy = || [&record[rng.usize(..20)..rng.usize(40..60)], b"|"].concat();
        let text: Vec<u8> = (0..60).flat_map(|_| copy()).collect();
        check_by_dynamic_programming(&text, rng.usize(200..300), rng.usize(30..60));
    }
}

#[test]
fn notes_from_other_strings_and_periods_lead_to_the_first_of_a_cluster() {
    let text = [b"A".repeat(150), b"GT".repeat(150), b"CAG".repeat(150), b"GT".repeat(90)].concat();
    let (mut rng, mut notes) = (Rng::with_seed(7), HashMap::new());
    for _ in 0..2000 {
        let (period, last) = (rng.usize(1..=3), rng.usize(..text.len() - 12));
        let string = &text[last..][..2 * period + rng.usize(1..6)];
        if (1..=3).find(|&p| string[p..] == string[..string.len() - p]) != Some(period) {
            continue;
        }
        let occurs_at = |start: u32| text[start as usize..].starts_with(string);
        let walk = (0..=last as u32).rev().step_by(period).take_while(|&start| occurs_at(start));
        let found = first_of_cluster(last as u32, period as u32, occurs_at, &mut notes);
        assert_eq!(Some(found), walk.last());
    }
    assert!(notes.len() > 20);
}

#[test]
fn agrees_with_dynamic_programming_on_a_fibonacci_word() {
    let (mut shorter, mut word) = (b"A".to_vec(), b"AC".to_vec());
    while word.len() < 140 {
        (word, shorter) = ([&word[..], &shorter].concat(), word);
    }
    for (tau, k) in [(1, 1), (1, 4), (2, 2), (3, 7), (9, 3)] {
        check_by_dynamic_programming(&word, tau, k);
    }
}

#[test]
fn the_losses_of_any_clusters_are_the_most_possible() {
    let mut rng = Rng::with_seed(5);
    for _ in 0..5000 {
        let period = rng.usize(1..6);
        let length = 2 * period + rng.usize(1..12);
        let (mut clusters, mut starts, mut first) = (Vec::new(), Vec::new(), 0);
        for _ in 0..rng.usize(1..8) {
            let last = first + period * rng.usize(..9);
            clusters.push(Cluster { first: first as u32, last: last as u32 });
            starts.extend((first..=last).step_by(period));
            first = last + length + 1 - rng.usize(..=period);
        }
        let k = rng.usize(..14);
        let found = losses::periodic(&clusters, length, period, k);
        assert_eq!(found, most_hit(&starts, length, k), "{clusters:?} {length} {period} {k}");
    }
}

#[test]
fn a_square_is_paired_across_its_runs() {
    // ACAACA starts at 0, 5, 8 and 13. Two substitutions take all four, unless one goes to 5 and 8.
    let corpus = corpus(&[b"ACAACACAACAACACAACA"], Alphabet::Dna);
    assert_eq!(occurrences(corpus.text(), b"ACAACA"), [0, 5, 8, 13]);
    assert!(mine(&corpus, 1, 2).all().all(|motif| motif.sequence != b"ACAACA"));
    assert!(mine(&corpus, 1, 1).all().any(|motif| motif.sequence == b"ACAACA"));
}

#[test]
fn the_papers_example_9_loses_three_occurrences_to_one_substitution() {
    let corpus = corpus(&[b"aabaabaabaaba"], Alphabet::Text);
    let count = |k| {
        let motifs = mine(&corpus, 1, k);
        motifs.all().find(|motif| motif.sequence == b"aabaaba").map(|motif| motif.count)
    };
    assert_eq!((count(0), count(1)), (Some(3), None));
}

#[test]
fn the_papers_example_10_takes_full_batches_then_7_3_3_then_pairs() {
    let cluster = |(number, count): (u32, u32)| Cluster {
        first: 100 * number,
        last: 100 * number + count - 1,
    };
    let clusters: Vec<Cluster> = (0..).zip([61, 60, 43, 23, 12, 7]).map(cluster).collect();
    let lost: Vec<usize> = (19..=25).map(|k| losses::periodic(&clusters, 10, 1, k)).collect();
    assert_eq!(lost, [190, 197, 200, 203, 205, 206, 206]);
}

#[test]
fn the_papers_figure_2_has_the_same_index() {
    let (index, _) = Index::new(b"banana\n").unwrap();
    assert_eq!(index.starts(0..7), [6, 5, 3, 1, 0, 4, 2]);
    assert_eq!((0..7).map(|rank| index.shared(rank)).collect::<Vec<_>>(), [0, 0, 1, 3, 0, 0, 2]);
    assert_eq!(index.interval(3, 3), 2..4);
}

#[test]
fn one_long_run_keeps_what_fits_between_the_substitutions() {
    // A run of n letters has n - m + 1 occurrences of m, and each substitution takes m of them.
    let (n, tau, k) = (100_000, 1000, 9);
    let corpus = corpus(&[&vec![b'A'; n]], Alphabet::Dna);
    let m = (n + 1 - tau) / (k + 1);
    assert_eq!(listed(mine(&corpus, tau, k).maximal()), [(vec![b'A'; m], n - m + 1)]);
}

#[test]
fn the_nearest_small_value_is_found_across_levels() {
    let mut rng = Rng::with_seed(6);
    for length in [2, 32, 33, 1024, 1025, 40_000] {
        let mut values: Vec<u32> = (0..length).map(|_| rng.u32(..100_000)).collect();
        (values[0], values[length - 1]) = (0, 0);
        let minima = Minima::new(values.clone());
        for _ in 0..200 {
            let (at, bound) = (rng.usize(..length), 1 << rng.u32(..17));
            let is_below = |&index: &usize| values[index] < bound;
            assert_eq!(Some(minima.first_below(at, bound)), (at..length).find(is_below));
            assert_eq!(Some(minima.last_below(at, bound)), (0..=at).rfind(is_below));
        }
    }
}
