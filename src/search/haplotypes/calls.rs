//! The calls of one record or segment, decoded.

use crate::{
    Result,
    text::{Call, Cohort, Genotypes, Record, without_number},
};

/// Haplotypes are numbered as in [`Cohort::haplotypes`].
#[derive(Debug, Default)]
pub(super) struct Calls {
    /// Pairs of an ALT and a haplotype that has it, in order.
    pub settled: Vec<(u32, usize)>,
    pub unphased: Vec<Unphased>,
    /// Haplotypes past their sample's ploidy on this contig.
    pub extra: Vec<usize>,
}

/// A call whose alleles can lie on any of its haplotypes.
#[derive(Debug)]
pub(super) struct Unphased {
    pub sample: usize,
    pub slots: usize,
    pub alts: Vec<u32>,
}

impl Calls {
    pub(super) fn of_record(numbered: &[u8], cohort: &Cohort) -> Result<Self> {
        let (line, number) = without_number(numbered);
        let mut calls = Self::default();
        let Some(genotypes) = Genotypes::of(line, &Record::split(line)) else { return Ok(calls) };
        genotypes.each_call(&cohort.samples, |call| calls.add(call, cohort)).map_err(|error| {
            let unit = if genotypes.is_binary() { "record" } else { "line" };
            error.at(unit, number).in_file(&cohort.file)
        })?;
        calls.settled.sort_unstable();
        Ok(calls)
    }

    #[inline]
    fn add(&mut self, Call { sample, alts, is_phased }: Call<'_>, cohort: &Cohort) {
        if alts == [0, 0] && cohort.ploidy[sample] >= 2 {
            return;
        }
        let haplotype = |slot: usize| slot * cohort.ploidy.len() + sample;
        self.extra.extend((cohort.ploidy[sample].into()..alts.len()).map(haplotype));
        if is_phased || alts.iter().all(|&alt| alt == alts[0]) {
            let pairs = alts.iter().copied().zip((0..).map(haplotype));
            self.settled.extend(pairs.filter(|&(alt, _)| alt != 0));
        } else {
            self.unphased.push(Unphased { sample, slots: alts.len(), alts: alts.to_vec() });
        }
    }

    /// A source that is listed for several strings can take any of them.
    pub(super) fn of_segment(lists: &[Vec<u32>], cohort: &Cohort) -> Self {
        let mut strings = vec![Vec::new(); cohort.ploidy.len()];
        for (string, sources) in (0..).zip(lists) {
            for sample in
                sources.iter().filter_map(|&source| cohort.samples.columns[source as usize])
            {
                strings[sample as usize].push(string);
            }
        }
        let mut calls = Self::default();
        for (sample, mut alts) in strings.into_iter().enumerate() {
            alts.dedup();
            match alts[..] {
                [] => calls.settled.push((lists.len() as u32, sample)),
                [alt] => calls.settled.push((alt, sample)),
                _ => calls.unphased.push(Unphased { sample, slots: 1, alts }),
            }
        }
        calls.settled.sort_unstable();
        calls
    }

    pub(super) fn settled_with(&self, alt: u32) -> impl Iterator<Item = usize> {
        let later = &self.settled[self.settled.partition_point(|&(other, _)| other < alt)..];
        later.iter().take_while(move |&&(other, _)| other == alt).map(|&(_, haplotype)| haplotype)
    }
}
