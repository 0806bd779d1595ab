//! Cuts FASTA that is given as INPUT into chunks.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{
    fasta::FastaParser,
    reader::Context,
    window::{Output, Window},
};
use crate::{Result, text::Graph};

#[derive(Debug)]
pub(super) struct Sequences {
    parser: FastaParser,
    window: Option<Window>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct SequencesState {
    parser: FastaParser,
    contig: Option<ContigState>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct ContigState {
    name: Arc<str>,
    /// The rows with a smaller `end` have gone out.
    next_end: u64,
    /// The last letters read, and where they start.
    letters: Vec<u8>,
    start: u64,
}

impl Sequences {
    pub(super) fn new(context: &Context) -> Self {
        Self {
            parser: FastaParser::new(context.settings.alphabet, context.options.limits),
            window: None,
        }
    }

    pub(super) fn push(
        &mut self,
        mut bytes: &[u8],
        context: &mut Context,
        out: &mut Output<'_>,
    ) -> Result<()> {
        // The parser refuses letters before the first header, so none end up here.
        let mut nowhere = Vec::new();
        while !bytes.is_empty() {
            let letters =
                self.window.as_mut().map_or(&mut nowhere, |window| &mut window.graph.backbone);
            let (used, header) = self.parser.parse(bytes, letters)?;
            bytes = &bytes[used..];
            if let Some(name) = header {
                self.enter(Some(name), context, out)?;
            } else if let Some(window) = &mut self.window {
                window.cut_if_full(window.graph.end() + 1, out)?;
            }
        }
        Ok(())
    }

    fn enter(
        &mut self,
        name: Option<String>,
        context: &mut Context,
        out: &mut Output<'_>,
    ) -> Result<()> {
        if let Some(window) = self.window.take() {
            window.finish(out)?;
        }
        if let Some(name) = name {
            let wanted = context.wanted(&name)?;
            self.window = Some(Window::new(
                name.into(),
                wanted,
                context.settings.margins,
                out.chunks.spare(),
            ));
        }
        Ok(())
    }

    /// The sequence goes on in a new file.
    pub(super) fn continue_file(&mut self) {
        if self.window.is_some() {
            self.parser.enter_contig(1);
        }
    }

    pub(super) fn flush(&mut self, out: &mut Output<'_>) -> Result<()> {
        self.window.as_mut().map_or(Ok(()), |window| window.cut(window.graph.end() + 1, out))
    }

    pub(super) fn finish(&mut self, context: &mut Context, out: &mut Output<'_>) -> Result<()> {
        let last_header = self.parser.finish()?;
        self.enter(last_header, context, out)?;
        self.enter(None, context, out)
    }

    pub(super) fn state(&self) -> SequencesState {
        let contig = self.window.as_ref().map(|window| {
            let letters = window.graph.backbone.clone();
            let start = window.graph.end() - letters.len() as u64;
            ContigState { name: window.contig.clone(), next_end: window.cut_at, letters, start }
        });
        SequencesState { parser: self.parser.clone(), contig }
    }

    pub(super) fn restore(state: SequencesState, context: &mut Context) -> Result<Self> {
        let mut window = None;
        if let Some(ContigState { name, next_end, letters, start }) = state.contig {
            let mut graph = Graph::default();
            graph.begin_piece(start);
            graph.backbone = letters;
            let wanted = context.wanted(&name)?;
            window.insert(Window::new(name, wanted, context.settings.margins, graph)).cut_at =
                next_end;
        }
        Ok(Self { parser: state.parser, window })
    }
}
