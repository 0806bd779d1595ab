//! Sends an input to a stream, and picks up at the acknowledged byte after any break.

use std::{collections::VecDeque, path::PathBuf, thread};

use bytes::Bytes;
use futures::channel::mpsc::unbounded;
use tokio::sync::mpsc;

use super::{Remote, Setback};
use crate::{
    Error, ErrorKind, Result,
    daemon::{
        pieces::for_each_piece,
        proto::{FinishStreamRequest, PushRequest, PushResponse},
    },
    pipeline::follow::Cursor,
};

/// The most bytes that are sent and not acknowledged. They are kept, to be sent again.
const WINDOW_BYTES: u64 = 32 << 20;

pub(crate) struct Push {
    pub stream: String,
    /// The input follows what the stream has, instead of starting with it.
    pub append: bool,
    /// The end of the input completes the stream.
    pub finish: bool,
}

/// Returns the bytes that the stream has and, if it was finished, its number of matches.
pub(crate) async fn push(
    mut remote: Remote,
    wanted: Push,
    input: PathBuf,
) -> Result<(u64, Option<u64>)> {
    let (sender, pieces) = mpsc::channel(4);
    thread::spawn(move || {
        let send = |piece| sender.blocking_send(piece).map_err(|_| Error::closed());
        if let Err(error) = for_each_piece(&input, |bytes| send(Ok(bytes))) {
            let _ = send(Err(error));
        }
    });
    let mut pusher =
        Pusher { wanted, pieces, acknowledged: Cursor::default(), window: VecDeque::new() };
    loop {
        match pusher.attempt(&mut remote).await {
            Ok(matches) => return Ok((pusher.acknowledged.offset, matches)),
            Err(setback) => remote.recover(setback).await?,
        }
    }
}

struct Pusher {
    wanted: Push,
    pieces: mpsc::Receiver<Result<Bytes>>,
    acknowledged: Cursor,
    /// What has been read after `acknowledged`.
    window: VecDeque<Bytes>,
}

impl Pusher {
    async fn attempt(&mut self, remote: &mut Remote) -> Result<Option<u64>, Setback> {
        let cut_short = || Setback::Lost("the call ended early".into());
        let mut client = remote.connect().await?;
        let name = self.wanted.stream.clone();
        let (requests, outgoing) = unbounded();
        // If the call has broken, its responses say why.
        let _ = requests.unbounded_send(PushRequest { name: name.clone(), ..Default::default() });
        let mut acks = client.push(outgoing).await?.into_inner();
        let standing = acks.message().await?.ok_or_else(cut_short)?;
        remote.answered();
        if std::mem::take(&mut self.wanted.append) {
            (self.acknowledged.offset, self.acknowledged.crc) = (standing.offset, standing.crc32);
        }
        self.acknowledge(standing).await?;

        let mut sent = self.acknowledged.offset;
        let send = |data: &Bytes, offset: &mut u64| {
            let request = PushRequest { offset: *offset, data: data.clone(), ..Default::default() };
            let _ = requests.unbounded_send(request);
            *offset += data.len() as u64;
        };
        self.window.iter().for_each(|data| send(data, &mut sent));
        let mut has_more = true;
        while has_more || !self.window.is_empty() {
            let has_room = sent - self.acknowledged.offset < WINDOW_BYTES;
            tokio::select! {
                ack = acks.message() => self.acknowledge(ack?.ok_or_else(cut_short)?).await?,
                piece = self.pieces.recv(), if has_more && has_room => match piece.transpose()? {
                    Some(data) => {
                        send(&data, &mut sent);
                        self.window.push_back(data);
                    }
                    None => has_more = false,
                },
            }
        }
        drop((requests, acks));
        if !self.wanted.finish {
            return Ok(None);
        }
        let finished =
            client.finish_stream(FinishStreamRequest { name, offset: Some(sent) }).await?;
        Ok(Some(finished.get_ref().next_seq))
    }

    /// Passes over the input that the stream has, and checks that it is the same.
    async fn acknowledge(&mut self, ack: PushResponse) -> Result<()> {
        let stream = &self.wanted.stream;
        if ack.offset < self.acknowledged.offset {
            let cause = format!("stream {stream} has lost bytes that it had acknowledged");
            return Err(Error::new(ErrorKind::Io, cause)
                .cure("push again from the start, to a daemon with --state-dir"));
        }
        while self.acknowledged.offset < ack.offset {
            let piece = match self.window.pop_front() {
                Some(piece) => Some(piece),
                None => self.pieces.recv().await.transpose()?,
            };
            let Some(mut piece) = piece else { break };
            let count = (ack.offset - self.acknowledged.offset).min(piece.len() as u64);
            self.acknowledged.advance(&piece.split_to(count as usize));
            if !piece.is_empty() {
                self.window.push_front(piece);
            }
        }
        if (self.acknowledged.offset, self.acknowledged.crc) != (ack.offset, ack.crc32) {
            let count = ack.offset;
            let cause =
                format!("the input does not begin with the {count} bytes that stream {stream} has");
            return Err(Error::input(cause).cure("use --append if it follows them"));
        }
        Ok(())
    }
}
