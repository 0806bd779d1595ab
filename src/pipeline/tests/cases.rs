//! Seeded texts and queries, dense in what goes wrong.

use std::{collections::HashSet, fmt::Write as _, io::Write as _};

use fastrand::Rng;
use tempfile::NamedTempFile;

use super::model::{Edge, Paths};
use crate::{Alphabet, InputOptions, Metric, Pattern, Query, Strands, text::reverse_complement};

pub(super) struct Case {
    pub paths: Paths,
    pub input: Vec<u8>,
    pub options: InputOptions,
    /// Positions or segments.
    pub len: usize,
    letters: &'static [u8],
    /// Its reference or its sources.
    pub file: Option<NamedTempFile>,
}

/// How a text is made.
#[derive(Clone, Copy, Debug)]
pub(super) struct Shape {
    pub len: usize,
    /// The mean distance between variants.
    pub spacing: usize,
    pub letters: &'static [u8],
}

pub(super) fn word(rng: &mut Rng, letters: &[u8], len: usize) -> Vec<u8> {
    (0..len).map(|_| letters[rng.usize(..letters.len())]).collect()
}

fn pick<T: Copy>(rng: &mut Rng, options: &[T]) -> T {
    options[rng.usize(..options.len())]
}

fn text(letters: &[u8]) -> &str {
    std::str::from_utf8(letters).unwrap()
}

impl Case {
    pub(super) fn variants(rng: &mut Rng, shape: Shape) -> Self {
        let mut reference = word(rng, shape.letters, shape.len);
        for _ in 0..shape.len / 100 {
            reference[rng.usize(..shape.len)] = pick(rng, b"NNRY");
        }
        let mut paths = Paths::default();
        paths.junctions = 2;
        for point in 0..=shape.len {
            let (start, from) = (point as u64, 2 * point);
            paths.add(Edge {
                from,
                to: from + 1,
                letters: Vec::new(),
                allele: None,
                start,
                end: start,
            });
            if let Some(&letter) = reference.get(point) {
                paths.add(Edge {
                    from: from + 1,
                    to: from + 2,
                    letters: vec![letter],
                    allele: None,
                    start,
                    end: start + 1,
                });
            }
        }

        let mut vcf =
            String::from("##fileformat=VCFv4.2\n#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\n");
        let mut seen = HashSet::new();
        let mut at = rng.usize(..shape.spacing) / 2;
        while at < shape.len {
            let ref_len = pick(rng, &[1, 1, 1, 1, 1, 1, 2, 3, 9]).min(shape.len - at);
            let (old, position) = (&reference[at..at + ref_len], at + 1);
            let mut add = |start: usize, end: usize, letters: &[u8], name: String| {
                if (start < end || !letters.is_empty())
                    && seen.insert((start, end, letters.to_vec()))
                {
                    let (from, to) = if start == end {
                        (2 * start, 2 * start + 1)
                    } else {
                        (2 * start + 1, 2 * end)
                    };
                    paths.add(Edge {
                        from,
                        to,
                        letters: letters.to_vec(),
                        allele: Some(name),
                        start: start as u64,
                        end: end as u64,
                    });
                }
            };
            if rng.usize(..25) == 0 && position < shape.len {
                let longest = pick(rng, &[5, 100, 9000]);
                let end = rng.usize(position + 1..=shape.len.min(position + longest));
                add(position, end, b"", format!("{position}:{}><DEL>:{end}", text(old)));
                writeln!(vcf, "c\t{position}\t.\t{}\t<DEL>\t.\t.\tEND={end}", text(old)).unwrap();
            } else {
                let alts: Vec<_> = (0..pick(rng, &[1, 1, 1, 2]))
                    .map(|_| random_alt(rng, shape.letters, old))
                    .collect();
                for alt in &alts {
                    let (start, end, letters) = trim(at, old, alt);
                    add(start, end, letters, format!("{position}:{}>{}", text(old), text(alt)));
                }
                writeln!(
                    vcf,
                    "c\t{position}\t.\t{}\t{}\t.\t.\t.",
                    text(old),
                    text(&alts.join(&b','))
                )
                .unwrap();
            }
            at +=
                if rng.usize(..4) == 0 { rng.usize(..3) } else { rng.usize(1..=2 * shape.spacing) };
        }

        Self { paths, letters: shape.letters, ..Self::with_reference(&reference, vcf.into_bytes()) }
    }

    /// A case that the model does not know.
    pub(super) fn with_reference(reference: &[u8], input: Vec<u8>) -> Self {
        let mut file = NamedTempFile::new().unwrap();
        writeln!(file, ">c\n{}", text(reference)).unwrap();
        let options =
            InputOptions { reference: Some(file.path().into()), ..InputOptions::default() };
        let (paths, len) = (Paths::default(), reference.len());
        Self { paths, input, options, len, letters: b"ACGT", file: Some(file) }
    }

    pub(super) fn ed(rng: &mut Rng, shape: Shape) -> Self {
        let mut paths = Paths::default();
        paths.junctions = 1;
        let (mut input, mut segment) = (Vec::new(), 0);
        while input.len() < shape.len {
            let is_run = input.last().is_none_or(|&last| last == b'}') && rng.usize(..5) > 0;
            let mut strings = Vec::new();
            for _ in 0..if is_run { 1 } else { pick(rng, &[1, 2, 2, 2, 3]) } {
                let len = match (is_run, rng.usize(..80)) {
                    (true, _) => rng.usize(1..=2 * shape.spacing),
                    (false, 0) if shape.len > 500 => rng.usize(50..400),
                    (false, _) => pick(rng, &[0, 1, 1, 1, 2, 3, 9]),
                };
                let string = word(rng, shape.letters, len);
                if !strings.contains(&string) {
                    let allele =
                        (!strings.is_empty()).then(|| format!("{segment}:{}", strings.len()));
                    paths.add(Edge {
                        from: segment,
                        to: segment + 1,
                        letters: string.clone(),
                        allele,
                        start: segment as u64,
                        end: segment as u64 + 1,
                    });
                    strings.push(string);
                }
            }
            let inside = strings.join(&b',');
            input.extend(if is_run { inside } else { [b"{", &inside[..], b"}"].concat() });
            segment += 1;
        }
        let input = input.chunks(pick(rng, &[1, 70, 1 << 20])).collect::<Vec<_>>().join(&b'\n');
        Self {
            paths,
            input,
            options: InputOptions::default(),
            len: segment,
            letters: shape.letters,
            file: None,
        }
    }

    pub(super) fn random(rng: &mut Rng, shape: Shape) -> Self {
        if shape.letters[0] == b'A' && rng.bool() {
            Self::variants(rng, shape)
        } else {
            Self::ed(rng, shape)
        }
    }

    /// Patterns that are near some path. `near` gives positions for them to start at.
    pub(super) fn query(
        &self,
        rng: &mut Rng,
        count: usize,
        m: usize,
        k: usize,
        near: &mut dyn Iterator<Item = usize>,
    ) -> Query {
        let is_dna = self.letters[0] == b'A';
        let mut query = Query {
            k,
            metric: pick(rng, &[Metric::Edit, Metric::Edit, Metric::Hamming]),
            alphabet: if is_dna { Alphabet::Dna } else { Alphabet::Text },
            strands: if is_dna {
                pick(rng, &[Strands::Both, Strands::Both, Strands::Forward, Strands::Reverse])
            } else {
                Strands::Both
            },
            ..Query::default()
        };
        for number in 0..count {
            let mut letters = self.paths.random_path(rng, near.next(), m + k + 2);
            for _ in 0..rng.usize(..=k).min(letters.len()) {
                let at = rng.usize(..letters.len());
                let (removed, added) = if query.metric == Metric::Edit {
                    pick(rng, &[(1, 1), (0, 1), (1, 0)])
                } else {
                    (1, 1)
                };
                letters.splice(at..at + removed, word(rng, self.letters, added));
            }
            letters.extend(word(rng, self.letters, m + 2));
            letters.truncate(m + number % 3);
            if is_dna && rng.usize(..4) == 0 {
                letters[rng.usize(..m)] = pick(rng, b"NRY");
            }
            let is_flipped = query.strands == Strands::Reverse
                || is_dna && query.strands == Strands::Both && rng.bool();
            query.patterns.push(Pattern::new(
                format!("p{number}"),
                if is_flipped { reverse_complement(&letters) } else { letters },
            ));
        }
        query
    }
}

fn random_alt(rng: &mut Rng, letters: &[u8], old: &[u8]) -> Vec<u8> {
    let len = pick(rng, &[1, 1, 2, 3, 12, 12, 90]);
    let extra = word(rng, letters, len);
    match rng.usize(..10) {
        0 => old[..1].to_vec(),
        1 => [&old[..1], &extra].concat(),
        2 => [&extra, old].concat(),
        3 => extra,
        _ => word(rng, letters, old.len()),
    }
}

pub(super) fn trim<'a>(
    mut start: usize,
    mut old: &[u8],
    mut new: &'a [u8],
) -> (usize, usize, &'a [u8]) {
    if old[0] == new[0] {
        (start, old, new) = (start + 1, &old[1..], &new[1..]);
    }
    while !old.is_empty() && old.last() == new.last() {
        (old, new) = (&old[..old.len() - 1], &new[..new.len() - 1]);
    }
    while !old.is_empty() && old.first() == new.first() {
        (start, old, new) = (start + 1, &old[1..], &new[1..]);
    }
    (start, start + old.len(), new)
}
