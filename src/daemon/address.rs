//! Where a daemon listens.

use std::{fmt, path::PathBuf, str::FromStr};

pub(crate) const DEFAULT_ADDRESS: &str = "127.0.0.1:7433";

/// `HOST:PORT` or `unix:PATH`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Address {
    Tcp { host: String, port: u16 },
    Unix(PathBuf),
}

impl FromStr for Address {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let address = match text.strip_prefix("unix:") {
            Some("") => None,
            Some(path) => Some(Self::Unix(path.into())),
            None => text.rsplit_once(':').and_then(|(host, port)| {
                let is_host = !host.is_empty() && !host.contains('/');
                Some(Self::Tcp { host: host.into(), port: port.parse().ok().filter(|_| is_host)? })
            }),
        };
        address.ok_or("an address is HOST:PORT or unix:PATH")
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Tcp { host, port } => write!(f, "{host}:{port}"),
            Self::Unix(path) => write!(f, "unix:{}", path.display()),
        }
    }
}
