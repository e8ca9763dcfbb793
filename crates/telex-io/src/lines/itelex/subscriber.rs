//! Who we are on the network.

use std::{fmt, str::FromStr};

/// Our own entry in the directory.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Subscriber {
    /// Our telex number.
    pub number: u32,
    /// The secret that proves it.
    pub pin: SecretPin,
    /// The port that callers reach us on, if a router makes it differ from the one listened on.
    pub public_port: Option<u16>,
}

/// A subscriber's PIN. It can be parsed, and can never be shown.
#[derive(Clone, PartialEq, Eq)]
pub struct SecretPin(u16);

/// Why a text is not a PIN. It does not repeat the text.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("a PIN is one number, from 0 to 65535")]
#[non_exhaustive]
pub struct InvalidPin;

impl Subscriber {
    /// A subscriber that is reached on the port that it listens on.
    pub const fn new(number: u32, pin: SecretPin) -> Self {
        Self { number, pin, public_port: None }
    }

    /// The number and the PIN, as both kinds of server take them.
    pub(crate) fn credentials(&self) -> Vec<u8> {
        [&self.number.to_le_bytes()[..], &self.pin.0.to_le_bytes()].concat()
    }
}

impl FromStr for SecretPin {
    type Err = InvalidPin;

    fn from_str(text: &str) -> Result<Self, InvalidPin> {
        text.trim().parse().map(Self).map_err(|_| InvalidPin)
    }
}

impl fmt::Debug for SecretPin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("SecretPin(..)")
    }
}
