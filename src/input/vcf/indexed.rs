//! Asks a file's index for the records that the region needs.

use std::{
    io::{self, Read},
    path::Path,
};

use super::Variants;
use crate::{
    input::index::{IndexedFile, Window},
    text::Margins,
};

impl Variants {
    /// The header and the region's records, if an index of `path` can be trusted to give them all.
    ///
    /// Unless the file is `alone`, its deletions may lead into those of another.
    pub(in crate::input) fn excerpt(&mut self, path: &Path, alone: bool) -> Option<Box<dyn Read>> {
        let excerpt = self.try_excerpt(path, alone).unwrap_or_else(|reason| {
            tracing::warn!(
                "{path:?} is scanned whole, as its index is unusable: {reason}; index it again"
            );
            None
        });
        excerpt.inspect(|_| tracing::debug!("reading through the index"))
    }

    fn try_excerpt(&mut self, path: &Path, alone: bool) -> io::Result<Option<Box<dyn Read>>> {
        let Some((wanted, ends)) = &self.region else { return Ok(None) };
        // Ploidy goes by the first record, which may be in another file.
        if self.roster.is_some() && !alone {
            return Ok(None);
        }
        let Some(mut file) = IndexedFile::open(path, &self.options)? else { return Ok(None) };
        // The same spelling goes first: looking up another name can take a pass over the reference.
        let mut names: Vec<_> = file.contig_names().enumerate().collect();
        names.sort_by_key(|&(_, name)| name != wanted.as_bytes());
        let (mut contig, mut all_known) = (None, true);
        for (place, name) in names {
            match self.backbone.reference.find(name) {
                Ok(Some(known)) if known == *wanted => {
                    contig = Some(place);
                    break;
                }
                Ok(Some(_)) => {}
                _ => all_known = false,
            }
        }
        // The records may be there under an unknown name. A scan says so, with its line.
        if contig.is_none() && !all_known {
            return Ok(None);
        }
        if let Some(roster) = &mut self.roster {
            roster.skipped_first = file.first_line(contig)?;
        }
        let Margins { neighbours, sight, .. } = self.margins;
        let window = Window {
            positions: ends.start.saturating_sub(neighbours + 2)..ends.end + sight + 2,
            letters_before: if alone { self.margins.reach as u64 } else { u64::MAX },
        };
        Ok(Some(Box::new(file.excerpt(contig, &window)?)))
    }
}
