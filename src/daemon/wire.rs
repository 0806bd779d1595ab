//! Between the crate's types and the messages on the wire.

use std::time::Duration;

use tonic::Status;

use super::{Definition, Source, proto};
use crate::{
    Alphabet, Carriers, Error, ErrorKind, InputOptions, Metric, OnError, Pattern, Query, Region,
    Report, Result, Row, RowAllele, Strand, Strands, Summary, input::patterns::make_names_unique,
    pipeline::follow::Completion,
};

/// Pairs each value of one of our enums with its value on the wire. 0 reads as our default.
macro_rules! enums {
    ($($name:ident: $($value:ident)+;)+) => {$(
        impl From<$name> for proto::$name {
            fn from(value: $name) -> Self {
                match value { $($name::$value => Self::$value,)+ }
            }
        }

        impl proto::$name {
            fn read(number: i32) -> Result<$name> {
                match Self::try_from(number) {
                    Ok(Self::Unspecified) => Ok($name::default()),
                    $(Ok(Self::$value) => Ok($name::$value),)+
                    Err(_) => Err(Error::usage(format!(
                        "this version knows no {} numbered {number}", stringify!($name)
                    ))),
                }
            }
        }
    )+};
}

enums! {
    Metric: Edit Hamming;
    Strands: Both Forward Reverse;
    Alphabet: Dna Text;
    Report: Sites Ends Segments;
    Strand: Forward Reverse;
}

pub(super) fn status_of(error: Error) -> Status {
    let message = error.to_string();
    match error.kind() {
        ErrorKind::Usage | ErrorKind::Input => Status::invalid_argument(message),
        ErrorKind::Limit => Status::resource_exhausted(message),
        ErrorKind::Io => Status::internal(message),
        ErrorKind::Closed => stopping(),
    }
}

pub(super) fn stopping() -> Status {
    Status::unavailable("the daemon is stopping")
}

/// Letters go as a string where they can, and else as bytes.
fn string_or_bytes(letters: Vec<u8>) -> (String, Vec<u8>) {
    match String::from_utf8(letters) {
        Ok(string) => (string, Vec::new()),
        Err(error) => (String::new(), error.into_bytes()),
    }
}

fn letters_of(string: String, bytes: Vec<u8>) -> Vec<u8> {
    if string.is_empty() { bytes } else { string.into_bytes() }
}

impl proto::Query {
    pub(super) fn describe(definition: &Definition, with_patterns: bool) -> Self {
        let Definition { query, input, .. } = definition;
        let pattern = |pattern: &Pattern| {
            let (sequence, sequence_bytes) = string_or_bytes(pattern.sequence.clone());
            proto::Pattern { name: pattern.name.clone(), sequence, sequence_bytes }
        };
        let patterns = if with_patterns { &query.patterns[..] } else { &[] };
        Self {
            patterns: patterns.iter().map(pattern).collect(),
            k: query.k as u32,
            metric: proto::Metric::from(query.metric).into(),
            strands: proto::Strands::from(query.strands).into(),
            alphabet: proto::Alphabet::from(query.alphabet).into(),
            report: proto::Report::from(query.report).into(),
            reference: definition.reference_name.clone().unwrap_or_default(),
            contig_aliases: input.contig_aliases.iter().cloned().collect(),
            region: input.region.as_ref().map(|region| region.0.clone()),
            skip_bad_records: input.on_error == OnError::Skip,
            pass_only: input.pass_only,
            min_frequency: input.min_frequency,
            frequency_key: input.frequency_key.clone(),
            pam: query.pam.clone(),
            pam5: query.pam5.clone(),
            circular: query.circular,
            haplotypes: query.haplotypes,
            list_carriers: query.list_carriers,
            samples: if with_patterns { input.samples.clone() } else { Vec::new() },
        }
    }

    /// All but the reference, whose name only the daemon can resolve.
    pub(super) fn into_options(self) -> Result<(Query, InputOptions)> {
        let pattern = |pattern: proto::Pattern| {
            let sequence = letters_of(pattern.sequence, pattern.sequence_bytes);
            let name = match pattern.name.is_empty() {
                true => String::from_utf8_lossy(&sequence).into_owned(),
                false => pattern.name,
            };
            Pattern::new(name, sequence)
        };
        let mut patterns: Vec<Pattern> = self.patterns.into_iter().map(pattern).collect();
        make_names_unique(&mut patterns);
        if self.min_frequency.is_some_and(|frequency| !(0.0..=1.0).contains(&frequency)) {
            return Err(Error::usage("min_frequency must lie between 0 and 1"));
        }
        let query = Query {
            patterns,
            k: self.k as usize,
            metric: proto::Metric::read(self.metric)?,
            strands: proto::Strands::read(self.strands)?,
            alphabet: proto::Alphabet::read(self.alphabet)?,
            report: proto::Report::read(self.report)?,
            pam: self.pam,
            pam5: self.pam5,
            circular: self.circular,
            haplotypes: self.haplotypes || !self.samples.is_empty(),
            list_carriers: self.list_carriers,
        };
        let mut contig_aliases: Vec<_> = self.contig_aliases.into_iter().collect();
        contig_aliases.sort();
        let input = InputOptions {
            contig_aliases,
            region: self.region.map(Region::new),
            on_error: if self.skip_bad_records { OnError::Skip } else { OnError::Stop },
            pass_only: self.pass_only,
            min_frequency: self.min_frequency,
            frequency_key: self.frequency_key,
            samples: self.samples,
            ..InputOptions::default()
        };
        Ok((query, input))
    }
}

impl From<&Source> for proto::Source {
    fn from(source: &Source) -> Self {
        let kind = match source {
            Source::Push => proto::source::Kind::Push(proto::PushSource {}),
            Source::Pipe { .. } => proto::source::Kind::Pipe(proto::PipeSource {}),
            Source::File { path, completion, .. } => proto::source::Kind::File(proto::FileSource {
                path: path.to_string_lossy().into_owned(),
                idle_timeout_seconds: completion.idle_timeout.map(|idle| idle.as_secs_f64()),
                pid: completion.pid,
                until_bgzf_end: completion.bgzf_end,
            }),
        };
        Self { kind: Some(kind) }
    }
}

impl proto::Source {
    /// The source that a client asks for.
    pub(super) fn into_source(self) -> Result<Source> {
        let file = match self.kind {
            None | Some(proto::source::Kind::Push(_)) => return Ok(Source::Push),
            Some(proto::source::Kind::File(file)) => file,
            Some(proto::source::Kind::Pipe(_)) => {
                return Err(Error::usage("only the operator can give a stream the daemon's stdin"));
            }
        };
        let idle_timeout = file.idle_timeout_seconds.map(Duration::try_from_secs_f64).transpose();
        let idle_timeout = idle_timeout
            .map_err(|_| Error::usage("idle_timeout_seconds must be a number from 0 up"))?;
        if file.pid.is_some_and(|pid| pid <= 0) {
            return Err(Error::usage("pid must be above 0"));
        }
        let completion = Completion { idle_timeout, pid: file.pid, bgzf_end: file.until_bgzf_end };
        Ok(Source::File { path: file.path.into(), completion, confined: true })
    }
}

impl From<Row> for proto::Match {
    fn from(row: Row) -> Self {
        let allele = |allele: RowAllele| proto::Allele {
            name: allele.name,
            id: allele.id,
            frequency: allele.frequency,
            letters_start: allele.letters.start as u32,
            letters_end: allele.letters.end as u32,
        };
        let (matched, matched_bytes) = string_or_bytes(row.matched);
        Self {
            contig: (*row.contig).into(),
            start: row.start,
            end: row.end,
            pattern: (*row.pattern).into(),
            pattern_index: row.pattern_index as u32,
            distance: row.distance,
            strand: proto::Strand::from(row.strand).into(),
            ref_distance: row.ref_distance,
            matched,
            matched_bytes,
            cigar: row.cigar,
            alleles: row.alleles.into_iter().map(allele).collect(),
            offset: row.offset,
            rotation: row.rotation.map(|rotation| rotation as u32),
            carriers: row.carriers.map(|Carriers { count, total, samples }| proto::Carriers {
                count,
                total,
                samples,
            }),
        }
    }
}

impl From<proto::Match> for Row {
    fn from(found: proto::Match) -> Self {
        let allele = |allele: proto::Allele| RowAllele {
            name: allele.name,
            id: allele.id,
            frequency: allele.frequency,
            letters: allele.letters_start as usize..allele.letters_end as usize,
        };
        Self {
            contig: found.contig.into(),
            start: found.start,
            end: found.end,
            pattern: found.pattern.into(),
            pattern_index: found.pattern_index as usize,
            distance: found.distance,
            strand: proto::Strand::read(found.strand).unwrap_or_default(),
            ref_distance: found.ref_distance,
            matched: letters_of(found.matched, found.matched_bytes),
            cigar: found.cigar,
            alleles: found.alleles.into_iter().map(allele).collect(),
            offset: found.offset,
            rotation: found.rotation.map(|rotation| rotation as usize),
            carriers: found.carriers.map(|proto::Carriers { count, total, samples }| Carriers {
                count,
                total,
                samples,
            }),
        }
    }
}

impl From<&Summary> for proto::Summary {
    fn from(summary: &Summary) -> Self {
        Self {
            bases: summary.bases,
            records: summary.records,
            skipped_alleles: summary.skipped_alleles,
            skipped_records: summary.skipped_records,
            filtered_alleles: summary.filtered_alleles,
        }
    }
}

impl proto::Event {
    pub(super) fn new(seq: u64, kind: proto::event::Kind) -> Self {
        Self { seq, kind: Some(kind) }
    }

    pub(super) fn failure(seq: u64, message: impl Into<String>) -> Self {
        Self::new(seq, proto::event::Kind::Error(proto::Failure { message: message.into() }))
    }
}
