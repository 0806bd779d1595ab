//! Public data, where it lies beside the project.

use std::{collections::HashSet, fs, io::Read, path::Path};

use flate2::read::MultiGzDecoder;

use crate::support::{Run, command, shared_data};

fn gunzip(path: &Path) -> String {
    let mut text = String::new();
    MultiGzDecoder::new(fs::File::open(path).unwrap()).read_to_string(&mut text).unwrap();
    text
}

#[test]
fn all_artic_primers_are_where_their_bed_file_puts_them() {
    let Some(data) = shared_data("sarscov2") else { return };
    let run = Run::of(command(&data, "search -f artic_v3.tsv MN908947.3.fasta"), b"");
    let bed = fs::read_to_string(data.join("artic_v3.bed")).unwrap();
    let place = |line: &str| {
        let fields: Vec<&str> = line.split('\t').collect();
        [0, 1, 2, 3, 5].map(|column| fields[column]).join(" ")
    };
    let expected: HashSet<String> = bed.lines().map(place).collect();
    assert_eq!(expected.len(), 218);
    assert_eq!(HashSet::from_iter(run.columns("contig start end pattern strand")), expected);
}

/// Expanding its chain of 186 overlapping records would never finish.
#[test]
fn a_piece_of_each_long_pangenome_allele_is_found() {
    let Some(data) = shared_data("pangenome") else { return };
    let vcf = gunzip(&data.join("chr8.vcf.gz"));
    let mut wanted = HashSet::new();
    for record in vcf.lines().filter(|line| !line.starts_with('#')) {
        let fields: Vec<&str> = record.splitn(6, '\t').collect();
        for alternative in fields[4].split(',').filter(|alternative| alternative.len() > 200) {
            wanted
                .insert(&alternative[50 + wanted.len() * 311 % (alternative.len() - 150)..][..40]);
        }
    }
    assert!(wanted.len() > 50);
    let patterns: String = wanted.iter().map(|pattern| format!("-p {pattern} ")).collect();
    let run = Run::of(
        command(&data, &format!("search -r chr8.scaffold.fa.gz {patterns} chr8.vcf.gz")),
        b"",
    );
    assert_eq!(run.rows().iter().map(|row| row["pattern"]).collect::<HashSet<_>>(), wanted);
}

#[test]
fn a_snp_of_the_thousand_genomes_makes_a_hit_from_a_file_or_a_pipe() {
    let Some(data) = shared_data("human_1kgp") else { return };
    // The reference starts TGGGAGAGAACTGG, and its first record is 10:A>T.
    let search = "search -r z.fa -p TGGGAGAGATCTGGAACAAGAAC -k 3";
    let from_file = Run::of(command(&data, &format!("{search} z.vcf.gz")), b"");
    assert_eq!(from_file.columns("start end distance ref_distance alleles")[0], "0 23 0 1 10:A>T");
    assert_eq!(from_file.stderr.matches("warning").count(), 1, "{}", from_file.stderr);
    assert!(from_file.stderr.contains("28998 records"), "{}", from_file.stderr);

    let from_pipe = Run::of(command(&data, search), gunzip(&data.join("z.vcf.gz")).as_bytes());
    assert_eq!(from_pipe.ok(), from_file.ok());
}
