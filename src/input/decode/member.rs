//! One gzip member or zstd frame, which can only be decoded as a stream.

use flate2::{Decompress, FlushDecompress, Status};
use zstd::stream::raw::{self, InBuffer, Operation, OutBuffer};

use super::{Out, damaged};
use crate::Result;

/// One zstd block, so that a damaged block takes no earlier text with it.
const PIECE: usize = 128 << 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Codec {
    Gzip,
    Zstd,
}

impl Codec {
    pub(super) const GZIP_MAGIC: &[u8] = b"\x1f\x8b";

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Gzip => "gzip",
            Self::Zstd => "zstd",
        }
    }
}

enum Stream {
    Gzip(Decompress),
    /// With the bytes that it wants next: the rest of a block and the next one's header.
    Zstd(raw::Decoder<'static>, usize),
}

pub(super) struct Member {
    stream: Stream,
    has_output: bool,
    has_ended: bool,
}

impl Member {
    pub(super) fn new(codec: Codec) -> Result<Self> {
        let stream = match codec {
            Codec::Gzip => Stream::Gzip(Decompress::new_gzip(15)),
            Codec::Zstd => Stream::Zstd(raw::Decoder::new()?, 1),
        };
        Ok(Self { stream, has_output: false, has_ended: false })
    }

    pub(super) fn codec(&self) -> Codec {
        match self.stream {
            Stream::Gzip(_) => Codec::Gzip,
            Stream::Zstd(..) => Codec::Zstd,
        }
    }

    /// Whether the last step filled its buffer, and so may have left text behind.
    pub(super) fn has_output(&self) -> bool {
        self.has_output
    }

    pub(super) fn has_ended(&self) -> bool {
        self.has_ended
    }

    /// Decodes at most one piece, and returns the bytes it used.
    pub(super) fn step(&mut self, bytes: &[u8], buffer: &mut Vec<u8>, out: Out) -> Result<usize> {
        buffer.resize(PIECE, 0);
        let (used, written, ended) = match &mut self.stream {
            Stream::Gzip(stream) => {
                let before = (stream.total_in(), stream.total_out());
                let status = stream.decompress(bytes, buffer, FlushDecompress::None);
                let ended = status.map(|status| status == Status::StreamEnd);
                (
                    (stream.total_in() - before.0) as usize,
                    (stream.total_out() - before.1) as usize,
                    ended.map_err(|error| damaged("gzip", error)),
                )
            }
            Stream::Zstd(stream, wanted) => {
                // A call that fails reports no output, so each is given one block at most.
                let mut input = InBuffer::around(&bytes[..bytes.len().min(*wanted)]);
                let mut output = OutBuffer::around(&mut buffer[..]);
                let hint = stream.run(&mut input, &mut output);
                *wanted = hint.as_ref().map_or(1, |hint| hint.saturating_sub(3).max(1));
                let ended = hint.map(|hint| hint == 0).map_err(|error| {
                    damaged("zstd", error).cure("try unpacking it with `zstd -d --long=31`")
                });
                (input.pos(), output.pos(), ended)
            }
        };
        if written > 0 {
            out(&buffer[..written])?;
        }
        self.has_ended = ended?;
        self.has_output = written == PIECE;
        Ok(used)
    }
}
