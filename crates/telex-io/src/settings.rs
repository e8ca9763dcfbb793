//! Everything that can be set about a line and the station on it.

use std::{error::Error, sync::Arc, time::Duration};

use telex_link::{Baud, Config, Echo, Machine, Shift, Span};
use telex_text::UnknownName;

use crate::{
    Address, address,
    serial::{InputPin, OutputPin},
};

const DIRECTORY_PORT: u16 = 11811;

/// The settings of one line.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Settings {
    /// The station's.
    pub station: Config,
    /// Whether the peer has an answerback.
    pub wru: bool,
    pub(crate) driver_baud: Option<u32>,
    pub(crate) dtr: OutputPin,
    pub(crate) rts: OutputPin,
    pub(crate) cts: InputPin,
    pub(crate) spin_up: Duration,
    /// How long a BREAK to send when clearing.
    pub(crate) clear_break: Duration,
    pub(crate) accept_ascii: bool,
    pub(crate) directory: Option<(String, u16)>,
}

type Setter = fn(&mut Settings, &str) -> Result<(), Box<dyn Error + Send + Sync>>;

#[rustfmt::skip]
#[allow(clippy::unit_arg)]
const SETTINGS: &[(&str, Setter)] = &[
    ("wru", |s, v| Ok(s.wru = v.parse()?)),
    ("driver-baud", |s, v| Ok(s.driver_baud = Some(v.parse::<Baud>()?.rounded()).filter(|&baud| baud > 0))),
    ("dtr", |s, v| Ok(s.dtr = v.parse()?)),
    ("rts", |s, v| Ok(s.rts = v.parse()?)),
    ("cts", |s, v| Ok(s.cts = v.parse()?)),
    ("spin-up", |s, v| Ok(s.spin_up = v.parse::<Span>()?.0)),
    ("clear-break", |s, v| Ok(s.clear_break = v.parse::<Span>()?.0)),
    ("accept-ascii", |s, v| Ok(s.accept_ascii = v.parse()?)),
    ("directory", |s, v| Ok(s.directory = Some(address::endpoint(v, Some(DIRECTORY_PORT))?))),
];

impl Settings {
    /// The defaults for this kind of line.
    pub fn for_line(address: &Address) -> Self {
        let mut station = Config::default();
        let mechanical = |station: &mut Config| {
            (station.shift, station.columns, station.fill) = (Shift::Shared, Some(69), 2);
        };
        match address {
            Address::Tcp { .. } | Address::Pty(_) => {}
            Address::Itelex { .. } | Address::ItelexNumber(_) => {
                mechanical(&mut station);
                station.answerback_silence = Duration::from_secs(3);
            }
            Address::Serial(_) => {
                mechanical(&mut station);
                // Common adapters send two stop bits when asked for one and a half.
                station.half_units = 16;
            }
            Address::Ascii(_) => {
                (station.baud, station.half_units) = (Baud::new(110), 22);
                (station.columns, station.fill) = (Some(72), 2);
            }
        }
        Self {
            station,
            wru: true,
            driver_baud: None,
            dtr: OutputPin::On,
            rts: OutputPin::On,
            cts: InputPin::Ignore,
            spin_up: Duration::ZERO,
            clear_break: Duration::ZERO,
            accept_ascii: false,
            directory: None,
        }
    }

    /// Changes a setting of the line or of its station, by the name that profiles use.
    pub fn set(&mut self, name: &str, value: &str) -> Result<(), Box<dyn Error + Send + Sync>> {
        let own = SETTINGS.iter().map(|&(name, setter)| (name, Some(setter)));
        match UnknownName::find(
            "setting",
            name,
            own.chain(Config::setting_names().map(|name| (name, None))),
        )? {
            Some(setter) => setter(self, value),
            None => self.station.set(name, value),
        }
    }

    /// The settings for a line that turns out to carry ASCII, which has no 8-bit modes or shifts.
    pub(crate) fn for_ascii(&self) -> Arc<Self> {
        let mut settings = self.clone();
        let station = &mut settings.station;
        (station.machine, station.shift, station.figures) =
            (Machine::Ita2, Shift::Separate, Default::default());
        if station.echo == Echo::Discard {
            station.echo = Echo::None;
        }
        settings.into()
    }
}
