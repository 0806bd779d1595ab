//! `edstream repeats`

use std::{num::NonZeroUsize, path::PathBuf};

use super::common::{CommonArgs, Results, progress_of};
use crate::{
    Error, Result,
    analysis::repeats::{self, Options, Run, Sink},
    cli::console::Console,
};

const EXAMPLES: &str = "\
Examples:
  Tandem repeats with up to 2 changed letters:
    edstream repeats -k 2 genome.fa.gz

  Exact triplet repeats of at least 10 copies:
    edstream repeats --min-period 3 --max-period 3 --min-length 30 genome.fa";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(in crate::cli) struct Args {
    /// Plain or compressed; `-` is stdin
    #[arg(default_value = "-")]
    fasta: PathBuf,
    /// The most letters that may be changed to make a run exact
    #[arg(short, long = "max-errors", value_name = "N", default_value_t = 0)]
    k: usize,
    /// The shortest period
    #[arg(long, value_name = "N", default_value = "1")]
    min_period: NonZeroUsize,
    /// The longest period
    #[arg(long, value_name = "N", default_value = "100")]
    max_period: NonZeroUsize,
    /// The fewest letters in a run [default: 20 + 5k, which chance seldom gives]
    #[arg(long, value_name = "N")]
    min_length: Option<usize>,
    #[command(flatten)]
    common: CommonArgs,
}

pub(super) fn run(args: &Args, console: Console) -> Result<()> {
    let Args { k, min_period, max_period, .. } = *args;
    if min_period > max_period {
        let cause = format!("--min-period {min_period} is over --max-period {max_period}");
        return Err(Error::usage(cause).cure("raise --max-period"));
    }
    let min_length = args.min_length.unwrap_or(k.saturating_mul(5).saturating_add(20));
    let options = Options { k, periods: min_period.get()..=max_period.get(), min_length };
    let progress = progress_of(std::slice::from_ref(&args.fasta), console)?;
    let columns = ["contig", "start", "end", "period", "errors", "consensus"];
    let mut results = args.common.results("run", &columns, &progress)?;
    let outcome = repeats::find(args.common.open(&args.fasta, &progress)?, &options, &mut results);
    results.finish(outcome)
}

impl Sink for Results {
    #[inline]
    fn run(&mut self, contig: &str, run: Run) -> Result<()> {
        self.row(|row| {
            row.put(contig).put(run.start).put(run.end);
            row.put(run.consensus.len()).put(run.errors).put(run.consensus);
        })
    }

    fn flush(&mut self) -> Result<()> {
        Results::flush(self)
    }
}
