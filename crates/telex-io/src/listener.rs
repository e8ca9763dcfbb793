//! Taking calls.

use std::{fmt, io, sync::Arc, time::Duration};

use tokio::{
    net::{TcpListener, TcpSocket, TcpStream, lookup_host},
    time::{sleep, timeout},
};
use tracing::warn;

use crate::{
    Address, Error, Line, Rejection, Settings,
    ascii::Ascii,
    berth::Berth,
    dialect::Plain,
    itelex::{self, Itelex},
    port::Lease,
};

const PENDING_CONNECTIONS: u32 = 4096;
const RETRY_ACCEPT: Duration = Duration::from_millis(100);
const RETRY_OPEN: Duration = Duration::from_millis(500);
/// How long an i-Telex caller has to introduce itself.
const GREETING_TIMEOUT: Duration = Duration::from_secs(5);

/// Takes calls on one address.
pub struct Listener {
    address: Address,
    settings: Arc<Settings>,
    source: Source,
    /// The last error has been logged, and its repeats need not be.
    troubled: bool,
}

enum Source {
    Socket(TcpListener),
    Wire { berth: Berth, waiting: Option<Box<Line>> },
}

/// A call that has yet to be answered.
#[derive(Debug)]
pub struct Incoming(Caller);

#[derive(Debug)]
enum Caller {
    Socket { stream: TcpStream, peer: Address, settings: Arc<Settings> },
    Wire(Box<Line>),
}

impl Listener {
    /// Starts listening. Port 0 picks a free port.
    pub async fn bind(address: &Address, settings: &Settings) -> Result<Self, Error> {
        let (mut address, settings) = (address.clone(), Arc::new(settings.clone()));
        let named = address.clone();
        let source = match &mut address {
            Address::Tcp { host, port } | Address::Itelex { host, port, .. } => {
                let listener =
                    bind(host, *port).await.map_err(|error| Error::Listen(named, error))?;
                *port = listener.local_addr()?.port();
                Source::Socket(listener)
            }
            Address::ItelexNumber(_) => {
                return Err(Error::Listen(named, io::Error::other("a number can only be dialled")));
            }
            wire => Source::Wire { berth: Berth::open(wire, settings.clone())?, waiting: None },
        };
        Ok(Self { address, settings, source, troubled: false })
    }

    /// Where it listens, with the port that was picked.
    pub const fn address(&self) -> &Address {
        &self.address
    }

    /// Waits for the next call. It outlasts a shortage of file descriptors, and waits for an
    /// unplugged adapter to return. It is cancel-safe.
    pub async fn accept(&mut self) -> Incoming {
        loop {
            match self.try_accept().await {
                Ok(caller) => {
                    self.troubled = false;
                    return Incoming(caller);
                }
                Err((error, pause)) => {
                    if !std::mem::replace(&mut self.troubled, true) {
                        warn!("{error} Waiting to take calls again.");
                    }
                    sleep(pause).await;
                }
            }
        }
    }

    async fn try_accept(&mut self) -> Result<Caller, (String, Duration)> {
        match &mut self.source {
            Source::Socket(listener) => {
                let accepted = listener.accept().await;
                let (stream, from) = accepted
                    .map_err(|error| (format!("cannot accept a call: {error}."), RETRY_ACCEPT))?;
                _ = stream.set_nodelay(true);
                let (host, port) = (from.ip().to_string(), from.port());
                let peer = match self.address {
                    Address::Itelex { extension, .. } => Address::Itelex { host, port, extension },
                    _ => Address::Tcp { host, port },
                };
                Ok(Caller::Socket { stream, peer, settings: self.settings.clone() })
            }
            Source::Wire { berth, waiting } => {
                let line = match waiting {
                    Some(line) => line,
                    None => {
                        let line = berth
                            .line()
                            .await
                            .map_err(|error| (format!("{error}."), RETRY_OPEN))?;
                        if std::mem::take(&mut self.troubled) {
                            warn!("{} is back", self.address);
                        }
                        waiting.insert(line.into())
                    }
                };
                let rang = line.ring().await;
                let gone = || (Error::Unplugged(self.address.clone()).to_string(), RETRY_OPEN);
                waiting.take().filter(|_| rang).map(Caller::Wire).ok_or_else(gone)
            }
        }
    }
}

async fn bind(host: &str, port: u16) -> io::Result<TcpListener> {
    let address = lookup_host((host, port)).await?.min().ok_or(io::ErrorKind::AddrNotAvailable)?;
    let socket = if address.is_ipv4() { TcpSocket::new_v4() } else { TcpSocket::new_v6() }?;
    socket.set_reuseaddr(true)?;
    socket.bind(address)?;
    socket.listen(PENDING_CONNECTIONS)
}

impl Incoming {
    /// Who is calling.
    pub fn peer(&self) -> &Address {
        match &self.0 {
            Caller::Socket { peer, .. } => peer,
            Caller::Wire(line) => line.peer(),
        }
    }

    /// Reads the caller's greeting, if its protocol has one. The caller is told that the machine
    /// is ready only once the line is used, so the call can still be [rejected](Line::reject).
    pub async fn answer(self) -> Result<Line, Error> {
        let (stream, peer, settings) = match self.0 {
            Caller::Wire(mut line) => return line.seize().map(|()| *line),
            Caller::Socket { stream, peer, settings } => (stream, peer, settings),
        };
        let Address::Itelex { extension, .. } = peer else {
            return Ok(Line::new(peer, settings, Lease::owned(stream), Box::new(Plain)));
        };
        let mut first = [0];
        let greeted = timeout(GREETING_TIMEOUT, stream.peek(&mut first)).await.is_ok();
        let lease = Lease::owned(stream);
        if greeted && itelex::starts_packet(first[0]) {
            Line::new(peer, settings, lease, Box::new(Itelex::called(extension)))
                .connect(GREETING_TIMEOUT)
                .await
        } else if settings.accept_ascii {
            Ok(Line::new(peer, settings.for_ascii(), lease, Box::new(Ascii::itelex())))
        } else {
            Err(Error::AsciiCall)
        }
    }

    /// Turns the call away, with the reason if its protocol can give one.
    pub async fn reject(self, reason: Rejection) {
        if let Ok(line) = self.answer().await {
            line.reject(reason).await;
        }
    }
}

impl fmt::Debug for Listener {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Listener").field("address", &self.address).finish_non_exhaustive()
    }
}
