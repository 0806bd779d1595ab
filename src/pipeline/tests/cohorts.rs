//! Gives a case samples, and spells each haplotype on its own.

use std::{fmt::Write as _, io::Write as _};

use fastrand::Rng;
use tempfile::NamedTempFile;

use super::cases::{Case, trim};
use crate::{Row, RowAllele};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Phasing {
    Phased,
    Unphased,
}

/// A part of a haplotype: it stands for `start..end` of the text.
#[derive(Clone, Debug)]
struct Part {
    start: u64,
    end: u64,
    letters: Vec<u8>,
    allele: Option<String>,
}

impl Part {
    fn overlaps(&self, other: &Self) -> bool {
        let both_insert_here = [self.end, other.start, other.end] == [self.start; 3];
        both_insert_here || self.start < other.end && other.start < self.end
    }
}

pub(super) struct Own(Vec<Part>);

impl Own {
    pub(super) fn letters(&self) -> Vec<u8> {
        self.0.iter().flat_map(|part| part.letters.clone()).collect()
    }

    /// A row of [`Self::letters`] in the coordinates of the text.
    pub(super) fn placed(&self, own: Row) -> Row {
        let (mut row, mut at) = (own.clone(), 0);
        for part in &self.0 {
            let next = at + part.letters.len() as u64;
            if (at..next).contains(&own.start) {
                (row.start, row.offset) = (part.start, own.start - at);
            }
            if at < own.end && own.start < next {
                row.end = part.end;
                row.alleles.extend(
                    part.allele.clone().map(|name| RowAllele { name, ..RowAllele::default() }),
                );
            }
            at = next;
        }
        row
    }
}

pub(super) struct Cohort {
    reference: Option<Vec<u8>>,
    /// For each record or segment, what each number in a call stands for.
    records: Vec<Vec<Option<Part>>>,
    /// For each sample and record, the numbers and whether they are phased.
    calls: Vec<Vec<(Vec<usize>, bool)>>,
    ploidy: Vec<usize>,
}

impl Cohort {
    pub(super) fn add_to(case: &mut Case, rng: &mut Rng, phasing: Phasing) -> Self {
        let samples = rng.usize(1..5);
        let mut cohort = Self {
            reference: None,
            records: Vec::new(),
            calls: vec![Vec::new(); samples],
            ploidy: vec![1; samples],
        };
        match &case.options.reference {
            Some(path) => {
                cohort.reference = Some(std::fs::read(path).unwrap()[3..].trim_ascii().to_vec());
                cohort.add_genotypes(case, rng, phasing);
            }
            None => cohort.add_sources(case, rng),
        }
        cohort
    }

    fn add_genotypes(&mut self, case: &mut Case, rng: &mut Rng, phasing: Phasing) {
        let input = String::from_utf8(std::mem::take(&mut case.input)).unwrap();
        let most = if phasing == Phasing::Phased { 3 } else { 2 };
        self.ploidy.fill_with(|| if input.lines().count() > 2 { rng.usize(1..=most) } else { 2 });
        let names: String = (0..self.calls.len()).map(|sample| format!("\tS{sample}")).collect();
        let mut vcf = format!("{}\tFORMAT{names}\n", input.lines().nth(1).unwrap());
        for line in input.lines().skip(2) {
            let alts = self.read_record(line);
            let has_depth = rng.bool();
            write!(vcf, "{line}\tGT{}", if has_depth { ":DP" } else { "" }).unwrap();
            for (calls, &ploidy) in self.calls.iter_mut().zip(&self.ploidy) {
                let call: Vec<_> = (0..ploidy).map(|_| rng.usize(..=alts)).collect();
                let may_unphase =
                    phasing == Phasing::Unphased && calls.iter().filter(|call| !call.1).count() < 5;
                let is_phased = !may_unphase || rng.usize(..4) == 0;
                let is_missing = |alt: usize, rng: &mut Rng| {
                    alt == 0 && (ploidy > 1 || !calls.is_empty()) && rng.usize(..4) == 0
                };
                let texts: Vec<_> = call
                    .iter()
                    .map(|&alt| if is_missing(alt, rng) { ".".into() } else { alt.to_string() })
                    .collect();
                let depth = if has_depth && rng.bool() { ":12" } else { "" };
                write!(vcf, "\t{}{depth}", texts.join(if is_phased { "|" } else { "/" })).unwrap();
                calls.push((call, is_phased));
            }
            vcf.push('\n');
        }
        case.input = vcf.into_bytes();
    }

    /// Gives the number of ALTs.
    fn read_record(&mut self, line: &str) -> usize {
        let fields: Vec<_> = line.split('\t').collect();
        let position: usize = fields[1].parse().unwrap();
        self.records.push(vec![None]);
        for alt in fields[4].split(',') {
            let mut name = format!("{position}:{}>{alt}", fields[3]);
            let (start, end, letters) = if let Some(end) = fields[7].strip_prefix("END=") {
                write!(name, ":{end}").unwrap();
                (position, end.parse().unwrap(), &[][..])
            } else {
                trim(position - 1, fields[3].as_bytes(), alt.as_bytes())
            };
            let part = Part {
                start: start as u64,
                end: end as u64,
                letters: letters.to_vec(),
                allele: Some(name),
            };
            let is_equal = |other: &&Part| {
                (other.start, other.end, &other.letters) == (part.start, part.end, &part.letters)
            };
            let first =
                self.records.iter().flatten().flatten().find(is_equal).unwrap_or(&part).clone();
            self.records
                .last_mut()
                .unwrap()
                .push((start < end || !letters.is_empty()).then_some(first));
        }
        self.records.last().unwrap().len() - 1
    }

    fn add_sources(&mut self, case: &mut Case, rng: &mut Rng) {
        let text = String::from_utf8(case.input.clone()).unwrap().replace('\n', "");
        let mut sources = format!("{}\n", self.calls.len());
        let segments = text.split_inclusive('}').flat_map(|part| {
            let (run, braces) = part.split_at(part.find('{').unwrap_or(part.len()));
            [run, braces].into_iter().filter(|segment| !segment.is_empty())
        });
        for (start, segment) in (0..).zip(segments) {
            let strings = segment.trim_matches(['{', '}']).split(',').enumerate();
            let parts: Vec<_> = strings
                .map(|(alt, string)| {
                    Some(Part {
                        start,
                        end: start + 1,
                        letters: string.into(),
                        allele: (alt > 0).then(|| format!("{start}:{alt}")),
                    })
                })
                .collect();
            let taken: Vec<_> = self.calls.iter().map(|_| rng.usize(..parts.len())).collect();
            let list = |alt| {
                let listed = (0..taken.len()).filter(|&source| taken[source] == alt);
                format!(
                    "{{{}}}",
                    listed.map(|source| source.to_string()).collect::<Vec<_>>().join(",")
                )
            };
            let lists: String = (0..parts.len() - 1).map(list).collect();
            sources += &if parts.len() > 2 { format!("{{{lists}}}") } else { lists };
            self.calls.iter_mut().zip(taken).for_each(|(calls, alt)| calls.push((vec![alt], true)));
            self.records.push(parts);
        }
        let mut file = NamedTempFile::new().unwrap();
        file.write_all(sources.as_bytes()).unwrap();
        case.options.sources = Some(file.path().into());
        case.file = Some(file);
    }

    pub(super) fn has_deletion_over(&self, length: u64) -> bool {
        self.records.iter().flatten().flatten().any(|part| part.end - part.start > length)
    }

    pub(super) fn has_overlaps(&self) -> bool {
        let parts = |records: &[Vec<Option<Part>>]| {
            records.iter().flatten().flatten().cloned().collect::<Vec<_>>()
        };
        (1..self.records.len()).any(|later| {
            let (before, after) = self.records.split_at(later);
            parts(before).iter().any(|a| parts(after).iter().any(|b| a.overlaps(b)))
        })
    }

    /// Each haplotype by name, once for each phasing.
    pub(super) fn haplotypes(&self) -> Vec<(String, Own)> {
        let mut haplotypes = Vec::new();
        for (sample, (calls, &ploidy)) in self.calls.iter().zip(&self.ploidy).enumerate() {
            for slot in 0..ploidy {
                let mut choices = vec![Vec::new()];
                for (call, is_phased) in calls {
                    let alts = if *is_phased { &call[slot..=slot] } else { call };
                    choices = choices
                        .iter()
                        .flat_map(|before| {
                            alts.iter().map(move |&alt| [&before[..], &[alt]].concat())
                        })
                        .collect();
                }
                let name = if self.reference.is_some() {
                    format!("S{sample}:{}", slot + 1)
                } else {
                    sample.to_string()
                };
                haplotypes.extend(choices.iter().map(|alts| (name.clone(), self.spell(alts))));
            }
        }
        haplotypes
    }

    fn spell(&self, alts: &[usize]) -> Own {
        let mut parts: Vec<Part> = Vec::new();
        for part in self.records.iter().zip(alts).filter_map(|(record, &alt)| record[alt].as_ref())
        {
            if !parts.iter().any(|earlier| earlier.overlaps(part)) {
                parts.push(part.clone());
            }
        }
        let applied = parts.len();
        for (start, &letter) in (0..).zip(self.reference.iter().flatten()) {
            let base = Part { start, end: start + 1, letters: vec![letter], allele: None };
            if !parts[..applied].iter().any(|part| part.overlaps(&base)) {
                parts.push(base);
            }
        }
        parts.sort_by_key(|part| (part.start, part.end));
        Own(parts)
    }
}
