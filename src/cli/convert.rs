//! `edstream convert`

use std::{io, path::PathBuf};

use super::{
    args::{InputArgs, limits::size},
    console::{Console, counted},
    inputs,
    progress::Progress,
};
use crate::{
    Alphabet, Error, Result,
    convert::{ConvertOptions, Converter, Counts},
    pipeline::source,
};

const EXAMPLES: &str = "\
Examples:
  One contig, for SOPanG:
    edstream convert -r ref.fa calls.vcf.gz --region chr20 > chr20.eds

  The common variants of every contig, for EDSM-BV:
    edstream convert -r ref.fa calls.vcf.gz --min-af 0.01 --empty E --out-dir texts";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// VCF or BCF, plain or compressed; none, or `-`, is stdin
    #[arg(value_name = "VCF")]
    inputs: Vec<PathBuf>,
    /// Write each contig to FOLDER/CONTIG.eds, instead of one to stdout
    #[arg(long, value_name = "FOLDER")]
    out_dir: Option<PathBuf>,
    /// Write the empty string as E, instead of as nothing
    #[arg(long, value_name = "E", value_parser = ["E"], hide_possible_values = true)]
    empty: Option<String>,
    /// The most combinations of overlapping alleles in one segment
    #[arg(long, value_name = "N", value_parser = size, default_value_t = 10_000)]
    max_combinations: usize,
    /// Where there are more, write each allele alone instead of stopping
    #[arg(long)]
    single_alleles: bool,
    /// Which bytes are letters
    #[arg(long, value_enum, default_value_t)]
    alphabet: Alphabet,
    #[command(flatten)]
    input: InputArgs,
}

pub(super) fn run(args: &Args, console: Console) -> Result<()> {
    let input = args.input.options();
    if input.reference.is_none() {
        return Err(Error::usage("convert needs the VCF's reference").cure("add -r REFERENCE.fa"));
    }
    let paths = inputs::or_stdin(&args.inputs);
    let total_bytes = inputs::check(&paths)?;
    let options = ConvertOptions {
        alphabet: args.alphabet,
        empty_as_e: args.empty.is_some(),
        max_combinations: args.max_combinations as u64,
        single_alleles: args.single_alleles,
        out_dir: args.out_dir.clone(),
    };
    let mut converter = Converter::new(options, &input, Box::new(io::stdout()))?;
    let progress = Progress::new(console, total_bytes);
    for path in &paths {
        let mut name = source::input_name(path);
        let source = match converter.excerpt(path, paths.len() == 1) {
            Some(excerpt) => {
                name += " (the part read through its index)";
                source::from_reader(excerpt, &name)
            }
            None => source::open(path, 1)?,
        };
        converter.read(&name, &mut progress.watch(source))?;
    }
    let (summary, counts) = converter.finish()?;
    drop(progress);

    console.warn_of_skipped(&summary);
    warn_of_lost_paths(&counts, console);
    console.note_counts(&summary, &[(counts.segments, "variable segment")]);
    Ok(())
}

fn warn_of_lost_paths(counts: &Counts, console: Console) {
    if counts.simplified_clusters > 0 {
        console.warn(format_args!(
            "in {} with {}, each allele stands alone and their combinations are left out",
            counted(counts.simplified_clusters, "cluster"),
            counted(counts.simplified_alleles, "allele")
        ));
    }
    if counts.alleles_across_edge > 0 {
        let alleles = counted(counts.alleles_across_edge, "allele");
        console.warn(format_args!("left out {alleles} across an edge of the region"));
    }
}
