//! Runs a telex [`Station`](telex_link::Station) on tokio, over TCP, serial ports,
//! pseudo-terminals, i-Telex and sound.
//!
//! [`send`] delivers one message, and [`receive`] takes calls. Beneath them, a [`Dialer`] or a
//! [`Listener`] gives a [`Line`], which carries five-bit codes, and a [`Call`] drives a station on it.
//!
//! The features `serial` and `sound` are on by default, and `audio` adds sound cards.
//!
#![doc = concat!("```\n", include_str!("../examples/send_and_receive.rs"), "```")]
// Settings are the same in every build, so some have no reader without their feature.
#![cfg_attr(not(all(feature = "serial", feature = "sound")), allow(dead_code))]

mod address;
mod bridge;
mod call;
mod catalogue;
mod clock;
mod date;
mod dialect;
mod dialer;
mod door;
mod driver;
mod error;
mod exchange;
mod gateway;
mod kind;
mod line;
mod lines;
mod listener;
mod platform;
mod port;
mod profile;
mod receive;
mod rejection;
mod selftest;
mod send;
mod settings;
mod shared_port;
mod spool;
mod stop;
#[cfg(test)]
mod sweep;
mod tape;
mod tracer;

pub use ::bytes::BytesMut;
pub use address::{Address, InvalidAddress};
pub use bridge::{Relay, bridge, bridge_through};
pub use call::{Call, Traffic};
pub use dialect::{Dialect, Ending, Plain};
pub use dialer::Dialer;
pub use door::Door;
pub use error::Error;
/// Another name for [`LogLine`].
pub use exchange::LogLine as Report;
pub use exchange::{Exchange, ExchangeOptions, InvalidPhonebook, Limits, LogLine, Phonebook};
pub use gateway::gateway;
pub use kind::{Abilities, Calls, Incoming, LineKind, Numbering, Pending};
pub use line::Line;
pub use lines::itelex::{Listing, search_directory};
#[cfg(feature = "serial")]
pub use lines::serial::{Adapter, adapters};
#[cfg(feature = "sound")]
pub use lines::sound::{Analysis, analyse_recording, sound_devices};
pub use listener::Listener;
pub use port::{Port, Stream};
pub use profile::{InvalidProfile, Profile};
pub use receive::{Paper, ReceiveError, Receiving, receive};
pub use rejection::Rejection;
pub use selftest::{Loopback, selftest};
pub use send::{Progress, Receipt, SendError, Sending, send};
pub use settings::{
    Dialling, InputPin, InvalidPin, ItelexSettings, OutputPin, SecretPin, SerialSettings, Settings,
    SoundSettings, Subscriber,
};
pub use spool::{Spool, SpoolEntry};
pub use tape::play;
pub use tracer::Tracer;
