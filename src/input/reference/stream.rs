//! Random access to a FASTA that can only be read forwards: compressed, or a pipe.

use std::{
    collections::{BTreeMap, VecDeque},
    fs::File,
    io::{self, Seek},
    ops::Range,
    os::unix::fs::FileExt,
};

use super::{catalog::Catalog, reader::PIECE};
use crate::{Error, ErrorKind, Result, input::decode::DecodedReader};

/// This much of the latest text stays in memory, so that most runs need no temporary file.
const RECENT_BYTES: u64 = if cfg!(test) { 100_000 } else { 2 << 20 };

/// Text that is passed over goes to a temporary file. A file that can be decoded again gets one
/// chance to do without: only after it has been rewound is everything kept.
pub(super) struct Stream {
    text: DecodedReader<File>,
    /// The file, while it may still be rewound.
    rewindable: Option<File>,
    threads: usize,
    /// The bytes decoded so far.
    position: u64,
    /// The latest pieces, with their offsets.
    recent: VecDeque<(u64, Vec<u8>)>,
    spool: Spool,
}

impl Stream {
    pub(super) fn new(file: File, can_rewind: bool, threads: usize) -> Result<Self> {
        Ok(Self {
            rewindable: can_rewind.then(|| file.try_clone()).transpose()?,
            text: DecodedReader::new(file, threads),
            threads,
            position: 0,
            recent: VecDeque::new(),
            spool: Spool::default(),
        })
    }

    /// Copies text from `offset` to the start of `buffer`, and returns how much: 0 at the end.
    ///
    /// `unread` is what is left of the selected contig.
    pub(super) fn read_at(
        &mut self,
        buffer: &mut [u8],
        offset: u64,
        unread: &Range<u64>,
        catalog: &Catalog,
    ) -> Result<usize> {
        loop {
            if offset >= self.position {
                if self.advance(unread, catalog)? == 0 {
                    return Ok(0);
                }
            } else if let Some(piece) =
                self.recent.partition_point(|(start, _)| *start <= offset).checked_sub(1)
            {
                let (start, piece) = &self.recent[piece];
                return Ok(io::Read::read(&mut &piece[(offset - start) as usize..], buffer)?);
            } else if let Some(length) = self.spool.read_at(buffer, offset).map_err(spool_error)? {
                return Ok(length);
            } else {
                self.rewind()?;
            }
        }
    }

    /// Frees the disk space that only the contig just left needed.
    pub(super) fn leave_contig(&mut self) {
        if self.rewindable.is_some() {
            self.spool = Spool::default();
        }
    }

    fn advance(&mut self, unread: &Range<u64>, catalog: &Catalog) -> Result<usize> {
        let mut piece = Vec::new();
        while let Some((start, oldest)) = self.recent.front()
            && self.position - start > RECENT_BYTES
        {
            let bytes = *start..start + oldest.len() as u64;
            let is_unread = bytes.start < unread.end && unread.start < bytes.end;
            if is_unread || self.rewindable.is_none() && catalog.has_unselected(&bytes) {
                self.spool.write_at(oldest, *start).map_err(spool_error)?;
            }
            piece = self.recent.pop_front().unwrap_or_default().1;
            piece.clear();
        }
        // Small pieces are joined. An error comes again on the next call.
        self.text.read(&mut piece)?;
        while piece.len() < PIECE / 2 && matches!(self.text.read(&mut piece), Ok(1..)) {}
        let length = piece.len();
        if length > 0 {
            self.recent.push_back((self.position, piece));
            self.position += length as u64;
        }
        Ok(length)
    }

    fn rewind(&mut self) -> Result<()> {
        let mut file = self.rewindable.take().ok_or_else(|| {
            Error::new(ErrorKind::Io, "cannot go back in this reference")
                .cure("unpack it to a file")
        })?;
        file.rewind()?;
        *self = Self::new(file, false, self.threads)?;
        Ok(())
    }
}

/// A nameless sparse file that holds text at its own offsets.
#[derive(Default)]
struct Spool {
    file: Option<File>,
    /// The end of each stretch that it holds, by its start.
    stretches: BTreeMap<u64, u64>,
}

impl Spool {
    fn write_at(&mut self, text: &[u8], offset: u64) -> io::Result<()> {
        let file = match &self.file {
            Some(file) => file,
            None => self.file.insert(tempfile::tempfile()?),
        };
        file.write_all_at(text, offset)?;
        let start = match self.stretches.last_key_value() {
            Some((&start, &end)) if end == offset => start,
            _ => offset,
        };
        self.stretches.insert(start, offset + text.len() as u64);
        Ok(())
    }

    fn read_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<Option<usize>> {
        match (&self.file, self.stretches.range(..=offset).next_back()) {
            (Some(file), Some((_, &end))) if offset < end => {
                let length = (end - offset).min(buffer.len() as u64) as usize;
                file.read_exact_at(&mut buffer[..length], offset)?;
                Ok(Some(length))
            }
            _ => Ok(None),
        }
    }
}

fn spool_error(error: io::Error) -> Error {
    Error::new(ErrorKind::Io, format!("cannot keep contigs in a temporary file: {error}"))
        .cure("set TMPDIR to a folder with room, or give the reference as an uncompressed file")
}
