//! One line of the benchmark.

use std::fmt;

/// A command of ours, and what it is held against.
///
/// A command is split at spaces. `{NAME}` stands for the path of a workload and `{<NAME}` for its
/// content. Each command is pinned to one CPU, unless it has `-t2`.
pub struct Row {
    pub name: String,
    pub about: String,
    pub command: String,
    pub baselines: Vec<Baseline>,
    pub goals: Vec<Goal>,
}

/// A peer's command, or another of ours.
pub struct Baseline {
    pub label: &'static str,
    pub command: String,
    /// The most that our time may be, as a multiple of this one's.
    pub target: Option<f64>,
}

/// A target that needs no baseline.
#[derive(Clone, Copy)]
pub enum Goal {
    Seconds(f64),
    Mebibytes(f64),
    RowsPerSecond(f64),
}

impl Row {
    pub fn new(
        name: impl Into<String>,
        about: impl Into<String>,
        command: impl Into<String>,
    ) -> Self {
        let (name, about, command) = (name.into(), about.into(), command.into());
        Self { name, about, command, baselines: Vec::new(), goals: Vec::new() }
    }

    pub fn against(
        mut self,
        label: &'static str,
        command: impl Into<String>,
        target: impl Into<Option<f64>>,
    ) -> Self {
        self.baselines.push(Baseline { label, command: command.into(), target: target.into() });
        self
    }

    pub fn goal(mut self, goal: Goal) -> Self {
        self.goals.push(goal);
        self
    }

    pub fn is_named_by(&self, filter: &str) -> bool {
        filter.strip_suffix('*').map_or(self.name == filter, |start| self.name.starts_with(start))
    }
}

impl Baseline {
    pub fn is_peer(&self) -> bool {
        !self.command.starts_with("edstream ")
    }
}

impl fmt::Display for Row {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}\n    {}", self.name, self.about, self.command)?;
        self.baselines.iter().try_for_each(|baseline| write!(f, "\n    {}", baseline.command))
    }
}
