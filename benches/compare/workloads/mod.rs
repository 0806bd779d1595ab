//! The benchmark's input files, each made from the seed when it is first needed.

mod cohort;
mod degenerate;
mod genome;
mod motifs;
pub mod shapes;
mod thousand_genomes;

use std::{
    fs,
    io::{self, BufWriter, Write},
    path::{Path, PathBuf},
};

use fastrand::Rng;

use self::genome::{Genome, random_letters};
use crate::Result;

const MEGABASE: usize = 1_000_000;
/// Single patterns start here. Every random reference is a prefix of the longest, so all hold them.
const PATTERN_START: usize = MEGABASE / 2;

pub struct Workloads {
    folder: PathBuf,
    seed: u64,
}

impl Workloads {
    pub fn open(folder: &Path, seed: u64) -> io::Result<Self> {
        let folder = folder.join(format!("seed-{seed}"));
        fs::create_dir_all(&folder)?;
        Ok(Self { folder, seed })
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.join(name)
    }

    /// The path of a workload. `None` if it is made from data that this machine lacks.
    pub fn file(&self, name: &str) -> Result<Option<PathBuf>> {
        let path = self.path(name);
        if !path.exists() {
            if name.starts_with("1kgp") && !thousand_genomes::is_present() {
                return Ok(None);
            }
            eprintln!("generating {name}");
            let mut out =
                BufWriter::with_capacity(1 << 20, tempfile::NamedTempFile::new_in(&self.folder)?);
            self.generate(name, &mut out)?;
            out.into_inner().map_err(|error| error.into_error())?.persist(&path)?;
        }
        Ok(Some(path))
    }

    fn generate(&self, name: &str, out: &mut impl Write) -> Result<()> {
        let (stem, extension) =
            name.split_once('.').ok_or("a workload's name needs an extension")?;
        if let Some(length) = stem.strip_prefix("pattern-") {
            return Ok(out.write_all(&self.pattern(length.parse()?))?);
        }
        if let Some((count, length)) =
            stem.strip_prefix("panel-").and_then(|shape| shape.split_once('x'))
        {
            return Ok(self.panel(&self.genome("human")?, count.parse()?, length.parse()?, out)?);
        }
        if let Some(recipe) = stem.strip_prefix("analysis-") {
            return degenerate::write(self, recipe, out);
        }
        if let Some(recipe) = stem.strip_prefix("motifs-") {
            return motifs::write(self, recipe, out);
        }
        if let Some((shape, size)) =
            stem.strip_prefix("shape-").and_then(|rest| rest.split_once('-'))
        {
            return shapes::write(shape, size.parse()?, extension, self.rng("shape"), out);
        }
        match (stem, extension) {
            ("dense", "eds") => self.dense(out)?,
            ("alu-pattern", "txt") => out.write_all(&self.repeat_element()[100..132])?,
            ("cohort", "vcf.gz") => cohort::write(&self.genome(stem)?, self.rng("genotypes"), out)?,
            ("cohort-guides", "fa") => self.panel(&self.genome("cohort")?, 100, 20, out)?,
            ("1kgp", "fa") => thousand_genomes::write_fasta(out)?,
            ("1kgp", "vcf") => thousand_genomes::write_vcf(out)?,
            ("1kgp-pattern", "txt") => {
                out.write_all(&thousand_genomes::reference()?[PATTERN_START..][..23])?
            }
            (_, "fa") => genome::write_fasta(&self.genome(stem)?.reference, out)?,
            (_, "vcf") => self.genome(stem)?.write_vcf(out)?,
            (_, "eds") => self.genome(stem)?.write_ed_text(out)?,
            _ => return Err(format!("there is no recipe for {name}").into()),
        }
        Ok(())
    }

    /// A generator of its own for each purpose, so that no file depends on which came before.
    fn rng(&self, purpose: &str) -> Rng {
        Rng::with_seed(
            purpose
                .bytes()
                .fold(self.seed, |seed, byte| Rng::with_seed(seed ^ u64::from(byte)).u64(..)),
        )
    }

    fn reference(&self, length: usize) -> Vec<u8> {
        random_letters(&mut self.rng("reference"), length)
    }

    fn pattern(&self, length: usize) -> Vec<u8> {
        self.reference(PATTERN_START + length).split_off(PATTERN_START)
    }

    fn genome(&self, name: &str) -> Result<Genome> {
        let (reference, spacing) = match name {
            "human" => (self.reference(100 * MEGABASE), 32),
            "gigabase" => (self.reference(1000 * MEGABASE), 32),
            "small" => (self.reference(10 * MEGABASE), 32),
            "crowded" => (self.reference(10 * MEGABASE), 4),
            "cohort" => (self.reference(1_650_000), 32),
            "periodic" => (b"CAG".repeat(10 * MEGABASE / 3), 32),
            "short-periodic" => (b"CAG".repeat(MEGABASE / 3), 32),
            "poly-a" => (vec![b'A'; 5 * MEGABASE], 32),
            "alu" => (self.with_repeats(), 32),
            _ => return Err(format!("there is no genome called {name}").into()),
        };
        Ok(Genome { reference, spacing, rng: self.rng("sites") })
    }

    fn repeat_element(&self) -> Vec<u8> {
        random_letters(&mut self.rng("element"), 300)
    }

    /// 100 Mb in which each kilobase holds a copy of one element, with 2% of its letters redrawn.
    fn with_repeats(&self) -> Vec<u8> {
        let (mut reference, element) = (self.reference(100 * MEGABASE), self.repeat_element());
        let mut rng = self.rng("copies");
        for kilobase in reference.chunks_mut(1000) {
            for (letter, &copied) in kilobase[rng.usize(..700)..].iter_mut().zip(&element) {
                if rng.usize(..50) > 0 {
                    *letter = copied;
                }
            }
        }
        reference
    }

    fn panel(
        &self,
        genome: &Genome,
        count: usize,
        length: usize,
        out: &mut impl Write,
    ) -> io::Result<()> {
        let mut rng = self.rng("panel");
        (0..count).try_for_each(|index| {
            let letters =
                &genome.reference[rng.usize(..genome.reference.len() - length)..][..length];
            writeln!(out, ">p{index}\n{}", letters.escape_ascii())
        })
    }

    /// 16 M positions, a tenth of them sets of 2 to 10 strings of 0 to 10 letters.
    fn dense(&self, out: &mut impl Write) -> io::Result<()> {
        let mut rng = self.rng("dense");
        for (position, letter) in self.reference(16 * MEGABASE).into_iter().enumerate() {
            if rng.usize(..10) > 0 || (PATTERN_START..PATTERN_START + 64).contains(&position) {
                out.write_all(&[letter])?;
                continue;
            }
            let (mut strings, count) = (Vec::new(), rng.usize(2..=10));
            while strings.len() < count {
                let length = rng.usize(..=10);
                let string = random_letters(&mut rng, length);
                if !strings.contains(&string) {
                    strings.push(string);
                }
            }
            genome::write_segment(&strings, out)?;
        }
        Ok(())
    }
}
