//! A backbone with alleles on it: the one form in which text reaches the matcher.

use std::{cmp::Ordering, ops::Range};

use super::Alphabet;

/// A backbone letter that no path may take. It stands for an empty first string of ED text, so
/// that the segment has a position of its own.
pub(crate) const WALL: u8 = b'\n';

/// "Replace backbone `start..end` by these letters."
#[derive(Clone, Copy, Debug)]
pub(crate) struct Allele {
    pub start: u64,
    pub end: u64,
    /// Where its letters are in [`Graph::bytes`].
    pub letters: u32,
    pub len: u32,
    /// Where its VCF line is in [`Graph::bytes`], or its segment of ED text. Grows in input order.
    pub record: u32,
    /// Its ALT, counted from 1 as in GT, or its string in the segment.
    pub alt: u32,
}

impl Allele {
    #[inline]
    pub(crate) fn is_snp(&self) -> bool {
        self.len == 1 && self.end - self.start == 1
    }

    #[inline]
    pub(crate) fn is_insertion(&self) -> bool {
        self.start == self.end
    }

    /// What it takes up, such that two alleles overlap where these do. Point p has the junctions
    /// 2p and 2p + 1, and insertions lead from the one to the other.
    #[inline]
    pub(crate) fn extent(&self) -> Range<u64> {
        let is_insertion = u64::from(self.is_insertion());
        2 * self.start + 1 - is_insertion..2 * self.end + is_insertion
    }

    /// Whether taking it counts: the way round a [`WALL`] is the segment's first string.
    #[inline]
    pub(crate) fn counts(&self) -> bool {
        self.alt != 0
    }
}

/// A stretch of the backbone that is held.
#[derive(Clone, Copy, Debug)]
struct Piece {
    start: u64,
    offset: usize,
}

/// Part of a contig. Behind a long deletion only the pieces that a path can still reach are held.
#[derive(Clone, Debug, Default)]
pub(crate) struct Graph {
    /// Where the pieces after the first (which starts at 0, and may be empty) begin.
    pieces: Vec<Piece>,
    /// The pieces' letters, as they were read. The last piece grows by appending here.
    pub backbone: Vec<u8>,
    /// In order of `end`, once [`Self::sort`] has run.
    pub alleles: Vec<Allele>,
    /// Alleles out of reach, which can keep one within reach off a haplotype.
    pub rivals: Vec<Allele>,
    /// What alleles point into.
    pub bytes: Vec<u8>,
    /// Records whose alleles lack letters, so that two which look equal may not be.
    pub abridged: Vec<u32>,
    unsorted: bool,
}

const FIRST_PIECE: Piece = Piece { start: 0, offset: 0 };

impl Graph {
    pub(crate) fn clear(&mut self) {
        self.pieces.clear();
        self.backbone.clear();
        self.alleles.clear();
        self.rivals.clear();
        self.bytes.clear();
        self.abridged.clear();
        self.unsorted = false;
    }

    /// Makes the letters appended from now on start at position `start`.
    pub(crate) fn begin_piece(&mut self, start: u64) {
        self.pieces.push(Piece { start, offset: self.backbone.len() });
    }

    /// One past the last position held.
    #[inline]
    pub(crate) fn end(&self) -> u64 {
        let last = self.pieces.last().unwrap_or(&FIRST_PIECE);
        last.start + (self.backbone.len() - last.offset) as u64
    }

    /// The piece with this number, and its positions.
    fn piece(&self, number: usize) -> (Piece, Range<u64>) {
        let piece = number.checked_sub(1).map_or(FIRST_PIECE, |before| self.pieces[before]);
        let stop = self.pieces.get(number).map_or(self.backbone.len(), |next| next.offset);
        (piece, piece.start..piece.start + (stop - piece.offset) as u64)
    }

    fn piece_number(&self, point: u64) -> usize {
        self.pieces.partition_point(|piece| piece.start <= point)
    }

    /// The offset of `point` in `backbone` and the offsets of its piece, if it is in or at the edge of one.
    #[inline]
    pub(crate) fn locate(&self, point: u64) -> Option<(usize, Range<usize>)> {
        let (piece, held) = self.piece(self.piece_number(point));
        let offset = |point: u64| piece.offset + (point - piece.start) as usize;
        (point <= held.end).then(|| (offset(point), piece.offset..offset(held.end)))
    }

    /// The position of the letter at `offset` in `backbone`.
    pub(crate) fn position(&self, offset: usize) -> u64 {
        let (piece, _) = self.piece(self.pieces.partition_point(|piece| piece.offset <= offset));
        piece.start + (offset - piece.offset) as u64
    }

    /// The parts of `span` that are held. An empty part is a point that an allele can leave from.
    pub(crate) fn held(&self, span: Range<u64>) -> impl DoubleEndedIterator<Item = Range<u64>> {
        (self.piece_number(span.start)..=self.piece_number(span.end))
            .map(move |number| self.piece(number).1)
            .map(move |held| held.start.max(span.start)..held.end.min(span.end))
            .filter(|part| part.start <= part.end)
    }

    /// Up to `count` backbone letters that end at `point`.
    #[inline]
    pub(crate) fn letters_before(&self, point: u64, count: usize) -> &[u8] {
        self.locate(point).map_or(&[], |(offset, piece)| {
            &self.backbone[offset.saturating_sub(count).max(piece.start)..offset]
        })
    }

    /// The backbone letters of `span`, which must lie in one piece.
    #[inline]
    pub(crate) fn letters(&self, span: Range<u64>) -> &[u8] {
        self.letters_before(span.end, (span.end - span.start) as usize)
    }

    #[inline]
    pub(crate) fn letters_of(&self, allele: &Allele) -> &[u8] {
        &self.bytes[allele.letters as usize..][..allele.len as usize]
    }

    /// Keeps a VCF line, and gives the value for [`Allele::record`].
    #[inline]
    pub(crate) fn add_record(&mut self, line: &[u8]) -> u32 {
        self.bytes.extend_from_slice(&(line.len() as u32).to_le_bytes());
        let record = self.bytes.len() as u32;
        self.bytes.extend_from_slice(line);
        record
    }

    /// Like [`Self::add_record`], with the line's number behind it.
    pub(crate) fn add_numbered_record(&mut self, line: &[u8], number: u64) -> u32 {
        self.bytes.extend_from_slice(&(line.len() as u32 + 8).to_le_bytes());
        let record = self.bytes.len() as u32;
        self.bytes.extend_from_slice(line);
        self.bytes.extend_from_slice(&number.to_le_bytes());
        record
    }

    /// Like [`Self::add_record`] for the first `len` of `bytes`, and quicker where more follow.
    #[inline(always)]
    pub(crate) fn add_record_from(&mut self, bytes: &[u8], len: usize) -> u32 {
        // A copy of fixed size needs no call to memcpy.
        let Some(block) = bytes.first_chunk::<64>().filter(|_| len <= 64) else {
            return self.add_record(&bytes[..len]);
        };
        let record = self.bytes.len() + 4;
        self.bytes.reserve(68);
        let (prefix, line) = self.bytes.spare_capacity_mut()[..68].split_at_mut(4);
        prefix.write_copy_of_slice(&(len as u32).to_le_bytes());
        line.write_copy_of_slice(block);
        // SAFETY: the 68 bytes after the old length were just written, and `len` is at most 64.
        unsafe { self.bytes.set_len(record + len) };
        record as u32
    }

    /// The records that alleles point to, in input order.
    pub(crate) fn records_in_use(&self) -> Vec<u32> {
        let mut records: Vec<u32> =
            self.alleles.iter().chain(&self.rivals).map(|allele| allele.record).collect();
        records.sort_unstable();
        records.dedup();
        records
    }

    pub(crate) fn record(&self, record: u32) -> &[u8] {
        let (before, line) = self.bytes.split_at(record as usize);
        &line[..before.last_chunk().map_or(0, |&len| u32::from_le_bytes(len)) as usize]
    }

    /// Adds an allele. They arrive nearly in order of `end`, so a few swaps mostly place it.
    #[inline]
    pub(crate) fn add_allele(&mut self, allele: Allele) {
        let is_early = self.alleles.last().is_some_and(|last| last.end > allele.end);
        self.alleles.push(allele);
        if is_early {
            self.place_last();
        }
    }

    #[cold]
    fn place_last(&mut self) {
        const MOST_SWAPS: usize = 32;
        let last = self.alleles.len() - 1;
        let mut at = last;
        while at > 0 && self.alleles[at - 1].end > self.alleles[at].end && !self.unsorted {
            self.alleles.swap(at - 1, at);
            at -= 1;
            self.unsorted = last - at == MOST_SWAPS;
        }
    }

    pub(crate) fn sort(&mut self) {
        if std::mem::take(&mut self.unsorted) {
            self.alleles.sort_by_key(|allele| allele.end);
        }
    }

    /// By start, insertions first, and equal alleles together in input order. It settles ties
    /// between paths, so it must not depend on where a chunk was cut.
    #[inline]
    pub(crate) fn walking_order(&self, a: &Allele, b: &Allele, alphabet: Alphabet) -> Ordering {
        if a.record == b.record && self.abridged.binary_search(&a.record).is_ok() {
            // How many of their letters are held depends on the cut.
            return a.alt.cmp(&b.alt);
        }
        self.compare(a, b, alphabet).then((a.record, a.alt).cmp(&(b.record, b.alt)))
    }

    #[inline]
    pub(crate) fn are_equal(&self, a: &Allele, b: &Allele, alphabet: Alphabet) -> bool {
        self.compare(a, b, alphabet).is_eq() && !self.abridged.contains(&b.record)
    }

    #[inline]
    fn compare(&self, a: &Allele, b: &Allele, alphabet: Alphabet) -> Ordering {
        let letters = |allele| canonical(self.letters_of(allele), alphabet);
        (a.start, a.end, a.len)
            .cmp(&(b.start, b.end, b.len))
            .then_with(|| letters(a).cmp(letters(b)))
    }

    /// Whether the allele only repeats the backbone.
    #[inline]
    pub(crate) fn changes_nothing(&self, allele: &Allele, alphabet: Alphabet) -> bool {
        u64::from(allele.len) == allele.end - allele.start
            && canonical(self.letters_of(allele), alphabet)
                .eq(canonical(self.letters(allele.start..allele.end), alphabet))
            && !self.abridged.contains(&allele.record)
    }

    /// The alleles that end before `point`.
    pub(crate) fn alleles_before(&self, point: u64) -> &[Allele] {
        &self.alleles[..self.alleles.partition_point(|allele| allele.end < point)]
    }
}

fn canonical(letters: &[u8], alphabet: Alphabet) -> impl Iterator<Item = u8> {
    letters.iter().map(move |&letter| alphabet.canonical(letter))
}
