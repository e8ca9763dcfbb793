//! `serial:PATH`, or a bare path: a five-bit teleprinter on a serial port.

mod adapters;
mod marked;
mod port;

pub use adapters::{Adapter, adapters};
pub(crate) use marked::Marked;
pub(crate) use port::SerialPort;

use crate::{
    Abilities, Address, Dialect, Error, InvalidAddress, LineKind, Plain, Port, Settings,
    address::path,
};

pub(crate) struct Serial;

impl LineKind for Serial {
    fn scheme(&self) -> &'static str {
        "serial"
    }

    fn parse(&self, rest: &str) -> Result<Address, InvalidAddress> {
        Ok(Address::Serial(path(rest)))
    }

    fn abilities(&self) -> Abilities {
        Abilities { can_loop: true, ..Abilities::default() }
    }

    fn set_defaults(&self, settings: &mut Settings) {
        settings.suit_a_uart();
    }

    fn open(&self, address: &Address, settings: &Settings) -> Result<Box<dyn Port>, Error> {
        Ok(Box::new(SerialPort::five_bit(address.path(), settings)?))
    }

    fn dialect(&self, _: &Settings) -> Box<dyn Dialect> {
        Box::new(Marked::new(Plain))
    }
}
