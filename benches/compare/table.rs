//! The results as a Markdown table.

use crate::{
    measure::{Outcome, Timing},
    row::{Goal, Row},
};

const HEADER: &str = "\
| Row | Workload | Time | Peak memory | Rows | Of read speed | Against | Targets |
|---|---|--:|--:|--:|--:|---|---|
";

pub fn markdown(results: &[(&Row, Outcome)]) -> String {
    let lines: String = results.iter().map(|(row, outcome)| line(row, outcome)).collect();
    format!("{HEADER}{lines}")
}

fn line(row: &Row, Outcome { ours, baselines, read_seconds }: &Outcome) -> String {
    let (mut against, mut targets) = (Vec::new(), Vec::new());
    for (baseline, timing) in row.baselines.iter().zip(baselines) {
        let Some(Timing { seconds, .. }) = timing else {
            against.push(format!("{}: not on PATH", baseline.label));
            continue;
        };
        let ratio = ours.seconds / seconds;
        let digits = if ratio < 0.1 { 3 } else { 2 };
        against.push(format!("{ratio:.digits$} × {} ({seconds:.3} s)", baseline.label));
        targets.extend(baseline.target.map(|most| verdict(format!("{most} ×"), ratio <= most)));
    }
    for goal in &row.goals {
        targets.push(match *goal {
            Goal::Seconds(most) => verdict(format!("{most} s"), ours.seconds <= most),
            Goal::Mebibytes(most) => verdict(format!("{most} MiB"), ours.peak_mebibytes <= most),
            Goal::RowsPerSecond(least) => {
                let rate = ours.hits.unwrap_or(0) as f64 / ours.seconds;
                against.push(format!("{:.2} M rows/s", rate / 1e6));
                verdict(format!("{} M rows/s", least / 1e6), rate >= least)
            }
        });
    }
    let cells = [
        format!("`{}`", row.name),
        row.about.clone(),
        format!("{:.3} s", ours.seconds),
        format!("{:.0} MiB", ours.peak_mebibytes),
        ours.hits.map_or_else(String::new, |hits| hits.to_string()),
        format!("{:.0}%", 100.0 * read_seconds / ours.seconds),
        against.join("; "),
        targets.join("; "),
    ];
    format!("| {} |\n", cells.join(" | "))
}

fn verdict(target: String, met: bool) -> String {
    format!("{target} {}", if met { "met" } else { "**missed**" })
}
