//! A gRPC client generated from the proto file, as any user's would be.

use futures::TryStreamExt;
use tonic::{
    Status,
    transport::{Channel, Endpoint},
};

pub use self::generated::*;
use super::{Daemon, PATIENCE};

mod generated {
    tonic::include_proto!("edstream.v1");
}

pub type Client = edstream_client::EdstreamClient<Channel>;

impl Daemon {
    pub async fn channel(&self) -> Channel {
        let endpoint = Endpoint::from_shared(format!("http://{}", self.address)).unwrap();
        endpoint.timeout(PATIENCE).connect().await.unwrap()
    }

    pub async fn client(&self) -> Client {
        Client::new(self.channel().await)
    }
}

/// The same as [`super::QUERY`], for a daemon that offers its reference as `default`.
pub fn query() -> Query {
    let pattern = |sequence: &str| Pattern { sequence: sequence.into(), ..Default::default() };
    let patterns = vec![pattern("GATTACA"), pattern("CCGTAGG")];
    Query { patterns, k: 1, reference: "default".into(), ..Default::default() }
}

pub fn pushed(name: &str) -> CreateStreamRequest {
    CreateStreamRequest { name: name.into(), query: Some(query()), source: None }
}

pub fn followed(name: &str, path: &std::path::Path) -> CreateStreamRequest {
    let file = FileSource { path: path.display().to_string(), ..Default::default() };
    CreateStreamRequest {
        source: Some(Source { kind: Some(source::Kind::File(file)) }),
        ..pushed(name)
    }
}

pub fn from_seq(name: &str, from_seq: u64) -> SubscribeRequest {
    SubscribeRequest { name: name.into(), from_seq: Some(from_seq), ..Default::default() }
}

pub fn finishing(name: &str) -> FinishStreamRequest {
    FinishStreamRequest { name: name.into(), offset: None }
}

/// Pushes `bytes` as those from `offset` on, and returns the last offset acknowledged.
pub async fn push(
    client: &mut Client,
    name: &str,
    offset: usize,
    bytes: &[u8],
) -> Result<usize, Status> {
    const PIECE: usize = 10_000;
    let request = |(data, offset): (&[u8], u64)| PushRequest {
        name: name.into(),
        offset,
        data: data.to_vec().into(),
    };
    let pieces = [&[][..]]
        .into_iter()
        .zip([0])
        .chain(bytes.chunks(PIECE).zip((offset as u64..).step_by(PIECE)));
    let requests: Vec<PushRequest> = pieces.map(request).collect();
    let acks = client.push(futures::stream::iter(requests)).await?.into_inner();
    acks.try_fold(0, async |_, ack| Ok(ack.offset as usize)).await
}

/// All the events of a call.
pub async fn events(
    batches: tonic::Response<tonic::Streaming<EventBatch>>,
) -> Result<Vec<Event>, Status> {
    batches.into_inner().map_ok(|batch| batch.events).try_concat().await
}
