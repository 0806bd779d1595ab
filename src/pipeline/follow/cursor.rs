//! How far a file has been read, and checksums that tell whether it still holds those bytes.

use std::{fs::File, io, ops::Range, os::unix::fs::FileExt};

use serde::{Deserialize, Serialize};

/// The bytes at each end of what was read that every read checks again.
pub(super) const WINDOW: usize = 16 << 10;
const READ_BYTES: usize = 1 << 20;

/// The first `offset` bytes of an input. Part of the state folder's format.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Cursor {
    pub offset: u64,
    /// CRC-32 of them all.
    pub crc: u32,
    head_crc: u32,
    tail_crc: u32,
}

impl Cursor {
    /// Counts bytes in. On its own this serves inputs that cannot be read again.
    pub fn advance(&mut self, bytes: &[u8]) {
        let mut hasher = crc32fast::Hasher::new_with_initial(self.crc);
        hasher.update(bytes);
        self.crc = hasher.finalize();
        self.offset += bytes.len() as u64;
    }

    /// Reads on, up to byte `limit`, and says where in `buffer` the new bytes are.
    /// `None` if the file no longer starts and ends with what was read.
    pub(super) fn read(
        &mut self,
        file: &File,
        limit: u64,
        buffer: &mut Vec<u8>,
    ) -> io::Result<Option<Range<usize>>> {
        let old = self.offset.min(WINDOW as u64) as usize;
        let start = self.offset - old as u64;
        let wanted = old + limit.saturating_sub(self.offset).min(READ_BYTES as u64) as usize;
        buffer.resize(buffer.len().max(wanted), 0);
        // One read takes the old tail and the new bytes, so no rewrite can slip in between.
        let end = read_at_most(file, &mut buffer[..wanted], start)?;
        if end < old || crc32fast::hash(&buffer[..old]) != self.tail_crc {
            return Ok(None);
        }
        if start == 0 {
            self.head_crc = crc32fast::hash(&buffer[..end.min(WINDOW)]);
        } else if checksum(file, WINDOW as u64)? != Some(self.head_crc) {
            return Ok(None);
        }
        self.tail_crc = crc32fast::hash(&buffer[end.saturating_sub(WINDOW)..end]);
        self.advance(&buffer[old..end]);
        Ok(Some(old..end))
    }

    /// Whether `file` has both ends of what was read. Takes constant time.
    pub(super) fn ends_are_in(mut self, file: &File) -> io::Result<bool> {
        Ok(self.read(file, 0, &mut Vec::new())?.is_some())
    }

    /// Whether `file` starts with all that was read.
    pub(super) fn is_prefix_of(self, file: &File) -> io::Result<bool> {
        Ok(self.ends_are_in(file)? && checksum(file, self.offset)? == Some(self.crc))
    }
}

/// The CRC-32 of the first `length` bytes, if there are so many.
pub(super) fn checksum(file: &File, length: u64) -> io::Result<Option<u32>> {
    let mut buffer = vec![0; length.min(READ_BYTES as u64) as usize];
    let mut seen = Cursor::default();
    while seen.offset < length {
        let wanted = (length - seen.offset).min(buffer.len() as u64) as usize;
        match read_at_most(file, &mut buffer[..wanted], seen.offset)? {
            0 => return Ok(None),
            count => seen.advance(&buffer[..count]),
        }
    }
    Ok(Some(seen.crc))
}

/// Fills `buffer` from `offset`, or as much of it as the file has.
pub(super) fn read_at_most(file: &File, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
    let mut filled = 0;
    while filled < buffer.len() {
        match file.read_at(&mut buffer[filled..], offset + filled as u64) {
            Ok(0) => break,
            Ok(count) => filled += count,
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
    Ok(filled)
}
