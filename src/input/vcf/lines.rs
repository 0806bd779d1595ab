//! Splits VCF text into lines, and counts their fields on the way.

use serde::{Deserialize, Serialize};

use super::{Variants, snps::Snps};
use crate::{
    Error, Result,
    input::{append_within_memory, window::Output},
    simd::{Cpu, Isa, Task},
};

/// Holds back a line until it is whole.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(in crate::input) struct Lines {
    unfinished: Vec<u8>,
}

impl Lines {
    pub(in crate::input) fn push(
        &mut self,
        cpu: Cpu,
        mut bytes: &[u8],
        variants: &mut Variants,
        out: &mut Output<'_>,
    ) -> Result<()> {
        if !self.unfinished.is_empty() {
            let Some(end) = memchr::memchr(b'\n', bytes) else { return self.hold(bytes, variants) };
            self.hold(&bytes[..end], variants)?;
            self.finish(variants, out)?;
            bytes = &bytes[end + 1..];
        }
        let used = cpu.run(Split { bytes, variants, out })?;
        self.hold(&bytes[used..], variants)
    }

    pub(in crate::input) fn unfinished(&self) -> &[u8] {
        &self.unfinished
    }

    /// Takes what is held as a whole line.
    pub(in crate::input) fn finish(
        &mut self,
        variants: &mut Variants,
        out: &mut Output<'_>,
    ) -> Result<()> {
        if !self.unfinished.is_empty() {
            take_line(
                &self.unfinished,
                memchr::memchr_iter(b'\t', &self.unfinished).count(),
                variants,
                out,
            )?;
            self.unfinished.clear();
        }
        Ok(())
    }

    fn hold(&mut self, bytes: &[u8], variants: &Variants) -> Result<()> {
        check_length(self.unfinished.len() + bytes.len(), variants)
            .and_then(|()| append_within_memory(&mut self.unfinished, bytes))
            .map_err(|error| error.at_line(variants.origin.line + 1))
    }
}

fn check_length(bytes: usize, variants: &Variants) -> Result<()> {
    let limit = variants.options.limits.line_bytes;
    if bytes <= limit {
        return Ok(());
    }
    Err(Error::limit(format!("the line is longer than the limit of {limit} bytes"))
        .cure("check the file's line ends, or raise --max-line-bytes"))
}

#[inline(never)]
fn take_line(
    line: &[u8],
    tabs: usize,
    variants: &mut Variants,
    out: &mut Output<'_>,
) -> Result<()> {
    variants.origin.line += 1;
    check_length(line.len(), variants)
        .and_then(|()| variants.line(line.strip_suffix(b"\r").unwrap_or(line), Some(tabs + 1), out))
        .map_err(|error| error.at_line(variants.origin.line))
}

/// What a scan for the end of a line saw.
#[derive(Clone, Copy)]
pub(super) struct Shape {
    /// Without the newline.
    pub len: usize,
    pub tabs: usize,
    /// One bit for each tab in the first 64 bytes.
    pub first_tabs: u64,
}

/// The first line of `bytes`, if it is whole.
#[inline(always)]
fn first_line<I: Isa>(isa: I, bytes: &[u8]) -> Option<Shape> {
    let mut shape = Shape { len: 0, tabs: 0, first_tabs: 0 };
    let (blocks, rest) = bytes.as_chunks();
    for block in blocks {
        if shape.add(isa, block) {
            return Some(shape);
        }
    }
    let mut block = [0; 64];
    block[..rest.len()].copy_from_slice(rest);
    shape.add(isa, &block).then_some(shape)
}

impl Shape {
    /// Whether the line ends in this block.
    #[inline(always)]
    fn add<I: Isa>(&mut self, isa: I, block: &[u8; 64]) -> bool {
        let newlines = isa.find(block, b'\n');
        let tabs = isa.find(block, b'\t') & (newlines ^ newlines.wrapping_sub(1));
        self.tabs += tabs.count_ones() as usize;
        if self.len == 0 {
            self.first_tabs = tabs;
        }
        self.len += newlines.trailing_zeros() as usize;
        newlines != 0
    }
}

struct Split<'a, 'b> {
    bytes: &'a [u8],
    variants: &'a mut Variants,
    out: &'a mut Output<'b>,
}

impl Task for Split<'_, '_> {
    /// The bytes of the whole lines.
    type Output = Result<usize>;

    #[inline(always)]
    fn run<I: Isa>(self, isa: I) -> Result<usize> {
        let Self { bytes, variants, out } = self;
        let mut rest = bytes;
        loop {
            let mut line = first_line(isa, rest);
            if let Some(mut snps) = Snps::begin(variants) {
                let mut taken = 0;
                while let Some(shape) = line
                    && snps.take(rest, shape).is_some()
                {
                    taken += 1;
                    rest = &rest[shape.len + 1..];
                    line = first_line(isa, rest);
                }
                variants.origin.line += taken;
                out.summary.records += taken;
            }
            let Some(shape) = line else { return Ok(bytes.len() - rest.len()) };
            take_line(&rest[..shape.len], shape.tabs, variants, out)?;
            rest = &rest[shape.len + 1..];
        }
    }
}
