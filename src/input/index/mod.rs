//! Cuts the records that a region needs out of an indexed VCF or BCF.
//!
//! The index only ever saves time. Whatever is wrong with it is an `io::Error`, on which the
//! caller scans the whole file instead.

mod outline;
mod records;

use std::{
    fs::{self, File},
    io::{self, Read},
    ops::Range,
    os::unix::fs::MetadataExt,
    path::{Path, PathBuf},
};

use noodles::{
    bgzf::{self, VirtualPosition},
    core::Position,
    csi::{self, BinningIndex},
    tabix,
};

use self::{outline::check_outline, records::Records};
use crate::InputOptions;

/// The part of a contig whose records a search needs.
pub(crate) struct Window {
    /// From 0, half open.
    pub positions: Range<u64>,
    /// How many letters every path must have before `positions`.
    pub letters_before: u64,
}

pub(crate) struct IndexedFile {
    index: Box<dyn BinningIndex>,
    records: Records,
    /// The contigs that have records.
    contigs: Vec<Contig>,
}

struct Contig {
    name: Vec<u8>,
    number: usize,
    offsets: Range<VirtualPosition>,
}

impl IndexedFile {
    /// `None` if `path` has no index; an error if it has one that does not describe it.
    pub(crate) fn open(path: &Path, options: &InputOptions) -> io::Result<Option<Self>> {
        let Some(index) = read_index(path)? else { return Ok(None) };
        let mut records = Records::open(path, options)?;
        let names = index.header().map(|header| header.reference_sequence_names());
        let mut contigs = Vec::new();
        for (number, sequence) in index.reference_sequences().enumerate() {
            let Some(metadata) = sequence.metadata() else {
                check(
                    index.query(number, (..).into())?.is_empty(),
                    "it does not say where contigs end",
                )?;
                continue;
            };
            let offsets = metadata.start_position()..metadata.end_position();
            let name = match names.and_then(|names| names.get_index(number)) {
                Some(name) => name.to_vec(),
                None => records.contig_at(offsets.start)?,
            };
            contigs.push(Contig { name, number, offsets });
        }
        // Times survive neither every copy nor every edit, but any edit moves the end of the data.
        let start = contigs.iter().map(|contig| contig.offsets.start).min();
        let end = contigs.iter().map(|contig| contig.offsets.end).max();
        check(records.lie_between(start.zip(end))?, "it was made for another version of the file")?;
        Ok(Some(Self { index, records, contigs }))
    }

    /// The names of the contigs that have records, as the file spells them.
    pub(crate) fn contig_names(&self) -> impl Iterator<Item = &[u8]> {
        self.contigs.iter().map(|contig| &*contig.name)
    }

    /// The first record of the contig at that place in [`Self::contig_names`], or else of the file.
    pub(crate) fn first_line(&mut self, contig: Option<usize>) -> io::Result<Option<Vec<u8>>> {
        let among = contig.map_or(&self.contigs[..], |contig| &self.contigs[contig..=contig]);
        let offset = among.iter().map(|contig| contig.offsets.start).min();
        offset.map(|offset| self.records.line_at(offset)).transpose()
    }

    /// A BGZF file with the header and the records for `window` of the contig at that place in
    /// [`Self::contig_names`], or with no records.
    pub(crate) fn excerpt(
        mut self,
        contig: Option<usize>,
        window: &Window,
    ) -> io::Result<impl Read + use<>> {
        let offsets = match contig {
            Some(contig) => {
                self.first_needed(contig, window)?
                    ..self.first_after(contig, window.positions.end)?
            }
            None => Range::default(),
        };
        self.records.cut(offsets)
    }

    /// Goes left until enough bases lie under no record but SNPs and insertions. Every path has
    /// a letter for each of those, and no chain of overlapping records crosses one.
    fn first_needed(&mut self, contig: usize, window: &Window) -> io::Result<VirtualPosition> {
        let end = window.positions.start;
        let mut width = window.letters_before.saturating_mul(2);
        // Many indexers take a deletion that has only an SVLEN for one base long.
        while width < end && !self.records.declare_svlen() {
            let start = end - width;
            let offset = self.offset_of(contig, start)?;
            let offset = self.missed_by_index(contig, offset, start).unwrap_or(offset);
            let (mut free, mut covered_to) = (0, start);
            self.walk(contig, offset, end, |span| {
                if span.end > span.start + 1 {
                    free += span.start.saturating_sub(covered_to);
                    covered_to = covered_to.max(span.end);
                }
            })?;
            if free + end.saturating_sub(covered_to) > window.letters_before {
                return Ok(offset);
            }
            width = width.saturating_mul(4);
        }
        Ok(self.contigs[contig].offsets.start)
    }

    /// The first record before `offset` that reaches past `position` although its header or END
    /// told the indexer otherwise. It is looked for only where that takes no time.
    fn missed_by_index(
        &mut self,
        contig: usize,
        offset: VirtualPosition,
        position: u64,
    ) -> Option<VirtualPosition> {
        const CHEAP_BYTES: u64 = 1 << 20;
        let mut at = self.contigs[contig].offsets.start;
        CHEAP_BYTES.checked_sub(offset.compressed().saturating_sub(at.compressed()))?;
        self.records.seek(at).ok()?;
        while at < offset {
            if self.records.next().ok()??.1.end > position {
                return Some(at);
            }
            at = self.records.offset();
        }
        None
    }

    fn first_after(&mut self, contig: usize, position: u64) -> io::Result<VirtualPosition> {
        let offset = self.offset_of(contig, position)?;
        self.walk(contig, offset, position, drop)
    }

    /// An offset at or before every record that reaches past `position`.
    fn offset_of(&self, contig: usize, position: u64) -> io::Result<VirtualPosition> {
        let Contig { number, offsets, .. } = &self.contigs[contig];
        let bits = u32::from(self.index.min_shift()) + 3 * u32::from(self.index.depth());
        let indexed = 1u64.checked_shl(bits).is_some_and(|capacity| position < capacity - 1);
        let Some(position) = Position::new(position.saturating_add(1) as usize).filter(|_| indexed)
        else {
            return Ok(offsets.end);
        };
        let chunks = self.index.query(*number, (position..).into())?;
        Ok(chunks.iter().map(|chunk| chunk.start()).min().unwrap_or(offsets.end))
    }

    /// Visits the spans of the records that start before `position`, and gives the next offset.
    fn walk(
        &mut self,
        contig: usize,
        mut offset: VirtualPosition,
        position: u64,
        mut visit: impl FnMut(Range<u64>),
    ) -> io::Result<VirtualPosition> {
        let Contig { name, offsets, .. } = &self.contigs[contig];
        self.records.seek(offset)?;
        while offset < offsets.end {
            let Some((contig, span)) = self.records.next()? else { break };
            check(contig == name, "it points at another contig")?;
            if span.start >= position {
                break;
            }
            visit(span);
            offset = self.records.offset();
        }
        Ok(offset)
    }
}

fn read_index(path: &Path) -> io::Result<Option<Box<dyn BinningIndex>>> {
    let beside = |extension: &str| {
        let index = PathBuf::from(path).with_added_extension(extension);
        Some((fs::metadata(&index).ok()?.mtime(), index))
    };
    let Some((written, index)) = ["tbi", "csi"].into_iter().filter_map(beside).max() else {
        return Ok(None);
    };
    let data = fs::metadata(path)?;
    check(data.is_file() && data.mtime() <= written, "it is older than the file")?;
    let is_tabix = index.extension().is_some_and(|extension| extension == "tbi");
    check_outline(bgzf::io::Reader::new(File::open(&index)?), is_tabix)?;
    let file = File::open(&index)?;
    Ok(Some(match is_tabix {
        true => Box::new(tabix::io::Reader::new(file).read_index()?),
        false => Box::new(csi::io::Reader::new(file).read_index()?),
    }))
}

fn check(holds: bool, otherwise: &'static str) -> io::Result<()> {
    if holds { Ok(()) } else { Err(io::Error::other(otherwise)) }
}
