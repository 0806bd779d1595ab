//! Texts that cross the chunks, stripes and batches of a real build. The unit tests shrink those.

use std::{collections::BTreeSet, fmt::Write};

use edstream::{
    InputOptions, Kernel, Metric, Pattern, Query, Report, Row, RunOptions, Searcher, Strands,
};

use crate::support::{Folder, VCF_HEADER, random_bases};

const LENGTH: usize = 300_000;

/// A reference with a variant every 20 bases or so, in both forms, and the path that takes them all.
struct Text {
    folder: Folder,
    vcf: String,
    ed: String,
    path: String,
}

fn text(rng: &mut fastrand::Rng) -> Text {
    let reference = random_bases(rng, LENGTH);
    let (mut vcf, mut ed, mut path, mut done) =
        (VCF_HEADER.to_owned(), String::new(), String::new(), 0);
    while done + 60 < LENGTH {
        let at = done + rng.usize(..40);
        let (removed, added) = [(1, 1), (1, 1), (1, 1), (0, 3), (5, 0)][rng.usize(..5)];
        let (old, new) = (&reference[at + 1..][..removed], random_bases(rng, added));
        let (run, anchor) = (&reference[done..=at], &reference[at..=at]);
        writeln!(vcf, "c\t{}\t.\t{anchor}{old}\t{anchor}{new}\t.\t.\t.", at + 1).unwrap();
        write!(ed, "{run}{{{old},{new}}}").unwrap();
        write!(path, "{run}{new}").unwrap();
        done = at + 1 + removed;
    }
    let folder = Folder::new();
    folder.write("r.fa", format!(">c\n{reference}\n"));
    Text { folder, vcf, ed, path }
}

impl Text {
    /// None if the CPU lacks the kernel.
    fn rows(
        &self,
        query: &Query,
        as_vcf: bool,
        kernel: Kernel,
        threads: usize,
    ) -> Option<Vec<Row>> {
        let (mut input, mut run) = (InputOptions::default(), RunOptions::default());
        input.reference = as_vcf.then(|| self.folder.path().join("r.fa"));
        (run.kernel, run.threads) = (kernel, threads);
        let (mut searcher, mut rows) = (Searcher::new(query, &input, &run).ok()?, Vec::new());
        let bytes = if as_vcf { &self.vcf } else { &self.ed }.as_bytes();
        searcher.push(bytes, |row| rows.push(row)).unwrap();
        searcher.finish(|row| rows.push(row)).unwrap();
        Some(rows)
    }

    /// The rows of each kernel, on each form of the text.
    fn each_search(&self, query: &Query, check: impl Fn(bool, Vec<Row>)) {
        for as_vcf in [true, false] {
            for (kernel, threads) in [(Kernel::Portable, 2), (Kernel::Avx2, 1), (Kernel::Avx512, 3)]
            {
                self.rows(query, as_vcf, kernel, threads)
                    .into_iter()
                    .for_each(|rows| check(as_vcf, rows));
            }
        }
    }
}

/// So short a pattern ends so often that hits lie on many of the edges.
#[test]
fn frequent_hits_are_those_of_the_core_alone() {
    let text = text(&mut fastrand::Rng::with_seed(1));
    for (pattern, k, metric) in
        [("GATTACA", 2, Metric::Edit), ("GATTACAGG", 3, Metric::Hamming), ("GATT", 0, Metric::Edit)]
    {
        let mut query = Query::new([Pattern::new("p", pattern)]);
        (query.k, query.metric, query.report) = (k, metric, Report::Ends);
        let core = [false, true].map(|as_vcf| text.rows(&query, as_vcf, Kernel::Core, 1).unwrap());
        assert!(core.iter().all(|rows| rows.len() > 2000));
        text.each_search(&query, |as_vcf, rows| {
            assert!(rows == core[usize::from(as_vcf)], "{pattern}")
        });
    }
}

/// The patterns overlap, so every letter and allele of the text lies under a hit.
#[test]
fn a_panel_that_tiles_the_text_is_found_whole() {
    let mut rng = fastrand::Rng::with_seed(2);
    let text = text(&mut rng);
    for (m, k, metric) in [(32, 0, Metric::Edit), (32, 3, Metric::Edit), (30, 3, Metric::Hamming)] {
        let patterns = (0..text.path.len() - m).step_by(m - 1).map(|at| {
            let mut letters = text.path[at..at + m].to_owned();
            for _ in 0..k {
                let (removed, added) = [(1, 1), (0, 1), (1, 0)]
                    [if metric == Metric::Edit { rng.usize(..3) } else { 0 }];
                let at = rng.usize(..letters.len());
                letters.replace_range(at..at + removed, &random_bases(&mut rng, added));
            }
            Pattern::new(at.to_string(), letters)
        });
        let mut query = Query::new(patterns);
        (query.k, query.metric, query.strands) = (k, metric, Strands::Forward);
        text.each_search(&query, |_, rows| {
            let found: BTreeSet<_> = rows.iter().map(|row| row.pattern_index).collect();
            assert_eq!(found.len(), query.patterns.len(), "m = {m}, k = {k}, {metric:?}");
        });
    }
}

#[test]
fn a_pattern_of_100_000_letters_is_found_across_chunks() {
    let text = text(&mut fastrand::Rng::with_seed(3));
    let mut letters = text.path[90_000..190_000].to_owned();
    letters.insert(50_000, 'A');
    letters.remove(70_000);
    let mut query = Query::new([Pattern::new("p", letters)]);
    query.k = 3;
    text.each_search(&query, |_, rows| {
        assert_eq!(
            rows.iter().map(|row| (row.distance, row.matched.len())).min(),
            Some((2, 100_000))
        );
    });
}
