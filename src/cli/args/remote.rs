//! The flags that lead a client to its daemon.

use std::{path::PathBuf, time::Duration};

use super::completion::duration;
use crate::{
    Result,
    cli::console::Console,
    daemon::{DEFAULT_ADDRESS, Token, client::Remote},
    text::printable,
};

#[derive(clap::Args)]
#[command(next_help_heading = "Daemon")]
pub(crate) struct RemoteArgs {
    /// HOST:PORT, https://HOST:PORT or unix:PATH
    #[arg(short, long, value_name = "ADDRESS", env = "EDSTREAM_SERVER", default_value = DEFAULT_ADDRESS)]
    server: String,
    /// Send the bearer token in this file [default: that in EDSTREAM_TOKEN, if it is set]
    #[arg(long, value_name = "FILE")]
    token_file: Option<PathBuf>,
    /// Use TLS, and trust the authority in this PEM file instead of the system's
    #[arg(long, value_name = "FILE")]
    tls_ca: Option<PathBuf>,
    /// Give up on a daemon that is away for so long [default: 5s at the start, and then never]
    #[arg(long, value_name = "TIME", value_parser = duration)]
    retry_for: Option<Duration>,
}

impl RemoteArgs {
    /// Runs a client to its end.
    pub(in crate::cli) fn run<T>(
        &self,
        console: Console,
        client: impl AsyncFnOnce(Remote) -> Result<T>,
    ) -> Result<T> {
        let token = Token::find(self.token_file.as_deref())?;
        let notify = Box::new(move |message: &str| console.warn(printable(message)));
        let remote =
            Remote::new(&self.server, token, self.tls_ca.as_deref(), self.retry_for, notify)?;
        tokio::runtime::Builder::new_current_thread().enable_all().build()?.block_on(client(remote))
    }
}
