//! Who we are on the i-Telex network, and whom we ask about others.

use std::{fmt, str::FromStr};

use super::table::{Setter, Wrong};
use crate::address::endpoint;

const DIRECTORY_PORT: u16 = 11811;

/// The settings of an i-Telex line.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct ItelexSettings {
    /// Whether to take plain ASCII calls.
    pub accept_ascii: bool,
    /// The directory server's host and port.
    pub directory: Option<(String, u16)>,
    /// The servers that are tried in turn when that one is down.
    pub spare_directories: Vec<(String, u16)>,
    /// Who we are. A listener registers this with the directory, or logs in to its relay with it.
    pub subscriber: Option<Subscriber>,
}

impl ItelexSettings {
    #[allow(clippy::unit_arg)]
    pub(super) const NAMES: &[(&str, Setter<Self>)] = &[
        ("accept-ascii", |s, v| Ok(s.accept_ascii = v.parse()?)),
        ("directory", Self::set_directories),
    ];

    fn set_directories(&mut self, list: &str) -> Result<(), Wrong> {
        let servers = list.split(',').map(|server| endpoint(server.trim(), Some(DIRECTORY_PORT)));
        let mut servers = servers.collect::<Result<Vec<_>, _>>()?.into_iter();
        (self.directory, self.spare_directories) = (servers.next(), servers.collect());
        Ok(())
    }
}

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
    pub fn credentials(&self) -> Vec<u8> {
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
