//! The rows of a search, in each of the formats.

use super::{Format, Table, pretty::Drawing, table::List};
use crate::{Query, Report, Row, Strand};

const BED_COLUMNS: [&str; 6] = ["contig", "start", "end", "pattern", "distance", "strand"];
const DETAIL_COLUMNS: [&str; 5] = ["ref_distance", "matched", "cigar", "alleles", "offset"];
const SEGMENT_COLUMNS: [&str; 5] = ["contig", "segment", "pattern", "distance", "strand"];

const CARRIER_COLUMNS: [&str; 3] = ["carriers", "frequency", "samples"];

/// Formats the rows of one query.
#[derive(Clone, Debug)]
pub(crate) struct RowWriter {
    table: Table,
    layout: Layout,
    /// How many of [`CARRIER_COLUMNS`] follow.
    carrier_columns: usize,
}

#[derive(Clone, Debug)]
enum Layout {
    Occurrence { circular: bool },
    Segment,
    Interval,
    Drawn(Drawing),
}

impl RowWriter {
    pub(crate) fn new(format: Format, query: &Query, colour: bool) -> Self {
        let (layout, mut columns) = match (format, query.report) {
            (Format::Bed, _) => (Layout::Interval, BED_COLUMNS.to_vec()),
            (_, Report::Segments) => (Layout::Segment, SEGMENT_COLUMNS.to_vec()),
            (Format::Pretty, _) => (Layout::Drawn(Drawing::new(query, colour)), Vec::new()),
            _ => {
                let mut columns = [&BED_COLUMNS[..], &DETAIL_COLUMNS].concat();
                columns.extend(query.circular.then_some("rotation"));
                (Layout::Occurrence { circular: query.circular }, columns)
            }
        };
        let carrier_columns = match layout {
            Layout::Occurrence { .. } | Layout::Segment if query.counts_carriers() => {
                2 + usize::from(query.list_carriers)
            }
            _ => 0,
        };
        columns.extend(&CARRIER_COLUMNS[..carrier_columns]);
        Self { table: Table::with_columns(format, "match", columns), layout, carrier_columns }
    }

    /// Appends what goes before the first row.
    pub(crate) fn header(&self, out: &mut Vec<u8>) {
        self.table.header(out);
    }

    pub(crate) fn row(&self, row: &Row, out: &mut Vec<u8>) {
        self.row_with_seq(row, None, out);
    }

    /// Like [`Self::row`]. JSON also gets the number of the match in its stream.
    pub(crate) fn row_with_seq(&self, row: &Row, seq: Option<u64>, out: &mut Vec<u8>) {
        if let Layout::Drawn(drawing) = &self.layout {
            return drawing.row(row, out);
        }
        let mut record = self.table.record(out);
        if let Some(seq) = seq {
            record.json_only("seq", seq);
        }
        record.put(&*row.contig).put(row.start);
        if !matches!(self.layout, Layout::Segment) {
            record.put(row.end);
        }
        let strand = if row.strand == Strand::Forward { "+" } else { "-" };
        record.put(&*row.pattern).put(row.distance).put(strand);
        if let Layout::Occurrence { circular } = self.layout {
            record.put(row.ref_distance).put(&*row.matched).put(&*row.cigar);
            record.put(List(row.alleles.iter().map(|allele| &*allele.name))).put(row.offset);
            if circular {
                record.put(row.rotation);
            }
        }
        if let Some(carriers) = row.carriers.as_ref().filter(|_| self.carrier_columns > 0) {
            record.put(carriers.count).put(rounded(carriers.frequency()));
            if self.carrier_columns > 2 {
                record.put(List(carriers.samples.iter().map(String::as_str)));
            }
        }
        if let Layout::Occurrence { .. } = self.layout {
            let alleles = || row.alleles.iter();
            if alleles().any(|allele| allele.id.is_some()) {
                record.json_only("allele_ids", List(alleles().map(|allele| allele.id.as_deref())));
            }
            if alleles().any(|allele| allele.frequency.is_some()) {
                record.json_only(
                    "allele_frequencies",
                    List(alleles().map(|allele| allele.frequency)),
                );
            }
        }
        record.end();
    }
}

/// To six significant digits.
fn rounded(frequency: f64) -> f64 {
    format!("{frequency:.5e}").parse().unwrap_or(frequency)
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;
    use crate::{Pattern, RowAllele};

    fn query() -> Query {
        Query::new([Pattern::new("p", "ACGTACG")])
    }

    fn row() -> Row {
        let allele =
            |name: &str, letters| RowAllele { name: name.into(), letters, ..RowAllele::default() };
        Row {
            contig: "chr1".into(),
            start: 10,
            end: 19,
            pattern: "p".into(),
            distance: 3,
            matched: b"ATGACTG".into(),
            cigar: "1=1X1=1I2=1D1=".into(),
            alleles: vec![
                RowAllele {
                    id: Some("rs1".into()),
                    frequency: Some(0.25),
                    ..allele("12:C>T", 1..2)
                },
                allele("14:ATT>A", 4..4),
            ],
            ..Row::default()
        }
    }

    fn written(format: Format, query: &Query, row: &Row) -> String {
        let writer = RowWriter::new(format, query, false);
        let mut out = Vec::new();
        writer.header(&mut out);
        writer.row_with_seq(row, Some(7), &mut out);
        String::from_utf8(out).unwrap()
    }

    #[test]
    fn tsv_starts_as_bed_and_options_append_columns() {
        let circular = Query { circular: true, ..query() };
        let row = Row { rotation: Some(2), ..row() };
        assert_eq!(written(Format::Bed, &circular, &row), "chr1\t10\t19\tp\t3\t+\n");
        assert_eq!(
            written(Format::Tsv, &circular, &row).replace('\t', " "),
            "#contig start end pattern distance strand ref_distance matched cigar alleles offset rotation\n\
             chr1 10 19 p 3 + . ATGACTG 1=1X1=1I2=1D1= 12:C>T,14:ATT>A 0 2\n"
        );
    }

    #[test]
    fn json_has_the_same_names_and_the_records_annotations() {
        let parsed = |row| {
            serde_json::from_str::<serde_json::Value>(&written(Format::Jsonl, &query(), &row))
                .unwrap()
        };
        let expected = json!({
            "type": "match", "seq": 7, "contig": "chr1", "start": 10, "end": 19, "pattern": "p",
            "distance": 3, "strand": "+", "ref_distance": null, "matched": "ATGACTG",
            "cigar": "1=1X1=1I2=1D1=", "alleles": ["12:C>T", "14:ATT>A"], "offset": 0,
            "allele_ids": ["rs1", null], "allele_frequencies": [0.25, null],
        });
        assert_eq!(parsed(row()), expected);
        let bare = parsed(Row { alleles: Vec::new(), ..row() });
        assert_eq!((bare.get("alleles"), bare.get("allele_ids")), (Some(&json!(null)), None));
    }

    #[test]
    fn segments_have_their_own_columns() {
        let query = Query { report: Report::Segments, ..query() };
        let expected = "#contig\tsegment\tpattern\tdistance\tstrand\nchr1\t10\tp\t3\t+\n";
        assert_eq!(written(Format::Tsv, &query, &row()), expected);
    }

    #[test]
    fn pretty_draws_gaps_and_marks_alleles() {
        let expected = [
            "chr1 10..19 (+)  p  distance 3",
            "  pattern  ACGTAC-G",
            "           |x| || |",
            "  text     ATG-ACTG",
            "            ^ 12:C>T rs1 AF=0.25",
            "               >< 14:ATT>A",
            "\n",
        ];
        assert_eq!(written(Format::Pretty, &query(), &row()), expected.join("\n"));
    }

    #[test]
    fn pretty_draws_the_rotation_with_its_pam() {
        let query = Query { pam: Some("ngg".into()), ..query() };
        let row =
            Row { matched: b"GTACGACTGG".into(), cigar: "10=".into(), rotation: Some(2), ..row() };
        assert!(written(Format::Pretty, &query, &row).contains("pattern  GTACGACNGG\n"));
    }
}
