//! `edstream motifs`

use std::io::Write;

use flate2::{Compression, write::GzEncoder};

use crate::support::{Folder, Run, edstream, vcf};

/// Example 1 of "Resilient Pattern Mining".
fn example(options: &str) -> Run {
    edstream(&format!("motifs - --alphabet text --min-count 2 {options}"), ">S\naaabaaaabbaaa\n")
}

fn motifs(options: &str, fasta: &str) -> Vec<String> {
    edstream(&format!("motifs - {options}"), fasta).columns("sequence count")
}

#[test]
fn the_papers_example_in_each_report() {
    let all = example("-k 1 --report all");
    assert_eq!(all.columns("sequence count"), ["a 10", "aa 7", "aaa 4", "b 3"]);
    assert_eq!(all.stderr, "edstream: 13 letters, 4 motifs\n");
    assert_eq!(example("-k 1").ok(), "#sequence\tcount\naaa\t4\nb\t3\n");
    let lengths = example("-k 1 --report lengths").columns("length");
    assert_eq!(lengths.concat(), "3211332111321");
}

#[test]
fn with_no_substitutions_the_motifs_are_the_frequent_strings() {
    assert_eq!(example("-k 0").columns("sequence count"), ["aaab 2", "baaa 2"]);
    assert_eq!(motifs("--min-count 1", ">a\nACGNCGT\n>b\nCG\n"), ["ACG 1", "CGT 1"]);
}

#[test]
fn records_count_together_but_no_motif_spans_two_or_an_n() {
    assert_eq!(motifs("--min-count 2 -k 1", ">a\nAC\n>b\nAC\n>c\nAC\n>d\nAC\n"), ["AC 4"]);
    let gaps = ">a\nACNNACNNACNNACNN\n";
    assert_eq!(motifs("--min-count 2 -k 1", gaps), ["AC 4"]);
    assert_eq!(motifs("--min-count 3 -k 1 --alphabet text", gaps), ["ACNN 4"]);
}

#[test]
fn dna_folds_case_and_u_and_keeps_other_codes_apart() {
    let fasta = ">a\nacuR\n>b\nACTr\n>c\nACTA\n";
    assert_eq!(motifs("--min-count 2", fasta), ["ACTR 2"]);
    assert_eq!(motifs("--min-count 3", fasta), ["ACT 3"]);
}

#[test]
fn lengths_has_a_row_for_each_letter_of_each_record() {
    let run = edstream("motifs - --min-count 2 --report lengths", ">a x\nACN\n>empty\n>b\nGAC");
    let rows = ["a 0 2", "a 1 1", "a 2 0", "b 0 0", "b 1 2", "b 2 1"];
    assert_eq!(run.columns("contig position length"), rows);
}

#[test]
fn json_lines_name_the_columns() {
    let first_line = |options| example(options).ok().lines().next().unwrap().to_owned();
    let motif = r#"{"type":"motif","sequence":"aaa","count":4}"#;
    assert_eq!(first_line("-k 1 --format jsonl"), motif);
    let length = r#"{"type":"length","contig":"S","position":0,"length":3}"#;
    assert_eq!(first_line("-k 1 --format jsonl --report lengths"), length);
}

#[test]
fn a_compressed_file_with_crlf_gives_the_same_motifs() {
    let mut gzip = GzEncoder::new(Vec::new(), Compression::fast());
    gzip.write_all(b">S\r\nAAACAA\r\nAACCAAA\r\n").unwrap();
    let folder = Folder::new();
    let run =
        folder.write("s.fa.gz", gzip.finish().unwrap()).run("motifs s.fa.gz --min-count 2 -k 1");
    assert_eq!(run.columns("sequence count"), ["AAA 4", "C 3"]);
}

#[test]
fn no_motifs_leave_a_header_alone() {
    let most = usize::MAX;
    for (options, fasta) in [
        ("--min-count 2".to_owned(), ""),
        ("--min-count 1".to_owned(), ">a\nNNNN\n>b\n"),
        (format!("--min-count {most} -k {most}"), ">a\nAAAA\n"),
        ("--min-count 1 -k 4".to_owned(), ">a\nAAAA\n"),
    ] {
        assert_eq!(edstream(&format!("motifs - {options}"), fasta).ok(), "#sequence\tcount\n");
    }
}

#[test]
fn bad_usage_is_status_2() {
    edstream("motifs - -k 1", "").fails(2, &["--min-count"]);
    edstream("motifs - --min-count 0", "").fails(2, &["--min-count of 1 or more"]);
    example("--format bed").fails(2, &["BED"]);
}

#[test]
fn bad_input_is_named_and_gives_no_rows() {
    let folder = Folder::new();
    folder.write("protein.fa", ">a\nAAAA\nAAQA\n").write("calls.vcf", vcf(&["c 1 A C"]));
    let run = folder.run("motifs protein.fa --min-count 1");
    run.fails(1, &["protein.fa, line 3", "'Q'", "--alphabet text"]);
    assert_eq!(run.stdout, "");
    folder.run("motifs calls.vcf --min-count 1").fails(1, &["calls.vcf", "FASTA"]);
    folder.run("motifs missing.fa --min-count 1").fails(1, &["missing.fa"]);
    edstream("motifs - --min-count 1", "AC{G,T}").fails(1, &["line 1", "FASTA"]);
}
