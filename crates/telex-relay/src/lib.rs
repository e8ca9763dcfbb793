//! Passes telex calls on to a teleprinter, with no I/O and no clock.
//!
//! ```text
//! caller ⇄ Station ⇄ Relay ⇄ Teleprinter ⇄ machine
//!                      ↓
//!                    spool
//! ```
//!
//! A [`Switchboard`] holds the relay, and is an exchange or a gateway. A [`Bridge`] joins two lines
//! with no station between them. Each is a [`Board`]: it takes [`Input`]s and the time, and gives
//! back [`Action`]s and its next deadline. `telex-io` drives them on real lines.
//!
#![doc = concat!("```\n", include_str!("../examples/gateway.rs"), "```")]

mod board;
mod bridge;
mod office;
mod peer;
mod relay;
mod switchboard;
mod teleprinter;

pub use board::{Action, Board, End, Fate, Input, Side};
pub use bridge::{Bridge, Path};
pub use office::Limits;
pub use peer::{Peer, Source};
pub use relay::marks;
pub use switchboard::{Dialler, Switchboard};
pub use teleprinter::{Drum, Equipment};
