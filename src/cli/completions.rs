//! `edstream completions`

use clap::CommandFactory;
use clap_complete::Shell;

use super::{Cli, stdout::Stdout};
use crate::Result;

#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  edstream completions bash > ~/.local/share/bash-completion/completions/edstream"
)]
pub(super) struct Args {
    /// The shell that will read the script
    shell: Shell,
}

pub(super) fn run(args: &Args) -> Result<()> {
    let mut out = Stdout::open()?;
    clap_complete::generate(args.shell, &mut Cli::command(), "edstream", &mut out.buffer);
    out.flush()
}
