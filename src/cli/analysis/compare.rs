//! `edstream compare`

use std::path::PathBuf;

use super::common::{CommonArgs, progress_of};
use crate::{
    Result,
    analysis::compare,
    cli::{args::limits::size, console::Console},
};

const EXAMPLES: &str = "\
Example:
  edstream compare <(echo '{AC,CC}{ACAAC,CACCC}') <(echo '{ACA,CCC}{ACC,CAA}C')";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(in crate::cli) struct Args {
    /// ED text or a FASTA of one sequence, plain or compressed; `-` is stdin
    a: PathBuf,
    /// The same
    b: PathBuf,
    /// The most bytes for the search's states, if a text is no GD string; may end in k, M or G
    #[arg(long, value_name = "N", value_parser = size, default_value = "1G")]
    max_memory: usize,
    #[command(flatten)]
    common: CommonArgs,
}

pub(super) fn run(args: &Args, console: Console) -> Result<()> {
    let progress = progress_of(&[args.a.clone(), args.b.clone()], console)?;
    let mut results = args.common.results("comparison", &["intersect", "witness"], &progress)?;
    let open = |path| args.common.open(path, &progress);
    // Opening a named pipe waits for its writer, who may be writing the other one first.
    let a = compare::read(open(&args.a)?)?;
    let b = compare::read(open(&args.b)?)?;
    let witness = compare::common_string([&a, &b], args.max_memory)?;
    results.row(|row| {
        row.put(witness.is_some()).put(witness.as_deref());
    })?;
    results.flush()
}
