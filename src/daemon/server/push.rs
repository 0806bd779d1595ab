//! One `Push` call: bytes in, acknowledgements out.

use std::sync::Arc;

use tokio::sync::mpsc;
use tokio_util::sync::CancellationToken;
use tonic::{Status, Streaming};

use super::grpc::name_oversize;
use crate::daemon::{
    proto::{PushRequest, PushResponse},
    stream::Stream,
    wire::stopping,
};

type Ack = Result<PushResponse, Status>;

pub(super) fn spawn(
    stream: Arc<Stream>,
    first: PushRequest,
    requests: Streaming<PushRequest>,
    shutdown: CancellationToken,
) -> mpsc::Receiver<Ack> {
    let (acks, receiver) = mpsc::channel(16);
    tokio::spawn(async move {
        let outcome = tokio::select! {
            biased;
            () = shutdown.cancelled() => Err(stopping()),
            () = acks.closed() => Ok(()),
            outcome = serve(&stream, first, requests, &acks) => outcome,
        };
        if let Err(status) = outcome {
            // A stream that has failed takes no bytes, and its failure says more.
            let status = stream.expect_sound().err().unwrap_or(status);
            let _ = acks.send(Err(name_oversize(status))).await;
        }
    });
    receiver
}

async fn serve(
    stream: &Stream,
    first: PushRequest,
    mut requests: Streaming<PushRequest>,
    acks: &mpsc::Sender<Ack>,
) -> Result<(), Status> {
    let (pusher, mut queued) = stream.intake.take_over().await;
    let mut standing = stream.watch();
    // Bytes of an earlier call may still be on their way to the store.
    let _ = standing.wait_for(|now| now.read.offset >= queued || now.phase.is_closed()).await;
    let (mut next, mut is_open, mut acknowledged) = (Some(first), true, None);
    loop {
        let read = standing.borrow_and_update().read;
        stream.expect_sound()?;
        stream.intake.expect_pusher(pusher)?;
        if acknowledged.replace(read.offset) != Some(read.offset) {
            let _ = acks.send(Ok(PushResponse { offset: read.offset, crc32: read.crc })).await;
        }
        if let Some(request) = next.take().filter(|request| !request.data.is_empty()) {
            queued = stream.intake.push(pusher, request.offset, request.data).await?;
        }
        if !is_open && read.offset == queued {
            return Ok(());
        }
        tokio::select! {
            request = requests.message(), if is_open => {
                next = request?;
                is_open = next.is_some();
            }
            _ = standing.changed() => {}
            () = stream.intake.taken_from(pusher) => {}
        }
    }
}
