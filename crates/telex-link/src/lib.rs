//! India's multilingual telex protocol, IS 13194 Annex H, with no I/O and no clock.
//!
//! A [`Station`] is one end of one call. It takes [`Command`]s, five-bit codes and the time, and
//! gives back codes, [`Event`]s and its next deadline. The simulator, TCP, serial ports and the
//! browser console all drive this same state machine.
//!
#![doc = concat!("```\n", include_str!("../examples/two_stations.rs"), "```")]

mod answerback;
mod attributes;
mod carriage;
mod command;
mod composer;
mod config;
mod delivery;
mod echo;
mod event;
mod framing;
mod handshake;
mod inquiry;
mod layout;
mod message;
mod operator;
mod outcome;
mod paper;
mod parts;
mod queue;
mod receiver;
mod sender;
mod sequence;
mod service;
mod station;
mod time;
mod verification;
mod wire;

pub use answerback::{Identity, InvalidIdentity};
pub use carriage::{Carriage, Stroke};
pub use command::{Command, Refused};
pub use config::{Config, Echo, Machine, Role, Shift};
pub use event::{ClearReason, Direction, Event, Indicator, Mode};
pub use framing::{Framed, Framer, Framing};
pub use layout::Layout;
pub use message::{Message, Uncarriable};
pub use operator::{Operator, Overlay};
pub use outcome::{Failure, Outcome};
pub use sequence::Sequence;
pub use service::ServiceSignal;
pub use station::{Station, Timer};
pub use time::{Baud, Instant, InvalidNumber, Span};
pub use wire::{Heard, Wire};
