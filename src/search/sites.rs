//! Drops the ends that only repeat a neighbour at least as good.
//!
//! Two alignments of one copy, with d and d' errors, end at most d + d' letters apart. Within that
//! gap an end yields to a closer one, and to an equally close one of the same copy with fewer
//! alleles, fewer gaps or an earlier place. Whether the neighbour is itself kept plays no part,
//! so no verdict depends on text more than 2k positions away.

use super::{exact::Letter, hit::Hit, plan::Plan, shape::Shapes};
use crate::text::{Allele, Graph};

/// A hit's group, and its position. Groups stay apart: a huge segment has one for each string.
type Spot = (u64, i64);

pub(super) struct Sites<'a> {
    pub plan: &'a Plan,
    pub graph: &'a Graph,
    /// All the ends of the pattern nearby.
    pub hits: &'a [Hit],
    pub shapes: Shapes<'a>,
}

impl Sites<'_> {
    /// Clears `kept` for each hit that is no site.
    pub(super) fn choose(&self, kept: &mut [bool]) {
        let hits = self.hits;
        let has_alleles = hits.iter().any(|hit| hit.end.link != 0);
        if hits.len() < 2 || !(self.plan.costs.gaps || has_alleles) {
            return;
        }
        // The letters of an allele line up with the backbone from its start, or from its end.
        let line_up = |origin: fn(&Allele) -> i64| {
            self.sorted_by(|hit| {
                let letter = hit.end.letter;
                (hit.group, letter.allele(self.graph).map_or(0, origin) + letter.index as i64)
            })
        };
        let from_start = line_up(|allele| allele.start as i64);
        let from_end = hits
            .iter()
            .any(|hit| hit.end.letter.allele != Letter::BACKBONE)
            .then(|| line_up(|allele| allele.end as i64 - i64::from(allele.len)));
        let by_letter = if has_alleles && self.plan.costs.gaps {
            self.sorted_by(|hit| hit.end.letter)
        } else {
            Vec::new()
        };
        // Distances settle most hits, so alignments are traced only for those that remain.
        for ties in [false, true] {
            for line in std::iter::once(&from_start).chain(&from_end) {
                for (at, &(_, hit)) in line.iter().enumerate() {
                    kept[hit] = kept[hit] && !self.yields_in_line(line, at, ties);
                }
            }
            for &(_, hit) in &by_letter {
                kept[hit] = kept[hit] && !self.yields_on_path(&by_letter, hit, ties);
            }
        }
    }

    fn sorted_by<K: Ord + Copy>(&self, key: impl Fn(&Hit) -> K) -> Vec<(K, usize)> {
        let mut line: Vec<_> = self.hits.iter().map(key).zip(0..).collect();
        line.sort_by_key(|&(key, hit): &(K, usize)| {
            let hit = &self.hits[hit];
            (key, hit.end.distance, hit.end.allele_count, hit.order())
        });
        line
    }

    /// The widest gap to a neighbour that `hit` can yield to.
    fn radius(&self, hit: usize) -> u64 {
        if self.plan.costs.gaps { 2 * u64::from(self.hits[hit].end.distance) } else { 0 }
    }

    fn yields_in_line(&self, line: &[(Spot, usize)], at: usize, ties: bool) -> bool {
        let (here, hit) = line[at];
        let (radius, own) = (self.radius(hit), &self.hits[hit]);
        // Rows with different ends never merge under Hamming, or at distance 0.
        let sight = if radius == 0 { 0 } else { self.plan.margins.neighbours };
        let is_near =
            |&&(there, _): &&(Spot, usize)| there.0 == here.0 && there.1.abs_diff(here.1) <= radius;
        let wins = |&(there, other): &(Spot, usize)| {
            self.hits[other].first_place <= own.place + sight
                && own.first_place <= self.hits[other].place + sight
                && self.beats(other, hit, there.1.abs_diff(here.1), ties)
        };
        // The best of a crowd on one spot stands first. Asking it first keeps crowds linear.
        let first = line[..at].partition_point(|&(there, _)| there < here);
        let (mut before, mut after) = (
            line[..at].iter().rev().take_while(is_near),
            line[at + 1..].iter().take_while(is_near),
        );
        if first < at && wins(&line[first]) {
            return true;
        }
        // The first pass only saves tracing, so it need not look far.
        let mut looks = if ties { usize::MAX } else { 4 * radius as usize };
        while looks > 0 {
            match (before.next(), after.next()) {
                (None, None) => break,
                (a, b) if a.is_some_and(wins) || b.is_some_and(wins) => return true,
                _ => looks -= 1,
            }
        }
        false
    }

    /// Looks back along the hit's own path, where a deletion can bring a distant letter close.
    fn yields_on_path(&self, by_letter: &[(Letter, usize)], hit: usize, ties: bool) -> bool {
        if self.hits[hit].end.link == 0 {
            return false;
        }
        let before = self.shapes.letters_before(hit, self.radius(hit) as usize);
        before.into_iter().zip(1..).any(|(letter, gap)| {
            let found = by_letter.binary_search_by_key(&letter, |&(letter, _)| letter);
            found.is_ok_and(|found| self.beats(by_letter[found].1, hit, gap, ties))
        })
    }

    /// Without `ties`, only a verdict that needs no alignment counts.
    fn beats(&self, winner: usize, loser: usize, gap: u64, ties: bool) -> bool {
        let (a, b) = (&self.hits[winner], &self.hits[loser]);
        if a.group != b.group || gap > u64::from(a.end.distance + b.end.distance) {
            return false;
        }
        if a.end.distance != b.end.distance {
            return a.end.distance < b.end.distance;
        }
        if a.end.allele_count > b.end.allele_count {
            return false;
        }
        if self.radius(loser) == 0 {
            return (a.end.allele_count, a.order()) < (b.end.allele_count, b.order());
        }
        let rank = |hit: &Hit, index| (hit.end.allele_count, self.shapes.gaps(index), hit.order());
        ties && rank(a, winner) < rank(b, loser)
            && (gap == 0 || self.shapes.are_one_copy(winner, loser))
    }
}
