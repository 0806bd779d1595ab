//! One stream: a thread that searches, and the state that clients share with it.

mod intake;
mod recorder;
mod subscription;
mod worker;

use std::{
    collections::VecDeque,
    convert::Infallible,
    sync::{
        Arc, Mutex,
        atomic::{AtomicBool, AtomicU32, Ordering},
    },
};

pub(super) use intake::Intake;
pub(super) use subscription::Subscription;
use tokio::sync::watch;
use tonic::Status;
pub(super) use worker::Worker;

use super::{
    Definition, Source, locked, proto,
    store::{Batch, Bookmark, Phase, Standing, Store, Stored, page},
};
use crate::pipeline::follow::Control;

/// The newest events stay at hand, so that subscribers who keep up never read the store.
const RECENT_BYTES: usize = 2 << 20;

pub(super) struct Stream {
    key: i64,
    pub name: String,
    pub id: String,
    pub definition: Definition,
    pub control: Arc<Control>,
    pub intake: Intake,
    store: Arc<Store>,
    standing: watch::Sender<Standing>,
    recent: Mutex<Recent>,
    subscribers: AtomicU32,
    deleted: AtomicBool,
}

#[derive(Default)]
struct Recent {
    batches: VecDeque<Batch>,
    bytes: usize,
}

impl Stream {
    pub fn new(stored: Stored, store: &Arc<Store>) -> Arc<Self> {
        let Stored { key, name, id, definition, standing } = stored;
        let control = Control::new();
        if standing.phase != Phase::Running {
            control.complete();
        }
        Arc::new(Self {
            key,
            name,
            id,
            definition,
            intake: Intake::new(standing.read.offset, &control),
            control,
            store: Arc::clone(store),
            standing: watch::Sender::new(standing),
            recent: Mutex::default(),
            subscribers: AtomicU32::new(0),
            deleted: AtomicBool::new(false),
        })
    }

    pub fn watch(&self) -> watch::Receiver<Standing> {
        self.standing.subscribe()
    }

    pub fn describe(&self, with_patterns: bool) -> proto::Stream {
        let standing = self.standing.borrow().clone();
        let (state, error) = match standing.phase {
            Phase::Running => (proto::State::Running, String::new()),
            Phase::Finishing => (proto::State::Finishing, String::new()),
            Phase::Ended => (proto::State::Ended, String::new()),
            Phase::Failed(error) => (proto::State::Failed, error),
        };
        proto::Stream {
            name: self.name.clone(),
            id: self.id.clone(),
            query: Some(proto::Query::describe(&self.definition, with_patterns)),
            source: Some((&self.definition.source).into()),
            state: state.into(),
            error,
            first_seq: standing.first_seq,
            next_seq: standing.next_seq,
            offset: standing.read.offset,
            progress: standing.progress.map(|(contig, end)| proto::Progress { contig, end }),
            summary: Some((&standing.summary).into()),
            subscribers: self.subscribers.load(Ordering::Relaxed),
        }
    }

    /// Declares the input complete, and waits for the end of the search.
    pub async fn finish(&self, offset: Option<u64>) -> Result<(), Status> {
        if offset.is_some() {
            self.expect_pushed()?;
        }
        self.intake.close(offset).await?;
        let mut standing = self.watch();
        let _ = standing.wait_for(|standing| standing.phase.is_closed()).await;
        self.expect_sound()
    }

    pub fn expect_pushed(&self) -> Result<(), Status> {
        match self.definition.source {
            Source::Push => Ok(()),
            _ => Err(Status::failed_precondition(format!(
                "stream {} reads {}, and takes no pushed bytes",
                self.name,
                self.definition.input_name()
            ))),
        }
    }

    pub fn expect_sound(&self) -> Result<(), Status> {
        match &self.standing.borrow().phase {
            Phase::Failed(error) => {
                Err(Status::failed_precondition(format!("stream {} failed: {error}", self.name)))
            }
            _ => Ok(()),
        }
    }

    /// Removes the stream from the store, once its worker has stopped.
    pub fn delete(&self) -> crate::Result<()> {
        self.deleted.store(true, Ordering::SeqCst);
        self.fail("the stream was deleted".into());
        self.store.delete(self.key)
    }

    /// Closes the stream for this run only: the store keeps its last good state.
    pub fn fail(&self, error: String) {
        self.control.complete();
        self.standing.send_modify(|standing| standing.phase = Phase::Failed(error));
    }

    /// Shows clients what has just been stored.
    fn publish(&self, batches: Vec<Batch>, standing: Standing) {
        let mut recent = locked(&self.recent);
        recent.bytes += batches.iter().map(|batch| batch.events.len()).sum::<usize>();
        recent.batches.extend(batches);
        while recent.bytes > RECENT_BYTES
            && let Some(oldest) = recent.batches.pop_front()
        {
            recent.bytes -= oldest.events.len();
        }
        drop(recent);
        self.standing.send_replace(standing);
    }

    /// The batches at `bookmark`, unless an earlier one than those at hand may be wanted.
    fn recent_batches(&self, bookmark: Bookmark) -> Option<Vec<Batch>> {
        let batches = &locked(&self.recent).batches;
        let oldest = batches.front()?;
        if oldest.first_seq >= bookmark.seq && oldest.number > bookmark.key().1 {
            return None;
        }
        let start = batches.partition_point(|batch| (batch.end_seq, batch.number) < bookmark.key());
        page(batches.range(start..).cloned().map(Ok::<_, Infallible>)).ok()
    }
}
