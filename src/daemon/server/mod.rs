//! gRPC and HTTP on the same listeners.

mod connections;
mod grpc;
mod guard;
mod http;
mod listener;
mod metrics;
mod push;
mod search;

use std::{sync::Arc, time::Duration};

use axum::Router;
use connections::Door;
use guard::Guard;
use listener::{Listener, tls_acceptor};
use tokio::{sync::Semaphore, task::spawn_blocking, time::timeout};
use tokio_rustls::TlsAcceptor;
use tonic::service::Routes;

use super::{
    Address, Settings,
    proto::{DESCRIPTORS, edstream_server::EdstreamServer},
    registry::Registry,
    store::Store,
};
use crate::Result;

/// Connections, and calls on one connection, that are allowed beyond the subscribers.
const SPARE_CONNECTIONS: usize = 1024;
/// How long a stop waits for searches and connections. What is stored is safe either way.
const DRAIN_TIME: Duration = Duration::from_secs(3);

/// A daemon whose sockets are bound and whose streams are running.
pub(crate) struct Server {
    settings: Settings,
    listeners: Vec<Listener>,
    tls: Option<TlsAcceptor>,
    registry: Arc<Registry>,
}

impl Server {
    /// Needs a tokio runtime, and blocks it while the references are read.
    pub fn start(settings: Settings) -> Result<Self> {
        prepare_process();
        let tls = settings.tls.as_ref().map(|(certificate, key)| tls_acceptor(certificate, key));
        let tls = tls.transpose()?;
        let folder = settings.state_dir.as_deref();
        let store = Store::open(folder, settings.retention)
            .map_err(|error| error.in_file(folder.unwrap_or("memory".as_ref()).display()))?;
        let bind = |address| Listener::bind(address, settings.token.is_some());
        let listeners = settings.listen.iter().map(bind).collect::<Result<Vec<_>>>()?;
        if tls.is_none() && !listeners.iter().all(Listener::is_local) {
            tracing::warn!(
                "without --tls-cert, the token and the matches cross the network in the clear"
            );
        }
        let registry = Arc::new(Registry::start(&settings, store)?);
        Ok(Self { settings, listeners, tls, registry })
    }

    /// As a client would name them.
    pub fn addresses(&self) -> Result<Vec<String>> {
        let address = |listener: &Listener| {
            let is_tls = self.tls.is_some() && matches!(listener, Listener::Tcp(_));
            Ok(format!("{}{}", if is_tls { "https://" } else { "" }, listener.address()?))
        };
        self.listeners.iter().map(address).collect()
    }

    /// Serves until `stop`. No stream is ended by that: each goes on at the next start.
    pub async fn run(self, stop: impl Future<Output = ()>) {
        let Self { settings, listeners, tls, registry } = self;
        let routes = routes(&registry).await;
        let most = settings.quotas.subscribers + SPARE_CONNECTIONS;
        let connections = Arc::new(Semaphore::new(most));
        let mut accepting = Vec::new();
        for (listener, address) in listeners.into_iter().zip(settings.listen) {
            let door = Door {
                tls: tls.clone().filter(|_| matches!(address, Address::Tcp { .. })),
                guard: match (&settings.token, address) {
                    (Some(token), _) => Guard::Token(token.clone()),
                    (None, Address::Tcp { host, .. }) => Guard::LocalHost(host),
                    (None, Address::Unix(_)) => Guard::Open,
                },
                routes: routes.clone(),
                connections: Arc::clone(&connections),
                calls_per_connection: most as u32,
                shutdown: registry.shutdown.clone(),
            };
            accepting.push(tokio::spawn(Arc::new(door).accept_from(listener)));
        }
        stop.await;
        registry.ask_to_stop();
        registry.shutdown.cancel();
        futures::future::join_all(accepting).await;
        let searches = spawn_blocking(move || registry.stop());
        let drained = async { tokio::join!(searches, connections.acquire_many(most as u32)) };
        let _ = timeout(DRAIN_TIME, drained).await;
    }
}

async fn routes(registry: &Arc<Registry>) -> Router {
    let (reporter, health) = tonic_health::server::health_reporter();
    reporter.set_serving::<EdstreamServer<grpc::Service>>().await;
    let reflection = || {
        tonic_reflection::server::Builder::configure()
            .register_encoded_file_descriptor_set(DESCRIPTORS)
            .register_encoded_file_descriptor_set(tonic_health::pb::FILE_DESCRIPTOR_SET)
    };
    let service = EdstreamServer::new(grpc::Service::new(registry))
        .max_decoding_message_size(registry.catalog.quotas.message_bytes);
    Routes::new(service)
        .add_service(health)
        .add_service(reflection().build_v1().expect("the descriptors are built in"))
        .add_service(reflection().build_v1alpha().expect("the descriptors are built in"))
        .into_axum_router()
        .merge(http::routes(registry))
        .with_state(())
}

/// Allows a file descriptor for every subscriber, and makes a file size limit an error.
fn prepare_process() {
    let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
    // SAFETY: both calls get a pointer to a live `rlimit`, and ignoring a signal runs no handler.
    unsafe {
        if libc::getrlimit(libc::RLIMIT_NOFILE, &mut limit) == 0 {
            limit.rlim_cur = limit.rlim_max;
            libc::setrlimit(libc::RLIMIT_NOFILE, &limit);
        }
        libc::signal(libc::SIGXFSZ, libc::SIG_IGN);
    }
}
