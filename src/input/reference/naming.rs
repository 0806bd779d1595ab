//! The names that a contig goes by.

use super::catalog::Catalog;
use crate::{Error, text::excerpt};

const MITOCHONDRION: [&str; 4] = ["MT", "chrM", "M", "chrMT"];
const NAMES_SHOWN: usize = 8;

/// What `name` would be under the other naming convention.
pub(in crate::input) fn other_spellings(name: &str) -> Vec<String> {
    if MITOCHONDRION.contains(&name) {
        MITOCHONDRION.map(String::from).to_vec()
    } else {
        vec![name.strip_prefix("chr").map_or_else(|| format!("chr{name}"), String::from)]
    }
}

/// The contigs that have one of those names.
pub(super) fn other_readings(name: &str, catalog: &Catalog) -> Vec<String> {
    let mut readings = other_spellings(name);
    readings.retain(|reading| catalog.find(reading).is_some());
    readings
}

pub(super) fn missing(name: &str, alias: Option<&str>, file: &str, catalog: &Catalog) -> Error {
    let mut known: Vec<String> = (0..catalog.len().min(NAMES_SHOWN))
        .map(|contig| excerpt(catalog.name(contig).as_bytes()))
        .collect();
    if catalog.len() > NAMES_SHOWN {
        known.push(format!("and {} more", catalog.len() - NAMES_SHOWN));
    }
    let known = known.join(", ");
    let readings = other_readings(name, catalog);
    let name = excerpt(name.as_bytes());
    match (alias, &readings[..]) {
        (Some(alias), _) => Error::input(format!(
            "contig {name} has the alias {alias}, which is not in {file} (it has {known})"
        ))
        .cure("write the alias as --contig-alias VCF_NAME=FASTA_NAME"),
        (None, [first, _, ..]) => {
            Error::input(format!("contig {name} could be {} in {file}", readings.join(" or ")))
                .cure(format!("choose one, as in --contig-alias {name}={first}"))
        }
        (None, _) => {
            let target = if catalog.len() == 1 { &known } else { "FASTA_NAME" };
            Error::input(format!("contig {name} is not in {file}, which has {known}")).cure(
                format!(
                    "use the reference that the variants were called on, \
                 or --contig-alias {name}={target} if only the names differ"
                ),
            )
        }
    }
}
