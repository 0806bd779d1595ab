//! The reference FASTA: its contigs in any order, in bounded memory and linear time.

mod catalog;
mod fai;
mod naming;
mod read_ahead;
mod reader;
mod stream;
#[cfg(test)]
mod tests;

pub(super) use self::naming::other_spellings;
use std::{
    collections::{HashMap, HashSet},
    path::Path,
    sync::{Arc, Mutex, MutexGuard, PoisonError},
};

use self::{read_ahead::ReadAhead, reader::Reader};
use crate::{Alphabet, Error, InputOptions, Result};

/// A contig gets a thread after this many reads: a short one would not pay for it.
const READS_BEFORE_THREAD: usize = 4;

/// A reference that is being read, one contig at a time.
pub(crate) struct Reference {
    file_name: String,
    aliases: HashMap<String, String>,
    reader: Arc<Mutex<Reader>>,
    may_read_ahead: bool,
    reads_of_contig: usize,
    read_ahead: Option<ReadAhead>,
}

impl Reference {
    /// Opens `path`, which may be compressed or a pipe, and checks that it starts as FASTA.
    pub(crate) fn open(
        path: &Path,
        alphabet: Alphabet,
        options: &InputOptions,
        threads: usize,
    ) -> Result<Self> {
        let file_name = path.display().to_string();
        let reader = Reader::open(path, alphabet, options, threads);
        Ok(Self {
            reader: Arc::new(Mutex::new(reader.map_err(|error| error.in_file(&file_name))?)),
            file_name,
            aliases: options.contig_aliases.iter().cloned().collect(),
            may_read_ahead: threads > 1,
            reads_of_contig: 0,
            read_ahead: None,
        })
    }

    /// The FASTA's own name for the contig that a VCF calls `name`.
    pub(crate) fn find(&mut self, name: &[u8]) -> Result<Option<Arc<str>>> {
        let name = String::from_utf8_lossy(name);
        let alias = self.aliases.get(&*name);
        let wanted = alias.map_or(&*name, String::as_str);
        let mut reader = lock(&self.reader);
        if reader.locate(wanted).map_err(|error| error.in_file(&self.file_name))?.is_some() {
            return Ok(Some(wanted.into()));
        }
        Ok(match (alias, &naming::other_readings(&name, reader.catalog())[..]) {
            (None, [only]) => Some(only.as_str().into()),
            _ => None,
        })
    }

    /// Why [`Self::find`] had no answer for `name`. The caller adds the VCF's name and line.
    pub(crate) fn missing(&self, name: &[u8]) -> Error {
        let name = String::from_utf8_lossy(name);
        let alias = self.aliases.get(&*name).map(String::as_str);
        naming::missing(&name, alias, &self.file_name, lock(&self.reader).catalog())
    }

    pub(crate) fn has_several_contigs(&mut self) -> Result<bool> {
        lock(&self.reader).has_contigs(2).map_err(|error| error.in_file(&self.file_name))
    }

    /// Starts to read the contig that [`Self::find`] named. Each can be selected once.
    pub(crate) fn select(&mut self, fasta_name: &str) -> Result<()> {
        self.leave_contig();
        let mut reader = lock(&self.reader);
        let selected = match reader.locate(fasta_name) {
            Ok(Some(contig)) => reader.select(contig),
            Ok(None) => {
                return Err(naming::missing(fasta_name, None, &self.file_name, reader.catalog()));
            }
            Err(error) => Err(error),
        };
        selected.map_err(|error| error.in_file(&self.file_name))
    }

    /// Selects the first contig that was never selected and is not in `done`.
    pub(crate) fn select_next(&mut self, done: &HashSet<Arc<str>>) -> Result<Option<Arc<str>>> {
        self.leave_contig();
        lock(&self.reader).select_next(done).map_err(|error| error.in_file(&self.file_name))
    }

    /// Appends the selected contig's next letters and returns their number: 0 at its end.
    ///
    /// The letters before a fault come first, and the error on the next call.
    pub(crate) fn read(&mut self, letters: &mut Vec<u8>) -> Result<usize> {
        self.reads_of_contig += 1;
        if self.may_read_ahead && self.reads_of_contig == READS_BEFORE_THREAD {
            self.read_ahead = ReadAhead::start(Arc::clone(&self.reader));
        }
        let ahead = self.read_ahead.as_ref().and_then(|ahead| ahead.read(letters));
        // The reader repeats the end or the error at which the thread stopped.
        (ahead.map_or_else(|| lock(&self.reader).read(letters), Ok))
            .map_err(|error| error.in_file(&self.file_name))
    }

    fn leave_contig(&mut self) {
        self.reads_of_contig = 0;
        if let Some(ahead) = self.read_ahead.take() {
            ahead.stop();
        }
    }
}

fn lock(reader: &Mutex<Reader>) -> MutexGuard<'_, Reader> {
    reader.lock().unwrap_or_else(PoisonError::into_inner)
}
