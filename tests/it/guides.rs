//! PAMs and circular patterns.

use crate::support::{Folder, edstream, vcf};

const GUIDE: &str = "GACTTGCAGTCAGGCTAACG";

fn on_fasta(options: &str, letters: &str, columns: &str) -> Vec<String> {
    edstream(&format!("search {options}"), format!(">c\n{letters}\n")).columns(columns)
}

#[test]
fn a_pam_takes_no_error_and_is_part_of_the_row() {
    let rows = |pam, letters: &str| {
        on_fasta(
            &format!("-p {GUIDE} -k 1 --metric hamming {pam}"),
            letters,
            "start end strand cigar",
        )
    };
    assert_eq!(rows("--pam NGG", &format!("TT{GUIDE}AGGTT{GUIDE}AGATT")), ["2 25 + 23="]);
    assert_eq!(rows("--pam NGG", "TTCCACGTTAGCCTGACTGCAAGTGTT"), ["2 25 - 1X22="]);
    assert_eq!(rows("--pam5 TTTV", &format!("CTTTG{GUIDE}TTTT{GUIDE}")), ["1 25 + 24="]);
}

#[test]
fn a_pam_that_only_a_variant_makes_is_found_and_the_reference_lacks_it() {
    let folder = Folder::new();
    folder.write("r.fa", format!(">c\nTT{GUIDE}AGATT\n")).write("v.vcf", vcf(&["c 25 A G"]));
    let run = folder.run(&format!("search -r r.fa -p {GUIDE} --pam NGG v.vcf"));
    assert_eq!(run.columns("end distance ref_distance alleles"), ["25 0 . 25:A>G"]);
}

#[test]
fn one_hit_can_have_a_bulge_on_each_side() {
    let rows =
        on_fasta(&format!("-p {GUIDE} -k 2 --pam NGG"), "CCGACTTGACAGTCAGGTAACGTGGCC", "cigar");
    assert_eq!(rows, ["6=1D8=1I8="]);
}

/// Charalampopoulos et al., "Approximate circular pattern matching under edit distance". They list
/// where occurrences start, which is where those of the mirrored strings end.
#[test]
fn figure_1_of_the_circular_matching_paper() {
    let mirror = |letters: &str| letters.chars().rev().collect::<String>();
    let options = format!("--alphabet text --circular -k 1 --report ends -p {}", mirror("abcd"));
    let ends = on_fasta(&options, &mirror("ccddababc"), "end");
    let starts: Vec<_> = ends.iter().rev().map(|end| 9 - end.parse::<u32>().unwrap()).collect();
    assert_eq!(starts, [1, 2, 3, 5, 6]);
}

#[test]
fn a_rotation_counts_the_letters_moved_to_the_end() {
    let rows = on_fasta("-p GATTACAGGC --circular", "CCTACAGGCGATCC", "start strand rotation");
    assert_eq!(rows, ["2 + 3"]);
}
