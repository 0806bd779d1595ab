use noodles::vcf::variant::io::Write;

use super::*;

pub(crate) const VCF: &str = "##fileformat=VCFv4.3
##INFO=<ID=DP,Number=1,Type=Integer,Description=\"a, \\\"b\\\",IDX=9\">
##INFO=<ID=AF,Number=A,Type=Float,Description=\"\">
##INFO=<ID=AC,Number=A,Type=Integer,Description=\"\">
##INFO=<ID=END,Number=1,Type=Integer,Description=\"\">
##INFO=<ID=EUR,Number=1,Type=String,Description=\"\">
##FILTER=<ID=q10,Description=\"\">
##FORMAT=<ID=DP,Number=1,Type=Integer,Description=\"\">
##FORMAT=<ID=GT,Number=1,Type=String,Description=\"\">
##contig=<ID=a>
##contig=<ID=b>
#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT\tS1\tS2
b\t1\trs1\tA\tC,ACGTACGTACGTACGTACGT\t2.5\tPASS\tDP=3;AF=0.25,.;AC=300,1\tGT:DP\t0|1:4\t2/2:5
a\t7\t.\tA\t<DEL>\t.\tq10\tEND=100000;EUR=0.5\tGT\t1\t0|1
a\t9\t.\tG\t.\t.\t.\tDP=1\tDP\t1\t2
";

const SITES: [&str; 3] = [
    "b\t1\trs1\tA\tC,ACGTACGTACGTACGTACGT\t2.5\tPASS\tAF=0.25,.;AC=300,1",
    "a\t7\t.\tA\t<DEL>\t.\tq10\tEND=100000;EUR=0.5",
    "a\t9\t.\tG\t.\t.\t.\t.",
];

/// Uncompressed BCF, as noodles writes it.
pub(crate) fn bcf() -> Vec<u8> {
    let mut reader = noodles::vcf::io::Reader::new(VCF.as_bytes());
    let header = reader.read_header().unwrap();
    let mut writer = noodles::bcf::io::Writer::from(Vec::new());
    writer.write_variant_header(&header).unwrap();
    for record in reader.record_bufs(&header) {
        writer.write_variant_record(&header, &record.unwrap()).unwrap();
    }
    writer.into_inner()
}

fn lines(bcf: &[u8], size: usize, genotypes: bool) -> (Vec<Vec<u8>>, Result<()>) {
    let options = InputOptions { frequency_key: Some("EUR".into()), ..InputOptions::default() };
    let (mut parser, mut lines) = (BcfParser::new(&options, genotypes), Vec::new());
    let result = bcf.chunks(size).try_for_each(|piece| {
        parser = serde_json::from_str(&serde_json::to_string(&parser).unwrap()).unwrap();
        parser.push(piece, &mut |line| {
            lines.push(line.to_vec());
            Ok(())
        })
    });
    (lines, result.and_then(|()| parser.finish()))
}

#[test]
fn records_become_their_vcf_lines_at_any_split() {
    for size in [1, 2, 9, 50, 10_000] {
        let (lines, result) = lines(&bcf(), size, false);
        result.unwrap();
        assert!(lines[0].starts_with(b"#CHROM") && lines[0].ends_with(b"S1\tS2"));
        assert_eq!(lines[1..], SITES.map(str::as_bytes));
    }
}

#[test]
fn genotypes_follow_as_they_are_stored() {
    let (lines, result) = lines(&bcf(), 3, true);
    result.unwrap();
    let calls: [&[u8]; 3] =
        [b"\tGT\t\0\x01\x02\0\0\0\x03\x05\x06\x06", b"\tGT\t\0\x01\x02\0\0\0\x05\x81\x03\x05", b""];
    for record in 0..3 {
        assert_eq!(lines[record + 1], [SITES[record].as_bytes(), calls[record]].concat());
    }
}

#[test]
fn a_cut_is_an_error_unless_it_falls_between_records() {
    let bcf = bcf();
    let errors = (0..bcf.len()).filter_map(|cut| lines(&bcf[..cut], 500, false).1.err());
    assert_eq!(errors.filter(|error| error.to_string().contains("cut off")).count(), bcf.len() - 3);
    let (lines, result) = lines(&bcf[..bcf.len() - 1], 500, false);
    assert_eq!(lines.len(), 3);
    assert!(result.unwrap_err().to_string().starts_with("record 3: "));
}

#[test]
fn a_huge_length_is_refused_before_its_bytes_come() {
    let error = lines(b"BCF\x02\x02\xff\xff\xff\xff", 1, false).1.unwrap_err();
    assert_eq!(error.kind(), crate::ErrorKind::Limit);
}

#[test]
fn numbers_in_the_header_override_the_order_of_its_lines() {
    let text = b"##contig=<ID=a,IDX=5>\n##contig=<ID=b>\n##INFO=<ID=AF,IDX=7>\n#CHROM\n\0";
    let (header, _) = Header::parse(text, None).unwrap();
    assert_eq!([0, 5, 6].map(|number| header.contig(number)), [None, Some(&b"a"[..]), Some(b"b")]);
    assert_eq!(header.used_info_key(7), Some(&b"AF"[..]));
}
