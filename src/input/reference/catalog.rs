//! Where each contig starts, as far as the file has been seen.

use std::{
    hash::{BuildHasher, RandomState},
    ops::Range,
};

use hashbrown::HashTable;

use crate::{Error, Result, input::fasta::FastaParser, text::excerpt};

/// The byte after a header, in the decoded file.
#[derive(Clone, Copy, Debug)]
pub(super) struct Start {
    pub(super) offset: u64,
    pub(super) line: u64,
}

/// Kept as flat arrays, since there may be millions of contigs.
pub(super) struct Catalog {
    names: String,
    name_ends: Vec<usize>,
    starts: Vec<Start>,
    was_selected: Vec<bool>,
    by_name: HashTable<u32>,
    hasher: RandomState,
    parser: FastaParser,
    /// The bytes seen so far.
    frontier: u64,
    /// How the scan ended. A fault waits here until someone needs what lies behind it.
    outcome: Option<Result<()>>,
}

impl Catalog {
    pub(super) fn new(parser: FastaParser) -> Self {
        Self {
            names: String::new(),
            name_ends: Vec::new(),
            starts: Vec::new(),
            was_selected: Vec::new(),
            by_name: HashTable::new(),
            hasher: RandomState::new(),
            parser,
            frontier: 0,
            outcome: None,
        }
    }

    pub(super) fn len(&self) -> usize {
        self.starts.len()
    }

    pub(super) fn name(&self, contig: usize) -> &str {
        name_of(&self.names, &self.name_ends, contig)
    }

    pub(super) fn find(&self, name: &str) -> Option<usize> {
        let hash = self.hasher.hash_one(name);
        let found = self.by_name.find(hash, |&contig| self.name(contig as usize) == name);
        found.map(|&contig| contig as usize)
    }

    pub(super) fn start(&self, contig: usize) -> Option<Start> {
        self.starts.get(contig).copied()
    }

    /// Notes that `contig` is being read, and returns whether that is the first time.
    pub(super) fn mark_selected(&mut self, contig: usize) -> bool {
        !std::mem::replace(&mut self.was_selected[contig], true)
    }

    /// Whether some of `bytes` belong to a contig that may yet be selected.
    pub(super) fn has_unselected(&self, bytes: &Range<u64>) -> bool {
        let first = self.starts.partition_point(|start| start.offset <= bytes.start);
        let end = self.starts.partition_point(|start| start.offset < bytes.end);
        self.was_selected[first.saturating_sub(1)..end].contains(&false)
    }

    /// Where to go on scanning; `None` when all is seen.
    pub(super) fn frontier(&self) -> Result<Option<u64>> {
        match &self.outcome {
            None => Ok(Some(self.frontier)),
            Some(outcome) => outcome.clone().map(|()| None),
        }
    }

    /// Notes the headers in the new part of `bytes`, which lie at `offset`. None is the end.
    pub(super) fn scan(&mut self, offset: u64, bytes: &[u8]) {
        if self.outcome.is_some() {
            return;
        }
        if bytes.is_empty() {
            let last = self.parser.finish();
            self.outcome = Some(last.and_then(|name| self.add_at_frontier(name, true)));
        } else if let Some(new) = bytes.get((self.frontier - offset) as usize..) {
            self.outcome = self.scan_new(new).err().map(Err);
        }
    }

    fn scan_new(&mut self, mut bytes: &[u8]) -> Result<()> {
        while !bytes.is_empty() {
            let (used, name) = self.parser.skip(bytes)?;
            self.frontier += used as u64;
            self.add_at_frontier(name, bytes[used - 1] != b'\n')?;
            bytes = &bytes[used..];
        }
        Ok(())
    }

    fn add_at_frontier(&mut self, name: Option<String>, on_header_line: bool) -> Result<()> {
        let Some(name) = name else { return Ok(()) };
        let start = Start { offset: self.frontier, line: self.parser.line() };
        self.add(&name, start)
            .map_err(|error| error.at_line(start.line - u64::from(!on_header_line)))
    }

    pub(super) fn add(&mut self, name: &str, start: Start) -> Result<()> {
        if self.find(name).is_some() {
            let name = excerpt(name.as_bytes());
            return Err(Error::input(format!("a second contig is named {name}"))
                .cure("give each its own first word, as `seqkit rename` does"));
        }
        let contig = u32::try_from(self.len())
            .map_err(|_| Error::limit("the reference has too many contigs").cure("split it"))?;
        self.names.push_str(name);
        self.name_ends.push(self.names.len());
        self.starts.push(start);
        self.was_selected.push(false);
        let Self { names, name_ends, hasher, by_name, .. } = self;
        let hash = |&contig: &u32| hasher.hash_one(name_of(names, name_ends, contig as usize));
        by_name.insert_unique(hash(&contig), contig, hash);
        Ok(())
    }

    /// Declares that every contig has been added.
    pub(super) fn close(&mut self) {
        self.outcome = Some(Ok(()));
    }
}

fn name_of<'a>(names: &'a str, ends: &[usize], contig: usize) -> &'a str {
    &names[contig.checked_sub(1).map_or(0, |previous| ends[previous])..ends[contig]]
}
