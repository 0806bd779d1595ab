//! Chooses keys, probes and seeds by their estimated cost. Any choice gives the same rows.
//!
//! All of it rests on the pigeonhole principle: of p disjoint parts of a string with k errors, one
//! has at most k / p. Costs are nanoseconds for each letter of text, and need only be rough.

use std::{collections::HashMap, ops::Range};

use super::{
    grams,
    key::{Key, Probe, lane_bytes},
    seeds::{Seed, SeedTable},
    skim,
    sweep::Sweep,
};
use crate::search::plan::{Costs, Oriented};

const CONFIRM_COST: f64 = 150.0;
const SEED_SCAN_COST: f64 = 1.5;
const SEED_HIT_COST: f64 = 70.0;
/// What one more seed costs, as its table outgrows the caches.
const SEED_COST: f64 = 3e-6;
/// The most strings that one piece with IUPAC codes may stand for.
const MOST_SPELLINGS: usize = 64;
/// With more keys than this, pieces with an error would take gigabytes of seeds.
const MOST_KEYS_WITH_NEIGHBOURS: usize = 200_000;
/// So many patterns are likely to get seeds, which gain from longer keys.
const PANEL: usize = 64;

#[derive(Debug, Default)]
pub(in crate::search) struct FilterPlan {
    pub(super) keys: Vec<Key>,
    pub(super) lane_keys: Vec<usize>,
    pub(super) seed_keys: Vec<usize>,
    pub(super) seeds: Option<SeedTable>,
    /// Patterns that no key would spare the exact core enough text for.
    pub(super) unfiltered: Vec<usize>,
    /// The most letters in a match of a key.
    pub(super) span: usize,
    /// The most letters in a match of a probe.
    pub(super) lane_span: Option<usize>,
    pub(super) longest_tail: usize,
    /// The end of every pattern, if raw ED text is worth skimming for them.
    pub(super) skim: Option<Vec<Probe>>,
    pub(super) sweep: Option<Sweep>,
}

/// How to split a string: into `count` parts of `len` letters with `errors` each.
#[derive(Clone, Copy, Debug)]
struct Split {
    count: usize,
    len: usize,
    errors: usize,
    cost: f64,
}

impl Split {
    /// Where the parts stand in a string of `letters`: side by side at its end.
    fn parts(&self, letters: usize) -> impl Iterator<Item = Range<usize>> + use<> {
        let len = self.len;
        (0..self.count).map(move |number| letters - (number + 1) * len..letters - number * len)
    }
}

/// Random text, as a string of some length and specificity sees it.
#[derive(Clone, Copy)]
struct Model {
    costs: Costs,
    /// The share of a plain letter's information that an average letter has.
    specificity: f64,
}

impl Model {
    /// The chance that `len` letters with `errors` end on a given letter.
    fn rate(&self, len: usize, errors: usize) -> f64 {
        let letters = len as f64 * self.specificity;
        let ways = if self.costs.gaps { 5.0 } else { 2.7 };
        let neighbours: f64 = (0..errors)
            .map(|error| ((letters - error as f64) * ways / (error + 1) as f64).max(1.0))
            .product();
        // SNPs make a match a little likelier than one in four.
        (neighbours / 3.8_f64.powf(letters)).min(1.0)
    }

    /// The cheapest split of `letters` with `errors` into parts of one of `lengths` at most.
    fn cheapest(
        letters: usize,
        errors: usize,
        lengths: &[usize],
        cost: impl Fn(usize, usize) -> f64,
    ) -> Option<Split> {
        let options = (0..=errors.min(63))
            .flat_map(|each| lengths.iter().map(move |&most| (errors / (each + 1) + 1, most)));
        options
            .map(|(count, most)| (count, most.min(letters / count), errors / count))
            .filter(|&(_, len, errors)| len > errors)
            .map(|(count, len, errors)| Split {
                count,
                len,
                errors,
                cost: count as f64 * cost(len, errors),
            })
            .min_by(|a, b| a.cost.total_cmp(&b.cost))
    }

    fn probes(&self, letters: usize, errors: usize) -> Option<Split> {
        Self::cheapest(letters, errors, &[8, 16, 32, 64], |len, errors| {
            let steps = match errors {
                0 => 4.0,
                _ if self.costs.gaps => 17.0,
                _ => 4.0 + 3.0 * f64::from(errors.ilog2() + 1),
            };
            0.0023 * steps * lane_bytes(len) as f64 + self.rate(len, errors) * CONFIRM_COST
        })
    }

    /// The keys of `letters` letters that are part of a pattern of `whole`, and their probes.
    fn keys(&self, letters: usize, whole: usize, is_panel: bool) -> Option<(Split, Split)> {
        let lengths = &[24, 32, 48, 64][usize::from(is_panel)..];
        let core = 3.0 * (2 * self.costs.k + 3) as f64;
        let false_alarm = core * (whole + 4 * self.costs.k) as f64 + 500.0;
        let keys = Self::cheapest(letters, self.costs.k, lengths, |len, errors| {
            // Longer keys need longer windows around indels.
            let scan = self.probes(len, errors).map_or(f64::MAX, |probes| probes.cost)
                * (1.0 + len as f64 / 200.0);
            scan + self.rate(len, errors) * false_alarm
        });
        let keys = keys.filter(|keys| keys.cost < 4.0 * core)?;
        Some((keys, self.probes(keys.len, keys.errors)?))
    }
}

fn specificity(sets: &[u8]) -> f64 {
    const BY_BASES: [f64; 5] = [1.0, 1.0, 0.5, 0.2, 0.0];
    sets.iter().map(|set| BY_BASES[set.count_ones() as usize]).sum::<f64>() / sets.len() as f64
}

/// How many letters to pass over at the end of `sets`, so that a lone key of `len` letters avoids
/// a poly-A tail or a run of N.
fn letters_to_pass(sets: &[u8], len: usize) -> usize {
    let variety = |passed: &usize| {
        let plain = sets[sets.len() - passed - len..][..len]
            .windows(3)
            .filter(|gram| gram.iter().all(|set| set.is_power_of_two()));
        plain
            .fold(0u64, |seen, gram| {
                seen | 1 << gram.iter().fold(0, |code, set| code << 2 | set.trailing_zeros())
            })
            .count_ones()
    };
    if 3 * variety(&0) as usize >= len {
        return 0;
    }
    (0..=sets.len() - len)
        .step_by(4)
        .min_by_key(|passed| std::cmp::Reverse(variety(passed)))
        .unwrap_or(0)
}

/// A key before it is known whether lanes or seeds look for it.
struct Draft {
    key: Key,
    sets: Vec<u8>,
    probes: Split,
}

/// What the seeds of one table are like.
#[derive(Clone, Copy, Debug)]
struct Seeding {
    letters: usize,
    /// The most errors in a piece: 0 or 1.
    errors: usize,
    gaps: bool,
}

impl Seeding {
    /// The draft's cheapest split into pieces, if that is cheaper than its probes.
    fn split(self, draft: &Draft) -> Option<Split> {
        let split = |errors: usize| {
            let count = draft.key.errors / (errors + 1) + 1;
            let mut split = Split { count, len: self.letters, errors, cost: 0.0 };
            draft.sets.len().checked_sub(count * self.letters)?;
            let neighbours = 1 + errors * self.letters * if self.gaps { 7 } else { 3 };
            let each = SEED_COST + SEED_HIT_COST / 3.8_f64.powi(self.letters as i32);
            for part in split.parts(draft.sets.len()) {
                let spellings: usize =
                    draft.sets[part].iter().map(|set| set.count_ones() as usize).product();
                MOST_SPELLINGS.checked_sub(spellings)?;
                split.cost += (spellings * neighbours) as f64 * each;
            }
            Some(split).filter(|split| split.cost < draft.probes.cost)
        };
        (0..=self.errors.min(draft.key.errors))
            .filter_map(split)
            .min_by(|a, b| a.cost.total_cmp(&b.cost))
    }

    /// The one that saves most over lanes, if any saves more than the scan costs.
    fn best(drafts: &[Draft], gaps: bool) -> Option<Self> {
        let step = drafts.len() / 1000 + 1;
        let errors = usize::from(drafts.len() <= MOST_KEYS_WITH_NEIGHBOURS);
        let with_saving = |letters| {
            let seeding = Self { letters, errors, gaps };
            let sample = drafts.iter().step_by(step);
            let savings =
                sample.filter_map(|draft| Some(draft.probes.cost - seeding.split(draft)?.cost));
            (seeding, savings.sum::<f64>() * step as f64)
        };
        let best = (4..=grams::MOST_LETTERS).map(with_saving).max_by(|a, b| a.1.total_cmp(&b.1));
        best.filter(|&(_, saving)| saving > SEED_SCAN_COST).map(|(seeding, _)| seeding)
    }
}

impl FilterPlan {
    pub(in crate::search) fn new(patterns: &[Oriented], costs: Costs) -> Self {
        let mut plan = Self {
            skim: skim_probes(patterns, costs),
            sweep: Sweep::new(patterns, costs),
            ..Self::default()
        };
        let mut drafts = Vec::new();
        let mut known = HashMap::new();
        for (index, pattern) in patterns.iter().enumerate() {
            let first = drafts.len();
            if draft_keys(index, pattern, costs, patterns.len() >= PANEL, &mut known, &mut drafts)
                .is_none()
            {
                drafts.truncate(first);
                plan.unfiltered.push(index);
            }
        }

        let seeding = Seeding::best(&drafts, costs.gaps);
        let (mut seeds, mut codes) = (Vec::new(), Vec::new());
        for (number, draft) in drafts.into_iter().enumerate() {
            let seed_split = seeding.and_then(|seeding| seeding.split(&draft));
            let Draft { mut key, sets, probes } = draft;
            if let Some(split) = seed_split {
                for part in split.parts(key.len) {
                    grams::spell(&sets[part.clone()], &mut codes);
                    if split.errors > 0 {
                        grams::add_neighbours(&mut codes, split.len, costs.gaps);
                    }
                    seeds.extend(
                        codes.iter().map(|&code| Seed::new(code, number, key.len - part.end)),
                    );
                }
                plan.seed_keys.push(number);
            } else {
                key.probes = probes
                    .parts(key.len)
                    .map(|part| {
                        Probe::new(&sets[part.clone()], probes.errors, sets.len() - part.end)
                    })
                    .collect();
                plan.lane_span = plan.lane_span.max(Some(probes.len + probes.errors));
                plan.lane_keys.push(number);
            }
            plan.span = plan.span.max(key.len + key.slack(costs));
            plan.longest_tail = plan.longest_tail.max(key.tail);
            plan.keys.push(key);
        }
        plan.seeds = seeding.map(|seeding| SeedTable::new(seeding.letters, seeds));
        tracing::debug!(
            lane_keys = plan.lane_keys.len(),
            seed_keys = plan.seed_keys.len(),
            ?seeding,
            unfiltered = plan.unfiltered.len(),
            skims = plan.skim.is_some(),
            "planned the filter"
        );
        plan
    }
}

type KnownSplits = HashMap<(usize, usize, u32), Option<(Split, Split)>>;

/// Adds the pattern's keys. None if it is better left to the exact core.
fn draft_keys(
    index: usize,
    pattern: &Oriented,
    costs: Costs,
    is_panel: bool,
    known: &mut KnownSplits,
    drafts: &mut Vec<Draft>,
) -> Option<()> {
    const GRADES: f64 = 16.0;
    // A circular pattern has keys for each group of rotations, in the letters that the group shares.
    let groups = if pattern.len >= 64 + 16 * costs.k { 2 } else { 8 }.min(pattern.rotations);
    for group in 0..groups {
        let rotations =
            group * pattern.rotations / groups..(group + 1) * pattern.rotations / groups;
        let sets: Vec<u8> = pattern
            .shared_by(&rotations)
            .iter()
            .map(|&letter| costs.alphabet.pattern_set(letter))
            .collect();
        let grade = (specificity(&sets) * GRADES).round();
        let model = Model { costs, specificity: grade / GRADES };
        let splits = known.entry((sets.len(), pattern.len, grade as u32));
        let (keys, probes) =
            (*splits.or_insert_with(|| model.keys(sets.len(), pattern.len, is_panel)))?;
        let passed = if keys.count == 1 { letters_to_pass(&sets, keys.len) } else { 0 };
        for part in keys.parts(sets.len() - passed) {
            let after = sets.len() - part.end + rotations.len() - 1;
            let tail = if after == 0 { 0 } else { after + costs.slack() };
            drafts.push(Draft {
                key: Key::new(index, &sets[part.clone()], keys.errors, tail),
                sets: sets[part].to_vec(),
                probes,
            });
        }
    }
    Some(())
}

fn skim_probes(patterns: &[Oriented], costs: Costs) -> Option<Vec<Probe>> {
    /// About what it costs to build and flatten the graph instead.
    const GRAPH_COST: f64 = 4.0;
    const PART_COST: f64 = 1500.0;
    if costs.k > skim::MOST_ERRORS {
        return None;
    }
    let (mut probes, mut total) = (Vec::new(), 0.0);
    for pattern in patterns {
        if pattern.rotations > 1 || total > GRAPH_COST {
            return None;
        }
        let options = [16, skim::MOST_LETTERS].map(|most| {
            let letters = &pattern.letters[pattern.len.saturating_sub(most)..pattern.len];
            let sets: Vec<u8> =
                letters.iter().map(|&letter| costs.alphabet.pattern_set(letter)).collect();
            let rate = Model { costs, specificity: specificity(&sets) }.rate(sets.len(), costs.k);
            (
                0.003 * (most * (costs.k + 1)) as f64 + rate * PART_COST,
                Probe::new(&sets, costs.k, 0),
            )
        });
        let (cost, probe) = options.into_iter().min_by(|a, b| a.0.total_cmp(&b.0))?;
        total += cost;
        probes.push(probe);
    }
    (total <= GRAPH_COST).then_some(probes)
}
