//! Tells BGZF blocks from other compressed data, and inflates them.

use libdeflater::Decompressor;

use super::{damaged, member::Codec};
use crate::Result;

/// The most text that a block may hold.
const BLOCK_TEXT: usize = 1 << 16;
/// A gzip header up to the length of its extra field.
const FIXED_HEADER: usize = 12;
/// The checksum and the length of the text.
const TRAILER: usize = 8;

/// What some bytes start with.
#[derive(Clone, Copy, Debug)]
pub(super) enum Framing {
    /// It takes at least this many bytes to tell, or to have the whole block.
    Needs(usize),
    /// A whole BGZF block of this length.
    Block(usize),
    Member(Codec),
    Other,
}

pub(super) fn framing(bytes: &[u8]) -> Framing {
    // The last two are the skippable frames of pzstd and of zstd's seekable format.
    let magic_numbers: [(&[u8], Codec); 4] = [
        (Codec::GZIP_MAGIC, Codec::Gzip),
        (b"\x28\xb5\x2f\xfd", Codec::Zstd),
        (b"\x50\x2a\x4d\x18", Codec::Zstd),
        (b"\x5e\x2a\x4d\x18", Codec::Zstd),
    ];
    for (magic, codec) in magic_numbers {
        if bytes.starts_with(magic) {
            return if codec == Codec::Gzip { gzip_framing(bytes) } else { Framing::Member(codec) };
        } else if magic.starts_with(bytes) {
            return Framing::Needs(bytes.len() + 1);
        }
    }
    Framing::Other
}

fn gzip_framing(bytes: &[u8]) -> Framing {
    const HAS_EXTRA_FIELD: u8 = 4;
    let number = |low: u8, high: u8| usize::from(u16::from_le_bytes([low, high]));
    let Some(fixed) = bytes.first_chunk::<FIXED_HEADER>() else {
        return Framing::Needs(FIXED_HEADER);
    };
    if fixed[3] & HAS_EXTRA_FIELD == 0 {
        return Framing::Member(Codec::Gzip);
    }
    let header = FIXED_HEADER + number(fixed[10], fixed[11]);
    let Some(mut extra) = bytes.get(FIXED_HEADER..header) else { return Framing::Needs(header) };
    loop {
        match *extra {
            [b'B', b'C', 2, 0, low, high, ..] if number(low, high) >= header + TRAILER => {
                let length = number(low, high) + 1;
                let is_whole = bytes.len() >= length;
                return if is_whole { Framing::Block(length) } else { Framing::Needs(length) };
            }
            [_, _, low, high, ..] => extra = extra.get(4 + number(low, high)..).unwrap_or(&[]),
            _ => return Framing::Member(Codec::Gzip),
        }
    }
}

/// The length of the text in `block` by its own account, as far as that can be true.
pub(super) fn text_length(block: &[u8]) -> usize {
    block.last_chunk().map_or(0, |&bytes| (u32::from_le_bytes(bytes) as usize).min(BLOCK_TEXT))
}

/// Inflates `block` to `text[at..]`, which grows if it must, and returns where its text ends.
pub(super) fn inflate(
    decompressor: &mut Decompressor,
    block: &[u8],
    text: &mut Vec<u8>,
    at: usize,
) -> Result<usize> {
    // Spare room lets the fast loop run to the end of the block.
    let room = at + BLOCK_TEXT + 512;
    if text.len() < room {
        text.resize(room, 0);
    }
    match decompressor.gzip_decompress(block, &mut text[at..room]) {
        Ok(length) => Ok(at + length),
        Err(_) => Err(damaged("BGZF", "a block does not inflate to its length and checksum")),
    }
}
