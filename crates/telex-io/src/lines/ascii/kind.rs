//! An ASCII teleprinter on a serial port.

use telex_link::Baud;
use telex_text::ita2::Figures;

use super::{AsciiDialect, carry_ascii};
use crate::{
    Address, Dialect, Error, InvalidAddress, LineKind, Port, Settings,
    address::path,
    lines::serial::{Marked, SerialPort},
};

pub(crate) struct Ascii;

impl LineKind for Ascii {
    fn scheme(&self) -> &'static str {
        "ascii"
    }

    fn parse(&self, rest: &str) -> Result<Address, InvalidAddress> {
        Ok(Address::Ascii(path(rest)))
    }

    fn set_defaults(&self, settings: &mut Settings) {
        let station = &mut settings.station;
        (station.baud, station.half_units) = (Baud::new(110), 22);
        (station.columns, station.fill, station.figures) = (Some(72), 2, Figures::Ascii);
    }

    fn insist(&self, settings: &mut Settings) {
        carry_ascii(settings, Figures::Ascii);
    }

    fn open(&self, address: &Address, settings: &Settings) -> Result<Box<dyn Port>, Error> {
        Ok(Box::new(SerialPort::ascii(address.path(), settings)?))
    }

    fn dialect(&self, settings: &Settings) -> Box<dyn Dialect> {
        Box::new(Marked::new(AsciiDialect::teleprinter(&settings.station)))
    }
}
