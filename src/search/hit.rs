//! An end on its way to becoming a row.

use super::{
    Report, Row, RowAllele, Strand,
    exact::{End, Letter, Link},
    plan::Plan,
    trace::Trace,
};
use crate::{
    Alphabet,
    text::{Allele, Graph, Record, SegmentMap, complement},
};
use std::sync::Arc;

/// A graph, and how its letters are named in rows.
#[derive(Clone, Copy)]
pub(super) struct Text<'a> {
    pub contig: &'a Arc<str>,
    pub graph: &'a Graph,
    /// Some for ED text.
    pub segments: Option<&'a SegmentMap>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Hit {
    pub end: End,
    /// Its index in [`Plan::patterns`].
    pub pattern: u32,
    /// The end position that orders it.
    pub place: u64,
    /// Before `place` for a letter in braces, whose neighbours count from the opening one.
    pub first_place: u64,
    /// Orders the alleles of one place as the input does, after the backbone.
    source: (u32, u32),
    /// Only hits of one group can be the same site.
    pub group: u64,
    /// False for a hit that belongs to another chunk whatever its place.
    pub is_own: bool,
    pub ref_distance: Option<u32>,
    /// In a search of haplotypes, where the verifier keeps its carriers.
    pub carriers: Option<u32>,
}

impl Hit {
    pub(super) fn new(text: Text<'_>, pattern: usize, end: End) -> Self {
        let allele = end.letter.allele(text.graph);
        let letter = text.segments.map(|segments| segments.letter(allele, end.letter.index));
        let position = end.letter.span(text.graph).end;
        Self {
            end,
            pattern: pattern as u32,
            place: letter.map_or(position, |letter| letter.place),
            first_place: letter.map_or(position, |letter| letter.first_place),
            source: allele.map_or((0, 0), |allele| (allele.record, allele.alt)),
            group: letter.map_or(0, |letter| letter.group),
            is_own: letter.is_none_or(|letter| letter.is_own),
            ref_distance: (letter.is_none() && end.link == 0).then_some(end.distance),
            carriers: None,
        }
    }

    /// The order of rows.
    pub(super) fn order(&self) -> impl Ord + Copy + use<> {
        (self.place, self.source, self.end.letter.index, self.pattern)
    }

    pub(super) fn to_row(
        self,
        plan: &Plan,
        text: Text<'_>,
        links: &[Link],
        trace: &mut Trace,
    ) -> Row {
        let pattern = &plan.patterns[self.pattern as usize];
        let (start, end, _) = text.coordinates(self.end.letter);
        let mut row = Row {
            contig: text.contig.clone(),
            start,
            end,
            pattern: pattern.name.clone(),
            pattern_index: pattern.pattern_index,
            distance: self.end.distance,
            strand: pattern.strand,
            ref_distance: self.ref_distance,
            matched: Vec::new(),
            cigar: String::new(),
            alleles: Vec::new(),
            offset: 0,
            rotation: plan.circular.then(|| pattern.given_rotation(self.end.rotation as usize)),
            carriers: None,
        };
        if plan.report != Report::Segments {
            trace.follow(plan.costs, text.graph, links, pattern, &self.end);
            describe(plan, text, trace, &mut row);
        }
        row
    }
}

/// Fills in what the row says of the occurrence's letters and path.
fn describe(plan: &Plan, text: Text<'_>, trace: &mut Trace, row: &mut Row) {
    if let Some(stretch) = trace.path.last() {
        (row.start, _, row.offset) = text.coordinates(stretch.first);
    }
    // A trace runs backwards, which is the pattern's direction on the reverse strand.
    let is_forward = row.strand == Strand::Forward;
    if is_forward {
        row.matched = trace
            .letters
            .iter()
            .rev()
            .map(|&letter| plan.costs.alphabet.canonical(letter))
            .collect();
        trace.steps.reverse();
    } else {
        row.matched = trace.letters.iter().map(|&letter| complement(letter)).collect();
    }
    for run in trace.steps.chunk_by(|a, b| a == b) {
        row.cigar.push_str(itoa::Buffer::new().format(run.len()));
        row.cigar.push(run[0].into());
    }
    let (mut at, len) = (0, row.matched.len());
    for stretch in trace.path.iter().rev() {
        if let Some(allele) = stretch.first.allele(text.graph).filter(|allele| allele.counts()) {
            let first = if is_forward { at } else { len - at - stretch.len };
            row.alleles
                .push(RowAllele { letters: first..first + stretch.len, ..text.name(plan, allele) });
        }
        at += stretch.len;
    }
}

impl Text<'_> {
    /// The `start`, `end` and `offset` of an occurrence of just this letter.
    fn coordinates(&self, letter: Letter) -> (u64, u64, u64) {
        let allele = letter.allele(self.graph);
        if let Some(segments) = self.segments {
            let letter = segments.letter(allele, letter.index);
            return (letter.segment, letter.segment + 1, letter.offset);
        }
        let span = letter.span(self.graph);
        (span.start, span.end, allele.map_or(0, |_| letter.index))
    }

    fn name(&self, plan: &Plan, allele: &Allele) -> RowAllele {
        if let Some(segments) = self.segments {
            let name = format!("{}:{}", segments.segment_of(allele), allele.alt);
            return RowAllele { name, ..RowAllele::default() };
        }
        let record = Record::split(self.graph.record(allele.record));
        RowAllele {
            name: record.allele_name(allele.alt, allele.end, plan.costs.alphabet == Alphabet::Dna),
            id: (!matches!(record.id, b"." | b""))
                .then(|| String::from_utf8_lossy(record.id).into_owned()),
            frequency: record.frequency(allele.alt, plan.frequency_key.as_deref()),
            letters: 0..0,
        }
    }
}
