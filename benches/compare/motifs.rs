//! The rows for `motifs`, each at its full size and at a tenth.

use crate::row::{Goal, Row};

const THRESHOLD: &str = "--min-count 10000 -k 100";
const BYTES_A_LETTER: f64 = 20.0;

pub fn rows() -> Vec<Row> {
    let mut rows = Vec::new();
    for (name, about, options) in [
        ("motifs", "with a repeat in each kilobase", THRESHOLD.to_owned()),
        ("motifs-lengths", "likewise, a row a letter", format!("{THRESHOLD} --report lengths")),
        ("motifs-rare", "likewise, τ = 3, k = 2", "--min-count 3 -k 2".to_owned()),
    ] {
        let [full, tenth] = sizes(name, about, "alu", 50_000, &options);
        let memory = Goal::Mebibytes((BYTES_A_LETTER * 50e6 / f64::from(1 << 20)).floor());
        rows.extend([full.goal(Goal::Seconds(60.0)).goal(memory), tenth]);
    }
    for (name, about, text, options) in [
        ("motifs-periodic", "of period 3", "periodic", THRESHOLD),
        ("motifs-periodic-rare", "of period 3, τ = 3, k = 2", "periodic", "--min-count 3 -k 2"),
        ("motifs-runs", "in runs of period 5 and up to 2 kb", "broken", THRESHOLD),
        ("motifs-fibonacci", "of the Fibonacci word", "fibonacci", THRESHOLD),
    ] {
        let [full, tenth] = sizes(name, about, text, 5000, options);
        // Quadratic time would make it 100.
        rows.extend([full.against("a tenth", &tenth.command, 20.0), tenth]);
    }
    rows
}

fn sizes(name: &str, about: &str, text: &str, kilobases: u32, options: &str) -> [Row; 2] {
    [(name.to_owned(), kilobases), (format!("{name}-tenth"), kilobases / 10)].map(|(name, size)| {
        let command = format!("edstream motifs {options} {{motifs-{text}-{size}.fa}}");
        Row::new(name, format!("{} Mb {about}", f64::from(size) / 1000.0), command)
    })
}
