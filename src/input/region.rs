//! Reads `CONTIG[:FROM-TO]`.

use std::{ops::Range, sync::Arc};

use super::{
    Region,
    reference::{Reference, other_spellings},
};
use crate::{Error, Result};

pub(crate) const EVERYWHERE: Range<u64> = 0..u64::MAX / 4;

pub(super) fn warn_if_past_the_end(wanted: &Range<u64>, contig: &str, length: u64, units: &str) {
    if wanted.start > length {
        tracing::warn!("the region starts past the end of {contig:?}, which has {length} {units}");
    }
}

impl Region {
    /// The contig before the last colon and the values of `end` after it, if those are numbers.
    fn split(&self) -> Option<(&str, Result<Range<u64>>)> {
        let (contig, bounds) = self.0.rsplit_once(':')?;
        let (from, to) = bounds.split_once('-').unwrap_or((bounds, ""));
        let number = |text: &str, default: u64| match text {
            "" => Some(default),
            _ => text
                .replace(',', "")
                .parse::<u64>()
                .ok()
                .map(|number| number.min(EVERYWHERE.end - 1)),
        };
        let (from, to) = (number(from, 1)?, number(to, EVERYWHERE.end - 1)?);
        if from == 0 || to < from {
            let error = Error::usage(format!("the region {} is empty or starts at 0", self.0));
            return Some((contig, Err(error.cure("write CONTIG:FROM-TO with 1 <= FROM <= TO"))));
        }
        // An insertion before the first base has `end` 0.
        Some((contig, Ok(if from == 1 { 0 } else { from }..to + 1)))
    }

    /// The values of `end` that the region takes in `contig`, if it names that one.
    ///
    /// A stream cannot know which contigs are to come, so any spelling of the name counts.
    pub(super) fn ends_in(&self, contig: &str) -> Result<Option<Range<u64>>> {
        let is_contig = |name: &str| {
            name == contig || other_spellings(name).iter().any(|other| other == contig)
        };
        if is_contig(&self.0) {
            return Ok(Some(EVERYWHERE));
        }
        self.split().filter(|&(name, _)| is_contig(name)).map(|(_, ends)| ends).transpose()
    }

    /// The reference's name for the region's contig, and the values of `end` in it.
    pub(crate) fn resolve(&self, reference: &mut Reference) -> Result<(Arc<str>, Range<u64>)> {
        let split = self.split();
        let name = split.as_ref().map_or(&*self.0, |&(name, _)| name);
        // The split reading goes first: ruling a name out can take a pass over the whole reference.
        if let Some((_, ends)) = split
            && let Some(contig) = reference.find(name.as_bytes())?
        {
            return Ok((contig, ends?));
        }
        match reference.find(self.0.as_bytes())? {
            Some(contig) => Ok((contig, EVERYWHERE)),
            None => Err(reference.missing(name.as_bytes()).in_file("--region")),
        }
    }
}
