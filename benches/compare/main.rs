//! Generates the workloads from a seed, and times whole processes beside the peers on PATH.
//!
//!     cargo bench --bench compare -- [ROW]... [--chart FILE]

mod analysis;
mod catalogue;
mod chart;
mod measure;
mod motifs;
mod row;
mod table;
mod workloads;

use std::{fs, path::PathBuf, process::ExitCode};

use clap::Parser;

use crate::{measure::Outcome, row::Row, workloads::Workloads};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// Times edstream beside sassy, sopang, eds_search, bgzip and seqkit, where they are on PATH
#[derive(Parser)]
struct Args {
    /// The rows to run, by name; `edit-*` takes all that start so [default: all]
    rows: Vec<String>,
    /// Where workloads and results are kept
    #[arg(long, env = "EDSTREAM_WORKLOADS", default_value = concat!(env!("CARGO_TARGET_TMPDIR"), "/workloads"))]
    workloads: PathBuf,
    /// The seed of the workloads
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// Timed runs of each command, after one that warms the cache
    #[arg(long, default_value_t = 7, value_parser = clap::value_parser!(u32).range(1..))]
    runs: u32,
    /// The binary to time
    #[arg(long, default_value = env!("CARGO_BIN_EXE_edstream"))]
    edstream: PathBuf,
    /// Also draw the rows that have a peer, as SVG
    #[arg(long, value_name = "FILE")]
    chart: Option<PathBuf>,
    /// Print the rows' commands and stop
    #[arg(long)]
    list: bool,
    /// Generate the rows' workloads and stop
    #[arg(long)]
    generate: bool,
    /// Report each row's last result instead of running it
    #[arg(long)]
    stored: bool,
    /// Passed by `cargo bench`, and not by `cargo test --benches`
    #[arg(long, hide = true)]
    bench: bool,
}

fn main() -> ExitCode {
    let args = Args::parse();
    if !args.bench && std::env::args().len() == 1 {
        return ExitCode::SUCCESS;
    }
    run(&args).unwrap_or_else(|error| {
        eprintln!("error: {error}");
        ExitCode::FAILURE
    })
}

fn run(args: &Args) -> Result<ExitCode> {
    let mut rows = catalogue::rows();
    if let Some(unknown) =
        args.rows.iter().find(|filter| !rows.iter().any(|row| row.is_named_by(filter)))
    {
        return Err(format!("no row is called {unknown}; --list shows them").into());
    }
    rows.retain(|row| {
        args.rows.is_empty() || args.rows.iter().any(|filter| row.is_named_by(filter))
    });
    if args.list {
        rows.iter().for_each(|row| println!("{row}"));
        return Ok(ExitCode::SUCCESS);
    }

    let workloads = Workloads::open(&args.workloads, args.seed)?;
    let mut results = Vec::new();
    let mut status = ExitCode::SUCCESS;
    for row in &rows {
        match outcome(row, args, &workloads) {
            Ok(outcome) => results.extend(outcome.map(|outcome| (row, outcome))),
            Err(error) => {
                eprintln!("{}: {error}", row.name);
                status = ExitCode::FAILURE;
            }
        }
    }
    if !results.is_empty() {
        print!("{}", table::markdown(&results));
    }
    if let Some(path) = &args.chart {
        fs::write(path, chart::svg(&results))?;
    }
    Ok(status)
}

fn outcome(row: &Row, args: &Args, workloads: &Workloads) -> Result<Option<Outcome>> {
    let stored = workloads.path(&format!("{}.result.json", row.name));
    if args.stored {
        return Ok(fs::read(stored).ok().map(|json| serde_json::from_slice(&json)).transpose()?);
    }
    let Some(plan) = measure::Plan::new(row, &args.edstream, workloads)? else {
        eprintln!("{}: skipped, since its data or its kernel is not on this machine", row.name);
        return Ok(None);
    };
    if args.generate {
        return Ok(None);
    }
    let outcome = plan.run(args.runs)?;
    eprintln!("{}: {:.3} s", row.name, outcome.ours.seconds);
    fs::write(stored, serde_json::to_vec(&outcome)?)?;
    Ok(Some(outcome))
}
