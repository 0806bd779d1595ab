//! A chunk of ED text, kept as text until the matcher needs part of it as a graph.

use std::ops::Range;

use memchr::{memchr, memchr_iter, memrchr, memrchr2};
use serde::{Deserialize, Serialize};

use super::{Allele, Graph, Margins, SegmentSources, WALL};

/// A pair of braces with more bytes than this is searched before it closes. Its rows are not
/// compared with those of other strings when sites are chosen, since those may be long gone.
pub(crate) const HUGE_SEGMENT: u64 = if cfg!(test) { 200 } else { 4 << 20 };

/// Checked ED text without white space or `E`. It starts outside braces and may end inside.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct EdChunk {
    pub text: Vec<u8>,
    /// The number of the segment that `text` starts in.
    pub first_segment: u64,
    /// Strings that lack their first letters: where each starts in `text`, and how many it lacks.
    pub dropped: Vec<(usize, u64)>,
    /// The chunk's rows are those whose last letter is here in `text`.
    pub own: Range<usize>,
    /// And whose `end` is here.
    pub wanted: Range<u64>,
    /// In a search of haplotypes, one for each whole segment with several strings.
    #[serde(default)]
    pub sources: Vec<SegmentSources>,
}

/// How many segments begin in `(from, to]`.
pub(crate) fn segments_begun(text: &[u8], from: usize, to: usize) -> u64 {
    let whole = to.min(text.len().saturating_sub(1)).max(from);
    let (before, after) = (&text[from..whole], text.get(from + 1..=whole).unwrap_or_default());
    let count = |(before, after): (&[u8], &[u8])| {
        let begins = before.iter().zip(after).map(|(&a, &b)| u8::from((a == b'}') | (b == b'{')));
        u64::from(begins.fold(0, u8::wrapping_add))
    };
    // Counting in bytes lets the compiler use whole vectors.
    let inside: u64 = before.chunks(192).zip(after.chunks(192)).map(count).sum();
    inside + u64::from(to > whole && text[whole] == b'}')
}

/// The opening brace around `at`, or else `at`. `floor` is a point outside braces, at most `at`.
pub(crate) fn outside_braces(text: &[u8], floor: usize, at: usize) -> usize {
    let brace = memrchr2(b'{', b'}', &text[floor..at]).map(|found| floor + found);
    brace.filter(|&brace| text[brace] == b'{').unwrap_or(at)
}

/// Goes back from `at` (outside braces) by `count` positions, but not past `floor`. A pair of
/// braces is passed whole, and counts for what `width` says of its inside.
fn go_back(
    text: &[u8],
    floor: usize,
    mut at: usize,
    mut count: usize,
    width: fn(&[u8]) -> usize,
) -> usize {
    while count > 0 && at > floor {
        if text[at - 1] == b'}' {
            let open = memrchr(b'{', &text[..at]).unwrap_or(0);
            count = count.saturating_sub(width(&text[open + 1..at - 1]));
            at = open;
        } else {
            (at, count) = (at - 1, count - 1);
        }
    }
    at
}

/// Goes back by `count` backbone positions.
pub(crate) fn positions_back(text: &[u8], floor: usize, at: usize, count: u64) -> usize {
    let width = |inside: &[u8]| memchr(b',', inside).map_or(inside.len(), |first| first.max(1));
    go_back(text, floor, at, count as usize, width)
}

/// Goes back until every path has `count` letters.
pub(crate) fn letters_back(text: &[u8], floor: usize, at: usize, count: usize) -> usize {
    let shortest =
        |inside: &[u8]| inside.split(|&byte| byte == b',').map(<[u8]>::len).min().unwrap_or(0);
    go_back(text, floor, at, count, shortest)
}

/// Where the text starts that the rows from `at` on depend on.
pub(crate) fn context_start(text: &[u8], floor: usize, at: usize, margins: Margins) -> usize {
    let neighbours = positions_back(text, floor, at, margins.neighbours + 1);
    letters_back(text, floor, neighbours, margins.reach)
}

/// A point outside braces in a chunk's text, and what comes before it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cursor {
    pub at: usize,
    pub segment: u64,
    /// Letters of the same run before the point.
    pub run_letters: u64,
}

impl EdChunk {
    pub(crate) fn start(&self) -> Cursor {
        Cursor { at: 0, segment: self.first_segment, run_letters: self.dropped_in(0..1) }
    }

    pub(crate) fn advance(&self, from: Cursor, at: usize) -> Cursor {
        let passed = &self.text[from.at..at];
        let run_letters = match memrchr(b'}', passed) {
            _ if self.text.get(at) == Some(&b'{') => 0,
            Some(close) => (passed.len() - close - 1) as u64,
            None => from.run_letters + passed.len() as u64,
        };
        Cursor { at, segment: from.segment + segments_begun(&self.text, from.at, at), run_letters }
    }

    /// Letters dropped from the strings that start in `span`.
    pub(crate) fn dropped_in(&self, span: Range<usize>) -> u64 {
        let later = &self.dropped[self.dropped.partition_point(|&(at, _)| at < span.start)..];
        later.iter().take_while(|&&(at, _)| at < span.end).map(|&(_, letters)| letters).sum()
    }

    /// Whether the braces that open at `open` are huge, given what they hold up to `inside_end`.
    pub(crate) fn is_huge(&self, open: usize, inside_end: usize) -> bool {
        (inside_end - open) as u64 + self.dropped_in(open + 1..inside_end) > HUGE_SEGMENT
    }
}

#[derive(Clone, Copy, Debug)]
struct Segment {
    /// Its first backbone position.
    start: u64,
    /// Where its first string starts in the graph's bytes.
    first_string: u32,
    /// Where the last huge segment up to this one starts.
    last_huge: u32,
    kind: Kind,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    Run,
    Braces,
    Huge,
}

/// Where a letter stands in ED text.
#[derive(Clone, Copy, Debug)]
pub(crate) struct EdLetter {
    pub segment: u64,
    /// Letters before it in its string.
    pub offset: u64,
    /// The end position by which it is ordered: for all the letters in braces, their last.
    pub place: u64,
    /// The end position of the first backbone letter that shares that place.
    pub first_place: u64,
    /// Rows are compared only within one group.
    pub group: u64,
    /// Whether a row that ends on it belongs to the chunk.
    pub is_own: bool,
}

/// Ties the graph made from part of an [`EdChunk`] back to its segments.
#[derive(Debug, Default)]
pub(crate) struct SegmentMap {
    /// Ends with a segment that only marks the end of the backbone.
    segments: Vec<Segment>,
    first_segment: u64,
    dropped: Vec<(usize, u64)>,
    own: Range<usize>,
    wanted: Range<u64>,
}

impl SegmentMap {
    /// Makes `graph` the text of `chunk` between `from` and `to`, with first strings as backbone.
    pub(crate) fn fill(&mut self, graph: &mut Graph, chunk: &EdChunk, from: Cursor, to: usize) {
        let text = &chunk.text[from.at..to];
        graph.clear();
        graph.bytes.extend_from_slice(text);
        self.segments.clear();
        self.first_segment = from.segment;
        self.own = chunk.own.start.saturating_sub(from.at)..chunk.own.end.saturating_sub(from.at);
        self.wanted = chunk.wanted.clone();
        self.dropped.clear();
        self.dropped.push((0, from.run_letters));
        let inside = chunk.dropped.iter().filter(|&&(at, _)| at > from.at && at < to);
        self.dropped.extend(inside.map(|&(at, letters)| (at - from.at, letters)));

        let (mut at, mut last_huge) = (0, 0);
        for open in memchr_iter(b'{', text).chain([text.len()]) {
            if at < open {
                self.begin(graph, at, last_huge, Kind::Run);
                graph.backbone.extend_from_slice(&text[at..open]);
            }
            if open < text.len() {
                let close = memchr(b'}', &text[open..]).map_or(text.len(), |found| open + found);
                let kind = if chunk.is_huge(from.at + open, from.at + close) {
                    Kind::Huge
                } else {
                    Kind::Braces
                };
                if kind == Kind::Huge {
                    last_huge = open as u32 + 1;
                    graph.abridged.push(self.segments.len() as u32);
                }
                self.begin(graph, open + 1, last_huge, kind);
                self.add_strings(graph, &text[open + 1..close], open + 1);
                at = close + 1;
            }
        }
        self.begin(graph, text.len() + 1, last_huge, Kind::Run);
    }

    fn begin(&mut self, graph: &Graph, first_string: usize, last_huge: u32, kind: Kind) {
        self.segments.push(Segment {
            start: graph.end(),
            first_string: first_string as u32,
            last_huge,
            kind,
        });
    }

    fn add_strings(&self, graph: &mut Graph, inside: &[u8], mut at: usize) {
        let start = graph.end();
        let record = self.segments.len() as u32 - 1;
        for (alt, string) in (0..).zip(inside.split(|&byte| byte == b',')) {
            if alt == 0 && (!string.is_empty() || inside.is_empty()) {
                graph.backbone.extend_from_slice(string);
            } else {
                if alt == 0 {
                    graph.backbone.push(WALL);
                }
                let (letters, len) = (at as u32, string.len() as u32);
                graph.alleles.push(Allele { start, end: graph.end(), letters, len, record, alt });
            }
            at += string.len() + 1;
        }
    }

    /// The index of the segment that holds backbone letter `position`.
    fn index_at(&self, position: u64) -> usize {
        self.segments.partition_point(|segment| segment.start <= position) - 1
    }

    /// A range of places that holds all the chunk's own.
    pub(crate) fn own_places(&self) -> Range<u64> {
        let end = self.segments.last().map_or(0, |last| last.start);
        let index = self
            .segments
            .partition_point(|segment| segment.first_string as usize <= self.own.start);
        let first = index.checked_sub(1).map_or(0, |index| {
            let segment = &self.segments[index];
            let passed = if segment.kind == Kind::Run {
                self.own.start - segment.first_string as usize
            } else {
                0
            };
            segment.start + passed as u64
        });
        first.min(end)..end + 1
    }

    /// Grows a range of end positions to take in the whole of each pair of braces that it touches.
    pub(crate) fn whole_braces(&self, places: Range<u64>) -> Range<u64> {
        let braces_at = |place: u64| {
            let index = self.index_at(place.saturating_sub(1));
            let segment = &self.segments[index];
            (segment.kind == Kind::Braces)
                .then(|| segment.start + 1..self.segments[index + 1].start + 1)
        };
        let first =
            braces_at(places.start).map_or(places.start, |braces| braces.start.min(places.start));
        first..braces_at(places.end.saturating_sub(1)).map_or(places.end, |braces| braces.end)
    }

    /// Letter `index` of `allele`, or without an allele backbone letter `index`.
    pub(crate) fn letter(&self, allele: Option<&Allele>, index: u64) -> EdLetter {
        let number = allele.map_or_else(|| self.index_at(index), |allele| allele.record as usize);
        let segment = &self.segments[number];
        let (string, passed) = match allele {
            Some(allele) => (allele.letters as usize, index),
            None => (segment.first_string as usize, index - segment.start),
        };
        let dropped = self.dropped.binary_search_by_key(&string, |&(at, _)| at);
        let is_in_order = allele.is_none() && segment.kind != Kind::Braces;
        let numbered = self.first_segment + number as u64;
        EdLetter {
            segment: numbered,
            offset: passed + dropped.map_or(0, |found| self.dropped[found].1),
            place: if is_in_order { index + 1 } else { self.segments[number + 1].start },
            first_place: if is_in_order { index + 1 } else { segment.start + 1 },
            group: if segment.kind == Kind::Huge {
                2 * string as u64 + 1
            } else {
                2 * u64::from(segment.last_huge)
            },
            is_own: self.own.contains(&(string + passed as usize))
                && self.wanted.contains(&(numbered + 1)),
        }
    }

    pub(crate) fn segment_of(&self, allele: &Allele) -> u64 {
        self.first_segment + u64::from(allele.record)
    }
}
