//! Recognises files that were given in the wrong place, to say what to do with them.

use crate::Error;

/// Whether `head`, the start of a decoded file, is VCF or BCF.
pub(crate) fn is_variant_file(head: &[u8]) -> bool {
    let starts: [&[u8]; 3] = [b"##fileformat=VCF", b"#CHROM\tPOS", b"BCF\x02"];
    starts.iter().any(|start| head.trim_ascii_start().starts_with(start))
        || head.starts_with(b"##") && memchr::memmem::find(head, b"\n#CHROM").is_some()
}

/// The refusal of a file that starts with `head`, if it is in a format that nothing here reads.
pub(crate) fn refuse_foreign(head: &[u8]) -> Option<Error> {
    const READS: &str = "turn the reads into FASTA with `samtools fasta FILE`";
    const INDEX: &str = "give the file that it indexes";
    let (found, cure) = match head {
        [b'B', b'A', b'M', 1, ..] => ("a BAM file", READS),
        [b'C', b'R', b'A', b'M', 1..=4, ..] => ("a CRAM file", READS),
        [b'@', b'H', b'D', b'\t', ..] | [b'@', b'S', b'Q', b'\t', ..] => ("a SAM file", READS),
        [b'@', ..] if memchr::memmem::find(head, b"\n+").is_some() => return Some(refuse_fastq()),
        [b'T', b'B', b'I', 1, ..] | [b'C', b'S', b'I', 1, ..] | [b'B', b'A', b'I', 1, ..] => {
            ("an index", INDEX)
        }
        [b'B', b'Z', b'h', b'1'..=b'9', b'1', b'A', b'Y', ..] => {
            ("compressed with bzip2", "unpack it on the way, as in <(bzip2 -dc FILE)")
        }
        [0xfd, b'7', b'z', b'X', b'Z', ..] => {
            ("compressed with xz", "unpack it on the way, as in <(xz -dc FILE)")
        }
        [0x1f, 0x8b, 8, ..] | [0x28, 0xb5, 0x2f, 0xfd, ..] => {
            ("compressed twice", "unpack it once, as in <(gzip -dc FILE)")
        }
        [b'P', b'K', 3, 4, ..] | [0xd0, 0xcf, 0x11, 0xe0, ..] => {
            ("a zip archive or a spreadsheet", "unpack it, or save the sheet as CSV")
        }
        [0x43, 0x27, 0x41, 0x1a, ..] => ("a 2bit file", "turn it into FASTA with twoBitToFa"),
        _ if head.starts_with(b"LOCUS   ") => ("a GenBank file", "export it as FASTA"),
        _ if head.starts_with(b"H\tVN:Z:") => {
            ("a GFA graph", "turn it into a reference and a VCF with `vg deconstruct`")
        }
        _ => return None,
    };
    Some(refusal(found, cure))
}

pub(crate) fn refuse_fastq() -> Error {
    refusal("a FASTQ file", "turn it into FASTA with `seqkit fq2fa FILE`")
}

fn refusal(found: &str, cure: &str) -> Error {
    Error::input(format!("this is {found}, which edstream does not read")).cure(cure)
}
