//! Sees that a line is one whole record, by the number of its fields.

use super::FIXED_FIELDS;
use crate::{Error, Result};

pub(super) fn too_few(line: &[u8], fields: usize, least: usize) -> Error {
    let cure = if fields == 1 && line.contains(&b' ') {
        "separate the fields with tabs"
    } else {
        "the file may be cut off: copy or make it again"
    };
    Error::input(format!("the line has {fields} tab-separated fields, not {least}")).cure(cure)
}

/// Fails if the fields that the header does not name may hide another record.
#[cold]
pub(super) fn check_surplus(line: &[u8], columns: Option<usize>) -> Result<()> {
    let line = line.trim_ascii_end();
    let fields: Vec<&[u8]> = line.split(|&byte| byte == b'\t').collect();
    let surplus = fields.get(columns.unwrap_or(FIXED_FIELDS)..).unwrap_or_default();
    let Some(first) = surplus.first() else { return Ok(()) };
    let is_format = first.first().is_none_or(|&byte| byte == b'.' || byte.is_ascii_alphabetic());
    let cause = match columns {
        Some(FIXED_FIELDS) if surplus.len() == 1 && is_format => return Ok(()),
        Some(columns) => format!(
            "the line has {} tab-separated fields, but the #CHROM line has {columns}",
            fields.len()
        ),
        None if !is_format => "the ninth of the line's fields is no FORMAT".into(),
        None if surplus.windows(4).any(is_site) => "the line's fields hold a second record".into(),
        None => return Ok(()),
    };
    Err(if line.contains(&b'\r') {
        carriage_returns()
    } else {
        Error::input(cause).cure("if files were joined, put a newline between them")
    })
}

/// Whether these fields may be POS, ID, REF and ALT.
fn is_site(fields: &[&[u8]]) -> bool {
    let is_all =
        |at: usize, is: fn(&u8) -> bool| !fields[at].is_empty() && fields[at].iter().all(is);
    is_all(0, u8::is_ascii_digit) && is_all(2, u8::is_ascii_alphabetic)
}

pub(super) fn carriage_returns() -> Error {
    Error::input("the lines end in a carriage return alone")
        .cure("change them on the way, as in <(tr '\\r' '\\n' <FILE)")
}
