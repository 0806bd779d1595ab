//! Reads the GT fields of a VCF line, or of a BCF record in its form as a line.

use super::{Record, Samples, excerpt, number};
use crate::{Error, Result};

/// One sample's GT.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Call<'a> {
    /// Its place in [`Samples::names`].
    pub sample: usize,
    /// One for each haplotype: 0 for the reference, or where it is missing. None for a lone `.`.
    pub alts: &'a [u32],
    pub is_phased: bool,
}

/// The sample columns of a record that has GT.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Genotypes<'a> {
    columns: &'a [u8],
    /// GT's place in FORMAT.
    key: usize,
    alt_count: u32,
}

const MOST_PLOIDY: usize = u8::MAX as usize;

impl<'a> Genotypes<'a> {
    pub(crate) fn of(line: &'a [u8], record: &Record<'_>) -> Option<Self> {
        let rest = line.get(record.len + 1..)?;
        let (format, columns) = rest.split_at(memchr::memchr(b'\t', rest)?);
        let key = format.split(|&byte| byte == b':').position(|key| key == b"GT")?;
        Some(Self { columns: &columns[1..], key, alt_count: record.each_alt().count() as u32 })
    }

    pub(crate) fn is_binary(&self) -> bool {
        self.columns.first() == Some(&0)
    }

    pub(crate) fn each_call(
        &self,
        samples: &Samples,
        mut visit: impl FnMut(Call<'_>),
    ) -> Result<()> {
        let mut alts = Vec::new();
        let mut rest = Some(self.columns).filter(|_| !self.is_binary());
        for (column, &sample) in samples.columns.iter().enumerate() {
            if self.key == 0
                && let Some([b'0', b'|' | b'/', b'0', b'\t', later @ ..]) = rest
            {
                // Most calls are this one.
                rest = Some(later);
                sample.into_iter().for_each(|sample| {
                    visit(Call { sample: sample as usize, alts: &[0, 0], is_phased: true })
                });
                continue;
            }
            let text = rest.and_then(|rest| rest.split(|&byte| byte == b'\t').next());
            rest = rest.zip(text).and_then(|(rest, text)| rest.get(text.len() + 1..));
            let Some(sample) = sample.map(|sample| sample as usize) else { continue };
            alts.clear();
            let is_phased = match text {
                Some(text) => self.text_call(text, &mut alts),
                None => self.binary_call(column, &mut alts),
            };
            let fault = match is_phased {
                _ if alts.len() > MOST_PLOIDY => format!("has more than {MOST_PLOIDY} alleles"),
                _ if alts.iter().any(|&alt| alt > self.alt_count) => {
                    format!("names an allele past the record's {} ALT", self.alt_count)
                }
                Some(is_phased) => {
                    visit(Call { sample, alts: &alts, is_phased });
                    continue;
                }
                None => format!("is '{}', which is no genotype", excerpt(text.unwrap_or_default())),
            };
            let name = excerpt(samples.names[sample].as_bytes());
            return Err(Error::input(format!("the GT of sample {name} {fault}"))
                .cure("write it like 0|1, 0/1 or ., or leave the sample out with --samples"));
        }
        Ok(())
    }

    /// How many haplotypes each sample has. A lone `.` has as many as the most, or else two.
    pub(crate) fn ploidy(&self, samples: &Samples) -> Result<Vec<u8>> {
        let mut ploidy = vec![0; samples.names.len()];
        self.each_call(samples, |call| ploidy[call.sample] = call.alts.len() as u8)?;
        let most = ploidy.iter().copied().max().filter(|&most| most > 0).unwrap_or(2);
        Ok(ploidy.into_iter().map(|count| if count == 0 { most } else { count }).collect())
    }

    /// Whether the call is phased; None if it is malformed.
    fn text_call(&self, column: &[u8], alts: &mut Vec<u32>) -> Option<bool> {
        let call = column.split(|&byte| byte == b':').nth(self.key).unwrap_or_default();
        if let [first @ b'0'..=b'9', separator @ (b'|' | b'/'), second @ b'0'..=b'9'] = *call {
            alts.extend([first, second].map(|digit| u32::from(digit - b'0')));
            return Some(separator == b'|');
        }
        // Since VCF 4.4 the first allele may have a separator before it too.
        let is_separator = |byte: &u8| matches!(byte, b'|' | b'/');
        let call = &call.trim_ascii()[usize::from(call.first().is_some_and(is_separator))..];
        if !matches!(call, b"" | b".") {
            for alt in call.split(is_separator) {
                alts.push(if alt == b"." { 0 } else { number(alt)? });
            }
        }
        Some(!call.contains(&b'/'))
    }

    /// The layout is that of `BcfParser`.
    fn binary_call(&self, column: usize, alts: &mut Vec<u32>) -> Option<bool> {
        let (&[0, width @ (1 | 2 | 4), a, b, c, d], values) = self.columns.split_first_chunk()?
        else {
            return None;
        };
        let width = usize::from(width);
        let size = u32::from_le_bytes([a, b, c, d]) as usize * width;
        let (mut is_phased, mut is_missing) = (true, true);
        for bytes in values.get(column * size..(column + 1) * size)?.chunks_exact(width) {
            let value = bytes.iter().rfold(0, |value, &byte| value << 8 | u32::from(byte));
            let sign = 1 << (8 * width - 1);
            if value == sign + 1 {
                break;
            }
            let allele = if value & sign == 0 { value >> 1 } else { 0 };
            is_phased &= alts.is_empty() || value & 1 == 1;
            is_missing &= allele == 0;
            alts.push(allele.saturating_sub(1));
        }
        if is_missing && alts.len() == 1 {
            alts.clear();
        }
        Some(is_phased)
    }
}

/// A line with its number behind it, as it is kept until its genotypes are needed.
pub(crate) fn without_number(numbered: &[u8]) -> (&[u8], u64) {
    numbered
        .split_last_chunk()
        .map_or((numbered, 0), |(line, &number)| (line, u64::from_le_bytes(number)))
}
