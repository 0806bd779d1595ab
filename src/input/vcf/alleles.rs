//! Turns the ALTs of a record into alleles.

use crate::{
    Alphabet, Error, InputOptions, Result,
    text::{Allele, Record, base_set, excerpt, is_symbolic_deletion},
};

/// What one record gives.
#[derive(Debug, Default)]
pub(super) struct Alts {
    /// Their `letters` count from the start of the line.
    pub alleles: Vec<Allele>,
    /// Symbolic alleles and breakends.
    pub without_sequence: u64,
    pub filtered: u64,
    /// Whether an allele of any record so far had a frequency. None before the first allele.
    pub any_frequency: Option<bool>,
}

impl Alts {
    pub(super) fn read(
        &mut self,
        record: &Record<'_>,
        position: u64,
        alphabet: Alphabet,
        options: &InputOptions,
    ) -> Result<()> {
        self.alleles.clear();
        (self.without_sequence, self.filtered) = (0, 0);
        check_letters("REF", record.reference, alphabet, options)?;
        let fails_filter = options.pass_only && !matches!(record.filter, b"PASS" | b"." | b"");
        let mut offset = record.alts_offset();
        let key = options.frequency_key.as_deref();
        let mut frequencies = options.min_frequency.map(|_| record.frequencies(key));
        for (alt, text) in (1..).zip(record.each_alt()) {
            let frequency = frequencies.as_mut().and_then(Iterator::next).flatten();
            let whole = Allele {
                start: position,
                end: position,
                letters: offset as u32,
                len: 0,
                record: 0,
                alt,
            };
            offset += text.len() + 1;
            let allele = match text {
                b"." | b"*" | b"<*>" | b"<NON_REF>" => continue,
                _ if is_symbolic_deletion(text) => {
                    record.deletion_end(alt).map(|end| Allele { end, ..whole })
                }
                [b'<', .., b'>'] | [b'.', ..] | [.., b'.'] => None,
                _ if text.iter().any(|byte| matches!(byte, b'[' | b']')) => None,
                _ => {
                    check_letters("ALT", text, alphabet, options)?;
                    let Some(allele) = trim(whole, record.reference, text, alphabet) else {
                        continue;
                    };
                    Some(allele)
                }
            };
            self.any_frequency = self.any_frequency.max(Some(frequency.is_some()));
            // An allele of unknown frequency stays: a missed hit is worse than a rare one.
            let is_rare =
                frequency.zip(options.min_frequency).is_some_and(|(it, least)| it < least);
            match allele {
                _ if fails_filter || is_rare => self.filtered += 1,
                Some(allele) => self.alleles.push(allele),
                None => self.without_sequence += 1,
            }
        }
        Ok(())
    }
}

fn check_letters(
    field: &str,
    letters: &[u8],
    alphabet: Alphabet,
    options: &InputOptions,
) -> Result<()> {
    let limit = options.limits.allele_letters;
    if letters.len() > limit {
        return Err(Error::limit(format!(
            "{field} has {} letters, over the limit of {limit}",
            letters.len()
        ))
        .cure("raise --max-allele-letters"));
    }
    let cause = match letters.iter().find(|&&letter| !alphabet.is_letter(letter)) {
        Some(letter) => format!(
            "{field} '{}' has '{}', which is not in the alphabet",
            excerpt(letters),
            letter.escape_ascii()
        ),
        None if letters.is_empty() => format!("{field} is empty"),
        None => return Ok(()),
    };
    Err(Error::input(cause).cure("write alleles in IUPAC codes, an indel with the base before it"))
}

/// Drops the first base if it is shared, then the common suffix, then the common prefix.
/// `whole` starts at POS. None if nothing is left.
fn trim(whole: Allele, reference: &[u8], alt: &[u8], alphabet: Alphabet) -> Option<Allele> {
    let same = |&(&a, &b): &(&u8, &u8)| alphabet.canonical(a) == alphabet.canonical(b);
    // At POS 0 the first base stands before the contig, so it is padding whatever it is.
    let padding = usize::from(whole.start == 0 || same(&(&reference[0], &alt[0])));
    let (reference, alt) = (&reference[padding..], &alt[padding..]);
    let suffix = reference.iter().rev().zip(alt.iter().rev()).take_while(same).count();
    let (reference, alt) = (&reference[..reference.len() - suffix], &alt[..alt.len() - suffix]);
    let prefix = reference.iter().zip(alt).take_while(same).count();
    let (replaced, len) = (reference.len() - prefix, alt.len() - prefix);
    let start = whole.start + (padding + prefix) as u64 - 1;
    let letters = whole.letters + (padding + prefix) as u32;
    (replaced + len > 0).then_some(Allele {
        start,
        end: start + replaced as u64,
        letters,
        len: len as u32,
        ..whole
    })
}

/// Whether REF agrees with the FASTA: in DNA, wherever their sets of bases meet.
pub(super) fn agree(reference: &[u8], fasta: &[u8], alphabet: Alphabet) -> bool {
    match alphabet {
        Alphabet::Dna => reference.iter().zip(fasta).all(|(&a, &b)| base_set(a) & base_set(b) != 0),
        Alphabet::Text => reference == fasta,
    }
}
