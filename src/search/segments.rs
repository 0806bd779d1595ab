//! Folds the ends of ED text into one row for each segment, pattern and strand.

use std::{collections::BTreeMap, sync::Arc};

use serde::{Deserialize, Serialize};

use super::{Carriers, Row, Strand, plan::Plan};

/// The segment that ends are still arriving for.
///
/// Distance 0 cannot improve, so those rows leave at once. The others wait for the segment's end.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct OpenSegment {
    contig: Arc<str>,
    segment: u64,
    /// The least distance so far, by twice the pattern's index, plus one on the reverse strand.
    distances: BTreeMap<usize, u32>,
    /// Instead, in a search of haplotypes: the least distance of each source. Counts can grow, so
    /// all these rows wait.
    #[serde(default)]
    by_source: BTreeMap<usize, BTreeMap<u32, u32>>,
    #[serde(default)]
    sources: u64,
}

impl OpenSegment {
    /// The rows that these ends settle.
    pub(crate) fn add(&mut self, plan: &Plan, ends: Vec<Row>) -> Vec<Row> {
        let mut rows = Vec::new();
        for end in ends {
            rows.append(&mut self.close_before(plan, end.start));
            (self.contig, self.segment) = (end.contig, end.start);
            let key = 2 * end.pattern_index + usize::from(end.strand == Strand::Reverse);
            if let Some(carriers) = end.carriers {
                self.sources = carriers.total;
                let distances = self.by_source.entry(key).or_default();
                for source in carriers.samples.iter().filter_map(|name| name.parse().ok()) {
                    let least = distances.entry(source).or_insert(end.distance);
                    *least = end.distance.min(*least);
                }
                continue;
            }
            let least = self.distances.entry(key).or_insert(u32::MAX);
            let is_first_exact = end.distance == 0 && *least > 0;
            *least = end.distance.min(*least);
            if is_first_exact {
                rows.push(self.row(plan, key, 0));
            }
        }
        rows
    }

    /// The waiting rows, if their segment comes before `segment`.
    pub(crate) fn close_before(&mut self, plan: &Plan, segment: u64) -> Vec<Row> {
        if self.segment >= segment {
            return Vec::new();
        }
        let waiting =
            std::mem::take(&mut self.distances).into_iter().filter(|&(_, distance)| distance > 0);
        let mut rows: Vec<_> =
            waiting.map(|(key, distance)| self.row(plan, key, distance)).collect();
        for (key, distances) in std::mem::take(&mut self.by_source) {
            let mut by_distance = BTreeMap::<u32, Carriers>::new();
            for (source, distance) in distances {
                let carriers = by_distance.entry(distance).or_default();
                (carriers.count, carriers.total) = (carriers.count + 1, self.sources);
                carriers.samples.extend(plan.list_carriers.then(|| source.to_string()));
            }
            rows.extend(by_distance.into_iter().map(|(distance, carriers)| Row {
                carriers: Some(carriers),
                ..self.row(plan, key, distance)
            }));
        }
        rows
    }

    fn row(&self, plan: &Plan, key: usize, distance: u32) -> Row {
        let pattern_index = key / 2;
        let first = plan.patterns.partition_point(|pattern| pattern.pattern_index < pattern_index);
        Row {
            contig: self.contig.clone(),
            start: self.segment,
            end: self.segment + 1,
            pattern: plan
                .patterns
                .get(first)
                .map(|pattern| pattern.name.clone())
                .unwrap_or_default(),
            pattern_index,
            distance,
            strand: if key % 2 == 1 { Strand::Reverse } else { Strand::Forward },
            ..Row::default()
        }
    }
}
