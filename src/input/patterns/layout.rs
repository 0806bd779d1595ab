//! Tells from a table's first lines how it is split, where it starts, and what its columns are.

use super::{
    PatternFileOptions,
    cells::{Delimiter, Row, next_row},
    lines::Line,
    spacing,
    spelling::{Likeness, SURELY_A_SEQUENCE},
    titles::{
        is_heading, is_name_of_pattern, is_name_title, is_sequence_title, mentions_sequence, words,
    },
};
use crate::{Alphabet, Error, Result, text::excerpt};

/// In order of preference.
const DELIMITERS: [Delimiter; 5] = [
    Delimiter::None,
    Delimiter::Byte(b'\t'),
    Delimiter::Byte(b','),
    Delimiter::Byte(b';'),
    Delimiter::Spaces,
];
const SEQUENCE_FLAG: &str = "--sequence-column";

pub(super) struct Layout {
    pub(super) delimiter: Delimiter,
    /// Titles and the header lie before this line.
    pub(super) first_line: u64,
    pub(super) sequence: usize,
    pub(super) name: Option<usize>,
}

impl Layout {
    /// `None` if there are only comments.
    pub(super) fn detect(
        sample: &[Line],
        file_name: &str,
        options: &PatternFileOptions,
    ) -> Result<Option<Self>> {
        let table = Table::best(sample, options);
        let Some(top) = table.rows.iter().find(|row| !row.is_comment) else {
            // Reading on shows whether a quote is at fault.
            let layout =
                Self { delimiter: table.delimiter, first_line: 0, sequence: 0, name: None };
            return Ok(sample.iter().any(|line| !line.is_comment()).then_some(layout));
        };
        let sure_start = table.sure_start(options.alphabet);
        let mut header = table.titled_header(sure_start, options);
        let body = header.map_or(sure_start.unwrap_or(0), |header| header + 1);
        let untitled = (0..body).next_back().filter(|&row| !table.rows[row].is_comment);
        let titles = header.or(untitled).map(|row| &table.rows[row]);
        let sequence = match &options.sequence_column {
            Some(given) => table.given_column(given, titles, SEQUENCE_FLAG),
            None => table.sequence_column(body, titles, options.alphabet),
        };
        let sequence = sequence.map_err(|error| error.at_line(titles.unwrap_or(top).line))?;

        let mut start = body;
        if !header.is_some_and(|row| is_surely_header(&table.rows[row], sequence, options)) {
            start = table.first_data_row(body, sequence);
            header = (0..start).next_back().filter(|&row| !table.rows[row].is_comment);
            for row in table.rows[..start].iter().filter(|row| !row.is_comment) {
                let text = excerpt(&row.cells.join(&b' '));
                tracing::warn!("{file_name:?}, line {}: took {text:?} for a title", row.line);
            }
        }
        let has_columns = table.width() > 1
            && (sequence > 0 || header.is_some() || table.delimiter == Delimiter::Byte(b'\t'));
        if options.alphabet == Alphabet::Dna && !has_columns {
            warn_of_joined_words(&table.rows[start..], file_name);
        }
        let titles = header.map(|row| &table.rows[row]);
        let name = match &options.name_column {
            Some(given) => Some(table.given_column(given, titles, "--name-column")?),
            None => table.name_column(start, titles, sequence),
        };
        let first_line = start.checked_sub(1).map_or(0, |above| table.rows[above].line + 1);
        Ok(Some(Self { delimiter: table.delimiter, first_line, sequence, name }))
    }
}

/// The sample, split in one way.
struct Table {
    delimiter: Delimiter,
    rows: Vec<Row>,
    /// That of each cell; nothing for a comment.
    likeness: Vec<Vec<Likeness>>,
}

impl Table {
    fn new(sample: &[Line], delimiter: Delimiter) -> Self {
        let mut lines = sample.iter().cloned();
        let mut rows = Vec::new();
        while let Some(row) = next_row(&mut || Ok(lines.next()), delimiter, usize::MAX).transpose()
        {
            // The error of an open quote comes when the file is read; its line still tells.
            rows.extend(row.map_or_else(|error| without_quotes(sample, &error, delimiter), Some));
        }
        let rate = |row: &Row| {
            row.cells.iter().filter(|_| !row.is_comment).map(|cell| Likeness::of(cell)).collect()
        };
        Self { delimiter, likeness: rows.iter().map(rate).collect(), rows }
    }

    fn best(sample: &[Line], options: &PatternFileOptions) -> Self {
        let has_flags = options.sequence_column.is_some() || options.name_column.is_some();
        let needs_columns = options.name_column.is_some()
            || options.sequence_column.iter().flat_map(|given| given.parse()).any(|n: usize| n > 1);
        let is_spaced = needs_columns
            || spacing::is_table(&Self::new(sample, Delimiter::Spaces).rows, options.alphabet);
        let rank = |table: &Self| {
            let header = table.titled_header(None, options).map(|row| &table.rows[row]);
            let has_header = header.is_some();
            let rows_with = |test: fn(&Likeness) -> bool| {
                table.likeness.iter().filter(|row| row.iter().any(test)).count()
            };
            let sequences = match options.alphabet {
                Alphabet::Dna => rows_with(|cell| cell.is_valid),
                Alphabet::Text => 0,
            };
            let sure = rows_with(|cell| cell.is_valid && cell.length >= SURELY_A_SEQUENCE);
            // Beside real sequences, a title such as `Tm` must not count as one.
            let found = if sure > 0 && sequences > 0 { (sure, 0) } else { (0, sequences) };
            // In a tie, a comma may be a letter of text or part of a comment behind a sequence.
            let is_broken_dna = options.alphabet == Alphabet::Dna && sequences == 0;
            let is_split = table.width() > 1
                && match table.delimiter {
                    Delimiter::Byte(byte) => {
                        byte == b'\t' || has_flags || has_header || is_broken_dna
                    }
                    Delimiter::None | Delimiter::Spaces => false,
                };
            // A typing error must not make `ACG TXG` a table, nor a word a table of prose.
            let is_credible = match table.delimiter {
                Delimiter::Spaces => {
                    is_spaced || sure > 0 && !table.likeness.iter().any(|row| is_grouped(row))
                }
                Delimiter::None | Delimiter::Byte(_) => !is_spaced || table.width() > 1,
            };
            let splits_header = is_split && header.is_some_and(|row| row.cells.len() > 1);
            (is_credible, found, is_split, splits_header)
        };
        let mut best = Self::new(sample, DELIMITERS[0]);
        for &delimiter in &DELIMITERS[1..] {
            let table = Self::new(sample, delimiter);
            if rank(&table) > rank(&best) {
                best = table;
            }
        }
        best
    }

    fn width(&self) -> usize {
        self.likeness.iter().map(Vec::len).max().unwrap_or(0)
    }

    /// The first row that is surely no title, since it has a sequence.
    fn sure_start(&self, alphabet: Alphabet) -> Option<usize> {
        let valid = self.likeness.iter().flatten().filter(|cell| cell.is_valid);
        let longest = valid.map(|cell| cell.length).max().filter(|_| alphabet == Alphabet::Dna)?;
        let enough = longest.div_ceil(2).min(SURELY_A_SEQUENCE);
        let is_sure = |cell: &Likeness| {
            cell.is_valid
                && cell.length >= enough
                && (cell.is_close || cell.length >= longest.min(SURELY_A_SEQUENCE))
        };
        self.likeness.iter().position(|row| row.iter().any(is_sure))
    }

    /// The header, if its titles give it away.
    fn titled_header(
        &self,
        sure_start: Option<usize>,
        options: &PatternFileOptions,
    ) -> Option<usize> {
        const MOST_TITLE_ROWS: usize = 20;
        let is_title = |cell: &[u8], width: usize| {
            is_given_title(cell, options)
                || match options.alphabet {
                    Alphabet::Dna => mentions_sequence(cell) || is_name_title(cell),
                    Alphabet::Text => width > 1 && is_sequence_title(cell),
                }
        };
        let is_header = |&index: &usize| {
            let row = &self.rows[index];
            let is_data = self.likeness[index].iter().any(|cell| cell.is_close && cell.length > 3);
            let fits = !row.is_comment
                || self.rows.get(index + 1).is_some_and(|next| next.cells.len() == row.cells.len());
            fits && !is_data && row.cells.iter().any(|cell| is_title(cell, row.cells.len()))
        };
        let above = 0..sure_start.unwrap_or(self.rows.len().min(MOST_TITLE_ROWS));
        // A title such as "Primer sequences" stands alone in its row.
        let filled = |&index: &usize| {
            let row = &self.rows[index];
            let cells = row.cells.iter().filter(|cell| !cell.is_empty()).count();
            (!row.is_comment, cells, row.cells.iter().any(|cell| is_sequence_title(cell)))
        };
        above.rev().filter(is_header).max_by_key(filled)
    }

    /// Without a known header, the first row that may be meant as a pattern.
    fn first_data_row(&self, sure_start: usize, sequence: usize) -> usize {
        let may_be_data = |&row: &usize| {
            let cell = self.likeness[row].get(sequence).copied().unwrap_or_default();
            let text = self.rows[row].cell(sequence);
            // In a list of sequences, a lone word is more likely a faulty one than a title.
            let is_lone_word = self.width() == 1 && cell.length == text.len() && !is_heading(text);
            let is_modified = text.starts_with(b"/");
            cell.is_valid || cell.is_close || is_lone_word || is_modified
        };
        (0..sure_start).find(may_be_data).unwrap_or(sure_start)
    }

    fn given_column(&self, given: &str, titles: Option<&Row>, flag: &str) -> Result<usize> {
        let titles = titles.map_or(&[][..], |row| &row.cells);
        let by_title = titles.iter().position(|title| title.eq_ignore_ascii_case(given.as_bytes()));
        let by_number = given.parse::<usize>().ok().and_then(|number| number.checked_sub(1));
        by_title.or(by_number.filter(|&column| column < self.width())).ok_or_else(|| {
            let choices = match titles {
                [] => String::new(),
                _ => format!(", or one of: {}", excerpt(&titles.join(&b", "[..]))),
            };
            Error::input(format!("the table has no column {given}"))
                .cure(format!("give {flag} a number from 1 to {}{choices}", self.width()))
        })
    }

    fn sequence_column(
        &self,
        body: usize,
        titles: Option<&Row>,
        alphabet: Alphabet,
    ) -> Result<usize> {
        let title = |column| titles.map_or(&[][..], |row| row.cell(column));
        let mut columns = match alphabet {
            Alphabet::Dna => self.columns_of_dna(body),
            Alphabet::Text => Vec::new(),
        };
        if columns.is_empty() {
            columns.extend((0..self.width()).filter(|&column| mentions_sequence(title(column))));
        }
        if !columns.iter().any(|&column| is_sequence_title(title(column))) {
            let is_claimed = |&column: &usize| self.claims_sequences(body, column, title(column));
            columns.extend((0..self.width()).filter(is_claimed));
            columns.sort_unstable();
            columns.dedup();
        }
        let may_be_meant = |column| alphabet == Alphabet::Text || self.has_dna(body, column, 1);
        let mentions: Vec<usize> =
            columns.iter().copied().filter(|&column| mentions_sequence(title(column))).collect();
        let shown = |column: usize| match title(column) {
            [] => format!("{}", column + 1),
            title => format!("{} ({})", column + 1, excerpt(title)),
        };
        match (&columns[..], &mentions[..]) {
            ([only], _) => Ok(*only),
            ([], _) if self.width() <= 1 => Ok(0),
            (_, [only]) if is_sequence_title(title(*only)) && may_be_meant(*only) => Ok(*only),
            ([first, second, ..], _) => Err(Error::input(format!(
                "columns {} and {} could both be the sequence",
                shown(*first),
                shown(*second)
            ))
            .cure(format!("choose one, as in {SEQUENCE_FLAG} {}", first + 1))),
            _ if self.is_bed(body) => Err(Error::input("this BED file has no sequence column")
                .cure(
                    "make FASTA of it with `bedtools getfasta -s -name -fi REFERENCE -bed FILE`",
                )),
            _ => Err(Error::input("no column of the table is known to hold sequences")
                .cure(format!("say which does with {SEQUENCE_FLAG}"))),
        }
    }

    /// Whether a column's title speaks for it, however short or faulty its cells are.
    fn claims_sequences(&self, body: usize, column: usize, title: &[u8]) -> bool {
        if is_sequence_title(title) {
            // `seq` may also count the rows.
            return !self.column(body, column).any(is_number);
        }
        mentions_sequence(title) && !is_name_title(title) && self.has_dna(body, column, 4)
    }

    fn has_dna(&self, body: usize, column: usize, least_length: usize) -> bool {
        let mut cells = self.likeness[body..].iter().filter_map(|row| row.get(column));
        cells.any(|cell| (cell.is_valid || cell.is_close) && cell.length >= least_length)
    }

    /// The columns that have a sure sequence or are mostly DNA, less those with only short words.
    fn columns_of_dna(&self, body: usize) -> Vec<usize> {
        let longest_if_dna = |column: usize| {
            let cells = self.likeness[body..].iter().filter_map(|row| row.get(column));
            let filled: Vec<&Likeness> = cells.filter(|cell| !cell.is_blank).collect();
            let dna = filled.iter().filter(|cell| cell.is_valid || cell.is_close);
            let longest = dna.clone().map(|cell| cell.length).max()?;
            let is_sure = |cell: &&Likeness| {
                cell.is_valid && cell.is_close && cell.length >= SURELY_A_SEQUENCE
            };
            let is_dna = dna.clone().any(is_sure) || 2 * dna.count() > filled.len();
            is_dna.then_some((column, longest))
        };
        let mut columns: Vec<_> = (0..self.width()).filter_map(longest_if_dna).collect();
        let has_names = |&(column, longest): &(usize, usize)| {
            let mut cells = self.likeness[body..].iter().filter_map(|row| row.get(column));
            longest < SURELY_A_SEQUENCE && cells.all(|cell| cell.is_word || !cell.is_valid)
        };
        if !columns.iter().all(has_names) {
            columns.retain(|column| !has_names(column));
        }
        let longest = columns.iter().map(|&(_, length)| length).max().unwrap_or(0);
        let enough = (longest / 2 + 1).min(SURELY_A_SEQUENCE);
        // The pools or strands of a BED file are no sequences.
        let enough = if self.is_bed(body) { enough.max(4) } else { enough };
        columns
            .into_iter()
            .filter(|&(_, length)| length >= enough)
            .map(|(column, _)| column)
            .collect()
    }

    fn name_column(&self, start: usize, titles: Option<&Row>, sequence: usize) -> Option<usize> {
        const BED_NAME: usize = 3;
        let filled = |column: usize| self.column(start, column).filter(|cell| !cell.is_empty());
        let others = || (0..self.width()).filter(|&c| c != sequence && filled(c).next().is_some());
        let titled = |test: &dyn Fn(&[String]) -> bool| {
            others().find(|&column| titles.is_some_and(|row| test(&words(row.cell(column)))))
        };
        let is_text = |column: &usize| !filled(*column).all(is_number);
        let varies = |&column: &usize| {
            filled(column).count() < 3 || filled(column).min() != filled(column).max()
        };
        titled(&|words| words == ["name"])
            .or_else(|| titled(&|words| words == ["id"]))
            .or_else(|| titled(&|words| is_name_of_pattern(words)))
            .or_else(|| others().find(|&column| column == BED_NAME && self.is_bed(start)))
            .or_else(|| others().filter(is_text).find(varies))
            .or_else(|| others().find(|column| is_text(column) || *column < sequence))
    }

    fn is_bed(&self, start: usize) -> bool {
        self.width() >= 3 && [1, 2].iter().all(|&column| self.column(start, column).all(is_number))
    }

    fn column(&self, start: usize, column: usize) -> impl Iterator<Item = &[u8]> {
        self.rows[start..].iter().filter(|row| !row.is_comment).map(move |row| row.cell(column))
    }
}

fn is_given_title(cell: &[u8], options: &PatternFileOptions) -> bool {
    let mut flags = [&options.sequence_column, &options.name_column].into_iter().flatten();
    flags.any(|flag| flag.parse::<usize>().is_err() && cell.eq_ignore_ascii_case(flag.as_bytes()))
}

/// A known word is not enough: `seq_F,TODO` and `p1,no sequence` are faulty rows.
fn is_surely_header(row: &Row, sequence: usize, options: &PatternFileOptions) -> bool {
    let is_title = |cell: &Vec<u8>| {
        is_given_title(cell, options) || is_name_title(cell) || is_sequence_title(cell)
    };
    let is_numbered = sequence > 0 && row.cell(0).iter().any(u8::is_ascii_digit);
    let title = row.cell(sequence);
    row.is_comment
        || row.cells.iter().any(is_title)
        || !is_numbered && (mentions_sequence(title) || is_heading(title))
}

fn warn_of_joined_words(rows: &[Row], file_name: &str) {
    let is_joined = |row: &&Row| {
        !row.is_comment && spacing::is_doubtful(row.cell(0)) && Likeness::of(row.cell(0)).is_valid
    };
    if let Some(row) = rows.iter().find(is_joined) {
        tracing::warn!(
            "{file_name:?}, line {}: took {:?} for one sequence; if these are cells, put tabs between them",
            row.line,
            excerpt(row.cell(0))
        );
    }
}

fn without_quotes(sample: &[Line], error: &Error, delimiter: Delimiter) -> Option<Row> {
    let mut line = sample.iter().find(|line| Some(line.number) == error.line())?.clone();
    line.text.retain(|&byte| byte != b'"');
    let mut line = Some(line);
    next_row(&mut || Ok(line.take()), delimiter, usize::MAX).ok()?
}

/// Whether a row split at spaces may be one sequence in groups, and not a name and a sequence.
fn is_grouped(row: &[Likeness]) -> bool {
    let is_part = |cell: &Likeness| cell.is_close && cell.length > 2;
    row.first().is_some_and(is_part) || row.windows(2).any(|pair| pair.iter().all(is_part))
}

fn is_number(cell: &[u8]) -> bool {
    !cell.is_empty() && cell.iter().all(|byte| byte.is_ascii_digit() || b".,".contains(byte))
}
