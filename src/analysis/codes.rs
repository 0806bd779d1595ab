//! Letters as they are held in memory: in DNA a set of bases, and else the byte itself.

use crate::Alphabet;

/// N is the empty set, since it matches nothing.
const LETTERS: &[u8; 16] = b"NACMGRSVTWYHKDBN";

pub(super) fn encode(alphabet: Alphabet, letters: &[u8], codes: &mut Vec<u8>) {
    match alphabet {
        Alphabet::Dna => codes.extend(letters.iter().map(|&letter| Alphabet::Dna.text_set(letter))),
        Alphabet::Text => codes.extend_from_slice(letters),
    }
}

#[inline]
pub(super) fn letter(alphabet: Alphabet, code: u8) -> u8 {
    match alphabet {
        Alphabet::Dna => LETTERS[usize::from(code & 15)],
        Alphabet::Text => code,
    }
}

/// Turns codes back into letters.
pub(super) fn decode(alphabet: Alphabet, codes: &mut [u8]) {
    codes.iter_mut().for_each(|code| *code = letter(alphabet, *code));
}

#[inline]
pub(super) fn meet(alphabet: Alphabet, a: u8, b: u8) -> bool {
    match alphabet {
        Alphabet::Dna => a & b != 0,
        Alphabet::Text => a == b,
    }
}

/// Whether the codes meet pair by pair, as far as the shorter string goes.
#[inline]
pub(super) fn all_meet(alphabet: Alphabet, a: &[u8], b: &[u8]) -> bool {
    a.iter().zip(b).all(|(&a, &b)| meet(alphabet, a, b))
}

/// The first letter that two codes which meet have in common.
#[inline]
pub(super) fn shared(alphabet: Alphabet, a: u8, b: u8) -> u8 {
    match alphabet {
        Alphabet::Dna => a & b & (a & b).wrapping_neg(),
        Alphabet::Text => a,
    }
}

/// The complement of a set of bases.
#[inline]
pub(super) fn complement(code: u8) -> u8 {
    code.reverse_bits() >> 4
}
