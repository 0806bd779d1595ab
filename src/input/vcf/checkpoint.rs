//! Saves the reading of variants as the records still needed, and goes on by reading them again.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Origin, Roster, Variants};
use crate::{
    Result, Summary,
    input::window::{Chunks, Output},
    text::{Cohort, without_number},
};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(in crate::input) struct VariantsState {
    /// The contigs that are done with.
    finished: Vec<Arc<str>>,
    contig: Option<ContigState>,
    unchecked_deletions: Vec<(u64, Origin)>,
    fields: usize,
    #[serde(default)]
    columns: Option<usize>,
    #[serde(default)]
    preamble: Option<u64>,
    origin: Origin,
    #[serde(default)]
    roster: Option<Roster>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct ContigState {
    /// Its name in the VCF.
    name: Vec<u8>,
    position: u64,
    /// The rows with a smaller `end` have gone out.
    next_end: u64,
    /// The records that later rows depend on.
    lines: Vec<Vec<u8>>,
    /// Once its ploidy is known. Each of `lines` then has its number behind it.
    #[serde(default)]
    cohort: Option<Arc<Cohort>>,
}

impl Variants {
    pub(in crate::input) fn state(&self) -> VariantsState {
        let is_finished = |name: &&Arc<str>| {
            self.contig.as_ref().is_none_or(|contig| contig.window.contig != **name)
        };
        let contig = self.contig.as_ref().map(|contig| {
            let window = &contig.window;
            let lines = window
                .graph
                .records_in_use()
                .into_iter()
                .map(|record| window.graph.record(record).to_vec());
            let next_end = window.cut_at.max(window.wanted.start);
            ContigState {
                name: contig.name.clone(),
                position: contig.position,
                next_end,
                lines: lines.collect(),
                cohort: window.cohort.clone().filter(|_| contig.has_ploidy),
            }
        });
        VariantsState {
            finished: self.begun.iter().filter(is_finished).cloned().collect(),
            contig,
            unchecked_deletions: self.unchecked_deletions.clone(),
            fields: self.fields,
            columns: self.columns,
            preamble: self.preamble,
            origin: self.origin.clone(),
            roster: self.roster.clone(),
        }
    }

    /// Goes on from `state`. `chunks` gets none, since every place passed on the way has gone out.
    pub(in crate::input) fn restore(
        &mut self,
        state: VariantsState,
        chunks: &mut dyn Chunks,
    ) -> Result<()> {
        let out = &mut Output { chunks, summary: &mut Summary::default() };
        self.begun.extend(state.finished);
        self.roster = state.roster;
        if let Some(saved) = state.contig {
            self.enter(&saved.name, out)?;
            if let Some(contig) = &mut self.contig {
                contig.window.wanted.start = saved.next_end;
                if let Some(cohort) = &saved.cohort {
                    (contig.window.cohort, contig.has_ploidy) = (Some(cohort.clone()), true);
                }
            }
            // These lines were checked, under a header that a later one may have replaced.
            let roster = self.roster.take();
            for line in &saved.lines {
                let (line, number) =
                    if saved.cohort.is_some() { without_number(line) } else { (&line[..], 0) };
                self.origin.line = number;
                self.record(line, None, out)?;
            }
            self.roster = roster;
            if let Some((roster, cohort)) = self.roster.as_mut().zip(saved.cohort) {
                roster.adopt(&cohort);
            }
            if let Some(contig) = &mut self.contig {
                (contig.name, contig.position) = (saved.name, saved.position);
            }
        }
        (self.preamble, self.columns) = (state.preamble, state.columns);
        (self.unchecked_deletions, self.fields, self.origin) =
            (state.unchecked_deletions, state.fields, state.origin);
        Ok(())
    }
}
