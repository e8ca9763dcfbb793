//! Everything that can be set about a line and the station on it.

use std::{error::Error, time::Duration};

use telex_link::{Config, Shift};
use telex_text::UnknownName;

use crate::{Address, ItelexSettings, SerialSettings, SoundSettings, lines};

/// The settings of one line.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Settings {
    /// The station's.
    pub station: Config,
    /// Whether the peer has an answerback.
    pub wru: bool,
    /// The silence after which calls on this kind of line are cleared, if it has a custom.
    pub usual_idle: Option<Duration>,
    /// For a serial port.
    pub serial: SerialSettings,
    /// For i-Telex.
    pub itelex: ItelexSettings,
    /// For a recording or a sound card.
    pub sound: SoundSettings,
}

pub(crate) type Setter = fn(&mut Settings, &str) -> Result<(), Box<dyn Error + Send + Sync>>;

#[allow(clippy::unit_arg)]
const NAMES: &[&[(&str, Setter)]] = &[
    &[("wru", |s, v| Ok(s.wru = v.parse()?))],
    SerialSettings::NAMES,
    ItelexSettings::NAMES,
    SoundSettings::NAMES,
];

impl Settings {
    /// The defaults for this kind of line.
    pub fn for_line(address: &Address) -> Self {
        let (station, usual_idle, serial, itelex, sound) = Default::default();
        let mut settings = Self { station, wru: true, usual_idle, serial, itelex, sound };
        lines::row(address).into_iter().for_each(|(kind, _)| kind.set_defaults(&mut settings));
        settings
    }

    /// Changes a setting of the line or of its station, by the name that profiles use.
    pub fn set(&mut self, name: &str, value: &str) -> Result<(), Box<dyn Error + Send + Sync>> {
        let own = NAMES.iter().copied().flatten().map(|&(name, setter)| (name, Some(setter)));
        match UnknownName::find(
            "setting",
            name,
            own.chain(Config::setting_names().map(|name| (name, None))),
        )? {
            Some(setter) => setter(self, value),
            None => {
                self.sound.keeps_figures |= name == "figures" || name.starts_with("unshift");
                self.station.set(name, value)
            }
        }
    }

    /// The line that `address` is under these settings, and the settings as that line will have them.
    pub fn resolve(&self, address: &Address) -> (Address, Self) {
        let address = match address {
            Address::Serial(path) if self.serial.ascii => Address::Ascii(path.clone()),
            _ => address.clone(),
        };
        let mut settings = self.clone();
        lines::row(&address).into_iter().for_each(|(kind, _)| kind.insist(&mut settings));
        (address, settings)
    }

    /// For a line that a mechanical machine may be printing from.
    pub(crate) const fn suit_a_carriage(&mut self) {
        let station = &mut self.station;
        (station.shift, station.columns, station.fill) = (Shift::Shared, Some(69), 2);
    }
}
