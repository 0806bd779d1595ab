//! Waking, stopping and finishing a thread that waits for input.

use std::{
    path::{Path, PathBuf},
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
    time::Duration,
};

use crossbeam_channel::{Receiver, Sender};
use notify::{EventKindMask, RecommendedWatcher, RecursiveMode, Watcher};

use super::files::folder_of;

/// How long the end of a writer waits for a stop. Ctrl-C ends a whole pipeline at once, and the
/// writer's death may be seen before the signal; it must not pass for the end of the input.
pub(crate) const STOP_GRACE: Duration = Duration::from_millis(250);

/// Shared between the thread that reads an input and those that steer it.
pub(crate) struct Control {
    stopped: AtomicBool,
    complete: AtomicBool,
    bell: (Sender<()>, Receiver<()>),
}

impl Control {
    pub fn new() -> Arc<Self> {
        let bell = crossbeam_channel::bounded(1);
        Arc::new(Self { stopped: false.into(), complete: false.into(), bell })
    }

    /// Ends the current or next [`Self::wait`].
    pub fn wake(&self) {
        // A full channel already holds a wake-up.
        let _ = self.bell.0.try_send(());
    }

    pub fn wait(&self, at_most: Duration) {
        let _ = self.bell.1.recv_timeout(at_most);
    }

    /// Asks the reader to stop where it is, without ending the input.
    pub fn stop(&self) {
        self.stopped.store(true, Ordering::SeqCst);
        self.wake();
    }

    pub fn is_stopped(&self) -> bool {
        self.stopped.load(Ordering::SeqCst)
    }

    /// Declares that nothing more will be written.
    #[cfg(any(feature = "daemon", test))]
    pub fn complete(&self) {
        self.complete.store(true, Ordering::SeqCst);
        self.wake();
    }

    pub fn is_complete(&self) -> bool {
        self.complete.load(Ordering::SeqCst)
    }
}

/// Wakes a [`Control`] when the file system reports a change to a path. This only cuts latency:
/// the follower polls as well, so every failure here is harmless.
pub(super) struct FileEvents {
    watcher: Option<RecommendedWatcher>,
    watched: Option<PathBuf>,
}

impl FileEvents {
    /// Watches the folder that `path` now leads to, since a watch on a file is lost with it.
    pub fn watch(path: &Path, control: &Arc<Control>) -> Self {
        let path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        let name = path.file_name().unwrap_or_default().to_owned();
        let control = Arc::clone(control);
        let wake = move |event: notify::Result<notify::Event>| {
            let is_ours = |changed: &PathBuf| changed.file_name() == Some(&name);
            if event.is_ok_and(|event| event.paths.iter().any(is_ours)) {
                control.wake();
            }
        };
        let config = notify::Config::default().with_event_kinds(EventKindMask::CORE);
        let watcher = RecommendedWatcher::new(wake, config)
            .and_then(|mut watcher| {
                watcher.watch(folder_of(&path), RecursiveMode::NonRecursive).map(|()| watcher)
            })
            .inspect_err(|error| tracing::debug!(%error, "no file events; polling only"))
            .ok();
        Self { watcher, watched: Some(path) }
    }

    pub fn cover(&self, path: &Path) -> bool {
        self.watcher.is_some() && path.canonicalize().ok() == self.watched
    }
}
