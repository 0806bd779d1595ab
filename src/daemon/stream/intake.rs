//! The queue of pushed or piped bytes in front of a stream's worker.

use std::{
    path::{Path, PathBuf},
    sync::{Arc, Mutex},
    thread,
};

use bytes::Bytes;
use tokio::sync::{mpsc, watch};
use tonic::Status;

use crate::{
    Error, Result,
    daemon::locked,
    daemon::pieces::for_each_piece,
    pipeline::{
        follow::{Control, Cursor, STOP_GRACE},
        source::input_name,
    },
};

/// Pieces that wait for the worker. Past them, senders wait.
const QUEUED_PIECES: usize = 4;

pub(super) type Queue = mpsc::Receiver<Result<Bytes>>;

pub(crate) struct Intake {
    sender: mpsc::Sender<Result<Bytes>>,
    /// Until the worker takes it.
    queue: Mutex<Option<Queue>>,
    /// The bytes queued so far. Its lock puts pieces, takeovers and the finish in one order.
    accepted: tokio::sync::Mutex<u64>,
    /// The number of the one `Push` call that may send.
    pusher: watch::Sender<u64>,
    control: Arc<Control>,
}

impl Intake {
    pub(super) fn new(accepted: u64, control: &Arc<Control>) -> Self {
        let (sender, queue) = mpsc::channel(QUEUED_PIECES);
        Self {
            sender,
            queue: Mutex::new(Some(queue)),
            accepted: accepted.into(),
            pusher: watch::Sender::new(0),
            control: Arc::clone(control),
        }
    }

    pub(super) fn take_queue(&self) -> Queue {
        locked(&self.queue).take().expect("a stream has one worker")
    }

    /// Shuts out earlier pushers. Returns the new one's number, and the bytes queued so far.
    pub async fn take_over(&self) -> (u64, u64) {
        let accepted = self.accepted.lock().await;
        self.pusher.send_modify(|number| *number += 1);
        (*self.pusher.borrow(), *accepted)
    }

    pub async fn taken_from(&self, pusher: u64) {
        let _ = self.pusher.subscribe().wait_for(|&current| current != pusher).await;
    }

    pub fn expect_pusher(&self, pusher: u64) -> Result<(), Status> {
        match *self.pusher.borrow() == pusher {
            true => Ok(()),
            false => Err(Status::aborted("another client has begun to push to this stream")),
        }
    }

    /// Queues `bytes`, and returns the bytes queued so far.
    pub async fn push(&self, pusher: u64, offset: u64, bytes: Bytes) -> Result<u64, Status> {
        let mut accepted = self.accepted.lock().await;
        self.expect_pusher(pusher)?;
        expect_offset(offset, *accepted)?;
        let length = bytes.len() as u64;
        if self.control.is_complete() || self.sender.send(Ok(bytes)).await.is_err() {
            return Err(Status::failed_precondition("the stream takes no more input"));
        }
        self.control.wake();
        *accepted += length;
        Ok(*accepted)
    }

    pub(super) async fn close(&self, offset: Option<u64>) -> Result<(), Status> {
        let accepted = self.accepted.lock().await;
        offset.map_or(Ok(()), |offset| expect_offset(offset, *accepted))?;
        self.control.complete();
        Ok(())
    }

    /// Queues a pipe's bytes from a thread of its own, which nobody waits for since a read may
    /// block for ever. The pipe must first repeat what an earlier run has `read`.
    pub(super) fn read_pipe(&self, path: PathBuf, read: Cursor) -> Result<()> {
        let (sender, control) = (self.sender.clone(), Arc::clone(&self.control));
        thread::Builder::new().name("pipe".into()).spawn(move || {
            let send = |piece| {
                let sent = sender.blocking_send(piece);
                control.wake();
                sent.map_err(|_| Error::closed())
            };
            let copied = copy_pipe(&path, read, |bytes| send(Ok(bytes)));
            thread::sleep(STOP_GRACE);
            match copied {
                _ if control.is_stopped() => {}
                Ok(()) => control.complete(),
                Err(error) => drop(send(Err(error))),
            }
        })?;
        Ok(())
    }
}

fn expect_offset(offset: u64, accepted: u64) -> Result<(), Status> {
    match offset == accepted {
        true => Ok(()),
        false => {
            Err(Status::out_of_range(format!("the stream is at byte {accepted}, not {offset}")))
        }
    }
}

fn copy_pipe(path: &Path, read: Cursor, mut send: impl FnMut(Bytes) -> Result<()>) -> Result<()> {
    let differs = || {
        Error::usage(format!("it does not begin with the {} bytes of the earlier run", read.offset))
            .cure("pipe in the same input again, or delete the stream")
            .in_file(input_name(path))
    };
    let mut repeated = Cursor::default();
    for_each_piece(path, |mut bytes| {
        let count = (read.offset - repeated.offset).min(bytes.len() as u64);
        repeated.advance(&bytes.split_to(count as usize));
        match bytes.is_empty() {
            true => Ok(()),
            false if repeated == read => send(bytes),
            false => Err(differs()),
        }
    })?;
    if repeated == read { Ok(()) } else { Err(differs()) }
}
