//! Random ED texts for the tests, and what they spell by brute force.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::text::Text;
use crate::Alphabet;

pub(super) type Segment = Vec<Vec<u8>>;

/// Few letters, so that matches are common.
pub(super) fn random_alphabet(rng: &mut Rng) -> (Alphabet, &'static [u8]) {
    let choices: [(_, &[u8]); 6] = [
        (Alphabet::Dna, b"AT"),
        (Alphabet::Dna, b"ACGT"),
        (Alphabet::Dna, b"AAAAaaTTTuCGWRYBN"),
        (Alphabet::Dna, b"AAAAAAAAAAAT"),
        (Alphabet::Text, b"ab"),
        (Alphabet::Text, b"aaaaaAN\0\x80\xff"),
    ];
    choices[rng.usize(..choices.len())]
}

pub(super) fn random_string(rng: &mut Rng, letters: &[u8], length: usize) -> Vec<u8> {
    (0..length).map(|_| letters[rng.usize(..letters.len())]).collect()
}

/// A GD string, now and then with a segment of many strings.
pub(super) fn random_gd(rng: &mut Rng, letters: &[u8], mut width: usize) -> Vec<Segment> {
    let mut segments = Vec::new();
    while width > 0 {
        let length = rng.usize(1..=width.min(5));
        let count = if rng.usize(..4) == 0 { rng.usize(9..16) } else { rng.usize(1..4) };
        segments.push((0..count).map(|_| random_string(rng, letters, length)).collect());
        width -= length;
    }
    segments
}

/// The letters that one of a text stands for.
pub(super) fn readings(alphabet: Alphabet, letter: u8) -> Vec<u8> {
    match alphabet {
        Alphabet::Dna => {
            b"ACGT".iter().copied().filter(|&base| alphabet.matches(base, letter)).collect()
        }
        Alphabet::Text => vec![letter],
    }
}

pub(super) fn language(alphabet: Alphabet, segments: &[Segment]) -> BTreeSet<Vec<u8>> {
    segments.iter().fold(BTreeSet::from([Vec::new()]), |prefixes, segment| {
        let spell = |string: &Vec<u8>| {
            string.iter().fold(Vec::from_iter(prefixes.iter().cloned()), |spelt, &letter| {
                let extend = |read| spelt.iter().map(move |prefix| [prefix, &[read][..]].concat());
                readings(alphabet, letter).into_iter().flat_map(extend).collect()
            })
        };
        segment.iter().flat_map(spell).collect()
    })
}

pub(super) fn written(segments: &[Segment]) -> Vec<u8> {
    segments.iter().flat_map(|strings| [b"{", &strings.join(&b',')[..], b"}"].concat()).collect()
}

pub(super) fn parsed(alphabet: Alphabet, ed: &[u8]) -> Text {
    let mut text = Text::new(alphabet);
    ed.chunks(3).for_each(|piece| text.push_ed(piece).unwrap());
    text.end_run();
    text
}
