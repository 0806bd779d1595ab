//! Bytes in, rows out: the one pipeline behind `search`, `--follow`, `serve` and the library.

use std::{io::Read, path::Path, sync::Arc};

use serde::{Deserialize, Serialize};

use super::delivery::{Delivery, EachRow, Matching, Sink};
use crate::{
    Error, InputOptions, Kernel, Query, Report, Result, Row, Summary,
    input::{
        Output, Reader, ReaderState, Settings,
        decode::{Decoder, DecoderState},
    },
    search::{OpenSegment, Plan},
};

/// How a search uses the machine. None of it changes the rows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct RunOptions {
    /// Threads that match and inflate. With 1, the default, all work is done by the caller.
    pub threads: usize,
    /// The instructions that scan the text.
    pub kernel: Kernel,
}

impl Default for RunOptions {
    fn default() -> Self {
        Self { threads: 1, kernel: Kernel::Auto }
    }
}

/// A search that is given the bytes of its input as they arrive.
///
/// The input is ED text or FASTA, or with [`InputOptions::reference`] VCF or BCF. It may be
/// compressed, and split anywhere.
///
/// ```
/// use edstream::{InputOptions, Pattern, Query, RunOptions, Searcher};
///
/// let query = Query::new([Pattern::new("probe", "GATTACA")]);
/// let mut searcher = Searcher::new(&query, &InputOptions::default(), &RunOptions::default())?;
/// let mut rows = Vec::new();
/// searcher.push(b"CCGA{C,T", |row| rows.push(row))?;
/// searcher.push(b"T}ACAGG", |row| rows.push(row))?;
/// assert_eq!(rows[0].alleles[0].name, "1:1");
///
/// let summary = searcher.finish(|row| rows.push(row))?;
/// assert_eq!(summary.hits, 1);
/// # Ok::<(), edstream::Error>(())
/// ```
pub struct Searcher {
    file: String,
    threads: usize,
    decoder: Decoder,
    reader: Reader,
    matching: Matching,
    summary: Summary,
    failure: Option<Error>,
}

/// All that a search needs to go on from a byte of its input.
///
/// State folders hold these as JSON, so a later field needs a default, and none may change meaning.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Checkpoint {
    file: String,
    decoder: DecoderState,
    reader: ReaderState,
    open_segment: OpenSegment,
    summary: Summary,
}

impl Searcher {
    /// Checks the query and opens the reference, if there is one.
    pub fn new(query: &Query, input: &InputOptions, run: &RunOptions) -> Result<Self> {
        let plan = Plan::new(query, run.kernel, input)?;
        let threads = run.threads.clamp(1, 1024);
        let needs_segments = query.report == Report::Segments;
        let settings = Settings {
            alphabet: query.alphabet,
            margins: plan.margins,
            cpu: plan.cpu,
            threads,
            needs_segments,
            haplotypes: query.counts_carriers(),
        };
        let mut searcher = Self {
            file: String::new(),
            threads,
            decoder: Decoder::new(threads),
            reader: Reader::new(input, settings)?,
            matching: Matching::new(Arc::new(plan), threads),
            summary: Summary::default(),
            failure: None,
        };
        searcher.name_input("input", None);
        Ok(searcher)
    }

    /// Takes the next bytes, and calls `each` with every row that the input so far settles.
    ///
    /// Pieces of a megabyte or more are the fastest. On an error, the rows before the fault have
    /// been given, and every later call fails too.
    pub fn push(&mut self, bytes: &[u8], each: impl FnMut(Row)) -> Result<()> {
        let sink = &mut EachRow(each);
        self.feed(bytes, sink)?;
        self.flush(sink)
    }

    /// Ends the input, and calls `each` with the remaining rows.
    pub fn finish(mut self, each: impl FnMut(Row)) -> Result<Summary> {
        self.end(&mut EachRow(each))?;
        Ok(self.summary())
    }

    /// Ends the input before, and names the next: `name` for errors, `text_name` as ED text's contig.
    pub(crate) fn begin_input(
        &mut self,
        name: &str,
        text_name: &str,
        sink: &mut dyn Sink,
    ) -> Result<()> {
        self.end_file(Reader::end_file, sink)?;
        self.name_input(name, Some(text_name));
        Ok(())
    }

    /// What to feed instead of the whole file at `path`, if there is a region and a sound index.
    pub(crate) fn excerpt(&mut self, path: &Path, alone: bool) -> Option<Box<dyn Read>> {
        self.reader.excerpt(path, alone)
    }

    /// Goes on with the same text in a new file.
    pub(crate) fn continue_input(&mut self, name: &str, sink: &mut dyn Sink) -> Result<()> {
        self.end_file(Reader::continue_file, sink)?;
        self.name_input(name, None);
        Ok(())
    }

    /// Takes the next bytes. Rows may be held back until a [`Self::flush`].
    pub(crate) fn feed(&mut self, bytes: &[u8], sink: &mut dyn Sink) -> Result<()> {
        self.work(sink, |decoder, reader, out| {
            decoder.push(bytes, &mut |text| reader.push(text, out))
        })
    }

    /// Gives every row that the input so far settles.
    pub(crate) fn flush(&mut self, sink: &mut dyn Sink) -> Result<()> {
        self.work(sink, |decoder, reader, out| {
            decoder.flush(&mut |text| reader.push(text, out))?;
            reader.flush(out)
        })?;
        self.drain(sink)
    }

    /// The input is complete.
    pub(crate) fn end(&mut self, sink: &mut dyn Sink) -> Result<()> {
        self.end_file(Reader::end_file, sink)?;
        self.work(sink, |_, reader, out| reader.end(out))?;
        self.drain(sink)
    }

    pub(crate) fn summary(&self) -> Summary {
        Summary { hits: self.matching.results.hits, ..self.summary }
    }

    pub(crate) fn input_options(&self) -> &InputOptions {
        self.reader.options()
    }

    pub(crate) fn at_bgzf_end(&self) -> bool {
        self.decoder.at_bgzf_end()
    }

    /// The contig and POS of the last record.
    pub(crate) fn position(&self) -> Option<(Arc<str>, u64)> {
        self.reader.position()
    }

    /// The state right after a [`Self::flush`]. None inside a gzip member or zstd frame.
    pub(crate) fn checkpoint(&self) -> Option<Checkpoint> {
        Some(Checkpoint {
            decoder: self.decoder.snapshot().filter(|_| self.failure.is_none())?,
            file: self.file.clone(),
            reader: self.reader.state(),
            open_segment: self.matching.results.open_segment.clone(),
            summary: self.summary(),
        })
    }

    /// A search that goes on with the first byte after those that `checkpoint` covers.
    pub(crate) fn restore(
        query: &Query,
        input: &InputOptions,
        run: &RunOptions,
        checkpoint: Checkpoint,
    ) -> Result<Self> {
        let mut searcher = Self::new(query, input, run)?;
        let Checkpoint { file, decoder, reader, open_segment, summary } = checkpoint;
        searcher.reader.restore(
            reader,
            &mut Delivery { matching: &mut searcher.matching, sink: &mut EachRow(drop) },
        )?;
        searcher.decoder = Decoder::restore(decoder, searcher.threads);
        searcher.matching.results.open_segment = open_segment;
        searcher.matching.results.hits = summary.hits;
        Ok(Self { file, summary, ..searcher })
    }

    fn name_input(&mut self, name: &str, text_name: Option<&str>) {
        name.clone_into(&mut self.file);
        self.reader.name_input(name, text_name);
    }

    fn end_file(
        &mut self,
        end: fn(&mut Reader, &mut Output<'_>) -> Result<()>,
        sink: &mut dyn Sink,
    ) -> Result<()> {
        let threads = self.threads;
        self.work(sink, |decoder, reader, out| {
            decoder.finish(&mut |text| reader.push(text, out))?;
            *decoder = Decoder::new(threads);
            end(reader, out)
        })
    }

    fn drain(&mut self, sink: &mut dyn Sink) -> Result<()> {
        self.matching.drain(sink).inspect_err(|error| self.failure = Some(error.clone()))
    }

    /// Runs a step. If the input is at fault, the rows that it settled before still go out.
    fn work(
        &mut self,
        sink: &mut dyn Sink,
        step: impl FnOnce(&mut Decoder, &mut Reader, &mut Output<'_>) -> Result<()>,
    ) -> Result<()> {
        if let Some(error) = &self.failure {
            return Err(error.clone());
        }
        let mut delivery = Delivery { matching: &mut self.matching, sink };
        let Err(mut error) = step(
            &mut self.decoder,
            &mut self.reader,
            &mut Output { chunks: &mut delivery, summary: &mut self.summary },
        ) else {
            return Ok(());
        };
        if delivery.matching.results.has_failed {
            error = error.without_line();
        } else {
            error = error.in_file(&self.file);
            // A second fault on the way would only hide the first.
            let _ = self
                .reader
                .flush(&mut Output { chunks: &mut delivery, summary: &mut self.summary });
            if !self.matching.results.has_failed {
                let _ = self.matching.drain(sink);
            }
        }
        Err(self.failure.insert(error).clone())
    }
}

impl super::follow::TextSoFar for Searcher {
    fn is_variants(&self) -> bool {
        self.reader.has_reference()
    }

    fn is_empty(&self) -> bool {
        self.position().is_none()
    }

    fn least_position(&mut self, contig: &[u8]) -> Result<Option<u64>> {
        self.reader.least_position(contig)
    }

    fn unfinished_line(&self) -> &[u8] {
        self.reader.unfinished_line()
    }

    fn at_bgzf_end(&self) -> bool {
        Searcher::at_bgzf_end(self)
    }
}
