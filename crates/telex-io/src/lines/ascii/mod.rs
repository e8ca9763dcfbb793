//! `ascii:PATH`: an ASCII teleprinter, such as the Teletype Model 33.

mod dialect;

pub(crate) use dialect::AsciiDialect;
use telex_link::{Baud, Machine, Shift};
use telex_text::ita2::Figures;

use super::serial::{Marked, SerialPort};
use crate::{Address, Dialect, Error, InvalidAddress, LineKind, Port, Settings, address::path};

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

/// ASCII has no 8-bit modes, and no shifts.
pub(crate) fn carry_ascii(settings: &mut Settings, figures: Figures) {
    let station = &mut settings.station;
    (station.machine, station.shift, station.figures) = (Machine::Ita2, Shift::Separate, figures);
    station.unshift_on_space = false;
}
