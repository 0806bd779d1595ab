//! Names stay text: they break no row, no JSON line and no terminal.

use super::*;

const PATTERN_NAME: &str = "a\tb\nc\"d\\\x1b[31m\u{9b}e";
const CONTIG: &str = "c\"\\\x1b]0;x\x07\u{85}";
const ID: &str = "rs\"\x1b[2J";

fn folder() -> Folder {
    let table = format!("name,sequence\n\"{}\",GATTACA\n", PATTERN_NAME.replace('"', "\"\""));
    let record = format!("{CONTIG}\t4\t{ID}\tC\tT\t.\t.\t.");
    Folder::with(&[
        ("patterns", table.as_bytes()),
        ("ref.fa", format!(">{CONTIG}\nGATCACA\n").as_bytes()),
        ("input", vcf(&[&record]).as_bytes()),
        ("bad\n\x1b[1m", vcf(&[&format!("x{record}")]).as_bytes()),
        ("text\t\n\x1b[1m", b"GATTACA"),
    ])
}

#[track_caller]
fn assert_harmless(text: &str) {
    assert!(!text.contains(|mark: char| mark.is_control() && !"\t\n".contains(mark)), "{text:?}");
}

#[test]
fn in_rows() {
    let folder = folder();
    let search = |format: &str| {
        let arguments = ["search", "-f", "patterns", "-r", "ref.fa", "input", "--format", format];
        let outcome = folder.run_with(&arguments).succeeded();
        assert_harmless(&outcome.stdout);
        assert_harmless(&outcome.stderr);
        outcome
    };
    assert_eq!(search("tsv").table().iter().map(Vec::len).collect::<Vec<_>>(), [11]);
    assert_eq!(search("bed").stdout.split(['\t', '\n']).count(), 6 + 1);
    assert!(search("pretty").stdout.contains(r"a\tb\nc"));
    let row: serde_json::Value = serde_json::from_str(&search("jsonl").stdout).unwrap();
    assert_eq!(
        [&row["pattern"], &row["contig"], &row["allele_ids"][0]],
        [PATTERN_NAME, CONTIG, ID]
    );
}

#[test]
fn in_the_names_of_samples() {
    let header = format!("{COLUMNS}\tFORMAT\ts\"\x1b[1m\n");
    let folder = folder();
    folder.write("cohort", format!("{header}{CONTIG}\t4\t.\tC\tT\t.\t.\t.\tGT\t0|1\n"));
    for format in ["tsv", "jsonl", "pretty"] {
        let line = format!("search -p GATTACA -r ref.fa cohort --list-carriers --format {format}");
        let run = folder.run(&line);
        assert!(run.ok().contains("[1m"), "{}", run.stdout);
        assert_harmless(&run.stdout);
    }
}

#[test]
fn in_the_names_of_files() {
    let name = "text\t\n\x1b[1m";
    let outcome = folder().run_with(&["search", "-v", "-p", PATTERN, name, "ref.fa"]).succeeded();
    assert_eq!(outcome.table().iter().map(Vec::len).collect::<Vec<_>>(), [11]);
    assert_harmless(&(outcome.stdout + &outcome.stderr));
}

#[test]
fn in_messages() {
    let folder = folder();
    for arguments in [
        &["-p", PATTERN, "-r", "ref.fa", "bad\n\x1b[1m"][..],
        &["-f", "patterns", "-k", "7", "ref.fa"],
        &["-p", "A\x1b[1m", "ref.fa"],
    ] {
        let stderr = folder.run_with(&[&["search"], arguments].concat()).stderr;
        assert!(
            stderr.lines().all(|line| line.contains("error") || line.contains("warning")),
            "{stderr}"
        );
        assert!(stderr.contains(r"\u{1b}"), "{stderr}");
        assert_harmless(&stderr);
    }
}
