//! Opens the state folder: its lock, its database and its format version.

use std::{
    fs::{DirBuilder, File, TryLockError},
    os::unix::fs::{DirBuilderExt, OpenOptionsExt},
    path::Path,
};

use rusqlite::Connection;

use crate::{Error, ErrorKind, Result};

const FORMAT_VERSION: i32 = 1;
/// "EDST", which marks the database as ours.
const APPLICATION_ID: i32 = 0x4544_5354;
const DATABASE: &str = "edstream.db";

/// Makes the folder if need be, and keeps other daemons out for as long as the file is open.
pub(super) fn lock(folder: &Path) -> Result<File> {
    DirBuilder::new().recursive(true).mode(0o700).create(folder)?;
    let lock = private_file(&folder.join("lock"))?;
    match lock.try_lock() {
        Ok(()) => {}
        Err(TryLockError::Error(error)) => return Err(error.into()),
        Err(TryLockError::WouldBlock) => {
            return Err(Error::new(ErrorKind::Io, "another daemon is using this state folder")
                .cure("stop it, or give this one another --state-dir"));
        }
    }
    // SQLite gives its journal the mode of this file.
    private_file(&folder.join(DATABASE))?;
    Ok(lock)
}

fn private_file(path: &Path) -> std::io::Result<File> {
    File::options().create(true).append(true).mode(0o600).open(path)
}

/// Connects to the database in `folder`, or to a new one in memory.
pub(super) fn connect(folder: Option<&Path>) -> Result<Connection> {
    let mut connection = match folder {
        Some(folder) => Connection::open(folder.join(DATABASE))?,
        None => Connection::open_in_memory()?,
    };
    let number = |sql| connection.query_row(sql, [], |row| row.get::<_, i32>(0));
    let is_new = number("SELECT count(*) FROM sqlite_schema")? == 0;
    let version = number("PRAGMA user_version")?;
    if !is_new && number("PRAGMA application_id")? != APPLICATION_ID {
        return Err(Error::input(format!("{DATABASE} is not edstream's"))
            .cure("give --state-dir a folder of its own"));
    }
    if !is_new && version != FORMAT_VERSION {
        return Err(Error::input(format!(
            "the state folder has format {version}, and this edstream knows format {FORMAT_VERSION}"
        ))
        .cure("use the newer edstream that wrote it"));
    }
    // FULL makes a commit survive a power cut too, and not only a kill.
    connection.execute_batch(
        "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA foreign_keys = ON;
         PRAGMA journal_size_limit = 67108864;",
    )?;
    if is_new {
        let transaction = connection.transaction()?;
        transaction.execute_batch(include_str!("schema.sql"))?;
        transaction.pragma_update(None, "application_id", APPLICATION_ID)?;
        transaction.pragma_update(None, "user_version", FORMAT_VERSION)?;
        transaction.commit()?;
    }
    Ok(connection)
}
