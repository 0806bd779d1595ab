//! Events as JSON Lines, the same over HTTP and from `edstream subscribe`.

use serde::Serialize;

use super::proto::{self, event::Kind};
use crate::output::RowWriter;

/// The events other than matches. Only a match has a `seq`.
#[derive(Serialize)]
#[serde(tag = "type", rename_all = "snake_case")]
enum Line {
    Progress {
        contig: String,
        end: u64,
        next_seq: u64,
    },
    FileChange {
        number: u64,
        starts_over: bool,
        message: String,
        next_seq: u64,
    },
    End {
        next_seq: u64,
        #[serde(flatten)]
        summary: proto::Summary,
    },
    Error {
        message: String,
        next_seq: u64,
    },
}

/// Appends `event` as one line. `writer` must write JSON.
pub(super) fn write_event(event: proto::Event, writer: &RowWriter, out: &mut Vec<u8>) {
    let next_seq = event.seq;
    let line = match event.kind {
        Some(Kind::Match(found)) => {
            return writer.row_with_seq(&found.into(), Some(event.seq), out);
        }
        Some(Kind::Progress(proto::Progress { contig, end })) => {
            Line::Progress { contig, end, next_seq }
        }
        Some(Kind::FileChange(proto::FileChange { number, starts_over, message })) => {
            Line::FileChange { number, starts_over, message, next_seq }
        }
        Some(Kind::End(summary)) => Line::End { next_seq, summary },
        Some(Kind::Error(proto::Failure { message })) => Line::Error { message, next_seq },
        None => return,
    };
    serde_json::to_writer(&mut *out, &line).expect("strings and numbers always serialise");
    out.push(b'\n');
}
