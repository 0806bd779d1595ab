//! Decompressed BCF to the VCF lines that it stands for.

mod header;
mod record;
#[cfg(test)]
pub(crate) mod tests;

use serde::{Deserialize, Serialize};

use self::header::Header;
use crate::{Error, InputOptions, Result, input::append_within_memory};

/// The magic number, the version and the length of the header's text.
const FILE_PREFIX: usize = 9;
/// The lengths of a record's site part and sample part.
const RECORD_PREFIX: usize = 8;

type Lines<'a> = &'a mut dyn FnMut(&[u8]) -> Result<()>;

/// Reads BCF from pieces that may be split anywhere.
///
/// It gives the `#CHROM` line, then CHROM to INFO of each record, with only the INFO keys that a
/// search uses, and with no newline. With `genotypes`, a record that has GT goes on with
/// `"\tGT\t"`, a 0 byte, the width of a value (1 byte), the ploidy (`u32`, little-endian) and
/// BCF's values as they are.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct BcfParser {
    byte_limit: usize,
    frequency_key: Option<String>,
    genotypes: bool,
    header: Option<Header>,
    /// The start of the header or of a record.
    held: Vec<u8>,
    /// Bytes of sample data to pass over before `line` is given.
    to_skip: usize,
    line: Vec<u8>,
    /// The records that have been begun.
    records: u64,
}

impl BcfParser {
    pub(crate) fn new(options: &InputOptions, genotypes: bool) -> Self {
        Self {
            byte_limit: options.limits.line_bytes,
            frequency_key: options.frequency_key.clone(),
            genotypes,
            header: None,
            held: Vec::new(),
            to_skip: 0,
            line: Vec::new(),
            records: 0,
        }
    }

    /// Gives the lines that `bytes` complete. Errors name the record, those of `line` too.
    pub(crate) fn push(&mut self, mut bytes: &[u8], line: Lines) -> Result<()> {
        while !bytes.is_empty() {
            let used = self.step(bytes, line).map_err(|error| self.placed(error))?;
            bytes = &bytes[used..];
        }
        Ok(())
    }

    /// Fails if the input is cut off.
    pub(crate) fn finish(&mut self) -> Result<()> {
        let part = match self.header {
            None => "its header",
            Some(_) if !self.held.is_empty() || self.to_skip > 0 => "a record",
            Some(_) => return Ok(()),
        };
        let error = Error::input(format!("the BCF file is cut off inside {part}"));
        Err(self.placed(error.cure("copy or download it again, or wait until it is fully written")))
    }

    fn placed(&self, error: Error) -> Error {
        if self.records == 0 { error } else { error.at("record", self.records) }
    }

    fn step(&mut self, bytes: &[u8], line: Lines) -> Result<usize> {
        if self.to_skip > 0 {
            let used = self.to_skip.min(bytes.len());
            self.to_skip -= used;
            return self.give_line(line).map(|()| used);
        }
        if self.held.is_empty() {
            self.records += u64::from(self.header.is_some());
            if let Some(unit) = bytes.get(..self.needed(bytes)?) {
                self.translate(unit)?;
                return self.give_line(line).map(|()| unit.len());
            }
        }
        let used = bytes.len().min(self.needed(&self.held)?.saturating_sub(self.held.len()));
        append_within_memory(&mut self.held, &bytes[..used])?;
        if self.held.len() >= self.needed(&self.held)? {
            let unit = std::mem::take(&mut self.held);
            self.translate(&unit)?;
            self.give_line(line)?;
        }
        Ok(used)
    }

    fn give_line(&self, line: Lines) -> Result<()> {
        if self.to_skip == 0 { line(&self.line) } else { Ok(()) }
    }

    /// The bytes that it takes to translate the header or record at `start`, as far as it tells.
    fn needed(&self, start: &[u8]) -> Result<usize> {
        let (prefix, wanted, unwanted, what) = match self.header {
            None if start.len() < FILE_PREFIX => return Ok(FILE_PREFIX),
            None if !start.starts_with(b"BCF\x02") => {
                return Err(Error::input("this is not version 2 of BCF")
                    .cure("turn it into VCF with the bcftools that wrote it"));
            }
            None => (FILE_PREFIX, length_at(start, 5), 0, "header"),
            Some(_) if start.len() < RECORD_PREFIX => return Ok(RECORD_PREFIX),
            Some(_) => (RECORD_PREFIX, length_at(start, 0), length_at(start, 4), "record"),
        };
        if wanted.saturating_add(unwanted) > self.byte_limit {
            let cause = format!("a BCF {what} is longer than {} bytes", self.byte_limit);
            return Err(Error::limit(cause).cure("raise --max-line-bytes, unless it is damaged"));
        }
        Ok(prefix + wanted + if self.genotypes { unwanted } else { 0 })
    }

    fn translate(&mut self, unit: &[u8]) -> Result<()> {
        self.line.clear();
        let Some(header) = &self.header else {
            let (header, columns) =
                Header::parse(&unit[FILE_PREFIX..], self.frequency_key.as_deref())?;
            self.header = Some(header);
            return append_within_memory(&mut self.line, columns);
        };
        let (site, samples) = unit[RECORD_PREFIX..].split_at(length_at(unit, 0));
        self.to_skip = length_at(unit, 4) - samples.len();
        record::write_line(header, site, samples, &mut self.line).map_err(|fault| {
            Error::input(format!("the BCF record is damaged: {fault}"))
                .cure("check the file with `bcftools view`")
        })
    }
}

fn length_at(bytes: &[u8], at: usize) -> usize {
    u32::from_le_bytes([bytes[at], bytes[at + 1], bytes[at + 2], bytes[at + 3]]) as usize
}
