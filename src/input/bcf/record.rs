//! One BCF record as a VCF line.

use std::io::Write;

use super::header::Header;

/// What is wrong with a record.
type Fault = &'static str;

const TOO_SHORT: Fault = "a field runs past its end";
const FLOAT: u8 = 5;
const CHARACTER: u8 = 7;
const MISSING_FLOAT: u32 = 0x7f80_0001;
const END_OF_FLOATS: u32 = 0x7f80_0002;

pub(super) fn write_line(
    header: &Header,
    site: &[u8],
    samples: &[u8],
    line: &mut Vec<u8>,
) -> Result<(), Fault> {
    let mut site = Fields(site);
    let (contig, start, _length) = (site.word()?, site.word()?, site.word()?);
    let (quality, site_counts, sample_counts) = (site.word()?, site.word()?, site.word()?);

    write_text(header.contig(contig as i32).ok_or("the header lacks its contig")?, line);
    line.push(b'\t');
    write_integer(i64::from(start as i32) + 1, line);
    line.push(b'\t');
    write_text(site.values(1)?.bytes, line);
    // REF and ALT both have a column, whatever the count.
    for allele in 0..(site_counts >> 16).max(2) {
        line.push(if allele < 2 { b'\t' } else { b',' });
        let is_given = allele < site_counts >> 16;
        write_text(if is_given { site.values(1)?.bytes } else { b"" }, line);
    }
    line.push(b'\t');
    write_list([quality], b',', line, write_float);
    line.push(b'\t');
    write_list(site.values(1)?.integers().flatten(), b';', line, |filter, line| {
        // The search only asks whether it is PASS.
        write_text(header.filter(filter).unwrap_or(b"?"), line);
    });
    line.push(b'\t');
    write_info(header, site, site_counts & 0xffff, line)?;
    if !samples.is_empty() {
        write_genotypes(header, Fields(samples), sample_counts, line)?;
    }
    Ok(())
}

fn write_info(
    header: &Header,
    mut site: Fields,
    count: u32,
    line: &mut Vec<u8>,
) -> Result<(), Fault> {
    let start = line.len();
    for _ in 0..count {
        let (number, values) = (site.integer()?, site.values(1)?);
        let Some(key) = header.used_info_key(number) else { continue };
        if line.len() > start {
            line.push(b';');
        }
        write_text(key, line);
        line.push(b'=');
        match values.kind {
            CHARACTER => write_text(values.bytes, line),
            FLOAT => {
                let floats =
                    values.bytes.as_chunks().0.iter().map(|&bits| u32::from_le_bytes(bits));
                write_list(
                    floats.take_while(|&bits| bits != END_OF_FLOATS),
                    b',',
                    line,
                    write_float,
                );
            }
            _ => write_list(values.integers(), b',', line, |value, line| match value {
                Some(value) => write_integer(value.into(), line),
                None => line.push(b'.'),
            }),
        }
    }
    if line.len() == start {
        line.push(b'.');
    }
    Ok(())
}

fn write_genotypes(
    header: &Header,
    mut fields: Fields,
    counts: u32,
    line: &mut Vec<u8>,
) -> Result<(), Fault> {
    let samples = (counts & 0xff_ffff) as usize;
    if samples != header.samples() {
        return Err("it has another number of samples than the header");
    }
    for _ in 0..counts >> 24 {
        let (key, values) = (fields.integer()?, fields.values(samples)?);
        if header.is_genotype_key(key) && !values.bytes.is_empty() {
            if !matches!(values.kind, 1..=3) {
                return Err("its GT is not a list of integers");
            }
            line.extend_from_slice(b"\tGT\t\0");
            line.push(values.width as u8);
            let ploidy = values.bytes.len() / values.width / samples;
            line.extend_from_slice(&(ploidy as u32).to_le_bytes());
            line.extend_from_slice(values.bytes);
            break;
        }
    }
    Ok(())
}

/// What is left of a record.
struct Fields<'a>(&'a [u8]);

struct Values<'a> {
    kind: u8,
    width: usize,
    bytes: &'a [u8],
}

impl<'a> Fields<'a> {
    fn take(&mut self, length: usize) -> Result<&'a [u8], Fault> {
        self.0.split_off(..length).ok_or(TOO_SHORT)
    }

    fn word(&mut self) -> Result<u32, Fault> {
        let bytes = self.take(4)?;
        Ok(u32::from_le_bytes([bytes[0], bytes[1], bytes[2], bytes[3]]))
    }

    /// A typed value that is one integer.
    fn integer(&mut self) -> Result<i32, Fault> {
        let integer = match self.0.first() {
            Some(0x11..=0x13) => self.values(1)?.integers().next().flatten(),
            _ => None,
        };
        integer.ok_or("a key or a count is no integer")
    }

    /// A type and a count, then `vectors` vectors of that many values.
    fn values(&mut self, vectors: usize) -> Result<Values<'a>, Fault> {
        let descriptor = self.take(1)?[0];
        let kind = descriptor & 15;
        let count = match descriptor >> 4 {
            15 => usize::try_from(self.integer()?).map_err(|_| "a count is negative")?,
            count => usize::from(count),
        };
        let (width, count) = match kind {
            0 => (1, 0),
            1 | CHARACTER => (1, count),
            2 => (2, count),
            3 | FLOAT => (4, count),
            _ => return Err("a value has an unknown type"),
        };
        let bytes = self.take(count.saturating_mul(vectors).saturating_mul(width))?;
        Ok(Values { kind, width, bytes })
    }
}

impl Values<'_> {
    /// The values up to the end-of-vector mark, with `None` for a missing one.
    fn integers(&self) -> impl Iterator<Item = Option<i32>> {
        let missing = i32::MIN >> (32 - 8 * self.width);
        (self.bytes.chunks_exact(self.width))
            .map(|bytes| match *bytes {
                [a, b, c, d] => i32::from_le_bytes([a, b, c, d]),
                [a, b] => i16::from_le_bytes([a, b]).into(),
                _ => (bytes[0] as i8).into(),
            })
            .take_while(move |&value| value != missing + 1)
            .map(move |value| (value != missing).then_some(value))
    }
}

/// Writes `items`, or `.` for none.
fn write_list<T>(
    items: impl IntoIterator<Item = T>,
    separator: u8,
    line: &mut Vec<u8>,
    write: impl Fn(T, &mut Vec<u8>),
) {
    let start = line.len();
    for item in items {
        if line.len() > start {
            line.push(separator);
        }
        write(item, line);
    }
    if line.len() == start {
        line.push(b'.');
    }
}

/// Writes a string without its padding, and so that it stays in its column.
fn write_text(text: &[u8], line: &mut Vec<u8>) {
    let start = line.len();
    let unpadded = text.iter().take_while(|&&byte| byte != 0);
    line.extend(unpadded.map(|&byte| if matches!(byte, b'\t' | b'\n') { b'?' } else { byte }));
    if line.len() == start {
        line.push(b'.');
    }
}

fn write_integer(value: i64, line: &mut Vec<u8>) {
    line.extend_from_slice(itoa::Buffer::new().format(value).as_bytes());
}

fn write_float(bits: u32, line: &mut Vec<u8>) {
    if bits == MISSING_FLOAT || write!(line, "{}", f32::from_bits(bits)).is_err() {
        line.push(b'.');
    }
}
