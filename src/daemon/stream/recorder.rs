//! Numbers a search's rows, stores them, and only then shows them to clients.

use std::{
    mem,
    sync::Arc,
    time::{Duration, Instant},
};

use bytes::Bytes;

use super::Stream;
use crate::{
    Error, Result, Row,
    daemon::{
        proto::{self, event::Kind},
        store::{BATCH_BYTES, Batch, Commit, Phase, Resumption, Standing},
    },
    pipeline::{
        Sink,
        follow::{Change, Cursor, Effect, Stamps},
    },
};

/// In the middle of a long step, events are stored once so many bytes of them wait, or so long.
const PENDING_BYTES: usize = 2 << 20;
const PENDING_TIME: Duration = Duration::from_millis(200);

pub(super) struct Recorder {
    stream: Arc<Stream>,
    /// As it will be after the next commit.
    pub standing: Standing,
    /// The seq of the searcher's next row. After a restart it lags until the stored rows are passed.
    pub seq: u64,
    batches: Vec<Batch>,
    /// The events after `batches`, encoded, and the seq at which they start.
    open: (Vec<u8>, u64),
    input: Vec<(u64, Bytes)>,
    pending_since: Option<Instant>,
    stamps: Stamps,
}

impl Recorder {
    pub fn new(stream: &Arc<Stream>, seq: u64) -> Self {
        let standing = stream.standing.borrow().clone();
        Self {
            stream: Arc::clone(stream),
            open: (Vec::new(), standing.next_seq),
            standing,
            seq,
            batches: Vec::new(),
            input: Vec::new(),
            pending_since: None,
            stamps: Stamps::of(&stream.definition.input),
        }
    }

    /// Notes bytes that are about to be searched and cannot be read again.
    pub fn received(&mut self, bytes: &Bytes) {
        if self.stream.store.is_durable() {
            self.input.push((self.standing.read.offset, bytes.clone()));
        }
        self.standing.read.advance(bytes);
    }

    /// Notes how far the followed file is about to be searched.
    pub fn read_to(&mut self, cursor: Cursor) {
        if cursor.offset > self.standing.read.offset {
            self.standing.read = cursor;
        }
    }

    /// Must be followed by a checkpoint if there is one: a restart can cross only a plain join.
    pub fn changed(&mut self, change: Change, cursor: Cursor) {
        let starts_over = change.effect == Effect::StartOver;
        if starts_over {
            self.seq = self.standing.next_seq;
            (self.standing.phase, self.standing.progress) = (Phase::Running, None);
        }
        if change.leaves_file {
            let left = mem::replace(&mut self.standing.read, cursor);
            if self.stream.store.is_durable() {
                self.standing.left_files.push(left);
            }
        }
        self.standing.file_changes += 1;
        let number = self.standing.file_changes;
        self.append(Kind::FileChange(proto::FileChange {
            number,
            starts_over,
            message: change.message,
        }));
    }

    fn append(&mut self, kind: Kind) {
        let is_match = matches!(kind, Kind::Match(_));
        let event = proto::Event::new(self.standing.next_seq, kind);
        // Field 1 of an EventBatch, without building one.
        prost::encoding::message::encode(1, &event, &mut self.open.0);
        self.standing.next_seq += u64::from(is_match);
        if self.open.0.len() >= BATCH_BYTES {
            self.close_batch();
        }
    }

    fn close_batch(&mut self) {
        let (events, first_seq) = &mut self.open;
        if !events.is_empty() {
            let end_seq = self.standing.next_seq;
            self.batches.push(Batch {
                number: self.standing.next_batch,
                first_seq: mem::replace(first_seq, end_seq),
                end_seq,
                events: Bytes::copy_from_slice(events),
            });
            self.standing.next_batch += 1;
            events.clear();
        }
    }

    /// Returns the bytes of the checkpoint.
    pub fn commit(&mut self, resumption: Option<&Resumption>) -> Result<usize> {
        // Rows from a changed reference must not be stored, and neither must an end.
        self.stamps.expect_unchanged()?;
        self.close_batch();
        let commit = Commit { batches: &self.batches, input: &self.input, resumption };
        let bytes = self.stream.store.commit(self.stream.key, &mut self.standing, commit)?;
        self.stream.publish(mem::take(&mut self.batches), self.standing.clone());
        self.input.clear();
        self.pending_since = None;
        Ok(bytes)
    }

    fn commit_if_due(&mut self) -> Result<()> {
        if self.stream.control.is_stopped() {
            return Err(Error::closed());
        }
        let waited = self.pending_since.get_or_insert_with(Instant::now).elapsed();
        if self.batches.len() * BATCH_BYTES >= PENDING_BYTES || waited >= PENDING_TIME {
            self.commit(None)?;
        }
        Ok(())
    }
}

impl Sink for Recorder {
    fn rows(&mut self, rows: Vec<Row>) -> Result<()> {
        for row in rows {
            if self.seq == self.standing.next_seq {
                self.append(Kind::Match(row.into()));
            }
            self.seq += 1;
        }
        self.commit_if_due()
    }

    fn progress(&mut self, contig: &Arc<str>, end: u64) -> Result<()> {
        if self.seq == self.standing.next_seq {
            match &mut self.standing.progress {
                Some((name, reached)) if **name == **contig => *reached = end.max(*reached),
                progress => *progress = Some((contig.to_string(), end)),
            }
        }
        self.commit_if_due()
    }
}
