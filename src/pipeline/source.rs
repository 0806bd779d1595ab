//! Where the bytes of an input come from, and when to stop waiting for more.

use std::{
    fs::File,
    io::{self, Read, Write},
    os::fd::{AsFd, AsRawFd},
    path::Path,
    time::{Duration, Instant},
};

use bytes::BytesMut;
use crossbeam_channel::{Receiver, Sender, bounded};

use super::{Searcher, Sink};
use crate::{Error, ErrorKind, Result};

/// Small enough that the parser finds the bytes in the cache where the kernel left them.
const READ_BYTES: usize = 128 << 10;
/// How far reading may run ahead of the search. Past this, whoever writes the input waits.
const READS_AHEAD: usize = 8;
/// The longest that a row is held back on a pipe that never runs dry.
const LONGEST_HOLD: Duration = Duration::from_millis(100);

/// What a [`Source`] has next.
pub(crate) enum Next<'a> {
    Bytes(&'a [u8]),
    /// The time to pass on all results: the next call may wait.
    Pause,
    End,
}

/// The raw bytes of one input.
pub(crate) trait Source {
    fn next(&mut self) -> Result<Next<'_>>;
}

/// Feeds all of `source` to `searcher`, and flushes it at each pause. It does not end the input.
pub(crate) fn drive(
    searcher: &mut Searcher,
    source: &mut dyn Source,
    sink: &mut dyn Sink,
) -> Result<()> {
    loop {
        match source.next() {
            Ok(Next::Bytes(bytes)) => searcher.feed(bytes, sink)?,
            Ok(Next::Pause) => searcher.flush(sink)?,
            Ok(Next::End) => return Ok(()),
            Err(error) => return searcher.flush(sink).and(Err(error)),
        }
    }
}

/// Whether `path` is the command line's name for standard input.
pub(crate) fn is_stdin(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// What messages call the input at `path`.
pub(crate) fn input_name(path: &Path) -> String {
    if is_stdin(path) { "stdin".into() } else { path.display().to_string() }
}

/// Opens a file, a pipe or (for `-`) standard input.
pub(crate) fn open(path: &Path, threads: usize) -> Result<Box<dyn Source>> {
    let name = input_name(path);
    let opened = || -> io::Result<Box<dyn Source>> {
        let file = match is_stdin(path) {
            true => File::from(io::stdin().as_fd().try_clone_to_owned()?),
            false => File::open(path)?,
        };
        let live = !file.metadata()?.is_file();
        if live {
            enlarge_pipe(&file);
        }
        if live || threads > 1 {
            return Ok(Box::new(ReadAhead::start(
                Reader { input: Blocking(file), name: name.clone() },
                live,
            )?));
        }
        Ok(from_reader(file, &name))
    };
    opened().map_err(|error| Error::from(error).in_file(&name))
}

/// An input that never keeps us waiting, read on the caller's thread.
pub(crate) fn from_reader(input: impl Read + 'static, name: &str) -> Box<dyn Source> {
    Box::new(Direct { reader: Reader { input, name: name.into() }, buffer: vec![0; READ_BYTES] })
}

/// Since when a searcher has had bytes whose rows it may be holding back.
#[derive(Default)]
pub(super) struct Hold(Option<Instant>);

impl Hold {
    pub(super) fn begin(&mut self) {
        self.0.get_or_insert_with(Instant::now);
    }

    /// Whether it is time to flush.
    pub(super) fn release(&mut self, would_block: bool) -> bool {
        self.0.take_if(|since| would_block || since.elapsed() > LONGEST_HOLD).is_some()
    }
}

struct Reader<R> {
    input: R,
    name: String,
}

impl<R: Read> Reader<R> {
    fn read(&mut self, buffer: &mut [u8]) -> Result<usize> {
        loop {
            match self.input.read(buffer) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                result => return result.map_err(|error| Error::from(error).in_file(&self.name)),
            }
        }
    }
}

/// A file that waits even if a parent process handed it down in non-blocking mode.
pub(crate) struct Blocking(pub(crate) File);

impl Blocking {
    fn retry(
        &self,
        events: libc::c_short,
        mut attempt: impl FnMut(&File) -> io::Result<usize>,
    ) -> io::Result<usize> {
        loop {
            match attempt(&self.0) {
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => {}
                result => return result,
            }
            let mut request = libc::pollfd { fd: self.0.as_raw_fd(), events, revents: 0 };
            // SAFETY: `request` is one valid `pollfd`, whose descriptor we keep open.
            unsafe { libc::poll(&mut request, 1, -1) };
        }
    }
}

impl Read for Blocking {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.retry(libc::POLLIN, |mut file| file.read(buffer))
    }
}

impl Write for Blocking {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.retry(libc::POLLOUT, |mut file| file.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

struct Direct<R> {
    reader: Reader<R>,
    buffer: Vec<u8>,
}

impl<R: Read> Source for Direct<R> {
    fn next(&mut self) -> Result<Next<'_>> {
        Ok(match self.reader.read(&mut self.buffer)? {
            0 => Next::End,
            length => Next::Bytes(&self.buffer[..length]),
        })
    }
}

/// An input that a task reads into buffers, which come back to it once they are searched.
struct ReadAhead {
    filled: Receiver<Result<(BytesMut, usize)>>,
    emptied: Sender<BytesMut>,
    lent: Option<BytesMut>,
    /// Whether the input can keep us waiting, as a regular file cannot.
    live: bool,
    hold: Hold,
}

impl ReadAhead {
    fn start(mut reader: Reader<Blocking>, live: bool) -> io::Result<Self> {
        let (fill, filled) = bounded(READS_AHEAD);
        let (emptied, empty) = bounded(READS_AHEAD + 2);
        let (started, running) = bounded(1);
        // A blocking task, since non-blocking mode would also reach others who share the pipe.
        let runtime =
            tokio::runtime::Builder::new_current_thread().thread_name("reader").build()?;
        runtime.spawn_blocking(move || {
            let _ = started.send(());
            loop {
                let mut buffer = empty.try_recv().unwrap_or_else(|_| BytesMut::zeroed(READ_BYTES));
                let read = reader.read(&mut buffer);
                let last = !matches!(read, Ok(1..));
                if fill.send(read.map(|length| (buffer, length))).is_err() || last {
                    return;
                }
            }
        });
        // A task that has started outlives its runtime, so a silent pipe cannot hold up our exit.
        let _ = running.recv();
        runtime.shutdown_background();
        Ok(Self { filled, emptied, lent: None, live, hold: Hold::default() })
    }
}

impl Source for ReadAhead {
    fn next(&mut self) -> Result<Next<'_>> {
        if let Some(buffer) = self.lent.take() {
            let _ = self.emptied.try_send(buffer);
        }
        if self.hold.release(self.filled.is_empty()) {
            return Ok(Next::Pause);
        }
        let stopped =
            |_| Error::new(ErrorKind::Io, "the reader stopped before the end of the input");
        let (buffer, length) = self.filled.recv().map_err(stopped)??;
        if length == 0 {
            return Ok(Next::End);
        }
        if self.live {
            self.hold.begin();
        }
        Ok(Next::Bytes(&self.lent.insert(buffer)[..length]))
    }
}

/// A larger pipe lets its writer run on while we search. It is no fault if this is refused.
#[cfg(target_os = "linux")]
fn enlarge_pipe(file: &File) {
    // SAFETY: this request takes an integer and touches no memory; `file` keeps the descriptor open.
    unsafe { libc::fcntl(file.as_raw_fd(), libc::F_SETPIPE_SZ, 1 << 20) };
}

#[cfg(not(target_os = "linux"))]
fn enlarge_pipe(_: &File) {}
