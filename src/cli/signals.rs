//! SIGINT and SIGTERM, for the commands that run until they are stopped.

use tokio::signal::unix::{SignalKind, signal};

use crate::Result;

/// Catches both signals from now on; the future waits for the first. Needs a tokio runtime.
pub(super) fn stop_request() -> Result<impl Future<Output = ()> + use<>> {
    let mut interrupt = signal(SignalKind::interrupt())?;
    let mut terminate = signal(SignalKind::terminate())?;
    Ok(async move {
        tokio::select! {
            _ = interrupt.recv() => {}
            _ = terminate.recv() => {}
        }
    })
}
