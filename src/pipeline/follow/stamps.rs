//! Notices a reference that changes under a long search, which would silently miss matches.

use std::{
    path::{Path, PathBuf},
    time::SystemTime,
};

use crate::{Error, ErrorKind, InputOptions, Result};

/// A regular file's size and time.
type Stamp = (u64, Option<SystemTime>);

/// The files that a search reads beside its input, as they were when it began.
pub(crate) struct Stamps(Vec<(PathBuf, Stamp)>);

impl Stamps {
    pub fn of(input: &InputOptions) -> Self {
        let paths = input.reference.iter().chain(&input.sources);
        Self(paths.filter_map(|path| Some((path.clone(), stamp(path)?))).collect())
    }

    pub fn expect_unchanged(&self) -> Result<()> {
        match self.0.iter().find(|(path, first)| stamp(path) != Some(*first)) {
            None => Ok(()),
            Some((path, _)) => Err(Error::new(ErrorKind::Io, "it changed during the search")
                .cure("put it back as it was, and start again")
                .in_file(path.display())),
        }
    }
}

fn stamp(path: &Path) -> Option<Stamp> {
    let metadata = path.metadata().ok().filter(|metadata| metadata.is_file())?;
    Some((metadata.len(), metadata.modified().ok()))
}
