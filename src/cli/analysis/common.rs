//! The flags, the input and the output that these commands share.

use std::path::{Path, PathBuf};

use crate::{
    Alphabet, Limits, Result,
    analysis::reading::Input,
    cli::{args::limits::size, console::Console, inputs, progress::Progress, stdout::Stdout},
    output::{Format, Record, Table},
    pipeline::source,
};

#[derive(clap::Args)]
pub(super) struct CommonArgs {
    /// How letters are compared
    #[arg(long, value_enum, default_value_t)]
    pub alphabet: Alphabet,
    /// How rows are written
    #[arg(long, value_enum, default_value_t)]
    pub format: Format,
    /// The most bytes in a FASTA header
    #[arg(long, value_name = "N", value_parser = size, default_value_t = Limits::default().line_bytes, hide_short_help = true)]
    max_line_bytes: usize,
    /// The most strings in a segment of ED text
    #[arg(long, value_name = "N", value_parser = size, default_value_t = Limits::default().segment_strings, hide_short_help = true)]
    max_segment_strings: usize,
}

impl CommonArgs {
    /// Opens a file or, for `-`, stdin. `progress` counts its bytes.
    pub(super) fn open<'a>(&self, path: &Path, progress: &'a Progress) -> Result<Input<'a>> {
        Ok(Input {
            source: Box::new(progress.watch(source::open(path, 1)?)),
            name: source::input_name(path),
            alphabet: self.alphabet,
            limits: Limits {
                line_bytes: self.max_line_bytes,
                segment_strings: self.max_segment_strings,
                ..Limits::default()
            },
        })
    }

    /// Starts the results, whose JSON objects have `kind` as their `type`.
    pub(super) fn results(
        &self,
        kind: &'static str,
        columns: &[&'static str],
        progress: &Progress,
    ) -> Result<Results> {
        let (table, mut out) = (Table::new(self.format, kind, columns)?, Stdout::open()?);
        table.header(&mut out.buffer);
        Ok(Results { table, out, progress: progress.clone(), rows: 0 })
    }
}

/// Checks the paths before any work is done, and gives the bar that counts their bytes.
pub(super) fn progress_of(paths: &[PathBuf], console: Console) -> Result<Progress> {
    Ok(Progress::new(console, inputs::check(paths)?))
}

/// Rows on their way to stdout. The last ones, and a lone header, need a [`Self::flush`].
pub(super) struct Results {
    table: Table,
    out: Stdout,
    progress: Progress,
    /// How many there have been.
    pub rows: u64,
}

impl Results {
    /// Writes a row, to which `fill` gives a value for each column.
    #[inline]
    pub(super) fn row(&mut self, fill: impl FnOnce(&mut Record<'_>)) -> Result<()> {
        let mut record = self.table.record(&mut self.out.buffer);
        fill(&mut record);
        record.end();
        self.rows += 1;
        if self.out.buffer.len() >= 64 << 10 { self.flush() } else { Ok(()) }
    }

    pub(super) fn flush(&mut self) -> Result<()> {
        self.progress.aside(|| self.out.flush())
    }

    /// Ends the results. The rows found before a fault are right, so they go out too.
    pub(super) fn finish(mut self, outcome: Result<()>) -> Result<()> {
        let flushed = if outcome.is_ok() || self.rows > 0 { self.flush() } else { Ok(()) };
        outcome.and(flushed)
    }
}
