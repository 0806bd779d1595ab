//! Input at a limit is read; input past it is refused, however long it is.

use super::*;

/// Address space that is far too little for the default limit on a line, in KiB.
const LITTLE_MEMORY: &str = "ulimit -v 200000";

#[test]
fn a_line() {
    let long = format!("{};X={}", RECORDS[3], "x".repeat(200 - 3 - RECORDS[3].len()));
    let input = vcf(&[RECORDS[0], RECORDS[1], RECORDS[2], &long]);
    Search::on(FASTA, &input)
        .with("--max-line-bytes 200", |options| options.limits.line_bytes = 200)
        .gives(&ROWS);
    Search::on(FASTA, &input)
        .with("--max-line-bytes 199", |options| options.limits.line_bytes = 199)
        .is_refused("input, line 9", &["199", "--max-line-bytes"]);
}

#[test]
fn an_allele() {
    for long in ["chr1\t21\t.\tTTA\tT\t.\t.\t.", "chr1\t21\t.\tT\tG,TGG\t.\t.\t."] {
        let input = vcf(&[long]);
        Search::on(FASTA, &input)
            .with("--max-allele-letters 3", |options| options.limits.allele_letters = 3)
            .gives(&[ROWS[3]]);
        Search::on(FASTA, &input)
            .with("--max-allele-letters 2", |options| options.limits.allele_letters = 2)
            .is_refused("input, line 6", &["--max-allele-letters"]);
    }
}

#[test]
fn the_strings_of_a_segment() {
    let limited = |text| {
        Search::of(text)
            .with("--max-segment-strings 3", |options| options.limits.segment_strings = 3)
    };
    limited("GAT{A,C,T}ACA{A,C,T}").gives(&["text 0 3 1:2"]);
    limited("A\n{A,C,G,T}").is_refused("input, line 2", &["--max-segment-strings"]);
}

#[test]
fn samples() {
    let limited = |names: &str| {
        Search::on(FASTA, format!("{COLUMNS}\tFORMAT\t{names}\n"))
            .with("--max-samples 2", |options| options.limits.samples = 2)
    };
    limited("A\tB").gives(&[ROWS[3]]);
    limited("A\tB\tC").is_refused("input, line 1", &["--max-samples"]);
}

#[test]
fn patterns_from_all_sources_together() {
    let folder = Folder::with(&[("two", b"ACG\nCGT\n"), ("input", b"ACGT")]);
    folder.shell("$0 search --max-patterns 3 -f two -p AC input").succeeded();
    folder.shell("$0 search --max-patterns 3 -f two -f two input").refused(&["--max-patterns"]);
    folder
        .shell("$0 search --max-pattern-letters 2 -p ACG input")
        .refused(&["--max-pattern-letters"]);
}

#[test]
fn what_never_ends_is_refused_in_little_memory() {
    let folder = Folder::with(&[("ref.fa", FASTA.as_bytes()), ("head", vcf(&[]).as_bytes())]);
    let endless = "yes ACGTACGTACGTACGTACGTACGTACGTACGT | tr -d '\\n'";
    let record = "cat head; printf 'chr1\\t1\\t.\\tT\\t'";
    for (source, arguments, cause) in [
        (format!("{record}; {endless}"), "-p ACGT -r ref.fa", "line 6"),
        (
            format!("printf '##'; {endless}"),
            "-p ACGT -r ref.fa --max-line-bytes 1M",
            "--max-line-bytes",
        ),
        (format!("printf '>a '; {endless}"), "-p ACGT --max-line-bytes 1M", "--max-line-bytes"),
        (format!("printf '>'; {endless}"), "-p ACGT", "name is longer"),
        ("printf '{'; yes A,".into(), "-p ACGT", "--max-segment-strings"),
        (endless.into(), "-f /dev/stdin ref.fa", "line 1"),
        ("yes ACGT".into(), "-f /dev/stdin ref.fa --max-patterns 50k", "--max-patterns"),
        ("yes ACGT".into(), "-f /dev/stdin ref.fa --max-patterns 1G", "not enough memory"),
        ("echo '>a'; yes ACGT".into(), "-f /dev/stdin ref.fa", "--max-pattern-letters"),
        ("cat /dev/zero".into(), "-p ACGT", "stdin"),
    ] {
        let line = format!("({source}) | ({LITTLE_MEMORY}; $0 search -t1 {arguments})");
        folder.shell(&line).refused(&[cause]);
    }
}

#[test]
fn a_gzip_bomb_is_refused_in_little_memory() {
    let start = gzip(format!("{COLUMNS}\nchr1\t1\t.\tT\t").as_bytes());
    // 16 GiB of one line.
    let bomb = [start, gzip(&vec![b'A'; 8 << 20]).repeat(2048)].concat();
    let folder = Folder::with(&[("ref.fa", FASTA.as_bytes()), ("bomb", &bomb)]);
    for threads in [1, 2] {
        let line = format!("{LITTLE_MEMORY}; $0 search -t{threads} -p ACGT -r ref.fa bomb");
        folder.shell(&line).refused(&["bomb, line 2"]);
    }
}
