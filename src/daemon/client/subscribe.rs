//! Prints a stream's events, and picks up where it was after any break.

use super::{Remote, Setback};
use crate::{
    Error, ErrorKind, Result,
    daemon::{
        json::write_event,
        proto::{self, Event, event::Kind},
    },
    output::{Format, RowWriter},
    pipeline::follow::Cursor,
};

pub(crate) struct Subscribe {
    pub stream: String,
    /// `None` stands for the oldest match that is kept.
    pub from: Option<u64>,
    /// None stands for all.
    pub patterns: Vec<String>,
    pub format: Format,
    pub colour: bool,
}

/// Gives `out` the text of the events until the stream ends. A stream that fails is an error.
pub(crate) async fn subscribe(
    mut remote: Remote,
    wanted: Subscribe,
    out: &mut dyn FnMut(&[u8]) -> Result<()>,
) -> Result<()> {
    let mut printer =
        Printer { seen: Seen::from(wanted.from), wanted, out, stream_id: None, printed: None };
    loop {
        match printer.attempt(&mut remote).await {
            Ok(()) => return Ok(()),
            Err(setback) => remote.recover(setback).await?,
        }
    }
}

struct Printer<'a> {
    wanted: Subscribe,
    out: &'a mut dyn FnMut(&[u8]) -> Result<()>,
    stream_id: Option<String>,
    seen: Seen,
    /// What an earlier stream of this name gave. A daemon with no state folder makes its streams
    /// anew at each start, and the new one must give the same again before it is trusted.
    printed: Option<Seen>,
}

/// What one stream has given.
#[derive(Clone, Copy)]
struct Seen {
    next_seq: Option<u64>,
    file_changes: u64,
    /// The text of its matches.
    rows: Cursor,
}

impl From<Option<u64>> for Seen {
    fn from(next_seq: Option<u64>) -> Self {
        Self { next_seq, file_changes: 0, rows: Cursor::default() }
    }
}

impl Printer<'_> {
    async fn attempt(&mut self, remote: &mut Remote) -> Result<(), Setback> {
        let mut client = remote.connect().await?;
        let name = self.wanted.stream.clone();
        let stream =
            client.get_stream(proto::GetStreamRequest { name: name.clone() }).await?.into_inner();
        let (query, _) = stream.query.unwrap_or_default().into_options()?;
        let writer = RowWriter::new(self.wanted.format, &query, self.wanted.colour);
        if self.stream_id.as_ref().is_some_and(|id| *id != stream.id) {
            self.printed = self.printed.or(Some(self.seen)).filter(|seen| seen.rows.offset > 0);
            self.seen = Seen::from(self.wanted.from);
        }
        let request = proto::SubscribeRequest {
            name,
            from_seq: self.seen.next_seq,
            patterns: self.wanted.patterns.clone(),
            stream_id: stream.id.clone(),
        };
        let mut batches = client.subscribe(request).await?.into_inner();
        remote.answered();
        if self.seen.next_seq.is_none() && stream.first_seq > 0 {
            (remote.notify)(&format!("the matches before {} are no longer kept", stream.first_seq));
        }
        let mut text = Vec::new();
        if self.stream_id.replace(stream.id).is_none() {
            writer.header(&mut text);
            self.write(&mut text)?;
        }
        while let Some(batch) = batches.message().await? {
            let mut events = batch.events.into_iter();
            let outcome = events.find_map(|event| self.take(event, &writer, remote, &mut text));
            self.write(&mut text)?;
            if let Some(outcome) = outcome {
                return Ok(outcome?);
            }
        }
        Err(Setback::Lost("the call ended before the stream did".into()))
    }

    fn write(&mut self, text: &mut Vec<u8>) -> Result<()> {
        (self.out)(text)?;
        text.clear();
        Ok(())
    }

    /// Adds `event` to `text`. Returns the outcome if it is the last.
    fn take(
        &mut self,
        event: Event,
        writer: &RowWriter,
        remote: &Remote,
        text: &mut Vec<u8>,
    ) -> Option<Result<()>> {
        self.seen.next_seq = self.seen.next_seq.max(Some(event.seq));
        let outcome = match &event.kind {
            Some(Kind::Match(_)) => return self.take_match(event, writer, text).err().map(Err),
            Some(Kind::FileChange(change)) if change.number <= self.seen.file_changes => {
                return None;
            }
            Some(Kind::FileChange(change)) => {
                self.seen.file_changes = change.number;
                (remote.notify)(&change.message);
                None
            }
            Some(Kind::End(_)) if self.printed.is_some() => return Some(Err(self.other_matches())),
            Some(Kind::End(_)) => Some(Ok(())),
            Some(Kind::Error(failure)) => {
                let cause = format!("stream {} failed: {}", self.wanted.stream, failure.message);
                Some(Err(Error::new(ErrorKind::Io, cause)))
            }
            Some(Kind::Progress(_)) if self.printed.is_some() => return None,
            Some(Kind::Progress(_)) | None => None,
        };
        if self.wanted.format == Format::Jsonl {
            write_event(event, writer, text);
        }
        outcome
    }

    fn take_match(&mut self, event: Event, writer: &RowWriter, text: &mut Vec<u8>) -> Result<()> {
        let start = text.len();
        self.seen.next_seq = Some(event.seq + 1);
        write_event(event, writer, text);
        self.seen.rows.advance(&text[start..]);
        let Some(printed) = self.printed else { return Ok(()) };
        text.truncate(start);
        if self.seen.rows == printed.rows {
            self.printed = None;
        } else if self.seen.rows.offset >= printed.rows.offset {
            return Err(self.other_matches());
        }
        Ok(())
    }

    fn other_matches(&self) -> Error {
        let cause = format!("stream {} was created anew, with other matches", self.wanted.stream);
        Error::new(ErrorKind::Io, cause).cure("subscribe again from the start")
    }
}
