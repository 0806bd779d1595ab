//! The thread that runs a stream's search.
//!
//! Rows depend on the input alone. So a restart takes the last checkpoint, feeds the same bytes
//! again, and passes over the rows that are stored already.

use std::{
    panic::{AssertUnwindSafe, catch_unwind},
    path::PathBuf,
    sync::Arc,
    thread::{self, JoinHandle},
    time::{Duration, Instant},
};

use super::{Stream, intake::Queue, recorder::Recorder};
use crate::{
    Error, ErrorKind, Result, RunOptions, Searcher,
    daemon::{
        Definition, Source,
        store::{Phase, Resumption},
    },
    pipeline::{
        Sink,
        follow::{Follower, Next},
    },
};

/// The least time between saves while input keeps coming.
const SAVE_INTERVAL: Duration = Duration::from_millis(50);
/// A checkpoint of up to so many bytes goes with every save.
const SMALL_CHECKPOINT: usize = 16 << 10;
/// A larger one waits for as many bytes of input, and a second counts for so many.
const CHECKPOINT_BYTES_PER_SECOND: f64 = 256e3;

/// Keeps the bytes of checkpoints in proportion to those of the input.
struct LastCheckpoint {
    bytes: usize,
    taken: Instant,
    input_since: usize,
}

impl LastCheckpoint {
    fn of(bytes: usize) -> Self {
        Self { bytes, taken: Instant::now(), input_since: 0 }
    }

    fn is_outdated(&self) -> bool {
        let earned = self.taken.elapsed().as_secs_f64() * CHECKPOINT_BYTES_PER_SECOND;
        self.input_since > 0 && self.bytes <= SMALL_CHECKPOINT + self.input_since + earned as usize
    }
}

pub(crate) struct Worker {
    stream: Arc<Stream>,
    run: RunOptions,
    searcher: Searcher,
    recorder: Recorder,
    /// `None` for a stream that reads `queue`.
    follower: Option<Follower>,
    queue: Queue,
    /// When input was first fed after the last save.
    unsaved_since: Option<Instant>,
    save_interval: Duration,
    last_checkpoint: LastCheckpoint,
}

impl Worker {
    /// Readies the search from the stream's checkpoint. A new stream brings its `searcher`.
    pub fn new(
        stream: &Arc<Stream>,
        searcher: Option<Searcher>,
        run: &RunOptions,
        allowed_folders: &[PathBuf],
    ) -> Result<Self> {
        let Definition { query, input, source, .. } = &stream.definition;
        let resumption = stream.store.resumption(stream.key)?;
        let mut recorder = Recorder::new(stream, resumption.seq);
        let searcher = match resumption.searcher {
            Some(checkpoint) => Searcher::restore(query, input, run, checkpoint)?,
            None => {
                let searcher = searcher.map_or_else(|| stream.definition.searcher(run), Ok)?;
                begun(searcher, &stream.definition, &mut recorder)?
            }
        };
        let mut follower = None;
        if let Source::File { path, completion, confined } = source {
            let folders = confined.then(|| allowed_folders.to_vec());
            let new = Follower::new(path, folders, *completion, Arc::clone(&stream.control));
            let follower = follower.insert(new);
            if let Some(place) = resumption.place {
                let standing = &recorder.standing;
                let read_to = [&standing.left_files[..], &[standing.read]].concat();
                follower.resume(place, &read_to, standing.phase == Phase::Finishing);
            }
        }
        Ok(Self {
            stream: Arc::clone(stream),
            run: *run,
            searcher,
            recorder,
            follower,
            queue: stream.intake.take_queue(),
            unsaved_since: None,
            save_interval: SAVE_INTERVAL,
            last_checkpoint: LastCheckpoint::of(0),
        })
    }

    pub fn spawn(mut self) -> Result<JoinHandle<()>> {
        let work = move || {
            let _span = tracing::info_span!("stream", name = self.stream.name).entered();
            let outcome = catch_unwind(AssertUnwindSafe(|| self.work()));
            let bug = |_| Err(Error::new(ErrorKind::Io, "the search hit a bug in edstream"));
            if let Err(error) = outcome.unwrap_or_else(bug) {
                self.fail(error);
            }
        };
        Ok(thread::Builder::new().name("stream".into()).spawn(work)?)
    }

    /// Bad input closes a stream for good. Any other failure lasts until the next start, which may
    /// have a higher limit.
    fn fail(&mut self, mut error: Error) {
        if self.stream.control.is_stopped() && error.kind() == ErrorKind::Closed {
            return;
        }
        tracing::error!("stream {} failed: {error}", self.stream.name);
        if matches!(error.kind(), ErrorKind::Input | ErrorKind::Limit) {
            if error.kind() == ErrorKind::Input {
                self.recorder.standing.phase = Phase::Failed(error.to_string());
            }
            self.recorder.standing.summary = self.searcher.summary();
            error = self.recorder.commit(None).err().unwrap_or(error);
        }
        self.stream.fail(error.to_string());
    }

    fn work(&mut self) -> Result<()> {
        self.begin()?;
        while !self.stream.control.is_stopped() {
            let complete = match self.follower {
                Some(_) => self.step_in_file()?,
                None => self.step_in_queue()?,
            };
            if complete {
                return self.end();
            }
            if self.unsaved_since.is_some_and(|since| since.elapsed() >= self.save_interval) {
                self.save()?;
            }
        }
        Ok(())
    }

    fn begin(&mut self) -> Result<()> {
        let Stream { key, store, definition, intake, control, .. } = &*self.stream;
        let mut from = 0;
        while let Some((start, bytes)) = store.spooled(*key, from)? {
            self.searcher.feed(&bytes, &mut self.recorder)?;
            from = start + bytes.len() as u64;
        }
        if let Source::Pipe { path } = &definition.source
            && !control.is_complete()
        {
            intake.read_pipe(path.clone(), self.recorder.standing.read)?;
        }
        self.save_with(true)
    }

    /// Takes what the file has next, and says whether it is complete.
    fn step_in_file(&mut self) -> Result<bool> {
        let Some(follower) = &mut self.follower else { return Ok(false) };
        let next = match follower.next(&mut self.searcher) {
            Ok(next) => next,
            Err(error) => return self.save().and(Err(error)),
        };
        match next {
            Next::Bytes => {
                self.unsaved_since.get_or_insert_with(Instant::now);
                self.last_checkpoint.input_since += follower.bytes().len();
                if follower.files_owed() == 0 {
                    self.recorder.read_to(follower.place().cursor);
                }
                self.searcher.feed(follower.bytes(), &mut self.recorder)?;
            }
            Next::Changed(change) => {
                tracing::warn!("stream {}: {}", self.stream.name, change.message);
                let definition = &self.stream.definition;
                let start_over =
                    |sink: &mut dyn Sink| begun(definition.searcher(&self.run)?, definition, sink);
                let name = definition.input_name();
                change.effect.apply(&mut self.searcher, &name, &start_over, &mut self.recorder)?;
                self.recorder.changed(change, follower.place().cursor);
                self.save_with(true)?;
            }
            Next::Pause => self.save()?,
            Next::Idle if self.last_checkpoint.is_outdated() => self.save()?,
            Next::Idle => follower.wait(),
            Next::Complete => return Ok(true),
        }
        Ok(false)
    }

    fn step_in_queue(&mut self) -> Result<bool> {
        // Asked first, so that the last piece is not missed.
        let complete = self.stream.control.is_complete();
        match self.queue.try_recv() {
            Ok(Err(error)) => return self.save().and(Err(error)),
            Ok(Ok(bytes)) => {
                self.unsaved_since.get_or_insert_with(Instant::now);
                self.last_checkpoint.input_since += bytes.len();
                self.recorder.received(&bytes);
                self.searcher.feed(&bytes, &mut self.recorder)?;
            }
            Err(_) if complete => return Ok(true),
            Err(_) if self.unsaved_since.is_some() => self.save()?,
            Err(_) => self.stream.control.wait(Duration::from_secs(3600)),
        }
        Ok(false)
    }

    fn save(&mut self) -> Result<()> {
        self.save_with(self.last_checkpoint.is_outdated())
    }

    /// Stores every row that the input settles, and a checkpoint if the searcher has one.
    fn save_with(&mut self, wants_checkpoint: bool) -> Result<()> {
        self.searcher.flush(&mut self.recorder)?;
        let started = Instant::now();
        self.recorder.standing.summary = self.searcher.summary();
        let checkpoint = (wants_checkpoint && self.stream.store.is_durable())
            .then(|| self.searcher.checkpoint());
        let resumption = checkpoint.flatten().map(|checkpoint| Resumption {
            searcher: Some(checkpoint),
            place: self.follower.as_ref().map(|follower| follower.place().clone()),
            seq: self.recorder.seq,
        });
        if resumption.is_some() {
            let left_files = &mut self.recorder.standing.left_files;
            let owed = self.follower.as_ref().map_or(0, Follower::files_owed);
            left_files.drain(..left_files.len() - owed);
        }
        let bytes = self.recorder.commit(resumption.as_ref())?;
        if wants_checkpoint {
            self.last_checkpoint = LastCheckpoint::of(bytes);
        }
        self.unsaved_since = None;
        // A slow disk or a large checkpoint must not take most of the time.
        self.save_interval = SAVE_INTERVAL.max(4 * started.elapsed());
        Ok(())
    }

    fn end(&mut self) -> Result<()> {
        self.recorder.standing.phase = Phase::Finishing;
        self.save()?;
        self.searcher.end(&mut self.recorder)?;
        self.recorder.standing.phase = Phase::Ended;
        self.recorder.standing.summary = self.searcher.summary();
        self.recorder.commit(None).map(drop)
    }
}

fn begun(mut searcher: Searcher, definition: &Definition, sink: &mut dyn Sink) -> Result<Searcher> {
    searcher.begin_input(&definition.input_name(), "text", sink)?;
    Ok(searcher)
}
