//! India's multilingual telex protocol, IS 13194 Annex H, with no I/O and no clock.
//!
//! A [`Station`] is one end of one call. It takes [`Command`]s, five-bit codes and the time, and
//! gives back codes, [`Event`]s and its next deadline. The simulator, TCP, serial ports and the
//! browser console all drive this same state machine.
//!
//! ```
//! use telex_link::{Command, Config, Event, Instant, Message, Outcome, Role, Station};
//!
//! let mut now = Instant::ZERO;
//! let mut caller = Station::new(Config::default(), Role::Caller, now);
//! let mut called = Station::new(Config::default(), Role::Called, now);
//! caller.command(Command::Send(Message::new("नमस्ते")?), now)?;
//!
//! while !caller.is_cleared() {
//!     while let Some(code) = caller.poll_transmit(now) {
//!         called.receive(code, now);
//!     }
//!     match called.poll_transmit(now) {
//!         Some(code) => caller.receive(code, now),
//!         None => now = caller.poll_timeout().into_iter().chain(called.poll_timeout()).min().unwrap_or(now),
//!     }
//!     caller.handle_timeout(now);
//!     called.handle_timeout(now);
//! }
//!
//! let mut events = std::iter::from_fn(|| caller.poll_event());
//! assert!(events.any(|event| event == Event::Outcome(Outcome::Confirmed)));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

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
