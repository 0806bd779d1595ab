use std::{fs, io::Write, os::fd::AsRawFd};

use super::*;
use crate::{
    Region,
    input::decode::tests::{bgzip, gzip, zstd},
};

fn open_with(raw: &[u8], options: &InputOptions, threads: usize) -> Result<Reference> {
    let mut file = tempfile::NamedTempFile::new().unwrap();
    file.write_all(raw).unwrap();
    Reference::open(file.path(), Alphabet::Dna, options, threads)
}

fn open(raw: &[u8]) -> Result<Reference> {
    open_with(raw, &InputOptions::default(), 1)
}

fn open_pipe(raw: Vec<u8>, threads: usize) -> Reference {
    let (reader, mut writer) = std::io::pipe().unwrap();
    std::thread::spawn(move || writer.write_all(&raw));
    let path = format!("/dev/fd/{}", reader.as_raw_fd());
    Reference::open(path.as_ref(), Alphabet::Dna, &InputOptions::default(), threads).unwrap()
}

fn rest(reference: &mut Reference) -> Result<Vec<u8>> {
    let mut letters = Vec::new();
    while reference.read(&mut letters)? > 0 {}
    Ok(letters)
}

#[test]
fn contigs_come_in_any_order_from_any_source_while_others_are_looked_up() {
    let mut rng = fastrand::Rng::with_seed(3);
    for round in 0..36 {
        let mut fasta = Vec::new();
        let contigs: Vec<Vec<u8>> = (0..12)
            .map(|contig| {
                let length = rng.choice([0, 1, 50, 3000, 70_000, 400_000]).unwrap();
                let letters: Vec<u8> = (0..length).map(|_| b"ACGTn"[rng.usize(..5)]).collect();
                write!(fasta, ">chr{contig} about it\r\n").unwrap();
                for line in letters.chunks(rng.usize(1..200)) {
                    fasta.extend_from_slice(line);
                    fasta.push(b'\n');
                }
                letters
            })
            .collect();
        let (threads, options) = (1 + round / 6 % 2, InputOptions::default());
        let mut reference = match round % 6 {
            0 => open_with(&fasta, &options, threads).unwrap(),
            1 => open_with(&gzip(&fasta), &options, threads).unwrap(),
            2 => open_with(&bgzip(&fasta, 20_000), &options, threads).unwrap(),
            3 => open_with(&[b"\xef\xbb\xbf", &fasta[..]].concat(), &options, threads).unwrap(),
            4 => open_pipe(fasta, threads),
            _ => open_pipe(zstd(&fasta), threads),
        };
        let mut order: Vec<usize> = (0..contigs.len()).collect();
        if round >= 12 {
            rng.shuffle(&mut order);
        }
        order.retain(|_| rng.u8(..4) > 0);
        for &contig in &order {
            reference.select(&format!("chr{contig}")).unwrap();
            let mut letters = Vec::new();
            for _ in 0..rng.usize(..6) {
                reference.read(&mut letters).unwrap();
            }
            let prefix = if rng.u8(..8) == 0 { "" } else { "chr" };
            let next = (contig + 1) % contigs.len();
            let found = reference.find(format!("{prefix}{next}").as_bytes()).unwrap();
            assert_eq!(found.as_deref(), Some(&*format!("chr{next}")));
            if rng.u8(..8) > 0 {
                letters.extend(rest(&mut reference).unwrap());
                assert_eq!(letters.len(), contigs[contig].len());
            }
            assert!(contigs[contig].starts_with(&letters), "round {round}");
        }
        let done = HashSet::from(["chr5".into()]);
        for contig in (0..contigs.len()).filter(|contig| *contig != 5 && !order.contains(contig)) {
            assert_eq!(*reference.select_next(&done).unwrap().unwrap(), format!("chr{contig}"));
            assert!(rest(&mut reference).unwrap() == contigs[contig], "round {round}");
        }
        assert_eq!(reference.select_next(&done).unwrap(), None);
    }
}

#[test]
fn a_name_is_read_another_way_only_if_one_reading_fits() {
    let fasta = b">chr1\nA\n>2\nA\n>chr3\nA\n>3\nA\n>chrM\nA\n>HLA-A*01:01#2\nA\n>NC_1";
    let contig_aliases = vec![("x".into(), "NC_1".into()), ("y".into(), "1".into())];
    let options = InputOptions { contig_aliases, ..InputOptions::default() };
    let mut reference = open_with(fasta, &options, 1).unwrap();
    let hla = "HLA-A*01:01#2";
    for (name, found) in
        [("1", "chr1"), ("chr2", "2"), ("3", "3"), ("MT", "chrM"), ("x", "NC_1"), (hla, hla)]
    {
        assert_eq!(reference.find(name.as_bytes()).unwrap().as_deref(), Some(found));
    }
    let mut two_readings = open(b">MT\nA\n>M\nA\n").unwrap();
    assert_eq!(two_readings.find(b"chrM").unwrap(), None);
    assert!(two_readings.missing(b"chrM").to_string().contains("could be MT or M"));
    for (name, message) in [("4", "which has chr1, 2, chr3"), ("y", "has the alias 1")] {
        assert_eq!(reference.find(name.as_bytes()).unwrap(), None);
        assert!(reference.missing(name.as_bytes()).to_string().contains(message));
    }
}

#[test]
fn what_is_no_fasta_is_named() {
    for (raw, message) in [
        (b"##fileformat=VCFv4.2\n".to_vec(), "swapped"),
        (bgzip(b"BCF\x02\x02", 100), "swapped"),
        (bgzip(b"BAM\x01....", 100), "a BAM file"),
        (b"@read\nACGT\n+\nIIII\n".to_vec(), "a FASTQ file"),
        (b"AC{G,T}".to_vec(), "ED text"),
        (b"ACGT".to_vec(), "before any FASTA header"),
        (b"\n".to_vec(), "empty"),
        (Vec::new(), "empty"),
    ] {
        let error = open(&raw).err().unwrap().to_string();
        assert!(error.contains(message), "{error}");
    }
}

#[test]
fn a_fault_comes_after_the_letters_before_it() {
    let lines = "ACGTACGTA\n".repeat(60_000);
    for threads in [1, 2] {
        let fasta = format!(">a\nAC\n>b\n{lines}AC{{G,T}}\n>a\nAC\n");
        let mut reference = open_with(fasta.as_bytes(), &InputOptions::default(), threads).unwrap();
        reference.select("b").unwrap();
        let mut letters = Vec::new();
        let error = loop {
            match reference.read(&mut letters) {
                Ok(length) => assert!(length > 0),
                Err(error) => break error,
            }
        };
        assert_eq!((letters.len(), error.line()), (540_002, Some(60_004)));
        let error = reference.find(b"c").unwrap_err().to_string();
        assert!(error.contains("line 60005: a second contig is named a"), "{error}");
    }
}

#[test]
fn an_index_is_used_only_if_the_file_bears_it_out() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("ref.fa");
    let options = InputOptions { region: Some(Region::new("b")), ..InputOptions::default() };
    let first = format!(">a x\n{}AC\n", "ACGTACGTA\n".repeat(10_000));
    let index = "a\t90002\t5\t9\t10\nb\t6\t100011\t4\t5\n";
    for (fasta, index, is_used) in [
        (format!("{first}>b\nGGCC\nT!\n"), index, true),
        (format!("{first}>b\nGGCC\nT!\n>c\nA\n"), index, false),
        (format!("{first}>c\nAAAA\nAA\n>b\nGGCC\nT!"), index, false),
        (format!("{first}A\n>b\nGGCC\nT!\n"), index, false),
        (format!("{first}>b\nGGCC\nT!\n"), "a\t0\t5\t0\t0\n", false),
    ] {
        fs::write(&path, &fasta).unwrap();
        fs::write(folder.path().join("ref.fa.fai"), index).unwrap();
        let mut reference = Reference::open(&path, Alphabet::Dna, &options, 1).unwrap();
        assert_eq!(lock(&reference.reader).catalog().len() > 1, is_used);
        reference.select("b").unwrap();
        let mut letters = Vec::new();
        reference.read(&mut letters).unwrap();
        assert_eq!(letters, b"GGCCT");
        let line = 1 + fasta.lines().position(|line| line == "T!").unwrap() as u64;
        assert_eq!(rest(&mut reference).unwrap_err().line(), Some(line));
    }
}
