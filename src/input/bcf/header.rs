//! The names that a BCF header gives to numbers. It reads nothing else, so little can upset it.

use std::collections::{BTreeMap, HashMap};

use serde::{Deserialize, Serialize};

use crate::{Error, Result};

const USED_INFO_KEYS: [&str; 5] = ["END", "SVLEN", "AF", "AC", "AN"];

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Header {
    contigs: Names,
    filters: Names,
    /// Only those that a search uses.
    info_keys: Names,
    genotype_key: Option<i32>,
    samples: usize,
}

/// Sorted by number.
type Names = Vec<(i32, String)>;

/// Numbers names in the order of their first lines, unless those have an `IDX`.
#[derive(Default)]
struct Numbering<'a> {
    numbers: HashMap<&'a [u8], i32>,
    next: i32,
}

impl<'a> Numbering<'a> {
    fn number(&mut self, name: &'a [u8], given: Option<i32>) -> i32 {
        let number = *self.numbers.entry(name).or_insert(given.unwrap_or(self.next));
        self.next = self.next.max(number.saturating_add(1));
        number
    }
}

impl Header {
    /// The header, and its `#CHROM` line.
    pub(super) fn parse<'a>(
        text: &'a [u8],
        frequency_key: Option<&str>,
    ) -> Result<(Self, &'a [u8])> {
        let text = &text[..memchr::memchr(0, text).unwrap_or(text.len())];
        let (mut contig_numbers, mut key_numbers) = (Numbering::default(), Numbering::default());
        let (mut contigs, mut info_keys) = (BTreeMap::new(), BTreeMap::new());
        let mut filters = BTreeMap::from([(key_numbers.number(b"PASS", None), "PASS".to_owned())]);
        let mut genotype_key = None;
        for line in text.split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii_end) {
            if line.starts_with(b"#CHROM") {
                let header = Self {
                    contigs: contigs.into_iter().collect(),
                    filters: filters.into_iter().collect(),
                    info_keys: info_keys.into_iter().collect(),
                    genotype_key,
                    samples: memchr::memchr_iter(b'\t', line).count().saturating_sub(8),
                };
                return Ok((header, line));
            }
            let Some((kind, id, given)) = definition(line) else { continue };
            let name = String::from_utf8_lossy(id).into_owned();
            match kind {
                b"##contig" => drop(contigs.insert(contig_numbers.number(id, given), name)),
                b"##FILTER" => drop(filters.insert(key_numbers.number(id, given), name)),
                b"##INFO" => {
                    let number = key_numbers.number(id, given);
                    if USED_INFO_KEYS.contains(&&*name) || frequency_key == Some(&name) {
                        info_keys.insert(number, name);
                    }
                }
                b"##FORMAT" => {
                    let number = key_numbers.number(id, given);
                    genotype_key = if id == b"GT" { Some(number) } else { genotype_key };
                }
                _ => {}
            }
        }
        Err(Error::input("the BCF header has no #CHROM line")
            .cure("check the file with `bcftools view`"))
    }

    pub(super) fn contig(&self, number: i32) -> Option<&[u8]> {
        look_up(&self.contigs, number)
    }

    pub(super) fn filter(&self, number: i32) -> Option<&[u8]> {
        look_up(&self.filters, number)
    }

    pub(super) fn used_info_key(&self, number: i32) -> Option<&[u8]> {
        look_up(&self.info_keys, number)
    }

    pub(super) fn is_genotype_key(&self, number: i32) -> bool {
        self.genotype_key == Some(number)
    }

    pub(super) fn samples(&self) -> usize {
        self.samples
    }
}

fn look_up(names: &Names, number: i32) -> Option<&[u8]> {
    let place = names.binary_search_by_key(&number, |(number, _)| *number).ok()?;
    Some(names[place].1.as_bytes())
}

/// The kind, `ID` and `IDX` of a line like `##INFO=<ID=AF,Description="a, b",IDX=3>`.
fn definition(line: &[u8]) -> Option<(&[u8], &[u8], Option<i32>)> {
    let (kind, rest) = line.split_at(memchr::memchr(b'=', line)?);
    let fields = rest.strip_prefix(b"=<")?;
    let (mut is_quoted, mut is_escaped) = (false, false);
    let ends_field = |&byte: &u8| {
        is_quoted ^= byte == b'"' && !is_escaped;
        is_escaped = byte == b'\\' && !is_escaped;
        byte == b',' && !is_quoted
    };
    let (mut id, mut number) = (None, None);
    for field in fields.strip_suffix(b">").unwrap_or(fields).split(ends_field) {
        let field = field.trim_ascii();
        id = id.or(field.strip_prefix(b"ID="));
        if let Some(digits) = field.strip_prefix(b"IDX=") {
            number = str::from_utf8(digits).ok()?.parse().ok();
        }
    }
    Some((kind, id?, number))
}
