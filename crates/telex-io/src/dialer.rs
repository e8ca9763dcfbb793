//! Placing calls.

use std::{fmt, io, sync::Arc, time::Duration};

use tokio::{net::TcpStream, time::timeout};

use crate::{
    Address, Error, Line, Settings,
    ascii::Ascii,
    berth::Berth,
    dialect::Plain,
    itelex::{self, Itelex},
    port::Lease,
};

const CONNECT_TIMEOUT: Duration = Duration::from_secs(15);
/// An i-Telex station may take 30 s to start its machine.
const ITELEX_PATIENCE: Duration = Duration::from_secs(40);

/// Places calls to one address.
pub struct Dialer {
    address: Address,
    settings: Arc<Settings>,
    berth: Option<Berth>,
}

impl Dialer {
    /// Opens a wire now, and keeps it open between calls. A connection waits for `dial`.
    pub fn new(address: &Address, settings: &Settings) -> Result<Self, Error> {
        let settings = Arc::new(settings.clone());
        let berth =
            address.is_wire().then(|| Berth::open(address, settings.clone())).transpose()?;
        Ok(Self { address: address.clone(), settings, berth })
    }

    /// Places a call, and returns once the far machine is ready to print.
    pub async fn dial(&mut self) -> Result<Line, Error> {
        if let Some(berth) = &mut self.berth {
            let mut line = berth.line().await?;
            line.spin_up().await?;
            return Ok(line);
        }
        let (address, is_ascii) = match self.address {
            Address::ItelexNumber(number) => {
                let directory = self.settings.directory.as_ref().ok_or(Error::NoDirectory)?;
                itelex::look_up(directory, number).await?
            }
            _ => (self.address.clone(), false),
        };
        let (Address::Tcp { host, port } | Address::Itelex { host, port, .. }) = &address else {
            unreachable!("wires have a berth");
        };
        let lease =
            Lease::owned(connect(host, *port).await.map_err(|error| match error.kind() {
                io::ErrorKind::ConnectionRefused => Error::Refused(address.clone()),
                _ => Error::Connect(address.clone(), error),
            })?);
        let settings = self.settings.clone();
        match address {
            _ if is_ascii => {
                Ok(Line::new(address, settings.for_ascii(), lease, Box::new(Ascii::itelex())))
            }
            Address::Itelex { extension, .. } => {
                let mut line = Line::new(address, settings, lease, Box::new(Itelex::caller()));
                line.greet(&itelex::greeting(extension));
                line.connect(ITELEX_PATIENCE).await
            }
            _ => Ok(Line::new(address, settings, lease, Box::new(Plain))),
        }
    }
}

pub(crate) async fn connect(host: &str, port: u16) -> io::Result<TcpStream> {
    let connecting = timeout(CONNECT_TIMEOUT, TcpStream::connect((host, port)));
    let stream = connecting.await.map_err(|_| io::Error::from(io::ErrorKind::TimedOut))??;
    stream.set_nodelay(true)?;
    Ok(stream)
}

impl fmt::Debug for Dialer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Dialer").field("address", &self.address).finish_non_exhaustive()
    }
}
