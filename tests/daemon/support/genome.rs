//! Seeded references and variants.

use std::io::Write;

use fastrand::Rng;

use super::Folder;

/// Hits about every 100 bases.
pub const QUERY: &str = "-r ref.fa -p GATTACA -p CCGTAGG -k 1";

pub struct Genome {
    pub header: String,
    pub records: Vec<String>,
}

#[derive(Clone, Copy, Debug)]
pub enum Form {
    Plain,
    Bgzf,
    Gzip,
}

impl Genome {
    /// Writes `ref.fa`, with three contigs of `length`, and `all.vcf`, with records on two.
    pub fn write(folder: &Folder, seed: u64, length: usize) -> Self {
        let mut rng = Rng::with_seed(seed);
        let (mut fasta, mut records) = (String::new(), Vec::new());
        for contig in ["one", "two", "bare"] {
            let bases: String = (0..length).map(|_| char::from(b"ACGT"[rng.usize(..4)])).collect();
            fasta += &format!(">{contig}\n{bases}\n");
            let mut at = 10;
            while contig != "bare" && at + 100 < length {
                let base = &bases[at..=at];
                let (old, new) = match rng.u8(..10) {
                    0 => (&bases[at..at + 4], base.to_owned()),
                    1 => (base, format!("{base}GAT")),
                    _ => (base, (if base == "A" { "T" } else { "A" }).to_owned()),
                };
                records
                    .push(format!("{contig}\t{}\tv{at}\t{old}\t{new}\t.\tPASS\tAF=0.25\n", at + 1));
                at += rng.usize(1..40);
            }
        }
        let header = "##fileformat=VCFv4.2\n#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\n".into();
        let genome = Self { header, records };
        folder.write("ref.fa", fasta);
        folder.write("all.vcf", genome.vcf());
        genome
    }

    pub fn vcf(&self) -> String {
        self.header.clone() + &self.records.concat()
    }

    /// The records in `N` parts, with no header.
    pub fn parts<const N: usize>(&self) -> [String; N] {
        let bound = |part: usize| part * self.records.len() / N;
        std::array::from_fn(|part| self.records[bound(part)..bound(part + 1)].concat())
    }
}

impl Form {
    /// In small blocks, so that a part of the bytes gives a part of the text.
    pub fn encode(self, text: &str) -> Vec<u8> {
        let write = |writer: &mut dyn Write| {
            for block in text.as_bytes().chunks(1500) {
                writer.write_all(block).and_then(|()| writer.flush()).unwrap();
            }
        };
        match self {
            Self::Plain => text.into(),
            Self::Bgzf => {
                let mut writer = noodles::bgzf::io::Writer::new(Vec::new());
                write(&mut writer);
                writer.finish().unwrap()
            }
            Self::Gzip => {
                let mut writer = flate2::write::GzEncoder::new(Vec::new(), Default::default());
                write(&mut writer);
                writer.finish().unwrap()
            }
        }
    }
}
