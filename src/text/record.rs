//! Reads the fields of a VCF line when they are asked for.

use std::{iter, str::FromStr};

/// The first eight fields of a VCF line.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Record<'a> {
    pub contig: &'a [u8],
    pub position: &'a [u8],
    pub id: &'a [u8],
    pub reference: &'a [u8],
    pub alts: &'a [u8],
    pub filter: &'a [u8],
    pub info: &'a [u8],
    /// The bytes that these fields take up.
    pub len: usize,
}

pub(crate) fn number<T: FromStr>(text: &[u8]) -> Option<T> {
    std::str::from_utf8(text).ok()?.parse().ok()
}

/// Whether an ALT is `<DEL>` or a subtype of it.
pub(crate) fn is_symbolic_deletion(alt: &[u8]) -> bool {
    alt.eq_ignore_ascii_case(b"<DEL>")
        || alt.get(..5).is_some_and(|kind| kind.eq_ignore_ascii_case(b"<DEL:"))
}

/// The bytes before the first tab. Most fields are too short to repay a call to memchr.
#[inline(always)]
fn field_len(rest: &[u8]) -> usize {
    const ONES: u128 = u128::MAX / 0xFF;
    let Some(&near) = rest.first_chunk() else {
        return rest.iter().position(|&byte| byte == b'\t').unwrap_or(rest.len());
    };
    let zero_at_tabs = u128::from_le_bytes(near) ^ (ONES * u128::from(b'\t'));
    match zero_at_tabs.wrapping_sub(ONES) & !zero_at_tabs & (ONES << 7) {
        0 => memchr::memchr(b'\t', rest).unwrap_or(rest.len()),
        tabs => tabs.trailing_zeros() as usize / 8,
    }
}

impl<'a> Record<'a> {
    /// Fields that the line lacks are empty.
    #[inline]
    pub(crate) fn split(line: &'a [u8]) -> Self {
        let (mut fields, mut at) = ([&line[..0]; 8], 0);
        for field in &mut fields {
            let rest = line.get(at..).unwrap_or_default();
            *field = &rest[..field_len(rest)];
            at += field.len() + 1;
        }
        let [contig, position, id, reference, alts, _quality, filter, info] = fields;
        Self { contig, position, id, reference, alts, filter, info, len: (at - 1).min(line.len()) }
    }

    /// Where the ALT field starts in the line.
    pub(crate) fn alts_offset(&self) -> usize {
        self.contig.len() + self.position.len() + self.id.len() + self.reference.len() + 4
    }

    pub(crate) fn each_alt(&self) -> impl Iterator<Item = &'a [u8]> + use<'a> {
        self.alts.split(|&byte| byte == b',')
    }

    /// The ALT with this number, from 1.
    pub(crate) fn alt(&self, alt: u32) -> &'a [u8] {
        // A pangenome's alleles are long enough to repay memchr.
        let mut ends = memchr::memchr_iter(b',', self.alts).chain([self.alts.len()]);
        let start = if alt > 1 { ends.nth(alt as usize - 2).map(|end| end + 1) } else { Some(0) };
        start.zip(ends.next()).map_or(&[], |(start, end)| &self.alts[start..end])
    }

    fn info_value(&self, key: &str) -> Option<&'a [u8]> {
        let mut entries = self.info.split(|&byte| byte == b';');
        entries.find_map(|entry| entry.strip_prefix(key.as_bytes())?.strip_prefix(b"="))
    }

    /// The text for each ALT in an INFO list, without end. A lone value stands for every ALT.
    fn info_items(&self, key: &str) -> impl Iterator<Item = &'a [u8]> + use<'a> {
        let list = self.info_value(key).unwrap_or_default();
        let filler = if list.contains(&b',') { &[] } else { list };
        list.split(|&byte| byte == b',').chain(iter::repeat(filler))
    }

    /// The text for each ALT in an INFO list, without end. A lone value is the first ALT's.
    fn own_items(&self, key: &str) -> impl Iterator<Item = &'a [u8]> + use<'a> {
        let list = self.info_value(key).unwrap_or_default();
        list.split(|&byte| byte == b',').chain(iter::repeat(&[][..]))
    }

    fn info_number<T: FromStr>(&self, key: &str, alt: u32) -> Option<T> {
        number(self.info_items(key).nth(alt as usize - 1)?)
    }

    /// Where a `<DEL>` ends. With several ALTs, END belongs to the longest and SVLEN to each.
    pub(crate) fn deletion_end(&self, alt: u32) -> Option<u64> {
        let position: u64 = number(self.position)?;
        let by_end = self.info_number::<u64>("END", alt).filter(|&end| end > position);
        let length = self.info_number::<i64>("SVLEN", alt).filter(|&length| length != 0);
        let by_length = length.map(|length| position.saturating_add(length.unsigned_abs()));
        let has_length_list = self.info_value("SVLEN").is_some_and(|list| list.contains(&b','));
        if has_length_list { by_length.or(by_end) } else { by_end.or(by_length) }
    }

    /// Each ALT's frequency: INFO's `key`, or without one AF, or else AC/AN.
    pub(crate) fn frequencies(&self, key: Option<&str>) -> impl Iterator<Item = Option<f64>> {
        let value = |text| number::<f64>(text).filter(|value| value.is_finite());
        let mut counts = None;
        self.own_items(key.unwrap_or("AF")).enumerate().map(move |(index, stated)| {
            value(stated).or_else(|| {
                // Most records have AF, and need no search for these.
                let lists = || self.own_items("AC").zip(self.info_items("AN")).enumerate();
                let (_, (count, all)) =
                    counts.get_or_insert_with(lists).find(|&(at, _)| at == index)?;
                Some(value(count)? / value(all).filter(|&all| all > 0.0 && key.is_none())?)
            })
        })
    }

    pub(crate) fn frequency(&self, alt: u32, key: Option<&str>) -> Option<f64> {
        self.frequencies(key).nth(alt as usize - 1)?
    }

    /// `POS:REF>ALT`, or `POS:REF><DEL>:END`.
    pub(crate) fn allele_name(&self, alt: u32, end: u64, upper_case: bool) -> String {
        let letters = self.alt(alt);
        let mut name = [self.position, b":", self.reference, b">", letters].concat();
        if upper_case {
            name.make_ascii_uppercase();
        }
        if is_symbolic_deletion(letters) {
            name.extend_from_slice(format!(":{end}").as_bytes());
        }
        String::from_utf8(name)
            .unwrap_or_else(|error| String::from_utf8_lossy(error.as_bytes()).into_owned())
    }
}
