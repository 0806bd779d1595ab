//! The rows for `compare`, `palindromes` and `repeats`, each at its full size and at a tenth.

use crate::row::{Goal, Row};

pub fn rows() -> Vec<Row> {
    let gd = "compare {analysis-gd-#.eds} {analysis-recut-#.eds}";
    let wide = "compare {analysis-wide-#.eds} {analysis-wider-#.eds}";
    let ed = "compare {analysis-ed-#.eds} {analysis-ed-#.eds}";
    let factors = "palindromes --factorize {analysis-codes-#.fa}";
    let hairpins = "palindromes --complement --min-length 20 {analysis-codes-#.fa}";
    let tandem = "repeats -k 2 --max-period 100 {analysis-tandem-#.fa}";
    let satellite = "repeats -k 2 --max-period 100 {analysis-satellite-#.fa}";
    [
        ("compare-gd", "Two GD strings of # MB, a SNP every 32 bases", gd, 50, Some(2.0)),
        ("compare-wide", "Two GD strings of # MB, 1,000 strings a segment", wide, 50, Some(2.0)),
        ("compare-ed", "Two human-like ED texts of # Mb", ed, 50, None),
        (
            "palindromes-gd",
            "All palindromes in # Mb of ED text, a SNP every 32 bases",
            "palindromes {analysis-snps-#.eds}",
            10,
            Some(2.0),
        ),
        (
            "palindromes-fasta",
            "All palindromes in # Mb of FASTA, a code every 32 bases",
            "palindromes {analysis-codes-#.fa}",
            10,
            Some(2.0),
        ),
        ("palindromes-hairpins", "Hairpins of 20 bases in those # Mb", hairpins, 10, Some(2.0)),
        ("palindromes-factors", "A shortest factorization of those # Mb", factors, 10, Some(2.0)),
        ("repeats", "# Mb with 3% tandem repeats, k = 2, periods to 100", tandem, 10, Some(3.0)),
        ("repeats-satellite", "# Mb of period 5, 0.1% changed, k = 2", satellite, 10, Some(3.0)),
    ]
    .into_iter()
    .flat_map(|(name, about, command, size, seconds)| {
        let row = |name: String, size: usize| {
            let sized = |text: &str| text.replace('#', &size.to_string());
            Row::new(name, sized(about), format!("edstream {}", sized(command)))
        };
        let mut full = row(name.into(), size);
        full.goals.extend(seconds.map(Goal::Seconds));
        [full, row(format!("{name}-tenth"), size / 10)]
    })
    .collect()
}
