//! The daemon's streams: brought back at the start, created, found and deleted.

use std::{
    collections::BTreeMap,
    sync::{Arc, Mutex},
    thread::JoinHandle,
};

use tokio::sync::Semaphore;
use tokio_util::sync::CancellationToken;
use tonic::Status;

use super::{
    Definition, Settings,
    catalog::Catalog,
    definition::check_name,
    locked, proto,
    store::{Store, Stored},
    stream::{Stream, Subscription, Worker},
    wire::status_of,
};
use crate::{Error, Result, RunOptions, Searcher, text::excerpt};

pub(super) struct Registry {
    pub catalog: Catalog,
    pub run: RunOptions,
    pub shutdown: CancellationToken,
    store: Arc<Store>,
    streams: Mutex<BTreeMap<String, Arc<Stream>>>,
    /// By stream name. Held throughout a creation or deletion, which never delays a reader.
    workers: Mutex<BTreeMap<String, JoinHandle<()>>>,
    subscribers: Arc<Semaphore>,
}

impl Registry {
    /// Starts the stored and the declared streams. If any is refused, none is changed.
    pub fn start(settings: &Settings, store: Store) -> Result<Self> {
        let mut catalog = Catalog::new(settings)?;
        let mut declared = BTreeMap::new();
        for (name, definition) in &settings.streams {
            check_name(name)?;
            declared.insert(name, catalog.bind(definition.clone())?);
        }
        let mut stored = store.streams()?;
        let mut unbound = BTreeMap::new();
        for stream in &mut stored {
            let definition = match declared.remove(&stream.name) {
                Some(definition) => definition,
                None if stream.standing.phase.is_closed() => continue,
                None => match catalog.bind_stored(stream.definition.clone()) {
                    Ok(definition) => definition,
                    Err(error) => {
                        unbound.insert(stream.key, error);
                        continue;
                    }
                },
            };
            expect_same(stream, &definition)?;
            stream.definition = definition;
        }
        let mut new = Vec::new();
        for (name, definition) in declared {
            let searcher = definition.searcher(&settings.run);
            new.push((name, definition, searcher.map_err(about(name))?));
        }

        let registry = Self {
            catalog,
            run: settings.run,
            shutdown: CancellationToken::new(),
            store: Arc::new(store),
            streams: Mutex::default(),
            workers: Mutex::default(),
            subscribers: Arc::new(Semaphore::new(settings.quotas.subscribers)),
        };
        let mut workers = locked(&registry.workers);
        for stream in stored {
            let name = stream.name.clone();
            if stream.standing.phase.is_closed() && settings.streams.contains_key(&name) {
                tracing::warn!(
                    "stream {name} closed in an earlier run, and reads no more; delete it to begin again"
                );
            }
            registry.store.redefine(stream.key, &stream.definition)?;
            let bound = unbound.remove(&stream.key).map_or(Ok(()), Err);
            let stream = Stream::new(stream, &registry.store);
            match bound.and_then(|()| registry.launch(&stream, None, &mut workers)) {
                Ok(()) => {}
                Err(error) if settings.streams.contains_key(&name) => {
                    return Err(about(&name)(error));
                }
                // Only a running daemon can delete it.
                Err(error) => {
                    tracing::error!("stream {name} failed: {error}");
                    stream.fail(error.to_string());
                    locked(&registry.streams).insert(name, stream);
                }
            }
        }
        for (name, definition, searcher) in new {
            let stream = Stream::new(registry.store.create(name, definition)?, &registry.store);
            registry.launch(&stream, Some(searcher), &mut workers)?;
        }
        drop(workers);
        Ok(registry)
    }

    fn launch(
        &self,
        stream: &Arc<Stream>,
        searcher: Option<Searcher>,
        workers: &mut BTreeMap<String, JoinHandle<()>>,
    ) -> Result<()> {
        let is_closed = stream.watch().borrow().phase.is_closed();
        if !is_closed {
            let worker = Worker::new(stream, searcher, &self.run, &self.catalog.folders)?;
            workers.insert(stream.name.clone(), worker.spawn()?);
        }
        locked(&self.streams).insert(stream.name.clone(), Arc::clone(stream));
        Ok(())
    }

    /// Runs `work` where it may block.
    pub async fn blocking<T: Send + 'static>(
        self: &Arc<Self>,
        work: impl FnOnce(&Self) -> Result<T, Status> + Send + 'static,
    ) -> Result<T, Status> {
        let registry = Arc::clone(self);
        let done = tokio::task::spawn_blocking(move || work(&registry)).await;
        done.map_err(|_| Status::internal("the call hit a bug in edstream"))?
    }

    /// Blocks.
    pub fn create(&self, request: proto::CreateStreamRequest) -> Result<Arc<Stream>, Status> {
        let proto::CreateStreamRequest { name, query, source } = request;
        check_name(&name).map_err(status_of)?;
        let definition = self.catalog.admit(query, source)?;
        self.expect_room_for(&name)?;
        let mut workers = locked(&self.workers);
        self.expect_room_for(&name)?;
        let searcher = definition.searcher(&self.run);
        let searcher = searcher.map_err(status_of)?;
        let stored = self.store.create(&name, definition).map_err(status_of)?;
        let key = stored.key;
        let stream = Stream::new(stored, &self.store);
        let launched = self.launch(&stream, Some(searcher), &mut workers).map(|()| stream);
        launched.or_else(|error| self.store.delete(key).and(Err(error))).map_err(status_of)
    }

    fn expect_room_for(&self, name: &str) -> Result<(), Status> {
        let (streams, limit) = (locked(&self.streams), self.catalog.quotas.streams);
        if streams.contains_key(name) {
            return Err(Status::already_exists(format!("there is a stream called {name} already")));
        }
        if streams.len() >= limit {
            let message = format!("the daemon allows {limit} streams; delete one first");
            return Err(Status::resource_exhausted(message));
        }
        Ok(())
    }

    /// Blocks.
    pub fn delete(&self, name: &str) -> Result<(), Status> {
        let mut workers = locked(&self.workers);
        let stream = self.get(name)?;
        stream.control.stop();
        // A worker catches its own panics.
        let _ = workers.remove(name).map(JoinHandle::join);
        stream.delete().map_err(status_of)?;
        locked(&self.streams).remove(name);
        Ok(())
    }

    pub fn get(&self, name: &str) -> Result<Arc<Stream>, Status> {
        locked(&self.streams).get(name).cloned().ok_or_else(|| {
            Status::not_found(format!("no stream is called {:?}", excerpt(name.as_bytes())))
        })
    }

    /// By name, without their patterns.
    pub fn describe(&self) -> Vec<proto::Stream> {
        locked(&self.streams).values().map(|stream| stream.describe(false)).collect()
    }

    pub fn subscribe(&self, request: &proto::SubscribeRequest) -> Result<Subscription, Status> {
        let stream = self.get(&request.name)?;
        let permit = Arc::clone(&self.subscribers).try_acquire_owned().map_err(|_| {
            let limit = self.catalog.quotas.subscribers;
            Status::resource_exhausted(format!("the daemon allows {limit} subscribers at once"))
        })?;
        Subscription::new(stream, request, permit, self.shutdown.child_token())
    }

    /// Never blocks.
    pub fn ask_to_stop(&self) {
        locked(&self.streams).values().for_each(|stream| stream.control.stop());
    }

    /// Stops every search where it is, and blocks until all have.
    pub fn stop(&self) {
        let mut workers = locked(&self.workers);
        self.ask_to_stop();
        while let Some((_, worker)) = workers.pop_first() {
            let _ = worker.join();
        }
    }
}

fn expect_same(stored: &Stored, definition: &Definition) -> Result<()> {
    let differences = stored.definition.differences(definition);
    if differences.is_empty() {
        return Ok(());
    }
    Err(Error::input(format!(
        "stream {} in the state folder was started with other settings: {}",
        stored.name,
        differences.join(", ")
    ))
    .cure("start it as before, or use another --state-dir"))
}

/// Names the stream in an error.
fn about(name: &str) -> impl FnOnce(Error) -> Error {
    move |error| Error::new(error.kind(), format!("stream {name}: {error}"))
}
