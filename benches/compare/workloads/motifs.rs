//! Repetitive and periodic texts, for `motifs`.

use std::io::Write;

use fastrand::Rng;

use super::{Workloads, genome::write_fasta};
use crate::Result;

/// Follows a recipe such as `alu-5000`, whose number counts thousands of letters.
pub fn write(workloads: &Workloads, recipe: &str, out: &mut impl Write) -> Result<()> {
    let (kind, thousands) = recipe.split_once('-').ok_or("a recipe needs a size")?;
    let size = thousands.parse::<usize>()? * 1000;
    let letters = match kind {
        "alu" => workloads.with_repeats(),
        "periodic" => b"CAG".repeat(size.div_ceil(3)),
        "broken" => broken_runs(size, &mut workloads.rng(kind)),
        "fibonacci" => fibonacci(size),
        _ => return Err(format!("there is no recipe called {kind}").into()),
    };
    Ok(write_fasta(letters.get(..size).ok_or("the recipe does not give so many letters")?, out)?)
}

/// Runs of one period, with a stray letter after each.
fn broken_runs(size: usize, rng: &mut Rng) -> Vec<u8> {
    let mut letters = Vec::new();
    while letters.len() < size {
        letters.extend(b"GGAAT".iter().cycle().take(rng.usize(..2000)).chain(b"C"));
    }
    letters
}

/// It has runs of many periods, and long ones inside each other.
fn fibonacci(size: usize) -> Vec<u8> {
    let (mut word, mut shorter) = (b"AC".to_vec(), 1);
    while word.len() < size {
        let length = word.len();
        word.extend_from_within(..shorter);
        shorter = length;
    }
    word
}
