//! Streams, events and checkpoints in SQLite: in the state folder, or else in memory.

mod folder;
mod records;

use std::{
    fs::File,
    path::Path,
    sync::{Arc, Mutex},
};

use bytes::Bytes;
pub(super) use records::{BATCH_BYTES, Batch, Bookmark, Phase, Resumption, Standing, page};
use rusqlite::{Connection, ErrorCode, OptionalExtension, Transaction, params};
use serde::{Serialize, de::DeserializeOwned};

use super::{Definition, Retention, locked};
use crate::{Error, ErrorKind, Result};

pub(super) struct Store {
    writer: Arc<Mutex<Connection>>,
    /// On disk a second connection, so that subscribers who catch up never hold up a commit.
    reader: Arc<Mutex<Connection>>,
    retention: Retention,
    /// Held by a store on disk.
    lock: Option<File>,
}

/// A stream as the store has it.
pub(super) struct Stored {
    pub key: i64,
    pub name: String,
    pub id: String,
    pub definition: Definition,
    pub standing: Standing,
}

/// What one transaction adds to a stream.
pub(super) struct Commit<'a> {
    pub batches: &'a [Batch],
    /// Bytes that cannot be read again, by offset. They are kept unless there is a checkpoint.
    pub input: &'a [(u64, Bytes)],
    pub resumption: Option<&'a Resumption>,
}

impl Store {
    pub fn open(folder: Option<&Path>, retention: Retention) -> Result<Self> {
        let connect = || folder::connect(folder).map(|connection| Arc::new(Mutex::new(connection)));
        let lock = folder.map(folder::lock).transpose()?;
        let writer = connect()?;
        let reader = if folder.is_some() { connect()? } else { Arc::clone(&writer) };
        Ok(Self { writer, reader, retention, lock })
    }

    pub fn is_durable(&self) -> bool {
        self.lock.is_some()
    }

    pub fn streams(&self) -> Result<Vec<Stored>> {
        let reader = locked(&self.reader);
        let mut select = reader.prepare(
            "SELECT key, name, id, definition, standing FROM streams JOIN standings ON stream = key",
        )?;
        let rows = select.query_and_then([], |row| {
            Ok(Stored {
                key: row.get(0)?,
                name: row.get(1)?,
                id: row.get(2)?,
                definition: from_json(row.get(3)?)?,
                standing: from_json(row.get(4)?)?,
            })
        })?;
        rows.collect()
    }

    pub fn create(&self, name: &str, definition: Definition) -> Result<Stored> {
        let standing = Standing::default();
        let (key, id) = self.write(|transaction| {
            let (key, id): (i64, String) = transaction.query_row(
                "INSERT INTO streams (name, id, definition)
                 VALUES (?, lower(hex(randomblob(8))), ?) RETURNING key, id",
                params![name, to_json(&definition)?],
                |row| Ok((row.get(0)?, row.get(1)?)),
            )?;
            transaction
                .execute("INSERT INTO standings VALUES (?, ?)", (key, to_json(&standing)?))?;
            Ok((key, id))
        })?;
        Ok(Stored { key, name: name.into(), id, definition, standing })
    }

    /// Replaces a definition by one that gives the same matches.
    pub fn redefine(&self, key: i64, definition: &Definition) -> Result<()> {
        let sql = "UPDATE streams SET definition = ?1 WHERE key = ?2 AND definition != ?1";
        locked(&self.writer).execute(sql, (to_json(definition)?, key))?;
        Ok(())
    }

    pub fn delete(&self, key: i64) -> Result<()> {
        locked(&self.writer).execute("DELETE FROM streams WHERE key = ?", [key])?;
        Ok(())
    }

    /// Stores `commit` and `standing` together or not at all, and drops what retention allows.
    /// Returns the bytes of the checkpoint.
    pub fn commit(&self, key: i64, standing: &mut Standing, commit: Commit) -> Result<usize> {
        let checkpoint = commit.resumption.map(to_json).transpose()?;
        self.write(|transaction| {
            let run = |sql, values: &[&dyn rusqlite::ToSql]| {
                transaction.prepare_cached(sql)?.execute(values)
            };
            for batch in commit.batches {
                let Batch { number, first_seq, end_seq, events } = batch;
                let values = params![key, number, first_seq, end_seq, &events[..]];
                run("INSERT INTO batches VALUES (?, ?, ?, ?, ?)", values)?;
                standing.kept_bytes += events.len() as u64;
            }
            self.drop_old_batches(transaction, key, standing)?;
            run("REPLACE INTO standings VALUES (?, ?)", params![key, to_json(standing)?])?;
            if standing.phase.is_closed() {
                run("DELETE FROM checkpoints WHERE stream = ?", params![key])?;
            } else if let Some(checkpoint) = &checkpoint {
                run("REPLACE INTO checkpoints VALUES (?, ?)", params![key, checkpoint])?;
            } else {
                for (start, bytes) in commit.input {
                    run("INSERT INTO spool VALUES (?, ?, ?)", params![key, start, &bytes[..]])?;
                }
                return Ok(());
            }
            run("DELETE FROM spool WHERE stream = ?", params![key])?;
            Ok(())
        })?;
        Ok(checkpoint.map_or(0, |checkpoint| checkpoint.len()))
    }

    /// A batch that ends at `first_seq` stays, since it may end in a file change of that seq.
    fn drop_old_batches(
        &self,
        transaction: &Transaction,
        key: i64,
        standing: &mut Standing,
    ) -> Result<()> {
        let by_count = standing.next_seq.saturating_sub(self.retention.matches);
        standing.first_seq = standing.first_seq.max(by_count);
        let mut oldest = transaction.prepare_cached(
            "SELECT rowid, end_seq, length(events) FROM batches WHERE stream = ? AND end_seq < ?
             ORDER BY end_seq, number LIMIT 1",
        )?;
        loop {
            let is_over = standing.kept_bytes > self.retention.bytes;
            let below = if is_over { standing.next_seq } else { standing.first_seq };
            let found = oldest.query_row((key, below), |row| row.try_into()).optional()?;
            let Some((rowid, end_seq, bytes)): Option<(i64, u64, u64)> = found else {
                return Ok(());
            };
            transaction.prepare_cached("DELETE FROM batches WHERE rowid = ?")?.execute([rowid])?;
            standing.kept_bytes -= bytes;
            standing.first_seq = standing.first_seq.max(end_seq + 1);
        }
    }

    /// The first few batches that are kept at or after `bookmark`.
    pub fn batches(&self, key: i64, bookmark: Bookmark) -> Result<Vec<Batch>> {
        let reader = locked(&self.reader);
        let mut select = reader.prepare_cached(
            "SELECT number, first_seq, end_seq, events FROM batches
             WHERE stream = ? AND (end_seq, number) >= (?, ?) ORDER BY end_seq, number",
        )?;
        let (seq, number) = bookmark.key();
        page(select.query_and_then((key, seq, number), |row| {
            let (number, first_seq, end_seq, events): (_, _, _, Vec<u8>) = row.try_into()?;
            Ok(Batch { number, first_seq, end_seq, events: events.into() })
        })?)
    }

    pub fn resumption(&self, key: i64) -> Result<Resumption> {
        let sql = "SELECT checkpoint FROM checkpoints WHERE stream = ?";
        let json = locked(&self.reader).query_row(sql, [key], |row| row.get(0)).optional()?;
        Ok(json.map(from_json).transpose()?.unwrap_or_default())
    }

    /// The first piece of spooled input at or after byte `from`, with its offset.
    pub fn spooled(&self, key: i64, from: u64) -> Result<Option<(u64, Vec<u8>)>> {
        let sql = "SELECT start, bytes FROM spool WHERE stream = ? AND start >= ? ORDER BY start";
        let reader = locked(&self.reader);
        let mut select = reader.prepare_cached(sql)?;
        Ok(select.query_row((key, from), |row| row.try_into()).optional()?)
    }

    fn write<T>(&self, change: impl FnOnce(&Transaction) -> Result<T>) -> Result<T> {
        let mut writer = locked(&self.writer);
        let transaction = writer.transaction()?;
        let value = change(&transaction)?;
        transaction.commit()?;
        Ok(value)
    }
}

fn to_json(value: &impl Serialize) -> Result<String> {
    serde_json::to_string(value)
        .map_err(|error| Error::new(ErrorKind::Io, format!("cannot store a stream: {error}")))
}

fn from_json<T: DeserializeOwned>(json: String) -> Result<T> {
    serde_json::from_str(&json).map_err(|error| {
        Error::new(ErrorKind::Io, format!("the state folder holds an unreadable record: {error}"))
            .cure("use the edstream that wrote it, or a newer one")
    })
}

impl From<rusqlite::Error> for Error {
    fn from(error: rusqlite::Error) -> Self {
        let failure = Self::new(ErrorKind::Io, format!("the event store failed: {error}"));
        match error.sqlite_error_code() {
            Some(ErrorCode::DiskFull | ErrorCode::SystemIoFailure) => {
                failure.cure("make room on the state folder's disk and restart the daemon")
            }
            _ => failure,
        }
    }
}
