//! `serial:PATH`, or a bare path: a five-bit teleprinter on a serial port.

mod adapters;
mod marked;
mod port;
mod settings;
mod signalling;

pub use adapters::{Adapter, adapters};
pub(crate) use marked::Marked;
pub(crate) use port::SerialPort;
pub use settings::{Dialling, InputPin, OutputPin, SerialSettings};
pub(crate) use signalling::Signalling;

use super::{
    LineKind,
    dialect::{Dialect, Plain},
};
use crate::{Address, Error, InvalidAddress, Port, Settings, address::path};

pub(super) struct Serial;

impl LineKind for Serial {
    fn scheme(&self) -> &'static str {
        "serial"
    }

    fn parse(&self, rest: &str) -> Result<Address, InvalidAddress> {
        Ok(Address::Serial(path(rest)))
    }

    fn set_defaults(&self, settings: &mut Settings) {
        settings.suit_a_carriage();
        // Common adapters send two stop bits when asked for one and a half.
        settings.station.half_units = 16;
    }

    fn open(&self, address: &Address, settings: &Settings) -> Result<Box<dyn Port>, Error> {
        Ok(Box::new(SerialPort::five_bit(address.path(), settings)?))
    }
}

pub(super) fn dialect(_: &Settings) -> Box<dyn Dialect> {
    Box::new(Marked::new(Plain))
}
