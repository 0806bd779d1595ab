//! The flags that say what to look for.

use std::path::PathBuf;

use crate::{
    Alphabet, Error, InputOptions, Metric, Query, Report, Result, Strands,
    input::{
        patterns::{PatternFileOptions, make_names_unique, parse_pattern, read_patterns},
        sample_names,
    },
};

#[derive(Clone, clap::Args)]
#[command(next_help_heading = "Query")]
pub(crate) struct QueryArgs {
    /// A pattern, named by its sequence; may be repeated
    #[arg(short = 'p', long = "pattern", value_name = "SEQUENCE")]
    patterns: Vec<String>,
    /// Patterns from a list, FASTA, table or primer BED; may be repeated
    #[arg(short = 'f', long = "pattern-file", value_name = "FILE")]
    pattern_files: Vec<PathBuf>,
    /// The column of a pattern table that holds sequences: its header, or its number from 1
    #[arg(long, value_name = "COLUMN", requires = "pattern_files")]
    sequence_column: Option<String>,
    /// The column of a pattern table that holds names: its header, or its number from 1
    #[arg(long, value_name = "COLUMN", requires = "pattern_files")]
    name_column: Option<String>,
    /// The most errors in an occurrence
    #[arg(short, long = "max-errors", value_name = "N", default_value_t = 0)]
    k: usize,
    /// What counts as an error
    #[arg(long, value_enum, default_value_t)]
    metric: Metric,
    /// The strands to search
    #[arg(long, value_enum, default_value_t)]
    strand: Strands,
    /// How letters are compared
    #[arg(long, value_enum, default_value_t)]
    alphabet: Alphabet,
    /// What gets a row
    #[arg(long, value_enum, default_value_t)]
    report: Report,
    /// IUPAC codes that must follow the pattern with no error, such as NGG
    #[arg(long, value_name = "CODES")]
    pam: Option<String>,
    /// IUPAC codes that must precede the pattern with no error, such as TTTV
    #[arg(long, value_name = "CODES")]
    pam5: Option<String>,
    /// Match any rotation of the pattern, and append the column `rotation`
    #[arg(long)]
    circular: bool,
    /// Search only what the samples' genotypes spell, and append `carriers` and `frequency`
    #[arg(long)]
    haplotypes: bool,
    /// Like --haplotypes, and also append the carriers' names as `samples`
    #[arg(long)]
    list_carriers: bool,
    /// Search only these samples' haplotypes: names with commas between, or a file with one a line
    #[arg(long, value_name = "NAMES|FILE")]
    samples: Option<String>,
    /// Search the haplotypes of ED text, as given by SOPanG's .edss or .edsz file
    #[arg(long, value_name = "FILE")]
    sources: Option<PathBuf>,
}

impl QueryArgs {
    /// Whether `-p` or `-f` was given.
    pub(crate) fn has_patterns(&self) -> bool {
        !self.patterns.is_empty() || !self.pattern_files.is_empty()
    }

    /// Reads the pattern files, and tells `input` whose haplotypes count. `-p` patterns come first.
    pub(crate) fn query(&self, input: &mut InputOptions) -> Result<Query> {
        let limits = input.limits;
        input.samples =
            self.samples.as_deref().map_or(Ok(Vec::new()), |given| sample_names(given, limits))?;
        input.sources.clone_from(&self.sources);
        if !self.has_patterns() {
            return Err(
                Error::input("there is no pattern").cure("give one with -p SEQUENCE or -f FILE")
            );
        }
        let Self { alphabet, k, .. } = *self;
        let mut patterns = self
            .patterns
            .iter()
            .map(|text| parse_pattern(text, alphabet))
            .collect::<Result<Vec<_>>>()?;
        let options = PatternFileOptions {
            alphabet,
            k,
            limits,
            sequence_column: self.sequence_column.clone(),
            name_column: self.name_column.clone(),
        };
        for file in &self.pattern_files {
            patterns.append(&mut read_patterns(file, &options)?);
        }
        make_names_unique(&mut patterns);
        Ok(Query {
            patterns,
            k,
            metric: self.metric,
            strands: self.strand,
            alphabet,
            report: self.report,
            pam: self.pam.clone(),
            pam5: self.pam5.clone(),
            circular: self.circular,
            haplotypes: self.haplotypes || self.samples.is_some() || self.sources.is_some(),
            list_carriers: self.list_carriers,
        })
    }
}
