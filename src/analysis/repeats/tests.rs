use fastrand::Rng;

use super::{Bases, Bytes, Column, Finder, Options, Run};
use crate::{Alphabet, analysis::samples::*};

/// Start, end, errors and consensus.
type Row = (usize, usize, usize, Vec<u8>);

fn streamed<C: Column>(text: &[u8], options: &Options, slice: usize) -> Vec<Row> {
    let (mut finder, mut rows) = (Finder::<C>::new(options), Vec::new());
    let row = |run: Run| (run.start as usize, run.end as usize, run.errors, run.consensus.to_vec());
    for (index, letters) in text.chunks(slice).enumerate() {
        let take = |run: Run| {
            assert_eq!(run.end as usize / slice, index, "a run comes with the letter that ends it");
            rows.push(row(run));
            Ok(())
        };
        finder.push(letters, take).unwrap();
    }
    let take = |run: Run| {
        assert_eq!(run.end as usize, text.len());
        rows.push(row(run));
        Ok(())
    };
    finder.finish(take).unwrap();
    rows
}

/// The fewest changes that give `letters` a period, and the first consensus that needs no more.
fn fewest_changes(alphabet: Alphabet, letters: &[u8], period: usize) -> (usize, Vec<u8>) {
    let best = |column: usize| {
        let column = || letters[column..].iter().step_by(period);
        let changes =
            |choice| column().filter(|&&letter| !alphabet.matches(choice, letter)).count();
        let choices = column().flat_map(|&letter| readings(alphabet, letter));
        let distinct: std::collections::BTreeSet<u8> = choices.collect();
        let costs = distinct.into_iter().map(|choice| (changes(choice), choice));
        costs.min().unwrap_or((column().count(), b'N'))
    };
    let (changes, consensus): (Vec<usize>, _) = (0..period.min(letters.len())).map(best).unzip();
    (changes.iter().sum(), consensus)
}

fn by_definition(alphabet: Alphabet, text: &[u8], options: &Options) -> Vec<Row> {
    let mut rows = Vec::new();
    for period in options.periods.clone() {
        let changes = |start, end| fewest_changes(alphabet, &text[start..end], period);
        // Part of a stretch needs no more changes than all of it.
        let mut end = 0;
        for start in 0..text.len() {
            let earlier_end = end;
            end = end.max(start);
            while end < text.len() && changes(start, end + 1).0 <= options.k {
                end += 1;
            }
            if end > earlier_end && end - start >= options.min_length.max(2 * period) {
                let (errors, consensus) = changes(start, end);
                rows.push((start, end, errors, consensus));
            }
        }
    }
    rows.sort_by_key(|row| row.1);
    rows
}

/// Random stretches, and copies of what came a period before, with a few letters redrawn.
fn random_text(rng: &mut Rng, letters: &[u8]) -> Vec<u8> {
    let mut text = Vec::new();
    for _ in 0..rng.usize(..5) {
        let length = rng.usize(1..12);
        text.extend(random_string(rng, letters, length));
        let (period, spacing) = (rng.usize(1..=text.len().min(12)), rng.usize(5..60));
        for _ in 0..rng.usize(..70) {
            let copied = text[text.len() - period];
            text.push(if rng.usize(..spacing) == 0 {
                letters[rng.usize(..letters.len())]
            } else {
                copied
            });
        }
    }
    for _ in 0..rng.usize(..4).min(text.len()) {
        let at = rng.usize(..text.len());
        text[at] = letters[rng.usize(..letters.len())];
    }
    text
}

#[test]
fn runs_follow_the_definition_however_the_text_is_cut() {
    let mut count = 0;
    for seed in 0..1000 {
        let mut rng = Rng::with_seed(seed);
        let (alphabet, letters) = random_alphabet(&mut rng);
        let text = random_text(&mut rng, letters);
        let (first, min_length) = (rng.usize(1..10), if rng.bool() { 0 } else { rng.usize(..50) });
        let periods = first..=first + rng.usize(..6);
        let options = Options { k: rng.usize(..5), periods, min_length };
        let expected = by_definition(alphabet, &text, &options);
        for slice in [1, rng.usize(2..40), 1000] {
            let found = match alphabet {
                Alphabet::Dna => streamed::<Bases>(&text, &options, slice),
                Alphabet::Text => streamed::<Bytes>(&text, &options, slice),
            };
            assert_eq!(found, expected, "seed {seed}, slices of {slice}");
        }
        count += expected.len();
    }
    assert!(count > 10_000, "only {count} runs");
}

#[test]
fn the_examples_of_the_paper() {
    let runs = |text: &str, period, k| {
        let options = Options { k, periods: period..=period, min_length: 0 };
        let rows = streamed::<Bytes>(text.as_bytes(), &options, 100).into_iter();
        Vec::from_iter(rows.map(|(start, end, errors, _)| (start + 1, end, errors)))
    };
    // The paper counts from 1, with both ends included.
    assert_eq!(runs("dabababac", 2, 0), [(2, 8, 0)]);
    assert_eq!(runs("ababababa", 4, 0), [(1, 9, 0)]);
    assert_eq!(runs("haabaabcabaabcd", 3, 1), [(1, 7, 1), (2, 13, 1), (6, 14, 1)]);
    let contained = runs("habcbcbabade", 2, 2);
    assert!(contained.contains(&(2, 10, 2)) && !contained.contains(&(2, 9, 2)));
    assert_eq!(runs("abaabaaaabababaabaababbaa", 5, 5), [(1, 25, 5)]);
    assert_eq!(runs("abcabdabdabcabc", 3, 2), [(1, 15, 2)]);
    assert_eq!(runs("abcabcabcabdabdabdabd", 3, 3), [(1, 21, 3)]);
    assert_eq!(runs("abaabaabcabaaba", 3, 1), [(1, 15, 1)]);
}

#[test]
fn only_the_current_run_and_the_largest_period_are_held() {
    let options = Options { k: 2, periods: 1..=100, min_length: 30 };
    let (mut finder, mut rng) = (Finder::<Bases>::new(&options), Rng::with_seed(1));
    for letters in [&b"ACGT"[..], b"N"].repeat(100) {
        finder.push(&random_string(&mut rng, letters, 1000), |_| Ok(())).unwrap();
        assert!(finder.codes.len() < 500);
    }
}

#[test]
fn a_run_with_ambiguous_codes_is_not_counted_anew_for_each_slice() {
    let options = Options { k: 1, periods: 3..=3, min_length: 0 };
    let mut finder = Finder::<Bases>::new(&options);
    for letters in ["ACGACGACGA", "CGRCGAYGAC", "GACSACGAC"] {
        finder.push(letters.as_bytes(), |_| panic!("the run has not ended")).unwrap();
        assert_eq!(finder.window.end, 10);
    }
}
