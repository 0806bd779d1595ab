//! Reads the selected contig on a thread of its own.

use std::{
    sync::{Arc, Mutex},
    thread::{self, JoinHandle},
};

use crossbeam_channel::{Receiver, Sender, bounded};

use super::{lock, reader::Reader};

const PIECES_AHEAD: usize = 16;

pub(super) struct ReadAhead {
    filled: Receiver<Vec<u8>>,
    emptied: Sender<Vec<u8>>,
    thread: JoinHandle<()>,
}

impl ReadAhead {
    /// `None` if the system has no thread to give.
    pub(super) fn start(reader: Arc<Mutex<Reader>>) -> Option<Self> {
        let (fill, filled) = bounded(PIECES_AHEAD);
        let (emptied, empty) = bounded::<Vec<u8>>(PIECES_AHEAD + 2);
        let work = move || {
            loop {
                let mut piece = empty.try_recv().unwrap_or_default();
                piece.clear();
                let read = lock(&reader).read(&mut piece);
                if !matches!(read, Ok(1..)) || fill.send(piece).is_err() {
                    break;
                }
            }
        };
        let thread = thread::Builder::new().name("reference".into()).spawn(work).ok()?;
        Some(Self { filled, emptied, thread })
    }

    /// Appends the next piece and returns its length; `None` once the thread has stopped.
    pub(super) fn read(&self, letters: &mut Vec<u8>) -> Option<usize> {
        let mut piece = self.filled.recv().ok()?;
        let length = piece.len();
        if letters.is_empty() {
            std::mem::swap(letters, &mut piece);
        } else {
            letters.extend_from_slice(&piece);
        }
        // It is only offered for reuse.
        let _ = self.emptied.try_send(piece);
        Some(length)
    }

    /// Returns when the thread can no longer touch the reader.
    pub(super) fn stop(self) {
        drop(self.filled);
        if let Err(panic) = self.thread.join() {
            std::panic::resume_unwind(panic);
        }
    }
}
