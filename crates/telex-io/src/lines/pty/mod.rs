//! `pty:LINK`: a virtual serial port for other software to open.

#[cfg(unix)]
mod port;

use crate::{Abilities, Address, Error, InvalidAddress, LineKind, Port, Settings, address::path};

pub(crate) struct Pty;

impl LineKind for Pty {
    fn scheme(&self) -> &'static str {
        "pty"
    }

    fn parse(&self, rest: &str) -> Result<Address, InvalidAddress> {
        Ok(Address::Pty(path(rest)))
    }

    fn abilities(&self) -> Abilities {
        Abilities { can_loop: true, ..Abilities::default() }
    }

    fn open(&self, address: &Address, _: &Settings) -> Result<Box<dyn Port>, Error> {
        let link = address.path();
        #[cfg(unix)]
        let port = port::PtyPort::create(link).map(|port| Box::new(port) as Box<dyn Port>);
        #[cfg(not(unix))]
        let port = Err(std::io::Error::other("Windows has no pseudo-terminals; use tcp://"));
        port.map_err(|error| Error::Open(link.into(), error))
    }
}
