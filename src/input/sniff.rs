//! Tells the kind of an input by its first bytes.

use super::foreign::{is_variant_file, refuse_fastq, refuse_foreign};
use crate::{Alphabet, Error, Result};

/// This much of an input always tells.
const ENOUGH: usize = 4096;
/// This much shows any magic number.
const MAGIC: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Vcf,
    Bcf,
    Fasta,
    Ed,
}

/// The kind of the input that starts with `head`, or None until more of it has come.
pub(crate) fn kind_of(
    head: &[u8],
    is_whole: bool,
    has_reference: bool,
    alphabet: Alphabet,
) -> Result<Option<Kind>> {
    let start = head.trim_ascii_start();
    let start = &start[..start.len().min(ENOUGH)];
    let first_line = start.split(|&byte| byte == b'\n').next().unwrap_or_default();
    let has_line = is_whole || start.len() == ENOUGH || first_line.len() < start.len();
    if let Some(error) = refuse_foreign(start) {
        return Err(error);
    }
    let is_record = memchr::memchr_iter(b'\t', first_line).count() >= 7
        && first_line.iter().any(u8::is_ascii_digit);
    let may_become = |mark: &&[u8]| !is_whole && mark.starts_with(start);
    let marks: [&[u8]; 4] = [b"BCF\x02", b"BAM\x01", b"##fileformat=VCF", b"#CHROM\tPOS"];
    let is_foreign = |byte: &u8| {
        !(alphabet.is_letter(*byte) || byte.is_ascii_whitespace() || b"{,}Ee".contains(byte))
    };
    let kind = match (start.first(), alphabet) {
        _ if start.starts_with(marks[0]) => Kind::Bcf,
        _ if is_variant_file(start) => Kind::Vcf,
        _ if marks.iter().any(may_become) => return Ok(None),
        (Some(b'>'), _) | (Some(b';'), Alphabet::Dna) => Kind::Fasta,
        (Some(b'#'), Alphabet::Dna) if has_reference => Kind::Vcf,
        (Some(b'#'), Alphabet::Dna) => match first_after_comments(start) {
            Some(b'>') => Kind::Fasta,
            None if !is_whole && start.len() < ENOUGH => return Ok(None),
            _ => Kind::Vcf,
        },
        // It will be refused, and the next bytes may tell what to say.
        _ if !is_whole && start.len() < MAGIC && start.first().is_some_and(is_foreign) => {
            return Ok(None);
        }
        // A long read hides its `+` line.
        (Some(b'@'), Alphabet::Dna) => return Err(refuse_fastq()),
        (_, Alphabet::Dna) if is_record => Kind::Vcf,
        (None | Some(b'#'), _) if has_reference => Kind::Vcf,
        _ if has_reference && !has_line => return Ok(None),
        _ if has_reference
            && (first_line.contains(&b'\t') || first_line.iter().any(u8::is_ascii_digit)) =>
        {
            Kind::Vcf
        }
        _ => Kind::Ed,
    };
    let refusal =
        |found: &str, cure: &str| Err(Error::input(format!("this is {found}")).cure(cure));
    match (kind, has_reference) {
        (Kind::Vcf, false) => {
            refusal("a VCF file, which needs its reference", "add -r REFERENCE.fa")
        }
        (Kind::Bcf, false) => {
            refusal("a BCF file, which needs its reference", "add -r REFERENCE.fa")
        }
        (Kind::Fasta, true) => refusal(
            "a FASTA file, but with -r the input must be VCF or BCF",
            "type -r REFERENCE.fa CALLS.vcf, or drop -r to search the FASTA alone",
        ),
        (Kind::Ed, true) => {
            refusal("no VCF or BCF file, which -r asks for", "drop -r if it is ED text")
        }
        _ => Ok(Some(kind)),
    }
}

fn first_after_comments(text: &[u8]) -> Option<u8> {
    let lines = text.split(|byte| b"\r\n".contains(byte));
    lines
        .filter_map(|line| line.trim_ascii_start().first().copied())
        .find(|byte| !b"#;".contains(byte))
}
