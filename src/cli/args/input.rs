//! The flags that say how the input is read.

use std::path::PathBuf;

use super::limits::LimitArgs;
use crate::{InputOptions, OnError, Region};

#[derive(Clone, clap::Args)]
#[command(next_help_heading = "Input")]
pub(crate) struct InputArgs {
    /// The FASTA file that the VCF or BCF refers to
    #[arg(short, long, value_name = "FASTA")]
    reference: Option<PathBuf>,
    /// The reference's name for a contig of the VCF; may be repeated
    #[arg(long = "contig-alias", value_name = "VCF_NAME=FASTA_NAME", value_parser = alias)]
    contig_aliases: Vec<(String, String)>,
    /// Only this region (1-based, inclusive). A tabix or CSI index is used if there is one
    #[arg(long, value_name = "CONTIG[:FROM-TO]")]
    region: Option<String>,
    /// What a faulty record does to the run
    #[arg(long, value_enum, value_name = "ACTION", default_value_t)]
    on_error: OnError,
    /// Keep only the records whose FILTER is PASS or `.`
    #[arg(long)]
    pass_only: bool,
    /// Keep only the alleles with at least this frequency, from INFO/AF or else AC/AN
    #[arg(long, value_name = "FREQUENCY", value_parser = frequency)]
    min_af: Option<f64>,
    /// Take frequencies from this INFO key instead
    #[arg(long, value_name = "KEY")]
    af_key: Option<String>,
    #[command(flatten)]
    limits: LimitArgs,
}

impl InputArgs {
    pub(crate) fn options(&self) -> InputOptions {
        InputOptions {
            reference: self.reference.clone(),
            contig_aliases: self.contig_aliases.clone(),
            region: self.region.clone().map(Region::new),
            on_error: self.on_error,
            pass_only: self.pass_only,
            min_frequency: self.min_af,
            frequency_key: self.af_key.clone(),
            limits: self.limits.limits(),
            ..InputOptions::default()
        }
    }
}

fn alias(text: &str) -> Result<(String, String), &'static str> {
    match text.split_once('=') {
        Some((vcf, fasta)) if !vcf.is_empty() && !fasta.is_empty() => {
            Ok((vcf.into(), fasta.into()))
        }
        _ => Err("give two names with = between them, such as 1=NC_000001.11"),
    }
}

fn frequency(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|value| (0.0..=1.0).contains(value))
        .ok_or("give a number from 0 to 1, such as 0.01")
}
