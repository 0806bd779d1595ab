//! Checks the counts and bin numbers of an index, which noodles trusts: it reserves memory for as
//! many bins as the file claims, and panics on a bin that the index's depth does not have.

use std::io::{self, Read};

use super::check;

const DAMAGED: &str = "it is damaged";
const DEEPEST: u64 = 9;
const TABIX_DEPTH: u64 = 5;

/// Walks through a decompressed tabix or CSI index.
pub(super) fn check_outline(index: impl Read, is_tabix: bool) -> io::Result<()> {
    let mut words = Words(index);
    let (depth, contigs);
    if is_tabix {
        let [_magic, count, .., name_bytes] = words.next::<9>()?;
        words.skip(name_bytes)?;
        (depth, contigs) = (TABIX_DEPTH, count);
    } else {
        let [_magic, _shift, levels, extra_bytes] = words.next()?;
        words.skip(extra_bytes)?;
        (depth, [contigs]) = (levels, words.next()?);
    }
    check(depth <= DEEPEST, DAMAGED)?;
    let bins = 8_u64.pow(depth as u32 + 1) / 7;
    for _ in 0..contigs {
        for _ in 0..words.next::<1>()?[0] {
            let [bin] = words.next()?;
            // The number after the next holds the contig's extent.
            check(bin < bins || bin == bins + 1, DAMAGED)?;
            words.skip(if is_tabix { 0 } else { 8 })?;
            words.skip_list(16)?;
        }
        if is_tabix {
            words.skip_list(8)?;
        }
    }
    Ok(())
}

struct Words<R>(R);

impl<R: Read> Words<R> {
    fn next<const N: usize>(&mut self) -> io::Result<[u64; N]> {
        let mut words = [[0; 4]; N];
        self.0.read_exact(words.as_flattened_mut())?;
        Ok(words.map(|word| u32::from_le_bytes(word).into()))
    }

    fn skip(&mut self, bytes: u64) -> io::Result<()> {
        check(io::copy(&mut self.0.by_ref().take(bytes), &mut io::sink())? == bytes, DAMAGED)
    }

    fn skip_list(&mut self, item_bytes: u64) -> io::Result<()> {
        let [count] = self.next()?;
        self.skip(count * item_bytes)
    }
}
