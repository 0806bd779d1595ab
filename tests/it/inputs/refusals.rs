//! Broken input: status 1, the file, the line, the cause and a cure, after only right rows.

use edstream::OnError;

use super::*;

/// The clean VCF with `record` as its third, on line 8.
fn with_third(record: &str) -> String {
    vcf(&[RECORDS[0], RECORDS[1], record, RECORDS[2], RECORDS[3]])
}

#[test]
fn a_faulty_record_stops_the_run_or_is_skipped_and_counted() {
    let faults: [(&str, &[&str]); 14] = [
        ("chr1\t21\t.\tT\tG\t.\t.\t.chr1\t22\t.\tT\tG\t.\t.\t.", &["15", "#CHROM", "newline"]),
        ("chr1\t21\t.\tT\tG\t.\t.\t.\tGT\t0|1", &["10", "#CHROM"]),
        ("chr1\t21\t.\tCC\tG\t.\t.\t.", &["CC", "TT", "build"]),
        ("chr1\t99\t.\tT\tG\t.\t.\t.", &["99", "41"]),
        ("chr1\t41\t.\tTT\tT\t.\t.\t.", &["41"]),
        ("chr1\t21\t.\tT\t<DEL>\t.\t.\tEND=99", &["99", "41"]),
        ("chr2\t1\t.\tT\tG\t.\t.\t.", &["chr2", "chr1, chrM", "--contig-alias"]),
        ("chr1\t3\t.\tT\tG\t.\t.\t.", &["bcftools sort"]),
        ("chr1\t21\t.\tT\tG", &["fields"]),
        ("chr1 21 . T G . . .", &["tab"]),
        ("chr1\tx21\t.\tT\tG\t.\t.\t.", &["POS", "x21"]),
        ("chr1\t21\t.\tT\tGXG\t.\t.\t.", &["'X'"]),
        ("chr1\t21\t.\tT\tG,\t.\t.\t.", &["ALT"]),
        ("chr1\t21\t.\t\tG\t.\t.\t.", &["REF"]),
    ];
    for (record, parts) in faults {
        let search = Search::on(FASTA, with_third(record));
        // A deletion's end is checked when the search gets there, after the next record.
        let settled = if record.contains("<DEL>") { 2 } else { 1 };
        assert_eq!(search.is_refused("input, line 8", parts).hits(), ROWS[..settled], "{record}");
        let search = search.with("--on-error skip", |options| options.on_error = OnError::Skip);
        let stderr = search.gives(&ROWS).stderr;
        assert!(stderr.contains("1 faulty record"), "{record}: {stderr}");
    }
}

#[test]
fn a_contig_that_comes_back_is_out_of_order() {
    let input = vcf(&[RECORDS[0], RECORDS[3], RECORDS[1]]);
    Search::on(FASTA, input).is_refused("input, line 8", &["chr1", "bcftools sort"]);
}

#[test]
fn a_bcf_record_is_named_by_its_number() {
    let input = bcf(&with_third("chr1\t21\t.\tCC\tG\t.\t.\t."));
    Search::on(FASTA, input).is_refused("input, record 3", &["CC", "TT"]);
}

#[test]
fn a_cut_off_file_is_never_taken_for_whole() {
    let text = vcf(&RECORDS);
    let (blocks, member) = (bgzip(text.as_bytes()), gzip(text.as_bytes()));
    let (frame, binary) = (zstd::encode_all(text.as_bytes(), 0).unwrap(), bcf(&text));
    let cut = |bytes: &[u8], by: usize| bytes[..bytes.len() - by].to_vec();
    for (input, cause) in [
        (cut(&blocks, 28), "end marker"),
        (cut(&blocks, 20), "cut off"),
        (cut(&blocks, 40), "cut off"),
        (cut(&member, 3), "cut off"),
        (cut(&member, 30), "cut off"),
        (cut(&frame, 3), "cut off"),
        (cut(&binary, 3), "cut off"),
        (cut(text.as_bytes(), 12), "cut off"),
    ] {
        let search = Search::on(FASTA, input);
        let outcome = search.by_binary().refused(&["input", cause]);
        assert!(ROWS.map(String::from).starts_with(&outcome.hits()));
        search.by_live_routes().iter().for_each(|live| live.fails(1, &[cause]));
        assert!(search.by_pushing(5).1.unwrap().contains(cause));
    }
    let reference = cut(&bgzip(FASTA.as_bytes()), 28);
    Search::on(reference, text).is_refused("ref.fa", &["end marker"]);
}

#[test]
fn a_line_cut_among_its_samples_has_too_few_fields() {
    let input =
        format!("{COLUMNS}\tFORMAT\tA\tB\n{}\tGT\t0|1\t1|1\n{}\tGT\t0|", RECORDS[0], RECORDS[1]);
    Search::on(FASTA, input).is_refused("input, line 3", &["fields"]);
}

#[test]
fn records_that_run_together_are_refused_but_spare_tabs_and_a_format_are_not() {
    let samples = format!("{COLUMNS}\tFORMAT\tA\n");
    let (sites, format) = (format!("{COLUMNS}\n"), format!("{COLUMNS}\tFORMAT\n"));
    for (header, tail) in [
        ("", ""),
        ("", "\t"),
        ("", "\tGT\t1\t0"),
        (&sites, "\t\t"),
        (&sites, "\tGT"),
        (&format, ""),
        (&format, "\tGT"),
        (&samples, "\tGT\t0|1"),
        (&samples, "\tGT\t0|1\t"),
    ] {
        // The second record is a SNP with enough behind it for the short cut.
        let snp = "chr1\t10\t.\tA\tC\t.\t.\t.";
        let [a, b, c, d] = RECORDS;
        let lines = [a, snp, b, c, d].map(|record| format!("{record}{tail}\n"));
        let whole = format!("{header}{}{}", lines.concat(), "\n".repeat(80));
        assert_eq!(
            Search::on(FASTA, &whole).by_pushing(usize::MAX),
            (ROWS.map(String::from).into(), None)
        );
        let glued = whole.replace(&lines[1], &format!("{snp}{tail}"));
        let line = 2 + header.lines().count();
        Search::on(FASTA, glued).is_refused(&format!("input, line {line}"), &["fields", "newline"]);
    }
}

#[test]
fn a_header_that_is_cut_off_is_no_vcf_without_records() {
    Search::on(FASTA, &META[..30]).is_refused("input, line 2", &["cut off"]);
    Search::on(FASTA, META).is_refused("input, line 4", &["cut off"]);
    for whole in [vcf(&[]).into(), bcf(&vcf(&[]))] {
        assert!(!Search::on(FASTA, whole).gives(&[ROWS[3]]).stderr.contains("empty"));
    }
}

#[test]
fn a_vcf_with_carriage_returns_alone_is_not_taken_for_its_header() {
    for text in [vcf(&RECORDS), vcf(&RECORDS).replace(META, ""), RECORDS.join("\n")] {
        Search::on(FASTA, text.replace('\n', "\r")).is_refused("input, line 1", &["tr '"]);
    }
}

/// As when the command before a pipe fails.
#[test]
fn an_empty_input_gets_a_warning() {
    assert!(
        Search::on(FASTA, "")
            .gives(&[ROWS[3]])
            .stderr
            .contains("edstream: warning: \"input\" is empty")
    );
}

#[test]
fn broken_ed_text() {
    for (text, line, cause) in [
        ("GATTACA\nAC{G,\nT", 2, "brace"),
        ("GATTACA\n{A,{C}}", 2, "do not nest"),
        ("GATTACA\n\nA}", 3, "'}'"),
        ("GATTACA\nA,C", 2, "','"),
        ("GATTACA\n{A,CX}", 2, "'X'"),
        ("GATTACA\n{A,CE}", 2, "'E'"),
    ] {
        Search::of(text).is_refused(&format!("input, line {line}"), &[cause]);
    }
}

#[test]
fn a_letter_outside_the_alphabet_of_a_fasta() {
    let fasta = FASTA.replace("CCCC", "CC\nXC");
    let parts = ["'X'", "--alphabet text"];
    Search::of(&fasta).is_refused("input, line 5", &parts);
    let search = Search::on(&fasta, vcf(&RECORDS));
    search.is_refused("ref.fa, line 5", &parts);
    // The record is not at fault, so skipping it is no cure.
    search
        .with("--on-error skip", |options| options.on_error = OnError::Skip)
        .is_refused("ref.fa, line 5", &parts);
}

#[test]
fn two_contigs_of_one_name_in_the_reference() {
    let fasta = format!("{FASTA}>chr1 again\nACGT\n");
    Search::on(fasta, vcf(&RECORDS)).is_refused("ref.fa, line 5", &["chr1"]);
}

#[test]
fn input_of_the_wrong_kind_says_what_was_found_and_what_to_type() {
    let variants = vcf(&RECORDS);
    let cases: [(Search, &[&str]); 10] = [
        (Search::of(&variants), &["input", "VCF", "-r"]),
        (Search::of(bgzip(&bcf(&variants))), &["input", "BCF", "-r"]),
        (Search::of(">x\nAC{G,T}\n"), &["input", "braces", "grep -v"]),
        (Search::of(bgzip(b"BAM\x01\0\0\0\0\0\0\0\0")), &["input", "BAM", "samtools fasta"]),
        (
            Search::of(format!("@long\n{}", "ACGT".repeat(2000))),
            &["input", "FASTQ", "seqkit fq2fa"],
        ),
        (Search::on(FASTA, "@read\nACGT\n+\nIIII\n"), &["input", "FASTQ"]),
        (Search::of(b"\xfd7zXZ\0\0\x04\xe6\xd6"), &["input", "xz -dc"]),
        (Search::on(&variants, FASTA), &["ref.fa", "VCF", "swapped"]),
        (Search::on(FASTA, FASTA), &["input", "FASTA", "-r"]),
        (Search::on(FASTA, "AC{G,T}"), &["input", "ED text", "-r"]),
    ];
    for (search, parts) in cases {
        search.by_binary().refused(parts);
        let error = search.by_pushing(1).1.unwrap();
        assert!(parts[1..].iter().all(|part| error.contains(part)), "{error}");
    }
}

#[test]
fn faulty_patterns() {
    let cases: [(&str, &[&str]); 5] = [
        (
            "name,fwd,rev\np,ACGTACGT,GGATCCAA\n",
            &["patterns, line 1", "(fwd)", "(rev)", "--sequence-column"],
        ),
        ("# none yet\n", &["patterns", "no pattern"]),
        ("ACGTA\nACJGT\n", &["patterns, line 2", "'J'", "--alphabet text"]),
        ("ACGTA\nAC\n", &["patterns, line 2", "k = 2", "-k 1"]),
        (&vcf(&RECORDS), &["patterns", "VCF", "swapped"]),
    ];
    for (text, parts) in cases {
        let folder = Folder::with(&[("patterns", text.as_bytes()), ("input", b"ACGT")]);
        folder.run_with(&["search", "-k2", "-f", "patterns", "input"]).refused(parts);
        folder.run_with(&["search", "-p", "patterns", "input"]).refused(&["-f patterns"]);
    }
}
