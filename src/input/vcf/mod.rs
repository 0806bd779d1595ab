//! Merges VCF records with their reference into chunks.
//!
//! All the VCF and BCF inputs of a run form one stream of records.

mod alleles;
mod backbone;
mod checkpoint;
mod contig;
mod fields;
mod indexed;
mod lines;
mod samples;
mod snps;

use std::{collections::HashSet, ops::Range, sync::Arc};

use alleles::Alts;
use backbone::Backbone;
pub(super) use checkpoint::VariantsState;
use contig::{Contig, Rules};
pub(super) use lines::Lines;
use samples::Roster;
pub(super) use samples::no_genotypes;
use serde::{Deserialize, Serialize};

use super::{
    reader::Settings,
    reference::Reference,
    region::EVERYWHERE,
    window::{Output, Window},
};
use crate::{
    Alphabet, Error, InputOptions, OnError, Result,
    text::{Genotypes, Margins, Record, excerpt, number},
};

/// CHROM to INFO.
const FIXED_FIELDS: usize = 8;

/// Why a line could not be taken.
enum Fault {
    /// The record is at fault, and can be skipped.
    Record(Error),
    Run(Error),
}

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        Self::Run(error)
    }
}

impl From<Fault> for Error {
    fn from((Fault::Record(error) | Fault::Run(error)): Fault) -> Self {
        error
    }
}

/// Where a line is, for an error that shows only later.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Origin {
    pub file: Arc<str>,
    pub line: u64,
}

pub(super) struct Variants {
    options: InputOptions,
    alphabet: Alphabet,
    margins: Margins,
    backbone: Backbone,
    region: Option<(Arc<str>, Range<u64>)>,
    /// The contigs that have been begun, by their names in the reference.
    begun: HashSet<Arc<str>>,
    contig: Option<Contig>,
    /// Where `<DEL>`s end that reach past what is loaded, which may be past the contig's end.
    unchecked_deletions: Vec<(u64, Origin)>,
    /// The fields that a record must have.
    fields: usize,
    /// Those of the `#CHROM` line.
    columns: Option<usize>,
    /// The lines that the file starts with which are no record, until it names its columns.
    preamble: Option<u64>,
    pub origin: Origin,
    alts: Alts,
    /// Some in a search of haplotypes.
    roster: Option<Roster>,
}

impl Variants {
    pub(super) fn new(
        mut reference: Reference,
        options: &InputOptions,
        settings: Settings,
    ) -> Result<Self> {
        Ok(Self {
            options: options.clone(),
            alphabet: settings.alphabet,
            margins: settings.margins,
            roster: settings.haplotypes.then(Roster::default),
            region: options
                .region
                .as_ref()
                .map(|region| region.resolve(&mut reference))
                .transpose()?,
            backbone: Backbone::new(reference),
            begun: HashSet::new(),
            contig: None,
            unchecked_deletions: Vec::new(),
            fields: FIXED_FIELDS,
            columns: None,
            preamble: None,
            origin: Origin::default(),
            alts: Alts::default(),
        })
    }

    pub(super) fn reference(&mut self) -> &mut Reference {
        &mut self.backbone.reference
    }

    pub(super) fn begin_file(&mut self, file: &str) {
        self.origin = Origin { file: file.into(), line: 0 };
        (self.fields, self.columns, self.preamble) = (FIXED_FIELDS, None, Some(0));
    }

    /// Fails if the file ended before both its `#CHROM` line and its first record.
    pub(super) fn end_file(&self) -> Result<()> {
        if self.preamble != Some(self.origin.line) {
            return Ok(());
        }
        Err(Error::input("the file is cut off inside its header, before the #CHROM line")
            .cure("copy or make it again")
            .at_line(self.origin.line))
    }

    /// The contig and POS of the last record.
    pub(super) fn position(&self) -> Option<(Arc<str>, u64)> {
        self.contig.as_ref().map(|contig| (contig.window.contig.clone(), contig.position))
    }

    /// The least POS that would be in order for this CHROM, if the reference has it.
    pub(super) fn least_position(&mut self, name: &[u8]) -> Result<Option<u64>> {
        let Some(known) = self.backbone.reference.find(name)? else { return Ok(None) };
        Ok(Some(match self.contig.as_ref().filter(|contig| contig.window.contig == known) {
            Some(contig) => contig.position,
            None if self.begun.contains(&known) => u64::MAX,
            None => 0,
        }))
    }

    /// Takes a line without its line end. `fields` is None where it is known to be whole.
    pub(super) fn line(
        &mut self,
        line: &[u8],
        fields: Option<usize>,
        out: &mut Output<'_>,
    ) -> Result<()> {
        if line.trim_ascii_start().first().is_none_or(|&byte| byte == b'#') {
            return self.header_line(line);
        }
        match self.record(line, fields, out) {
            Ok(()) => Ok(()),
            Err(Fault::Record(error)) => self.skip_or_stop(error, out),
            Err(Fault::Run(error)) => Err(error),
        }
    }

    fn skip_or_stop(&self, error: Error, out: &mut Output<'_>) -> Result<()> {
        if self.options.on_error == OnError::Stop {
            return Err(error);
        }
        tracing::info!(
            "skipped a record: {}",
            error.at_line(self.origin.line).in_file(&self.origin.file)
        );
        out.summary.skipped_records += 1;
        Ok(())
    }

    fn header_line(&mut self, line: &[u8]) -> Result<()> {
        // The whole file would pass for one line of its header.
        if memchr::memmem::find(line, b"\r#CHROM").is_some()
            || line.starts_with(b"#CHROM") && line.trim_ascii_end().contains(&b'\r')
        {
            return Err(fields::carriage_returns());
        }
        let number = self.origin.line;
        self.preamble = self.preamble.and_then(|lines| (lines + 1 == number).then_some(number));
        if line.starts_with(b"#CHROM") {
            self.preamble = None;
            let columns = memchr::memchr_iter(b'\t', line.trim_ascii_end()).count() + 1;
            let (samples, limit) =
                (columns.saturating_sub(FIXED_FIELDS + 1), self.options.limits.samples);
            if samples > limit {
                return Err(Error::limit(format!(
                    "there are {samples} samples, over the limit of {limit}"
                ))
                .cure("raise --max-samples"));
            }
            self.fields = if samples > 0 { columns } else { FIXED_FIELDS };
            self.columns = (columns >= FIXED_FIELDS).then_some(columns);
            if let Some(roster) = &mut self.roster {
                let names =
                    line.trim_ascii_end().split(|&byte| byte == b'\t').skip(FIXED_FIELDS + 1);
                let names = names.map(|name| String::from_utf8_lossy(name).into_owned());
                roster.read_header(names.collect(), &self.options.samples)?;
            }
        }
        Ok(())
    }

    fn record(
        &mut self,
        line: &[u8],
        fields: Option<usize>,
        out: &mut Output<'_>,
    ) -> Result<(), Fault> {
        if let Some(fields) = fields.filter(|&fields| fields < self.fields) {
            return Err(Fault::Record(fields::too_few(line, fields, self.fields)));
        }
        if fields > Some(self.columns.unwrap_or(self.fields)) {
            fields::check_surplus(line, self.columns).map_err(Fault::Record)?;
        }
        let record = Record::split(line);
        let position = number(record.position)
            .filter(|&position| position < EVERYWHERE.end)
            .ok_or_else(|| {
                let cause = format!("POS '{}' is no position", excerpt(record.position));
                Fault::Record(Error::input(cause).cure("write it as a plain whole number"))
            })?;
        self.alts.read(&record, position, self.alphabet, &self.options).map_err(Fault::Record)?;
        if self.contig.as_ref().is_none_or(|contig| contig.name != record.contig) {
            self.enter(record.contig, out)?;
        }
        self.check_genotypes(line, &record)?;
        self.place(line, &record, position, out)?;
        out.summary.records += 1;
        out.summary.skipped_alleles += self.alts.without_sequence;
        out.summary.filtered_alleles += self.alts.filtered;
        Ok(())
    }

    /// In a search of haplotypes, sees that the record has GT for the contig's samples.
    fn check_genotypes(&mut self, line: &[u8], record: &Record<'_>) -> Result<(), Fault> {
        let (Some(roster), Some(contig)) = (&mut self.roster, &mut self.contig) else {
            return Ok(());
        };
        let genotypes = Genotypes::of(line, record);
        if genotypes.is_none() && !self.alts.alleles.is_empty() {
            return Err(Fault::Record(no_genotypes("this record has none")));
        }
        if !contig.has_ploidy {
            contig.window.cohort =
                Some(roster.cohort(genotypes, &self.origin.file).map_err(Fault::Record)?);
            contig.has_ploidy = true;
        }
        if contig.window.cohort.as_ref().is_some_and(|cohort| !roster.is_of(cohort)) {
            let cause = format!(
                "contig {} goes on with other samples than it began with",
                excerpt(&contig.name)
            );
            return Err(Error::input(cause).cure("join the files with `bcftools merge`").into());
        }
        Ok(())
    }

    /// Adds `alts` to the current contig.
    fn place(
        &mut self,
        line: &[u8],
        record: &Record<'_>,
        position: u64,
        out: &mut Output<'_>,
    ) -> Result<(), Fault> {
        let Some(contig) = &mut self.contig else { return Ok(()) };
        if position < contig.position {
            let name = excerpt(&contig.name);
            return Err(out_of_order(format!(
                "{name}:{position} comes after {name}:{}",
                contig.position
            )));
        }
        let horizon = position.saturating_sub(1);
        if !contig.window.is_past_wanted(horizon) {
            let rules = Rules {
                alphabet: self.alphabet,
                on_error: self.options.on_error,
                has_alleles: !self.alts.alleles.is_empty(),
            };
            contig.reach(record, position, rules, &mut self.backbone, out)?;
            let loaded = contig.window.graph.end();
            if let Some(end) =
                self.alts.alleles.iter().map(|allele| allele.end).max().filter(|&end| end > loaded)
            {
                if self.unchecked_deletions.len() == self.unchecked_deletions.capacity() {
                    self.unchecked_deletions.retain(|&(end, _)| end > loaded);
                    self.unchecked_deletions.reserve(self.unchecked_deletions.len());
                }
                self.unchecked_deletions.push((end, self.origin.clone()));
                self.alts
                    .alleles
                    .iter_mut()
                    .for_each(|allele| allele.end = allele.end.min(EVERYWHERE.end));
            }
            contig.add(line, record.len, self.origin.line, &self.alts)?;
            contig.window.cut_if_full(horizon, out)?;
        }
        contig.position = position;
        Ok(())
    }

    /// Finishes the current contig, and begins the one that the VCF calls `name`.
    fn enter(&mut self, name: &[u8], out: &mut Output<'_>) -> Result<(), Fault> {
        let reference = &mut self.backbone.reference;
        let known = reference.find(name)?.ok_or_else(|| Fault::Record(reference.missing(name)))?;
        if let Some(contig) = self.contig.as_mut().filter(|contig| contig.window.contig == known) {
            contig.name = name.to_vec();
            return Ok(());
        }
        if self.begun.contains(&known) {
            return Err(out_of_order(format!(
                "contig {} comes again after another",
                excerpt(name)
            )));
        }
        self.finish_contig(out)?;
        if !self.wanted(&known).is_empty() {
            self.backbone.reference.select(&known)?;
        }
        Ok(self.begin_contig(name, known, out)?)
    }

    fn wanted(&self, contig: &str) -> Range<u64> {
        match &self.region {
            Some((name, ends)) => {
                if **name == *contig {
                    ends.clone()
                } else {
                    0..0
                }
            }
            None => EVERYWHERE,
        }
    }

    fn begin_contig(&mut self, name: &[u8], known: Arc<str>, out: &mut Output<'_>) -> Result<()> {
        tracing::debug!(contig = ?known, "beginning a contig");
        self.begun.insert(known.clone());
        self.backbone.leave_contig();
        let wanted = self.wanted(&known);
        let mut window = Window::new(known, wanted, self.margins, out.chunks.spare());
        window.cohort = self
            .roster
            .as_mut()
            .map(|roster| roster.cohort(None, &self.origin.file))
            .transpose()?;
        self.contig = Some(Contig::new(name, window));
        Ok(())
    }

    fn finish_contig(&mut self, out: &mut Output<'_>) -> Result<()> {
        let Some(contig) = self.contig.as_mut().filter(|contig| !contig.window.wanted.is_empty())
        else {
            self.contig = None;
            return Ok(());
        };
        contig.load(
            contig.window.wanted.end + self.margins.sight,
            u64::MAX,
            &mut self.backbone,
            out,
        )?;
        // The contig stays until it has passed, so that a stop still gives the rows it settles.
        let Some(contig) = &self.contig else { return Ok(()) };
        for (end, origin) in std::mem::take(&mut self.unchecked_deletions) {
            if let Some(length) = contig.length().filter(|&length| end > length) {
                self.skip_or_stop(
                    contig.past_the_end(end, length).at_line(origin.line).in_file(origin.file),
                    out,
                )?;
                out.summary.records -= 1;
            }
        }
        self.contig.take().map_or(Ok(()), |contig| contig.window.finish(out))
    }

    /// Sends out every place that the records so far settle.
    pub(super) fn flush(&mut self, out: &mut Output<'_>) -> Result<()> {
        let Some(contig) = self.contig.as_mut().filter(|contig| !contig.window.wanted.is_empty())
        else {
            return Ok(());
        };
        let horizon = contig.horizon().min(contig.window.wanted.end + self.margins.sight);
        contig.load(horizon.saturating_sub(1), horizon, &mut self.backbone, out)?;
        contig.window.cut(horizon, out)
    }

    /// Searches the rest of the contig, and then those without records.
    pub(super) fn end(&mut self, out: &mut Output<'_>) -> Result<()> {
        if self.preamble == Some(0) && self.begun.is_empty() && self.origin.line == 0 {
            tracing::warn!("{:?} is empty, so the reference has no variants", self.origin.file);
        }
        if self.options.min_frequency.is_some() && self.alts.any_frequency == Some(false) {
            let key = self.options.frequency_key.as_deref().unwrap_or("AF");
            tracing::warn!(
                "no allele has a frequency in INFO key {key:?}, so --min-af left none out; name the right key with --af-key"
            );
        }
        loop {
            self.finish_contig(out)?;
            let next = match &self.region {
                Some((name, _)) if self.begun.contains(name) => None,
                Some((name, _)) => {
                    Some(self.backbone.reference.select(name).map(|()| name.clone())?)
                }
                None => self.backbone.reference.select_next(&self.begun)?,
            };
            let Some(known) = next else { return Ok(()) };
            self.begin_contig(&[], known, out)?;
        }
    }
}

fn out_of_order(cause: String) -> Fault {
    let error = Error::input(format!("the records are out of order: {cause}"));
    Fault::Record(error.cure(
        "sort them with `bcftools sort`, and merge files on one contig with `bcftools concat -a`",
    ))
}
