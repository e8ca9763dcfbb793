//! `ascii:PATH`: an ASCII teleprinter, such as the Teletype Model 33.

mod dialect;
#[cfg(feature = "serial")]
mod kind;

pub(crate) use dialect::AsciiDialect;
#[cfg(feature = "serial")]
pub(crate) use kind::Ascii;
use telex_link::{Machine, Shift};
use telex_text::ita2::Figures;

use crate::Settings;

/// ASCII has no 8-bit modes, and no shifts.
pub(crate) fn carry_ascii(settings: &mut Settings, figures: Figures) {
    let station = &mut settings.station;
    (station.machine, station.shift, station.figures) = (Machine::Ita2, Shift::Separate, figures);
    station.unshift_on_space = false;
}
