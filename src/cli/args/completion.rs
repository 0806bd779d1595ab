//! The flags that say when a followed file is complete.

use std::time::Duration;

use crate::pipeline::follow::Completion;

#[derive(Clone, clap::Args)]
#[command(next_help_heading = "When a followed file is complete")]
pub(crate) struct CompletionArgs {
    /// Once it has not changed for so long: seconds, or such as 500ms, 10m or 2h
    #[arg(long, value_name = "TIME", value_parser = duration)]
    idle_timeout: Option<Duration>,
    /// Once this process has exited
    #[arg(long, value_parser = clap::value_parser!(i32).range(1..))]
    pid: Option<i32>,
    /// Once it ends in BGZF's end marker
    #[arg(long)]
    until_bgzf_end: bool,
}

impl CompletionArgs {
    pub(crate) fn completion(&self) -> Completion {
        Completion { idle_timeout: self.idle_timeout, pid: self.pid, bgzf_end: self.until_bgzf_end }
    }
}

pub(crate) fn duration(text: &str) -> Result<Duration, &'static str> {
    let units = [("ms", 0.001), ("s", 1.0), ("m", 60.0), ("h", 3600.0), ("", 1.0)];
    let seconds = units
        .into_iter()
        .find_map(|(unit, seconds)| Some(text.strip_suffix(unit)?.parse::<f64>().ok()? * seconds));
    seconds
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or("give a time, such as 30, 1.5s, 500ms, 10m or 2h")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn times_have_units_and_bare_numbers_are_seconds() {
        let millis = |text| duration(text).ok().map(|time| time.as_millis());
        let read = ["30", "1.5s", "500ms", "10m", "2h"].map(millis);
        assert_eq!(read, [30_000, 1_500, 500, 600_000, 7_200_000].map(Some));
        assert_eq!(["", "s", "-1", "inf", "NaN", "1d"].map(millis), [None; 6]);
    }
}
