//! Where results go.

use std::{
    env,
    io::{self, IsTerminal, Write},
    os::fd::AsFd,
};

use crate::{Error, Result, pipeline::source::Blocking};

/// Standard output. Append to `buffer`, and flush when the reader should see it.
///
/// Writes block, which is how a slow reader slows the input down.
pub(super) struct Stdout {
    file: Blocking,
    pub(super) buffer: Vec<u8>,
}

impl Stdout {
    pub(super) fn open() -> Result<Self> {
        let descriptor = io::stdout().as_fd().try_clone_to_owned().map_err(failure)?;
        Ok(Self { file: Blocking(descriptor.into()), buffer: Vec::new() })
    }

    /// Whether it is a terminal whose user has not turned colour off.
    pub(super) fn wants_colour(&self) -> bool {
        self.file.0.is_terminal() && colour_is_allowed()
    }

    /// Flushes once there is enough to be worth a system call.
    pub(super) fn flush_if_full(&mut self) -> Result<()> {
        if self.buffer.len() >= 64 << 10 { self.flush() } else { Ok(()) }
    }

    pub(super) fn flush(&mut self) -> Result<()> {
        self.file.write_all(&self.buffer).map_err(failure)?;
        self.buffer.clear();
        Ok(())
    }
}

pub(super) fn colour_is_allowed() -> bool {
    env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
        && env::var_os("TERM").is_none_or(|terminal| terminal != "dumb")
}

fn failure(error: io::Error) -> Error {
    Error::from(error).in_file("stdout")
}
