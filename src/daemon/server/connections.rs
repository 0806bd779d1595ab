//! Accepts connections, and speaks HTTP/1 and HTTP/2 on each.

use std::{
    convert::Infallible,
    pin::pin,
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
    time::Duration,
};

use axum::{
    Router,
    body::Body,
    http::{Request, header},
    response::Response,
};
use hyper::{body::Incoming, service::service_fn};
use hyper_util::{
    rt::{TokioExecutor, TokioIo, TokioTimer},
    server::conn::auto,
};
use tokio::{
    sync::Semaphore,
    time::{sleep, timeout},
};
use tokio_rustls::TlsAcceptor;
use tokio_util::sync::CancellationToken;
use tonic::{Status, codegen::Service};

use super::{
    grpc::name_oversize,
    guard::Guard,
    http::refusal,
    listener::{Connection, Listener},
};

/// How long a connection may stay without a request that passes the guard.
const ADMISSION_TIME: Duration = Duration::from_secs(30);
/// What waits in the daemon for a subscriber that does not read.
const SEND_BUFFER_BYTES: usize = 32 << 10;

/// One listener's way to the routes.
pub(super) struct Door {
    pub guard: Guard,
    pub tls: Option<TlsAcceptor>,
    pub routes: Router,
    /// One permit for each connection, shared by all listeners.
    pub connections: Arc<Semaphore>,
    pub calls_per_connection: u32,
    pub shutdown: CancellationToken,
}

impl Door {
    pub async fn accept_from(self: Arc<Self>, listener: Listener) {
        while let Some(accepted) = self.shutdown.run_until_cancelled(listener.accept()).await {
            match (accepted, Arc::clone(&self.connections).try_acquire_owned()) {
                (Ok(connection), Ok(permit)) => {
                    let door = Arc::clone(&self);
                    tokio::spawn(async move {
                        if let Err(error) = door.serve(connection).await {
                            tracing::debug!(%error, "a connection broke off");
                        }
                        drop(permit);
                    });
                }
                (Ok(_), Err(_)) => tracing::info!("too many connections; closed a new one"),
                (Err(error), _) => {
                    tracing::warn!("cannot accept a connection: {error}");
                    sleep(Duration::from_millis(100)).await;
                }
            }
        }
    }

    async fn serve(
        self: Arc<Self>,
        mut connection: Box<dyn Connection>,
    ) -> Result<(), axum::BoxError> {
        if let Some(tls) = &self.tls {
            connection = Box::new(timeout(ADMISSION_TIME, tls.accept(connection)).await??);
        }
        let admitted = Arc::new(AtomicBool::new(false));
        let service =
            service_fn(|request| Arc::clone(&self).answer(request, Arc::clone(&admitted)));
        let mut builder = auto::Builder::new(TokioExecutor::new());
        builder.http1().timer(TokioTimer::new()).max_buf_size(SEND_BUFFER_BYTES);
        builder
            .http2()
            .max_concurrent_streams(self.calls_per_connection)
            .max_send_buf_size(SEND_BUFFER_BYTES);
        let mut serving = pin!(builder.serve_connection(TokioIo::new(connection), service));
        let unadmitted = async {
            sleep(ADMISSION_TIME).await;
            if admitted.load(Ordering::Relaxed) {
                std::future::pending::<()>().await;
            }
        };
        tokio::select! {
            served = &mut serving => return served,
            () = unadmitted => return Ok(()),
            () = self.shutdown.cancelled() => {}
        }
        serving.as_mut().graceful_shutdown();
        serving.await
    }

    async fn answer(
        self: Arc<Self>,
        request: Request<Incoming>,
        admitted: Arc<AtomicBool>,
    ) -> Result<Response, Infallible> {
        let content_type = request.headers().get(header::CONTENT_TYPE);
        let is_grpc = content_type.is_some_and(|it| it.as_bytes().starts_with(b"application/grpc"));
        match self.guard.check(&request) {
            Ok(()) => admitted.store(true, Ordering::Relaxed),
            Err(_) if Guard::is_public(request.uri().path()) => {}
            Err(status) if is_grpc => return Ok(status.into_http::<Body>()),
            Err(status) => return Ok(refusal(status)),
        }
        let response = self.routes.clone().call(request).await?;
        Ok(match Status::from_header_map(response.headers()) {
            Some(status) if is_grpc => name_oversize(status).into_http(),
            Some(_) => refusal(Status::not_found("no such route; try /v1/streams")),
            None => response,
        })
    }
}
