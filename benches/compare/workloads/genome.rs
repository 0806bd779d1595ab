//! A reference with human-like variants, as FASTA, VCF and ED text.

use std::{
    borrow::Borrow,
    io::{self, Write},
    iter,
};

use fastrand::Rng;

pub const VCF_HEADER: &str = "##fileformat=VCFv4.2\n##contig=<ID=chr1>\n";
pub const VCF_COLUMNS: &str = "#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO";

pub struct Genome {
    pub reference: Vec<u8>,
    /// The mean distance between sites.
    pub spacing: usize,
    pub rng: Rng,
}

/// A VCF record. An indel's two alleles start with the same letter.
pub struct Site<'a> {
    start: usize,
    reference: &'a [u8],
    alternative: Vec<u8>,
}

impl Site<'_> {
    /// Writes the columns up to FILTER.
    pub fn write_columns(&self, out: &mut impl Write) -> io::Result<()> {
        let (reference, alternative) =
            (self.reference.escape_ascii(), self.alternative.escape_ascii());
        write!(out, "chr1\t{}\t.\t{reference}\t{alternative}\t.\t.", self.start + 1)
    }
}

impl Genome {
    /// 93% SNPs and 7% indels of 1 to 10 bases. None overlap, so that ED text can say the same.
    pub fn sites(&self) -> impl Iterator<Item = Site<'_>> {
        const MEAN_REF_LETTERS: f64 = 1.0 + 0.035 * 5.5;
        let mean_gap = self.spacing as f64 - MEAN_REF_LETTERS;
        let scale = (mean_gap / (mean_gap + 1.0)).ln();
        let (mut rng, mut free) = (self.rng.clone(), 0);
        iter::from_fn(move || {
            let start = free + ((1.0 - rng.f64()).ln() / scale) as usize;
            let letters = self.reference.get(start..start + 11)?;
            let length = rng.usize(1..=10);
            let (replaced, alternative) = match rng.usize(..200) {
                0..7 => (1 + length, vec![letters[0]]),
                7..14 => (1, [&letters[..1], &random_letters(&mut rng, length)].concat()),
                _ => (
                    1,
                    vec![*b"ACGT".iter().filter(|&&base| base != letters[0]).nth(rng.usize(..3))?],
                ),
            };
            free = start + replaced;
            Some(Site { start, reference: &letters[..replaced], alternative })
        })
    }

    pub fn write_vcf(&self, out: &mut impl Write) -> io::Result<()> {
        writeln!(out, "{VCF_HEADER}{VCF_COLUMNS}")?;
        self.sites().try_for_each(|site| {
            site.write_columns(out)?;
            out.write_all(b"\t.\n")
        })
    }

    pub fn write_ed_text(&self, out: &mut impl Write) -> io::Result<()> {
        let mut written = 0;
        for Site { start, reference, alternative } in self.sites() {
            let shared = usize::from(reference[0] == alternative[0]);
            out.write_all(&self.reference[written..start + shared])?;
            write_segment(&[&reference[shared..], &alternative[shared..]], out)?;
            written = start + reference.len();
        }
        out.write_all(&self.reference[written..])
    }
}

pub fn write_segment(strings: &[impl Borrow<[u8]>], out: &mut impl Write) -> io::Result<()> {
    [b"{", &strings.join(&b',')[..], b"}"].iter().try_for_each(|part| out.write_all(part))
}

pub fn write_fasta(letters: &[u8], out: &mut impl Write) -> io::Result<()> {
    writeln!(out, ">chr1")?;
    letters.chunks(60).try_for_each(|line| out.write_all(line).and_then(|()| out.write_all(b"\n")))
}

pub fn random_letters(rng: &mut Rng, length: usize) -> Vec<u8> {
    let mut letters = vec![0; length];
    for chunk in letters.chunks_mut(32) {
        let bits = rng.u64(..);
        for (index, letter) in chunk.iter_mut().enumerate() {
            *letter = b"ACGT"[(bits >> (2 * index)) as usize & 3];
        }
    }
    letters
}
