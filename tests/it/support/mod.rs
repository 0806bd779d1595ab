//! Runs the binary and reads what it prints.

mod live;

use std::{
    collections::HashMap,
    fs,
    io::Write,
    path::{Path, PathBuf},
    process::{Command, Stdio},
    thread,
};

pub use live::Live;

pub const ROOT: &str = env!("CARGO_MANIFEST_DIR");
pub const VCF_HEADER: &str =
    "##fileformat=VCFv4.3\n#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\n";

/// `edstream` with `arguments`, which are split at spaces.
pub fn command(folder: impl AsRef<Path>, arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_edstream"));
    command.current_dir(folder).args(arguments.split_whitespace()).env_remove("RUST_LOG");
    command
}

/// Runs `edstream` in the project's root, where `examples/` is.
pub fn edstream(arguments: &str, stdin: impl AsRef<[u8]>) -> Run {
    Run::of(command(ROOT, arguments), stdin.as_ref())
}

/// A folder of public data that lies beside the project, if it is there.
pub fn shared_data(folder: &str) -> Option<PathBuf> {
    let path = Path::new(ROOT).join("../shared/data").join(folder);
    if !path.is_dir() {
        eprintln!("skipped: there is no {}", path.display());
    }
    path.is_dir().then_some(path)
}

/// What another program prints, if it is installed.
pub fn tool(folder: impl AsRef<Path>, line: &str) -> Option<String> {
    let mut words = line.split_whitespace();
    let mut command = Command::new(words.next().unwrap());
    let Ok(output) = command.args(words).current_dir(folder).output() else {
        eprintln!("skipped: cannot run {line}");
        return None;
    };
    assert!(output.status.success(), "{line}: {}", String::from_utf8_lossy(&output.stderr));
    Some(String::from_utf8_lossy(&output.stdout).into_owned())
}

/// A VCF whose records are `CHROM POS REF ALT`, with an optional `INFO`.
pub fn vcf(records: &[&str]) -> String {
    records.iter().fold(VCF_HEADER.to_owned(), |text, record| text + &vcf_line(record))
}

pub fn vcf_line(record: &str) -> String {
    let fields: Vec<&str> = record.split(' ').chain(["."]).collect();
    format!("{}\t{}\t.\t{}\t{}\t.\t.\t{}\n", fields[0], fields[1], fields[2], fields[3], fields[4])
}

pub fn random_bases(rng: &mut fastrand::Rng, length: usize) -> String {
    (0..length).map(|_| ['A', 'C', 'G', 'T'][rng.usize(..4)]).collect()
}

/// A temporary folder to write inputs to and run in.
pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> &Self {
        fs::write(self.path().join(name), content).unwrap();
        self
    }

    pub fn run(&self, arguments: &str) -> Run {
        Run::of(command(self.path(), arguments), b"")
    }
}

/// A finished process.
#[derive(Debug)]
pub struct Run {
    /// `None` if a signal ended it.
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Run {
    pub fn of(mut command: Command, stdin: &[u8]) -> Self {
        let mut child = command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        let mut input = child.stdin.take().unwrap();
        let output = thread::scope(|scope| {
            // The process may well stop before it has read everything.
            scope.spawn(move || drop(input.write_all(stdin)));
            child.wait_with_output().unwrap()
        });
        let [stdout, stderr] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Self { status: output.status.code(), stdout, stderr }
    }

    /// What a successful run printed.
    #[track_caller]
    pub fn ok(&self) -> &str {
        assert_eq!(self.status, Some(0), "{}", self.stderr);
        &self.stdout
    }

    /// Checks the exit status, and that the message has each of `words`.
    #[track_caller]
    pub fn fails(&self, status: i32, words: &[&str]) {
        assert_eq!(self.status, Some(status), "{}", self.stderr);
        for word in words {
            assert!(self.stderr.contains(word), "no '{word}' in: {}", self.stderr);
        }
    }

    /// The TSV rows of a successful run, by column name.
    #[track_caller]
    pub fn rows(&self) -> Vec<HashMap<&str, &str>> {
        let mut lines = self.ok().lines();
        let header: Vec<&str> =
            lines.next().unwrap().strip_prefix('#').unwrap().split('\t').collect();
        lines
            .inspect(|line| assert_eq!(line.split('\t').count(), header.len(), "{line}"))
            .map(|line| header.iter().copied().zip(line.split('\t')).collect())
            .collect()
    }

    /// The named columns of each row, with spaces between the names and between the values.
    #[track_caller]
    pub fn columns(&self, names: &str) -> Vec<String> {
        let pick = |row: &HashMap<&str, &str>| {
            names.split(' ').map(|name| row[name]).collect::<Vec<_>>().join(" ")
        };
        self.rows().iter().map(pick).collect()
    }
}
