//! The selected contig's letters, with a way to look far ahead without holding them in memory.

use std::{
    fs::File,
    io::{Read, Seek, SeekFrom, Write},
    ops::Range,
};

use crate::{Error, Result, input::reference::Reference};

pub(super) struct Backbone {
    pub reference: Reference,
    /// Letters that were looked past, and the part of the file that is still to be read.
    spool: Option<File>,
    spooled: Range<u64>,
}

impl Backbone {
    pub(super) fn new(reference: Reference) -> Self {
        Self { reference, spool: None, spooled: 0..0 }
    }

    /// Forgets what is left of the contig.
    pub(super) fn leave_contig(&mut self) {
        self.spooled = 0..0;
    }

    /// Appends the next letters, and returns their number: 0 at the contig's end.
    pub(super) fn read(&mut self, letters: &mut Vec<u8>) -> Result<usize> {
        if self.spooled.is_empty() {
            self.spooled = 0..0;
            return self.reference.read(letters);
        }
        let count = self.read_spool(0, 64 << 10, letters)?;
        self.spooled.start += count as u64;
        Ok(count)
    }

    /// Up to `count` letters that come `distance` letters ahead, and how many are known to lie ahead.
    pub(super) fn peek(&mut self, distance: u64, count: usize) -> Result<(Vec<u8>, u64)> {
        let mut letters = Vec::new();
        while self.spooled.end - self.spooled.start < distance + count as u64
            && self.reference.read(&mut letters)? > 0
        {
            let end = self.spooled.end;
            self.with_spool(end, |spool| spool.write_all(&letters))?;
            self.spooled.end += letters.len() as u64;
            letters.clear();
        }
        self.read_spool(distance, count, &mut letters)?;
        Ok((letters, self.spooled.end - self.spooled.start))
    }

    fn read_spool(&mut self, distance: u64, count: usize, letters: &mut Vec<u8>) -> Result<usize> {
        let first = self.spooled.end.min(self.spooled.start + distance);
        let count = (self.spooled.end - first).min(count as u64);
        self.with_spool(first, |spool| spool.take(count).read_to_end(letters))
    }

    fn with_spool<T>(
        &mut self,
        at: u64,
        work: impl FnOnce(&mut File) -> std::io::Result<T>,
    ) -> Result<T> {
        let done = self.spool.take().map_or_else(tempfile::tempfile, Ok).and_then(|spool| {
            let spool = self.spool.insert(spool);
            spool.seek(SeekFrom::Start(at))?;
            work(spool)
        });
        done.map_err(|error| {
            Error::from(error).in_file("a temporary file").cure("set TMPDIR to a folder with room")
        })
    }
}
