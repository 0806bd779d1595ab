//! Inputs of awkward shapes, at any size, to show that time and memory are linear in them.

use std::io::{self, Write};

use fastrand::Rng;

use super::genome::{VCF_COLUMNS, VCF_HEADER, random_letters, write_fasta, write_segment};
use crate::Result;

/// Stands in the text where the alleles are, so that no filter can pass them over.
pub const PATTERN: &str = "GATTACAGGCTTAACCGTCA";

/// Writes the `fa`, `vcf` or `eds` of `shape` with `size` records.
pub fn write(
    shape: &str,
    size: usize,
    extension: &str,
    mut rng: Rng,
    out: &mut impl Write,
) -> Result<()> {
    let (front, back) = PATTERN.as_bytes().split_at(PATTERN.len() / 2);
    if extension == "vcf" {
        writeln!(out, "{VCF_HEADER}{VCF_COLUMNS}")?;
    }
    match (shape, extension) {
        ("stacked", "fa") => write_fasta(PATTERN.as_bytes(), out)?,
        ("stacked", "vcf") => (0..size).try_for_each(|_| {
            let inserted = String::from_utf8_lossy(&random_letters(&mut rng, 12)).into_owned();
            writeln!(out, "chr1\t10\t.\tC\tC{inserted}\t.\t.\t.")
        })?,
        // Only the outermost deletion joins the pattern's halves.
        ("nested", "fa") => {
            write_fasta(&[front, &random_letters(&mut rng, 2 * size), back].concat(), out)?
        }
        ("nested", "vcf") => (0..size).try_for_each(|depth| {
            writeln!(out, "chr1\t{}\t.\tN\t<DEL>\t.\t.\tEND={}", 10 + depth, 10 + 2 * size - depth)
        })?,
        ("contigs", "fa") => write_contigs(size, rng, out)?,
        ("contigs", "fa.gz") => {
            let mut encoder = flate2::write::GzEncoder::new(out, flate2::Compression::fast());
            write_contigs(size, rng, &mut io::BufWriter::new(&mut encoder))?;
            encoder.finish()?;
        }
        ("contigs", "vcf") => {
            let mut order: Vec<usize> = (0..size).collect();
            rng.shuffle(&mut order);
            order.iter().try_for_each(|number| writeln!(out, "c{number}\t50\t.\tN\tA\t.\t.\t."))?;
        }
        // So long that both sizes make a segment whose strings are searched one by one.
        ("strings", "eds") => {
            out.write_all(front)?;
            let strings: Vec<_> = (0..size).map(|_| random_letters(&mut rng, 45)).collect();
            write_segment(&strings, out)?;
        }
        ("run", "fa") => write_fasta(&vec![b'A'; size], out)?,
        _ => return Err(format!("there is no shape {shape}.{extension}").into()),
    }
    Ok(())
}

fn write_contigs(count: usize, mut rng: Rng, out: &mut impl Write) -> io::Result<()> {
    (0..count).try_for_each(|number| {
        writeln!(out, ">c{number}\n{}", random_letters(&mut rng, 100).escape_ascii())
    })
}
