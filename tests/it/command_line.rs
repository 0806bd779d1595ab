//! Exit statuses, messages and flags.

use std::{fs, process::Stdio};

use crate::support::{Folder, ROOT, Run, command, edstream, vcf};

const SEARCH: &str = "search -r ref.fa -p GATTACA";

fn with_calls(records: &[&str]) -> Folder {
    let folder = Folder::new();
    folder.write("ref.fa", ">c\nTTGATTCCATTTTTTTTTTTGATTACATT\n").write("calls.vcf", vcf(records));
    folder
}

#[test]
fn no_hit_is_a_success_with_a_header_and_a_summary() {
    let run = edstream("search -p GATTACA", ">c\nCCCCCCCCCC\n");
    assert!(run.rows().is_empty());
    assert_eq!(run.stderr, "edstream: 10 bases, 0 records, 0 hits, 0 skipped alleles\n");
}

#[test]
fn bad_usage_is_status_2() {
    for flags in
        ["--no-such-flag", "-k x", "-t 0", "--format xml", "--min-af 2", "--contig-alias c", "- -"]
    {
        let run = edstream(&format!("search -p GATTACA {flags}"), "");
        run.fails(2, &["error"]);
        assert_eq!(run.stdout, "");
    }
}

#[test]
fn a_bad_query_is_status_1_with_its_cure() {
    edstream("search", "ACGT").fails(1, &["no pattern", "-p"]);
    edstream("search -p ACGT -k 4", "ACGT").fails(1, &["k = 4", "-k 3"]);
    edstream("search GATTACA examples/reference.fa", "").fails(1, &["GATTACA", "put -p before it"]);
}

#[test]
fn a_wrong_path_stops_the_run_before_any_output() {
    let run = edstream("search -p ACGT examples/reference.fa missing.fa", "");
    run.fails(1, &["missing.fa"]);
    assert_eq!(run.stdout, "");
    edstream("search -p ACGT examples", "").fails(1, &["examples", "folder"]);
}

#[test]
fn a_bad_record_is_status_1_with_its_file_line_and_cure() {
    let run = |records| with_calls(records).run(&format!("{SEARCH} calls.vcf"));
    run(&["c 7 G A"]).fails(1, &["calls.vcf, line 3", "REF", "build"]);
    run(&["c 7 C A", "c 2 T A"]).fails(1, &["calls.vcf, line 4", "bcftools sort"]);
    run(&["other 7 C A"]).fails(1, &["calls.vcf, line 3", "other", "--contig-alias"]);
    edstream("search -p GATTACA", "ACGT\nAC{A,C").fails(1, &["stdin, line 2", "brace"]);
}

#[test]
fn what_is_skipped_gets_one_warning_each_even_when_quiet() {
    let folder = with_calls(&["c 1 T <DUP>", "c 2 T <INV>", "c 3 A C", "c 7 C A"]);
    let run = |flags| folder.run(&format!("{SEARCH} --on-error skip calls.vcf {flags}"));
    let quiet = run("-q");
    assert_eq!(quiet.columns("start alleles"), ["2 7:C>A", "20 ."]);
    let warnings: Vec<&str> = quiet.stderr.lines().collect();
    assert!(
        matches!(warnings[..], [a, b] if a.contains("2 symbolic alleles") && b.contains("1 faulty record")),
        "{warnings:?}"
    );
    assert!(run("").stderr.ends_with("2 hits, 2 skipped alleles\n"));
    assert_eq!(run("-qq").stderr, "");
}

#[test]
fn tracing_goes_to_stderr_on_request() {
    let plain = edstream("search -q -p ACGT", "ACGT");
    let mut by_variable = command(ROOT, "search -q -p ACGT");
    by_variable.env("RUST_LOG", "edstream=debug");
    for traced in [edstream("search -v -p ACGT", "ACGT"), Run::of(by_variable, b"ACGT")] {
        assert!(traced.stderr.contains("DEBUG"), "{}", traced.stderr);
        assert_eq!(traced.ok(), plain.ok());
    }
    assert_eq!(plain.stderr, "");
}

#[test]
fn the_kernel_can_come_from_the_environment() {
    let mut search = command(ROOT, "search -v -p ACGT");
    search.env("EDSTREAM_KERNEL", "portable");
    assert!(Run::of(search, b"ACGT").stderr.contains("Portable"));
}

#[test]
fn ed_text_is_named_by_its_file_where_there_are_several() {
    let folder = Folder::new();
    fs::create_dir(folder.path().join("more")).unwrap();
    for name in ["a.eds", "more/a.eds", "more/b.eds"] {
        folder.write(name, "GATT{A,C}CA");
    }
    let contigs = |inputs| folder.run(&format!("search -p GATTACA {inputs}")).columns("contig");
    assert_eq!(contigs("a.eds"), ["text"]);
    assert_eq!(contigs("a.eds more/b.eds"), ["a.eds", "b.eds"]);
    assert_eq!(contigs("a.eds more/a.eds"), ["a.eds", "more/a.eds"]);
}

#[test]
fn a_limit_can_be_moved() {
    let search = |most| {
        edstream(&format!("search -p GATTACA --max-segment-strings {most}"), "GATT{A,C,G}CA")
    };
    search("2").fails(1, &["--max-segment-strings"]);
    assert_eq!(search("1k").rows().len(), 1);
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_a_failure() {
    let mut search = command(ROOT, "search -p ACGT examples/reference.fa");
    let full = fs::OpenOptions::new().write(true).open("/dev/full").unwrap();
    let output = search.stdout(full).stderr(Stdio::piped()).output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&output.stderr).contains("stdout: No space"));
}

#[test]
fn help_completions_and_manual_pages_know_the_flags() {
    assert!(edstream("search --help", "").ok().contains("Examples:"));
    for shell in ["bash", "zsh", "fish"] {
        assert!(edstream(&format!("completions {shell}"), "").ok().contains("contig-alias"));
    }
    assert!(edstream("man", "").ok().contains(".TH edstream 1"));
    let folder = Folder::new();
    folder.run("man --out-dir man1").ok();
    let page = fs::read_to_string(folder.path().join("man1/edstream-search.1")).unwrap();
    assert!(page.contains(r"contig\-alias"));
    assert_eq!(edstream("man search", "").ok(), page);
}
