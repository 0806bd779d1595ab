//! The clients behind `edstream subscribe` and `edstream push`.

mod push;
mod subscribe;

use std::{
    error::Error as _,
    fs,
    path::Path,
    time::{Duration, Instant},
};

pub(crate) use push::{Push, push};
pub(crate) use subscribe::{Subscribe, subscribe};
use tonic::{
    Code, Request, Status,
    metadata::AsciiMetadataValue,
    service::{Interceptor, interceptor::InterceptedService},
    transport::{Certificate, Channel, ClientTlsConfig, Endpoint},
};

use super::{Address, Token, proto::edstream_client::EdstreamClient};
use crate::{Error, ErrorKind, Result};

/// How long a daemon that has never answered is waited for.
const FIRST_CONTACT: Duration = Duration::from_secs(5);
const SHORTEST_PAUSE: Duration = Duration::from_millis(20);
const LONGEST_PAUSE: Duration = Duration::from_secs(1);

type Client = EdstreamClient<InterceptedService<Channel, Credentials>>;

/// A daemon, and the patience to wait for it.
pub(crate) struct Remote {
    server: String,
    endpoint: Endpoint,
    credentials: Credentials,
    retry_for: Option<Duration>,
    has_answered: bool,
    /// When it was last lost, and the next pause.
    outage: Option<(Instant, Duration)>,
    /// Tells the user something.
    notify: Box<dyn Fn(&str)>,
}

/// Why an attempt ended early.
enum Setback {
    /// The daemon is away, and may come back.
    Lost(String),
    Fatal(Error),
}

impl Remote {
    /// `server` is an [`Address`], behind `https://` for TLS. With no `retry_for`, a daemon that
    /// has answered once is waited for without end.
    pub fn new(
        server: &str,
        token: Option<Token>,
        authority: Option<&Path>,
        retry_for: Option<Duration>,
        notify: Box<dyn Fn(&str)>,
    ) -> Result<Self> {
        let unusable = |why: &dyn ToString| Error::usage(why.to_string()).in_file(server);
        let is_tls = server.starts_with("https://") || authority.is_some();
        let bare = server.trim_start_matches("https://").trim_start_matches("http://");
        let url = match bare.trim_end_matches('/').parse().map_err(|why| unusable(&why))? {
            Address::Unix(_) => bare.to_owned(),
            address => format!("{}://{address}", if is_tls { "https" } else { "http" }),
        };
        let mut endpoint = Endpoint::from_shared(url)
            .map_err(|error| unusable(&error))?
            .connect_timeout(FIRST_CONTACT)
            .http2_keep_alive_interval(Duration::from_secs(20));
        if is_tls {
            let tls = match authority {
                Some(path) => {
                    let pem = fs::read(path)
                        .map_err(|error| Error::from(error).in_file(path.display()))?;
                    ClientTlsConfig::new().ca_certificate(Certificate::from_pem(pem))
                }
                None => ClientTlsConfig::new().with_native_roots(),
            };
            endpoint = endpoint.tls_config(tls).map_err(|error| unusable(&root_cause(&error)))?;
        }
        let header = token.and_then(|token| AsciiMetadataValue::try_from(token.header()).ok());
        let credentials = Credentials(header.map(|mut header| {
            header.set_sensitive(true);
            header
        }));
        let server = server.to_owned();
        Ok(Self {
            server,
            endpoint,
            credentials,
            retry_for,
            has_answered: false,
            outage: None,
            notify,
        })
    }

    async fn connect(&self) -> Result<Client, Setback> {
        let channel =
            self.endpoint.connect().await.map_err(|error| Setback::Lost(root_cause(&error)))?;
        let client = EdstreamClient::with_interceptor(channel, self.credentials.clone());
        // A stream's description holds all its patterns.
        Ok(client.max_decoding_message_size(usize::MAX))
    }

    fn answered(&mut self) {
        self.has_answered = true;
        self.outage = None;
    }

    /// Pauses before the next attempt, or gives up.
    async fn recover(&mut self, setback: Setback) -> Result<()> {
        let why = match setback {
            Setback::Lost(why) => why,
            Setback::Fatal(error) => return Err(error),
        };
        if self.outage.is_none() && self.has_answered {
            (self.notify)(&format!("lost the daemon at {} ({why}); trying again", self.server));
        }
        let (since, pause) = self.outage.unwrap_or((Instant::now(), SHORTEST_PAUSE));
        let patience = self.retry_for.or((!self.has_answered).then_some(FIRST_CONTACT));
        if patience.is_some_and(|patience| since.elapsed() >= patience) {
            let cause = format!("cannot reach the daemon at {}: {why}", self.server);
            return Err(Error::new(ErrorKind::Io, cause)
                .cure("check that `edstream serve` listens there, and whether it uses TLS"));
        }
        self.outage = Some((since, LONGEST_PAUSE.min(2 * pause)));
        tokio::time::sleep(pause).await;
        Ok(())
    }
}

impl From<Status> for Setback {
    fn from(status: Status) -> Self {
        let refusal = Error::new(ErrorKind::Io, status.message());
        match status.code() {
            // A connection that breaks shows as any of these.
            Code::Unavailable | Code::Unknown | Code::Cancelled | Code::Internal => {
                Self::Lost(status.source().map_or_else(|| status.message().into(), root_cause))
            }
            Code::Unauthenticated => {
                Self::Fatal(refusal.cure("give --token-file or EDSTREAM_TOKEN"))
            }
            _ => Self::Fatal(refusal),
        }
    }
}

impl From<Error> for Setback {
    fn from(error: Error) -> Self {
        Self::Fatal(error)
    }
}

fn root_cause(mut error: &(dyn std::error::Error + 'static)) -> String {
    while let Some(source) = error.source() {
        error = source;
    }
    error.to_string()
}

/// The `authorization` header, if there is a token.
#[derive(Clone)]
struct Credentials(Option<AsciiMetadataValue>);

impl Interceptor for Credentials {
    fn call(&mut self, mut request: Request<()>) -> Result<Request<()>, Status> {
        if let Some(header) = &self.0 {
            request.metadata_mut().insert("authorization", header.clone());
        }
        Ok(request)
    }
}
