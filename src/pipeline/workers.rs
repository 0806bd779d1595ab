//! Searches chunks, on threads if there are any, and gives their rows back in order.

use std::{collections::VecDeque, sync::Arc, thread};

use crossbeam_channel::{Receiver, Sender, TryRecvError, bounded};

use crate::{
    Error, ErrorKind, Result, Row,
    search::{Matcher, Plan},
    text::Chunk,
};

/// Batches of rows that a chunk may get ahead of their reader.
const BATCHES_AHEAD: usize = 16;
/// Below this many pairs of letter and pattern, waking a thread costs more than the search.
const SMALL_WORK: usize = if cfg!(test) { 500 } else { 32 << 10 };

/// What searching gives: each chunk's rows, and then the chunk.
pub(super) enum Found {
    Rows(Vec<Row>),
    Done(Chunk),
}

type Take<'a> = &'a mut dyn FnMut(Found) -> Result<()>;
type Job = (Chunk, Sender<Result<Found>>);

pub(super) struct Workers {
    plan: Arc<Plan>,
    /// Searches on the caller's thread.
    own: Matcher,
    threads: usize,
    /// None until a chunk is worth a thread. The threads end when this is dropped.
    jobs: Option<Sender<Job>>,
    under_way: VecDeque<Receiver<Result<Found>>>,
}

impl Workers {
    pub(super) fn new(plan: Arc<Plan>, threads: usize) -> Self {
        Self {
            own: Matcher::new(plan.clone()),
            plan,
            threads,
            jobs: None,
            under_way: VecDeque::new(),
        }
    }

    /// Starts on a chunk, and passes on what is ready. Waits while too many are under way.
    pub(super) fn search(&mut self, chunk: Chunk, take: Take<'_>) -> Result<()> {
        self.pass_on(self.most_under_way() - 1, take)?;
        let is_small = chunk.len().saturating_mul(self.plan.pattern_count()) < SMALL_WORK;
        if self.threads <= 1 || is_small && self.under_way.is_empty() {
            self.own.search(&chunk, &mut |rows| take(Found::Rows(rows)))?;
            return take(Found::Done(chunk));
        }
        let jobs = match self.jobs.take() {
            Some(jobs) => jobs,
            None => self.spawn()?,
        };
        let (sender, receiver) = bounded(BATCHES_AHEAD);
        self.jobs.insert(jobs).send((chunk, sender)).map_err(|_| thread_died())?;
        self.under_way.push_back(receiver);
        Ok(())
    }

    /// Waits for every chunk.
    pub(super) fn drain(&mut self, take: Take<'_>) -> Result<()> {
        self.pass_on(0, take)
    }

    fn most_under_way(&self) -> usize {
        2 * self.threads + 2
    }

    fn pass_on(&mut self, may_stay: usize, take: Take<'_>) -> Result<()> {
        while let Some(oldest) = self.under_way.front() {
            let found = match oldest.try_recv() {
                Err(TryRecvError::Empty) if self.under_way.len() <= may_stay => break,
                Err(_) => oldest.recv().map_err(|_| thread_died())??,
                Ok(found) => found?,
            };
            if matches!(found, Found::Done(_)) {
                self.under_way.pop_front();
            }
            take(found)?;
        }
        Ok(())
    }

    fn spawn(&self) -> Result<Sender<Job>> {
        let (sender, jobs) = bounded::<Job>(self.most_under_way());
        for _ in 0..self.threads {
            let (jobs, mut matcher) = (jobs.clone(), Matcher::new(self.plan.clone()));
            let work = move || {
                for (chunk, found) in jobs {
                    let searched = matcher.search(&chunk, &mut |rows| {
                        found.send(Ok(Found::Rows(rows))).map_err(|_| Error::closed())
                    });
                    if found.send(searched.map(|()| Found::Done(chunk))).is_err() {
                        return;
                    }
                }
            };
            thread::Builder::new().name("edstream-match".into()).spawn(work).map_err(|error| {
                Error::new(ErrorKind::Io, format!("a matching thread cannot be started: {error}"))
                    .cure("lower -t")
            })?;
        }
        Ok(sender)
    }
}

fn thread_died() -> Error {
    Error::new(ErrorKind::Io, "a matching thread has died")
}
