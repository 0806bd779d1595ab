//! Copies letters out of wrapped lines.

use crate::Alphabet;

/// Appends the letters in the longest prefix of `bytes` that holds only letters and white space,
/// and no `>`. Returns that prefix's length and its count of newlines.
pub(super) fn copy_letters(
    bytes: &[u8],
    alphabet: Alphabet,
    letters: &mut Vec<u8>,
) -> (usize, usize) {
    let (used, newlines) = copy_blocks(bytes, alphabet, letters);
    let (more_used, more_newlines) = copy_portably(&bytes[used..], alphabet, letters);
    (used + more_used, newlines + more_newlines)
}

fn copy_blocks(bytes: &[u8], alphabet: Alphabet, letters: &mut Vec<u8>) -> (usize, usize) {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") && is_x86_feature_detected!("popcnt") {
        // SAFETY: the CPU has the features that the function is compiled for.
        return unsafe { avx2::copy_blocks(bytes, alphabet, letters) };
    }
    // Other CPUs leave everything to the portable loop.
    let _ = (bytes, alphabet, letters);
    (0, 0)
}

pub(super) fn copy_portably(
    bytes: &[u8],
    alphabet: Alphabet,
    letters: &mut Vec<u8>,
) -> (usize, usize) {
    let is_plain = |&byte: &u8| alphabet.is_letter(byte) & (byte != b'>');
    let (mut used, mut newlines) = (0, 0);
    loop {
        let rest = &bytes[used..];
        // Whole words first: one branch for eight letters.
        let words = rest.as_chunks::<8>().0.iter();
        let mut run = 8 * words
            .take_while(|word| word.iter().fold(true, |all, byte| all & is_plain(byte)))
            .count();
        run += rest[run..].iter().take_while(|byte| is_plain(byte)).count();
        letters.extend_from_slice(&rest[..run]);
        used += run;
        match bytes.get(used) {
            Some(&byte) if byte.is_ascii_whitespace() => newlines += usize::from(byte == b'\n'),
            _ => return (used, newlines),
        }
        used += 1;
    }
}

#[cfg(target_arch = "x86_64")]
mod avx2 {
    use std::arch::x86_64::*;

    use crate::Alphabet;

    const BLOCK: usize = 64;

    /// A byte is a letter if the entries of its low and its high four bits share a bit.
    const DNA: [[u8; 16]; 2] = [
        [0, 1, 3, 3, 3, 2, 2, 3, 1, 2, 0, 1, 0, 1, 1, 0],
        [0, 0, 0, 0, 1, 2, 1, 2, 0, 0, 0, 0, 0, 0, 0, 0],
    ];
    const TEXT: [[u8; 16]; 2] = [
        [13, 15, 15, 15, 15, 15, 15, 15, 15, 14, 14, 15, 14, 14, 11, 15],
        [1, 8, 2, 4, 8, 8, 8, 8, 8, 8, 8, 8, 8, 8, 8, 8],
    ];
    /// A byte is white space if it equals the entry of its low four bits.
    const SPACES: [u8; 16] = *b" \0\0\0\0\0\0\0\0\t\n\0\x0c\r\0\0";

    /// Like [`super::copy_letters`], but stops before the first block that needs a closer look.
    #[target_feature(enable = "avx2,popcnt")]
    pub(super) fn copy_blocks(
        bytes: &[u8],
        alphabet: Alphabet,
        letters: &mut Vec<u8>,
    ) -> (usize, usize) {
        let table = |entries: [u8; 16]| {
            // SAFETY: `entries` has the 16 bytes that are read.
            _mm256_broadcastsi128_si256(unsafe { _mm_loadu_si128(entries.as_ptr().cast()) })
        };
        let [by_low, by_high] = if alphabet == Alphabet::Dna { DNA } else { TEXT };
        let (by_low, by_high, spaces) = (table(by_low), table(by_high), table(SPACES));
        let low_bits = _mm256_set1_epi8(15);
        let equal = |a, b| u64::from(_mm256_movemask_epi8(_mm256_cmpeq_epi8(a, b)) as u32);

        letters.reserve(bytes.len());
        let spare = letters.spare_capacity_mut().as_mut_ptr().cast::<u8>();
        let (mut used, mut written, mut newlines) = (0, 0, 0);
        // Closing a gap copies a whole block from behind it, so a second block must follow.
        while used + 2 * BLOCK <= bytes.len() {
            let block = bytes[used..].as_ptr();
            let (mut others, mut gaps, mut line_ends) = (0, 0, 0);
            for half in [0, 32] {
                // SAFETY: two blocks are readable from `block`.
                let vector = unsafe { _mm256_loadu_si256(block.add(half).cast()) };
                let low = _mm256_shuffle_epi8(by_low, _mm256_and_si256(vector, low_bits));
                let high = _mm256_and_si256(_mm256_srli_epi16(vector, 4), low_bits);
                let class = _mm256_and_si256(low, _mm256_shuffle_epi8(by_high, high));
                others |= equal(class, _mm256_setzero_si256()) << half;
                gaps |= equal(_mm256_shuffle_epi8(spaces, vector), vector) << half;
                line_ends |= equal(vector, _mm256_set1_epi8(b'\n' as i8)) << half;
            }
            if others != gaps {
                break;
            }
            newlines += line_ends.count_ones() as usize;
            let (mut from, mut removed) = (0, 0);
            loop {
                // SAFETY: `removed <= from <= BLOCK`, so the source lies in the two readable
                // blocks. As `written <= used`, the target lies in the `bytes.len()` spare bytes.
                unsafe {
                    block
                        .add(from)
                        .copy_to_nonoverlapping(spare.add(written + from - removed), BLOCK);
                }
                if gaps == 0 {
                    break;
                }
                from = gaps.trailing_zeros() as usize + 1;
                removed += 1;
                gaps &= gaps - 1;
            }
            written += BLOCK - removed;
            used += BLOCK;
        }
        // SAFETY: the copies above filled the first `written` spare bytes.
        unsafe { letters.set_len(letters.len() + written) };
        (used, newlines)
    }
}
