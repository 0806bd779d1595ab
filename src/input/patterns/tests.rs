use super::*;
use crate::input::decode::tests::{gzip, utf16};

/// The patterns as `name=sequence`, with spaces between them.
fn read_with(raw: &[u8], options: &PatternFileOptions) -> Result<String> {
    let show = |p: Pattern| format!("{}={}", p.name, String::from_utf8_lossy(&p.sequence));
    Ok(read_from(raw, "file", options)?.into_iter().map(show).collect::<Vec<_>>().join(" "))
}

fn read(text: &str) -> Result<String> {
    read_with(text.as_bytes(), &PatternFileOptions::default())
}

fn columns(sequence: Option<&str>, name: Option<&str>) -> PatternFileOptions {
    PatternFileOptions {
        sequence_column: sequence.map(String::from),
        name_column: name.map(String::from),
        ..PatternFileOptions::default()
    }
}

#[test]
fn every_form_of_a_named_panel_gives_the_same_patterns() {
    for text in [
        ">p1 first\nACGTT\nGCAAC\n\n; old\n>p2\nggatccRI",
        "# panel\n>p1\n5'-ACG TTG CAA C-3'\r\n# next\n>p2\nGGATCCRI\n",
        "p1\tACGTTGCAAC\np2\tGGATCCRI\n",
        "p1,ACGTTGCAAC\rp2,GGATCCRI\r",
        "p1   ACGTTGCAAC\n  p2 GGATCCRI\n",
        "ACGTTGCAAC;p1\nGGATCCRI;p2",
        "p1, ACGTTGCAAC ,ATM,R\n,,,\np2,GGATCCRI,CAD,R\n",
        "name,sequence\np1,5′-ACG TTG CAA C–3′\n# p0,AAAA\np2,ggatccri\n",
        "sep=;\nMy primer sequences, 2024;;\n;;\nPool;Name;Seq\nA;p1;ACGTTGCAAC\nB;p2;GGATCCRI\n",
        "Data\n\"Sequence (5'-3')\",\"note\",\"ID\"\n\"ACGTTGCAAC\",\"a, \"\"b\"\"\nc\",p1\nGGATCCRI,,p2",
        "sgRNA\tDNA\tGene\np1\tACGTTGCAAC\tTP53\np2\tGGATCCRI\tTP53\n",
        "Bezeichnung;Basenfolge;Tm\np1;ACGTTGCAAC;60,1\np2;GGATCCRI;59,5\n",
        "#gene\tprimer name\tseq\nx\tp1\tACGTTGCAAC\ny\tp2\tGGATCCRI\n",
        "seq,name,oligo\n1,p1,ACGTTGCAAC\n2,p2,GGATCCRI\n",
        "name,sequence,reverse complement\np1,ACGTTGCAAC,GTTGCAACGT\np2,GGATCCRI,NYGGATCC\n",
        "chr1\t5\t15\tp1\t1\t+\tACGTTGCAAC\r\nchr2\t9\t17\tp2\t2\t-\tGGATCCRI\r\n",
        "track name=x\nc\t5\t15\tp1\tA\t+\tACGTTGCAAC\nc\t9\t17\tp2\tB\t-\tGGATCCRI\n",
    ] {
        let bare_utf16 = utf16(text, u16::to_be_bytes)[2..].to_vec();
        for raw in [text.into(), gzip(text.as_bytes()), utf16(text, u16::to_le_bytes), bare_utf16] {
            let found = read_with(&raw, &PatternFileOptions::default());
            let found = found.unwrap_or_else(|error| panic!("{text:?}: {error}"));
            assert_eq!(found, "p1=ACGTTGCAAC p2=GGATCCRI", "{text:?}");
        }
    }
}

#[test]
fn patterns_without_names_are_named_by_their_sequences() {
    for text in [
        "ACG\nTTGACCAGT\n",
        "\u{feff}# two, or so\n  acg # short, this\n\n5'-TTG ACC AGT-3'",
        "sequence\n\"ACG\"\nTTGACCAGT\n",
        "Primers\nACG\nTTGACCAGT\n",
        "My list of things\nACG\nTTGACCAGT\n",
        "ACG,\nTTGACCAGT,\n",
        "ACG\t3\nTTGACCAGT\t9\n",
        ">\nACG\n>\nTTGACCAGT\n",
    ] {
        assert_eq!(read(text).unwrap(), "ACG=ACG TTGACCAGT=TTGACCAGT", "{text:?}");
    }
    assert_eq!(parse_pattern("5'-acg u-3'", Alphabet::Dna).unwrap(), Pattern::new("ACGU", "ACGU"));
}

#[test]
fn names_that_look_like_titles_or_quotes_stay_names() {
    assert_eq!(read("seq1,ACG\nseq2,ACGTACGTAC").unwrap(), "seq1=ACG seq2=ACGTACGTAC");
    assert_eq!(read("name,ACGTAC\nid,GGATCC").unwrap(), "name=ACGTAC id=GGATCC");
    assert_eq!(read("\"a\" b\tACGT\n5\" c\tGGCC").unwrap(), "\"a\" b=ACGT 5\" c=GGCC");
    let latin = read_with(b"f\xfcr,5\x92-ACGT-3\x92", &PatternFileOptions::default());
    assert_eq!(latin.unwrap(), "für=ACGT");
}

#[test]
fn a_faulty_row_is_an_error_wherever_it_stands() {
    for (text, message) in [
        ("", "the file has no pattern"),
        ("# only\nname,sequence\n", "the file has no pattern"),
        ("ACGTXACGT\nACGT\n", "line 1: pattern ACGTXACGT has 'X'"),
        ("MKLPEF\nACGTACGT\n", "line 1: pattern MKLPEF has 'L'"),
        ("ACGTACGTAC TXG\n", "line 1: pattern ACGTACGTACTXG has 'X'"),
        ("ACGT\r\n\r\n3'-ACGT-5'\r\n", "line 3: pattern 3'-ACGT-5' has '3'"),
        ("p1,ACGTXACGT\np2,ACGTACGT\n", "line 1: pattern p1 has 'X'"),
        ("p1,ACGTXACGT\n", "line 1: pattern p1 has 'X'"),
        ("p1,/56-FAM/ACGTACGT/3BHQ/\np2,ACGTACGT\n", "line 1: pattern p1 has '/'"),
        ("name,seq\np1,n/a\np2,ACGTACGT\np3,ACGTACGT\n", "line 2: pattern p1 has '/'"),
        ("name,seq\np1,\np2,ACGT\n", "line 2: this row has no sequence in column 2"),
        ("p1,ACGT\np2\n", "line 2: this row has no sequence"),
        ("p1,ACGT,\"x\np2,ACGT,y\n", "line 1: a quote opens"),
        ("p0,ACGT,w\np1,ACGT,\"x\np2,ACGT,\"y\n", "line 2: a quote opens"),
        ("name,fwd,rev\np,ACGTACGT,GGATCCAA\n", "line 1: columns 2 (fwd) and 3 (rev) could both"),
        ("ACGTACGT\tGGATCCAA\n", "line 1: columns 1 and 2 could both"),
        ("c\t1\t9\tp1\tA\t+\n", "line 1: this BED file has no sequence column"),
        (">a\n>b\nACGT\n", "line 1: pattern 'a' is empty"),
        (">a\nACGT\nAC{G}\n", "line 3: pattern a has '{'"),
        ("##fileformat=VCFv4.2\n", "the pattern file is a VCF"),
    ] {
        let error = read(text).unwrap_or_else(|error| error.to_string());
        assert!(error.starts_with(message), "{text:?}: {error}");
    }
    let options = PatternFileOptions { k: 4, ..PatternFileOptions::default() };
    let error = read_with(b"ACGTA\nACGT\n", &options).unwrap_err().to_string();
    assert!(error.starts_with("line 2: k = 4 is not below"), "{error}");
}

#[test]
fn flags_choose_columns_by_title_or_number() {
    let table = b"name,fwd,rev,gene\np,ACGTACGT,GGATCCAA,orf1\n";
    assert_eq!(read_with(table, &columns(Some("REV"), None)).unwrap(), "p=GGATCCAA");
    assert_eq!(read_with(table, &columns(Some("2"), Some("gene"))).unwrap(), "orf1=ACGTACGT");
    let error = read_with(table, &columns(Some("5"), None)).unwrap_err().to_string();
    assert!(error.contains("from 1 to 4, or one of: name, fwd, rev, gene"), "{error}");
}

#[test]
fn the_text_alphabet_keeps_case_and_punctuation() {
    let text = |raw: &[u8], options| {
        read_with(raw, &PatternFileOptions { alphabet: Alphabet::Text, ..options })
    };
    let plain = || columns(None, None);
    assert_eq!(
        text(b"a,b\nsequence\n5'-x y\n", plain()).unwrap(),
        "a,b=a,b sequence=sequence 5'-xy=5'-xy"
    );
    assert_eq!(text(b"name,sequence\np,MKle\n", plain()).unwrap(), "p=MKle");
    assert_eq!(text(b"p;MKle\nq;ACGT\n", columns(Some("2"), None)).unwrap(), "p=MKle q=ACGT");
    assert!(text(b"p\tMKle\n", plain()).unwrap_err().to_string().contains("--sequence-column"));
}

#[test]
fn limits_are_exact() {
    let limits = Limits { patterns: 2, pattern_letters: 4, line_bytes: 9, ..Limits::default() };
    let options = PatternFileOptions { limits, ..PatternFileOptions::default() };
    assert!(read_with(b"ACGT\nAC     GT\n", &options).is_ok());
    for text in ["A\nC\nG\n", "ACGTA\n", ">a\nACG\nTA\n", "AC      GT\n"] {
        assert_eq!(read_with(text.as_bytes(), &options).unwrap_err().kind(), ErrorKind::Limit);
    }
}

#[test]
fn equal_names_are_told_apart_without_taking_another_pattern_s() {
    let mut patterns = ["a", "a", "a#2", "b", "a", "a#2"].map(|name| Pattern::new(name, "A"));
    make_names_unique(&mut patterns);
    assert_eq!(patterns.map(|pattern| pattern.name), ["a", "a#3", "a#2", "b", "a#4", "a#2#2"]);
}

const A: &str = "ACGTTGCAACGGATCCTTAG";
const B: &str = "TTGACCAGTCAGGCATCGAA";

/// With `<A>` and `<B>` for two sequences, in the text and in the result or error.
fn read_short(text: &str, options: &PatternFileOptions) -> String {
    let read = read_with(text.replace("<A>", A).replace("<B>", B).as_bytes(), options);
    read.unwrap_or_else(|error| error.to_string()).replace(A, "<A>").replace(B, "<B>")
}

#[test]
fn spaces_split_a_table_as_tabs_do() {
    for (text, column, expected) in [
        ("name sequence\nN <A>\nS <B>", None, "N=<A> S=<B>"),
        ("name sequence\nCAT <A>\nTAT <B>", None, "CAT=<A> TAT=<B>"),
        ("N <A>\nS <B>", None, "N=<A> S=<B>"),
        ("BamHI GGATCC\nSmaI CCCGGG", None, "BamHI=GGATCC SmaI=CCCGGG"),
        ("GGATCC BamHI\nGAATTC EcoRI", None, "BamHI=GGATCC EcoRI=GAATTC"),
        ("ACTB <A>\nTP53 <B>", None, "ACTB=<A> TP53=<B>"),
        ("<A> ACTB\n<B> TP53", None, "ACTB=<A> TP53=<B>"),
        ("GATA1 AGATAA", None, "GATA1=AGATAA"),
        ("CAT <A>\nTAT <B>", Some("2"), "CAT=<A> TAT=<B>"),
        ("<A> <B>", Some("1"), "<B>=<A>"),
        ("<A> <B>", Some("2"), "<A>=<B>"),
        ("<A> <B>", None, "line 1: columns 1 and 2 could both"),
        ("N <A> <B>", None, "line 1: columns 2 and 3 could both"),
    ] {
        for text in [text.into(), text.replace(' ', "\t")] {
            let found = read_short(&text, &columns(column, None));
            assert!(found.starts_with(expected), "{text:?}: {found}");
        }
    }
}

#[test]
fn groups_are_one_sequence_and_raise_no_doubt() {
    for text in [
        "ACG TTG",
        "AC GTT GCA AC",
        "NNN GGN TGY ACG T",
        "ACGTTGCAAC GGATCCTTAG TT",
        "GGNTGYMGNA ARGTNACNGC",
        "5'- ACGTTGCAACGGATCC -3'",
        "5'-ACGTTGCAACGGATCC TTGACCAGTCAGGCAT-3'",
        "ACGTTGCAACGGATCC # p1",
    ] {
        let letters = String::from_utf8(spelling::letters(text.as_bytes(), Alphabet::Dna)).unwrap();
        for title in ["", "Primer sequences\n"] {
            assert_eq!(read(&format!("{title}{text}")).unwrap(), format!("{letters}={letters}"));
        }
        assert!(!spacing::is_doubtful(text.as_bytes()), "{text}");
    }
}

#[test]
fn no_column_or_row_of_sequences_is_passed_over() {
    for (text, expected) in [
        ("name,sequence,target\ns1,GACTTG,<A>\ns2,GCATGC,<B>", "s1=GACTTG s2=GCATGC"),
        ("name,sequence,target\ns1,,<A>\ns2,,<B>", "line 1: columns 2 (sequence) and 3 (target)"),
        ("name,sequence,target\ns1,TODO,<A>", "line 1: columns 2 (sequence) and 3 (target)"),
        ("name,tag seq,target\ns1,GACTTG,<A>", "line 1: columns 2 (tag seq) and 3 (target)"),
        ("name,fwd,probe\na,<A>,<B>\nb,<B>,-", "line 1: columns 2 (fwd) and 3 (probe)"),
        ("name,fwd,probe\na,<A>,<B>\nb,<B>,to do\nc,<A>,?", "line 1: columns 2 (fwd) and 3"),
        ("name,left,right\na,GGATCC,GAATTC\nb,CCCGGG,n/a", "line 1: columns 2 (left) and 3"),
        ("probe_seq,/56-FAM/ACC/ZEN/GTA/3IABkFQ/\nb,<B>", "line 1: pattern probe_seq has '/'"),
    ] {
        let found = read_short(text, &PatternFileOptions::default());
        assert!(found.starts_with(expected), "{text:?}: {found}");
    }
}
