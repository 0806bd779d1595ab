//! TCP and Unix sockets, and TLS on top of the former.

use std::{
    fs::{self, Permissions},
    io,
    net::{SocketAddr, ToSocketAddrs},
    os::unix::fs::{FileTypeExt, PermissionsExt},
    path::{Path, PathBuf},
    sync::Arc,
    time::Duration,
};

use socket2::{Domain, SockAddr, SockRef, Socket, TcpKeepalive, Type};
use tokio::{
    io::{AsyncRead, AsyncWrite},
    net::{TcpListener, UnixListener},
};
use tokio_rustls::{
    TlsAcceptor,
    rustls::{
        ServerConfig,
        crypto::ring,
        pki_types::{CertificateDer, PrivateKeyDer, pem::PemObject},
    },
};

use crate::{Error, ErrorKind, Result, daemon::Address};

const BACKLOG: i32 = 4096;

pub(super) trait Connection: AsyncRead + AsyncWrite + Send + Unpin {}

impl<T: AsyncRead + AsyncWrite + Send + Unpin> Connection for T {}

pub(super) enum Listener {
    Tcp(TcpListener),
    Unix(UnixListener, PathBuf),
}

impl Listener {
    /// Refuses an address that other machines can reach, unless the daemon `has_token`.
    pub fn bind(address: &Address, has_token: bool) -> Result<Self> {
        let bound = match address {
            Address::Unix(path) => Self::bind_unix(path),
            Address::Tcp { .. } => resolve(address).and_then(|socket_address| {
                if !has_token && !socket_address.ip().to_canonical().is_loopback() {
                    return Err(Error::usage("other machines can reach this address")
                        .cure("require a token with --token-file or EDSTREAM_TOKEN"));
                }
                Self::bind_tcp(socket_address)
            }),
        };
        bound.map_err(|error| error.in_file(address))
    }

    fn bind_tcp(address: SocketAddr) -> Result<Self> {
        let socket = Socket::new(Domain::for_address(address), Type::STREAM, None)?;
        socket.set_reuse_address(true)?;
        socket.bind(&address.into())?;
        Ok(Self::Tcp(TcpListener::from_std(listening(socket)?.into())?))
    }

    fn bind_unix(path: &Path) -> Result<Self> {
        let is_socket = fs::symlink_metadata(path).is_ok_and(|file| file.file_type().is_socket());
        let is_refused = |error: io::Error| error.kind() == io::ErrorKind::ConnectionRefused;
        if is_socket && std::os::unix::net::UnixStream::connect(path).is_err_and(is_refused) {
            // Left by a daemon that was killed.
            fs::remove_file(path)?;
        }
        let socket = Socket::new(Domain::UNIX, Type::STREAM, None)?;
        socket.bind(&SockAddr::unix(path)?)?;
        // Nobody can connect before `listen`, so the socket is never open to others.
        fs::set_permissions(path, Permissions::from_mode(0o600))?;
        Ok(Self::Unix(UnixListener::from_std(listening(socket)?.into())?, path.to_owned()))
    }

    /// With the port that the system chose.
    pub fn address(&self) -> io::Result<String> {
        match self {
            Self::Tcp(listener) => Ok(listener.local_addr()?.to_string()),
            Self::Unix(_, path) => Ok(Address::Unix(path.clone()).to_string()),
        }
    }

    pub fn is_local(&self) -> bool {
        match self {
            Self::Tcp(listener) => listener.local_addr().is_ok_and(|at| at.ip().is_loopback()),
            Self::Unix(..) => true,
        }
    }

    pub async fn accept(&self) -> io::Result<Box<dyn Connection>> {
        match self {
            Self::Unix(listener, _) => Ok(Box::new(listener.accept().await?.0)),
            Self::Tcp(listener) => {
                let (stream, _) = listener.accept().await?;
                stream.set_nodelay(true)?;
                // Frees the place of a subscriber whose machine has gone.
                let keepalive = TcpKeepalive::new()
                    .with_time(Duration::from_secs(60))
                    .with_interval(Duration::from_secs(10));
                SockRef::from(&stream).set_tcp_keepalive(&keepalive)?;
                Ok(Box::new(stream))
            }
        }
    }
}

impl Drop for Listener {
    fn drop(&mut self) {
        if let Self::Unix(_, path) = self {
            let _ = fs::remove_file(path);
        }
    }
}

fn resolve(address: &Address) -> Result<SocketAddr> {
    let first = address.to_string().to_socket_addrs()?.min_by_key(SocketAddr::is_ipv6);
    first.ok_or_else(|| Error::new(ErrorKind::Io, "the host has no address"))
}

fn listening(socket: Socket) -> io::Result<Socket> {
    socket.listen(BACKLOG)?;
    socket.set_nonblocking(true)?;
    Ok(socket)
}

pub(super) fn tls_acceptor(certificate: &Path, key: &Path) -> Result<TlsAcceptor> {
    let unreadable = |what, path: &Path, error| {
        Error::input(format!("cannot read a PEM {what}: {error}")).in_file(path.display())
    };
    let chain = CertificateDer::pem_file_iter(certificate)
        .and_then(Iterator::collect)
        .map_err(|error| unreadable("certificate", certificate, error))?;
    let private =
        PrivateKeyDer::from_pem_file(key).map_err(|error| unreadable("key", key, error))?;
    #[allow(deprecated, reason = "ring has no post-quantum key exchange, but builds everywhere")]
    let provider = Arc::new(ring::default_provider());
    let mut config = ServerConfig::builder_with_provider(provider)
        .with_safe_default_protocol_versions()
        .and_then(|builder| builder.with_no_client_auth().with_single_cert(chain, private))
        .map_err(|error| {
            Error::input(format!("cannot use this certificate with the key given: {error}"))
                .in_file(certificate.display())
        })?;
    config.alpn_protocols = vec![b"h2".to_vec(), b"http/1.1".to_vec()];
    Ok(Arc::new(config).into())
}
