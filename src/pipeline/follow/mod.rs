//! Follows a file as it grows, rotates and is replaced.

mod completion;
mod control;
mod cursor;
mod drive;
mod files;
mod follower;
mod opening;
mod stamps;
#[cfg(test)]
mod tests;
mod trial;

pub(crate) use completion::Completion;
pub(crate) use control::Control;
pub(crate) use cursor::Cursor;
pub(crate) use drive::Following;
pub(crate) use follower::Follower;
#[cfg(feature = "daemon")]
pub(crate) use {control::STOP_GRACE, files::is_confined, follower::Place, stamps::Stamps};

use super::{Searcher, Sink};
use crate::Result;

/// What a follower has to give.
pub(crate) enum Next {
    /// See [`Follower::bytes`].
    Bytes,
    Changed(Change),
    /// The file has run dry. Flush the searcher, since the follower will now consult it.
    Pause,
    /// Nothing for now.
    Idle,
    /// Nothing ever again.
    Complete,
}

/// The followed file was rotated, replaced or truncated.
#[derive(Debug)]
pub(crate) struct Change {
    pub effect: Effect,
    /// The next bytes are the first of a file.
    pub leaves_file: bool,
    /// What happened, for the user.
    pub message: String,
}

/// How the bytes after a [`Change`] relate to those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Effect {
    /// They simply follow.
    None,
    /// They are another file of the same text.
    NextFile,
    /// They begin a new text.
    StartOver,
}

impl Effect {
    /// Readies `searcher` for the next bytes of the input called `name`.
    pub fn apply(
        self,
        searcher: &mut Searcher,
        name: &str,
        start_over: &dyn Fn(&mut dyn Sink) -> Result<Searcher>,
        sink: &mut dyn Sink,
    ) -> Result<()> {
        searcher.flush(sink)?;
        match self {
            Self::None => Ok(()),
            Self::NextFile => searcher.continue_input(name, sink),
            Self::StartOver => start_over(sink).map(|new| *searcher = new),
        }
    }
}

/// What a follower must know of the text that it has given, to judge a new file.
pub(crate) trait TextSoFar {
    /// Whether it is VCF or BCF, whose records have positions.
    fn is_variants(&self) -> bool;
    /// Whether it has no record yet.
    fn is_empty(&self) -> bool;
    /// The least POS that would be in order on `contig`: 0 if it is not begun, and `u64::MAX` if
    /// it is done with. `None` if the reference lacks it.
    fn least_position(&mut self, contig: &[u8]) -> Result<Option<u64>>;
    /// What a VCF has after its last newline.
    fn unfinished_line(&self) -> &[u8];
    fn at_bgzf_end(&self) -> bool;
}
