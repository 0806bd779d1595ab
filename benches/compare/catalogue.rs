//! The rows of the benchmark. To add one, name its commands here and its files in `workloads`.

use crate::{
    row::{Goal, Row},
    workloads::shapes,
};

const HUMAN: &str = "-r {human.fa} {human.vcf}";
const COHORT: &str = "-r {cohort.fa} {cohort.vcf.gz}";
const MEMORY: Goal = Goal::Mebibytes(64.0);

pub fn rows() -> Vec<Row> {
    [ed_text, one_pattern, panels, scale, hard_cases, awkward_shapes, carriers_and_circles]
        .iter()
        .flat_map(|area| area())
        .chain(crate::analysis::rows())
        .chain(crate::motifs::rows())
        .collect()
}

fn search(options: &str, input: &str) -> String {
    format!("edstream search -t1 {options} {input}")
}

/// The flag for one pattern of `length` letters from the human-like reference.
fn pattern(length: usize) -> String {
    format!("-p {{<pattern-{length}.txt}}")
}

/// `row` as the CPU runs it by default, and with AVX2, which must still beat its peers.
fn with_avx2(row: Row) -> [Row; 2] {
    let command = format!("{} --kernel avx2", row.command);
    let mut avx2 = Row::new(format!("{}-avx2", row.name), format!("{}, AVX2", row.about), command);
    for baseline in row.baselines.iter().filter(|baseline| baseline.is_peer()) {
        avx2 = avx2.against(baseline.label, &baseline.command, 1.0);
    }
    [row, avx2]
}

fn ed_text() -> Vec<Row> {
    let row =
        |name: &str, about: &str, text: &str, m: usize, bndm: Option<f64>, sopang: Option<f64>| {
            let text = format!("{{{text}}}");
            let ours = search(&format!("{} --strand forward --report segments", pattern(m)), &text);
            let mut row =
                Row::new(format!("{name}-{m}"), format!("{about} ED text, exact, m = {m}"), ours);
            // BNDM-EDS holds a pattern in 32 bits.
            if m <= 32 {
                row = row.against(
                    "BNDM-EDS",
                    format!("eds_search {text} 1 {m} bndm {{<pattern-{m}.txt}}"),
                    bndm,
                );
            }
            row.against("SOPanG", format!("sopang {text} {{pattern-{m}.txt}}"), sopang)
        };
    let mut rows = Vec::new();
    rows.extend(with_avx2(row("eds", "Human-like", "human.eds", 16, Some(0.2), Some(0.04))));
    rows.extend([8, 32, 64].map(|m| row("eds", "Human-like", "human.eds", m, None, None)));
    rows.extend(with_avx2(row("dense", "Dense", "dense.eds", 16, Some(0.33), None)));
    rows.extend([8, 32, 64].map(|m| row("dense", "Dense", "dense.eds", m, None, None)));
    rows
}

fn one_pattern() -> Vec<Row> {
    let edit = |m: usize, k: usize, target: Option<f64>| {
        let query = format!("{} -k {k}", pattern(m));
        Row::new(
            format!("edit-{m}"),
            format!("FASTA + VCF, m = {m}, k = {k} edits"),
            search(&query, HUMAN),
        )
        .against("sassy", format!("sassy search -j1 {query} {{human.fa}}"), target)
    };
    let hamming = |m: usize, k: usize| {
        let ours = search(&format!("{} -k {k} --metric hamming", pattern(m)), HUMAN);
        Row::new(format!("hamming-{m}"), format!("FASTA + VCF, m = {m}, k = {k} mismatches"), ours)
            .against(
                "sassy (edits)",
                format!("sassy search -j1 {} -k {k} {{human.fa}}", pattern(m)),
                None,
            )
    };
    let real = "-p {<1kgp-pattern.txt} -k 3";
    let main = edit(23, 3, Some(0.6)).goal(MEMORY);
    let two_threads = on_two_threads(&main, None);
    let mut rows = Vec::from(with_avx2(main));
    rows.extend([two_threads, edit(8, 1, None), edit(32, 3, None), edit(64, 3, None)]);
    rows.push(
        Row::new("exact-23", "FASTA + VCF, m = 23, exact", search(&pattern(23), HUMAN)).against(
            "seqkit",
            format!("seqkit locate -j1 {} {{human.fa}}", pattern(23)),
            None,
        ),
    );
    rows.extend(with_avx2(hamming(23, 3)));
    rows.extend([hamming(8, 1), hamming(32, 3), hamming(64, 3)]);
    rows.extend(with_avx2(
        Row::new(
            "1kgp",
            "1000 Genomes tiled to 100 Mb, m = 23, k = 3 edits",
            search(real, "-r {1kgp.fa} {1kgp.vcf}"),
        )
        .against("sassy", format!("sassy search -j1 {real} {{1kgp.fa}}"), None),
    ));
    rows
}

fn on_two_threads(row: &Row, target: Option<f64>) -> Row {
    Row::new(
        format!("{}-t2", row.name),
        format!("{}, 2 threads", row.about),
        row.command.replace("-t1", "-t2"),
    )
    .against("1 thread", &row.command, target)
}

fn panels() -> Vec<Row> {
    let hundred = Row::new(
        "panel-100",
        "100 23-mers, k = 3 edits",
        search("-f {panel-100x23.fa} -k 3", HUMAN),
    )
    .against(
        "sassy --v2",
        "sassy search -j1 --v2 --pattern-fasta {panel-100x23.fa} -k 3 {human.fa}",
        0.8,
    );
    let large =
        |name: &str, about: &str, errors: &str| {
            Row::new(name, about, search(&format!("-f {{panel-10000x32.fa}} {errors}"), HUMAN))
                .against("1 pattern", search(&format!("{} {errors}", pattern(32)), HUMAN), 10.0)
        };
    let two_threads = on_two_threads(&hundred, Some(0.62));
    let mut rows = Vec::from(with_avx2(hundred));
    rows.extend([
        two_threads,
        large("panel-10000", "10,000 32-mers, 1 mismatch", "-k 1 --metric hamming"),
        large("panel-10000-exact", "10,000 32-mers, exact", "-k 0"),
    ]);
    rows
}

fn scale() -> Vec<Row> {
    let query = format!("{} -k 3", pattern(23));
    let cohort = Row::new("cohort", "BGZF, 50,000 records × 2,504 samples", search(&query, COHORT))
        .against("bgzip -dc", "bgzip -dc {cohort.vcf.gz}", 1.5);
    let two_threads = on_two_threads(&cohort, None);
    let core = |m: usize| {
        search(&format!("-f {{pattern-{m}.txt}} -k 10 --kernel core"), "-r {small.fa} {small.vcf}")
    };
    vec![
        Row::new("long", "m = 10,000, k = 10 edits", search("-f {pattern-10000.txt} -k 10", HUMAN))
            .against("m = 100", search("-f {pattern-100.txt} -k 10", HUMAN), 3.0),
        Row::new("core-100", "10 Mb, the core alone, m = 100, k = 10", core(100)),
        Row::new("core-10000", "The same, m = 10,000", core(10_000)).against(
            "m = 100",
            core(100),
            None,
        ),
        cohort,
        two_threads,
        Row::new(
            "gigabase",
            "1 Gb, m = 23, k = 3 edits",
            search(&query, "-r {gigabase.fa} {gigabase.vcf}"),
        )
        .against("100 Mb", search(&query, HUMAN), 11.0)
        .goal(MEMORY),
    ]
}

/// Inputs that defeat a filter, held against the exact core alone.
fn hard_cases() -> Vec<Row> {
    let row = |name: &str, about: &str, query: &str, genome: &str| {
        let ours = search(query, &format!("-r {{{genome}.fa}} {{{genome}.vcf}}"));
        Row::new(format!("hard-{name}"), about, &ours).against(
            "core",
            format!("{ours} --kernel core"),
            1.5,
        )
    };
    vec![
        row(
            "crowded",
            "10 Mb, a site every 4 bases, m = 23, k = 3",
            &format!("{} -k 3", pattern(23)),
            "crowded",
        ),
        row("high-k", "10 Mb, m = 24, k = 8", &format!("{} -k 8", pattern(24)), "small"),
        row(
            "periodic",
            "10 Mb of period 3, a pattern 4 edits off it, k = 3",
            "-p CAGCAGCAGCAGCAGCAGCAGCAGTTTT -k 3",
            "periodic",
        ),
        row(
            "periodic-hits",
            "1 Mb of period 3, a pattern of it, k = 3",
            "-p CAGCAGCAGCAGCAGCAGCAGCAG -k 3",
            "short-periodic",
        ),
        row(
            "alu",
            "100 Mb with 100,000 copies of a repeat, m = 32, k = 3",
            "-p {<alu-pattern.txt} -k 3",
            "alu",
        ),
        Row::new(
            "every-base",
            "An exact hit at each of 5 M bases",
            search("-p AAAAAAAAAAAAAAAA", "{poly-a.fa}"),
        )
        .goal(Goal::RowsPerSecond(1e6)),
    ]
}

/// Each input at two sizes. A tenfold input may take twelve times as long, for its cache misses.
fn awkward_shapes() -> Vec<Row> {
    let rows = |name: &str, about: &str, size: usize, arguments: &str| {
        let row = |size: usize| {
            let command = search("", &arguments.replace('#', &size.to_string()));
            Row::new(format!("linear-{name}-{size}"), format!("{size} {about}"), command)
        };
        let small = row(size);
        let large = row(10 * size).against("a tenth", &small.command, 12.0);
        [small, large]
    };
    let variants = |shape: &str, fasta: &str| {
        format!(
            "-p {} -k 2 -r {{shape-{shape}-#.{fasta}}} {{shape-{shape}-#.vcf}}",
            shapes::PATTERN
        )
    };
    let all = [
        rows("stacked", "insertions at one position", 10_000, &variants("stacked", "fa")),
        rows("nested", "nested deletions", 10_000, &variants("nested", "fa")),
        rows("contigs", "small contigs in random order", 100_000, &variants("contigs", "fa")),
        rows(
            "contigs-gz",
            "such contigs, the FASTA in gzip",
            100_000,
            &variants("contigs", "fa.gz"),
        ),
        rows(
            "strings",
            "strings in one segment, each with a hit",
            100_000,
            "-p GATTACAGGCN -k 1 --strand forward {shape-strings-#.eds}",
        ),
        rows(
            "run",
            "bases that each end a hit",
            100_000,
            "-p AAAAAAAA -k 1 --report ends {shape-run-#.fa}",
        ),
    ];
    all.into_iter().flatten().collect()
}

fn carriers_and_circles() -> Vec<Row> {
    let guides = search("-f {cohort-guides.fa} -k 3", COHORT);
    let linear = search("-f {pattern-1000.txt} -k 5", HUMAN);
    vec![
        Row::new(
            "haplotypes",
            "Carriers of 100 guides in the cohort, k = 3",
            format!("{guides} --haplotypes"),
        )
        .against("all paths", guides, 1.5),
        Row::new("circular", "Circular, m = 1,000, k = 5", format!("{linear} --circular"))
            .against("linear", linear, 5.0),
    ]
}
