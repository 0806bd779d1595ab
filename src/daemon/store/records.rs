//! What the store holds for a stream. All of it is part of the state folder's format.

use bytes::Bytes;
use serde::{Deserialize, Serialize};

use crate::{
    Summary,
    pipeline::{
        Checkpoint,
        follow::{Cursor, Place},
    },
};

/// A batch is closed once it has this many bytes, which bounds what a subscriber holds.
pub(crate) const BATCH_BYTES: usize = 16 << 10;

/// How far a stream has come. Clients see it only once it is stored.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Standing {
    pub phase: Phase,
    pub first_seq: u64,
    pub next_seq: u64,
    pub next_batch: u64,
    /// In the batches that are kept.
    pub kept_bytes: u64,
    pub file_changes: u64,
    /// The input that the stored events came from. It may reach past the checkpoint.
    pub read: Cursor,
    /// How far each file was read that was left since the checkpoint, inside a gzip member.
    pub left_files: Vec<Cursor>,
    pub progress: Option<(String, u64)>,
    pub summary: Summary,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Phase {
    #[default]
    Running,
    /// The input is complete at [`Standing::read`].
    Finishing,
    Ended,
    Failed(String),
}

impl Phase {
    pub fn is_closed(&self) -> bool {
        matches!(self, Self::Ended | Self::Failed(_))
    }
}

/// Where a search goes on after a restart.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Resumption {
    /// `None` before the first byte.
    pub searcher: Option<Checkpoint>,
    /// For a followed file.
    pub place: Option<Place>,
    /// The seq of the next row that the searcher gives. It may be stored already.
    pub seq: u64,
}

/// Events in a row: the matches `first_seq..end_seq`, and any file changes among them.
#[derive(Clone, Debug)]
pub(crate) struct Batch {
    pub number: u64,
    pub first_seq: u64,
    pub end_seq: u64,
    /// An encoded `EventBatch`.
    pub events: Bytes,
}

/// A place among a stream's batches: they are ordered by `(end_seq, number)`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Bookmark {
    pub seq: u64,
    /// Unknown until a first batch has been found.
    pub batch: Option<u64>,
}

impl Bookmark {
    pub fn key(self) -> (u64, u64) {
        (self.seq, self.batch.unwrap_or(0))
    }
}

/// Takes batches for a subscriber's next message, up to about [`BATCH_BYTES`].
pub(crate) fn page<E>(batches: impl Iterator<Item = Result<Batch, E>>) -> Result<Vec<Batch>, E> {
    let (mut page, mut bytes) = (Vec::new(), 0);
    for batch in batches {
        let batch = batch?;
        bytes += batch.events.len();
        page.push(batch);
        if bytes >= BATCH_BYTES {
            break;
        }
    }
    Ok(page)
}
