//! Cuts ED text into chunks as it arrives.

mod sources;
mod syntax;

use std::sync::Arc;

use serde::{Deserialize, Serialize};
pub(super) use sources::Sources;
pub(crate) use syntax::Syntax;

use super::{
    reader::{Context, Settings},
    region::warn_if_past_the_end,
    window::{CHUNK_LETTERS, Output},
};
use crate::{
    Result,
    text::{
        Chunk, ChunkText, EdChunk, Margins, context_start, letters_back, outside_braces,
        positions_back, segments_begun,
    },
};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct EdText {
    contig: Arc<str>,
    syntax: Syntax,
    /// What is not yet searched, from `own.start` on, and what its rows depend on.
    held: EdChunk,
    /// The bytes that the last cut left in it.
    carried: usize,
    /// The segments that the last chunk settled.
    settled: u64,
}

impl EdText {
    pub(super) fn new(contig: Arc<str>, context: &mut Context) -> Result<Self> {
        let held = EdChunk { wanted: context.wanted(&contig)?, ..EdChunk::default() };
        Ok(Self { contig, syntax: Syntax::default(), held, carried: 0, settled: 0 })
    }

    pub(super) fn push(
        &mut self,
        bytes: &[u8],
        context: &mut Context,
        out: &mut Output<'_>,
    ) -> Result<()> {
        let Settings { alphabet, cpu, .. } = context.settings;
        let strings = context.options.limits.segment_strings;
        for piece in bytes.chunks(CHUNK_LETTERS) {
            self.syntax.push(piece, &mut self.held.text, alphabet, strings, cpu, out.summary)?;
            // A chunk outweighs what is carried into it, so that carrying stays linear.
            let least = CHUNK_LETTERS.max(self.carried).max(8 * context.settings.margins.reach);
            if self.held.text.len() >= self.carried + least {
                self.flush(context, out)?;
            }
        }
        Ok(())
    }

    /// The text goes on in a new file.
    pub(super) fn continue_file(&mut self) {
        self.syntax.newlines = 0;
    }

    /// Sends out every row that the text so far settles.
    pub(super) fn flush(&mut self, context: &mut Context, out: &mut Output<'_>) -> Result<()> {
        let margins = context.settings.margins;
        self.read_sources(context)?;
        let (held, text) = (&self.held, &self.held.text[..]);
        let closed = outside_braces(text, 0, text.len());
        let in_huge_segment =
            context.sources.is_none() && closed < text.len() && held.is_huge(closed, text.len());
        let (cut_at, outside) = if in_huge_segment {
            let string = memchr::memrchr2(b'{', b',', text).map_or(0, |before| before + 1);
            (text.len().saturating_sub(margins.neighbours as usize).max(string), closed)
        } else {
            let cut_at = first_unsettled(text, closed, margins).max(held.own.start);
            (cut_at, outside_braces(text, 0, cut_at))
        };
        let first = held.advance(held.start(), context_start(text, 0, outside, margins));
        let settled = first.segment + segments_begun(text, first.at, outside);
        if cut_at <= held.own.start && settled == self.settled {
            self.carried = text.len();
            return Ok(());
        }

        let cut_at = cut_at.max(held.own.start);
        let mut rest = EdChunk {
            text: out.chunks.spare().bytes,
            first_segment: first.segment,
            dropped: vec![(0, first.run_letters)],
            own: 0..0,
            wanted: held.wanted.clone(),
            sources: Vec::new(),
        };
        if !held.sources.is_empty() {
            rest.sources = held.sources[string_counts(&text[..first.at]).count()..].to_vec();
        }
        let whole_to = if in_huge_segment { closed + 1 } else { text.len() };
        rest.text.extend_from_slice(&text[first.at..whole_to]);
        let moved = held
            .dropped
            .iter()
            .filter(|&&(at, _)| at > first.at && at < whole_to + usize::from(!in_huge_segment));
        rest.dropped.extend(moved.map(|&(at, letters)| (at - first.at, letters)));
        if in_huge_segment {
            copy_string_ends(
                held,
                whole_to,
                margins.reach + 2 * margins.neighbours as usize + 1,
                &mut rest,
            );
        }
        rest.own.start = rest.text.len() - (text.len() - cut_at);
        self.carried = rest.text.len();
        let mut chunk = std::mem::replace(&mut self.held, rest);
        chunk.own.end = cut_at;
        self.send(chunk, settled, context, out)
    }

    /// Reads the entries for the segments that have closed.
    fn read_sources(&mut self, context: &mut Context) -> Result<()> {
        let Some(sources) = &mut context.sources else { return Ok(()) };
        for strings in string_counts(&self.held.text).skip(self.held.sources.len()) {
            self.held.sources.push(sources.next_for(strings)?);
        }
        Ok(())
    }

    pub(super) fn finish(&mut self, context: &mut Context, out: &mut Output<'_>) -> Result<()> {
        self.syntax.finish(&mut self.held.text)?;
        self.read_sources(context)?;
        let mut chunk = std::mem::take(&mut self.held);
        chunk.own.end = chunk.text.len();
        let last_run = u64::from(chunk.text.last().is_some_and(|&last| last != b'}'));
        let segments =
            chunk.first_segment + segments_begun(&chunk.text, 0, chunk.text.len()) + last_run;
        warn_if_past_the_end(&chunk.wanted, &self.contig, segments, "segments");
        self.send(chunk, segments, context, out)
    }

    fn send(
        &mut self,
        mut chunk: EdChunk,
        settled: u64,
        context: &Context,
        out: &mut Output<'_>,
    ) -> Result<()> {
        if settled + 1 < chunk.wanted.start || self.settled + 1 >= chunk.wanted.end {
            chunk.own = 0..0;
        }
        self.settled = settled;
        let cohort = context.sources.as_ref().map(|sources| sources.cohort.clone());
        out.chunks.take(Chunk {
            contig: self.contig.clone(),
            settled,
            text: ChunkText::Ed(chunk),
            cohort,
        })
    }
}

/// Where the letters begin whose neighbours may lie behind `closed`.
fn first_unsettled(text: &[u8], closed: usize, margins: Margins) -> usize {
    let farthest = positions_back(text, 0, closed, margins.sight);
    if margins.sight == margins.neighbours {
        return farthest;
    }
    letters_back(text, farthest, closed, margins.neighbours as usize)
}

/// How many strings each whole segment has that has several.
fn string_counts(text: &[u8]) -> impl Iterator<Item = usize> {
    let whole = text.split_inclusive(|&byte| byte == b'}').filter(|part| part.ends_with(b"}"));
    whole.map(|part| memchr::memchr_iter(b',', part).count() + 1).filter(|&strings| strings > 1)
}

/// Appends the last `kept` letters of each string of the open segment whose inside starts at `at`.
fn copy_string_ends(from: &EdChunk, mut at: usize, kept: usize, to: &mut EdChunk) {
    for string in from.text[at..].split(|&byte| byte == b',') {
        let excess = string.len().saturating_sub(kept);
        let dropped = from.dropped_in(at..at + 1) + excess as u64;
        if dropped > 0 {
            to.dropped.push((to.text.len(), dropped));
        }
        to.text.extend_from_slice(&string[excess..]);
        to.text.push(b',');
        at += string.len() + 1;
    }
    to.text.pop();
}
