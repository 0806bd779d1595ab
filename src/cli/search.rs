//! `edstream search`

use std::{
    io::{self, IsTerminal},
    path::PathBuf,
    sync::Arc,
};

use super::{
    args::{InputArgs, QueryArgs, RunArgs},
    console::Console,
    follow::FollowArgs,
    inputs,
    progress::Progress,
    stdout::Stdout,
};
use crate::{
    Query, Result, Row, Searcher,
    output::{Format, RowWriter},
    pipeline::{Sink, source},
};

const EXAMPLES: &str = "\
Examples:
  A sequence with up to 3 edits, on the reference and every combination of alleles:
    edstream search -r ref.fa -p GATTACAGATTACAGATTACA -k 3 calls.vcf.gz

  A primer panel, on calls as they arrive:
    freebayes -f ref.fa reads.bam | edstream search -r ref.fa -f primers.tsv -k 2

  The off-targets of a guide, with their alignments:
    edstream search -r ref.fa -p GAGTCCGAGCAGAAGAAGAA --pam NGG -k 4 --format pretty calls.bcf

  The segments of ED text in which a pattern ends:
    echo 'ATGTA{A,T}C{G,T}CG' | edstream search -p GTAT --strand forward --report segments";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// VCF, BCF, ED text or FASTA, plain or compressed; none, or `-`, is stdin
    #[arg(value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    /// How rows are written
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    query: QueryArgs,
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    follow: FollowArgs,
    #[command(flatten)]
    run: RunArgs,
}

pub(super) fn run(args: &Args, console: Console) -> Result<()> {
    let paths = inputs::or_stdin(&args.inputs);
    let followed = args.follow.followed(&paths)?;
    let whole = &paths[..paths.len() - usize::from(followed.is_some())];
    let total_bytes = inputs::check(whole)?.filter(|_| followed.is_none());
    let (mut input, run) = (args.input.options(), args.run.options());
    let query = args.query.query(&mut input)?;
    tracing::debug!(patterns = query.patterns.len(), query.k, ?query.metric, run.threads, ?run.kernel, "searching");
    let mut searcher = Searcher::new(&query, &input, &run)?;
    if args.inputs.is_empty() && io::stdin().is_terminal() {
        console
            .note("there is no INPUT, so reading from the terminal; a FASTA alone goes without -r");
    }

    let progress = Progress::new(console, total_bytes);
    let mut printer = Printer::start(args.format, &query, progress.clone())?;
    let text_names = inputs::text_names(&paths);
    for (path, text_name) in whole.iter().zip(&text_names) {
        let mut name = source::input_name(path);
        let _span = tracing::debug_span!("input", ?name).entered();
        let excerpt = searcher.excerpt(path, paths.len() == 1);
        if excerpt.is_some() {
            name += " (the part read through its index)";
        }
        searcher.begin_input(&name, text_name, &mut printer)?;
        // Opening a named pipe waits for its writer.
        searcher.flush(&mut printer)?;
        let source = match excerpt {
            Some(excerpt) => source::from_reader(excerpt, &name),
            None => source::open(path, run.threads)?,
        };
        source::drive(&mut searcher, &mut progress.watch(source), &mut printer)?;
        tracing::debug!(records = searcher.summary().records, "read to its end");
    }
    if let Some(path) = followed {
        let text_name = &text_names[whole.len()];
        let new_searcher = || Searcher::new(&query, &input, &run);
        args.follow.search(path, text_name, &mut searcher, &new_searcher, &mut printer, console)?;
    } else {
        searcher.end(&mut printer)?;
    }
    drop((printer, progress));
    console.summarise(&searcher.summary());
    Ok(())
}

/// Writes each batch of rows to stdout as it comes.
pub(super) struct Printer {
    writer: RowWriter,
    out: Stdout,
    progress: Progress,
}

impl Printer {
    /// Writes the header at once.
    pub(super) fn start(format: Format, query: &Query, progress: Progress) -> Result<Self> {
        let mut out = Stdout::open()?;
        let writer = RowWriter::new(format, query, out.wants_colour());
        writer.header(&mut out.buffer);
        out.flush()?;
        Ok(Self { writer, out, progress })
    }
}

impl Sink for Printer {
    fn rows(&mut self, rows: Vec<Row>) -> Result<()> {
        self.progress.aside(|| {
            for row in rows {
                self.writer.row(&row, &mut self.out.buffer);
                self.out.flush_if_full()?;
            }
            self.out.flush()
        })
    }

    fn progress(&mut self, contig: &Arc<str>, end: u64) -> Result<()> {
        self.progress.reach(contig, end);
        Ok(())
    }
}
