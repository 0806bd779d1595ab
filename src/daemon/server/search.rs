//! One `Search` call, on a thread of its own.

use std::{mem, sync::Arc};

use bytes::Bytes;
use futures::FutureExt;
use prost::Message;
use tokio::{
    runtime::Handle,
    sync::{OwnedSemaphorePermit, mpsc},
};
use tokio_util::sync::CancellationToken;
use tonic::{Status, Streaming};

use super::grpc::name_oversize;
use crate::{
    Error, Result, Row, RunOptions,
    daemon::{
        Definition,
        proto::{self, Event, EventBatch, SearchRequest, event::Kind},
        registry::Registry,
        store::BATCH_BYTES,
        wire::{status_of, stopping},
    },
    pipeline::Sink,
};

pub(super) fn spawn(
    registry: &Registry,
    definition: Definition,
    first: Bytes,
    requests: Streaming<SearchRequest>,
    permit: OwnedSemaphorePermit,
) -> mpsc::Receiver<Result<EventBatch, Status>> {
    let (sender, receiver) = mpsc::channel(4);
    let shutdown = registry.shutdown.clone();
    let mut call = Call { sender, shutdown, events: Vec::new(), bytes: 0, seq: 0, progress: None };
    let run = registry.run;
    tokio::task::spawn_blocking(move || {
        if let Err(status) = call.search(&definition, &run, first, requests) {
            let _ = call.sender.blocking_send(Err(name_oversize(status)));
        }
        drop(permit);
    });
    receiver
}

struct Call {
    sender: mpsc::Sender<Result<EventBatch, Status>>,
    shutdown: CancellationToken,
    /// Not sent yet, and their encoded size.
    events: Vec<Event>,
    bytes: usize,
    seq: u64,
    progress: Option<(Arc<str>, u64)>,
}

impl Call {
    fn search(
        &mut self,
        definition: &Definition,
        run: &RunOptions,
        first: Bytes,
        mut requests: Streaming<SearchRequest>,
    ) -> Result<(), Status> {
        let mut searcher = definition.searcher(run).map_err(status_of)?;
        searcher.begin_input("input", "text", self).map_err(status_of)?;
        let mut next = Some(first);
        while let Some(bytes) = next {
            searcher.feed(&bytes, self).map_err(status_of)?;
            let request = match requests.message().now_or_never() {
                Some(request) => request,
                None => {
                    searcher.flush(self).and_then(|()| self.send_progress()).map_err(status_of)?;
                    let waiting = self.shutdown.run_until_cancelled(requests.message());
                    Handle::current().block_on(waiting).ok_or_else(stopping)?
                }
            };
            next = request?.map(|request| request.data);
        }
        searcher.end(self).and_then(|()| self.send_progress()).map_err(status_of)?;
        self.events.push(Event::new(self.seq, Kind::End((&searcher.summary()).into())));
        self.send().map_err(status_of)
    }

    fn send_progress(&mut self) -> Result<()> {
        if let Some((contig, end)) = self.progress.take() {
            let progress = proto::Progress { contig: contig.to_string(), end };
            self.events.push(Event::new(self.seq, Kind::Progress(progress)));
        }
        self.send()
    }

    /// Fails once nobody waits for the search, even with nothing to send.
    fn send(&mut self) -> Result<()> {
        if self.sender.is_closed() || self.shutdown.is_cancelled() {
            return Err(Error::closed());
        }
        self.bytes = 0;
        match mem::take(&mut self.events) {
            events if events.is_empty() => Ok(()),
            events => {
                self.sender.blocking_send(Ok(EventBatch { events })).map_err(|_| Error::closed())
            }
        }
    }
}

impl Sink for Call {
    fn rows(&mut self, rows: Vec<Row>) -> Result<()> {
        for row in rows {
            let event = Event::new(self.seq, Kind::Match(row.into()));
            self.seq += 1;
            self.bytes += event.encoded_len();
            self.events.push(event);
            if self.bytes >= BATCH_BYTES {
                self.send()?;
            }
        }
        self.send()
    }

    fn progress(&mut self, contig: &Arc<str>, end: u64) -> Result<()> {
        self.progress = Some((Arc::clone(contig), end));
        self.send()
    }
}
