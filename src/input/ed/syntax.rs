//! Checks ED text, and copies it without white space or `E`.

use serde::{Deserialize, Serialize};

use crate::{
    Alphabet, Error, Result, Summary,
    simd::{Cpu, Isa, Task},
    text::base_set,
};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Syntax {
    /// Newlines read in this file.
    pub newlines: u64,
    /// Some while a brace is open.
    open: Option<OpenBrace>,
    /// Whether the last byte that is no white space was an `E`.
    after_e: bool,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct OpenBrace {
    line: u64,
    commas: usize,
}

impl Syntax {
    /// Appends `bytes` to `text`. On an error, all before the fault has been appended.
    pub(crate) fn push(
        &mut self,
        mut bytes: &[u8],
        text: &mut Vec<u8>,
        alphabet: Alphabet,
        most_strings: usize,
        cpu: Cpu,
        summary: &mut Summary,
    ) -> Result<()> {
        loop {
            if !self.after_e {
                let plain = Plain { syntax: self, bytes, text, alphabet, most_strings, summary };
                bytes = &bytes[cpu.run(plain)..];
            }
            let Some(&byte) = bytes.split_off_first() else { return Ok(()) };
            self.take(byte, text, alphabet, most_strings, summary)
                .map_err(|error| error.at_line(self.newlines + 1))?;
        }
    }

    fn take(
        &mut self,
        byte: u8,
        text: &mut Vec<u8>,
        alphabet: Alphabet,
        most_strings: usize,
        summary: &mut Summary,
    ) -> Result<()> {
        if byte.is_ascii_whitespace() {
            self.newlines += u64::from(byte == b'\n');
            return Ok(());
        }
        let is_punctuation = |byte: u8| matches!(byte, b'{' | b',' | b'}');
        if self.after_e && !is_punctuation(byte) {
            return Err(foreign_letter(b'E'));
        }
        self.end_lone_e(text);
        match (byte, &mut self.open) {
            (b'{', None) => {
                self.open = Some(OpenBrace { line: self.newlines + 1, commas: 0 });
                summary.records += 1;
            }
            (b'{', Some(open)) => {
                let cause = format!("a brace opens inside the one opened on line {}", open.line);
                return Err(Error::input(cause).cure("close that one first: segments do not nest"));
            }
            (b',', Some(open)) if open.commas + 1 >= most_strings => {
                return Err(Error::limit(format!(
                    "a segment has more strings than the limit of {most_strings}"
                ))
                .cure("look for a missing '}', or raise --max-segment-strings"));
            }
            (b',', Some(open)) => open.commas += 1,
            (b'}', Some(_)) => self.open = None,
            (b',' | b'}', None) => {
                return Err(Error::input(format!("'{}' stands outside braces", char::from(byte)))
                    .cure("write the strings of a segment as {A,C}"));
            }
            _ if alphabet.is_letter(byte) => summary.bases += 1,
            (b'E' | b'e', _) if text.last().is_none_or(|&last| is_punctuation(last)) => {
                self.after_e = true;
                return Ok(());
            }
            _ => return Err(foreign_letter(byte)),
        }
        text.push(byte);
        Ok(())
    }

    /// Outside braces, a lone `E` is a segment of its own.
    fn end_lone_e(&mut self, text: &mut Vec<u8>) {
        if std::mem::take(&mut self.after_e) && self.open.is_none() {
            text.extend_from_slice(b"{}");
        }
    }

    pub(crate) fn finish(&mut self, text: &mut Vec<u8>) -> Result<()> {
        self.end_lone_e(text);
        self.open.map_or(Ok(()), |open| {
            let error = Error::input("the text ends inside the open brace on this line");
            Err(error.cure("the file may be cut off: copy or make it again").at_line(open.line))
        })
    }
}

fn foreign_letter(byte: u8) -> Error {
    Error::input(format!("'{}' is no IUPAC code", byte.escape_ascii()))
        .cure("use --alphabet text for sequences other than DNA")
}

/// By its low five bits, each IUPAC code in lower case.
const LOWER_CASE: [u8; 32] = {
    let mut letters = [0; 32];
    let mut low = 0;
    while low < 32 {
        if base_set(0x60 | low as u8) != 0 {
            letters[low] = 0x60 | low as u8;
        }
        low += 1;
    }
    letters
};

/// Takes letters and well-formed braces 64 bytes at a time, up to the first byte that needs thought.
struct Plain<'a> {
    syntax: &'a mut Syntax,
    bytes: &'a [u8],
    text: &'a mut Vec<u8>,
    alphabet: Alphabet,
    most_strings: usize,
    summary: &'a mut Summary,
}

impl Task for Plain<'_> {
    /// The bytes taken.
    type Output = usize;

    #[inline(always)]
    fn run<I: Isa>(self, isa: I) -> usize {
        let Self { syntax, bytes, text, alphabet, most_strings, summary } = self;
        let (mut used, mut letter_count, mut open_count) = (0, 0, 0);
        let mut inside_before = u64::from(syntax.open.is_some()).wrapping_neg();
        let mut comma_count = syntax.open.map_or(0, |open| open.commas);
        while let Some(block) = bytes[used..].first_chunk()
            && comma_count + 64 < most_strings
        {
            let (opens, commas, closes) =
                (isa.find(block, b'{'), isa.find(block, b','), isa.find(block, b'}'));
            let punctuation = opens | commas | closes;
            let letters = letters(isa, block, alphabet) & !punctuation;
            // Set from each opening brace up to its closing one, if they alternate.
            let mut inside = opens | closes;
            for shift in [1, 2, 4, 8, 16, 32] {
                inside ^= inside << shift;
            }
            inside ^= inside_before;
            let odd = !(letters | punctuation) | (opens | commas) & !inside | closes & inside;
            let taken = !odd & odd.wrapping_sub(1);

            let (opens, commas) = (opens & taken, commas & taken);
            letter_count += u64::from((letters & taken).count_ones());
            open_count += u64::from(opens.count_ones());
            let after_last_open = !u64::MAX.unbounded_shr(opens.leading_zeros());
            comma_count = if opens == 0 { comma_count } else { 0 }
                + (commas & after_last_open).count_ones() as usize;
            inside_before ^= u64::from((opens | closes & taken).count_ones() & 1).wrapping_neg();
            if odd != 0 {
                used += odd.trailing_zeros() as usize;
                break;
            }
            used += 64;
        }
        text.extend_from_slice(&bytes[..used]);
        summary.bases += letter_count;
        summary.records += open_count;
        let line =
            syntax.open.filter(|_| open_count == 0).map_or(syntax.newlines + 1, |open| open.line);
        syntax.open = (inside_before != 0).then_some(OpenBrace { line, commas: comma_count });
        used
    }
}

/// One bit for each byte that is in the alphabet.
#[inline(always)]
fn letters<I: Isa>(isa: I, block: &[u8; 64], alphabet: Alphabet) -> u64 {
    let mut found = 0;
    if alphabet == Alphabet::Text {
        for space in *b" \t\n\x0C\r" {
            found |= isa.find(block, space);
        }
        return !found;
    }
    for at in (0..64).step_by(I::BYTES) {
        let bytes = isa.load(&block[at..]);
        found |= isa
            .signs(isa.equal(isa.look_up(&LOWER_CASE, bytes), isa.or(bytes, isa.splat::<1>(0x20))))
            << at;
    }
    found
}
