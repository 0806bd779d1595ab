//! What the operator decides.

use std::{collections::BTreeMap, path::PathBuf};

use super::{Address, Definition, Token};
use crate::{Limits, RunOptions};

/// Everything that a daemon is started with.
pub(crate) struct Settings {
    pub listen: Vec<Address>,
    pub token: Option<Token>,
    /// PEM files: the certificate chain and its key.
    pub tls: Option<(PathBuf, PathBuf)>,
    pub state_dir: Option<PathBuf>,
    pub retention: Retention,
    pub quotas: Quotas,
    /// For the input of the streams and searches that clients start.
    pub limits: Limits,
    /// The references that clients may name.
    pub references: BTreeMap<String, PathBuf>,
    /// The folders under which clients may follow files.
    pub follow_folders: Vec<PathBuf>,
    /// The streams that the operator declared.
    pub streams: BTreeMap<String, Definition>,
    pub run: RunOptions,
}

/// How much of each stream's past is kept. The tighter bound wins.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Retention {
    pub matches: u64,
    pub bytes: u64,
}

impl Retention {
    /// Everything on disk, and a bounded buffer in memory.
    pub fn default_for(durable: bool) -> Self {
        Self { matches: u64::MAX, bytes: if durable { u64::MAX } else { 64 << 20 } }
    }
}

/// What clients may ask for.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Quotas {
    pub streams: usize,
    pub subscribers: usize,
    /// Calls of `Search` at one time.
    pub searches: usize,
    pub message_bytes: usize,
    /// In one query.
    pub patterns: usize,
    /// In all the patterns of one query.
    pub query_letters: usize,
}

impl Default for Quotas {
    fn default() -> Self {
        Self {
            streams: 64,
            subscribers: 4096,
            searches: 16,
            message_bytes: 4 << 20,
            patterns: 100_000,
            query_letters: 3_000_000,
        }
    }
}
