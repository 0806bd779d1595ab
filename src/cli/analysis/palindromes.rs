//! `edstream palindromes`

use std::path::PathBuf;

use super::common::{CommonArgs, progress_of};
use crate::{
    Alphabet, Error, Result,
    analysis::palindromes::{self, Answer, Found, Options},
    cli::console::Console,
    output::{Format, Value},
};

const EXAMPLES: &str = "\
Examples:
  Hairpins whose stems have at least 10 pairs:
    edstream palindromes --complement --min-length 20 genome.fa

  The fewest palindromes and single segments that make up a GD string:
    echo 'G{ACA,TTT}{TG,AG}{GA,GT}' | edstream palindromes --factorize";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(in crate::cli) struct Args {
    /// A GD string as ED text, or FASTA, where each letter is a segment; `-` is stdin
    #[arg(default_value = "-")]
    text: PathBuf,
    /// Find what equals its reverse complement, as a hairpin does
    #[arg(long)]
    complement: bool,
    /// The fewest letters in a palindrome
    #[arg(long, value_name = "N", default_value_t = 1)]
    min_length: usize,
    /// Cut the text into the fewest palindromes and single segments
    #[arg(long)]
    factorize: bool,
    /// Factorize into maximal palindromes only
    #[arg(long, requires = "factorize")]
    maximal_factors: bool,
    #[command(flatten)]
    common: CommonArgs,
}

pub(super) fn run(args: &Args, console: Console) -> Result<()> {
    let Args { complement, min_length, ref common, .. } = *args;
    if complement && common.alphabet != Alphabet::Dna {
        return Err(
            Error::usage("only DNA has a complement").cure("drop --complement or --alphabet text")
        );
    }
    let answer = match (args.factorize, args.maximal_factors) {
        (false, _) => Answer::Maximal,
        (true, false) => Answer::Factors,
        (true, true) => Answer::MaximalFactors,
    };
    let options = Options { complement, min_length, answer, spells: common.format != Format::Bed };
    let progress = progress_of(std::slice::from_ref(&args.text), console)?;
    let columns = ["contig", "start", "end", "center", "radius", "sequence"];
    let kind = if args.factorize { "factor" } else { "palindrome" };
    let mut results = common.results(kind, &columns, &progress)?;
    let input = common.open(&args.text, &progress)?;
    let outcome = palindromes::find(input, options, |contig, found| {
        let Found { segments, columns, sequence } = found;
        let center = columns.as_ref().map(|columns| Halves(columns.start + columns.end - 1));
        let radius = columns.map(|columns| Halves(columns.len()));
        results.row(|row| {
            row.put(contig).put(segments.start).put(segments.end);
            row.put(center).put(radius).put(sequence);
        })
    });
    results.finish(outcome)
}

/// Half of a number, written without the cost of floating point.
struct Halves(usize);

impl Value for Halves {
    #[inline]
    fn column(self, out: &mut Vec<u8>) {
        (self.0 / 2).column(out);
        if self.0 % 2 == 1 {
            out.extend_from_slice(b".5");
        }
    }
}
