//! The commands that study whole sequences.
#![allow(dead_code, reason = "the commands are not here yet")]

mod common;

use super::console::Console;
use crate::Result;

#[derive(clap::Subcommand)]
pub(super) enum Command {}

impl Command {
    pub(super) fn run(self, _console: Console) -> Result<()> {
        match self {}
    }
}
