//! Reads decoded inputs of any kind, one after another, into chunks.

use std::{io::Read, ops::Range, path::Path, sync::Arc};

use serde::{Deserialize, Serialize};

use super::{
    bcf::BcfParser,
    ed::{EdText, Sources},
    reference::Reference,
    region::EVERYWHERE,
    sequences::{Sequences, SequencesState},
    sniff::{Kind, kind_of},
    vcf::{Lines, Variants, VariantsState, no_genotypes},
    window::{Chunks, Output},
};
use crate::{Alphabet, Error, InputOptions, Result, simd::Cpu, text::Margins};

/// What the search asks of its reader.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Settings {
    pub alphabet: Alphabet,
    pub margins: Margins,
    pub cpu: Cpu,
    pub threads: usize,
    /// Whether the report is by segment, which only ED text has.
    pub needs_segments: bool,
    /// Whether chunks need their genotypes or sources.
    pub haplotypes: bool,
}

/// What the readers of all kinds share.
pub(super) struct Context {
    pub options: InputOptions,
    pub settings: Settings,
    pub sources: Option<Sources>,
    has_seen_region: bool,
}

impl Context {
    /// The values of `end` that are asked for in a contig that has no reference.
    pub(super) fn wanted(&mut self, contig: &str) -> Result<Range<u64>> {
        let Some(region) = &self.options.region else { return Ok(EVERYWHERE) };
        let ends = region.ends_in(contig)?;
        self.has_seen_region |= ends.is_some();
        Ok(ends.unwrap_or(0..0))
    }
}

/// The input at hand. `F` is how FASTA is held: live, or in a checkpoint.
#[derive(Clone, Debug, Serialize, Deserialize)]
enum Input<F> {
    /// Its first bytes, which do not yet tell.
    Unknown(Vec<u8>),
    Vcf(Lines),
    Bcf(BcfParser),
    Fasta(F),
    Ed(EdText),
}

/// All that a [`Reader`] needs to go on after a flush. It is stored, so it may only grow.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct ReaderState {
    text_name: Arc<str>,
    input: Input<SequencesState>,
    variants: Option<VariantsState>,
    has_seen_region: bool,
    /// The entries of the sources that have been read.
    #[serde(default)]
    sources: u64,
}

pub(crate) struct Reader {
    context: Context,
    /// The contig's name, if the input is ED text.
    text_name: Arc<str>,
    input: Input<Sequences>,
    /// Some with a reference.
    variants: Option<Variants>,
}

impl Reader {
    pub(crate) fn new(options: &InputOptions, settings: Settings) -> Result<Self> {
        if !settings.haplotypes && (options.sources.is_some() || !options.samples.is_empty()) {
            return Err(Error::usage("samples and sources are for a search of haplotypes")
                .cure("set `haplotypes` in the query"));
        }
        if options.sources.is_some() && options.reference.is_some() {
            return Err(Error::usage("--sources is for ED text, which needs no reference")
                .cure("drop --sources: a VCF has its own genotypes"));
        }
        let sources =
            options.sources.as_deref().map(|path| Sources::open(path, options)).transpose()?;
        let mut variants = None;
        if let Some(path) = &options.reference {
            if settings.needs_segments {
                return Err(no_segments("a reference"));
            }
            let reference = Reference::open(path, settings.alphabet, options, settings.threads)?;
            variants = Some(Variants::new(reference, options, settings)?);
        }
        let context = Context {
            options: options.clone(),
            settings,
            sources,
            has_seen_region: variants.is_some(),
        };
        Ok(Self { context, text_name: "text".into(), input: Input::Unknown(Vec::new()), variants })
    }

    /// Whether there is a reference, and it has more than one contig.
    pub(crate) fn has_several_contigs(&mut self) -> Result<bool> {
        self.variants
            .as_mut()
            .map_or(Ok(false), |variants| variants.reference().has_several_contigs())
    }

    /// Names the input that comes next.
    pub(crate) fn name_input(&mut self, file: &str, text_name: Option<&str>) {
        if let Some(text_name) = text_name {
            self.text_name = text_name.into();
        }
        if let Some(variants) = &mut self.variants {
            variants.begin_file(file);
        }
    }

    pub(crate) fn excerpt(&mut self, path: &Path, alone: bool) -> Option<Box<dyn Read>> {
        self.variants.as_mut()?.excerpt(path, alone)
    }

    pub(crate) fn push(&mut self, bytes: &[u8], out: &mut Output<'_>) -> Result<()> {
        match (&mut self.input, &mut self.variants) {
            (Input::Vcf(lines), Some(variants)) => {
                lines.push(self.context.settings.cpu, bytes, variants, out)
            }
            (Input::Bcf(parser), Some(variants)) => parser.push(bytes, &mut |line| {
                variants.origin.line += u64::from(!line.starts_with(b"#"));
                variants.line(line, None, out)
            }),
            (Input::Fasta(sequences), _) => sequences.push(bytes, &mut self.context, out),
            (Input::Ed(text), _) => text.push(bytes, &mut self.context, out),
            (Input::Unknown(head), _) => {
                head.extend_from_slice(bytes);
                self.recognise(false, out)
            }
            (Input::Vcf(_) | Input::Bcf(_), None) => {
                Err(Error::usage("variants need their reference"))
            }
        }
    }

    fn recognise(&mut self, is_whole: bool, out: &mut Output<'_>) -> Result<()> {
        /// Blank lines are held for their count, but not without end.
        const MOST_BLANK: usize = 1 << 20;
        let Input::Unknown(head) = &mut self.input else { return Ok(()) };
        let context = &mut self.context;
        let Some(kind) = kind_of(
            head,
            is_whole || head.len() > MOST_BLANK,
            self.variants.is_some(),
            context.settings.alphabet,
        )?
        else {
            return Ok(());
        };
        let head = std::mem::take(head);
        tracing::debug!(?kind, "recognised the input");
        self.input = match kind {
            Kind::Vcf => Input::Vcf(Lines::default()),
            Kind::Bcf => Input::Bcf(BcfParser::new(&context.options, context.settings.haplotypes)),
            Kind::Fasta if context.settings.haplotypes => {
                return Err(no_genotypes("this is FASTA"));
            }
            Kind::Ed if context.settings.haplotypes && context.sources.is_none() => {
                return Err(Error::input("ED text does not say who has which string")
                    .cure("give its .edss file to --sources"));
            }
            Kind::Fasta if context.settings.needs_segments => return Err(no_segments("FASTA")),
            Kind::Fasta => Input::Fasta(Sequences::new(context)),
            Kind::Ed => Input::Ed(EdText::new(self.text_name.clone(), context)?),
        };
        self.push(&head, out)
    }

    /// Sends out everything that the input so far settles.
    pub(crate) fn flush(&mut self, out: &mut Output<'_>) -> Result<()> {
        match &mut self.input {
            Input::Fasta(sequences) => sequences.flush(out),
            Input::Ed(text) => text.flush(&mut self.context, out),
            _ => self.variants.as_mut().map_or(Ok(()), |variants| variants.flush(out)),
        }
    }

    /// Ends a file whose text goes on in the next.
    pub(crate) fn continue_file(&mut self, out: &mut Output<'_>) -> Result<()> {
        match &mut self.input {
            Input::Fasta(sequences) => sequences.continue_file(),
            Input::Ed(text) => text.continue_file(),
            _ => self.end_file(out)?,
        }
        Ok(())
    }

    pub(crate) fn end_file(&mut self, out: &mut Output<'_>) -> Result<()> {
        if matches!(&self.input, Input::Unknown(head) if !head.trim_ascii().is_empty()) {
            self.recognise(true, out)?;
        }
        match (&mut self.input, &mut self.variants) {
            (Input::Vcf(lines), Some(variants)) => {
                lines.finish(variants, out)?;
                variants.end_file()?;
            }
            (Input::Bcf(parser), _) => parser.finish()?,
            (Input::Fasta(sequences), _) => sequences.finish(&mut self.context, out)?,
            (Input::Ed(text), _) => text.finish(&mut self.context, out)?,
            _ => {}
        }
        self.input = Input::Unknown(Vec::new());
        Ok(())
    }

    /// No file follows the last one ended.
    pub(crate) fn end(&mut self, out: &mut Output<'_>) -> Result<()> {
        if let Some(region) =
            self.context.options.region.as_ref().filter(|_| !self.context.has_seen_region)
        {
            let error =
                Error::input(format!("the region {} names no contig of the input", region.0));
            return Err(error.cure("spell the contig as the FASTA does; ED text is called 'text'"));
        }
        self.context.sources.as_mut().map_or(Ok(()), Sources::finish)?;
        self.variants.as_mut().map_or(Ok(()), |variants| variants.end(out))
    }

    /// The contig and POS of the last record.
    pub(crate) fn position(&self) -> Option<(Arc<str>, u64)> {
        self.variants.as_ref()?.position()
    }

    pub(crate) fn has_reference(&self) -> bool {
        self.variants.is_some()
    }

    /// The least POS that would be in order for this CHROM, if the reference has it.
    pub(crate) fn least_position(&mut self, name: &[u8]) -> Result<Option<u64>> {
        self.variants.as_mut().map_or(Ok(None), |variants| variants.least_position(name))
    }

    /// What a VCF has after its last newline.
    pub(crate) fn unfinished_line(&self) -> &[u8] {
        match &self.input {
            Input::Vcf(lines) => lines.unfinished(),
            Input::Unknown(head) => head,
            _ => &[],
        }
    }

    pub(crate) fn options(&self) -> &InputOptions {
        &self.context.options
    }

    pub(crate) fn state(&self) -> ReaderState {
        let input = match &self.input {
            Input::Unknown(head) => Input::Unknown(head.clone()),
            Input::Vcf(lines) => Input::Vcf(lines.clone()),
            Input::Bcf(parser) => Input::Bcf(parser.clone()),
            Input::Fasta(sequences) => Input::Fasta(sequences.state()),
            Input::Ed(text) => Input::Ed(text.clone()),
        };
        let variants = self.variants.as_ref().map(Variants::state);
        ReaderState {
            text_name: self.text_name.clone(),
            input,
            variants,
            has_seen_region: self.context.has_seen_region,
            sources: self.context.sources.as_ref().map_or(0, |sources| sources.taken),
        }
    }

    pub(crate) fn restore(&mut self, state: ReaderState, chunks: &mut dyn Chunks) -> Result<()> {
        (self.text_name, self.context.has_seen_region) = (state.text_name, state.has_seen_region);
        if let Some(sources) = &mut self.context.sources {
            while sources.taken < state.sources && sources.next()?.is_some() {}
        }
        self.input = match state.input {
            Input::Unknown(head) => Input::Unknown(head),
            Input::Vcf(lines) => Input::Vcf(lines),
            Input::Bcf(parser) => Input::Bcf(parser),
            Input::Fasta(sequences) => {
                Input::Fasta(Sequences::restore(sequences, &mut self.context)?)
            }
            Input::Ed(text) => Input::Ed(text),
        };
        self.variants
            .as_mut()
            .zip(state.variants)
            .map_or(Ok(()), |(variants, state)| variants.restore(state, chunks))
    }
}

fn no_segments(text: &str) -> Error {
    Error::usage(format!("--report segments is for ED text, and {text} has no segments"))
        .cure("use --report sites or ends")
}
