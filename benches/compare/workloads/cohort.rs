//! A phased cohort of the size of the 1000 Genomes set, as BGZF.

use std::io::{self, Write};

use fastrand::Rng;
use noodles::bgzf;

use super::genome::{Genome, VCF_COLUMNS, VCF_HEADER};

const RECORDS: usize = 50_000;
const SAMPLES: usize = 2_504;
const HAPLOTYPES: usize = 2 * SAMPLES;

pub fn write(genome: &Genome, mut rng: Rng, out: &mut impl Write) -> io::Result<()> {
    let mut out = bgzf::io::Writer::new(out);
    writeln!(
        out,
        "{VCF_HEADER}##INFO=<ID=AF,Number=A,Type=Float,Description=\"Allele frequency\">"
    )?;
    writeln!(out, "##FORMAT=<ID=GT,Number=1,Type=String,Description=\"Genotype\">")?;
    let names: String = (0..SAMPLES).map(|sample| format!("\tS{sample:04}")).collect();
    writeln!(out, "{VCF_COLUMNS}\tFORMAT{names}")?;
    let mut haplotypes: Vec<usize> = (0..HAPLOTYPES).collect();
    for site in genome.sites().take(RECORDS) {
        // Most alleles are rare, as in people: half have at most 2 carriers, and 1 in 7 has over 5%.
        let carriers = (HAPLOTYPES as f64).powf(rng.f64().powi(3)) as usize;
        let mut calls = b"\t0|0".repeat(SAMPLES);
        for drawn in 0..carriers {
            haplotypes.swap(drawn, rng.usize(drawn..HAPLOTYPES));
            calls[2 * haplotypes[drawn] + 1] = b'1';
        }
        site.write_columns(&mut out)?;
        write!(out, "\tAF={:.5}\tGT", carriers as f64 / HAPLOTYPES as f64)?;
        out.write_all(&calls)?;
        writeln!(out)?;
    }
    out.finish().map(drop)
}
