//! Turns one input into records and letters, without the search's chunks and margins.

use crate::{
    Alphabet, Error, Limits, Result, Summary,
    input::{
        EdSyntax, Kind, decode::Decoder, fasta::FastaParser, foreign::refuse_foreign, kind_of,
    },
    pipeline::source::{Next, Source},
    simd::Cpu,
};

/// Blank lines at the start are held for their count, but not without end.
const MOST_BLANK: usize = 1 << 20;

/// The kinds of input that a command reads.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Accept {
    Fasta,
    FastaOrEd,
}

/// The next part of an input. Letters are as the file spells them: see [`Alphabet::canonical`].
pub(crate) enum Event<'a> {
    /// A FASTA record of this name begins, which ends the one before it.
    Record(&'a str),
    /// More letters of that record.
    Letters(&'a [u8]),
    /// More ED text: well formed, with no white space and no `E`, and cut anywhere.
    Ed(&'a [u8]),
    /// The input may now keep us waiting, so results should go out.
    Pause,
}

type Take<'a> = &'a mut dyn FnMut(Event<'_>) -> Result<()>;

/// An open input.
pub(crate) struct Input<'a> {
    pub source: Box<dyn Source + 'a>,
    /// What messages call it.
    pub name: String,
    pub alphabet: Alphabet,
    pub limits: Limits,
}

impl Input<'_> {
    /// Hands all of the input to `take`. Every error names the file, those of `take` too.
    pub(crate) fn read(
        mut self,
        accept: Accept,
        mut take: impl FnMut(Event<'_>) -> Result<()>,
    ) -> Result<()> {
        let mut is_empty = true;
        let mut watch = |event: Event<'_>| {
            is_empty &= !matches!(event, Event::Letters([_, ..]) | Event::Ed([_, ..]));
            take(event)
        };
        self.drive(accept, &mut watch).map_err(|error| error.in_file(&self.name))?;
        if is_empty {
            tracing::warn!("{:?} has no sequence", self.name);
        }
        Ok(())
    }

    fn drive(&mut self, accept: Accept, take: Take) -> Result<()> {
        let mut decoder = Decoder::new(1);
        let mut parser = Parser {
            accept,
            alphabet: self.alphabet,
            limits: self.limits,
            state: State::Unknown(Vec::new()),
            parsed: Vec::new(),
        };
        loop {
            match self.source.next()? {
                Next::Bytes(bytes) => decoder.push(bytes, &mut |text| parser.push(text, take))?,
                Next::Pause => {
                    decoder.flush(&mut |text| parser.push(text, take))?;
                    take(Event::Pause)?;
                }
                Next::End => break,
            }
        }
        decoder.finish(&mut |text| parser.push(text, take))?;
        parser.finish(take)
    }
}

enum State {
    /// The first bytes, which do not yet tell.
    Unknown(Vec<u8>),
    Fasta(FastaParser),
    Ed(EdSyntax),
}

struct Parser {
    accept: Accept,
    alphabet: Alphabet,
    limits: Limits,
    state: State,
    parsed: Vec<u8>,
}

impl Parser {
    /// What comes before a fault is handed over before the error.
    fn push(&mut self, mut bytes: &[u8], take: Take) -> Result<()> {
        let Self { alphabet, limits, parsed, .. } = self;
        match &mut self.state {
            State::Unknown(head) => {
                head.extend_from_slice(bytes);
                self.recognise(false, take)
            }
            State::Fasta(parser) => {
                while !bytes.is_empty() {
                    parsed.clear();
                    let outcome = parser.parse(bytes, parsed);
                    if !parsed.is_empty() {
                        take(Event::Letters(parsed))?;
                    }
                    let (used, header) = outcome?;
                    header.map_or(Ok(()), |name| take(Event::Record(&name)))?;
                    bytes = &bytes[used..];
                }
                Ok(())
            }
            State::Ed(syntax) => {
                parsed.clear();
                let (strings, summary) = (limits.segment_strings, &mut Summary::default());
                let outcome = syntax.push(bytes, parsed, *alphabet, strings, Cpu::best(), summary);
                take(Event::Ed(parsed)).and(outcome)
            }
        }
    }

    fn recognise(&mut self, is_whole: bool, take: Take) -> Result<()> {
        let State::Unknown(head) = &mut self.state else { return Ok(()) };
        let kind = kind_of(head, is_whole || head.len() > MOST_BLANK, false, self.alphabet)
            .map_err(|_| refusal(head, self.accept))?;
        let Some(kind) = kind else { return Ok(()) };
        let head = std::mem::take(head);
        self.state = match (kind, self.accept) {
            (Kind::Ed, Accept::FastaOrEd) => State::Ed(EdSyntax::default()),
            _ => State::Fasta(FastaParser::new(self.alphabet, self.limits)),
        };
        self.push(&head, take)
    }

    fn finish(&mut self, take: Take) -> Result<()> {
        self.recognise(true, take)?;
        match &mut self.state {
            State::Unknown(_) => Ok(()),
            State::Fasta(parser) => {
                parser.finish()?.map_or(Ok(()), |name| take(Event::Record(&name)))
            }
            State::Ed(syntax) => {
                self.parsed.clear();
                syntax.finish(&mut self.parsed)?;
                take(Event::Ed(&self.parsed))
            }
        }
    }
}

/// Why an input that is neither FASTA nor ED text is not read.
fn refusal(head: &[u8], accept: Accept) -> Error {
    refuse_foreign(head.trim_ascii_start()).unwrap_or_else(|| {
        Error::input("this is a VCF or BCF file, which this command does not read").cure(
            match accept {
                Accept::Fasta => "give a FASTA file",
                Accept::FastaOrEd => "turn it into ED text with `edstream convert`",
            },
        )
    })
}
