//! What may be a mistake gets one warning, in the usual form.

use super::*;

fn folder() -> Folder {
    let calls = vcf(&["chr1\t9\t.\tC\tT\t.\t.\tAF=0.01"]);
    Folder::with(&[
        ("ref.fa", FASTA.as_bytes()),
        ("calls.vcf", calls.as_bytes()),
        ("text.eds", b"AC{G,T}A"),
        ("empty", b"\n"),
        ("named_seq", b"seq_F,TODO\nb,GATTACAGATTACA\n"),
        ("no_seq", b"p1,no sequence\np2,GATTACAGATTACA\n"),
        ("titled", b"Gene,Primer sequence\nb,GATTACAGATTACA\n"),
        ("joined", b"CAT GATTACAGATTACA\n"),
    ])
}

#[test]
fn each_doubt_is_one_plain_line_that_quiet_twice_silences() {
    let folder = folder();
    for (arguments, words) in [
        ("search ref.fa -f named_seq", "line 1: took \"seq_F TODO\" for a title"),
        ("search ref.fa -f no_seq", "line 1: took \"p1 no sequence\" for a title"),
        ("search ref.fa -f joined", "line 1: took \"CAT GATTACAGATTACA\" for one sequence"),
        ("search -p ACGT -r ref.fa calls.vcf --min-af 0.1 --af-key FA", "\"FA\""),
        ("convert -r ref.fa calls.vcf --region chr1 --min-af 0.1 --af-key FA", "\"FA\""),
        ("search -p ACGT -r ref.fa calls.vcf --region chr1:42-50", "has 41 bases"),
        ("search -p ACGT ref.fa --region chr1:42-50", "has 41 bases"),
        ("search -p ACGT text.eds --region text:4-9", "has 3 segments"),
        ("compare empty text.eds", "\"empty\" has no sequence"),
        ("repeats empty", "\"empty\" has no sequence"),
    ] {
        let stderr = folder.run(&format!("{arguments} -q")).succeeded().stderr;
        assert!(stderr.starts_with("edstream: warning: "), "{arguments}: {stderr}");
        assert!(stderr.lines().count() == 1 && stderr.contains(words), "{arguments}: {stderr}");
        assert_eq!(folder.run(&format!("{arguments} -qq")).succeeded().stderr, "");
    }
}

#[test]
fn their_sound_neighbours_get_none() {
    let folder = folder();
    for arguments in [
        "search ref.fa -f titled",
        "search -p ACGT -r ref.fa calls.vcf --min-af 0.1",
        "search -p ACGT -r ref.fa calls.vcf --region chr1:41-50",
        "search -p ACGT ref.fa --region chr1:41-50",
        "search -p ACGT text.eds --region text:3-9",
        "compare text.eds text.eds",
    ] {
        assert_eq!(folder.run(&format!("{arguments} -q")).succeeded().stderr, "", "{arguments}");
    }
}

#[test]
fn convert_counts_the_alleles_it_filters() {
    let run = folder().run("convert -r ref.fa calls.vcf --region chr1 --min-af 0.1").succeeded();
    assert!(run.stderr.ends_with("0 variable segments, 1 filtered allele\n"), "{}", run.stderr);
}
