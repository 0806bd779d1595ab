//! Raw file bytes to text: undoes compression and encoding, both told by content.

mod bgzf;
mod encoding;
mod member;
mod pool;
mod reader;
#[cfg(test)]
pub(crate) mod tests;

use serde::{Deserialize, Serialize};

pub(crate) use self::reader::DecodedReader;
use self::{
    bgzf::Framing,
    encoding::Encoding,
    member::{Codec, Member},
    pool::Inflater,
};
use crate::{Error, Result};

/// Takes decoded bytes.
type Out<'a> = &'a mut dyn FnMut(&[u8]) -> Result<()>;

/// The most bytes of plain input that are handed over at once.
const PLAIN_PIECE: usize = 256 << 10;

/// What the input has been so far.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
enum Stage {
    #[default]
    Start,
    Plain,
    AfterMember,
    AfterBlock,
    AfterEndMarker,
}

/// All that a [`Decoder`] needs to go on from between two members or inside a BGZF block.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct DecoderState {
    stage: Stage,
    /// The start of a magic number, gzip header or BGZF block.
    held: Vec<u8>,
    encoding: Encoding,
}

/// Decodes plain, gzip, BGZF and zstd input from pieces that may be split anywhere.
///
/// Whatever was decoded before a fault is handed over before the error.
pub(crate) struct Decoder {
    state: DecoderState,
    /// The gzip member or zstd frame that is under way.
    member: Option<Member>,
    inflater: Inflater,
    /// Where members are decoded to.
    buffer: Vec<u8>,
}

impl Decoder {
    pub(crate) fn new(threads: usize) -> Self {
        Self::restore(DecoderState::default(), threads)
    }

    pub(crate) fn restore(state: DecoderState, threads: usize) -> Self {
        Self { state, member: None, inflater: Inflater::new(threads), buffer: Vec::new() }
    }

    /// The state after a flush; `None` inside a gzip member or zstd frame.
    pub(crate) fn snapshot(&self) -> Option<DecoderState> {
        (self.member.is_none() && self.inflater.is_idle()).then(|| self.state.clone())
    }

    /// Whether the last thing pushed was BGZF's end marker.
    pub(crate) fn at_bgzf_end(&self) -> bool {
        self.state.stage == Stage::AfterEndMarker && self.state.held.is_empty()
    }

    /// Whether a file that starts with `head` comes out as it goes in.
    pub(crate) fn leaves_alone(head: &[u8]) -> bool {
        matches!(bgzf::framing(head), Framing::Other) && !Encoding::may_be_marked(head)
    }

    /// Decodes `bytes`. With several threads, some of the result may wait for a later call.
    pub(crate) fn push(&mut self, mut bytes: &[u8], out: Out) -> Result<()> {
        while !bytes.is_empty() || self.has_output() {
            bytes = &bytes[self.step(bytes, out)?..];
        }
        Ok(())
    }

    /// Whether [`Self::step`] may have more to give without more input.
    pub(crate) fn has_output(&self) -> bool {
        self.member.as_ref().is_some_and(Member::has_output)
    }

    /// Like [`Self::push`], but stops after a bounded output, and returns the bytes it used.
    pub(crate) fn step(&mut self, bytes: &[u8], out: Out) -> Result<usize> {
        if self.state.stage == Stage::Plain {
            let piece = &bytes[..bytes.len().min(PLAIN_PIECE)];
            self.state.encoding.push(piece, out)?;
            return Ok(piece.len());
        }
        if let Some(member) = &mut self.member {
            let encoding = &mut self.state.encoding;
            let used =
                member.step(bytes, &mut self.buffer, &mut |text| encoding.push(text, out))?;
            if member.has_ended() {
                self.member = None;
            }
            return Ok(used);
        }
        if self.state.held.is_empty() {
            return match bgzf::framing(bytes) {
                Framing::Needs(_) => {
                    self.state.held.extend_from_slice(bytes);
                    Ok(bytes.len())
                }
                framing => self.begin(framing, bytes, out),
            };
        }
        let Framing::Needs(length) = bgzf::framing(&self.state.held) else {
            return Err(Error::input("the saved state of the decompressor is damaged"));
        };
        let used = bytes.len().min(length - self.state.held.len());
        self.state.held.extend_from_slice(&bytes[..used]);
        match bgzf::framing(&self.state.held) {
            Framing::Needs(_) => {}
            framing => {
                let held = std::mem::take(&mut self.state.held);
                let taken = self.begin(framing, &held, out)?;
                self.push(&held[taken..], out)?;
            }
        }
        Ok(used)
    }

    /// Acts on what `bytes` start with, and returns how many of them that used.
    fn begin(&mut self, framing: Framing, bytes: &[u8], out: Out) -> Result<usize> {
        match framing {
            Framing::Block(length) => {
                let block = &bytes[..length];
                let is_marker = bgzf::text_length(block) == 0;
                self.state.stage =
                    if is_marker { Stage::AfterEndMarker } else { Stage::AfterBlock };
                let encoding = &mut self.state.encoding;
                self.inflater.push(block, &mut |text| encoding.push(text, out))?;
                return Ok(length);
            }
            Framing::Member(codec) => {
                self.flush(out)?;
                self.member = Some(Member::new(codec)?);
                self.state.stage = Stage::AfterMember;
            }
            _ if self.state.stage == Stage::Start => self.state.stage = Stage::Plain,
            // Tapes and some archivers pad a file with zeros.
            _ if bytes[0] == 0 => return Ok(bytes.iter().take_while(|&&byte| byte == 0).count()),
            _ => {
                self.flush(out)?;
                return Err(Error::input("the compressed data is followed by something else")
                    .cure("if files were joined, compress each of them; if not, fetch it again"));
            }
        }
        Ok(0)
    }

    /// Hands over all that can be decoded so far.
    pub(crate) fn flush(&mut self, out: Out) -> Result<()> {
        let encoding = &mut self.state.encoding;
        self.inflater.flush(&mut |text| encoding.push(text, out))
    }

    /// Hands over the rest, and fails if the input is cut off.
    pub(crate) fn finish(&mut self, out: Out) -> Result<()> {
        self.flush(out)?;
        let DecoderState { stage, held, encoding } = &mut self.state;
        let cause = match (&self.member, *stage) {
            (Some(member), _) => format!("it ends inside its {} data", member.codec().name()),
            // Too short for any magic number, so it is text.
            (None, Stage::Start) if held.len() < 4 && !held.starts_with(Codec::GZIP_MAGIC) => {
                encoding.push(&std::mem::take(held), out)?;
                return encoding.finish(out);
            }
            _ if !held.is_empty() => "it ends inside a gzip or BGZF block".to_owned(),
            (None, Stage::AfterBlock) => "BGZF's end marker is missing".to_owned(),
            _ => return encoding.finish(out),
        };
        Err(cut_off(&cause))
    }
}

fn cut_off(cause: &str) -> Error {
    Error::input(format!("the file is cut off: {cause}"))
        .cure("copy or download it again, or wait until it is fully written")
}

fn damaged(format: &str, detail: impl std::fmt::Display) -> Error {
    Error::input(format!("the {format} data is damaged ({detail})"))
        .cure("copy or download the file again")
}
