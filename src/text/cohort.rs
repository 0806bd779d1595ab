//! Whose haplotypes are searched.

use std::{
    collections::HashSet,
    sync::{Arc, OnceLock},
};

use fixedbitset::FixedBitSet;
use serde::{Deserialize, Serialize};

use super::excerpt;
use crate::{Error, Result};

/// The samples that are asked for, in the file's order.
#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Samples {
    pub names: Vec<String>,
    /// For each of the file's samples, its place in `names`.
    pub columns: Vec<Option<u32>>,
}

impl Samples {
    /// The `wanted` ones of `all`; all of them if none is.
    pub(crate) fn choose(all: Vec<String>, wanted: &[String]) -> Result<Self> {
        let known: HashSet<&String> = all.iter().collect();
        if let Some(unknown) = wanted.iter().find(|name| !known.contains(name)) {
            let first: Vec<_> = all.iter().take(3).map(|name| excerpt(name.as_bytes())).collect();
            let cause = format!("there is no sample {}", excerpt(unknown.as_bytes()));
            return Err(Error::input(cause).cure(format!(
                "give --samples a file, or names from the {} here, such as {}",
                all.len(),
                first.join(",")
            )));
        }
        let wanted: HashSet<&String> = wanted.iter().collect();
        let mut samples = Self { names: Vec::new(), columns: Vec::with_capacity(all.len()) };
        for name in all {
            let is_chosen = wanted.is_empty() || wanted.contains(&name);
            samples.columns.push(is_chosen.then_some(samples.names.len() as u32));
            samples.names.extend(is_chosen.then_some(name));
        }
        Ok(samples)
    }
}

/// The haplotypes of one contig.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Cohort {
    pub samples: Arc<Samples>,
    /// How many each sample has.
    pub ploidy: Vec<u8>,
    /// Where the genotypes come from, for errors.
    pub file: Arc<str>,
    #[serde(skip)]
    haplotypes: OnceLock<FixedBitSet>,
}

impl Cohort {
    pub(crate) fn new(samples: Arc<Samples>, ploidy: Vec<u8>, file: Arc<str>) -> Arc<Self> {
        Arc::new(Self { samples, ploidy, file, haplotypes: OnceLock::new() })
    }

    /// Haplotype `slot` (from 0) of a sample is number `slot * samples + sample`.
    pub(crate) fn haplotypes(&self) -> &FixedBitSet {
        self.haplotypes.get_or_init(|| {
            let of_sample = |(sample, &ploidy): (usize, &u8)| {
                (0..ploidy.into()).map(move |slot: usize| slot * self.ploidy.len() + sample)
            };
            self.ploidy.iter().enumerate().flat_map(of_sample).collect()
        })
    }
}

/// For each string of a segment but the last, the sources that have it. The last has the rest.
pub(crate) type SegmentSources = Arc<Vec<Vec<u32>>>;
