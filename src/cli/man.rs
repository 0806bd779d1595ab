//! `edstream man`

use std::{fs, path::PathBuf};

use clap::CommandFactory;
use clap_mangen::Man;

use super::{Cli, stdout::Stdout};
use crate::{Error, Result};

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  edstream man search | man -l -
  edstream man --out-dir ~/.local/share/man/man1")]
pub(super) struct Args {
    /// Print this command's page instead of the overview
    command: Option<String>,
    /// Write every page into this folder
    #[arg(long, value_name = "DIR", conflicts_with = "command")]
    out_dir: Option<PathBuf>,
}

pub(super) fn run(args: &Args) -> Result<()> {
    let mut cli = Cli::command().disable_help_subcommand(true);
    if let Some(folder) = &args.out_dir {
        let written =
            fs::create_dir_all(folder).and_then(|()| clap_mangen::generate_to(cli, folder));
        return written.map_err(|error| Error::from(error).in_file(folder.display()));
    }
    cli.build();
    let page = match &args.command {
        Some(name) => cli.find_subcommand(name).cloned().ok_or_else(|| {
            Error::usage(format!("there is no command '{name}'")).cure("edstream --help lists them")
        })?,
        None => cli,
    };
    let mut out = Stdout::open()?;
    Man::new(page).render(&mut out.buffer)?;
    out.flush()
}
