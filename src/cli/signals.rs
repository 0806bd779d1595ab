//! What stops the commands that may wait for ever: SIGINT, SIGTERM and a closed pipe.

use std::{io, process, thread};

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

/// Ends the run quietly once stdout has lost its reader, which the next row might never show.
pub(super) fn exit_on_closed_pipe() -> Result<()> {
    thread::Builder::new().name("stdout".into()).spawn(|| {
        // With no events asked for, only an error or a hang-up ends the wait.
        let mut request = libc::pollfd { fd: libc::STDOUT_FILENO, events: 0, revents: 0 };
        // SAFETY: `request` is one valid `pollfd`, and stdout stays open.
        while unsafe { libc::poll(&mut request, 1, -1) } < 0
            && io::Error::last_os_error().kind() == io::ErrorKind::Interrupted
        {}
        if request.revents & libc::POLLERR != 0 {
            process::exit(0);
        }
    })?;
    Ok(())
}
