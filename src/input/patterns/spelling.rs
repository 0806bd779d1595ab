//! Sequences as people type them, and what looks like one.

use crate::{Alphabet, text::base_set};

/// Shorter cells may be IUPAC codes by chance: `ATM`, `R`, `NGG`.
pub(super) const SURELY_A_SEQUENCE: usize = 8;
const PRIMES: [char; 7] = ['\'', '′', '’', '‘', '´', '`', 'ʹ'];
const DASHES: [char; 6] = ['-', '‐', '‑', '–', '—', '−'];

/// The letters of `text`, without white space. DNA is put in upper case, and loses the marks of
/// its ends, as in `5'-ACG TTG-3'`, and a comment behind it. Nothing is checked.
pub(super) fn letters(text: &[u8], alphabet: Alphabet) -> Vec<u8> {
    if alphabet == Alphabet::Text {
        return text.iter().copied().filter(|&byte| alphabet.is_letter(byte)).collect();
    }
    if text.iter().all(u8::is_ascii_alphabetic) {
        return text.to_ascii_uppercase();
    }
    let comment = text.windows(2).position(|pair| pair[0].is_ascii_whitespace() && pair[1] == b'#');
    let mut text = String::from_utf8_lossy(&text[..comment.unwrap_or(text.len())]).into_owned();
    text.retain(|mark| !mark.is_whitespace() && !matches!(mark, '\u{200b}' | '\u{feff}'));
    let is_mark = |mark| PRIMES.contains(&mark) || DASHES.contains(&mark);
    let mut bare = text.as_str();
    if let Some(rest) = bare.strip_prefix('5').filter(|rest| rest.starts_with(is_mark)) {
        bare = rest.trim_start_matches(is_mark);
    }
    if let Some(rest) = bare.trim_end_matches(PRIMES).strip_suffix('3')
        && (bare.ends_with(PRIMES) || rest.ends_with(DASHES))
    {
        bare = rest.trim_end_matches(DASHES);
    }
    bare.as_bytes().to_ascii_uppercase()
}

/// How much a cell looks like DNA.
#[derive(Clone, Copy, Default)]
pub(super) struct Likeness {
    pub(super) length: usize,
    /// It is all IUPAC codes.
    pub(super) is_valid: bool,
    /// It is mostly plain bases, as a sequence with a typing error is and a word is not.
    pub(super) is_close: bool,
    /// It is short and in mixed case, with more than bases, as `BamHI` is.
    pub(super) is_word: bool,
    /// It says that there is nothing, as `-` and `n/a` do.
    pub(super) is_blank: bool,
}

impl Likeness {
    pub(super) fn of(cell: &[u8]) -> Self {
        let letters = letters(cell, Alphabet::Dna);
        let length = letters.len();
        if length == 0 || TITLES_IN_IUPAC_CODES.iter().any(|title| title.as_bytes() == letters) {
            return Self { length, is_blank: length == 0, ..Self::default() };
        }
        let is_base = |letter: &&u8| b"ACGTU".contains(letter);
        let longest_run = letters.split(|letter| !is_base(&letter)).map(<[u8]>::len).max();
        Self {
            length,
            is_valid: letters.iter().all(|&letter| letter == b'I' || base_set(letter) != 0),
            is_close: 10 * letters.iter().filter(is_base).count() >= 7 * length
                || longest_run >= Some(8),
            is_word: length < SURELY_A_SEQUENCE
                && cell.iter().any(u8::is_ascii_lowercase)
                && cell.iter().any(u8::is_ascii_uppercase)
                && letters.iter().any(|letter| !is_base(&letter) && *letter != b'N'),
            is_blank: !letters.iter().any(u8::is_ascii_alphanumeric)
                || BLANKS.iter().any(|blank| blank.as_bytes() == letters),
        }
    }
}

const BLANKS: [&str; 6] = ["N/A", "#N/A", "N.A.", "NONE", "NULL", "TBD"];

/// Titles of columns that would pass for sequences. No one searches for these.
const TITLES_IN_IUPAC_CODES: [&str; 12] = [
    "DNA", "RNA", "CDNA", "SSDNA", "GRNA", "SGRNA", "CRRNA", "SIRNA", "SHRNA", "MIRNA", "START",
    "STRAND",
];
