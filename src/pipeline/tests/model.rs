//! The definitions by brute force: from each letter, every path is walked back on its own.

use std::collections::BTreeMap;

use crate::{Alphabet, Metric, Query, Row, Strand, Strands, text::reverse_complement};

/// A way from one junction to the next, which stands for `start..end` of the text.
#[derive(Debug)]
pub(super) struct Edge {
    pub from: usize,
    pub to: usize,
    pub letters: Vec<u8>,
    pub allele: Option<String>,
    pub start: u64,
    pub end: u64,
}

#[derive(Debug, Default)]
pub(super) struct Paths {
    edges: Vec<Edge>,
    into: Vec<Vec<usize>>,
    out_of: Vec<Vec<usize>>,
    /// Junctions for each position: a VCF has two, with insertions between them.
    pub junctions: usize,
}

/// Pattern, strand, edge and letter.
pub(super) type Key = (usize, Strand, usize, usize);

/// A pattern as one strand spells it: PAM, guide, PAM.
struct Needle {
    letters: Vec<u8>,
    guide: std::ops::Range<usize>,
}

fn needle(query: &Query, pattern: usize, rotation: usize) -> Needle {
    let mut guide = query.patterns[pattern].sequence.clone();
    guide.rotate_left(rotation);
    let [before, after] =
        [&query.pam5, &query.pam].map(|pam| pam.as_deref().unwrap_or("").as_bytes());
    Needle {
        letters: [before, &guide, after].concat(),
        guide: before.len()..before.len() + guide.len(),
    }
}

impl Paths {
    pub(super) fn add(&mut self, edge: Edge) {
        self.into.resize_with(self.into.len().max(edge.to + 1), Vec::new);
        self.out_of.resize_with(self.into.len(), Vec::new);
        self.into[edge.to].push(self.edges.len());
        self.out_of[edge.from].push(self.edges.len());
        self.edges.push(edge);
    }

    pub(super) fn end_of(&self, key: &Key) -> u64 {
        self.edges[key.2].end
    }

    pub(super) fn random_path(
        &self,
        rng: &mut fastrand::Rng,
        near: Option<usize>,
        len: usize,
    ) -> Vec<u8> {
        let mut at =
            near.map_or(rng.usize(..self.into.len()), |position| position * self.junctions);
        let mut letters = Vec::new();
        while let Some(&edge) = self
            .out_of
            .get(at)
            .and_then(|edges| rng.choice(edges))
            .filter(|_| letters.len() < len + 3)
        {
            letters.extend(&self.edges[edge].letters);
            at = self.edges[edge].to;
        }
        letters.into_iter().skip(rng.usize(..3)).take(len).collect()
    }

    /// The least distance at each letter, and the fewest alleles for it.
    pub(super) fn ends(&self, query: &Query, with_alleles: bool) -> BTreeMap<Key, (u32, usize)> {
        let strands = match (query.alphabet, query.strands) {
            (Alphabet::Text, _) | (_, Strands::Forward) => &[Strand::Forward][..],
            (_, Strands::Reverse) => &[Strand::Reverse],
            _ => &[Strand::Forward, Strand::Reverse],
        };
        let mut ends = BTreeMap::new();
        for (pattern, &strand) in (0..query.patterns.len())
            .flat_map(|pattern| strands.iter().map(move |strand| (pattern, strand)))
        {
            for rotation in
                0..if query.circular { query.patterns[pattern].sequence.len() } else { 1 }
            {
                let Needle { mut letters, mut guide } = needle(query, pattern, rotation);
                // The walk reads the text backwards.
                if strand == Strand::Forward {
                    guide = letters.len() - guide.end..letters.len() - guide.start;
                } else {
                    letters = reverse_complement(&letters);
                }
                letters.reverse();
                let walk =
                    Walk { paths: self, query, needle: Needle { letters, guide }, with_alleles };
                let first = walk.first_column();
                for (number, edge) in self
                    .edges
                    .iter()
                    .enumerate()
                    .filter(|(_, edge)| with_alleles || edge.allele.is_none())
                {
                    for letter in 0..edge.letters.len() {
                        if let Some(best) = walk.back(edge, letter + 1, first.clone(), 0) {
                            let known =
                                ends.entry((pattern, strand, number, letter)).or_insert(best);
                            *known = best.min(*known);
                        }
                    }
                }
            }
        }
        ends
    }

    /// Checks that the row describes a real occurrence, and gives its last letter.
    pub(super) fn replay(&self, query: &Query, row: &Row) -> Key {
        let mut names: Vec<&str> = row.alleles.iter().map(|allele| &*allele.name).collect();
        let mut letters = Vec::new();
        let mut at = row.start as usize * self.junctions;
        while letters.len() < row.offset as usize + row.matched.len() {
            let named = |name| {
                self.out_of[at].iter().find(|&&edge| self.edges[edge].allele.as_deref() == name)
            };
            let taken =
                names.first().and_then(|&name| named(Some(name))).inspect(|_| _ = names.remove(0));
            let &edge = taken.or_else(|| named(None)).unwrap();
            letters.extend((0..self.edges[edge].letters.len()).map(|letter| (edge, letter)));
            at = self.edges[edge].to;
        }
        assert!(names.is_empty(), "alleles off the path: {row:?}");
        let letters = &letters[row.offset as usize..][..row.matched.len()];
        let spelled: Vec<u8> =
            letters.iter().map(|&(edge, letter)| self.edges[edge].letters[letter]).collect();
        let read =
            if row.strand == Strand::Forward { spelled } else { reverse_complement(&spelled) };
        assert_eq!(read, row.matched, "{row:?}");
        let (first, last) = (letters[0], letters[letters.len() - 1]);
        assert_eq!(
            (self.edges[first.0].start, first.1 as u64, self.edges[last.0].end),
            (row.start, row.offset, row.end),
            "{row:?}"
        );
        check_cigar(query, row);
        (row.pattern_index, row.strand, last.0, last.1)
    }
}

fn check_cigar(query: &Query, row: &Row) {
    let needle = needle(query, row.pattern_index, row.rotation.unwrap_or(0));
    let (mut i, mut j, mut errors) = (0, 0, 0);
    for run in row.cigar.split_inclusive(['=', 'X', 'I', 'D']) {
        let (count, step) = run.split_at(run.len() - 1);
        for _ in 0..count.parse().unwrap() {
            match step {
                "=" | "X" => assert_eq!(
                    query.alphabet.matches(needle.letters[i], row.matched[j]),
                    step == "=",
                    "{row:?}"
                ),
                _ => assert_eq!(query.metric, Metric::Edit),
            }
            assert!(
                step == "=" || needle.guide.contains(&i) || step == "D" && i == needle.guide.end,
                "an error in the PAM: {row:?}"
            );
            (i, j, errors) = (
                i + usize::from(step != "D"),
                j + usize::from(step != "I"),
                errors + u32::from(step != "="),
            );
        }
    }
    assert_eq!((i, j, errors), (needle.letters.len(), row.matched.len(), row.distance), "{row:?}");
}

const FAR: u32 = 1 << 20;

struct Walk<'a> {
    paths: &'a Paths,
    query: &'a Query,
    /// Reversed.
    needle: Needle,
    with_alleles: bool,
}

impl Walk<'_> {
    fn gap(&self, allowed: bool) -> u32 {
        if allowed && self.query.metric == Metric::Edit { 1 } else { FAR }
    }

    fn first_column(&self) -> Vec<u32> {
        let mut column = vec![0];
        for i in 0..self.needle.letters.len() {
            column.push(FAR.min(column[i] + self.gap(self.needle.guide.contains(&i))));
        }
        column
    }

    fn step(&self, column: &mut [u32], letter: u8) {
        let guide = &self.needle.guide;
        let extra = |i: usize| self.gap((guide.start..=guide.end).contains(&i));
        let mut diagonal = column[0];
        column[0] = FAR.min(column[0] + extra(0));
        for (i, &wanted) in self.needle.letters.iter().enumerate() {
            let mismatch = if guide.contains(&i) { 1 } else { FAR };
            let paired =
                diagonal + if self.query.alphabet.matches(wanted, letter) { 0 } else { mismatch };
            diagonal = column[i + 1];
            column[i + 1] = paired
                .min(diagonal + extra(i + 1))
                .min(column[i] + self.gap(guide.contains(&i)))
                .min(FAR);
        }
    }

    /// The best occurrence that goes on back through the first `letters` of `edge`.
    fn back(
        &self,
        edge: &Edge,
        letters: usize,
        mut column: Vec<u32>,
        alleles: usize,
    ) -> Option<(u32, usize)> {
        let (k, alleles) = (self.query.k as u32, alleles + usize::from(edge.allele.is_some()));
        let mut found = Vec::new();
        for &letter in edge.letters[..letters].iter().rev() {
            self.step(&mut column, letter);
            found.extend(
                column
                    .last()
                    .filter(|&&distance| distance <= k)
                    .map(|&distance| (distance, alleles)),
            );
            if column.iter().all(|&distance| distance > k) {
                return found.into_iter().min();
            }
        }
        let before = self.paths.into[edge.from].iter().map(|&before| &self.paths.edges[before]);
        let allowed = before.filter(|before| self.with_alleles || before.allele.is_none());
        allowed
            .filter_map(|before| self.back(before, before.letters.len(), column.clone(), alleles))
            .chain(found)
            .min()
    }
}
