//! Pulls decoded text out of a file.

use std::io::{ErrorKind, Read};

use super::Decoder;
use crate::{Error, Result};

const READ_BYTES: usize = 64 << 10;

/// A [`Decoder`] with its source, for those who ask for text instead of being handed it.
pub(crate) struct DecodedReader<R> {
    source: R,
    decoder: Decoder,
    raw: Vec<u8>,
    unused: std::ops::Range<usize>,
    /// How the input ended, once it has.
    outcome: Option<Result<()>>,
}

impl<R: Read> DecodedReader<R> {
    pub(crate) fn new(source: R, threads: usize) -> Self {
        let (decoder, raw) = (Decoder::new(threads), vec![0; READ_BYTES]);
        Self { source, decoder, raw, unused: 0..0, outcome: None }
    }

    /// Appends a bounded piece of text and returns its length: 0 at the end.
    ///
    /// An error comes after all the text before it, and on every later call.
    pub(crate) fn read(&mut self, text: &mut Vec<u8>) -> Result<usize> {
        let before = text.len();
        while text.len() == before {
            if let Some(outcome) = &self.outcome {
                return outcome.clone().map(|()| 0);
            }
            self.outcome = match self.step(text) {
                Ok(true) => None,
                ended => Some(ended.map(drop)),
            };
        }
        Ok(text.len() - before)
    }

    /// Whether there is more to come.
    fn step(&mut self, text: &mut Vec<u8>) -> Result<bool> {
        let mut append = |piece: &[u8]| {
            text.extend_from_slice(piece);
            Ok(())
        };
        if !self.unused.is_empty() || self.decoder.has_output() {
            self.unused.start += self.decoder.step(&self.raw[self.unused.clone()], &mut append)?;
            return Ok(true);
        }
        match self.source.read(&mut self.raw) {
            Ok(0) => return self.decoder.finish(&mut append).map(|()| false),
            Ok(length) => self.unused = 0..length,
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) => return Err(Error::from(error)),
        }
        Ok(true)
    }
}
