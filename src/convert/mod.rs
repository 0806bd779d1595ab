//! Turns a reference and its variants into ED text with the same paths.

mod cluster;
mod destination;
mod segments;

use std::{
    io::{Read, Write},
    path::{Path, PathBuf},
    sync::Arc,
};

use self::{cluster::Edit, destination::Destination, segments::SegmentWriter};
use crate::{
    Alphabet, Error, InputOptions, Result, Summary,
    input::{Chunks, Output, Reader, Settings, decode::Decoder},
    pipeline::source::{Next, Source},
    simd::Cpu,
    text::{Chunk, ChunkText, Graph, Margins, excerpt},
};

#[derive(Clone, Debug)]
pub(crate) struct ConvertOptions {
    pub alphabet: Alphabet,
    /// Whether the empty string is written as `E`.
    pub empty_as_e: bool,
    /// The most sets of two or more alleles that one segment may spell.
    pub max_combinations: u64,
    /// Whether a cluster with more gets each allele alone, instead of stopping the run.
    pub single_alleles: bool,
    /// Gets a file for each contig. Without it there must be only one.
    pub out_dir: Option<PathBuf>,
}

/// What a conversion wrote, and what it left out.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Counts {
    /// Pairs of braces.
    pub segments: u64,
    /// Clusters that got each allele alone, and those alleles.
    pub simplified_clusters: u64,
    pub simplified_alleles: u64,
    /// Alleles that lie only partly in the region.
    pub alleles_across_edge: u64,
}

/// Reads VCF or BCF with the readers of a search, and writes what they give instead of searching it.
pub(crate) struct Converter {
    reader: Reader,
    texts: Texts,
    summary: Summary,
}

impl Converter {
    /// `out` gets the text unless there is a folder for it.
    pub(crate) fn new(
        options: ConvertOptions,
        input: &InputOptions,
        out: Box<dyn Write>,
    ) -> Result<Self> {
        if options.empty_as_e && options.alphabet == Alphabet::Text {
            return Err(Error::usage(
                "E is a letter of the text alphabet, so it cannot stand for nothing",
            )
            .cure("drop --empty"));
        }
        let settings = Settings {
            alphabet: options.alphabet,
            margins: Margins { reach: 1, neighbours: 0, sight: 0 },
            cpu: Cpu::best(),
            threads: 1,
            needs_segments: false,
            haplotypes: false,
        };
        let mut reader = Reader::new(input, settings)?;
        if options.out_dir.is_none() && input.region.is_none() && reader.has_several_contigs()? {
            return Err(Error::usage("the reference has several contigs, and ED text holds one")
                .cure("choose it with --region CONTIG, or write a file for each with --out-dir FOLDER"));
        }
        let texts = Texts {
            options,
            has_region: input.region.is_some(),
            out: Some(out),
            current: None,
            counts: Counts::default(),
            spare: Graph::default(),
        };
        Ok(Self { reader, texts, summary: Summary::default() })
    }

    /// What to read instead of the whole file at `path`, if there is a region and a sound index.
    pub(crate) fn excerpt(&mut self, path: &Path, alone: bool) -> Option<Box<dyn Read>> {
        self.reader.excerpt(path, alone)
    }

    /// Reads one input to its end.
    pub(crate) fn read(&mut self, name: &str, source: &mut dyn Source) -> Result<()> {
        let out = &mut Output { chunks: &mut self.texts, summary: &mut self.summary };
        let (reader, mut decoder) = (&mut self.reader, Decoder::new(1));
        reader.name_input(name, None);
        let mut read = || loop {
            match source.next()? {
                Next::Bytes(bytes) => decoder.push(bytes, &mut |text| reader.push(text, out))?,
                Next::Pause => reader.flush(out)?,
                Next::End => {
                    decoder.finish(&mut |text| reader.push(text, out))?;
                    return reader.end_file(out);
                }
            }
        };
        read().map_err(|error| error.in_file(name))
    }

    /// Writes the rest of the contig, and those without records.
    pub(crate) fn finish(mut self) -> Result<(Summary, Counts)> {
        self.reader.end(&mut Output { chunks: &mut self.texts, summary: &mut self.summary })?;
        self.texts.finish_contig()?;
        Ok((self.summary, self.texts.counts))
    }
}

/// Takes the chunks of each contig in turn.
struct Texts {
    options: ConvertOptions,
    has_region: bool,
    out: Option<Box<dyn Write>>,
    current: Option<Text>,
    counts: Counts,
    spare: Graph,
}

struct Text {
    contig: Arc<str>,
    start: u64,
    writer: SegmentWriter<Destination>,
    /// The alleles that began in the last chunk and did not end in it.
    unended: u64,
}

impl Texts {
    fn begin_contig(&mut self, contig: Arc<str>, start: u64) -> Result<Text> {
        self.finish_contig()?;
        let destination = match (&self.options.out_dir, self.out.take()) {
            (Some(folder), _) => Destination::file(folder, &contig)?,
            (None, out) => Destination::stream(out.ok_or_else(Error::closed)?),
        };
        let writer = SegmentWriter::new(self.options.clone(), start, destination, self.counts);
        Ok(Text { contig, start, writer, unended: 0 })
    }

    fn finish_contig(&mut self) -> Result<()> {
        let Some(text) = self.current.take() else { return Ok(()) };
        let (destination, counts) =
            text.writer.finish().map_err(|error| in_contig(error, &text.contig))?;
        self.counts = counts;
        self.counts.alleles_across_edge += if self.has_region { text.unended } else { 0 };
        destination.close()
    }
}

impl Chunks for Texts {
    fn take(&mut self, chunk: Chunk) -> Result<()> {
        let ChunkText::Variants { mut graph, places } = chunk.text else { return Ok(()) };
        // The letter that ends at a place stands one before it.
        let span = places.start.saturating_sub(1)..places.end - 1;
        let mut text = match self.current.take_if(|text| text.contig == chunk.contig) {
            Some(text) => text,
            None => self.begin_contig(chunk.contig, span.start)?,
        };
        let (ended, unended) = graph.alleles.split_at(graph.alleles_before(places.end).len());
        let mut write = || {
            text.writer.add_letters(graph.letters(span.clone()))?;
            for allele in &ended[graph.alleles_before(places.start).len()..] {
                if allele.start < text.start {
                    text.writer.counts.alleles_across_edge += 1;
                } else {
                    let letters = graph.letters_of(allele).to_vec();
                    text.writer.add_edit(Edit { start: allele.start, end: allele.end, letters })?;
                }
            }
            let starts = unended.iter().map(|allele| allele.start);
            text.unended = starts.clone().filter(|&start| start < span.end).count() as u64;
            text.writer.settle(starts.filter(|&start| start >= text.start).fold(span.end, u64::min))
        };
        write().map_err(|error| in_contig(error, &text.contig))?;
        self.current = Some(text);
        graph.clear();
        self.spare = graph;
        Ok(())
    }

    fn spare(&mut self) -> Graph {
        std::mem::take(&mut self.spare)
    }
}

/// Keeps the line that happens to be read from being blamed.
fn in_contig(error: Error, contig: &str) -> Error {
    error.in_file(format_args!("the text of contig {}", excerpt(contig.as_bytes())))
}
