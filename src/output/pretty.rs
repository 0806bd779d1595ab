//! Draws an occurrence as an alignment.

use std::{io::Write, iter::repeat_n, ops::Range};

use super::escape;
use crate::{Alphabet, Query, Row, RowAllele};

/// Alignment columns on one line.
const WIDTH: usize = 80;
const MARGIN: &[u8] = b"           ";
const BOLD: &str = "\x1b[1m";
const ERROR: &str = "\x1b[1;31m";
const ALLELE: &str = "\x1b[1;36m";
const ERROR_IN_ALLELE: &str = "\x1b[1;4;31m";
const RESET: &str = "\x1b[0m";

#[derive(Clone, Debug)]
pub(super) struct Drawing {
    query: Query,
    colour: bool,
}

/// One column of an alignment.
struct Step {
    operation: u8,
    pattern: u8,
    text: u8,
    in_allele: bool,
}

/// Where an allele is marked.
struct Mark<'a> {
    allele: &'a RowAllele,
    columns: Range<usize>,
}

impl Drawing {
    pub(super) fn new(query: &Query, colour: bool) -> Self {
        Self { query: query.clone(), colour }
    }

    pub(super) fn row(&self, row: &Row, out: &mut Vec<u8>) {
        self.title(row, out);
        let mut steps = align(&self.pattern_letters(row), row);
        let marks = mark_alleles(row, &mut steps);
        for (index, block) in steps.chunks(WIDTH).enumerate() {
            self.line(b"  pattern  ", block, out, |step| (step.pattern, None));
            self.line(MARGIN, block, out, |step| match step.operation {
                b'=' => (b'|', None),
                b'X' => (b'x', Some(ERROR)),
                _ => (b' ', None),
            });
            self.line(b"  text     ", block, out, |step| match (step.operation, step.in_allele) {
                (b'=', false) => (step.text, None),
                (b'=', true) => (step.text, Some(ALLELE)),
                (_, false) => (step.text, Some(ERROR)),
                (_, true) => (step.text, Some(ERROR_IN_ALLELE)),
            });
            let shown = index * WIDTH..index * WIDTH + block.len();
            marks.iter().for_each(|mark| self.mark(mark, &shown, out));
            out.push(b'\n');
        }
    }

    fn title(&self, row: &Row, out: &mut Vec<u8>) {
        // Writing to a vector cannot fail.
        self.styled(Some(BOLD), out, |out| {
            escape::column(row.contig.as_bytes(), out);
            let _ = write!(out, " {}..{} ({})  ", row.start, row.end, row.strand.symbol());
            escape::column(row.pattern.as_bytes(), out);
        });
        let _ = write!(out, "  distance {}", row.distance);
        if let Some(distance) = row.ref_distance.filter(|_| !row.alleles.is_empty()) {
            let _ = write!(out, "  on the reference {distance}");
        }
        if let Some(rotation) = row.rotation {
            let _ = write!(out, "  rotation {rotation}");
        }
        if let Some(carriers) = &row.carriers {
            let _ = write!(out, "  carriers {} of {}", carriers.count, carriers.total);
            if !carriers.samples.is_empty() {
                out.extend_from_slice(b"\n  samples  ");
                escape::column(carriers.samples.join(",").as_bytes(), out);
            }
        }
        out.push(b'\n');
    }

    /// What the row's CIGAR aligns: the pattern, rotated, between its PAMs.
    fn pattern_letters(&self, row: &Row) -> Vec<u8> {
        let Query { patterns, pam, pam5, alphabet, .. } = &self.query;
        let pattern = patterns.get(row.pattern_index).map_or(&[][..], |pattern| &pattern.sequence);
        let (moved, rest) = pattern.split_at(row.rotation.unwrap_or(0).min(pattern.len()));
        let [pam5, pam] = [pam5, pam].map(|pam| pam.as_deref().unwrap_or("").as_bytes());
        let mut letters = [pam5, rest, moved, pam].concat();
        if *alphabet == Alphabet::Dna {
            letters.make_ascii_uppercase();
        }
        letters
    }

    fn line(
        &self,
        label: &[u8],
        block: &[Step],
        out: &mut Vec<u8>,
        cell: impl Fn(&Step) -> (u8, Option<&'static str>),
    ) {
        out.extend_from_slice(label);
        for (byte, style) in block.iter().map(cell) {
            let shown = if byte == b' ' || byte.is_ascii_graphic() { byte } else { b'?' };
            self.styled(style, out, |out| out.push(shown));
        }
        out.truncate(out.trim_ascii_end().len());
        out.push(b'\n');
    }

    /// `^` under an allele's letters, or `><` under the letters on both sides of a deletion.
    fn mark(&self, Mark { allele, columns }: &Mark, shown: &Range<usize>, out: &mut Vec<u8>) {
        let visible = columns.start.max(shown.start)..columns.end.min(shown.end);
        if visible.is_empty() {
            return;
        }
        out.extend_from_slice(MARGIN);
        out.extend(repeat_n(b' ', visible.start - shown.start));
        self.styled(Some(ALLELE), out, |out| {
            out.extend(visible.map(|column| match allele.letters.is_empty() {
                false => b'^',
                true if column == columns.start => b'>',
                true if column + 1 == columns.end => b'<',
                true => b' ',
            }));
        });
        for text in [Some(&allele.name), allele.id.as_ref()].into_iter().flatten() {
            out.push(b' ');
            escape::column(crate::text::excerpt(text.as_bytes()).as_bytes(), out);
        }
        if let Some(frequency) = allele.frequency {
            let _ = write!(out, " AF={frequency}");
        }
        out.push(b'\n');
    }

    fn styled(&self, style: Option<&str>, out: &mut Vec<u8>, write: impl FnOnce(&mut Vec<u8>)) {
        let Some(style) = style.filter(|_| self.colour) else { return write(out) };
        out.extend_from_slice(style.as_bytes());
        write(out);
        out.extend_from_slice(RESET.as_bytes());
    }
}

fn align(pattern: &[u8], row: &Row) -> Vec<Step> {
    let (mut pattern, mut text) = (pattern.iter().copied(), row.matched.iter().copied());
    let mut steps = Vec::with_capacity(row.matched.len());
    for run in row.cigar.split_inclusive(['=', 'X', 'I', 'D']) {
        let operation = run.as_bytes()[run.len() - 1];
        let length = run.get(..run.len() - 1).and_then(|digits| digits.parse().ok()).unwrap_or(0);
        steps.extend((0..length).map(|_: usize| Step {
            operation,
            pattern: if operation == b'D' { b'-' } else { pattern.next().unwrap_or(b'?') },
            text: if operation == b'I' { b'-' } else { text.next().unwrap_or(b'?') },
            in_allele: false,
        }));
    }
    steps
}

fn mark_alleles<'a>(row: &'a Row, steps: &mut [Step]) -> Vec<Mark<'a>> {
    let letter_columns: Vec<usize> =
        (0..steps.len()).filter(|&column| steps[column].operation != b'I').collect();
    let column = |letter: usize| letter_columns.get(letter).or(letter_columns.last()).copied();
    let mut marks = Vec::new();
    for allele in &row.alleles {
        let Range { start, end } = allele.letters;
        let (first, last) =
            if start < end { (start, end - 1) } else { (start.saturating_sub(1), start) };
        let (Some(first), Some(last)) = (column(first), column(last)) else { continue };
        if start < end {
            steps[first..=last].iter_mut().for_each(|step| step.in_allele = true);
        }
        marks.push(Mark { allele, columns: first..last + 1 });
    }
    marks.sort_by_key(|mark| mark.columns.start);
    marks
}
