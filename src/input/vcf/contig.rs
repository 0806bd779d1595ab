//! Lays the records of one contig on its reference.

use super::{
    Fault,
    alleles::{Alts, agree},
    backbone::Backbone,
};
use crate::{
    Alphabet, Error, OnError, Result,
    input::window::{CHUNK_LETTERS, Output, Window},
    text::{Allele, Record, excerpt},
};

/// A record this close is checked before the search moves up to it.
const NEAR: u64 = 4 * CHUNK_LETTERS as u64;

pub(super) struct Contig {
    /// Its name in the VCF.
    pub name: Vec<u8>,
    pub window: Window,
    /// The POS of the last record.
    pub position: u64,
    /// Whether a record has said how many haplotypes the samples have here.
    pub has_ploidy: bool,
    /// Whether the graph reaches the contig's end.
    is_loaded: bool,
}

impl Contig {
    pub(super) fn new(name: &[u8], window: Window) -> Self {
        Self { name: name.to_vec(), window, position: 0, has_ploidy: false, is_loaded: false }
    }

    /// No later record has an allele that ends before this: one at POS may insert before its base.
    pub(super) fn horizon(&self) -> u64 {
        self.position.saturating_sub(1)
    }

    /// Loads the reference up to `end`, and cuts on the way at horizons up to `horizon`.
    pub(super) fn load(
        &mut self,
        end: u64,
        horizon: u64,
        backbone: &mut Backbone,
        out: &mut Output<'_>,
    ) -> Result<()> {
        while self.window.graph.end() < end && !self.is_loaded {
            self.window.cut_if_full(horizon.min(self.window.graph.end()), out)?;
            self.is_loaded = backbone.read(&mut self.window.graph.backbone)? == 0;
        }
        Ok(())
    }

    /// Checks the record against the reference, which is loaded that far if it passes.
    pub(super) fn reach(
        &mut self,
        record: &Record<'_>,
        position: u64,
        rules: Rules,
        backbone: &mut Backbone,
        out: &mut Output<'_>,
    ) -> Result<(), Fault> {
        // At POS 0 the first base stands before the contig.
        let (start, letters) = match position {
            0 => (0, &record.reference[1..]),
            _ => (position - 1, record.reference),
        };
        let (end, loaded) = (start + letters.len() as u64, self.window.graph.end());
        let is_far = start > loaded.max(self.window.cut_at + NEAR);
        if is_far && rules.on_error == OnError::Skip {
            // If this record is skipped, the next may come before it: the search must not move yet.
            let (fasta, ahead) = backbone.peek(start - loaded, letters.len())?;
            self.check(record, start, letters, &fasta, loaded + ahead, rules)?;
        }
        self.load(end, if is_far { start } else { self.horizon() }, backbone, out)?;
        let graph = &self.window.graph;
        self.check(
            record,
            start,
            letters,
            graph.letters(start.min(graph.end())..end.min(graph.end())),
            graph.end(),
            rules,
        )
    }

    fn check(
        &self,
        record: &Record<'_>,
        start: u64,
        letters: &[u8],
        fasta: &[u8],
        length: u64,
        rules: Rules,
    ) -> Result<(), Fault> {
        if fasta.len() < letters.len() {
            // A telomere is written as N just past the end, with a breakend.
            let is_telomere =
                start == length && letters.eq_ignore_ascii_case(b"N") && !rules.has_alleles;
            return if is_telomere {
                Ok(())
            } else {
                Err(Fault::Record(self.past_the_end(start + letters.len() as u64, length)))
            };
        }
        if agree(letters, fasta, rules.alphabet) {
            return Ok(());
        }
        let cause = format!(
            "REF is {} but the reference has {} at {}:{}",
            excerpt(record.reference),
            excerpt(fasta),
            self.window.contig,
            excerpt(record.position)
        );
        Err(Fault::Record(Error::input(cause).cure(OTHER_BUILD)))
    }

    pub(super) fn past_the_end(&self, position: u64, length: u64) -> Error {
        let contig = &self.window.contig;
        Error::input(format!(
            "position {position} is past the end of {contig}, which has {length} bases"
        ))
        .cure(OTHER_BUILD)
    }

    /// Keeps the first `fixed` bytes of the line, or for haplotypes all of it with its `number`.
    pub(super) fn add(
        &mut self,
        line: &[u8],
        fixed: usize,
        number: u64,
        alts: &Alts,
    ) -> Result<()> {
        let line = if self.window.cohort.is_some() { line } else { &line[..fixed] };
        let graph = &mut self.window.graph;
        if alts.alleles.is_empty() {
            return Ok(());
        }
        if graph.bytes.len() + line.len() > u32::MAX as usize - 16
            || graph.bytes.try_reserve(line.len() + 12).is_err()
        {
            return Err(Error::limit(
                "the records that overlap here take more memory than a search can have",
            )
            .cure("drop the largest, or the rarest with --min-af"));
        }
        let record = if self.window.cohort.is_some() {
            graph.add_numbered_record(line, number)
        } else {
            graph.add_record(line)
        };
        for allele in &alts.alleles {
            graph.add_allele(Allele { record, letters: record + allele.letters, ..*allele });
        }
        Ok(())
    }

    /// The contig's length, once it is known.
    pub(super) fn length(&self) -> Option<u64> {
        self.is_loaded.then(|| self.window.graph.end())
    }
}

const OTHER_BUILD: &str = "the VCF is probably for another build of the reference";

/// What a record is checked by.
#[derive(Clone, Copy)]
pub(super) struct Rules {
    pub alphabet: Alphabet,
    pub on_error: OnError,
    pub has_alleles: bool,
}
