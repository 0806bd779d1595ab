//! A child process whose output can be awaited.

use std::{
    io::{BufRead, BufReader, Read},
    process::{Child, ChildStdin, Command, Stdio},
    sync::{Arc, Mutex},
    thread::{self, JoinHandle},
};

use super::wait_for;

/// Killed when dropped.
pub struct Process {
    child: Mutex<Child>,
    stdout: Captured,
    stderr: Captured,
}

struct Captured {
    text: Arc<Mutex<String>>,
    reader: JoinHandle<()>,
}

impl Captured {
    fn new(pipe: impl Read + Send + 'static) -> Self {
        let text = Arc::<Mutex<String>>::default();
        let shared = Arc::clone(&text);
        let reader = thread::spawn(move || {
            for line in BufReader::new(pipe).lines().map_while(Result::ok) {
                *shared.lock().unwrap() += &(line + "\n");
            }
        });
        Self { text, reader }
    }

    fn text(&self) -> String {
        self.text.lock().unwrap().clone()
    }
}

impl Process {
    pub fn spawn(command: &mut Command) -> Self {
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let stdout = Captured::new(child.stdout.take().unwrap());
        let stderr = Captured::new(child.stderr.take().unwrap());
        Self { child: child.into(), stdout, stderr }
    }

    pub fn id(&self) -> u32 {
        self.child.lock().unwrap().id()
    }

    pub fn take_stdin(&self) -> ChildStdin {
        self.child.lock().unwrap().stdin.take().unwrap()
    }

    pub fn stdout(&self) -> String {
        self.stdout.text()
    }

    pub fn stderr(&self) -> String {
        self.stderr.text()
    }

    /// The first line of stderr that has `words`.
    pub fn await_stderr(&self, words: &str) -> String {
        wait_for(words, || self.stderr().contains(words) || self.stderr.reader.is_finished());
        let stderr = self.stderr();
        let line = stderr.lines().find(|line| line.contains(words));
        line.unwrap_or_else(|| panic!("no {words:?} in: {stderr}")).into()
    }

    pub fn signal(&self, signal: i32) {
        // SAFETY: `kill` touches no memory, and the id is that of our own child.
        assert_eq!(unsafe { libc::kill(self.id() as i32, signal) }, 0);
    }

    /// The exit status, once all output has been captured.
    pub fn wait(&self) -> Option<i32> {
        wait_for("an exit", || {
            self.stdout.reader.is_finished() && self.stderr.reader.is_finished()
        });
        self.child.lock().unwrap().wait().unwrap().code()
    }

    /// Waits for an exit with `status` and `words` on stderr.
    #[track_caller]
    pub fn expect_exit(&self, status: i32, words: &str) {
        assert_eq!(self.wait(), Some(status), "{}", self.stderr());
        assert!(self.stderr().contains(words), "no {words:?} in: {}", self.stderr());
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let child = self.child.get_mut().unwrap_or_else(|poisoned| poisoned.into_inner());
        let _ = child.kill().and_then(|()| child.wait());
    }
}
