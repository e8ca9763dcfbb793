//! How a serial port is wired to its machine.

use std::time::Duration;

use telex_link::{Baud, Span};
use telex_text::named_enum;

use crate::{Settings, settings::Setter};

/// The settings of a serial port, whether it is here or across a network.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct SerialSettings {
    /// The speed to tell the driver, if that is not the line's.
    pub driver_baud: Option<u32>,
    /// What DTR does.
    pub dtr: OutputPin,
    /// What RTS does.
    pub rts: OutputPin,
    /// What CTS means.
    pub cts: InputPin,
    /// How long the motor takes to start.
    pub spin_up: Duration,
    /// How long a BREAK to send when clearing.
    pub clear_break: Duration,
    /// The machine speaks ASCII, so a bare device path is an `ascii:` line.
    pub ascii: bool,
    /// How the operator dials after pressing the call button.
    pub dialling: Dialling,
}

impl SerialSettings {
    #[rustfmt::skip]
    #[allow(clippy::unit_arg)]
    pub(crate) const NAMES: &[(&str, Setter)] = &[
        ("driver-baud", |s, v| Ok(s.serial.driver_baud = Some(v.parse::<Baud>()?.rounded()).filter(|&baud| baud > 0))),
        ("dtr", |s, v| Ok(s.serial.dtr = v.parse()?)),
        ("rts", |s, v| Ok(s.serial.rts = v.parse()?)),
        ("cts", |s, v| Ok(s.serial.cts = v.parse()?)),
        ("spin-up", |s, v| Ok(s.serial.spin_up = v.parse::<Span>()?.0)),
        ("clear-break", |s, v| Ok(s.serial.clear_break = v.parse::<Span>()?.0)),
        ("dialling", |s, v| Ok(s.serial.dialling = v.parse()?)),
        ("ascii", |s, v| Ok(s.serial.ascii = v.parse()?)),
    ];
}

impl Settings {
    /// The speed to set. Speed 0 would hang the line up.
    pub(crate) fn port_speed(&self) -> u32 {
        let line_speed = Some(self.station.baud.rounded()).filter(|&speed| speed > 0);
        self.serial.driver_baud.or(line_speed).unwrap_or(50)
    }
}

named_enum! {
    /// What DTR or RTS does.
    #[derive(Default)]
    #[allow(missing_docs)]
    pub enum OutputPin: "pin role" {
        #[default]
        On = "on",
        Off = "off",
        InCall = "call" | "motor",
        InCallLow = "call-low" | "motor-low",
    }
}

named_enum! {
    /// What CTS means.
    #[derive(Default)]
    #[allow(missing_docs)]
    pub enum InputPin: "pin role" {
        #[default]
        Ignore = "ignore",
        Call = "call",
        CallLow = "call-low",
    }
}

named_enum! {
    /// How a number is dialled.
    #[derive(Default)]
    #[allow(missing_docs)]
    pub enum Dialling: "way of dialling" {
        #[default]
        Keyboard = "keyboard",
        Rotary = "rotary" | "pulse",
    }
}

impl OutputPin {
    pub(super) const fn level(self, in_call: bool) -> bool {
        match self {
            Self::On => true,
            Self::Off => false,
            Self::InCall => in_call,
            Self::InCallLow => !in_call,
        }
    }
}
