//! Writes one contig as ED text, from its letters and its edits.

use std::{
    cmp::Reverse,
    collections::{BinaryHeap, HashSet},
    hash::{BuildHasher, RandomState},
    io::Write,
    ops::Range,
};

use super::{
    ConvertOptions, Counts,
    cluster::{Cluster, Edit},
};
use crate::{Alphabet, Error, Result};

/// Holds only the letters and edits that a later record could still join to a cluster.
pub(super) struct SegmentWriter<W> {
    options: ConvertOptions,
    out: W,
    letters: Vec<u8>,
    /// The position of `letters[0]`.
    letters_start: u64,
    /// The text up to here has been written.
    written: u64,
    /// Trimming moves alleles out of their records' order.
    unordered: BinaryHeap<Reverse<Edit>>,
    cluster: Cluster,
    /// Two keys make a 128-bit fingerprint, which saves keeping a segment's strings.
    hashers: [RandomState; 2],
    seen: HashSet<[u64; 2]>,
    pub(super) counts: Counts,
}

impl<W: Write> SegmentWriter<W> {
    pub(super) fn new(options: ConvertOptions, start: u64, out: W, counts: Counts) -> Self {
        Self {
            options,
            out,
            letters: Vec::new(),
            letters_start: start,
            written: start,
            unordered: BinaryHeap::new(),
            cluster: Cluster::default(),
            hashers: Default::default(),
            seen: HashSet::new(),
            counts,
        }
    }

    /// One past the last letter that has been added.
    fn letters_end(&self) -> u64 {
        self.letters_start + self.letters.len() as u64
    }

    pub(super) fn add_letters(&mut self, letters: &[u8]) -> Result<()> {
        let before = self.letters.len();
        self.letters.extend_from_slice(letters);
        spell(self.options.alphabet, &mut self.letters[before..])
    }

    /// Adds an edit whose reference letters have been added.
    pub(super) fn add_edit(&mut self, mut edit: Edit) -> Result<()> {
        spell(self.options.alphabet, &mut edit.letters)?;
        self.unordered.push(Reverse(edit));
        Ok(())
    }

    /// Writes what is certain, given that no edit to come starts before `position`.
    pub(super) fn settle(&mut self, position: u64) -> Result<()> {
        self.cluster_edits_before(position)?;
        match self.cluster.span() {
            Some(span) if span.end >= position => self.write_run(span.start)?,
            _ => {
                self.write_cluster()?;
                self.write_run(position)?;
            }
        }
        // Moving the letters only when half of them go keeps the time linear.
        let done = (self.written - self.letters_start) as usize;
        if 2 * done >= self.letters.len() {
            self.letters.drain(..done);
            self.letters_start = self.written;
        }
        Ok(self.out.flush()?)
    }

    /// Writes the rest, once all letters and edits are added.
    pub(super) fn finish(mut self) -> Result<(W, Counts)> {
        self.cluster_edits_before(u64::MAX)?;
        self.write_cluster()?;
        self.write_run(self.letters_end())?;
        self.out.write_all(b"\n")?;
        self.out.flush()?;
        Ok((self.out, self.counts))
    }

    fn cluster_edits_before(&mut self, position: u64) -> Result<()> {
        while self.unordered.peek().is_some_and(|Reverse(edit)| edit.start < position)
            && let Some(Reverse(edit)) = self.unordered.pop()
        {
            if !self.cluster.takes(&edit) {
                self.write_cluster()?;
            }
            self.cluster.add(edit);
        }
        Ok(())
    }

    fn offsets(&self, span: Range<u64>) -> Range<usize> {
        (span.start - self.letters_start) as usize..(span.end - self.letters_start) as usize
    }

    fn write_run(&mut self, end: u64) -> Result<()> {
        if end > self.written {
            self.out.write_all(&self.letters[self.offsets(self.written..end)])?;
            self.written = end;
        }
        Ok(())
    }

    fn write_cluster(&mut self) -> Result<()> {
        let Some(span) = self.cluster.span() else { return Ok(()) };
        let most_edits = self.most_edits(&span)?;
        self.write_run(span.start)?;
        let reference = &self.letters[self.offsets(span.clone())];
        let empty: &[u8] = if self.options.empty_as_e { b"E" } else { b"" };
        let Self { out, seen, hashers, .. } = self;
        let mut strings = 0;
        let is_simple = self.cluster.len() == 1;
        self.cluster.spell(reference, most_edits, &mut |string| {
            let is_new = match strings {
                0 if is_simple => true,
                _ if is_simple => string != reference,
                _ => seen.insert(hashers.each_ref().map(|hasher| hasher.hash_one(string))),
            };
            strings += usize::from(is_new);
            // The reference string waits for a second one, without which it needs no braces.
            if is_new && strings > 1 {
                if strings == 2 {
                    out.write_all(b"{")?;
                    out.write_all(if reference.is_empty() { empty } else { reference })?;
                }
                out.write_all(b",")?;
                out.write_all(if string.is_empty() { empty } else { string })?;
            }
            Ok(())
        })?;
        out.write_all(if strings > 1 { b"}" } else { reference })?;
        if !is_simple {
            *seen = HashSet::new();
        }
        self.counts.segments += u64::from(strings > 1);
        self.written = span.end;
        self.cluster.clear();
        Ok(())
    }

    /// How many of the cluster's edits one string may have.
    fn most_edits(&mut self, span: &Range<u64>) -> Result<usize> {
        let (alleles, cap) = (self.cluster.len(), self.options.max_combinations);
        let combinations = if alleles > 1 { self.cluster.combinations() } else { 0 };
        if combinations <= cap {
            return Ok(alleles);
        }
        if self.options.single_alleles {
            self.counts.simplified_clusters += 1;
            self.counts.simplified_alleles += alleles as u64;
            return Ok(1);
        }
        let count = match combinations {
            u64::MAX => "over 10^19".to_owned(),
            count => count.to_string(),
        };
        Err(Error::limit(format!(
            "the {alleles} overlapping alleles at {}-{} have {count} combinations, more than {cap}",
            span.start + 1,
            span.end
        ))
        .cure("raise --max-combinations, or accept each allele alone there with --single-alleles"))
    }
}

/// Puts letters in their one spelling.
fn spell(alphabet: Alphabet, letters: &mut [u8]) -> Result<()> {
    if alphabet == Alphabet::Dna {
        letters.iter_mut().for_each(|letter| *letter = alphabet.canonical(*letter));
    } else if let Some(at) = memchr::memchr3(b'{', b',', b'}', letters) {
        let letter = char::from(letters[at]);
        return Err(Error::input(format!("ED text has no way to write the letter '{letter}'"))
            .cure("replace it, or search the reference and its VCF as they are"));
    }
    Ok(())
}
