//! Takes the catalog from a `.fai` index, if the FASTA bears it out.

use std::{
    fs::File,
    io::{BufReader, Read},
    os::unix::fs::FileExt,
    path::Path,
};

use super::catalog::{Catalog, Start};
use crate::input::fasta::FastaParser;

/// A scan is quicker than checking an index that is a larger part of the FASTA than this.
const FASTA_BYTES_PER_INDEX_BYTE: u64 = 100;
/// The most bytes between two contigs' letters that are looked at.
const LONGEST_GAP: u64 = 64 << 10;

/// The catalog of `fasta`, if the index beside it accounts for the whole file: each contig's
/// header lies between the end of the contig before and its own letters, and nothing else does.
pub(super) fn verified_catalog(path: &Path, fasta: &File, parser: &FastaParser) -> Option<Catalog> {
    let index_path = path.with_added_extension("fai");
    let (about_index, about_fasta) = (index_path.metadata().ok()?, fasta.metadata().ok()?);
    if !about_index.is_file()
        || about_index.len() > about_fasta.len() / FASTA_BYTES_PER_INDEX_BYTE
        || about_index.modified().ok()? < about_fasta.modified().ok()?
    {
        return None;
    }
    let index = BufReader::new(File::open(index_path).ok()?.take(about_index.len()));
    let index = noodles::fasta::fai::io::Reader::new(index).read_index().ok()?;

    let mut catalog = Catalog::new(parser.clone());
    let mut parser = parser.clone();
    let mut letters_end = 0;
    // The name in the one header between two offsets, if there are no letters.
    let header_between = |parser: &mut FastaParser, from: u64, to: u64| {
        let length = to.checked_sub(from).filter(|&length| length <= LONGEST_GAP)?;
        let (mut gap, mut letters) = (vec![0; length as usize], Vec::new());
        fasta.read_exact_at(&mut gap, from).ok()?;
        let (used, name) = parser.parse(&gap, &mut letters).ok()?;
        let (_, another) = parser.parse(&gap[used..], &mut letters).ok()?;
        let is_clean = letters.is_empty() && another.is_none() && parser.finish().ok()?.is_none();
        is_clean.then_some(name)
    };
    for record in index.as_ref() {
        let name = header_between(&mut parser, letters_end, record.position())??;
        if name.as_bytes() != record.name() {
            return None;
        }
        catalog.add(&name, Start { offset: record.position(), line: parser.line() }).ok()?;
        let (letters, width) =
            (u64::from(record.line_base_count()), u64::from(record.line_width()));
        let full_lines = record.length().checked_sub(1)?.checked_div(letters)?;
        let last_line = record.length() - full_lines * letters;
        letters_end = full_lines
            .checked_mul(width)?
            .checked_add(last_line)?
            .checked_add(record.position())?;
        parser.enter_contig(parser.line().checked_add(full_lines)?);
    }
    catalog.close();
    header_between(&mut parser, letters_end, about_fasta.len())?.is_none().then_some(catalog)
}
