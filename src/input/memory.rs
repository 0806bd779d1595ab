//! Buffers that grow with the input.

use crate::{Error, Result};

/// Appends `bytes`, with an error instead of an abort where memory is capped (`ulimit -v`).
#[inline]
pub(crate) fn append_within_memory(buffer: &mut Vec<u8>, bytes: &[u8]) -> Result<()> {
    if buffer.try_reserve(bytes.len()).is_err() {
        return Err(out_of_memory(buffer.len()));
    }
    buffer.extend_from_slice(bytes);
    Ok(())
}

#[cold]
fn out_of_memory(length: usize) -> Error {
    Error::limit(format!("there is no memory for a line or record of over {length} bytes"))
        .cure("check that the file has line ends, or allow more memory")
}
