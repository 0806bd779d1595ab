//! Public data sets as they stand, with noodles as a second reader.

use std::collections::{BTreeMap, BTreeSet};

use noodles::vcf::variant::record::{AlternateBases as _, Filters as _};

use super::*;

const DATA_SETS: [(&str, &str, usize); 9] = [
    ("freebayes/q.fa", "freebayes/NA12878.chr22.tiny.vcf", 150),
    ("freebayes/q.fa", "freebayes/tiny_chr22_gvcf.vcf", 25),
    ("human_1kgp/z.fa", "human_1kgp/z.vcf.gz", 28_998),
    ("human_abo/ABOlocus.fa", "human_abo/ABOlocus_small.vcf.gz", 1644),
    ("human_abo/ABOlocus.fa.gz", "human_abo/ABOlocus_small.bcf", 1644),
    ("pangenome/chr8.scaffold.fa.gz", "pangenome/chr8.vcf.gz", 799),
    ("sarscov2/NC_045512_Hu-1.fasta", "sarscov2/mixture.vcf", 10_603),
    ("sarscov2/NC_045512_Hu-1.fasta", "sarscov2/ont-artic.vcf", 13),
    ("sarscov2/MN908947.3.fasta", "sarscov2/ont-artic.vcf", 13),
];

fn is_pangenome(reference: &Path) -> bool {
    reference.ends_with("chr8.scaffold.fa.gz")
}

/// The rows that any base ends, so one at least for each allele with letters, and the records read.
fn every_end(
    reference: &Path,
    variants: &Path,
    pass_only: bool,
    take: impl FnMut(Row),
) -> edstream::Result<u64> {
    // A row names its alleles, so a row for each letter of the pangenome's would take gigabytes.
    let letters = if is_pangenome(reference) { "GATTA" } else { "N" };
    let mut query = Query::new([Pattern::new("any", letters)]);
    (query.report, query.strands) = (edstream::Report::Ends, edstream::Strands::Forward);
    let mut options = InputOptions::default();
    (options.reference, options.pass_only) = (Some(reference.into()), pass_only);
    if reference.ends_with("MN908947.3.fasta") {
        options.contig_aliases.push(("NC_045512.2".into(), "MN908947.3".into()));
    }
    let mut take = take;
    let mut searcher = Searcher::new(&query, &options, &RunOptions::default())?;
    searcher.push(&fs::read(variants).unwrap(), &mut take)?;
    Ok(searcher.finish(take)?.records)
}

/// The records as noodles splits them. It refuses some headers and samples, so it sees none.
fn records(path: &Path) -> Vec<noodles::vcf::Record> {
    let mut text = fs::read(path).unwrap();
    if path.extension().is_some_and(|extension| extension == "gz") {
        text =
            std::io::read_to_string(flate2::read::MultiGzDecoder::new(&text[..])).unwrap().into();
    }
    let site = |line: &str| line.split('\t').take(8).collect::<Vec<_>>().join("\t") + "\n";
    let text = String::from_utf8(text).unwrap();
    let body: String = text.lines().filter(|line| !line.starts_with('#')).map(site).collect();
    noodles::vcf::io::Reader::new(body.as_bytes()).records().map(Result::unwrap).collect()
}

fn position(record: &noodles::vcf::Record) -> usize {
    record.variant_start().map_or(0, |position| position.unwrap().get())
}

/// An allele's ID and frequency, by its contig and name.
type Alleles = BTreeMap<(String, String), (Option<String>, Option<f64>)>;

fn alleles_by_noodles(records: &[noodles::vcf::Record], pass_only: bool) -> Alleles {
    let header = noodles::vcf::Header::default();
    let mut alleles = Alleles::new();
    for record in records.iter().rev() {
        if pass_only && record.filters().iter(&header).any(|filter| filter.unwrap() != "PASS") {
            continue;
        }
        let (info, id) = (record.info(), record.ids());
        let id = Some(id.as_ref().to_owned()).filter(|id| !id.is_empty());
        for (index, alt) in record.alternate_bases().iter().enumerate() {
            let number = |key: &str, index: usize| {
                let list = info.as_ref().split(';').find_map(|entry| entry.strip_prefix(key))?;
                list.split(',').nth(index)?.parse::<f64>().ok()
            };
            let frequency =
                number("AF=", index).or_else(|| Some(number("AC=", index)? / number("AN=", 0)?));
            let name =
                format!("{}:{}>{}", position(record), record.reference_bases(), alt.unwrap());
            let key = (record.reference_sequence_name().into(), name.to_uppercase());
            alleles.insert(key, (id.clone(), frequency.filter(|value| value.is_finite())));
        }
    }
    alleles
}

/// Checks that each allele in our rows is one of noodles', and that no SNP of theirs is missing.
fn compare_with_noodles(reference: &Path, variants: &Path, pass_only: bool) {
    let records = records(variants);
    let theirs = alleles_by_noodles(&records, pass_only);
    let mut ours = Alleles::new();
    let mut substitutions = BTreeSet::new();
    let count = every_end(reference, variants, pass_only, |row| {
        for allele in row.alleles {
            substitutions.insert((row.contig.to_string(), row.end, row.matched[0]));
            ours.insert((row.contig.to_string(), allele.name), (allele.id, allele.frequency));
        }
    });
    assert_eq!(count.unwrap(), records.len() as u64, "{}", variants.display());
    for (key, about) in ours.iter().filter(|((_, name), _)| !name.contains("<DEL")) {
        assert_eq!(Some(about), theirs.get(key), "{}: {key:?}", variants.display());
    }
    if is_pangenome(reference) {
        return assert!(ours.len() > 20, "{}", ours.len());
    }
    for (contig, name) in theirs.into_keys() {
        let (position, change) = name.split_once(':').unwrap();
        if let [from, b'>', to @ (b'A' | b'C' | b'G' | b'T')] = *change.as_bytes()
            && from != to
            && position != "0"
        {
            assert!(substitutions.contains(&(contig, position.parse().unwrap(), to)), "{name}");
        }
    }
}

#[test]
fn every_data_set_is_read_to_its_end() {
    for (reference, variants, count) in DATA_SETS {
        let (Some(reference), Some(variants)) = (shared(reference), shared(variants)) else {
            return;
        };
        let (reference, variants) = (reference.to_str().unwrap(), variants.to_str().unwrap());
        let mut arguments =
            vec!["search", "-p", "GATTACAGATTACA", "-k2", "-r", reference, variants];
        if reference.ends_with("MN908947.3.fasta") {
            Folder::with(&[])
                .run_with(&arguments)
                .refused(&["--contig-alias NC_045512.2=MN908947.3"]);
            arguments.push("--contig-alias=NC_045512.2=MN908947.3");
        }
        let stderr = Folder::with(&[]).run_with(&arguments).succeeded().stderr.replace(',', "");
        assert!(stderr.contains(&format!(" {count} records")), "{stderr}");
    }
}

#[test]
fn the_fields_of_every_record_are_those_that_noodles_reads() {
    for (reference, variants, _) in DATA_SETS[..8].iter().filter(|set| !set.1.ends_with(".bcf")) {
        let (Some(reference), Some(variants)) = (shared(reference), shared(variants)) else {
            return;
        };
        compare_with_noodles(&reference, &variants, variants.ends_with("mixture.vcf"));
    }
}

#[test]
fn bcf_gives_the_rows_of_its_vcf() {
    let Some(folder) = shared("human_abo") else { return };
    let [from_vcf, from_bcf] = ["ABOlocus_small.vcf.gz", "ABOlocus_small.bcf"].map(|name| {
        let mut rows = Vec::new();
        every_end(&folder.join("ABOlocus.fa"), &folder.join(name), false, |row| rows.push(row))
            .unwrap();
        rows
    });
    assert!(from_vcf.iter().filter(|row| !row.alleles.is_empty()).count() > 1500);
    assert!(from_vcf == from_bcf);
}

#[test]
fn the_examples_of_the_vcf_specification_are_read_unless_out_of_order() {
    let Some(examples) = shared("vcf_spec") else { return };
    let mut out_of_order = Vec::new();
    for path in fs::read_dir(examples).unwrap().map(|entry| entry.unwrap().path()) {
        let records = records(&path);
        let mut lengths = BTreeMap::from([("1", 1)]);
        for record in &records {
            let length = lengths.entry(record.reference_sequence_name()).or_default();
            *length = (position(record) + 1000).max(*length);
        }
        let fasta: String = lengths
            .iter()
            .map(|(name, &length)| format!(">{name}\n{}\n", "N".repeat(length)))
            .collect();
        let folder = Folder::with(&[("ref.fa", fasta.as_bytes())]);
        match every_end(&folder.path().join("ref.fa"), &path, false, drop) {
            Ok(_) => compare_with_noodles(&folder.path().join("ref.fa"), &path, false),
            Err(error) => {
                assert!(error.to_string().contains("bcftools sort"), "{}: {error}", path.display());
                out_of_order.push(path.file_name().unwrap().to_owned());
            }
        }
    }
    out_of_order.sort();
    assert_eq!(out_of_order, ["complexfile_passed_000.vcf", "zero_length_LAA.vcf"]);
}

#[test]
fn pattern_files_give_all_their_rows() {
    for (name, count, first) in [
        ("patterns/covidcg_sars2_primers.csv", 665, "2019-nCoV-N1-F"),
        ("patterns/mageck_library.txt", 2550, "s_10007"),
        ("patterns/16S_primers.fasta", 16, "V1_F"),
        ("sarscov2/artic_v4.1.bed", 209, "SARS-CoV-2_1_LEFT"),
        ("sarscov2/artic_v3.tsv", 218, "nCoV-2019_1_LEFT"),
    ] {
        let Some(path) = shared(name) else { return };
        // Every pattern occurs in a text in which each letter can be any base.
        let folder = Folder::with(&[("any", "{A,C,G,T}".repeat(60).as_bytes())]);
        let flags = ["--report=segments", "--strand=forward", "-q"];
        let outcome = folder
            .run_with(&[&["search", "any", "-f", path.to_str().unwrap()], &flags[..]].concat())
            .succeeded();
        let table = outcome.table();
        let names: BTreeSet<&str> = table.iter().map(|row| row[2]).collect();
        assert_eq!(
            (names.len(), names.contains(first), &*outcome.stderr),
            (count, true, ""),
            "{name}"
        );
    }
}

#[test]
fn a_primer_bed_without_sequences_says_how_to_get_them() {
    let Some(path) = shared("sarscov2/artic_v3.bed") else { return };
    Folder::with(&[])
        .run_with(&["search", "-f", path.to_str().unwrap()])
        .refused(&["bedtools getfasta"]);
}
