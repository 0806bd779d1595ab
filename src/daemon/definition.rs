//! What a stream is: its query, its reference and its source.

use std::{
    fs::File,
    io::{BufRead, BufReader},
    path::{Path, PathBuf},
};

use ring::digest;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

use crate::{
    Error, InputOptions, Query, Result, RunOptions, Searcher,
    pipeline::{follow::Completion, source::input_name},
    text::excerpt,
};

/// Part of the state folder's format.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Definition {
    pub query: Query,
    pub input: InputOptions,
    pub source: Source,
    /// What the operator calls `input.reference`, if it is offered to clients.
    pub reference_name: Option<String>,
    /// Of the reference file's bytes. Only a daemon with a state folder needs it.
    pub reference_sha256: Option<String>,
    /// Likewise for `input.sources`.
    pub sources_sha256: Option<String>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Source {
    Push,
    /// `-` is standard input.
    Pipe {
        path: PathBuf,
    },
    File {
        path: PathBuf,
        completion: Completion,
        /// A client chose it, so it must lie in an allowed folder.
        confined: bool,
    },
}

impl Definition {
    pub fn new(query: Query, input: InputOptions, source: Source) -> Self {
        Self {
            query,
            input,
            source,
            reference_name: None,
            reference_sha256: None,
            sources_sha256: None,
        }
    }

    pub(super) fn searcher(&self, run: &RunOptions) -> Result<Searcher> {
        Searcher::new(&self.query, &self.input, run)
    }

    /// What errors call the input.
    pub fn input_name(&self) -> String {
        match &self.source {
            Source::Push => "pushed input".into(),
            Source::Pipe { path } | Source::File { path, .. } => input_name(path),
        }
    }

    /// The settings, by name, in which the two would give different matches.
    pub fn differences(&self, other: &Self) -> Vec<String> {
        let (ours, theirs) = (self.identity(), other.identity());
        let mut names: Vec<&String> = ours.keys().chain(theirs.keys()).collect();
        names.retain(|&name| ours.get(name) != theirs.get(name));
        names.sort();
        names.dedup();
        names.into_iter().map(|name| name.replace('_', " ")).collect()
    }

    /// Built from the serialised options, so that one added later counts by itself.
    fn identity(&self) -> Map<String, Value> {
        let mut fields = Map::new();
        for options in [json!(self.query), json!(self.input)] {
            if let Value::Object(options) = options {
                fields.extend(options);
            }
        }
        fields.remove("limits");
        fields.insert("reference".into(), json!(self.reference_sha256));
        fields.insert("sources".into(), json!(self.sources_sha256));
        let source = match &self.source {
            Source::Push => json!("push"),
            Source::Pipe { .. } => json!("pipe"),
            Source::File { path, .. } => json!({ "file": path.to_string_lossy() }),
        };
        fields.insert("source".into(), source);
        fields
    }
}

/// Stream names go into URLs, metrics labels and logs as they are.
pub(super) fn check_name(name: &str) -> Result<()> {
    let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || b"_-.".contains(&byte);
    if (1..=128).contains(&name.len()) && name.bytes().all(is_plain) && !name.starts_with('.') {
        return Ok(());
    }
    Err(Error::usage(format!("'{}' is no name for a stream", excerpt(name.as_bytes())))
        .cure("use 1 to 128 letters, digits, '_', '-' and '.', not starting with '.'"))
}

pub(super) fn sha256_of(path: &Path) -> Result<String> {
    let hash = || {
        if !path.metadata()?.is_file() {
            return Err(Error::usage("with --state-dir this must be a regular file"));
        }
        let mut reader = BufReader::with_capacity(1 << 20, File::open(path)?);
        let mut context = digest::Context::new(&digest::SHA256);
        while !reader.fill_buf()?.is_empty() {
            context.update(reader.buffer());
            reader.consume(reader.buffer().len());
        }
        Ok(context.finish().as_ref().iter().map(|byte| format!("{byte:02x}")).collect())
    };
    hash().map_err(|error: Error| error.in_file(path.display()))
}
