//! Input as people have it: each form gives the clean file's rows, each fault a clear refusal.

mod convert;
mod forms;
mod hostile_names;
mod limits;
mod real_data;
mod refusals;
mod selection;
mod warnings;

use std::{
    fs,
    io::Write,
    path::{Path, PathBuf},
    process::Command,
};

use edstream::{InputOptions, Pattern, Query, Row, RunOptions, Searcher};
use noodles::vcf::variant::io::Write as _;

use crate::support::{Folder, Run, command, shared_data};

const PATTERN: &str = "GATTACA";

/// The pattern is once on the reference, and once by each record of [`RECORDS`].
const FASTA: &str =
    ">chr1\nTTTTTGATCACATTTTTGATTTACATTTTTGATACATTTTT\n>chrM\nCCGATTACACCGATTCCCCACACC\n";
const COLUMNS: &str = "#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO";
const META: &str = "##fileformat=VCFv4.2\n##contig=<ID=chr1>\n##contig=<ID=chrM>\n\
    ##INFO=<ID=END,Number=1,Type=Integer,Description=\"End\">\n";
const RECORDS: [&str; 4] = [
    "chr1\t9\t.\tC\tT\t.\t.\t.",
    "chr1\t19\t.\tAT\tA\t.\t.\t.",
    "chr1\t32\t.\tA\tAT\t.\t.\t.",
    "chrM\t15\t.\tT\t<DEL>\t.\t.\tEND=19",
];
/// `contig start end alleles`
const ROWS: [&str; 5] = [
    "chr1 5 12 9:C>T",
    "chr1 17 25 19:AT>A",
    "chr1 30 36 32:A>AT",
    "chrM 2 9 .",
    "chrM 11 22 15:T><DEL>:19",
];

/// A VCF whose first record is on line 6.
fn vcf(records: &[&str]) -> String {
    format!("{META}{COLUMNS}\n{}", records.iter().flat_map(|line| [line, "\n"]).collect::<String>())
}

/// `vcf` as uncompressed BCF.
fn bcf(vcf: &str) -> Vec<u8> {
    let mut reader = noodles::vcf::io::Reader::new(vcf.as_bytes());
    let header = reader.read_header().unwrap();
    let mut writer = noodles::bcf::io::Writer::from(Vec::new());
    writer.write_variant_header(&header).unwrap();
    for record in reader.record_bufs(&header) {
        writer.write_variant_record(&header, &record.unwrap()).unwrap();
    }
    writer.into_inner()
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

/// In small blocks, so that lines cross them.
fn bgzip(bytes: &[u8]) -> Vec<u8> {
    let mut writer = noodles::bgzf::io::Writer::new(Vec::new());
    for block in bytes.chunks(23) {
        writer.write_all(block).unwrap();
        writer.flush().unwrap();
    }
    writer.finish().unwrap()
}

/// A file of public test data, where that lies beside the project.
fn shared(name: &str) -> Option<PathBuf> {
    shared_data("").map(|folder| folder.join(name))
}

impl Run {
    #[track_caller]
    fn succeeded(self) -> Self {
        self.ok();
        self
    }

    /// Checks for status 1 and a message with all of `parts`.
    #[track_caller]
    fn refused(self, parts: &[&str]) -> Self {
        self.fails(1, parts);
        self
    }

    /// The TSV's cells, without the header, even of a run that failed.
    fn table(&self) -> Vec<Vec<&str>> {
        self.stdout.lines().skip(1).map(|line| line.split('\t').collect()).collect()
    }

    /// In the form of [`ROWS`].
    fn hits(&self) -> Vec<String> {
        self.table().iter().map(|cells| [0, 1, 2, 9].map(|at| cells[at]).join(" ")).collect()
    }
}

impl Folder {
    fn with(files: &[(&str, &[u8])]) -> Self {
        let folder = Self::new();
        for (name, bytes) in files {
            folder.write(name, bytes);
        }
        folder
    }

    /// Runs the binary with arguments that may hold white space.
    fn run_with(&self, arguments: &[&str]) -> Run {
        let mut command = command(self.path(), "");
        command.args(arguments);
        Run::of(command, b"")
    }

    /// Runs a line of bash, in which `$0` is the binary.
    fn shell(&self, line: &str) -> Run {
        let mut command = Command::new("bash");
        command.args(["-c", line, env!("CARGO_BIN_EXE_edstream")]);
        command.current_dir(self.path()).env_remove("RUST_LOG");
        Run::of(command, b"")
    }
}

/// A search for [`PATTERN`] in the file `input`, with `ref.fa` if there is one.
struct Search {
    folder: Folder,
    flags: Vec<&'static str>,
    options: InputOptions,
}

impl Search {
    fn of(input: impl AsRef<[u8]>) -> Self {
        let folder = Folder::with(&[("input", input.as_ref())]);
        Self { folder, flags: Vec::new(), options: InputOptions::default() }
    }

    fn on(fasta: impl AsRef<[u8]>, input: impl AsRef<[u8]>) -> Self {
        let search = Self::of(input);
        let path = search.folder.path().join("ref.fa");
        fs::write(&path, fasta).unwrap();
        search.with("-r ref.fa", |options| options.reference = Some(path))
    }

    /// Adds `flags` for the binary, and their like for the library.
    fn with(mut self, flags: &'static str, set: impl FnOnce(&mut InputOptions)) -> Self {
        self.flags.extend(flags.split(' '));
        set(&mut self.options);
        self
    }

    fn by_binary(&self) -> Run {
        self.folder.run_with(&[&["search", "-p", PATTERN, "input"], &self.flags[..]].concat())
    }

    /// By `--follow` on a file that arrives in two parts, and by bytes pushed to a daemon.
    fn by_live_routes(&self) -> Vec<Run> {
        const FOLLOW: &str = r#"half=$(($(wc -c <input) / 2))
            (head -c $half input; sleep 0.02; tail -c +$((half + 1)) input) >"$live/input" &
            "$0" search -p GATTACA $flags --follow --pid $! "$live/input"; exit $?"#;
        const PUSH: &str = r#"export EDSTREAM_SERVER=unix:$live/socket
            "$0" serve -p GATTACA $flags --push --listen $EDSTREAM_SERVER --state-dir "$live/state" &
            trap "kill $!" EXIT
            until [ -S "$live/socket" ]; do kill -0 $! || exit 1; sleep 0.005; done
            "$0" push default input; "$0" subscribe"#;
        let run = |script: &&str| {
            let (live, flags) = (Folder::new(), self.flags.join(" "));
            self.folder
                .shell(&format!("live='{}' flags='{flags}'\n{script}", live.path().display()))
        };
        [FOLLOW, PUSH].iter().take(1 + usize::from(cfg!(feature = "daemon"))).map(run).collect()
    }

    /// The rows and the error when the input is pushed in pieces of `size`.
    fn by_pushing(&self, size: usize) -> (Vec<String>, Option<String>) {
        let input = fs::read(self.folder.path().join("input")).unwrap();
        let query = Query::new([Pattern::new(PATTERN, PATTERN)]);
        let mut rows = Vec::new();
        let mut note = |row: Row| {
            let names: Vec<_> = row.alleles.into_iter().map(|allele| allele.name).collect();
            let alleles = if names.is_empty() { ".".into() } else { names.join(",") };
            rows.push(format!("{} {} {} {alleles}", row.contig, row.start, row.end));
        };
        let searcher = Searcher::new(&query, &self.options, &RunOptions::default());
        let outcome = searcher.and_then(|mut searcher| {
            input.chunks(size).try_for_each(|piece| searcher.push(piece, &mut note))?;
            searcher.finish(&mut note)
        });
        (rows, outcome.err().map(|error| error.to_string()))
    }

    #[track_caller]
    fn gives(&self, rows: &[&str]) -> Run {
        let outcome = self.by_binary().succeeded();
        assert_eq!(outcome.hits(), rows);
        for live in self.by_live_routes() {
            assert_eq!(live.ok(), outcome.stdout);
        }
        for size in [1, 7, usize::MAX] {
            assert_eq!(self.by_pushing(size), (outcome.hits(), None), "in pieces of {size}");
        }
        outcome
    }

    /// Checks for a refusal at `place`, such as `input, line 6`, that says all of `parts`.
    #[track_caller]
    fn is_refused(&self, place: &str, parts: &[&str]) -> Run {
        let outcome = self.by_binary().refused(parts).refused(&[&format!("{place}: "), "; "]);
        let line = place.split_once(", ").map_or("", |(_, line)| line);
        for live in self.by_live_routes() {
            assert_eq!(live.refused(parts).refused(&[line]).hits(), outcome.hits());
        }
        for size in [1, 7, usize::MAX] {
            let (rows, error) = self.by_pushing(size);
            let error = error.expect("pushed bytes are refused too");
            assert!(parts.iter().chain([&line]).all(|part| error.contains(part)), "{error}");
            assert_eq!(rows, outcome.hits(), "in pieces of {size}");
        }
        outcome
    }
}
