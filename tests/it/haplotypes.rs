//! Who carries a hit.

use std::collections::BTreeMap;

use crate::support::{Folder, Run, command, edstream, shared_data, tool};

const REFERENCE: &str = "TTTTTGACCAGTCAGGCATTTTT";
const PATTERN: &str = "GACCAGTCAGGCA";

/// Records are `POS REF ALT` and a call for each of the samples A, B and C.
fn cohort(records: &[&str]) -> Folder {
    let mut vcf = "##fileformat=VCFv4.3\n##contig=<ID=c>\n".to_owned()
        + "##FORMAT=<ID=GT,Number=1,Type=String,Description=\"\">\n"
        + "#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT\tA\tB\tC\n";
    for record in records {
        let fields: Vec<_> = record.split(' ').collect();
        let (alleles, calls) = (fields[1..3].join("\t"), fields[3..].join("\t"));
        vcf += &format!("c\t{}\t.\t{alleles}\t.\t.\t.\tGT\t{calls}\n", fields[0]);
    }
    let folder = Folder::new();
    folder.write("r.fa", format!(">c\n{REFERENCE}\n")).write("v.vcf", vcf);
    folder
}

fn search(folder: &Folder, options: &str) -> Run {
    folder.run(&format!("search -r r.fa --strand forward {options} v.vcf"))
}

/// The rows of the VCF, which must be those of its BCF too.
fn carried(records: &[&str], options: &str) -> Vec<String> {
    let (folder, options) = (cohort(records), format!("--list-carriers {options}"));
    let run = search(&folder, &options);
    if tool(folder.path(), "bcftools view -Ob -o v.bcf v.vcf").is_some() {
        assert_eq!(
            folder.run(&format!("search -r r.fa --strand forward {options} v.bcf")).ok(),
            run.ok()
        );
    }
    run.columns("distance alleles carriers frequency samples")
}

#[test]
fn the_closest_combination_is_left_out_if_nobody_has_it() {
    let records = ["8 C T 1|0 0|0 1|1", "14 A T 0|1 0|0 0|0"];
    let options = "-p GATCAGTCTGGCA -k 1";
    assert_eq!(search(&cohort(&records), options).columns("distance alleles"), ["0 8:C>T,14:A>T"]);
    assert_eq!(
        carried(&records, options),
        ["1 14:A>T 1 0.166667 A:2", "1 8:C>T 3 0.5 A:1,C:1,C:2"]
    );
}

#[test]
fn a_deletion_over_the_site_takes_it_away() {
    let records = ["4 TTGACCAGTCAGGCATT T 1|0 0|0 0|0", "8 C T 1|1 0|0 0|0"];
    let rows = carried(&records, &format!("-p {PATTERN} -k 1"));
    assert_eq!(rows, ["0 . 4 0.666667 B:1,B:2,C:1,C:2", "1 8:C>T 1 0.166667 A:2"]);
}

#[test]
fn calls_may_be_haploid_polyploid_or_missing() {
    let rows = carried(&["8 C T 1 0|1|1 .|1"], &format!("-p {PATTERN} -k 1"));
    assert_eq!(rows, ["0 . 2 0.333333 B:1,C:1", "1 8:C>T 4 0.666667 A:1,B:2,B:3,C:2"]);
    let rows = carried(&["8 C T . ./. 1/1"], &format!("-p {PATTERN}"));
    assert_eq!(rows, ["0 . 4 0.666667 A:1,A:2,B:1,B:2"]);
}

#[test]
fn a_later_call_of_higher_ploidy_adds_a_haplotype_where_it_stands() {
    let rows = carried(&["2 T A 0 0 0", "8 C T 0 0|1 0"], &format!("-p {PATTERN} -k 1"));
    assert_eq!(rows, ["0 . 3 0.75 A:1,B:1,C:1", "1 8:C>T 1 0.25 B:2"]);
}

#[test]
fn unphased_calls_count_in_every_phasing() {
    let rows = carried(&["8 C T 0/1 1/1 0/0", "14 A T 0/1 0/0 0/0"], &format!("-p {PATTERN} -k 2"));
    let expected = [
        "0 . 3 0.5 A:?,C:1,C:2",
        "1 14:A>T 1 0.166667 A:?",
        "1 8:C>T 3 0.5 A:?,B:1,B:2",
        "2 8:C>T,14:A>T 1 0.166667 A:?",
    ];
    assert_eq!(rows, expected);
}

#[test]
fn an_unphased_call_counts_each_copy_and_needs_the_reference_to_have_it() {
    let rows = carried(&["8 C T,G 0/1/1/1 1/2 0/0"], &format!("-p {PATTERN} -k 1"));
    assert_eq!(rows, ["0 . 3 0.375 A:?,C:1,C:2", "1 8:C>G 1 0.125 B:?", "1 8:C>T 4 0.5 A:?,B:?"]);
}

#[test]
fn an_unphased_call_beside_the_hit_leaves_it_on_both_haplotypes() {
    let rows = carried(&["5 T A 0/1 0/0 0/0"], &format!("-p {PATTERN} -k 2 --samples A"));
    assert_eq!(rows, ["0 . 2 1 A:1,A:2"]);
}

#[test]
fn a_site_stays_if_its_better_neighbour_needs_one_phasing() {
    let rows = carried(&["18 A C 0/1 0/0 0/0"], "-p GACCAGTCAGG -k 1 --pam NM --samples A");
    assert_eq!(rows, ["0 . 1 0.5 A:?", "0 18:A>C 1 0.5 A:?"]);
    let rows = carried(&["18 A G 0/1 0/0 0/0"], "-p GACCAGTCAGG -k 1 --pam NM --samples A");
    assert_eq!(rows, ["1 . 1 0.5 A:?", "0 . 1 0.5 A:?"]);
}

#[test]
fn too_many_phasings_are_warned_of() {
    let records: Vec<_> =
        (6..=18).map(|at| format!("{at} {} T 0/1 0/0 0/0", &REFERENCE[at - 1..at])).collect();
    let folder = cohort(&records.iter().map(String::as_str).collect::<Vec<_>>());
    let warns = |k| {
        search(&folder, &format!("-p {PATTERN} -k {k} --haplotypes"))
            .stderr
            .contains("too many unphased calls")
    };
    assert_eq!([1, 3].map(warns), [false, true]);
}

#[test]
fn samples_are_chosen_by_a_list_or_a_file() {
    let folder = cohort(&["8 C T 0|1 0|0 1|1"]);
    folder.write("names.txt", "\u{feff}# ours\r\nC\tcase\r\n\r\nA\r\n");
    for samples in ["C,A", "names.txt"] {
        let run = search(&folder, &format!("-p {PATTERN} --samples {samples}"));
        assert_eq!(run.columns("carriers frequency"), ["1 0.25"]);
    }
    search(&folder, "-p GAC --samples A,Z").fails(1, &["v.vcf", "line 4", "no sample Z", "A,B,C"]);
}

#[test]
fn input_without_genotypes_is_refused() {
    let folder = cohort(&[]);
    let fixed = "#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO";
    let record = "c\t8\t.\tC\tT\t.\t.\t.";
    for (vcf, words) in [
        (format!("{fixed}\n{record}\n"), ["line 1", "no samples"]),
        (format!("{fixed}\tFORMAT\tA\n{record}\tDP\t7\n"), ["line 2", "has none"]),
        (format!("{record}\tGT\t0|1\n"), ["line 1", "#CHROM"]),
    ] {
        search(folder.write("v.vcf", vcf), "-p GAC --haplotypes")
            .fails(1, &[&words[..], &["v.vcf", "GT"]].concat());
    }
    edstream("search -p GAC --haplotypes", ">c\nGAC\n").fails(1, &["FASTA", "GT"]);
    edstream("search -p GAC --haplotypes", "GA{C,T}").fails(1, &["--sources"]);
}

#[test]
fn a_faulty_call_under_a_hit_names_its_line_and_sample() {
    for (call, cause) in [("0|x", "'0|x'"), ("0|2", "past the record's 1 ALT")] {
        let folder = cohort(&["2 T A 0|0 0|0 0|0", &format!("8 C T 0|1 {call} 0|0")]);
        let options = format!("-p {PATTERN} --haplotypes");
        search(&folder, &options).fails(1, &["v.vcf", "line 6", "sample B", cause]);
        let skipping = search(&folder, &format!("{options} --on-error skip"));
        assert_eq!(skipping.columns("carriers"), ["6"]);
        assert!(skipping.stderr.contains("line 6"), "{}", skipping.stderr);
    }
}

#[test]
fn a_region_read_through_an_index_has_the_ploidy_of_the_whole_run() {
    let folder = cohort(&["2 T A 0|0|0 0 0|0", "90008 C T 0|1 1 0|0"]);
    folder.write("r.fa", format!(">c\n{}{REFERENCE}\n>d\n{REFERENCE}\n", "T".repeat(90_000)));
    let options = format!("search -r r.fa -p {PATTERN} --list-carriers");
    let whole = folder.run(&format!("{options} v.vcf")).columns("samples");
    assert_eq!(whole, ["A:1,A:3,C:1,C:2", "A:1,A:2,A:3,B:1,C:1,C:2"]);
    for (kind, file) in [("z", "v.vcf.gz"), ("b", "v.bcf")] {
        let Some(_) = tool(folder.path(), &format!("bcftools view -O{kind} -o {file} v.vcf"))
        else {
            return;
        };
        tool(folder.path(), &format!("bcftools index {file}"));
        for (region, row) in ["c:90000-90023", "d"].into_iter().zip(&whole) {
            let run = folder.run(&format!("{options} -vv --region {region} {file}"));
            assert!(run.stderr.contains("through the index"), "{}", run.stderr);
            assert_eq!(run.columns("samples"), std::slice::from_ref(row));
        }
    }
}

#[test]
fn sources_are_read_as_text_or_packed() {
    let folder = Folder::new();
    let packed = [&b"200\n\x7f\x82\x80\x01\x82"[..], b"\x7f\x81\x81\x81\x01\x82"].concat();
    folder.write("t.eds", "GA{C,T}C{A,G,}T").write("t.edss", "200\n{0,130}\n{{1}{130}}\n");
    folder.write("t.edsz", zstd::encode_all(&packed[..], 1).unwrap());
    for sources in ["t.edss", "t.edsz"] {
        let options = format!("search -p GACCGT --sources {sources} --list-carriers t.eds");
        assert_eq!(folder.run(&options).columns("alleles frequency samples"), ["3:1 0.005 130"]);
        let by_segment = folder.run(&format!("{options} -k 1 --report segments"));
        assert_eq!(by_segment.columns("segment distance samples"), ["3 1 130", "4 0 130", "4 1 0"]);
    }
}

#[test]
fn sources_that_do_not_fit_the_text_are_refused() {
    let folder = Folder::new();
    folder.write("t.eds", "GA{C,T}C{A,G,}T");
    for (sources, words) in [
        ("3\n{0}", ["line 2", "ends after 1 entries"]),
        ("3\n{0}\n{1}", ["line 3", "for 2 strings, but its segment has 3"]),
        ("3\n{0}{{1}{2}}{0}", ["line 2", "goes on"]),
        ("3\n{3}", ["line 2", "source 3"]),
        ("3\n{0", ["line 2", "',' is missing"]),
        ("{0}", ["line 1", "number of sources"]),
    ] {
        let run = folder.write("t.edss", sources).run("search -p GAC --sources t.edss t.eds");
        run.fails(1, &[&words[..], &["t.edss"]].concat());
    }
}

#[test]
fn twenty_real_haplotypes_have_the_rows_of_their_consensus() {
    let Some(data) = shared_data("human_abo") else { return };
    let folder = Folder::new();
    let (fasta, bcf) = (data.join("ABOlocus.fa"), data.join("ABOlocus_small.bcf"));
    for (from, to) in [(&fasta, "r.fa"), (&bcf, "v.bcf")] {
        std::os::unix::fs::symlink(from, folder.path().join(to)).unwrap();
    }
    let Some(samples) = tool(folder.path(), "bcftools query -l v.bcf") else { return };
    tool(folder.path(), "bcftools index -o v.bcf.csi v.bcf");
    let samples: Vec<_> = samples.lines().collect();
    let mut own = BTreeMap::new();
    for (sample, slot) in
        (0..20).map(|number| (samples[number / 2 * (samples.len() / 10)], number % 2 + 1))
    {
        let line = format!("bcftools consensus -f r.fa -s {sample} -H {slot} v.bcf");
        own.insert(format!("{sample}:{slot}"), tool(folder.path(), &line).unwrap());
    }
    let mut rng = fastrand::Rng::with_seed(5);
    let mut patterns = String::new();
    for fasta in own.values() {
        let letters: String = fasta.lines().skip(1).collect();
        for at in [(); 10].map(|()| rng.usize(..letters.len() - 40)) {
            patterns += &format!("{}\n", &letters[at..at + rng.usize(16..40)]);
        }
    }
    folder.write("p.txt", patterns);

    const COLUMNS: &str = "pattern strand distance matched cigar";
    for options in ["-k 0", "-k 3", "-k 3 --metric hamming", "-k 2 --report ends"] {
        let search = format!("search -f p.txt {options}");
        let run = folder.run(&format!("{search} --list-carriers -r r.fa v.bcf"));
        let text = data.join("ABOlocus_small.vcf.gz");
        assert_eq!(
            folder.run(&format!("{search} --list-carriers -r r.fa {}", text.display())).ok(),
            run.ok()
        );
        let (rows, columns) = (run.rows(), run.columns(COLUMNS));
        let mut with_alleles = 0;
        for (name, fasta) in &own {
            let carries = |row: &usize| rows[*row]["samples"].split(',').any(|other| other == name);
            let carried: Vec<_> = (0..rows.len()).filter(carries).collect();
            with_alleles += carried.iter().filter(|&&row| rows[row]["alleles"] != ".").count();
            let found: Vec<_> = carried.iter().map(|&row| columns[row].clone()).collect();
            let expected =
                Run::of(command(folder.path(), &search), fasta.as_bytes()).columns(COLUMNS);
            assert_eq!(found, expected, "{name} with {options}");
        }
        assert!(with_alleles > 50, "only {with_alleles} rows with {options} had alleles");
    }
}
