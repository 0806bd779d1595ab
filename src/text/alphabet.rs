//! Which bytes are letters, and which letters match.

use serde::{Deserialize, Serialize};

/// How letters are compared.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Alphabet {
    /// IUPAC codes are sets of bases, case is ignored, and N in the text matches nothing
    #[default]
    Dna,
    /// Bytes match only themselves, and there is one strand
    Text,
}

/// The IUPAC code of each set of bases, where A is 1, C is 2, G is 4 and T is 8.
const CODES: &[u8; 16] = b"?ACMGRSVTWYHKDBN";

const BASE_SETS: &[u8; 256] = &{
    let mut sets = [0; 256];
    let mut set = 1;
    while set < 16 {
        sets[CODES[set] as usize] = set as u8;
        sets[CODES[set].to_ascii_lowercase() as usize] = set as u8;
        set += 1;
    }
    sets[b'U' as usize] = 8;
    sets[b'u' as usize] = 8;
    sets
};

/// The bases that an IUPAC code stands for, one bit each; 0 for any other byte.
#[inline]
pub(crate) const fn base_set(letter: u8) -> u8 {
    BASE_SETS[letter as usize]
}

/// The upper-case complement of an IUPAC code.
#[inline]
pub(crate) fn complement(letter: u8) -> u8 {
    CODES[usize::from(base_set(letter).reverse_bits() >> 4)]
}

pub(crate) fn reverse_complement(letters: &[u8]) -> Vec<u8> {
    letters.iter().rev().map(|&letter| complement(letter)).collect()
}

impl Alphabet {
    /// Whether `byte` may stand in a text. White space never does.
    #[inline]
    pub(crate) fn is_letter(self, byte: u8) -> bool {
        match self {
            Self::Dna => base_set(byte) != 0,
            Self::Text => !byte.is_ascii_whitespace(),
        }
    }

    /// The one spelling of a letter: in DNA, upper case and T for U.
    #[inline]
    pub(crate) fn canonical(self, letter: u8) -> u8 {
        match self {
            Self::Dna => CODES[usize::from(base_set(letter))],
            Self::Text => letter,
        }
    }

    #[inline]
    pub(crate) fn matches(self, pattern_letter: u8, text_letter: u8) -> bool {
        match self {
            Self::Dna => base_set(pattern_letter) & self.text_set(text_letter) != 0,
            Self::Text => pattern_letter == text_letter,
        }
    }

    /// Four bits for a pattern letter, which meet those of every text letter that it matches.
    #[inline]
    pub(crate) const fn pattern_set(self, letter: u8) -> u8 {
        match self {
            Self::Dna => base_set(letter),
            // A hash that keeps A, C, G and T apart.
            Self::Text => 1 << ((letter >> 1) & 3),
        }
    }

    /// The counterpart of [`Self::pattern_set`] for a text letter.
    #[inline]
    pub(crate) const fn text_set(self, letter: u8) -> u8 {
        match self.pattern_set(letter) {
            15 => 0,
            set => set,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn codes_match_where_their_sets_meet_but_n_in_the_text_never_does() {
        let dna = Alphabet::Dna;
        assert!(dna.matches(b'R', b'g') && dna.matches(b'T', b'u') && dna.matches(b'N', b'Y'));
        assert!(!dna.matches(b'R', b'Y') && !dna.matches(b'A', b'N') && !dna.matches(b'N', b'n'));
    }

    #[test]
    fn every_code_has_its_complement() {
        assert_eq!(reverse_complement(b"acgtuRYSWKMBDHVN"), b"NBDHVKMWSRYAACGT");
    }
}
