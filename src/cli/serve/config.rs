//! The configuration file. Its keys are the long flags, so that the two can never differ.

use std::{
    any::TypeId,
    collections::BTreeMap,
    ffi::OsString,
    fs,
    path::{Path, PathBuf},
};

use clap::{Arg, Command};
use serde::Deserialize;
use toml::{Table, Value};

use super::args::{ServerArgs, StreamArgs};
use crate::{Error, Result};

#[derive(Default)]
pub(super) struct Config {
    pub server: ServerArgs,
    pub references: BTreeMap<String, PathBuf>,
    pub streams: BTreeMap<String, StreamArgs>,
}

#[derive(Deserialize)]
struct Document {
    #[serde(default)]
    references: BTreeMap<String, PathBuf>,
    #[serde(default)]
    streams: BTreeMap<String, Table>,
    #[serde(flatten)]
    server: Table,
}

/// Paths in the file are relative to its folder.
pub(super) fn read(path: &Path) -> Result<Config> {
    let text = fs::read_to_string(path).map_err(Error::from);
    let folder = path.parent().unwrap_or(Path::new(""));
    text.and_then(|text| parse(&text, folder)).map_err(|error| error.in_file(path.display()))
}

fn parse(text: &str, folder: &Path) -> Result<Config> {
    let document: Document = toml::from_str(text).map_err(|error| {
        let before = &text.as_bytes()[..error.span().map_or(0, |span| span.start)];
        let line = before.iter().filter(|&&byte| byte == b'\n').count() + 1;
        Error::input(error.message()).at_line(line as u64)
    })?;
    let mut streams = BTreeMap::new();
    for (name, mut table) in document.streams {
        if let Some(Value::String(reference)) = table.get_mut("reference")
            && let Some(path) = document.references.get(reference)
        {
            *reference = path.to_string_lossy().into_owned();
        }
        let args =
            flags(&table, folder).map_err(|why| Error::input(format!("stream {name}: {why}")))?;
        streams.insert(name, args);
    }
    Ok(Config {
        server: flags(&document.server, folder).map_err(Error::input)?,
        references: document
            .references
            .into_iter()
            .map(|(name, path)| (name, folder.join(path)))
            .collect(),
        streams,
    })
}

/// Reads a table as the flags of `T`.
fn flags<T: clap::Args>(table: &Table, folder: &Path) -> Result<T, String> {
    let command = T::augment_args(Command::new("").no_binary_name(true));
    let mut words = Vec::new();
    for (key, value) in table {
        let is_named = |arg: &&Arg| arg.get_id() == key || key_of(arg) == key.replace('_', "-");
        let arg = command.get_arguments().find(is_named).ok_or_else(|| {
            let known: Vec<&str> = command.get_arguments().map(key_of).collect();
            format!("{key} is no setting here; there are {}", known.join(", "))
        })?;
        let values = value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice);
        for value in values {
            words.extend(word(arg, value, folder).map_err(|why| format!("{key} {why}"))?);
        }
    }
    let parsed =
        command.try_get_matches_from(words).and_then(|matches| T::from_arg_matches(&matches));
    parsed.map_err(|error| {
        let text = error.to_string();
        let cause = text.trim_start_matches("error: ").split("\n\n").next().unwrap_or_default();
        cause.split_whitespace().collect::<Vec<_>>().join(" ")
    })
}

fn key_of(arg: &Arg) -> &str {
    arg.get_long().unwrap_or(arg.get_id().as_str())
}

/// The word that gives `arg` this value on a command line.
fn word(arg: &Arg, value: &Value, folder: &Path) -> Result<Option<OsString>, &'static str> {
    let flag = arg.get_long().map(|long| format!("--{long}"));
    let is_path = arg.get_value_parser().type_id() == TypeId::of::<PathBuf>();
    let text: OsString = match (value, arg.get_action().takes_values()) {
        (Value::Boolean(is_set), false) => return Ok(flag.filter(|_| *is_set).map(Into::into)),
        (_, false) => return Err("must be true or false"),
        (Value::String(path), _) if is_path && path == "-" => return Err("must name a file"),
        (Value::String(path), _) if is_path => folder.join(path).into(),
        (Value::String(text), _) => match text.strip_prefix("unix:") {
            Some(path) => format!("unix:{}", folder.join(path).display()).into(),
            None => text.into(),
        },
        (Value::Integer(number), _) => number.to_string().into(),
        (Value::Float(number), _) => number.to_string().into(),
        _ => return Err("must be a string, a number or a list of them"),
    };
    let mut word = OsString::from(flag.map(|flag| flag + "=").unwrap_or_default());
    word.push(text);
    Ok(Some(word))
}
