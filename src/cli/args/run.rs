//! The flags that change how fast a search runs, and never its rows.

use std::{num::NonZeroUsize, thread::available_parallelism};

use crate::{Kernel, RunOptions};

#[derive(Clone, clap::Args)]
#[command(next_help_heading = "Speed")]
pub(crate) struct RunArgs {
    /// Threads for matching and inflating [default: the available cores]
    #[arg(short, long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    /// The instructions that scan the text
    #[arg(long, value_enum, env = "EDSTREAM_KERNEL", default_value_t)]
    kernel: Kernel,
}

impl RunArgs {
    pub(crate) fn options(&self) -> RunOptions {
        let cores = || available_parallelism().map_or(1, NonZeroUsize::get);
        RunOptions { threads: self.threads.map_or_else(cores, usize::from), kernel: self.kernel }
    }
}
