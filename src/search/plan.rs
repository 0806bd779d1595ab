//! A checked query, in the form that the matcher uses.

use std::{
    ops::Range,
    sync::{Arc, Once},
};

use super::{
    Kernel, Metric, Query, Report, Strand, Strands, filter::FilterPlan, query::pattern_letters,
};
use crate::{
    Alphabet, Error, InputOptions, Limits, OnError, Result,
    simd::Cpu,
    text::{Margins, excerpt, reverse_complement},
};

/// A haplotype's sites are chosen as on its own sequence across deletions up to this long. Rows
/// wait for what lies behind a deletion, so the length is bounded.
const LONGEST_SEEN_DELETION: u64 = 1000;

/// A pattern with its PAMs, as the text spells it on one strand.
#[derive(Debug)]
pub(crate) struct Oriented {
    /// For a circular pattern, its letters twice.
    pub letters: Vec<u8>,
    /// The letters of one rotation that may have errors: all but the PAMs.
    pub lenient: Range<usize>,
    /// Letters in one rotation.
    pub len: usize,
    /// How many different rotations are searched.
    pub rotations: usize,
    pub name: Arc<str>,
    pub pattern_index: usize,
    pub strand: Strand,
}

/// A string to align, and the part of it that may have errors.
#[derive(Clone, Debug)]
pub(crate) struct Needle<'a> {
    pub letters: &'a [u8],
    pub lenient: Range<usize>,
}

impl Oriented {
    pub(crate) fn needle(&self, rotation: usize) -> Needle<'_> {
        Needle { letters: &self.letters[rotation..][..self.len], lenient: self.lenient.clone() }
    }

    /// The letters that all these rotations have in common.
    pub(crate) fn shared_by(&self, rotations: &Range<usize>) -> &[u8] {
        &self.letters[rotations.end - 1..rotations.start + self.len]
    }

    /// A rotation of these letters as one of the pattern that the user gave.
    pub(crate) fn given_rotation(&self, rotation: usize) -> usize {
        match self.strand {
            Strand::Forward => rotation,
            Strand::Reverse => (self.rotations - rotation) % self.rotations,
        }
    }
}

/// How a needle is compared with the text.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Costs {
    pub alphabet: Alphabet,
    pub k: usize,
    /// Whether insertions and deletions can be among the errors.
    pub gaps: bool,
}

impl Costs {
    /// How much longer or shorter than its needle an occurrence can be.
    pub(crate) fn slack(&self) -> usize {
        if self.gaps { self.k } else { 0 }
    }
}

#[derive(Debug)]
pub(crate) struct Plan {
    /// In the order that rows with the same last letter keep.
    pub(super) patterns: Vec<Oriented>,
    pub(super) costs: Costs,
    pub(super) circular: bool,
    pub(super) frequency_key: Option<String>,
    pub(super) list_carriers: bool,
    /// What a faulty genotype does.
    pub(super) on_error: OnError,
    /// A search says only once that it could not follow every phasing.
    pub(super) crowd_warning: Once,
    /// None sends every letter to the exact core.
    pub(super) filter: Option<FilterPlan>,
    pub report: Report,
    pub margins: Margins,
    pub cpu: Cpu,
}

impl Plan {
    pub(crate) fn new(query: &Query, kernel: Kernel, input: &InputOptions) -> Result<Self> {
        check_limits(query, &input.limits)?;
        let cpu = cpu_for(kernel)?;
        let patterns = orient(query)?;
        let costs = Costs {
            alphabet: query.alphabet,
            k: query.k,
            gaps: query.metric == Metric::Edit && query.k > 0,
        };
        let neighbours = if query.report == Report::Sites { 2 * costs.slack() } else { 0 };
        let sees_deletions = query.counts_carriers() && neighbours > 0;
        let longest = patterns.iter().map(|pattern| pattern.len).max().unwrap_or(0);
        let filter = (kernel != Kernel::Core).then(|| FilterPlan::new(&patterns, costs));
        tracing::debug!(?cpu, patterns = patterns.len(), longest, "planned the search");
        Ok(Self {
            patterns,
            costs,
            circular: query.circular,
            frequency_key: input.frequency_key.clone(),
            list_carriers: query.list_carriers,
            on_error: input.on_error,
            crowd_warning: Once::new(),
            filter,
            report: query.report,
            margins: Margins {
                reach: longest + costs.slack() + neighbours,
                neighbours: neighbours as u64,
                sight: neighbours as u64 + if sees_deletions { LONGEST_SEEN_DELETION } else { 0 },
            },
            cpu,
        })
    }

    pub(crate) fn pattern_count(&self) -> usize {
        self.patterns.len()
    }

    /// The ends of one segment are joined by their carriers' names.
    pub(super) fn names_carriers(&self) -> bool {
        self.list_carriers || self.report == Report::Segments
    }

    /// The letters before a place that its row for `pattern` depends on.
    pub(super) fn reach_of(&self, pattern: &Oriented) -> usize {
        pattern.len + self.costs.slack() + self.margins.neighbours as usize
    }
}

fn check_limits(query: &Query, limits: &Limits) -> Result<()> {
    let count = query.patterns.len();
    if count > limits.patterns {
        let cause = format!("there are {count} patterns, over the limit of {}", limits.patterns);
        return Err(Error::limit(cause).cure("raise --max-patterns"));
    }
    query.patterns.iter().find(|pattern| pattern.sequence.len() > limits.pattern_letters).map_or(
        Ok(()),
        |pattern| {
            let (name, letters) = (excerpt(pattern.name.as_bytes()), pattern.sequence.len());
            let cause = format!(
                "pattern {name} has {letters} letters, over the limit of {}",
                limits.pattern_letters
            );
            Err(Error::limit(cause).cure("raise --max-pattern-letters"))
        },
    )
}

fn cpu_for(kernel: Kernel) -> Result<Cpu> {
    let lacks = |name| Error::usage(format!("this CPU has no {name}")).cure("use --kernel auto");
    match kernel {
        Kernel::Auto | Kernel::Core => Ok(Cpu::best()),
        Kernel::Avx512 => Cpu::avx512().ok_or_else(|| lacks("AVX-512")),
        Kernel::Avx2 => Cpu::avx2().ok_or_else(|| lacks("AVX2")),
        Kernel::Portable => Ok(Cpu::Portable),
    }
}

fn orient(query: &Query) -> Result<Vec<Oriented>> {
    let strands: &[Strand] = match (query.alphabet, query.strands) {
        (Alphabet::Text, Strands::Reverse) => {
            return Err(Error::usage("the text alphabet has no reverse strand")
                .cure("drop --strand reverse"));
        }
        (Alphabet::Text, _) | (_, Strands::Forward) => &[Strand::Forward],
        (_, Strands::Reverse) => &[Strand::Reverse],
        (_, Strands::Both) => &[Strand::Forward, Strand::Reverse],
    };
    let (before, after) =
        (pam_letters(query, query.pam5.as_deref())?, pam_letters(query, query.pam.as_deref())?);
    if query.patterns.is_empty() {
        return Err(Error::input("there is no pattern to search for")
            .cure("give one with -p SEQUENCE or -f FILE"));
    }
    let mut oriented = Vec::with_capacity(query.patterns.len() * strands.len());
    for (pattern_index, pattern) in query.patterns.iter().enumerate() {
        let guide = pattern.checked_letters(query.alphabet, query.k)?;
        let whole = [&before[..], &guide, &after].concat();
        let name: Arc<str> = pattern.name.as_str().into();
        for &strand in strands {
            let (mut letters, first) = match strand {
                Strand::Forward => (whole.clone(), before.len()),
                Strand::Reverse => (reverse_complement(&whole), after.len()),
            };
            let mut rotations = 1;
            if query.circular {
                letters.extend_from_within(..);
                rotations +=
                    memchr::memmem::find(&letters[1..], &letters[..whole.len()]).unwrap_or(0);
            }
            let (lenient, len, name) = (first..first + guide.len(), whole.len(), name.clone());
            oriented.push(Oriented {
                letters,
                lenient,
                len,
                rotations,
                name,
                pattern_index,
                strand,
            });
        }
    }
    Ok(oriented)
}

fn pam_letters(query: &Query, pam: Option<&str>) -> Result<Vec<u8>> {
    let Some(pam) = pam else { return Ok(Vec::new()) };
    if query.circular {
        return Err(Error::usage("a circular pattern has no end for a PAM to stand at")
            .cure("drop --circular or the PAM"));
    }
    pattern_letters(pam.as_bytes(), query.alphabet)
        .ok()
        .filter(|letters| !letters.is_empty())
        .ok_or_else(|| {
            Error::usage(format!(
                "the PAM '{}' is no string of IUPAC codes",
                excerpt(pam.as_bytes())
            ))
            .cure("write it like NGG or TTTV")
        })
}
