//! `edstream convert`

use std::collections::BTreeSet;

use super::*;

const ONE_CONTIG: &str = ">c\nacgtACGTAC\n";

fn convert(fasta: &str, records: &[&str], flags: &str) -> Run {
    let records: Vec<String> = records.iter().map(|record| record.replace(' ', "\t")).collect();
    let input = vcf(&records.iter().map(String::as_str).collect::<Vec<_>>());
    let folder = Folder::with(&[("ref.fa", fasta.as_bytes()), ("input", input.as_bytes())]);
    folder.shell(&format!("$0 convert -r ref.fa input {flags}"))
}

/// Every string that ED text spells.
fn language(text: &str) -> BTreeSet<String> {
    text.trim_end().split(['{', '}']).fold(BTreeSet::from([String::new()]), |starts, segment| {
        let longer = |start: &String| {
            segment.split(',').map(|string| format!("{start}{string}")).collect::<Vec<_>>()
        };
        starts.iter().flat_map(longer).collect()
    })
}

#[test]
fn the_reference_string_is_first_and_the_empty_one_may_be_e() {
    let records =
        ["c 2 . C T,G . . .", "c 4 . TA T . . .", "c 7 . G GTT . . .", "c 7 . G gtt . . ."];
    assert_eq!(convert(ONE_CONTIG, &records, "").succeeded().stdout, "A{C,G,T}GT{A,}CG{,TT}TAC\n");
    assert_eq!(convert(ONE_CONTIG, &records, "--empty E").stdout, "A{C,G,T}GT{A,E}CG{E,TT}TAC\n");
    assert_eq!(convert(ONE_CONTIG, &[], "").succeeded().stdout, "ACGTACGTAC\n");
}

#[test]
fn a_cluster_is_one_segment_up_to_the_cap() {
    let records =
        ["c 1 . A <DEL> . . END=5", "c 2 . C A . . .", "c 4 . T G . . .", "c 5 . A T . . ."];
    let all = convert(ONE_CONTIG, &records, "--max-combinations 4").succeeded().stdout;
    assert_eq!(all, "A{CGTA,AGTA,AGGA,AGGT,AGTT,,CGGA,CGGT,CGTT}CGTAC\n");
    convert(ONE_CONTIG, &records, "--max-combinations 3").refused(&[
        "contig c",
        "4 overlapping alleles at 2-5",
        "4 combinations",
        "--single-alleles",
    ]);
    let single = convert(ONE_CONTIG, &records, "--max-combinations 3 --single-alleles").succeeded();
    assert_eq!(single.stdout, "A{CGTA,AGTA,,CGGA,CGTT}CGTAC\n");
    assert!(single.stderr.contains("1 cluster with 4 alleles"), "{}", single.stderr);
}

#[test]
fn a_region_has_the_alleles_that_lie_in_it() {
    let records = ["c 2 . C CAA . . .", "c 3 . G A . . .", "c 5 . ACG A . . .", "c 9 . A T . . ."];
    let part = |region| convert(ONE_CONTIG, &records, &format!("--region c:{region}")).succeeded();
    assert_eq!(part("1-2").stdout, "AC{,AA}\n");
    assert_eq!(part("3-7").stdout, "{G,A}TA{CG,}\n");
    assert_eq!(part("7-99").stdout, "GT{A,T}C\n");
    assert!(part("7-99").stderr.contains("1 allele across"));
}

#[test]
fn several_contigs_need_a_region_or_a_folder() {
    let outcome = convert(FASTA, &RECORDS, "");
    assert_eq!((outcome.status, &*outcome.stdout), (Some(2), ""));
    assert!(outcome.stderr.contains("--region") && outcome.stderr.contains("--out-dir"));
    assert_eq!(convert(FASTA, &RECORDS, "--region MT").stdout, "CCGATTACACCGATT{CCCC,}ACACC\n");

    let fasta = format!(">../a/b%\nAC\n{FASTA}");
    let listing = convert(&fasta, &RECORDS, "--out-dir out && cd out && grep -r . | LC_ALL=C sort");
    let expected = "%2E.%2Fa%2Fb%25.eds:AC\nchr1.eds:TTTTTGAT{C,T}ACATTTTTGA{T,}TTACATTTTTGA{,T}TACATTTTT\n\
        chrM.eds:CCGATTACACCGATT{CCCC,}ACACC\n";
    assert_eq!(listing.succeeded().stdout, expected);
}

#[test]
fn a_failed_run_leaves_no_file_that_looks_whole() {
    let records = [RECORDS[0], "chrM 9 . G T . . ."];
    let outcome = convert(FASTA, &records, "--out-dir out; ls -A out");
    assert!(outcome.stderr.contains("input, line 7"), "{}", outcome.stderr);
    assert_eq!(outcome.stdout, "");
}

#[test]
fn what_ed_text_cannot_say_is_refused() {
    assert_eq!(convert(">c\nabEd\n", &["c 2 . b E . . ."], "--alphabet text").stdout, "a{b,E}Ed\n");
    convert(">c\na,b\n", &[], "--alphabet text").refused(&["','"]);
    assert_eq!(convert(ONE_CONTIG, &[], "--alphabet text --empty E").status, Some(2));
}

/// The strings of `reference[at..]` with any of `edits` (sorted) that go together.
fn spelled(reference: &str, at: usize, edits: &[(usize, usize, String)]) -> BTreeSet<String> {
    let mut strings = BTreeSet::from([reference[at..].to_owned()]);
    for (index, (start, end, letters)) in edits.iter().enumerate().filter(|(_, edit)| edit.0 >= at)
    {
        let later: Vec<_> = edits[index + 1..]
            .iter()
            .filter(|edit| (edit.0, edit.1) != (*start, *end))
            .cloned()
            .collect();
        let rests = spelled(reference, *end, &later);
        strings
            .extend(rests.iter().map(|rest| format!("{}{letters}{rest}", &reference[at..*start])));
    }
    strings
}

#[test]
fn random_overlapping_records_spell_the_same_strings() {
    let mut rng = fastrand::Rng::with_seed(4);
    let mut word = |length: std::ops::Range<usize>| -> String {
        (0..rng.usize(length)).map(|_| rng.choice(['A', 'C', 'G']).unwrap()).collect()
    };
    let (mut fasta, mut records, mut expected) = (String::new(), Vec::new(), Vec::new());
    for contig in 0..300 {
        let (reference, mut edits, mut position) = (word(20..21), Vec::new(), 0);
        for _ in 0..7 {
            position += word(0..3).len();
            let (old, new) = (&reference[position..][..word(1..5).len()], word(1..4));
            records.push(format!("c{contig} {} . {old} {new} . . .", position + 1));
            let common =
                |a: &mut dyn Iterator<Item = (u8, u8)>| a.take_while(|(a, b)| a == b).count();
            let padding = common(&mut old.bytes().zip(new.bytes())).min(1);
            let (old, new) = (&old[padding..], &new[padding..]);
            let suffix = common(&mut old.bytes().rev().zip(new.bytes().rev()));
            let (old, new) = (&old[..old.len() - suffix], &new[..new.len() - suffix]);
            let prefix = common(&mut old.bytes().zip(new.bytes()));
            if old != new {
                edits.push((
                    position + padding + prefix,
                    position + padding + old.len(),
                    new[prefix..].to_owned(),
                ));
            }
        }
        edits.sort();
        expected.push(spelled(&reference, 0, &edits));
        fasta += &format!(">c{contig}\n{reference}\n");
    }
    let records: Vec<&str> = records.iter().map(String::as_str).collect();
    let texts = convert(&fasta, &records, "--out-dir . && cat c{0..299}.eds").succeeded().stdout;
    assert_eq!(texts.lines().map(language).collect::<Vec<_>>(), expected);
}

#[test]
fn a_long_contig_is_the_same_across_every_batch_edge() {
    let unit = |copy: usize| {
        let at = |offset: usize| 10 * copy + offset;
        [
            format!("c {} . ACGT A . . .", at(1)),
            format!("c {} . G T . . .", at(3)),
            format!("c {} . TAC TACC . . .", at(8)),
        ]
    };
    let records: Vec<String> = (0..60_000).flat_map(unit).collect();
    let records: Vec<&str> = records.iter().map(String::as_str).collect();
    let text =
        convert(&format!(">c\n{}", "ACGTACGTAC\n".repeat(60_000)), &records, "").succeeded().stdout;
    assert!(text == "A{CGT,,CTT}ACGTA{,C}C".repeat(60_000) + "\n", "{}", &text[..100]);
}
