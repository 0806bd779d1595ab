//! Writes the user's bytes so that they can break no row, JSON line or terminal.

use std::io::Write;

/// Appends `text` as a column: control characters and bytes that are no UTF-8 become escapes.
#[inline]
pub(super) fn column(text: &[u8], out: &mut Vec<u8>) {
    if is_plain(text) {
        return out.extend_from_slice(text);
    }
    // Most readers of tables take a leading quote for the start of a quoted field.
    if text.starts_with(b"\"") {
        out.push(b'\\');
    }
    escape(text, "\\x", out, |character, out| {
        if is_hazard(character) {
            write!(out, "{}", character.escape_default())
        } else {
            write!(out, "{character}")
        }
    });
}

/// Appends `text` as a JSON string, with its quotes.
#[inline]
pub(super) fn json(text: &[u8], out: &mut Vec<u8>) {
    out.push(b'"');
    if is_plain(text) {
        out.extend_from_slice(text);
    } else {
        escape(text, "\\\\x", out, |character, out| match character {
            '"' | '\\' => write!(out, "\\{character}"),
            _ if is_hazard(character) => write!(out, "\\u{:04x}", u32::from(character)),
            _ => write!(out, "{character}"),
        });
    }
    out.push(b'"');
}

/// Has no early exit, so that it vectorises.
#[inline]
fn is_plain(text: &[u8]) -> bool {
    text.iter()
        .fold(true, |plain, &b| plain & (b' '..=b'~').contains(&b) & (b != b'"') & (b != b'\\'))
}

/// Some line splitters also break at Unicode's line and paragraph separators.
fn is_hazard(character: char) -> bool {
    character.is_control() || matches!(character, '\u{2028}' | '\u{2029}')
}

#[cold]
fn escape(
    text: &[u8],
    byte_prefix: &str,
    out: &mut Vec<u8>,
    write_character: impl Fn(char, &mut Vec<u8>) -> std::io::Result<()>,
) {
    // Writing to a vector cannot fail.
    for chunk in text.utf8_chunks() {
        for character in chunk.valid().chars() {
            let _ = write_character(character, out);
        }
        for byte in chunk.invalid() {
            let _ = write!(out, "{byte_prefix}{byte:02x}");
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn written(write: fn(&[u8], &mut Vec<u8>), text: &[u8]) -> String {
        let mut out = Vec::new();
        write(text, &mut out);
        String::from_utf8(out).unwrap()
    }

    #[test]
    fn a_column_holds_no_separator_escape_or_opening_quote() {
        assert_eq!(written(column, b"a\tb\n\x1b[31m\xff"), r"a\tb\n\u{1b}[31m\xff");
        assert_eq!(written(column, "\"é\u{2028}\u{9b}\"".as_bytes()), r#"\"é\u{2028}\u{9b}""#);
        assert_eq!(written(column, br#"5'-a\b"c"#), r#"5'-a\b"c"#);
    }

    #[test]
    fn json_gives_back_every_character() {
        let text: String = (0..0x2100).filter_map(char::from_u32).collect();
        let line = written(json, text.as_bytes());
        assert!(!line.contains(is_hazard));
        assert_eq!(serde_json::from_str::<String>(&line).unwrap(), text);
        assert_eq!(written(json, b"A\xc3"), r#""A\\xc3""#);
    }
}
