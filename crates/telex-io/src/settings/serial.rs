//! How a serial port is wired to its machine.

use std::time::Duration;

use telex_link::{Baud, Span};
use telex_text::named_enum;

use super::table::Setter;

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
    /// How often a machine that would fall asleep in a quiet call gets a code. Zero is never.
    pub keep_awake: Duration,
}

impl SerialSettings {
    #[rustfmt::skip]
    #[allow(clippy::unit_arg)]
    pub(super) const NAMES: &[(&str, Setter<Self>)] = &[
        ("driver-baud", |s, v| Ok(s.driver_baud = Some(v.parse::<Baud>()?.rounded()).filter(|&baud| baud > 0))),
        ("dtr", |s, v| Ok(s.dtr = v.parse()?)),
        ("rts", |s, v| Ok(s.rts = v.parse()?)),
        ("cts", |s, v| Ok(s.cts = v.parse()?)),
        ("spin-up", |s, v| Ok(s.spin_up = v.parse::<Span>()?.0)),
        ("clear-break", |s, v| Ok(s.clear_break = v.parse::<Span>()?.0)),
        ("keep-awake", |s, v| Ok(s.keep_awake = v.parse::<Span>()?.0)),
        ("dialling", |s, v| Ok(s.dialling = v.parse()?)),
        ("ascii", |s, v| Ok(s.ascii = v.parse()?)),
    ];

    /// The levels of DTR and RTS, in a call or at rest.
    pub const fn pins(&self, in_call: bool) -> (bool, bool) {
        (self.dtr.level(in_call), self.rts.level(in_call))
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
    const fn level(self, in_call: bool) -> bool {
        match self {
            Self::On => true,
            Self::Off => false,
            Self::InCall => in_call,
            Self::InCallLow => !in_call,
        }
    }
}
