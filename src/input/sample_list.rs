//! The value of `--samples`.

use std::{fs::File, path::Path};

use super::decode::DecodedReader;
use crate::{Error, Limits, Result};

/// The names in the file called `given`, or without such a file those between its commas.
pub(crate) fn sample_names(given: &str, limits: Limits) -> Result<Vec<String>> {
    let path = Path::new(given);
    let names: Vec<String> = if path.exists() && !path.is_dir() {
        read(path, limits).map_err(|error| error.in_file(given))?
    } else {
        given.split(',').map(str::trim).filter(|name| !name.is_empty()).map(Into::into).collect()
    };
    if names.is_empty() {
        return Err(
            Error::input("--samples names no sample").cure("give names, or a file with one a line")
        );
    }
    Ok(names)
}

/// Takes each line's first column, and leaves out blank lines and `#` comments.
fn read(path: &Path, limits: Limits) -> Result<Vec<String>> {
    let (mut reader, mut bytes) = (DecodedReader::new(File::open(path)?, 1), Vec::new());
    while reader.read(&mut bytes)? > 0 {
        if bytes.len() > limits.line_bytes {
            let cause = format!("the list is longer than the limit of {} bytes", limits.line_bytes);
            return Err(
                Error::limit(cause).cure("raise --max-line-bytes, if it is a list of samples")
            );
        }
    }
    // A byte-order mark overrides the encoding.
    let (text, ..) = encoding_rs::UTF_8.decode(&bytes);
    let names = text.split(['\n', '\r']).filter_map(|line| line.trim().split('\t').next());
    Ok(names.filter(|name| !name.is_empty() && !name.starts_with('#')).map(Into::into).collect())
}
