//! `edstream search --follow`

use std::{
    path::{Path, PathBuf},
    process,
    sync::Arc,
    thread,
    time::Duration,
};

use super::{
    args::CompletionArgs,
    console::Console,
    signals::{exit_on_closed_pipe, stop_request},
};
use crate::{
    Error, Result, Searcher,
    pipeline::{
        Sink,
        follow::{Completion, Control, Follower, Following},
        source::{input_name, is_stdin},
    },
    text::printable,
};

/// How long a stop waits for a reader of stdout that is not reading.
const STOP_TIME: Duration = Duration::from_secs(3);

#[derive(clap::Args)]
#[command(next_help_heading = "Following")]
pub(super) struct FollowArgs {
    /// Keep reading the last INPUT as it grows, rotates or is replaced; it need not exist yet
    #[arg(long)]
    follow: bool,
    #[command(flatten)]
    completion: CompletionArgs,
}

/// Whether `path` is, or may become, a regular file. A pipe shows by itself when it is complete.
pub(super) fn can_follow(path: &Path) -> bool {
    !is_stdin(path) && path.metadata().map_or(true, |metadata| metadata.is_file())
}

impl FollowArgs {
    /// The last of `paths`, if it is to be followed.
    pub(super) fn followed<'a>(&self, paths: &'a [PathBuf]) -> Result<Option<&'a Path>> {
        let followed = paths.last().filter(|path| self.follow && can_follow(path));
        if followed.is_none() && self.completion.completion() != Completion::default() {
            return Err(Error::usage(
                "--idle-timeout, --pid and --until-bgzf-end are for a followed file",
            )
            .cure("give --follow and a file, or leave them out"));
        }
        Ok(followed.map(PathBuf::as_path))
    }

    /// Searches `path`, and ends the input once it is complete.
    pub(super) fn search(
        &self,
        path: &Path,
        text_name: &str,
        searcher: &mut Searcher,
        new_searcher: &dyn Fn() -> Result<Searcher>,
        sink: &mut dyn Sink,
        console: Console,
    ) -> Result<()> {
        let control = Control::new();
        stop_on_signal(Arc::clone(&control))?;
        exit_on_closed_pipe()?;
        let name = input_name(path);
        if !path.exists() {
            console.note(format_args!("waiting for {} to appear", printable(&name)));
        }
        searcher.begin_input(&name, text_name, sink)?;
        searcher.flush(sink)?;
        let following = Following {
            follower: Follower::new(path, None, self.completion.completion(), Arc::clone(&control)),
            control: &control,
            name: &name,
            start_over: &|sink| {
                let mut searcher = new_searcher()?;
                searcher.begin_input(&name, text_name, sink).map(|()| searcher)
            },
            report: &|message| console.warn(printable(message)),
        };
        if !following.drive(searcher, sink)? {
            console.warn("stopped before the input was complete; what follows its last record was not searched");
        }
        Ok(())
    }
}

fn stop_on_signal(control: Arc<Control>) -> Result<()> {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_io().build()?;
    let stop = runtime.block_on(async { stop_request() })?;
    thread::Builder::new().name("signals".into()).spawn(move || {
        runtime.block_on(stop);
        control.stop();
        thread::sleep(STOP_TIME);
        process::exit(1);
    })?;
    Ok(())
}
