//! The INPUT arguments.

use std::{
    fs, io,
    path::{Path, PathBuf},
};

use crate::{
    Error, Result,
    pipeline::source::{input_name, is_stdin},
    text::base_set,
};

/// The paths to read: with none given, standard input.
pub(super) fn or_stdin(paths: &[PathBuf]) -> Vec<PathBuf> {
    if paths.is_empty() { vec!["-".into()] } else { paths.to_vec() }
}

/// Finds a wrong path before any work is done. Gives the inputs' size, if all are regular files.
pub(super) fn check(paths: &[PathBuf]) -> Result<Option<u64>> {
    if paths.iter().filter(|path| is_stdin(path)).count() > 1 {
        return Err(Error::usage("stdin can be read only once").cure("give - once"));
    }
    let size = |path: &PathBuf| size(path).map_err(|error| error.in_file(input_name(path)));
    Ok(paths.iter().map(size).collect::<Result<Vec<_>>>()?.into_iter().sum())
}

fn size(path: &Path) -> Result<Option<u64>> {
    if is_stdin(path) {
        return Ok(None);
    }
    match fs::metadata(path) {
        Ok(metadata) if metadata.is_dir() => {
            Err(Error::input("this is a folder").cure("name the files in it"))
        }
        Ok(metadata) => Ok(metadata.is_file().then_some(metadata.len())),
        Err(error) if error.kind() == io::ErrorKind::NotFound => {
            let is_sequence =
                path.as_os_str().as_encoded_bytes().iter().all(|&byte| base_set(byte) != 0);
            let cure = if is_sequence {
                "if this is a pattern, put -p before it"
            } else {
                "check the path"
            };
            Err(Error::from(error).cure(cure))
        }
        Err(error) => Err(error.into()),
    }
}

/// The contig that ED text in each input gets: `text`, or with several inputs the file's name.
pub(super) fn text_names(paths: &[PathBuf]) -> Vec<String> {
    if paths.len() == 1 {
        return vec!["text".into()];
    }
    let file_name = |path: &PathBuf| input_name(path.file_name().map_or(path, Path::new));
    let names: Vec<String> = paths.iter().map(file_name).collect();
    let distinct = names.iter().collect::<std::collections::HashSet<_>>().len() == names.len();
    if distinct { names } else { paths.iter().map(|path| input_name(path)).collect() }
}
