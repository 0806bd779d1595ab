//! PAMs and circular patterns.

use crate::support::{Folder, edstream, random_bases, tool, vcf};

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

/// sassy lists several alignments of one site, and so its other rows must lie beside ours.
#[test]
fn plain_sequence_has_the_sites_that_sassy_finds() {
    let mut rng = fastrand::Rng::with_seed(1);
    let (folder, guide) = (Folder::new(), random_bases(&mut rng, 12));
    folder.write("r.fa", format!(">c\n{}\n", random_bases(&mut rng, 400_000)));
    folder.write("guides.txt", format!("{guide}NGG\n"));
    let Some(_) =
        tool(folder.path(), "sassy crispr -g guides.txt -k 2 --max-n-frac 0 -o sassy.tsv r.fa")
    else {
        return;
    };
    // Each is a strand, the far side of its PAM, and a distance.
    let site = |fields: &[&str]| {
        let [distance, start, end] = [0, 2, 3].map(|at| fields[at].parse::<u64>().unwrap());
        (fields[1] == "+", if fields[1] == "+" { end } else { start }, distance)
    };
    let table = std::fs::read_to_string(folder.path().join("sassy.tsv")).unwrap();
    let theirs: Vec<_> = table
        .lines()
        .skip(1)
        .map(|line| site(&line.split('\t').collect::<Vec<_>>()[2..]))
        .collect();
    let rows = folder
        .run(&format!("search -p {guide} -k 2 --pam NGG r.fa"))
        .columns("distance strand start end");
    let ours: Vec<_> = rows.iter().map(|row| site(&row.split(' ').collect::<Vec<_>>())).collect();
    assert!(ours.len() > 10);
    assert_eq!(ours.iter().find(|site| !theirs.contains(site)), None);
    for (strand, at, distance) in theirs {
        assert!(
            ours.iter()
                .any(|site| site.0 == strand && site.1.abs_diff(at) <= 4 && site.2 <= distance),
            "{at}"
        );
    }
}
