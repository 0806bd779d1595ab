//! Tells spaces between the cells of a table from spaces between the groups of one sequence.

use super::{
    cells::Row,
    spelling::{Likeness, SURELY_A_SEQUENCE, letters},
    titles::{is_name_title, is_sequence_title},
};
use crate::Alphabet;

/// People write sequences in threes or tens.
const LONGEST_GROUP: usize = 12;

/// Whether rows that were split at spaces show that they are a table.
pub(super) fn is_table(rows: &[Row], alphabet: Alphabet) -> bool {
    let rows = rows.iter().filter(|row| !row.is_comment);
    let rows: Vec<_> = rows.map(|row| words(row.cells.iter().map(Vec::as_slice))).collect();
    let is_header = |row: &Vec<Word>| {
        [is_name_title, is_sequence_title].iter().all(|is| row.iter().any(|word| is(word.text)))
    };
    match alphabet {
        Alphabet::Dna => {
            rows.iter().any(|row| is_header(row) || has_cells(row))
                && !rows.iter().any(|row| has_groups(row))
        }
        Alphabet::Text => rows.first().is_some_and(is_header),
    }
}

/// Whether a cell that is read as one sequence may have been meant as several cells.
pub(super) fn is_doubtful(cell: &[u8]) -> bool {
    let words = words(cell.split(u8::is_ascii_whitespace));
    let [first, second, rest @ ..] = &words[..] else { return false };
    let is_even = first.like.length == second.like.length;
    let is_uneven_at_an_end = match first.like.length < second.like.length {
        true => first.is_plain(),
        false => rest.is_empty() && !second.like.is_word,
    };
    let is_in_groups = !first.is_long() && !second.is_long() && (is_even || is_uneven_at_an_end);
    !cell.starts_with(b"5") && !is_in_groups
}

struct Word<'a> {
    text: &'a [u8],
    letters: Vec<u8>,
    like: Likeness,
}

/// Without a comment behind them, or marks such as `5'-` that stand alone.
fn words<'a>(texts: impl Iterator<Item = &'a [u8]>) -> Vec<Word<'a>> {
    let word =
        |text| Word { text, letters: letters(text, Alphabet::Dna), like: Likeness::of(text) };
    let texts = texts.take_while(|text| !text.starts_with(b"#"));
    texts.map(word).filter(|word| word.like.length > 0).collect()
}

impl Word<'_> {
    fn is_long(&self) -> bool {
        self.like.length > LONGEST_GROUP
    }

    fn is_short(&self) -> bool {
        self.like.length < SURELY_A_SEQUENCE
    }

    /// Bases alone, or a run of N.
    fn is_plain(&self) -> bool {
        self.letters.iter().all(|letter| b"ACGTU".contains(letter))
            || self.letters.len() > 1 && self.letters.iter().all(|&letter| letter == b'N')
    }

    /// As `GATA1` and `BamHI` are.
    fn is_surely_name(&self) -> bool {
        let has_mark = self.letters.iter().any(|letter| b"'/".contains(letter));
        self.like.is_word || !has_mark && self.letters.iter().any(u8::is_ascii_digit)
    }

    /// As `N` and `ACTB` may be.
    fn may_be_name(&self) -> bool {
        !self.is_plain() && (self.is_short() || !self.like.is_valid && !self.like.is_close)
    }

    fn may_be_site(&self) -> bool {
        let is_upper_case = !self.text.iter().any(u8::is_ascii_lowercase);
        self.like.is_valid && self.like.length > 3 && (self.like.is_close || is_upper_case)
    }
}

/// Whether a row has a sequence beside a name or beside another.
fn has_cells(row: &[Word]) -> bool {
    let [first, second, rest @ ..] = row else { return false };
    let is_sequence = |word: &Word| word.like.is_valid && !word.is_short();
    let is_whole = |word: &Word| word.like.is_valid && word.is_long();
    let is_named = first.is_surely_name() || first.may_be_name() && !first.like.is_valid;
    is_named && (row.iter().any(is_sequence) || rest.is_empty() && second.may_be_site())
        || first.may_be_name() && is_sequence(second)
        || second.is_surely_name() && (is_whole(first) || rest.is_empty() && first.may_be_site())
        || is_whole(first) && is_whole(second)
}

/// Whether two neighbours in a row may be groups of one sequence.
fn has_groups(row: &[Word]) -> bool {
    let is_part = |word: &Word| word.like.is_close && word.like.length > 2;
    let opens = |word: &Word| word.like.is_valid && word.text.starts_with(b"5");
    row.iter().zip(row.iter().skip(1)).enumerate().any(|(at, (left, right))| {
        let is_open = opens(left) && left.text.last().is_some_and(u8::is_ascii_alphabetic);
        let are_cells = left.is_long() && right.is_long()
            || at == 0 && (left.is_surely_name() || left.is_short() && right.is_long())
            || row.len() == 2 && (right.is_surely_name() || left.is_long() && right.is_short());
        is_open && right.like.is_valid && !opens(right)
            || is_part(left) && is_part(right) && !are_cells
    })
}
