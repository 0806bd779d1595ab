//! `edstream motifs`

use std::{
    io::{self, IsTerminal},
    path::PathBuf,
    slice,
    time::Duration,
};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::common::{CommonArgs, Results, progress_of};
use crate::{
    Error, Result,
    analysis::{
        motifs::{Corpus, Motif, Motifs, Stage, Threshold},
        reading::{Accept, Event},
    },
    cli::{
        console::{Console, counted},
        progress::Progress,
    },
    pipeline::source::input_name,
};

const EXAMPLES: &str = "\
Examples:
  The longest strings that would still occur 10,000 times after any 100 substitutions:
    edstream motifs chr21.fa --min-count 10000 -k 100

  For each position, the length of the longest such string that starts there:
    edstream motifs chr21.fa --min-count 10000 -k 100 --report lengths";

/// A shorter text is mined before a spinner could be read.
const LETTERS_WORTH_PROGRESS: usize = 2_000_000;

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(in crate::cli) struct Args {
    /// FASTA, plain or compressed, whose records are counted together; `-` is stdin
    #[arg(value_name = "FASTA", default_value = "-")]
    input: PathBuf,
    /// The occurrences that a motif must keep
    #[arg(long, value_name = "TAU")]
    min_count: usize,
    /// How many letters of the text may be substituted, wherever it hurts most
    #[arg(short, long = "max-errors", value_name = "N", default_value_t = 0)]
    k: usize,
    /// What gets a row
    #[arg(long, value_enum, default_value_t)]
    report: Report,
    #[command(flatten)]
    common: CommonArgs,
}

#[derive(Clone, Copy, Default, clap::ValueEnum)]
enum Report {
    /// Each motif that lies in no other
    #[default]
    Maximal,
    /// Each motif
    All,
    /// Each position, with the length of the longest motif that starts there
    Lengths,
}

pub(super) fn run(args: &Args, console: Console) -> Result<()> {
    if args.min_count == 0 {
        return Err(Error::usage("every string occurs at least 0 times")
            .cure("give a --min-count of 1 or more"));
    }
    let (kind, columns): (_, &[_]) = match args.report {
        Report::Maximal | Report::All => ("motif", &["sequence", "count"]),
        Report::Lengths => ("length", &["contig", "position", "length"]),
    };
    // The bar of bytes read is gone by the first row, so the rows get an idle one.
    let mut results = args.common.results(kind, columns, &Progress::new(console, None))?;
    let corpus = read(args, console)?;

    let spinner = spinner(console, &corpus);
    let threshold = Threshold { min_count: args.min_count, substitutions: args.k };
    let motifs = Motifs::mine(&corpus, threshold, |stage| {
        tracing::trace!(?stage, "mining");
        spinner.set_message(match stage {
            Stage::Indexing => "sorting suffixes".to_owned(),
            Stage::Testing { percent } => format!("testing substrings, {percent}%"),
        });
    })
    .map_err(|error| error.in_file(input_name(&args.input)))?;

    spinner.set_message("writing");
    if io::stdout().is_terminal() {
        spinner.finish_and_clear();
    }
    match args.report {
        Report::Maximal => write_motifs(motifs.maximal(), &mut results)?,
        Report::All => write_motifs(motifs.all(), &mut results)?,
        Report::Lengths => write_lengths(&motifs, &mut results)?,
    }
    results.flush()?;
    drop(spinner);
    let letters = counted(corpus.letter_count() as u64, "letter");
    console.note(format_args!("{letters}, {}", counted(results.rows, kind)));
    Ok(())
}

fn read(args: &Args, console: Console) -> Result<Corpus> {
    let progress = progress_of(slice::from_ref(&args.input), console)?;
    let mut corpus = Corpus::new(args.common.alphabet);
    args.common.open(&args.input, &progress)?.read(Accept::Fasta, |event| match event {
        Event::Record(name) => corpus.begin_record(name),
        Event::Letters(letters) => corpus.extend(letters),
        Event::Ed(_) | Event::Pause => Ok(()),
    })?;
    Ok(corpus)
}

/// It turns by itself, since sorting the suffixes is one long call.
fn spinner(console: Console, corpus: &Corpus) -> ProgressBar {
    if !console.shows_progress() || corpus.letter_count() < LETTERS_WORTH_PROGRESS {
        return ProgressBar::hidden();
    }
    let style = ProgressStyle::with_template("{spinner} {elapsed}  {wide_msg}");
    let spinner = ProgressBar::new_spinner()
        .with_style(style.expect("the template is valid"))
        .with_finish(ProgressFinish::AndClear);
    spinner.enable_steady_tick(Duration::from_millis(100));
    spinner
}

fn write_motifs<'a>(
    mut motifs: impl Iterator<Item = Motif<'a>>,
    results: &mut Results,
) -> Result<()> {
    motifs.try_for_each(|Motif { sequence, count }| {
        results.row(|row| {
            row.put(sequence).put(count);
        })
    })
}

fn write_lengths(motifs: &Motifs, results: &mut Results) -> Result<()> {
    for (contig, lengths) in motifs.lengths() {
        for (position, &length) in lengths.iter().enumerate() {
            results.row(|row| {
                row.put(contig).put(position).put(length);
            })?;
        }
    }
    Ok(())
}
