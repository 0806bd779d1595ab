//! `--pass-only`, `--min-af`, and what JSON says of an allele.

use serde_json::{Value, json};

use super::*;

const HEADER_LINES: &str = "##INFO=<ID=AF,Number=A,Type=Float,Description=\"\">\n\
    ##INFO=<ID=AC,Number=A,Type=Integer,Description=\"\">\n\
    ##INFO=<ID=AN,Number=1,Type=Integer,Description=\"\">\n\
    ##INFO=<ID=EUR_AF,Number=A,Type=Float,Description=\"\">\n\
    ##FILTER=<ID=q10,Description=\"\">\n#CHROM";

/// As VCF and as BCF.
fn searches() -> [Search; 2] {
    let text = vcf(&[
        "chr1\t9\trs1\tC\tG,T\t.\tPASS\tEUR_AF=0,0.9;AF=0.8,0.1;AC=1,9;AN=10",
        "chr1\t19\t.\tAT\tA\t.\tq10\tAC=1;AN=4",
        "chr1\t32\trs3\tA\tAT,C\t.\t.\tAF=0.5,0.01;EUR_AF=0.05,0.9",
        RECORDS[3],
    ]);
    let text = text.replace("#CHROM", HEADER_LINES);
    [Search::on(FASTA, bcf(&text)), Search::on(FASTA, text)]
}

#[test]
fn filter_counts_only_with_pass_only() {
    for search in searches() {
        search.gives(&ROWS);
        let search = search.with("--pass-only", |options| options.pass_only = true);
        search.gives(&[ROWS[0], ROWS[2], ROWS[3], ROWS[4]]);
    }
}

#[test]
fn min_af_judges_each_alt_by_af_or_else_by_counts() {
    for (flags, least, kept) in [
        ("--min-af 0.1", 0.1, &ROWS[..]),
        ("--min-af 0.25", 0.25, &ROWS[1..]),
        ("--min-af 0.3", 0.3, &ROWS[2..]),
    ] {
        for search in searches() {
            search.with(flags, |options| options.min_frequency = Some(least)).gives(kept);
        }
    }
}

#[test]
fn an_alt_that_af_passes_over_has_its_own_count() {
    let input = vcf(&["chr1\t9\t.\tC\tA,G,*,T\t.\t.\tAF=.,0.9;AC=9,9,9,2;AN=10"]);
    for (flags, least, kept) in
        [("--min-af 0.2", 0.2, &[ROWS[0], ROWS[3]][..]), ("--min-af 0.3", 0.3, &[ROWS[3]])]
    {
        Search::on(FASTA, &input)
            .with(flags, |options| options.min_frequency = Some(least))
            .gives(kept);
    }
}

#[test]
fn a_lone_frequency_or_count_is_the_first_alt_s() {
    for info in ["AF=0.001", "AC=1;AN=1000"] {
        for (alts, kept) in [("G,T", &[ROWS[0], ROWS[3]][..]), ("T,G", &[ROWS[3]])] {
            Search::on(FASTA, vcf(&[&format!("chr1\t9\t.\tC\t{alts}\t.\t.\t{info}")]))
                .with("--min-af 0.1", |options| options.min_frequency = Some(0.1))
                .gives(kept);
        }
    }
}

#[test]
fn another_key_can_hold_the_frequencies() {
    for search in searches() {
        let search = search.with("--min-af 0.2 --af-key EUR_AF", |options| {
            options.min_frequency = Some(0.2);
            options.frequency_key = Some("EUR_AF".into());
        });
        search.gives(&[ROWS[0], ROWS[1], ROWS[3], ROWS[4]]);
    }
}

#[test]
fn json_gives_ids_and_frequencies() {
    for search in searches() {
        let outcome = search.with("--format jsonl", |_| ()).by_binary().succeeded();
        let rows: Vec<Value> =
            outcome.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
        let column = |name: &str| Value::from_iter(rows.iter().map(|row| row[name].clone()));
        assert_eq!(column("allele_ids"), json!([["rs1"], null, ["rs3"], null, null]));
        assert_eq!(column("allele_frequencies"), json!([[0.1], [0.25], [0.5], null, null]));
    }
}

#[test]
fn a_region_finds_a_fasta_s_contig_by_its_other_name() {
    let folder = Folder::with(&[("input", FASTA.replace("GATCACA", PATTERN).as_bytes())]);
    for (region, contig) in [("1", "chr1"), ("1:1-20", "chr1"), ("MT", "chrM")] {
        let run = folder.run(&format!("search -p {PATTERN} input --region {region}"));
        assert_eq!(run.columns("contig"), [contig]);
    }
}

#[test]
fn comments_may_stand_before_a_fasta() {
    let fasta = format!("# made by hand\n\n## twice\n{FASTA}");
    Search::of(&fasta).gives(&[ROWS[3]]);
    Search::on(&fasta, vcf(&RECORDS)).gives(&ROWS);
}
