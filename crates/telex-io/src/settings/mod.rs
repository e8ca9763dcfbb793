//! Everything that can be set about a line and the station on it.

mod itelex;
mod serial;
pub(crate) mod sound;
mod table;
#[cfg(test)]
mod tests;

use std::time::Duration;

use telex_link::{Config, Echo, Shift};
use telex_text::UnknownName;

use self::table::{Setter, Wrong};
pub use self::{
    itelex::{InvalidPin, ItelexSettings, SecretPin, Subscriber},
    serial::{Dialling, InputPin, OutputPin, SerialSettings},
    sound::SoundSettings,
};
use crate::Address;

/// Within the shortest idle time that a bridge might lead to, which is a wire's 10 s.
const KEEP_ALIVE: Duration = Duration::from_secs(7);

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

/// Which part of the settings a name belongs to.
#[derive(Clone, Copy)]
enum Owner {
    Line,
    Station,
    Serial(Setter<SerialSettings>),
    Itelex(Setter<ItelexSettings>),
    Sound(Setter<SoundSettings>),
}

impl Settings {
    /// The defaults, before a kind of line has had its say.
    pub(crate) fn plain() -> Self {
        let (station, usual_idle, serial, itelex, sound) = Default::default();
        Self { station, wru: true, usual_idle, serial, itelex, sound }
    }

    /// Changes a setting of the line or of its station, by the name that profiles use.
    pub fn set(&mut self, name: &str, value: &str) -> Result<(), Wrong> {
        let names = (["wru"].into_iter().map(|name| (name, Owner::Line)))
            .chain(SerialSettings::NAMES.iter().map(|&(name, set)| (name, Owner::Serial(set))))
            .chain(ItelexSettings::NAMES.iter().map(|&(name, set)| (name, Owner::Itelex(set))))
            .chain(SoundSettings::NAMES.iter().map(|&(name, set)| (name, Owner::Sound(set))))
            .chain(Config::setting_names().map(|name| (name, Owner::Station)));
        match UnknownName::find("setting", name, names)? {
            Owner::Line => Ok(value.parse().map(|wru| self.wru = wru)?),
            Owner::Serial(set) => set(&mut self.serial, value),
            Owner::Itelex(set) => set(&mut self.itelex, value),
            Owner::Sound(set) => set(&mut self.sound, value),
            Owner::Station => {
                self.sound.keeps_figures |= name == "figures" || name.starts_with("unshift");
                self.station.set(name, value)
            }
        }
    }

    /// For a station that a person works: it shows what it sends, and keeps its call up while they
    /// think. It leaves a loop quiet, which has one direction at a time, and so too a radio channel.
    pub fn attend(&mut self, line: &Address) {
        let abilities = line.abilities();
        let carries_codes = abilities.can_loop || abilities.signals_calls;
        self.station.local_copy = true;
        self.station.keep_alive =
            (carries_codes && self.station.echo == Echo::None).then_some(KEEP_ALIVE);
    }

    /// The speed to set a serial port to. Speed 0 would hang the line up.
    pub fn port_speed(&self) -> u32 {
        let line_speed = Some(self.station.baud.rounded()).filter(|&speed| speed > 0);
        self.serial.driver_baud.or(line_speed).unwrap_or(50)
    }

    /// For a line that a mechanical machine may be printing from.
    pub(crate) const fn suit_a_carriage(&mut self) {
        let station = &mut self.station;
        (station.shift, station.columns, station.fill) = (Shift::Shared, Some(69), 2);
    }

    /// For a mechanical machine on a serial port, here or on a server.
    pub(crate) const fn suit_a_uart(&mut self) {
        self.suit_a_carriage();
        // Common adapters send two stop bits when asked for one and a half.
        self.station.half_units = 16;
    }
}
