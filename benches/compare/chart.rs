//! The rows that have a peer, as an SVG bar chart.

use crate::{measure::Outcome, row::Row};

const WIDTH: usize = 820;
const LABELS: usize = 330;
const LONGEST_BAR: f64 = 330.0;
const LINE: usize = 16;

/// One group of bars for each row, scaled to its slowest command.
pub fn svg(results: &[(&Row, Outcome)]) -> String {
    let mut shapes = vec![text(
        10,
        22,
        r#"font-weight="bold""#,
        "Time of the whole process on one thread; shorter is better",
    )];
    let mut y = 38;
    for (row, outcome) in results {
        let mut bars = vec![("edstream", outcome.ours.seconds, "#1b6ca8")];
        for (baseline, timing) in row.baselines.iter().zip(&outcome.baselines) {
            bars.extend(
                timing
                    .filter(|_| baseline.is_peer())
                    .map(|timing| (baseline.label, timing.seconds, "#b0b7bf")),
            );
        }
        if bars.len() == 1 {
            continue;
        }
        let slowest = bars.iter().map(|bar| bar.1).fold(0.0, f64::max);
        shapes.push(text(LABELS - 10, y + 11, r#"text-anchor="end""#, &row.about));
        for (label, seconds, colour) in bars {
            let length = (LONGEST_BAR * seconds / slowest).ceil() as usize;
            shapes.push(format!(
                r#"<rect x="{LABELS}" y="{y}" width="{length}" height="13" fill="{colour}"/>"#
            ));
            shapes.push(text(LABELS + length + 6, y + 11, "", &format!("{label} {seconds:.3} s")));
            y += LINE;
        }
        y += LINE / 2;
    }
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{WIDTH}\" height=\"{y}\" font-family=\"sans-serif\" font-size=\"11\">\n\
         <rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n{}\n</svg>\n",
        shapes.join("\n")
    )
}

fn text(x: usize, y: usize, attributes: &str, content: &str) -> String {
    let content = content.replace('&', "&amp;").replace('<', "&lt;");
    format!(r#"<text x="{x}" y="{y}" {attributes}>{content}</text>"#)
}
