//! The gRPC service.

use std::sync::Arc;

use futures::{
    StreamExt,
    stream::{self, BoxStream},
};
use tokio::sync::{Semaphore, mpsc};
use tonic::{Code, Request, Response, Status, Streaming};

use super::{push, search};
use crate::daemon::{
    proto::{self, edstream_server::Edstream},
    registry::Registry,
    wire::stopping,
};

type Reply<T> = Result<Response<T>, Status>;
type Replies<T> = BoxStream<'static, Result<T, Status>>;

pub(super) struct Service {
    registry: Arc<Registry>,
    searches: Arc<Semaphore>,
}

impl Service {
    pub fn new(registry: &Arc<Registry>) -> Self {
        let searches = Arc::new(Semaphore::new(registry.catalog.quotas.searches));
        Self { registry: Arc::clone(registry), searches }
    }
}

#[tonic::async_trait]
impl Edstream for Service {
    type PushStream = Replies<proto::PushResponse>;
    type SubscribeStream = Replies<proto::EventBatch>;
    type SearchStream = Replies<proto::EventBatch>;

    async fn create_stream(
        &self,
        request: Request<proto::CreateStreamRequest>,
    ) -> Reply<proto::Stream> {
        let stream =
            self.registry.blocking(|registry| registry.create(request.into_inner())).await?;
        Ok(stream.describe(true).into())
    }

    async fn list_streams(
        &self,
        _: Request<proto::ListStreamsRequest>,
    ) -> Reply<proto::ListStreamsResponse> {
        let references = self.registry.catalog.reference_names();
        Ok(proto::ListStreamsResponse { streams: self.registry.describe(), references }.into())
    }

    async fn get_stream(&self, request: Request<proto::GetStreamRequest>) -> Reply<proto::Stream> {
        Ok(self.registry.get(&request.get_ref().name)?.describe(true).into())
    }

    async fn delete_stream(
        &self,
        request: Request<proto::DeleteStreamRequest>,
    ) -> Reply<proto::DeleteStreamResponse> {
        self.registry.blocking(move |registry| registry.delete(&request.get_ref().name)).await?;
        Ok(proto::DeleteStreamResponse {}.into())
    }

    async fn push(
        &self,
        request: Request<Streaming<proto::PushRequest>>,
    ) -> Reply<Self::PushStream> {
        let mut requests = request.into_inner();
        let first = first_of(&mut requests).await?;
        let stream = self.registry.get(&first.name)?;
        stream.expect_pushed()?;
        Ok(replies(push::spawn(stream, first, requests, self.registry.shutdown.clone())))
    }

    async fn finish_stream(
        &self,
        request: Request<proto::FinishStreamRequest>,
    ) -> Reply<proto::Stream> {
        let proto::FinishStreamRequest { name, offset } = request.into_inner();
        let stream = self.registry.get(&name)?;
        let finished = self.registry.shutdown.run_until_cancelled(stream.finish(offset)).await;
        finished.ok_or_else(stopping)??;
        Ok(stream.describe(false).into())
    }

    async fn subscribe(
        &self,
        request: Request<proto::SubscribeRequest>,
    ) -> Reply<Self::SubscribeStream> {
        let subscription = self.registry.subscribe(request.get_ref())?;
        let batches = stream::unfold(subscription, |mut subscription| async {
            let events = subscription.next().await?;
            Some((events.map(|events| proto::EventBatch { events }), subscription))
        });
        Ok(batches.boxed().into())
    }

    async fn search(
        &self,
        request: Request<Streaming<proto::SearchRequest>>,
    ) -> Reply<Self::SearchStream> {
        let permit = Arc::clone(&self.searches).try_acquire_owned().map_err(|_| {
            let limit = self.registry.catalog.quotas.searches;
            Status::resource_exhausted(format!("the daemon allows {limit} searches at once"))
        })?;
        let mut requests = request.into_inner();
        let proto::SearchRequest { query, data } = first_of(&mut requests).await?;
        let definition =
            self.registry.blocking(|registry| registry.catalog.admit(query, None)).await?;
        Ok(replies(search::spawn(&self.registry, definition, data, requests, permit)))
    }
}

async fn first_of<T>(requests: &mut Streaming<T>) -> Result<T, Status> {
    requests.message().await?.ok_or_else(|| Status::invalid_argument("the call has no message"))
}

fn replies<T: Send + 'static>(
    mut receiver: mpsc::Receiver<Result<T, Status>>,
) -> Response<Replies<T>> {
    stream::poll_fn(move |context| receiver.poll_recv(context)).boxed().into()
}

/// tonic calls a message past the limit OUT_OF_RANGE. gRPC's word for it is RESOURCE_EXHAUSTED.
pub(super) fn name_oversize(status: Status) -> Status {
    match status.code() {
        Code::OutOfRange if status.message().contains("message length too large") => {
            Status::resource_exhausted(status.message())
        }
        _ => status,
    }
}
