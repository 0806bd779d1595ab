//! Inflates BGZF blocks in order, on other threads if there may be any.

use std::{collections::VecDeque, mem, thread};

use crossbeam_channel::{Receiver, Sender, bounded};
use libdeflater::Decompressor;

use super::{Out, bgzf};
use crate::{Error, ErrorKind, Result};

/// Blocks in a batch: enough to pay for waking a thread, few enough to stay in its cache.
const BATCH_BLOCKS: usize = 8;
/// More would outrun the parser, and cost memory.
const MOST_WORKERS: usize = 8;

/// Blocks and their text. The buffers are used again.
#[derive(Default)]
struct Batch {
    blocks: Vec<u8>,
    block_ends: Vec<usize>,
    text: Vec<u8>,
    text_length: usize,
    fault: Option<Error>,
}

impl Batch {
    fn inflate(&mut self, decompressor: &mut Decompressor) {
        let mut start = 0;
        for &end in &self.block_ends {
            let block = &self.blocks[start..end];
            match bgzf::inflate(decompressor, block, &mut self.text, self.text_length) {
                Ok(length) => self.text_length = length,
                Err(error) => {
                    self.fault = Some(error);
                    break;
                }
            }
            start = end;
        }
        self.blocks.clear();
        self.block_ends.clear();
    }

    fn hand_over(&mut self, out: Out) -> Result<()> {
        match mem::take(&mut self.text_length) {
            0 => {}
            length => out(&self.text[..length])?,
        }
        self.fault.take().map_or(Ok(()), Err)
    }
}

/// A batch, and where to return it.
type Job = (Batch, Sender<Batch>);

pub(super) struct Inflater {
    /// Zero where the caller's thread does the work.
    workers: usize,
    /// The workers start with the first full batch, and end when this is dropped.
    jobs: Option<Sender<Job>>,
    under_way: VecDeque<Receiver<Batch>>,
    filling: Batch,
    spare: Vec<Batch>,
    decompressor: Option<Decompressor>,
}

impl Inflater {
    pub(super) fn new(threads: usize) -> Self {
        Self {
            workers: if threads > 1 { threads.min(MOST_WORKERS) } else { 0 },
            jobs: None,
            under_way: VecDeque::new(),
            filling: Batch::default(),
            spare: Vec::new(),
            decompressor: None,
        }
    }

    pub(super) fn is_idle(&self) -> bool {
        self.under_way.is_empty() && self.filling.block_ends.is_empty()
    }

    pub(super) fn push(&mut self, block: &[u8], out: Out) -> Result<()> {
        if self.workers == 0 {
            let decompressor = self.decompressor.get_or_insert_with(Decompressor::new);
            self.filling.text_length =
                bgzf::inflate(decompressor, block, &mut self.filling.text, 0)?;
            return self.filling.hand_over(out);
        }
        self.filling.blocks.extend_from_slice(block);
        self.filling.block_ends.push(self.filling.blocks.len());
        if self.filling.block_ends.len() < BATCH_BLOCKS {
            return Ok(());
        }
        if self.jobs.is_none() {
            self.start_workers();
        }
        let Some(jobs) = &self.jobs else { return self.flush(out) };
        let batch = mem::replace(&mut self.filling, self.spare.pop().unwrap_or_default());
        let (done, result) = bounded(1);
        jobs.send((batch, done)).map_err(|_| worker_lost())?;
        self.under_way.push_back(result);
        if self.under_way.len() > 2 * self.workers {
            self.hand_over_oldest(out)?;
        }
        Ok(())
    }

    pub(super) fn flush(&mut self, out: Out) -> Result<()> {
        // The last few blocks are inflated here, since this thread would only wait for them.
        if !self.filling.block_ends.is_empty() {
            self.filling.inflate(self.decompressor.get_or_insert_with(Decompressor::new));
        }
        while !self.under_way.is_empty() {
            self.hand_over_oldest(out)?;
        }
        self.filling.hand_over(out)
    }

    fn hand_over_oldest(&mut self, out: Out) -> Result<()> {
        let oldest = self.under_way.pop_front().and_then(|result| result.recv().ok());
        let mut batch = oldest.ok_or_else(worker_lost)?;
        if let Err(error) = batch.hand_over(out) {
            // Text from behind a fault must never come out, not even on a later flush.
            self.under_way.clear();
            self.filling = Batch::default();
            return Err(error);
        }
        self.spare.push(batch);
        Ok(())
    }

    /// Starts as many workers as the system allows, which may be none.
    fn start_workers(&mut self) {
        let (jobs, queue) = bounded::<Job>(2 * self.workers + 1);
        let start = |_: &usize| {
            let queue = queue.clone();
            let work = move || {
                let mut decompressor = Decompressor::new();
                for (mut batch, done) in queue {
                    batch.inflate(&mut decompressor);
                    // No one waits for it if the search has stopped.
                    let _ = done.send(batch);
                }
            };
            thread::Builder::new().name("inflate".into()).spawn(work).is_ok()
        };
        self.workers = (0..self.workers).take_while(start).count();
        self.jobs = (self.workers > 0).then_some(jobs);
    }
}

fn worker_lost() -> Error {
    Error::new(ErrorKind::Io, "a thread that inflates BGZF has died")
}
