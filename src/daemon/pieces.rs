//! Reads a file or pipe as pieces that can be queued or sent.

use std::path::Path;

use bytes::Bytes;

use crate::{
    Result,
    pipeline::source::{self, Next},
};

const PIECE_BYTES: usize = 64 << 10;

/// Gives `take` each piece as soon as it has arrived. Blocks.
pub(super) fn for_each_piece(path: &Path, mut take: impl FnMut(Bytes) -> Result<()>) -> Result<()> {
    let mut source = source::open(path, 1)?;
    loop {
        match source.next()? {
            Next::Bytes(bytes) => {
                bytes.chunks(PIECE_BYTES).map(Bytes::copy_from_slice).try_for_each(&mut take)?
            }
            Next::Pause => {}
            Next::End => return Ok(()),
        }
    }
}
