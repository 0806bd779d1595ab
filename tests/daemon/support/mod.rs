//! Shared by the daemon's tests and its benchmark.

mod genome;
mod http;
pub mod kills;
mod process;
pub mod rpc;

use std::{
    fs::{self, File},
    io::Write,
    ops::Deref,
    path::{Path, PathBuf},
    process::{Command, Output, Stdio},
    thread,
    time::{Duration, Instant},
};

pub use genome::{Form, Genome, QUERY};
pub use http::Reply;
pub use process::Process;
use serde_json::Value;
use tempfile::TempDir;

/// Only a test that has failed waits so long.
pub const PATIENCE: Duration = Duration::from_secs(60);

pub fn wait_for(what: &str, mut is_done: impl FnMut() -> bool) {
    let start = Instant::now();
    while !is_done() {
        assert!(start.elapsed() < PATIENCE, "gave up waiting for {what}");
        thread::sleep(Duration::from_millis(2));
    }
}

/// The match events among `events`.
pub fn matches(events: &[Value]) -> Vec<Value> {
    events.iter().filter(|event| event["type"] == "match").cloned().collect()
}

pub fn json_lines(text: &str) -> Vec<Value> {
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

/// A temporary folder, in which commands run.
pub struct Folder(TempDir);

impl Folder {
    /// In the build folder, since the system's temporary one may be held in memory.
    pub fn new() -> Self {
        Self(TempDir::new_in(env!("CARGO_TARGET_TMPDIR")).unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), bytes).unwrap();
    }

    pub fn append(&self, name: &str, bytes: impl AsRef<[u8]>) {
        let mut file = File::options().create(true).append(true).open(self.path(name)).unwrap();
        file.write_all(bytes.as_ref()).unwrap();
    }

    /// `edstream` with the words of `arguments`.
    pub fn command(&self, arguments: &str) -> Command {
        self.program(Path::new(env!("CARGO_BIN_EXE_edstream")), arguments)
    }

    pub fn program(&self, program: &Path, arguments: &str) -> Command {
        let mut command = Command::new(program);
        command.args(arguments.split_whitespace()).current_dir(&self.0).stdin(Stdio::null());
        command.env_remove("EDSTREAM_TOKEN").env_remove("EDSTREAM_SERVER").env_remove("RUST_LOG");
        command
    }

    pub fn spawn(&self, arguments: &str) -> Process {
        Process::spawn(&mut self.command(arguments))
    }

    /// The stdout of a run that must succeed.
    pub fn stdout(&self, arguments: &str) -> String {
        let Output { status, stdout, stderr } = self.command(arguments).output().unwrap();
        assert!(status.success(), "{arguments}: {}", String::from_utf8_lossy(&stderr));
        String::from_utf8(stdout).unwrap()
    }

    /// The match events that a stream must have: the rows of `search`, numbered.
    pub fn expected(&self, arguments: &str) -> Vec<Value> {
        let mut rows = json_lines(&self.stdout(&format!("search --format jsonl {arguments}")));
        rows.iter_mut().zip(0..).for_each(|(row, seq)| row["seq"] = Value::from(seq));
        assert!(!rows.is_empty(), "{arguments} finds nothing");
        rows
    }

    /// `edstream serve` on a free port of loopback.
    pub fn serve_command(&self, arguments: &str) -> Command {
        self.command(&format!("serve --listen 127.0.0.1:0 {arguments}"))
    }

    pub fn serve(&self, arguments: &str) -> Daemon {
        Daemon::start(&mut self.serve_command(arguments))
    }
}

/// A daemon that is listening. Dropping it is `kill -9`.
pub struct Daemon {
    pub process: Process,
    pub address: String,
}

impl Daemon {
    pub fn start(command: &mut Command) -> Self {
        let process = Process::spawn(command);
        let line = process.await_stderr("listening on ");
        Self { address: line.rsplit(' ').next().unwrap().into(), process }
    }

    pub fn get(&self, path: &str) -> Reply {
        Reply::get(&self.address, path, "")
    }

    /// All the events of a stream, once it has closed.
    pub fn events(&self, stream: &str) -> Vec<Value> {
        self.get(&format!("/v1/streams/{stream}/events")).collect()
    }

    pub fn state(&self, stream: &str) -> Value {
        self.get(&format!("/v1/streams/{stream}")).next().unwrap()
    }

    /// Waits until `stream` has stored all that its first `offset` bytes settle.
    pub fn await_offset(&self, stream: &str, offset: usize) {
        wait_for("the input to be read", || self.state(stream)["offset"] == offset);
    }
}

impl Deref for Daemon {
    type Target = Process;

    fn deref(&self) -> &Process {
        &self.process
    }
}
