//! Keeps track of the samples and their ploidy, in a search of haplotypes.
//!
//! A stream cannot see ahead, so a contig's first record says how many haplotypes each sample has
//! on it. A contig without records goes by the very first record.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::{
    Error, Result,
    text::{Cohort, Genotypes, Record, Samples},
};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Roster {
    /// Those of the last header.
    samples: Option<Arc<Samples>>,
    /// The ploidy in their first record.
    first_ploidy: Option<Vec<u8>>,
    /// The first record that counts, where an index skips it.
    #[serde(skip)]
    pub skipped_first: Option<Vec<u8>>,
}

impl Roster {
    pub(super) fn read_header(&mut self, names: Vec<String>, wanted: &[String]) -> Result<()> {
        if names.is_empty() {
            return Err(no_genotypes("the file has no samples"));
        }
        let samples = Samples::choose(names, wanted)?;
        if self.samples.as_deref() != Some(&samples) {
            (self.samples, self.first_ploidy) = (Some(Arc::new(samples)), None);
        }
        Ok(())
    }

    pub(super) fn is_of(&self, cohort: &Cohort) -> bool {
        self.samples.as_ref().is_some_and(|samples| {
            Arc::ptr_eq(samples, &cohort.samples) || *samples == cohort.samples
        })
    }

    /// The cohort of a contig whose first record has these genotypes.
    pub(super) fn cohort(
        &mut self,
        genotypes: Option<Genotypes<'_>>,
        file: &Arc<str>,
    ) -> Result<Arc<Cohort>> {
        let samples =
            self.samples.clone().ok_or_else(|| no_genotypes("no #CHROM line names the samples"))?;
        let skipped = self
            .skipped_first
            .as_deref()
            .and_then(|line| Genotypes::of(line, &Record::split(line)));
        let ploidy = match skipped.or(genotypes) {
            Some(genotypes) => {
                let ploidy = genotypes.ploidy(&samples)?;
                self.first_ploidy.get_or_insert_with(|| ploidy.clone());
                ploidy
            }
            None => self.first_ploidy.clone().unwrap_or_else(|| vec![2; samples.names.len()]),
        };
        Ok(Cohort::new(samples, ploidy, file.clone()))
    }

    /// Keeps the samples of `cohort` in one place, once both have been restored.
    pub(super) fn adopt(&mut self, cohort: &Cohort) {
        if self.is_of(cohort) {
            self.samples = Some(cohort.samples.clone());
        }
    }
}

pub(in crate::input) fn no_genotypes(cause: &str) -> Error {
    Error::input(format!("a search of haplotypes needs GT fields, but {cause}")).cure(
        "give a VCF with genotypes, or drop --haplotypes to search every combination of alleles",
    )
}
