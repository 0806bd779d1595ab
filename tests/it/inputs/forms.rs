//! Untidy input that must give the rows of the clean file.

use std::os::unix::fs::PermissionsExt;

use super::*;

const ED_TEXT: &str = "TTGAT{C,T}ACA\nTTGA{,TT}ACA\n";
const ED_ROWS: [&str; 2] = ["text 0 3 1:1", "text 2 5 3:1"];

/// `text` as any file may come.
fn file_forms(text: &str) -> Vec<Vec<u8>> {
    let bytes = text.as_bytes();
    let (front, back) = bytes.split_at(bytes.len() / 2);
    let windows = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    vec![
        bytes.into(),
        gzip(bytes),
        bgzip(bytes),
        [gzip(front), gzip(back)].concat(),
        [bgzip(front), bgzip(back)].concat(),
        zstd::encode_all(bytes, 0).unwrap(),
        gzip(windows.as_bytes()),
        windows.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        windows.trim_end().into(),
        windows.into(),
        format!("\n{}", text.replace('\n', "\n\n \t\r\n")).into(),
        text.trim_end().into(),
    ]
}

/// The clean VCF with each record rewritten.
fn rewritten(change: impl Fn(&str) -> String) -> String {
    vcf(&RECORDS.map(change).each_ref().map(String::as_str))
}

#[test]
fn a_vcf_in_any_form() {
    for form in file_forms(&vcf(&RECORDS)) {
        Search::on(FASTA, form).gives(&ROWS);
    }
}

#[test]
fn bcf_with_or_without_compression() {
    let bcf = bcf(&vcf(&RECORDS));
    for form in [bgzip(&bcf), gzip(&bcf), bcf] {
        Search::on(FASTA, form).gives(&ROWS);
    }
}

#[test]
fn a_fasta_in_any_form() {
    for form in file_forms(FASTA) {
        Search::on(&form, vcf(&RECORDS)).gives(&ROWS);
        Search::of(&form).gives(&["chrM 2 9 ."]);
    }
}

#[test]
fn ed_text_in_any_form() {
    let spellings =
        [ED_TEXT.to_lowercase(), ED_TEXT.replace("{,", "{E, "), ED_TEXT.replace('T', "U")];
    for form in file_forms(ED_TEXT).into_iter().chain(spellings.map(Vec::from)) {
        Search::of(form).gives(&ED_ROWS);
    }
}

#[test]
fn a_pattern_file_in_any_form() {
    for text in
        ["# one\n5'-gat taca-3'\n", ">GATTACA\nGATT\nACA\n", "Title\nid;seq\nGATTACA;\"GATTACA\"\n"]
    {
        for form in file_forms(text) {
            let folder = Folder::with(&[("patterns", &form), ("input", ED_TEXT.as_bytes())]);
            let outcome = folder.run_with(&["search", "-f", "patterns", "input"]).succeeded();
            assert_eq!(outcome.hits(), ED_ROWS);
            assert_eq!(outcome.table()[0][3], PATTERN);
        }
    }
}

#[test]
fn a_title_that_spells_iupac_codes_does_not_split_a_table_at_spaces() {
    let table = b"name\tseq\ttm (use 65)\nleft one\tTTGATTACA\t60\nright one\tGGGGGGGGGG\t61\n";
    let folder = Folder::with(&[("patterns", table), ("input", b"TTGATTACA")]);
    assert_eq!(folder.run("search -f patterns input").columns("pattern"), ["left one"]);
}

#[test]
fn every_file_may_be_a_pipe() {
    let reordered = vcf(&[RECORDS[3], RECORDS[0], RECORDS[1], RECORDS[2]]);
    let folder =
        Folder::with(&[("ref.fa", &gzip(FASTA.as_bytes())), ("vcf", reordered.as_bytes())]);
    for line in [
        "$0 search -f <(echo GATTACA) -r <(cat ref.fa) <(cat vcf)",
        "cat vcf | $0 search -p GATTACA -r <(gzip -dc < ref.fa)",
        "cat ref.fa | $0 search -p GATTACA -r /dev/stdin vcf",
    ] {
        assert_eq!(folder.shell(line).succeeded().hits(), [&ROWS[3..], &ROWS[..3]].concat());
    }
}

#[test]
fn any_header_or_none() {
    let records = RECORDS.join("\n");
    let versions = (0..=5).map(|minor| format!("##fileformat=VCFv4.{minor}\n{COLUMNS}\n"));
    let refused_by_strict_parsers = "##fileformat=VCFv4.3\n##ID=<Description=\"Variation ID\">\n\
        ##INFO=<ID=AF,Number=1,Type=Float>\n##INFO=<ID=AF,Description=\"open\n##no value\n# note\n";
    let others =
        [format!("{refused_by_strict_parsers}{COLUMNS}\n"), format!("{COLUMNS}\n"), String::new()];
    for header in versions.chain(others) {
        Search::on(FASTA, format!("{header}{records}")).gives(&ROWS);
    }
}

#[test]
fn any_bytes_in_fields_that_the_query_does_not_need() {
    let mut input = b"##note=\xff\xfe\0\n".to_vec();
    input.extend(format!("{COLUMNS}\tFORMAT\tS\u{e9}\tT\n").bytes());
    for record in RECORDS {
        let fields: Vec<&str> = record.split('\t').collect();
        input.extend(format!("{}\t{}\t", fields[0], fields[1]).bytes());
        input.extend(b"a b\xe9\t");
        input.extend(format!("{}\t{}\thigh\t\t{}", fields[3], fields[4], fields[7]).bytes());
        input.extend(b";DP=x;AF=?;;\x80\0=\tGT:DP\t0/1/2:\xff\t7\n");
    }
    Search::on(FASTA, input).gives(&ROWS);
}

#[test]
fn mixed_ploidy() {
    let input = rewritten(|record| format!("{record}\tGT\t1\t0|1\t0/0/1\t."));
    Search::on(FASTA, input.replace("INFO\n", "INFO\tFORMAT\tA\tB\tC\tD\n")).gives(&ROWS);
}

#[test]
fn lower_case_and_iupac_alleles() {
    let lower = vcf(&RECORDS).replace("\tC\tT\t", "\tc\tt\t").replace("\tAT\tA\t", "\taT\tA\t");
    Search::on(FASTA, lower).gives(&ROWS);
    let degenerate = vcf(&["chr1\t9\t.\tC\tR,K,N\t.\t.\t."]);
    Search::on(FASTA, degenerate).gives(&["chr1 5 12 9:C>K", ROWS[3]]);
}

#[test]
fn gvcf_blocks_telomeres_and_alleles_without_sequence() {
    let input = vcf(&[
        "chr1\t0\t.\tN\t.[chrM:1[\t.\t.\t.",
        "chr1\t1\t.\tT\t<NON_REF>\t.\t.\tEND=8",
        "chr1\t9\t.\tC\t<*>,*,T\t.\t.\t.",
        "chr1\t10\t.\tA\t.\t.\t.\tEND=18",
        "chr1\t12\t.\tA\t<DUP>\t.\t.\tEND=30",
        RECORDS[1],
        RECORDS[2],
        "chr1\t42\t.\tN\t]chrM:1].\t.\t.\t.",
        "chrM\t15\t.\tT\t<DEL>\t.\t.\tSVLEN=-4",
    ]);
    let outcome = Search::on(FASTA, input).gives(&ROWS);
    assert_eq!(outcome.stderr.matches("warning").count(), 1, "{}", outcome.stderr);
    assert!(outcome.stderr.contains("skipped 3 symbolic"), "{}", outcome.stderr);
}

#[test]
fn contigs_in_another_order_and_those_without_records_last() {
    let rows = [&ROWS[3..], &ROWS[..3], &["x 0 7 ."]].concat();
    let fasta = format!(">x\nGATTACA\n{FASTA}");
    let input = vcf(&[RECORDS[3], RECORDS[0], RECORDS[1], RECORDS[2]]);
    Search::on(&fasta, &input).gives(&rows);
    Search::on(gzip(fasta.as_bytes()), &input).gives(&rows);
}

#[test]
fn soft_masked_and_unevenly_wrapped_fasta_with_descriptions() {
    let fasta = ">chr1 first\tof two\nTTttt\ngatcacattTTTGATTTACATT\nT\nTTGATACATTTTT\n\
        >chrM\tmitochondrion\nccgattacaccgattccccacacc\n";
    Search::on(fasta, vcf(&RECORDS)).gives(&ROWS);
}

#[test]
fn a_fresh_or_stale_index_in_a_read_only_folder() {
    for index in ["chr1\t41\t6\t41\t42\nchrM\t24\t54\t24\t25\n", "chrM\t9\t6\t9\t10\n", "\0"] {
        let search = Search::on(FASTA, vcf(&RECORDS));
        fs::write(search.folder.path().join("ref.fa.fai"), index).unwrap();
        fs::set_permissions(search.folder.path(), fs::Permissions::from_mode(0o555)).unwrap();
        search.gives(&ROWS);
        let region = Some(edstream::Region::new("chrM"));
        let search = search.with("--region chrM", |options| options.region = region);
        search.gives(&ROWS[3..]);
        assert_eq!(fs::read_dir(search.folder.path()).unwrap().count(), 3);
        fs::set_permissions(search.folder.path(), fs::Permissions::from_mode(0o755)).unwrap();
    }
}

#[test]
fn ref_agrees_wherever_the_sets_meet() {
    for (in_fasta, in_record) in
        [("N", "C"), ("C", "N"), ("S", "C"), ("C", "M"), ("S", "M"), ("n", "N")]
    {
        let fasta = format!(">c\nGAT{in_fasta}ACA\n");
        let input = vcf(&[&format!("c\t4\t.\t{in_record}\tT\t.\t.\t.")]);
        Search::on(fasta, input).gives(&[&format!("c 0 7 4:{in_record}>T")]);
    }
}

#[test]
fn contig_names_of_the_other_convention() {
    let bare = |text: &str| text.replace("chr1", "1").replace("chrM", "MT");
    Search::on(FASTA, bare(&vcf(&RECORDS))).gives(&ROWS);
    Search::on(bare(FASTA), vcf(&RECORDS)).gives(&ROWS.map(bare).each_ref().map(String::as_str));
}

#[test]
fn contig_names_with_punctuation_or_by_alias() {
    let odd = |text: &str| text.replace("chr1", "HLA-A*01:01").replace("chrM", "HG002#1#M");
    Search::on(odd(FASTA), odd(&vcf(&RECORDS)))
        .gives(&ROWS.map(odd).each_ref().map(String::as_str));
    Search::on(FASTA, vcf(&RECORDS).replace("chr1", "NC_1.11"))
        .with("--contig-alias NC_1.11=chr1", |options| {
            options.contig_aliases.push(("NC_1.11".into(), "chr1".into()));
        })
        .gives(&ROWS);
}

#[test]
fn patterns_with_one_name_or_one_sequence_are_told_apart() {
    let table = b"p,GATTACA\np,GATTACA\nq,GATTACA\np,GATTAC\n";
    let folder = Folder::with(&[("patterns", table), ("input", b"GATTACA")]);
    let outcome = folder.run_with(&["search", "-f", "patterns", "input"]).succeeded();
    let mut found: Vec<_> = outcome.table().iter().map(|row| (row[3], row[7])).collect();
    found.sort_unstable();
    assert_eq!(found, [("p", PATTERN), ("p#2", PATTERN), ("p#3", "GATTAC"), ("q", PATTERN)]);
}
