//! Recovers the path and the alignment of an occurrence from where it ends.

use super::{
    align::Aligner,
    exact::{End, Letter, Link},
    plan::{Costs, Oriented},
};
use crate::text::{Graph, WALL};

/// Letters that follow each other on the backbone or in one allele. A deletion has none.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Stretch {
    pub first: Letter,
    pub len: usize,
}

/// An occurrence in full. Everything in it runs from the last letter to the first.
#[derive(Debug, Default)]
pub(super) struct Trace {
    pub path: Vec<Stretch>,
    pub letters: Vec<u8>,
    /// One of `=XID` for each step of the alignment.
    pub steps: Vec<u8>,
    aligner: Aligner,
}

impl Trace {
    /// Sets `path` and `letters` to the last `count` letters on the path of `end`, or all there are.
    pub(super) fn walk(&mut self, graph: &Graph, links: &[Link], end: &End, count: usize) {
        self.path.clear();
        self.letters.clear();
        let mut link = end.link;
        let mut point = end.letter.index + 1;
        let mut in_allele = end.letter.allele != Letter::BACKBONE;
        while self.letters.len() < count {
            let wanted = count - self.letters.len();
            let Link { allele: index, before } = links[link as usize];
            let allele = graph.alleles.get(index as usize).filter(|_| link != 0);
            match allele {
                Some(allele) if in_allele => {
                    let letters = &graph.letters_of(allele)[..point as usize];
                    self.add(index, point, &letters[letters.len().saturating_sub(wanted)..]);
                    (point, link) = (allele.start, before);
                }
                Some(allele) => {
                    let letters =
                        graph.letters_before(point, wanted.min((point - allele.end) as usize));
                    self.add(Letter::BACKBONE, point, letters);
                    point = allele.len.into();
                }
                None => {
                    let letters = graph.letters_before(point, wanted);
                    let after_wall = memchr::memrchr(WALL, letters).map_or(0, |wall| wall + 1);
                    return self.add(Letter::BACKBONE, point, &letters[after_wall..]);
                }
            }
            in_allele = !in_allele;
        }
    }

    fn add(&mut self, allele: u32, stop: u64, letters: &[u8]) {
        if allele != Letter::BACKBONE || !letters.is_empty() {
            self.path.push(Stretch {
                first: Letter { allele, index: stop - letters.len() as u64 },
                len: letters.len(),
            });
            self.letters.extend(letters.iter().rev());
        }
    }

    /// Becomes the occurrence of `pattern` that `end` stands for.
    pub(super) fn follow(
        &mut self,
        costs: Costs,
        graph: &Graph,
        links: &[Link],
        pattern: &Oriented,
        end: &End,
    ) {
        let distance = end.distance as usize;
        self.walk(graph, links, end, pattern.len + distance.min(costs.slack()));
        let needle = pattern.needle(end.rotation as usize);
        self.aligner.align(costs.alphabet, &needle, &self.letters, distance, &mut self.steps);

        let mut left = self.steps.iter().filter(|&&step| step != b'I').count();
        self.letters.truncate(left);
        self.path.retain_mut(|stretch| {
            let (is_used, unused) = (left > 0, stretch.len.saturating_sub(left));
            stretch.first.index += unused as u64;
            stretch.len -= unused;
            left -= stretch.len;
            is_used
        });
    }

    /// The letters of the path, last first.
    pub(super) fn each_letter(&self) -> impl Iterator<Item = Letter> {
        self.path.iter().flat_map(|&Stretch { first, len }| {
            (0..len as u64).rev().map(move |passed| Letter { index: first.index + passed, ..first })
        })
    }
}
