//! Patterns as people write them down: one a line, in FASTA, or in a table.

mod cells;
mod layout;
mod lines;
mod spacing;
mod spelling;
#[cfg(test)]
mod tests;
mod titles;

use std::{
    collections::{HashMap, HashSet},
    fs::File,
    io::Read,
    path::Path,
};

use self::{
    layout::Layout,
    lines::{Line, Lines},
};
use crate::{Alphabet, Error, ErrorKind, Limits, Pattern, Result, text::excerpt};

/// How a pattern file is read.
#[derive(Clone, Debug, Default)]
pub(crate) struct PatternFileOptions {
    pub(crate) alphabet: Alphabet,
    /// Every pattern must be longer than this.
    pub(crate) k: usize,
    pub(crate) limits: Limits,
    /// A title, or a number from 1.
    pub(crate) sequence_column: Option<String>,
    /// A title, or a number from 1.
    pub(crate) name_column: Option<String>,
}

/// The patterns in a file, in its order. Their names may repeat.
pub(crate) fn read_patterns(path: &Path, options: &PatternFileOptions) -> Result<Vec<Pattern>> {
    let file_name = path.display().to_string();
    let file = File::open(path).map_err(|error| {
        Error::new(ErrorKind::Io, format!("cannot open the pattern file: {error}"))
            .cure("check the path after -f; a sequence goes after -p")
    });
    file.and_then(|file| read_from(file, &file_name, options)).map_err(|e| e.in_file(file_name))
}

/// The pattern that a `-p` value spells, named by its sequence.
pub(crate) fn parse_pattern(argument: &str, alphabet: Alphabet) -> Result<Pattern> {
    let pattern = named(b"", spelling::letters(argument.as_bytes(), alphabet));
    match pattern.checked_letters(alphabet, 0) {
        Ok(_) => Ok(pattern),
        Err(error) if Path::new(argument).is_file() => {
            Err(error.cure(format!("to read patterns from that file, type -f {argument}")))
        }
        Err(error) => Err(error),
    }
}

/// Tells patterns of the same name apart: the second `name` becomes `name#2`, and so on.
pub(crate) fn make_names_unique(patterns: &mut [Pattern]) {
    let mut given = HashSet::with_capacity(patterns.len());
    let repeats: Vec<usize> =
        (0..patterns.len()).filter(|&index| !given.insert(&*patterns[index].name)).collect();
    let mut copies = HashMap::new();
    let mut new_name = |&index: &usize| {
        let name = &*patterns[index].name;
        let copy = copies.entry(name).or_insert(1_usize);
        loop {
            *copy += 1;
            let numbered = format!("{name}#{copy}");
            if !given.contains(&*numbered) {
                break numbered;
            }
        }
    };
    let new_names: Vec<String> = repeats.iter().map(&mut new_name).collect();
    for (index, name) in repeats.into_iter().zip(new_names) {
        patterns[index].name = name;
    }
}

pub(super) fn read_from(
    source: impl Read,
    file_name: &str,
    options: &PatternFileOptions,
) -> Result<Vec<Pattern>> {
    let mut lines = Lines::open(source, options)?;
    let mut panel = Panel { patterns: Vec::new(), options };
    let sample = lines.sample()?;
    let first = sample.iter().find(|line| !line.is_comment() && !line.text.starts_with(b";"));
    if first.is_some_and(|line| line.text.trim_ascii_start().starts_with(b">"))
        && options.sequence_column.is_none()
    {
        read_fasta(&mut lines, &mut panel)?;
    } else if let Some(layout) = Layout::detect(&sample, file_name, options)? {
        read_table(&mut lines, &layout, &mut panel)?;
    }
    if let Some(line) = lines.first_guessed_line() {
        tracing::warn!("{file_name:?}, line {line}: not UTF-8, so it was read as Windows-1252");
    }
    if panel.patterns.is_empty() {
        return Err(Error::input("the file has no pattern")
            .cure("write one sequence a line, FASTA, or a table with a sequence column"));
    }
    Ok(panel.patterns)
}

fn read_fasta(lines: &mut Lines<impl Read>, panel: &mut Panel) -> Result<()> {
    let alphabet = panel.options.alphabet;
    // The header's line, the name and the letters so far.
    let mut record: Option<(u64, Vec<u8>, Vec<u8>)> = None;
    while let Some(Line { number, text }) = lines.next()? {
        match (text.trim_ascii_start(), &mut record) {
            ([b'>', header @ ..], _) => {
                let name = header.trim_ascii_start().split(u8::is_ascii_whitespace).next();
                let next = (number, name.unwrap_or_default().to_vec(), Vec::new());
                if let Some((line, name, letters)) = record.replace(next) {
                    panel.add(&name, letters, line)?;
                }
            }
            ([b'#' | b';', ..], _) if alphabet == Alphabet::Dna => {}
            (_, None) => {}
            (text, Some((_, name, letters))) => {
                let more = named(name, spelling::letters(text, alphabet));
                if !more.sequence.is_empty() {
                    more.checked_letters(alphabet, 0).map_err(|error| error.at_line(number))?;
                }
                letters.extend(more.sequence);
                panel.check_length(name, letters).map_err(|error| error.at_line(number))?;
            }
        }
    }
    record.map_or(Ok(()), |(line, name, letters)| panel.add(&name, letters, line))
}

fn read_table(lines: &mut Lines<impl Read>, layout: &Layout, panel: &mut Panel) -> Result<()> {
    let byte_limit = panel.options.limits.line_bytes;
    while let Some(row) = cells::next_row(&mut || lines.next(), layout.delimiter, byte_limit)? {
        if row.line < layout.first_line || row.is_comment {
            continue;
        }
        let letters = spelling::letters(row.cell(layout.sequence), panel.options.alphabet);
        if letters.is_empty() {
            let cause = format!("this row has no sequence in column {}", layout.sequence + 1);
            let cure = "fill it in, or put # before the row";
            return Err(Error::input(cause).cure(cure).at_line(row.line));
        }
        panel.add(layout.name.map_or(b"", |column| row.cell(column)), letters, row.line)?;
    }
    Ok(())
}

struct Panel<'a> {
    patterns: Vec<Pattern>,
    options: &'a PatternFileOptions,
}

impl Panel<'_> {
    fn add(&mut self, name: &[u8], letters: Vec<u8>, line: u64) -> Result<()> {
        let PatternFileOptions { alphabet, k, limits, .. } = self.options;
        if self.patterns.len() >= limits.patterns {
            let cause = format!("there are more than {} patterns", limits.patterns);
            return Err(Error::limit(cause).cure("raise --max-patterns").at_line(line));
        }
        self.check_length(name, &letters).map_err(|error| error.at_line(line))?;
        let pattern = named(name, letters);
        pattern.checked_letters(*alphabet, *k).map_err(|error| error.at_line(line))?;
        self.patterns.push(pattern);
        Ok(())
    }

    fn check_length(&self, name: &[u8], letters: &[u8]) -> Result<()> {
        let limit = self.options.limits.pattern_letters;
        if letters.len() <= limit {
            return Ok(());
        }
        let name = excerpt(if name.is_empty() { letters } else { name });
        Err(Error::limit(format!("pattern {name} is longer than {limit} letters"))
            .cure("raise --max-pattern-letters; a genome goes after -r or as INPUT, not after -f"))
    }
}

/// A pattern that is named by its letters if `name` is empty.
fn named(name: &[u8], letters: Vec<u8>) -> Pattern {
    let name = String::from_utf8_lossy(if name.is_empty() { &letters } else { name }).into_owned();
    Pattern::new(name, letters)
}
