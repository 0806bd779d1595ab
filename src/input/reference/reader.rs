//! Reads one contig while looking for others.

use std::{
    collections::HashSet, fs::File, ops::Range, os::unix::fs::FileExt, path::Path, sync::Arc,
};

use super::{catalog::Catalog, fai, stream::Stream};
use crate::{
    Alphabet, Error, ErrorKind, InputOptions, Result,
    input::{
        decode::Decoder,
        fasta::FastaParser,
        foreign::{is_variant_file, refuse_foreign},
    },
    text::excerpt,
};

/// The bytes read at once; they stay in the cache while they are scanned and copied.
pub(super) const PIECE: usize = 64 << 10;

enum Source {
    Plain(File),
    Stream(Box<Stream>),
}

/// The selected contig, until its end.
struct Cursor {
    contig: usize,
    offset: u64,
    has_letters: bool,
    fault: Option<Error>,
}

pub(super) struct Reader {
    source: Source,
    catalog: Catalog,
    parser: FastaParser,
    cursor: Option<Cursor>,
    buffer: Vec<u8>,
    /// The part of the decoded file that `buffer` starts with.
    buffered: Range<u64>,
    /// Every contig before this one has been selected or is done.
    next_unread: usize,
    has_warned_of_empty: bool,
}

impl Reader {
    pub(super) fn open(
        path: &Path,
        alphabet: Alphabet,
        options: &InputOptions,
        threads: usize,
    ) -> Result<Self> {
        let file = File::open(path).map_err(|error| {
            Error::new(ErrorKind::Io, format!("cannot open the reference: {error}"))
                .cure("check the path after -r")
        })?;
        let is_file = file.metadata()?.is_file();
        let mut head = [0; 32];
        let head_length = if is_file { file.read_at(&mut head, 0)? } else { 0 };
        let parser = FastaParser::new(alphabet, options.limits);
        let mut indexed = None;
        let source = if Decoder::leaves_alone(&head[..head_length]) {
            // A whole run reads every byte anyway, so only a region gains from an index.
            if options.region.is_some() {
                indexed = fai::verified_catalog(path, &file, &parser);
            }
            Source::Plain(file)
        } else {
            Source::Stream(Box::new(Stream::new(file, is_file, threads)?))
        };
        let mut reader = Self {
            source,
            catalog: indexed.unwrap_or_else(|| Catalog::new(parser.clone())),
            parser,
            cursor: None,
            buffer: vec![0; PIECE],
            buffered: 0..0,
            next_unread: 0,
            has_warned_of_empty: false,
        };
        reader.check_start()?;
        Ok(reader)
    }

    fn check_start(&mut self) -> Result<()> {
        let head = self.fill(0, PIECE)?;
        let head = &self.buffer[head];
        if is_variant_file(head) {
            return Err(Error::input("the reference is a VCF or BCF file, not FASTA")
                .cure("are the arguments swapped? Type: -r REFERENCE.fa VARIANTS.vcf"));
        }
        if let Some(refusal) = refuse_foreign(head) {
            return Err(refusal);
        }
        if !head.contains(&b'>') && head.contains(&b'{') {
            return Err(Error::input("the reference is ED text, not FASTA")
                .cure("ED text needs no reference: give it as INPUT, without -r"));
        }
        if !self.has_contigs(1)? {
            return Err(Error::input("the reference is empty").cure("give a FASTA file to -r"));
        }
        Ok(())
    }

    pub(super) fn has_contigs(&mut self, count: usize) -> Result<bool> {
        while self.catalog.len() < count && self.scan_further()? {}
        Ok(self.catalog.len() >= count)
    }

    pub(super) fn catalog(&self) -> &Catalog {
        &self.catalog
    }

    /// The number of the contig called exactly `name`. After `None` the catalog is complete.
    pub(super) fn locate(&mut self, name: &str) -> Result<Option<usize>> {
        loop {
            let found = self.catalog.find(name);
            if found.is_some() || !self.scan_further()? {
                return Ok(found);
            }
        }
    }

    pub(super) fn select(&mut self, contig: usize) -> Result<()> {
        if !self.catalog.mark_selected(contig) {
            let name = excerpt(self.catalog.name(contig).as_bytes());
            return Err(Error::input(format!("contig {name} has been read already")));
        }
        self.enter(contig);
        Ok(())
    }

    pub(super) fn select_next(&mut self, done: &HashSet<Arc<str>>) -> Result<Option<Arc<str>>> {
        self.cursor = None;
        loop {
            let contig = self.next_unread;
            if contig < self.catalog.len() {
                self.next_unread += 1;
                if self.catalog.mark_selected(contig) && !done.contains(self.catalog.name(contig)) {
                    self.enter(contig);
                    return Ok(Some(self.catalog.name(contig).into()));
                }
            } else if !self.scan_further()? {
                return Ok(None);
            }
        }
    }

    fn enter(&mut self, contig: usize) {
        if let Source::Stream(stream) = &mut self.source {
            stream.leave_contig();
        }
        self.cursor = self.catalog.start(contig).map(|start| {
            self.parser.enter_contig(start.line);
            Cursor { contig, offset: start.offset, has_letters: false, fault: None }
        });
    }

    /// See [`super::Reference::read`]. The end and an error are repeated on later calls.
    pub(super) fn read(&mut self, letters: &mut Vec<u8>) -> Result<usize> {
        let before = letters.len();
        while letters.len() == before {
            let Some(cursor) = &self.cursor else { break };
            if let Some(fault) = &cursor.fault {
                return Err(fault.clone());
            }
            let unread = self.unread();
            // Reading past a contig pays only if the next one is wanted next.
            let wanted = if unread.start == self.buffered.end {
                PIECE
            } else {
                unread.end.saturating_sub(unread.start).clamp(1, PIECE as u64) as usize
            };
            let parsed = self.fill(unread.start, wanted).and_then(|piece| {
                let (used, next_name) = self.parser.parse(&self.buffer[piece], letters)?;
                Ok((used, used == 0 || next_name.is_some()))
            });
            let Some(cursor) = &mut self.cursor else { break };
            cursor.has_letters |= letters.len() > before;
            match parsed {
                Ok((used, false)) => cursor.offset += used as u64,
                Ok((_, true)) => {
                    if !cursor.has_letters
                        && !std::mem::replace(&mut self.has_warned_of_empty, true)
                    {
                        let name = excerpt(self.catalog.name(cursor.contig).as_bytes());
                        tracing::warn!("contig {name:?} of the reference has no letters");
                    }
                    self.cursor = None;
                }
                Err(error) => cursor.fault = Some(error),
            }
        }
        Ok(letters.len() - before)
    }

    /// What is left of the selected contig, with the header that ends it.
    fn unread(&self) -> Range<u64> {
        self.cursor.as_ref().map_or(0..0, |cursor| {
            let next = self.catalog.start(cursor.contig + 1);
            cursor.offset..next.map_or(u64::MAX, |next| next.offset)
        })
    }

    /// Adds a piece to the catalog, unless that is complete.
    fn scan_further(&mut self) -> Result<bool> {
        let Some(frontier) = self.catalog.frontier()? else { return Ok(false) };
        self.fill(frontier, PIECE)?;
        Ok(true)
    }

    /// The part of `buffer` with the text from `offset`; empty at the end of the file.
    fn fill(&mut self, offset: u64, wanted: usize) -> Result<Range<usize>> {
        if !self.buffered.contains(&offset) {
            let unread = self.unread();
            self.buffered = 0..0;
            let buffer = &mut self.buffer[..wanted];
            let length = match &mut self.source {
                Source::Plain(file) => file.read_at(buffer, offset)?,
                Source::Stream(stream) => stream.read_at(buffer, offset, &unread, &self.catalog)?,
            };
            self.buffered = offset..offset + length as u64;
            self.catalog.scan(offset, &buffer[..length]);
        }
        let start = self.buffered.start;
        Ok((offset - start) as usize..(self.buffered.end - start) as usize)
    }
}
