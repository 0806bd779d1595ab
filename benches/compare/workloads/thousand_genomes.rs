//! A megabase of human chromosome 20 with its 1000 Genomes sites, tiled to 100 Mb.

use std::{
    fs::{self, File},
    io::{self, Write},
    path::Path,
};

use flate2::read::MultiGzDecoder;

use super::genome::{self, VCF_COLUMNS, VCF_HEADER};
use crate::Result;

const FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../shared/data/human_1kgp");
const TILES: usize = 100;

pub fn is_present() -> bool {
    Path::new(FOLDER).is_dir()
}

pub fn reference() -> io::Result<Vec<u8>> {
    let fasta = fs::read_to_string(Path::new(FOLDER).join("z.fa"))?;
    Ok(fasta.lines().skip(1).flat_map(str::bytes).collect())
}

pub fn write_fasta(out: &mut impl Write) -> io::Result<()> {
    genome::write_fasta(&reference()?.repeat(TILES), out)
}

pub fn write_vcf(out: &mut impl Write) -> Result<()> {
    let length = reference()?.len();
    let vcf =
        io::read_to_string(MultiGzDecoder::new(File::open(Path::new(FOLDER).join("z.vcf.gz"))?))?;
    writeln!(out, "{VCF_HEADER}{VCF_COLUMNS}")?;
    for shift in (0..TILES).map(|tile| tile * length) {
        for record in vcf.lines().filter(|line| !line.starts_with('#')) {
            let fields: Vec<&str> = record.split('\t').collect();
            let [_, position, id, reference, alternatives, quality, filter, info, ..] = fields[..]
            else {
                return Err("a record has too few fields".into());
            };
            let position = position.parse::<usize>()? + shift;
            write!(
                out,
                "chr1\t{position}\t{id}\t{reference}\t{alternatives}\t{quality}\t{filter}\t"
            )?;
            match info.split(';').find_map(|entry| entry.strip_prefix("END=")) {
                Some(end) => writeln!(out, "END={}", end.parse::<usize>()? + shift)?,
                None => writeln!(out, "{info}")?,
            }
        }
    }
    Ok(())
}
