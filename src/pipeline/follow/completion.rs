//! The signs that a followed file will grow no more.

use std::{fs, io, time::Duration};

use serde::{Deserialize, Serialize};

/// When a followed file counts as complete. Any one sign is enough; with none it never does.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Completion {
    /// It has not changed for so long.
    pub idle_timeout: Option<Duration>,
    /// This process has exited.
    pub pid: Option<i32>,
    /// It ends in BGZF's end marker.
    pub bgzf_end: bool,
}

impl Completion {
    pub(super) fn is_due(&self, idle: Duration, at_bgzf_end: bool) -> bool {
        self.idle_timeout.is_some_and(|timeout| idle >= timeout) || (self.bgzf_end && at_bgzf_end)
    }

    pub(super) fn writer_has_exited(&self) -> bool {
        self.pid.is_some_and(has_exited)
    }
}

fn has_exited(pid: i32) -> bool {
    // SAFETY: signal 0 sends nothing and touches no memory; it only asks whether `pid` exists.
    if unsafe { libc::kill(pid, 0) } != 0 {
        return io::Error::last_os_error().raw_os_error() == Some(libc::ESRCH);
    }
    // A process that its parent has not waited for still exists, but writes no more.
    fs::read_to_string(format!("/proc/{pid}/status"))
        .is_ok_and(|status| status.contains("\nState:\tZ") && status.contains("\nThreads:\t1\n"))
}
