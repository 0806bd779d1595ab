//! Random access to the records of a BGZF-compressed VCF or BCF.

use std::{
    fs::File,
    io::{self, BufRead, Cursor, Read, Seek, SeekFrom, Write},
    ops::Range,
    os::unix::fs::FileExt,
    path::Path,
};

use memchr::memmem;
use noodles::bgzf::{self, VirtualPosition};

use super::check;
use crate::{InputOptions, input::bcf::BcfParser};

pub(super) struct Records {
    reader: bgzf::io::Reader<File>,
    header: Vec<u8>,
    first_record: VirtualPosition,
    bcf: Option<BcfParser>,
    line: Vec<u8>,
    longest_line: u64,
}

impl Records {
    pub(super) fn open(path: &Path, options: &InputOptions) -> io::Result<Self> {
        let mut reader = bgzf::io::Reader::new(File::open(path)?);
        let longest_line = options.limits.line_bytes as u64;
        let (mut header, mut bcf) = (Vec::new(), None);
        if reader.fill_buf()?.starts_with(b"BCF") {
            // Five bytes of magic, and the length of the text.
            append(&mut reader, 9, longest_line, &mut header)?;
            append(&mut reader, length_at(&header, 5), longest_line, &mut header)?;
            let parser = bcf.insert(BcfParser::new(options, true));
            parser.push(&header, &mut |_| Ok(())).map_err(io::Error::other)?;
        } else {
            while reader.fill_buf()?.starts_with(b"#") {
                let room = longest_line.saturating_sub(header.len() as u64);
                check(
                    reader.by_ref().take(room).read_until(b'\n', &mut header)? > 0,
                    "the header is too long",
                )?;
            }
        }
        let first_record = reader.virtual_position();
        Ok(Self { reader, header, first_record, bcf, line: Vec::new(), longest_line })
    }

    pub(super) fn declare_svlen(&self) -> bool {
        memmem::find(&self.header, b"ID=SVLEN").is_some()
    }

    /// Whether the file is complete, and its records fill just these offsets.
    pub(super) fn lie_between(
        &mut self,
        offsets: Option<(VirtualPosition, VirtualPosition)>,
    ) -> io::Result<bool> {
        let end_marker = compress(&[])?;
        let mut last_bytes = end_marker.clone();
        let size = self.reader.get_ref().metadata()?.len();
        self.reader
            .get_ref()
            .read_exact_at(&mut last_bytes, size.saturating_sub(end_marker.len() as u64))?;
        let (start, end) = offsets.unwrap_or((self.first_record, self.first_record));
        Ok(last_bytes == end_marker
            && end.compressed() <= size
            && self.settle(start).is_ok_and(|start| {
                self.settle(self.first_record).is_ok_and(|first| first == start)
            })
            && self.settle(end).is_ok_and(|end| end.is_none()))
    }

    /// The one spelling of an offset, since a block's end is also the next one's start. `None` at the end.
    fn settle(&mut self, offset: VirtualPosition) -> io::Result<Option<VirtualPosition>> {
        self.seek(offset)?;
        Ok((!self.reader.fill_buf()?.is_empty()).then(|| self.offset()))
    }

    pub(super) fn seek(&mut self, offset: VirtualPosition) -> io::Result<()> {
        self.reader.seek(offset).map(drop)
    }

    pub(super) fn offset(&self) -> VirtualPosition {
        self.reader.virtual_position()
    }

    pub(super) fn contig_at(&mut self, offset: VirtualPosition) -> io::Result<Vec<u8>> {
        self.seek(offset)?;
        Ok(self.next()?.ok_or(io::ErrorKind::UnexpectedEof)?.0.to_vec())
    }

    pub(super) fn line_at(&mut self, offset: VirtualPosition) -> io::Result<Vec<u8>> {
        self.contig_at(offset)?;
        Ok(if self.bcf.is_some() { &self.line } else { self.line.trim_ascii_end() }.to_vec())
    }

    /// The next record's contig, and the bases that it can replace.
    pub(super) fn next(&mut self) -> io::Result<Option<(&[u8], Range<u64>)>> {
        if self.reader.fill_buf()?.is_empty() {
            return Ok(None);
        }
        self.line.clear();
        if let Some(parser) = &mut self.bcf {
            let mut record = Vec::new();
            append(&mut self.reader, 8, self.longest_line, &mut record)?;
            append(
                &mut self.reader,
                length_at(&record, 0) + length_at(&record, 4),
                self.longest_line,
                &mut record,
            )?;
            parser
                .push(&record, &mut |line| Ok(self.line.write_all(line)?))
                .map_err(io::Error::other)?;
        } else {
            let length =
                self.reader.by_ref().take(self.longest_line).read_until(b'\n', &mut self.line)?;
            check((length as u64) < self.longest_line, "a line is too long")?;
        }
        locate(self.line.trim_ascii_end())
            .map(Some)
            .ok_or_else(|| io::Error::other("it points at no record"))
    }

    /// A BGZF file of the header and the records at `offsets`. Whole blocks stay as they are.
    pub(super) fn cut(mut self, offsets: Range<VirtualPosition>) -> io::Result<impl Read + use<>> {
        let (mut head, mut tail) = (std::mem::take(&mut self.header), Vec::new());
        let Range { start, end } = if offsets.is_empty() { Range::default() } else { offsets };
        let mut whole_blocks = start.compressed()..end.compressed();
        if end.uncompressed() > 0 {
            self.seek(VirtualPosition::new(end.compressed(), 0).unwrap_or_default())?;
            append(&mut self.reader, end.uncompressed().into(), u64::MAX, &mut tail)?;
        }
        if whole_blocks.is_empty() {
            tail.drain(..usize::from(start.uncompressed()));
        } else if start.uncompressed() > 0 {
            self.seek(VirtualPosition::new(start.compressed(), 0).unwrap_or_default())?;
            head.extend(self.reader.fill_buf()?.iter().skip(start.uncompressed().into()));
            whole_blocks.start = self.reader.position();
        }
        let mut file = self.reader.into_inner();
        file.seek(SeekFrom::Start(whole_blocks.start))?;
        let middle = file.take(whole_blocks.end.saturating_sub(whole_blocks.start));
        Ok(Cursor::new(compress(&head)?).chain(middle).chain(Cursor::new(compress(&tail)?)))
    }
}

fn locate(line: &[u8]) -> Option<(&[u8], Range<u64>)> {
    let number = |digits| str::from_utf8(digits).ok()?.parse::<u64>().ok();
    let mut fields = line.split(|&byte| byte == b'\t');
    let (contig, start) = (fields.next()?, number(fields.next()?)?.saturating_sub(1));
    let (reference, alternatives, info) = (fields.nth(1)?, fields.next()?, fields.nth(2)?);
    let mut end = start.saturating_add(reference.len() as u64);
    if memmem::find(alternatives, b"<DEL").is_some() {
        let stated =
            info.split(|&byte| byte == b';').find_map(|entry| number(entry.strip_prefix(b"END=")?));
        let has_lengths = memmem::find(info, b"SVLEN=").is_some();
        end = end.max(stated.filter(|_| !has_lengths).unwrap_or(u64::MAX));
    }
    Some((contig, start..end))
}

fn append(reader: &mut impl Read, length: u64, limit: u64, bytes: &mut Vec<u8>) -> io::Result<()> {
    check(
        length <= limit && reader.take(length).read_to_end(bytes)? as u64 == length,
        "it points at no record",
    )
}

fn length_at(bytes: &[u8], at: usize) -> u64 {
    bytes[at..at + 4].iter().rfold(0, |length, &byte| length << 8 | u64::from(byte))
}

fn compress(bytes: &[u8]) -> io::Result<Vec<u8>> {
    let mut writer = bgzf::io::Writer::new(Vec::new());
    writer.write_all(bytes)?;
    writer.finish()
}
