//! A short cut for the usual record: one valid SNP or short indel, in order, on the part of the contig at hand.
//!
//! It refuses whatever else it sees, and the general reader then takes that line.

use super::{Variants, alleles::agree, lines::Shape};
use crate::{
    Alphabet,
    text::{Allele, Graph, Record, base_set},
};

/// A line this short is kept whole, which is quicker than finding where its samples start.
const SHORT_LINE: usize = 256;

pub(super) struct Snps<'a> {
    graph: &'a mut Graph,
    /// The contig's name and a tab, as the start of a line, and the bits that they take up.
    name: (u128, u128),
    name_len: usize,
    /// What a long name has after those.
    long_name: &'a [u8],
    position: &'a mut u64,
    /// The last POS that needs neither more reference nor a new chunk.
    last_position: u64,
    most_bytes: usize,
    least_tabs: usize,
    most_tabs: usize,
    longest_line: usize,
}

impl<'a> Snps<'a> {
    #[inline(always)]
    pub(super) fn begin(variants: &'a mut Variants) -> Option<Self> {
        let options = &variants.options;
        let takes_all = variants.roster.is_none()
            && !options.pass_only
            && options.min_frequency.is_none()
            && options.limits.allele_letters >= 64;
        let contig =
            variants.contig.as_mut().filter(|_| takes_all && variants.alphabet == Alphabet::Dna)?;
        let mut name = [b'\t'; 16];
        name.iter_mut().zip(&contig.name).for_each(|(byte, &letter)| *byte = letter);
        let window = &mut contig.window;
        Some(Self {
            last_position: window.graph.end().min(window.full_at.0).min(window.wanted.end),
            most_bytes: window.full_at.1.min(u32::MAX as usize / 2),
            graph: &mut window.graph,
            name: (u128::from_le_bytes(name), u128::MAX >> (8 * (15 - contig.name.len().min(15)))),
            name_len: contig.name.len(),
            long_name: contig.name.get(16..).unwrap_or_default(),
            position: &mut contig.position,
            least_tabs: variants.fields - 1,
            most_tabs: variants.columns.unwrap_or(variants.fields) - 1,
            longest_line: options.limits.line_bytes.min(1 << 24),
        })
    }

    /// Takes the line that `bytes` start with, if it is such a record.
    #[inline(always)]
    pub(super) fn take(&mut self, bytes: &[u8], shape: Shape) -> Option<()> {
        let head: &[u8; 80] = bytes.first_chunk()?;
        let mut tabs = shape.first_tabs;
        let mut ends = [0; 5];
        for end in &mut ends {
            *end = tabs.trailing_zeros() as usize;
            tabs &= tabs.wrapping_sub(1);
        }
        let [name_end, position_end, id_end, ref_end, alt_end] = ends;
        let has_name = (name_end == self.name_len)
            & ((u128::from_le_bytes(*head.first_chunk()?) ^ self.name.0) & self.name.1 == 0);
        let fits = (shape.tabs >= self.least_tabs)
            & (shape.tabs <= self.most_tabs)
            & (shape.len <= self.longest_line)
            & (self.graph.bytes.len() < self.most_bytes);
        if !(has_name & fits & (alt_end < 64))
            || name_end > 16 && head[16..name_end] != *self.long_name
        {
            return None;
        }
        let position = decimal(&head[name_end + 1..], position_end - name_end - 1)?;
        if position < (*self.position).max(1) || position > self.last_position {
            return None;
        }
        let behind = (self.graph.end() - position) as usize + 1;
        let fasta = &self.graph.backbone[self.graph.backbone.len().checked_sub(behind)?..];
        let (reference, alt) = (base_set(head[id_end + 1]), base_set(head[ref_end + 1]));
        if reference & base_set(fasta[0]) == 0 {
            return None;
        }
        // An indel loses its first letter, which REF and ALT share.
        let (replaced, len, shared) = if (ref_end == id_end + 2) & (alt_end == id_end + 4) {
            ((alt != 0) & (alt != reference)).then_some((1, 1, 0))?
        } else {
            let (old, new) = (head.get(id_end + 2..ref_end)?, head.get(ref_end + 2..alt_end)?);
            let is_indel = alt == reference && (old.is_empty() || new.is_empty());
            let is_valid = old.len() < fasta.len()
                && agree(old, &fasta[1..], Alphabet::Dna)
                && new.iter().all(|&letter| base_set(letter) != 0);
            (is_indel && is_valid).then_some((old.len() as u64, new.len() as u32, 1))?
        };

        let line = &bytes[..shape.len];
        let kept = if line.len() <= SHORT_LINE { line.len() } else { Record::split(line).len };
        let record = self.graph.add_record_from(bytes, kept - usize::from(line[kept - 1] == b'\r'));
        let (start, letters) =
            (position - 1 + u64::from(shared), record + ref_end as u32 + 1 + shared);
        self.graph.add_allele(Allele {
            start,
            end: start + replaced,
            letters,
            len,
            record,
            alt: 1,
        });
        *self.position = position;
        Some(())
    }
}

/// The number in the first `digits` bytes, where those are 1 to 16 digits.
#[inline(always)]
fn decimal(bytes: &[u8], digits: usize) -> Option<u64> {
    match digits {
        1..=8 => eight_digits(bytes, digits),
        9..=16 => Some(
            eight_digits(bytes, digits - 8)? * 100_000_000 + eight_digits(&bytes[digits - 8..], 8)?,
        ),
        _ => None,
    }
}

/// Reads up to eight digits at once: neighbours are joined in pairs, then in fours, then in one.
#[inline(always)]
fn eight_digits(bytes: &[u8], digits: usize) -> Option<u64> {
    const ONES: u64 = u64::MAX / 0xFF;
    let values =
        (u64::from_le_bytes(*bytes.first_chunk()?) ^ (ONES * b'0' as u64)) << (64 - 8 * digits);
    if (values | values.wrapping_add(ONES * 0x76)) & (ONES * 0x80) != 0 {
        return None;
    }
    let pairs = (values * 10 + (values >> 8)) & 0x00FF_00FF_00FF_00FF;
    let fours = (pairs * 100 + (pairs >> 16)) & 0x0000_FFFF_0000_FFFF;
    Some((fours * 10_000 + (fours >> 32)) & 0xFFFF_FFFF)
}
