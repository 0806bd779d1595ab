//! `--region` gives the rows of the whole run, by a scan or through an index.

use std::{
    fs::{self, File},
    io::Write,
    path::Path,
    time::{Duration, SystemTime},
};

use fastrand::Rng;
use noodles::{bgzf, tabix};

use crate::support::{Folder, Run, command, random_bases, shared_data, tool, vcf};

const LENGTH: usize = 120_000;

/// Writes `calls.vcf.gz` in small blocks, so that regions start and end inside many.
fn compress(folder: &Folder, text: &str) {
    let mut writer = bgzf::io::Writer::new(Vec::new());
    for block in text.as_bytes().chunks(700) {
        writer.write_all(block).unwrap();
        writer.flush().unwrap();
    }
    folder.write("calls.vcf.gz", writer.finish().unwrap());
}

fn index(folder: &Folder) {
    let index = noodles::vcf::fs::index(folder.path().join("calls.vcf.gz")).unwrap();
    let noodles::vcf::Index::Tabix(index) = index else {
        panic!("a short contig gets a tabix index")
    };
    tabix::fs::write(folder.path().join("calls.vcf.gz.tbi"), &index).unwrap();
}

/// Checks a region's rows against those of the whole run, and counts them.
#[track_caller]
fn check_region(
    folder: &Path,
    search: &str,
    whole: &Run,
    contig: &str,
    from: usize,
    to: usize,
    indexed: bool,
) -> usize {
    let run = Run::of(command(folder, &format!("{search} -v --region {contig}:{from}-{to}")), b"");
    let inside = |line: &&str| {
        let fields: Vec<&str> = line.split('\t').collect();
        fields[0] == contig && (from..=to).contains(&fields[2].parse::<usize>().unwrap().max(1))
    };
    let expected: Vec<&str> = whole.ok().lines().skip(1).filter(inside).collect();
    assert_eq!(run.ok().lines().skip(1).collect::<Vec<_>>(), expected, "{contig}:{from}-{to}");
    assert_eq!(run.stderr.contains("reading through the index"), indexed, "{}", run.stderr);
    expected.len()
}

/// Contig `b` has chains of deletions, each with a pattern that spans it whole.
fn chains_of_deletions(rng: &mut Rng) -> (Folder, Vec<String>, Vec<usize>) {
    let bases = random_bases(rng, LENGTH);
    let (mut sites, mut patterns, mut ends) = (Vec::new(), random_bases(rng, 7) + "\n", Vec::new());
    for _ in 0..600 {
        let at = rng.usize(..LENGTH);
        let length = rng.usize(1..3);
        sites.push((at, format!("{} {}", &bases[at..=at], random_bases(rng, length))));
    }
    for _ in 0..8 {
        let mut at = rng.usize(10..LENGTH / 3);
        let mut pattern = bases[at - 8..at].to_owned();
        for _ in 0..rng.usize(1..5) {
            let (anchor, end) = (&bases[at..=at], at + 1 + rng.usize(1..19_000));
            let symbolic = format!("{anchor} <DEL> END={end}");
            sites.push((
                at,
                if rng.bool() { symbolic } else { format!("{} {anchor}", &bases[at..end]) },
            ));
            pattern += &format!("{anchor}{}", &bases[end..end + 2]);
            at = end + 2;
        }
        patterns += &format!("{pattern}{}\n", &bases[at..at + 4]);
        ends.push(at + 4);
    }
    sites.sort();
    let mut records = vec![format!("a 5 {} N", &bases[4..5])];
    records.extend(sites.iter().map(|(at, alleles)| format!("b {} {alleles}", at + 1)));
    records.push(format!("c 5 {} N", &bases[4..5]));

    let folder = Folder::new();
    let fasta = ["a", "b", "c", "bare"]
        .map(|name| format!(">{name}\n{}\n", &bases[..if name == "b" { LENGTH } else { 3000 }]));
    folder.write("ref.fa", fasta.concat()).write("patterns.txt", patterns);
    (folder, records, ends)
}

fn text_of(records: &[String]) -> String {
    vcf(&records.iter().map(String::as_str).collect::<Vec<_>>())
}

const SEARCH: &str = "search -r ref.fa -f patterns.txt -k 1 calls.vcf.gz";

#[test]
fn regions_see_chains_of_deletions_that_begin_far_before_them() {
    for seed in 0..3 {
        let mut rng = Rng::with_seed(seed);
        let (folder, records, ends) = chains_of_deletions(&mut rng);
        compress(&folder, &text_of(&records));
        let whole = folder.run(SEARCH);
        for indexed in [false, true] {
            if indexed {
                index(&folder);
            }
            let check = |contig, from, to| {
                check_region(folder.path(), SEARCH, &whole, contig, from, to, indexed)
            };
            assert!(ends.iter().all(|&end| check("b", end, end) > 0));
            let cut = rng.usize(1..LENGTH);
            let parts = [
                ("a", 1, 3000),
                ("b", 1, cut),
                ("b", cut + 1, 1 << 40),
                ("c", 1, 3000),
                ("bare", 1, 3000),
            ];
            assert_eq!(
                parts.map(|(contig, from, to)| check(contig, from, to)).iter().sum::<usize>(),
                whole.rows().len()
            );
        }
    }
}

#[test]
fn a_stale_or_broken_index_is_not_trusted() {
    let (folder, records, ends) = chains_of_deletions(&mut Rng::with_seed(7));
    let index_path = folder.path().join("calls.vcf.gz.tbi");
    let set_age = |seconds| {
        let time = SystemTime::now() + Duration::from_secs(100) - Duration::from_secs(seconds);
        File::options().write(true).open(&index_path).unwrap().set_modified(time).unwrap();
    };
    let check = || {
        let whole = folder.run(SEARCH);
        ends.iter().for_each(|&end| {
            assert!(check_region(folder.path(), SEARCH, &whole, "b", end, end, false) > 0)
        });
    };
    let without_deletions: Vec<String> = records
        .iter()
        .filter(|record| record.len() < 20 && !record.contains("DEL"))
        .cloned()
        .collect();
    let longer = [&records[..], &["c 9 N A".to_owned()]].concat();
    for indexed_records in [&without_deletions[..], &records[..2], &longer] {
        compress(&folder, &text_of(indexed_records));
        index(&folder);
        compress(&folder, &text_of(&records));
        // Even an index that looks newer than its file.
        set_age(0);
        check();
    }
    index(&folder);
    set_age(1000);
    check();
    fs::write(&index_path, "no index").unwrap();
    check();
}

#[test]
fn an_index_with_a_wild_count_or_bin_is_not_trusted() {
    let folder = Folder::new();
    folder.write("ref.fa", ">c\nGATCACA\n");
    compress(&folder, &vcf(&["c 4 C T"]));
    index(&folder);
    let packed = File::open(folder.path().join("calls.vcf.gz.tbi")).unwrap();
    let mut sound = Vec::new();
    std::io::copy(&mut bgzf::io::Reader::new(packed), &mut sound).unwrap();
    // After the header and the name come the count of bins, and the first bin's number.
    for at in [38, 42] {
        let mut writer = bgzf::io::Writer::new(Vec::new());
        writer
            .write_all(&[&sound[..at], &i32::MAX.to_le_bytes(), &sound[at + 4..]].concat())
            .unwrap();
        folder.write("calls.vcf.gz.tbi", writer.finish().unwrap());
        let run = folder.run("search -p GATTACA -r ref.fa --region c calls.vcf.gz");
        assert_eq!(run.columns("alleles"), ["4:C>T"]);
        assert!(run.stderr.contains("damaged"), "{}", run.stderr);
    }
}

#[test]
fn an_index_hides_no_contig_that_the_reference_lacks() {
    let folder = Folder::new();
    folder.write("ref.fa", ">chr1\nGATTCCA\n").write("patterns.txt", "GATTACA\n");
    compress(&folder, &vcf(&["NC_1 5 C A"]));
    index(&folder);
    folder.run(&format!("{SEARCH} --region chr1")).fails(1, &["NC_1", "--contig-alias"]);
    let aliased = folder.run(&format!("{SEARCH} --region chr1 --contig-alias NC_1=chr1"));
    assert_eq!(aliased.columns("alleles"), ["5:C>A"]);
}

/// The tests above index with noodles. These indexes come from htslib, if it is installed.
#[test]
fn tabix_and_csi_indexes_of_a_real_vcf_and_bcf() {
    let Some(data) = shared_data("human_abo") else { return };
    let fasta = fs::read_to_string(data.join("ABOlocus.fa")).unwrap();
    let contig = fasta[1..].split_whitespace().next().unwrap();
    for (file, kind) in [
        ("ABOlocus_small.vcf.gz", "--tbi"),
        ("ABOlocus_small.vcf.gz", "--csi"),
        ("ABOlocus_small.bcf", "--csi"),
    ] {
        let folder = Folder::new();
        folder.write("ref.fa", &fasta).write(file, fs::read(data.join(file)).unwrap());
        let indexer = std::process::Command::new("bcftools")
            .args(["index", kind, file])
            .current_dir(folder.path())
            .status();
        let Ok(status) = indexer else { return eprintln!("skipped: there is no bcftools") };
        assert!(status.success());
        let search = format!("search -r ref.fa -p ACCTGAGGTC -k 2 {file}");
        let whole = folder.run(&search);
        for (from, to) in [(1, 9_000), (16_385, 20_000), (33_000, 50_000)] {
            assert!(check_region(folder.path(), &search, &whole, contig, from, to, true) > 0);
        }
    }
}

#[test]
fn a_deletion_that_the_index_takes_for_short_is_seen() {
    let reference = random_bases(&mut Rng::with_seed(1), LENGTH);
    let folder = Folder::new();
    folder.write("r.fa", format!(">c\n{reference}\n"));
    let (anchor, deleted) = (&reference[999..1000], &reference[999..100_000]);
    let pattern = [&reference[988..1000], &reference[100_000..100_012]].concat();
    for deletion in [
        format!("c 1000 {anchor} <DEL> SVLEN=-99000"),
        format!("c 1000 {anchor} <DEL>,<DEL> END=2000;SVLEN=-1000,-99000"),
        format!("c 1000 {deleted} {anchor} END=1001"),
    ] {
        let snps: Vec<_> = (2..110).map(|at| format!("c {} N A", at * 1000 + 500)).collect();
        let records: Vec<_> = [&deletion].into_iter().chain(&snps).map(String::as_str).collect();
        compress(&folder, &vcf(&records));
        if tool(folder.path(), "tabix -f -p vcf calls.vcf.gz").is_some() {
            let run = folder
                .run(&format!("search -r r.fa -p {pattern} --region c:100001-100100 calls.vcf.gz"));
            assert_eq!(run.columns("start end"), ["988 100012"], "{}", &deletion[..20]);
        }
    }
}
