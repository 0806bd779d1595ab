//! One reader of a stream's events. It pulls, so a slow one holds a page and delays nobody.

use std::{
    collections::{HashMap, HashSet},
    sync::{Arc, atomic::Ordering},
};

use prost::Message;
use tokio::sync::{OwnedSemaphorePermit, Semaphore, watch};
use tokio_util::sync::CancellationToken;
use tonic::Status;

use super::Stream;
use crate::{
    daemon::{
        proto::{self, Event, event::Kind},
        store::{Batch, Bookmark, Phase, Standing},
        wire::{status_of, stopping},
    },
    text::excerpt,
};

/// Subscribers wait for the store here, and not each on a thread of its own.
static STORE_READERS: Semaphore = Semaphore::const_new(4);

pub(crate) struct Subscription {
    stream: Arc<Stream>,
    standing: watch::Receiver<Standing>,
    bookmark: Bookmark,
    starts_at_oldest: bool,
    /// The places in the query of the patterns wanted; none stands for all.
    patterns: HashSet<u32>,
    progress_sent: Option<(String, u64)>,
    is_over: bool,
    shutdown: CancellationToken,
    _permit: OwnedSemaphorePermit,
}

impl Subscription {
    pub fn new(
        stream: Arc<Stream>,
        request: &proto::SubscribeRequest,
        permit: OwnedSemaphorePermit,
        shutdown: CancellationToken,
    ) -> Result<Self, Status> {
        if !request.stream_id.is_empty() && request.stream_id != stream.id {
            let message = format!("stream {} has been created anew", stream.name);
            return Err(Status::failed_precondition(message));
        }
        let patterns = places_of(&request.patterns, &stream)?;
        let standing = stream.watch();
        let first_seq = standing.borrow().first_seq;
        let from_seq = request.from_seq.unwrap_or(first_seq);
        if from_seq < first_seq {
            return Err(gone(from_seq, first_seq));
        }
        stream.subscribers.fetch_add(1, Ordering::Relaxed);
        Ok(Self {
            stream,
            standing,
            // SQLite's numbers are signed, and no stream gets that far.
            bookmark: Bookmark { seq: from_seq.min(i64::MAX as u64), batch: None },
            starts_at_oldest: request.from_seq.is_none(),
            patterns,
            progress_sent: None,
            is_over: false,
            shutdown,
            _permit: permit,
        })
    }

    pub fn stream(&self) -> &Stream {
        &self.stream
    }

    /// The seq of the first match that has not been given or passed over.
    pub fn next_seq(&self) -> u64 {
        self.bookmark.seq
    }

    /// The next events. `None` after the stream's last, or after an error.
    pub async fn next(&mut self) -> Option<Result<Vec<Event>, Status>> {
        if self.is_over {
            return None;
        }
        let shutdown = self.shutdown.clone();
        let events =
            shutdown.run_until_cancelled(self.events()).await.unwrap_or_else(|| Err(stopping()));
        self.is_over |= events.is_err();
        Some(events)
    }

    async fn events(&mut self) -> Result<Vec<Event>, Status> {
        loop {
            let standing = self.standing.borrow_and_update().clone();
            let mut events = Vec::new();
            if self.bookmark.batch != Some(standing.next_batch) {
                let page = self.page().await;
                if self.stream.deleted.load(Ordering::SeqCst) {
                    self.is_over = true;
                    return Ok(vec![Event::failure(self.bookmark.seq, "the stream was deleted")]);
                }
                events = self.take(&page?, &standing)?;
            }
            let position = self.bookmark.key().1;
            if position == standing.next_batch {
                self.conclude(&standing, &mut events);
            }
            if !events.is_empty() {
                return Ok(events);
            }
            if position >= standing.next_batch {
                // The sender lives in `self.stream`.
                let _ = self.standing.changed().await;
            }
        }
    }

    async fn page(&self) -> Result<Vec<Batch>, Status> {
        if let Some(page) = self.stream.recent_batches(self.bookmark) {
            // Reading from memory never waits, so let other subscribers have their turn.
            tokio::task::coop::consume_budget().await;
            return Ok(page);
        }
        let _turn = STORE_READERS.acquire().await;
        let (stream, bookmark) = (Arc::clone(&self.stream), self.bookmark);
        let read = tokio::task::spawn_blocking(move || stream.store.batches(stream.key, bookmark));
        read.await.map_err(|_| stopping())?.map_err(status_of)
    }

    /// Moves the bookmark past `page`, and returns the events wanted from it.
    fn take(&mut self, page: &[Batch], standing: &Standing) -> Result<Vec<Event>, Status> {
        let Bookmark { mut seq, batch } = self.bookmark;
        let (Some(first), Some(last)) = (page.first(), page.last()) else {
            // The match wanted lies in the future.
            self.bookmark.batch = self.bookmark.batch.max(Some(standing.next_batch));
            return Ok(Vec::new());
        };
        if self.starts_at_oldest && batch.is_none() {
            // Retention may have moved on since the call began.
            seq = seq.max(first.first_seq);
        }
        let follows_on = batch.is_none_or(|number| number == first.number);
        if first.first_seq > seq || (first.first_seq == seq && !follows_on) {
            return Err(gone(seq, standing.first_seq.max(first.first_seq + 1)));
        }
        let mut decoded = proto::EventBatch::default();
        for batch in page {
            let damaged = |error| Status::data_loss(format!("a stored event is damaged: {error}"));
            decoded.merge(&batch.events[..]).map_err(damaged)?;
        }
        decoded.events.retain(|event| match &event.kind {
            _ if event.seq < seq => false,
            Some(Kind::Match(found)) if !self.patterns.is_empty() => {
                self.patterns.contains(&found.pattern_index)
            }
            _ => true,
        });
        self.bookmark = Bookmark { seq: last.end_seq, batch: Some(last.number + 1) };
        Ok(decoded.events)
    }

    /// Adds what holds once every stored event has been sent.
    fn conclude(&mut self, standing: &Standing, events: &mut Vec<Event>) {
        let seq = standing.next_seq;
        if standing.progress != self.progress_sent {
            self.progress_sent.clone_from(&standing.progress);
            let progress =
                standing.progress.clone().map(|(contig, end)| proto::Progress { contig, end });
            events.extend(progress.map(|progress| Event::new(seq, Kind::Progress(progress))));
        }
        self.is_over = standing.phase.is_closed();
        match &standing.phase {
            Phase::Running | Phase::Finishing => {}
            Phase::Ended => events.push(Event::new(seq, Kind::End((&standing.summary).into()))),
            Phase::Failed(error) => events.push(Event::failure(seq, error)),
        }
    }
}

impl Drop for Subscription {
    fn drop(&mut self) {
        self.stream.subscribers.fetch_sub(1, Ordering::Relaxed);
    }
}

fn places_of(names: &[String], stream: &Stream) -> Result<HashSet<u32>, Status> {
    if names.is_empty() {
        return Ok(HashSet::new());
    }
    let patterns = stream.definition.query.patterns.iter();
    let places: HashMap<&String, u32> = patterns.map(|pattern| &pattern.name).zip(0..).collect();
    let place = |name: &String| {
        places.get(name).copied().ok_or_else(|| {
            let name = excerpt(name.as_bytes());
            Status::invalid_argument(format!("stream {} has no pattern {name:?}", stream.name))
        })
    };
    names.iter().map(place).collect()
}

fn gone(seq: u64, first_seq: u64) -> Status {
    Status::out_of_range(format!("match {seq} is no longer kept; the oldest is {first_seq}"))
}
