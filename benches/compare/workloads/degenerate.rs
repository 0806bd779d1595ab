//! GD strings, IUPAC codes and tandem repeats, for `compare`, `palindromes` and `repeats`.

use std::io::{self, Write};

use fastrand::Rng;

use super::{
    MEGABASE, Workloads,
    genome::{Genome, random_letters, write_fasta, write_segment},
};
use crate::Result;

const SPACING: usize = 32;

/// Follows a recipe such as `gd-50`, whose number counts millions.
pub fn write(workloads: &Workloads, recipe: &str, out: &mut impl Write) -> Result<()> {
    let (kind, millions) = recipe.split_once('-').ok_or("a recipe needs a size")?;
    let size = millions.parse::<usize>()? * MEGABASE;
    let mut rng = workloads.rng(kind);
    // A SNP takes four more bytes than its base.
    let with_snps_in_size = || workloads.reference(size / (SPACING + 4) * SPACING);
    match kind {
        "gd" | "recut" => write_snps(&with_snps_in_size(), &mut rng, out)?,
        "snps" => write_snps(&workloads.reference(size), &mut rng, out)?,
        "wide" => write_wide(&workloads.reference(size / 1050), 20, &mut rng, out)?,
        "wider" => write_wide(&workloads.reference(size / 1050), 23, &mut rng, out)?,
        "ed" => Genome { reference: workloads.reference(size), spacing: SPACING, rng }
            .write_ed_text(out)?,
        "codes" => {
            write_fasta(&redraw(workloads.reference(size), SPACING, b"RYSWKM", &mut rng), out)?
        }
        "satellite" => {
            write_fasta(&redraw(b"GGAAT".repeat(size / 5), 1000, b"ACGT", &mut rng), out)?
        }
        "tandem" => write_fasta(&with_tandem_repeats(workloads.reference(size), &mut rng), out)?,
        _ => return Err(format!("there is no recipe called {kind}").into()),
    }
    Ok(())
}

fn write_snps(reference: &[u8], rng: &mut Rng, out: &mut impl Write) -> io::Result<()> {
    reference.iter().try_for_each(|&base| {
        if rng.usize(..SPACING) > 0 {
            return out.write_all(&[base]);
        }
        let other = b"ACGT".iter().filter(|&&other| other != base).nth(rng.usize(..3));
        write_segment(&[[base], [*other.expect("three bases differ from any one")]], out)
    })
}

/// Segments of 1,000 strings, one of which is the reference's.
fn write_wide(
    reference: &[u8],
    width: usize,
    rng: &mut Rng,
    out: &mut impl Write,
) -> io::Result<()> {
    reference.chunks(width).try_for_each(|letters| {
        let mut strings: Vec<_> = (0..1000).map(|_| random_letters(rng, letters.len())).collect();
        strings[rng.usize(..1000)] = letters.to_vec();
        write_segment(&strings, out)
    })
}

/// Replaces one letter in `spacing` by one of `choices`.
fn redraw(mut letters: Vec<u8>, spacing: usize, choices: &[u8], rng: &mut Rng) -> Vec<u8> {
    for letter in &mut letters {
        if rng.usize(..spacing) == 0 {
            *letter = choices[rng.usize(..choices.len())];
        }
    }
    letters
}

/// Each 5 kb gets up to 300 letters of a short or a long period, 2% of them redrawn.
fn with_tandem_repeats(mut letters: Vec<u8>, rng: &mut Rng) -> Vec<u8> {
    for stretch in letters.chunks_exact_mut(5000) {
        let period = if rng.bool() { rng.usize(1..=6) } else { rng.usize(7..=100) };
        let copies = stretch[..period].iter().copied().cycle().take(rng.usize(..300)).collect();
        let copies = redraw(copies, 50, b"ACGT", rng);
        stretch[..copies.len()].copy_from_slice(&copies);
    }
    letters
}
