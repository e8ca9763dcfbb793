//! Placing and taking TCP connections, for every kind of line that uses them.

use std::{io, sync::Arc, time::Duration};

use socket2::SockRef;
use tokio::{
    net::{TcpListener, TcpSocket, TcpStream, lookup_host},
    time::timeout,
};

use crate::{Address, Calls, Error, Incoming, Pending, Port, Settings, Stream};

const CONNECT_TIMEOUT: Duration = Duration::from_secs(15);
const PENDING_CONNECTIONS: u32 = 4096;

pub(crate) async fn connect(host: &str, port: u16) -> io::Result<TcpStream> {
    let connecting = timeout(CONNECT_TIMEOUT, TcpStream::connect((host, port)));
    let stream = connecting.await.map_err(|_| io::Error::from(io::ErrorKind::TimedOut))??;
    stream.set_nodelay(true)?;
    Ok(stream)
}

pub(crate) async fn dial(address: &Address) -> Result<TcpStream, Error> {
    let connecting = async {
        let (host, port) = address.endpoint().ok_or(io::ErrorKind::Unsupported)?;
        connect(host, port).await
    };
    connecting.await.map_err(|error| Error::connecting(address, error))
}

/// A connection that we have taken. If this process is killed, the system resets it, so the caller
/// cannot mistake that for the end of a good call.
pub(crate) struct Answered(pub(crate) TcpStream);

impl Answered {
    fn new(stream: TcpStream) -> Self {
        _ = SockRef::from(&stream).set_linger(Some(Duration::ZERO));
        Self(stream)
    }
}

impl Drop for Answered {
    fn drop(&mut self) {
        _ = SockRef::from(&self.0).set_linger(None);
    }
}

impl Port for Answered {
    fn stream(&mut self) -> &mut dyn Stream {
        &mut self.0
    }
}

/// Makes a call of a connection, given who it is from.
type Greeter = fn(Answered, Address, Arc<Settings>) -> Incoming;

pub(crate) struct Socket {
    listener: TcpListener,
    address: Address,
    settings: Arc<Settings>,
    greet: Greeter,
}

impl Socket {
    pub(crate) async fn bind(
        address: &Address,
        settings: &Arc<Settings>,
        greet: Greeter,
    ) -> Result<Self, Error> {
        let binding = async {
            let (host, port) =
                address.endpoint().ok_or(io::Error::other("a number can only be dialled"))?;
            let local =
                lookup_host((host, port)).await?.min().ok_or(io::ErrorKind::AddrNotAvailable)?;
            let socket = if local.is_ipv4() { TcpSocket::new_v4() } else { TcpSocket::new_v6() }?;
            // On Windows this would let a second listener take the same port.
            socket.set_reuseaddr(cfg!(unix))?;
            socket.bind(local)?;
            let listener = socket.listen(PENDING_CONNECTIONS)?;
            let address = address.at(host, listener.local_addr()?.port());
            io::Result::Ok(Self { listener, address, settings: settings.clone(), greet })
        };
        binding.await.map_err(|error| Error::Listen(address.clone(), error))
    }

    /// The next connection, and who it is from. It is cancel-safe.
    pub(crate) async fn accept(&self) -> Result<(Answered, Address), Error> {
        let accepted = self.listener.accept().await;
        let (stream, from) =
            accepted.map_err(|error| Error::Listen(self.address.clone(), error))?;
        _ = stream.set_nodelay(true);
        Ok((Answered::new(stream), self.address.at(&from.ip().to_string(), from.port())))
    }
}

impl Calls for Socket {
    fn address(&self) -> &Address {
        &self.address
    }

    fn next(&mut self) -> Pending<'_, Incoming> {
        Box::pin(async {
            let (stream, peer) = self.accept().await?;
            Ok((self.greet)(stream, peer, self.settings.clone()))
        })
    }
}
