//! Keeps a wire's port open from one call to the next.

use std::sync::Arc;

use telex_link::Echo;
use tokio::sync::oneshot;

use crate::{
    Address, Error, Line, Settings,
    ascii::Ascii,
    dialect::{Dialect, Plain},
    port::{Lease, Port},
    pty::Pty,
    serial::{Marked, SerialPort},
};

pub(crate) struct Berth {
    address: Address,
    settings: Arc<Settings>,
    /// Gives the port back when its call ends, or an error if it failed.
    returned: Option<oneshot::Receiver<Box<dyn Port>>>,
}

impl Berth {
    /// Opens the port at once, so that a mistake shows before any call.
    pub(crate) fn open(address: &Address, settings: Arc<Settings>) -> Result<Self, Error> {
        let mut berth = Self { address: address.clone(), settings, returned: None };
        berth.returned = Some(Lease::returning(berth.open_port()?).1);
        Ok(berth)
    }

    fn open_port(&self) -> Result<Box<dyn Port>, Error> {
        Ok(match &self.address {
            Address::Pty(link) => {
                Box::new(Pty::create(link).map_err(|error| Error::Open(link.clone(), error))?)
            }
            Address::Ascii(path) => Box::new(SerialPort::ascii(path, &self.settings)?),
            Address::Serial(path) => Box::new(SerialPort::five_bit(path, &self.settings)?),
            _ => unreachable!("only wires have a berth"),
        })
    }

    /// Waits for the last call to end, and opens the port again if it failed. It is cancel-safe.
    pub(crate) async fn line(&mut self) -> Result<Line, Error> {
        let returned = match &mut self.returned {
            Some(returned) => returned.await.ok(),
            None => None,
        };
        self.returned = None;
        let (lease, returned) = Lease::returning(returned.map_or_else(|| self.open_port(), Ok)?);
        self.returned = Some(returned);
        let (settings, dialect): (_, Box<dyn Dialect>) = match self.address {
            Address::Pty(_) => (self.settings.clone(), Box::new(Plain)),
            Address::Ascii(_) => {
                let ascii = Ascii::teleprinter(self.settings.station.echo == Echo::Discard);
                (self.settings.for_ascii(), Box::new(Marked::new(ascii)))
            }
            _ => (self.settings.clone(), Box::new(Marked::new(Plain))),
        };
        Ok(Line::new(self.address.clone(), settings, lease, dialect))
    }
}
