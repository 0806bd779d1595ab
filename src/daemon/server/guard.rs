//! Decides who gets in.

use std::net::IpAddr;

use axum::http::{Request, header, uri::Authority};
use tonic::Status;

use crate::daemon::Token;

pub(super) enum Guard {
    /// A Unix socket, which only its owner can open.
    Open,
    /// Loopback with no token. A web page can reach that by pointing its own name at it, so the
    /// request must name this host, `localhost` or an IP address.
    LocalHost(String),
    Token(Token),
}

impl Guard {
    /// Probes need no credentials, and learn only that the daemon is up.
    pub fn is_public(path: &str) -> bool {
        path == "/healthz" || path == "/grpc.health.v1.Health/Check"
    }

    pub fn check<B>(&self, request: &Request<B>) -> Result<(), Status> {
        let value = |name| request.headers().get(name).map(|value| value.as_bytes());
        match self {
            Self::Open => Ok(()),
            Self::Token(token)
                if value(header::AUTHORIZATION).is_some_and(|it| token.is_in(it)) =>
            {
                Ok(())
            }
            Self::Token(_) => Err(Status::unauthenticated("the bearer token is missing or wrong")),
            Self::LocalHost(ours) => {
                let in_header = || Authority::try_from(value(header::HOST)?).ok();
                let authority = request.uri().authority().cloned().or_else(in_header);
                let is_local = |host: &str| {
                    ["localhost", ours].iter().any(|name| host.eq_ignore_ascii_case(name))
                        || host.trim_matches(['[', ']']).parse::<IpAddr>().is_ok()
                };
                match authority.is_none_or(|authority| is_local(authority.host())) {
                    true => Ok(()),
                    false => Err(Status::permission_denied(
                        "with no token, the daemon answers only to localhost or an IP address",
                    )),
                }
            }
        }
    }
}
