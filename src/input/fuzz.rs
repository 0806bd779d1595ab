//! Seeded mutation tests of the parsers.
//!
//! No input may cause a panic, and the result must not depend on how the input is split. They run
//! a fixed number of rounds; `EDSTREAM_FUZZ_SECONDS` and `EDSTREAM_FUZZ_SEED` make a campaign.

use std::{
    env, fs,
    io::{self, Read},
    panic::{self, AssertUnwindSafe},
    time::{Duration, Instant},
};

use fastrand::Rng;

use super::{
    bcf,
    decode::{
        Decoder,
        tests::{bgzip, gzip, utf16, zstd},
    },
    patterns::{PatternFileOptions, read_from},
};
use crate::{
    Alphabet, InputOptions, Kernel, Limits, Metric, OnError, Pattern, Query, Region, Report, Row,
    RunOptions, Searcher, text::HUGE_SEGMENT,
};

const ROUNDS: u64 = 1500;

/// Pieces of the formats, and numbers at the edges of integer types.
const TOKENS: &str = "\n|\r\n|\t|,|;|.| |\"|#|>|{|}|{,}|E|N|*|<DEL>|<*>|]a:1]|END=|SVLEN=-|AF=|AC=\
    |AN=0|-1|0|255|2147483647|4294967296|18446744073709551615|1e999|nan|#CHROM|chr|name|sequence\
    |5'-|-3'|\u{feff}|é|\0|\x7f|\x11|\x17|ACGTACGTACGTACGT|GT|:|/|./.";

const COLUMNS: &str = "#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\n";
const FASTA: &str =
    ">a first\nACGTACGTGATTACAACGT\nacgtnnRYgattaca\n\n>b\r\nAGGATTCACAT\r\n>chr3\nT";

fn mutate(rng: &mut Rng, bytes: &mut Vec<u8>, seeds: &[Vec<u8>]) {
    let at = rng.usize(..=bytes.len());
    let span = at..bytes.len().min(at + rng.choice([0, 1, 1, 2, 4, 30]).unwrap());
    let replacement: Vec<u8> = match rng.u8(..16) {
        0 => return bytes.truncate(at),
        1 | 2 => Vec::new(),
        3 | 4 => span.clone().map(|_| rng.u8(..)).collect(),
        5 => vec![rng.choice([0, 0x7f, 0x80, 0xf3, 0xff]).unwrap(); span.len()],
        6 | 7 => bytes[span.clone()].iter().map(|byte| byte ^ 1 << rng.u8(..4)).collect(),
        8 => bytes[span.clone()].repeat(rng.usize(2..60)),
        9 | 10 => {
            let seed = &seeds[rng.usize(..seeds.len())];
            seed[rng.usize(..seed.len())..].iter().take(rng.usize(..60)).copied().collect()
        }
        11 => span.clone().map(|_| rng.choice(*b"ACGT0123456789").unwrap()).collect(),
        _ => rng.choice(TOKENS.split('|').collect::<Vec<_>>()).unwrap().into(),
    };
    bytes.splice(span, replacement);
}

/// Runs `check` on mutants of `seeds`. It says whether the input was read without an error.
fn fuzz(target: &str, seeds: &[Vec<u8>], check: impl Fn(&[u8], &mut Rng) -> bool) {
    let number = |name| env::var(name).ok().map(|value| value.parse::<u64>().unwrap());
    let duration = number("EDSTREAM_FUZZ_SECONDS").map(Duration::from_secs);
    let mut rng = Rng::with_seed(number("EDSTREAM_FUZZ_SEED").unwrap_or(1));
    let (started, mut rounds, mut accepted) = (Instant::now(), 0, 0);
    // Mutants that are still valid are mutated further, which leads far from the seeds.
    let mut corpus = seeds.to_vec();
    while duration.map_or(rounds < ROUNDS, |duration| started.elapsed() < duration) {
        let mut input = corpus[rng.usize(..corpus.len())].clone();
        for _ in 0..rng.choice([1, 1, 1, 2, 3, 8]).unwrap() {
            mutate(&mut rng, &mut input, seeds);
        }
        let Ok(is_valid) = panic::catch_unwind(AssertUnwindSafe(|| check(&input, &mut rng))) else {
            panic!("{target} fails in round {rounds} on b\"{}\"", input.escape_ascii());
        };
        rounds += 1;
        accepted += u64::from(is_valid);
        if is_valid && (20..2000).contains(&input.len()) {
            corpus.push(input);
            if corpus.len() > 8 * seeds.len() {
                corpus.swap_remove(rng.usize(seeds.len()..corpus.len()));
            }
        }
    }
    println!("{target}: {rounds} inputs in {:.0?}, {accepted} valid", started.elapsed());
    assert!(0 < accepted && accepted < rounds, "the mutations are too harsh or too mild");
}

fn any_limits(rng: &mut Rng) -> Limits {
    let tight = Limits {
        line_bytes: 900,
        allele_letters: 25,
        patterns: 5,
        pattern_letters: 30,
        segment_strings: 4,
        samples: 2,
    };
    if rng.u8(..4) == 0 { tight } else { Limits::default() }
}

fn any_alphabet(rng: &mut Rng) -> Alphabet {
    if rng.u8(..5) == 0 { Alphabet::Text } else { Alphabet::Dna }
}

fn any_region(rng: &mut Rng) -> Region {
    let seeds = ["a", "a:3-20", "b:1-1,000", "text:2-", "chr3:1"].map(Vec::from);
    let mut text = seeds[rng.usize(..seeds.len())].clone();
    if rng.bool() {
        mutate(rng, &mut text, &seeds);
    }
    Region::new(String::from_utf8_lossy(&text))
}

/// Searches `input` whole with the best kernel, and in small pieces with the portable one.
fn check_search(input: &[u8], options: &InputOptions, rng: &mut Rng) -> bool {
    let mut query = Query::new([Pattern::new("long", "GATTACA"), Pattern::new("short", "ACG")]);
    query.k = rng.usize(..3);
    query.alphabet = any_alphabet(rng);
    query.metric = rng.choice([Metric::Edit, Metric::Hamming]).unwrap();
    query.report = rng.choice([Report::Sites, Report::Ends]).unwrap();
    query.list_carriers =
        options.sources.is_some() || options.reference.is_some() && rng.u8(..3) == 0;
    let mut options = options.clone();
    options.limits = any_limits(rng);
    options.on_error = rng.choice([OnError::Stop, OnError::Skip]).unwrap();
    options.pass_only = rng.u8(..4) == 0;
    options.min_frequency = (rng.u8(..4) == 0).then_some(0.2);
    options.region = (rng.u8(..8) == 0).then(|| any_region(rng));
    let search = |size: usize, kernel: Kernel| {
        let mut rows: Vec<Row> = Vec::new();
        let outcome = Searcher::new(&query, &options, &RunOptions { threads: 1, kernel }).and_then(
            |mut searcher| {
                input
                    .chunks(size)
                    .try_for_each(|piece| searcher.push(piece, |row| rows.push(row)))?;
                searcher.finish(|row| rows.push(row))
            },
        );
        (outcome.map(|summary| format!("{summary:?}")).map_err(|error| error.to_string()), rows)
    };
    let whole = search(usize::MAX, Kernel::Auto);
    let split = search(rng.choice([1, 3, 17, 64]).unwrap(), Kernel::Portable);
    // A file of the wrong kind may show it only after bytes that had to be taken for ED text.
    if whole.0.as_ref().is_err_and(|error| error.starts_with("input: this is ")) {
        return false;
    }
    let first_difference = whole.1.iter().zip(&split.1).find(|(a, b)| a != b);
    assert_eq!(first_difference, None, "{query:?} {options:?}");
    // Genotypes are read with their chunk, and a huge segment is searched before it closes.
    // There the split decides how many rows come before a fault.
    let may_be_huge = input.len() as u64 > HUGE_SEGMENT && input.contains(&b'{');
    if (query.list_carriers || may_be_huge) && whole.0.is_err() && split.0.is_err() {
        return false;
    }
    assert_eq!((&whole.0, whole.1.len()), (&split.0, split.1.len()), "{query:?} {options:?}");
    whole.0.is_ok()
}

fn fuzz_variants(target: &str, seeds: &[Vec<u8>]) {
    let reference = tempfile::NamedTempFile::new().unwrap();
    fs::write(&reference, FASTA).unwrap();
    let options = InputOptions { reference: Some(reference.path().into()), ..Default::default() };
    fuzz(target, seeds, |input, rng| check_search(input, &options, rng));
}

#[test]
fn vcf() {
    let records = "a\t0\t.\tN\t.A\t.\t.\t.\na\t2\trs1\tC\tT,CGG,*\t9\tPASS\tAF=0.1,0.5,.\n\
        a\t4\t.\tTACG\tT,GACG\t.\tq10\tAC=1,3;AN=4\na\t9\t.\tG\t<DEL>,<DUP>\t.\t.\tEND=14\n\
        a\t11\t.\tt\tr\t.\t.\t.\na\t30\t.\tT\t<DEL>\t.\t.\tSVLEN=-4\n\
        3\t1\t.\tT\tTGATTACA\t.\t.\t.\nb\t7\t.\tC\t<*>,A\t.\t.\tEND=9\nb\t7\t.\tCA\tA\t.\t.\t.";
    let calls = ["0|1\t1|1:7\t0", "0/1\t./.\t1/0/1", "|1|0\t.\t0|0"].iter().cycle();
    let called =
        records.lines().zip(calls).map(|(site, calls)| format!("{site}\tGT:DP\t{calls}\n"));
    let cohort = COLUMNS.replace('\n', "\tFORMAT\tA\tB\tC\n") + &called.collect::<String>();
    let seeds = [bcf::tests::VCF, &format!("{COLUMNS}{records}"), records, &cohort].map(Vec::from);
    fuzz_variants("vcf", &seeds);
}

#[test]
fn bcf() {
    let whole = bcf::tests::bcf();
    let header = 9 + u32::from_le_bytes(whole[5..9].try_into().unwrap()) as usize;
    // More records, so that most mutations are not spent on the header.
    let longer = [&whole[..], &whole[header..].repeat(5)].concat();
    fuzz_variants("bcf", &[whole, longer]);
}

#[test]
fn ed_text() {
    let seeds = [
        "ATGTA{A,T}C{G,T}CG{TA,TATA,}{TATGC,TTTTA}GAT{,T,E}{}ACA\n".into(),
        "{,GATT}{ACA,aca,A C}\r\n{E}nnRY{ACGT}\n".repeat(4).into(),
        format!("GA{{{0},T{0},}}TACA{0}", "GATTACAT".repeat(30)).into(),
    ];
    fuzz("ed_text", &seeds, |input, rng| check_search(input, &InputOptions::default(), rng));
}

/// Found by `ed_text`: the strings of a huge segment were ranked by the letters still held.
#[test]
fn a_tie_in_a_huge_segment_does_not_depend_on_the_split() {
    let text = format!("{{C,{}GAT,{}GAT}}TACA", "A".repeat(300), "T".repeat(250));
    for seed in 0..30 {
        check_search(text.as_bytes(), &InputOptions::default(), &mut Rng::with_seed(seed));
    }
}

#[test]
fn sources() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let options = InputOptions { sources: Some(file.path().into()), ..Default::default() };
    let seeds = [
        b"4\n{0,1}{{0,2}{3}}{1}{{}{1,2,3}}\n".into(),
        b"4\n\x7f\x82\x80\x81\x7f\x82\x80\x82\x81\x83\x7f\x81\x81\x7f\x80\x82\x81\x81".into(),
    ];
    fuzz("sources", &seeds, |input, rng| {
        fs::write(&file, input).unwrap();
        check_search(b"CGA{T,C}{TA,,G}CAC{G,T}{A}T{,A,CG}", &options, rng)
    });
}

#[test]
fn fasta() {
    let seeds =
        [FASTA.into(), format!(">a\n{}>b", "GATTACAGGCCTTAACCGGTTACGT\n".repeat(12)).into()];
    let file = tempfile::NamedTempFile::new().unwrap();
    let as_reference = InputOptions { reference: Some(file.path().into()), ..Default::default() };
    fuzz("fasta", &seeds, |input, rng| {
        if rng.bool() {
            return check_search(input, &InputOptions::default(), rng);
        }
        fs::write(&file, if rng.u8(..8) == 0 { gzip(input) } else { input.into() }).unwrap();
        check_search(format!("{COLUMNS}b\t1\t.\tN\tC\t.\t.\t.\n").as_bytes(), &as_reference, rng)
    });
}

#[test]
fn decode() {
    let text = FASTA.repeat(3);
    let (bytes, wide) = (text.as_bytes(), utf16(&format!("{text}🧬"), u16::to_le_bytes));
    let members = [gzip(b"\xef\xbb"), gzip(b"\xbfA"), bgzip(bytes, 99), zstd(bytes)].concat();
    let seeds = [gzip(bytes), bgzip(bytes, 20), zstd(bytes), gzip(&wide), wide, members];
    fuzz("decode", &seeds, |input, rng| {
        let decode = |size: usize, threads: usize| {
            let (mut decoder, mut text) = (Decoder::new(threads), Vec::new());
            let mut out = |piece: &[u8]| {
                text.extend_from_slice(piece);
                Ok(())
            };
            let pushed = input.chunks(size).try_for_each(|piece| decoder.push(piece, &mut out));
            (pushed.and_then(|()| decoder.finish(&mut out)).is_ok(), text)
        };
        let whole = decode(usize::MAX, 1);
        assert_eq!(whole, decode(rng.usize(1..40), if rng.u8(..16) == 0 { 2 } else { 1 }));
        // Plain text is always valid, and would soon be all the corpus.
        whole.0 && whole.1 != input
    });
}

/// Gives a few bytes at a time.
struct Trickle<'a>(&'a [u8], usize);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = buffer.len().min(self.1);
        self.0.read(&mut buffer[..length])
    }
}

#[test]
fn patterns() {
    let seeds = [
        "# list\nACGTACGTAC\n5'-gat tac a-3'\r\n\nTTGACCAGT # last",
        ">one first\nACGTAC\nGTAC\n>two\nGGATCCRI\n",
        "Panel,,\nname,\"Sequence (5'-3')\",note\np1,ACGTACGTAC,\"a, \"\"b\"\"\nc\"\np2,GATTACA,\n",
        "#id;seq;pool\np1;ACGTACGTAC;A\np2;GATTACAGA;B\n",
        "c\t5\t15\tp1\t1\t+\tACGTTGCAAC\nc\t9\t17\tp2\t2\t-\tGGATCCRI\n",
        "p1  ACGTTGCAAC\np2 GGATCCRIAA\n",
    ];
    fuzz("patterns", &seeds.map(Vec::from), |input, rng| {
        let column = |rng: &mut Rng| {
            (rng.u8(..8) == 0).then(|| rng.choice(["0", "1", "2", "7", "name"]).unwrap().into())
        };
        let options = PatternFileOptions {
            alphabet: any_alphabet(rng),
            k: rng.usize(..3),
            limits: any_limits(rng),
            sequence_column: column(rng),
            name_column: column(rng),
        };
        let read = |size| read_from(Trickle(input, size), "", &options).map_err(|e| e.to_string());
        let whole = read(usize::MAX);
        assert_eq!(whole, read(rng.usize(1..9)), "{options:?}");
        for pattern in whole.iter().flatten() {
            assert!(pattern.checked_letters(options.alphabet, options.k).is_ok());
            assert!(!pattern.name.is_empty());
        }
        whole.is_ok()
    });
}

/// noodles parses an index, but the offsets in it steer code of ours.
#[test]
fn index() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    let contig = "GATTACAGGC\n".repeat(900);
    fs::write(path("ref.fa"), format!(">a\n{contig}>b x\n{contig}")).unwrap();
    let records = ["a", "b"].into_iter().flat_map(|contig| {
        (0..20).map(move |at| format!("{contig}\t{}\t.\tGAT\tG\t.\t.\t.\n", 1 + 400 * at))
    });
    let text = format!("##fileformat=VCFv4.3\n{COLUMNS}{}", records.collect::<String>());
    fs::write(path("calls"), bgzip(text.as_bytes(), 150)).unwrap();
    let Ok(noodles::vcf::Index::Tabix(index)) = noodles::vcf::fs::index(path("calls")) else {
        panic!("short contigs get a tabix index")
    };
    noodles::tabix::fs::write(path("calls.tbi"), &index).unwrap();
    let mut tabix = Vec::new();
    let compressed = fs::File::open(path("calls.tbi")).unwrap();
    flate2::read::MultiGzDecoder::new(compressed).read_to_end(&mut tabix).unwrap();

    let query = Query::new([Pattern::new("probe", "GGCGTACA")]);
    let fai = b"a\t9000\t3\t10\t11\nb\t9000\t9908\t10\t11\n".to_vec();
    fuzz("index", &[tabix, fai], |input, rng| {
        let is_tabix = input.starts_with(b"TBI");
        fs::write(path("ref.fa.fai"), if is_tabix { b"" } else { input }).unwrap();
        fs::write(path("calls.tbi"), bgzip(input, 60_000)).unwrap();
        let (contig, from) = (rng.choice(["a", "b"]).unwrap(), rng.u32(1..9000));
        let options = InputOptions {
            reference: Some(path("ref.fa")),
            region: Some(Region::new(format!("{contig}:{from}-{}", from + 500))),
            ..Default::default()
        };
        let mut searcher = Searcher::new(&query, &options, &RunOptions::default()).unwrap();
        let mut bytes = Vec::new();
        let is_used = searcher
            .excerpt(&path("calls"), true)
            .is_some_and(|mut excerpt| excerpt.read_to_end(&mut bytes).is_ok());
        let pushed = searcher.push(if is_used { &bytes } else { text.as_bytes() }, drop);
        pushed.and_then(|()| searcher.finish(drop)).is_ok() && is_used
    });
}
