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
//! ```
//! use telex_link::{Config, Instant, Role, Station};
//! use telex_relay::{Action, Board, Drum, Equipment, Input, Peer, Side, Source, Switchboard};
//!
//! let mut now = Instant::ZERO;
//! let caller = Peer::new(Station::new(Config::default(), Role::Called, now), Role::Called, Source::Machine, true);
//! let machine = Equipment::new(Config::default(), Drum::None);
//! let mut gateway = Switchboard::gateway(machine, caller, None, now);
//!
//! // LTRS R Y, and the caller clears.
//! for code in [0x1F, 0x0A, 0x15] {
//!     gateway.input(Input::Code(Side::Network, code), now);
//! }
//! gateway.input(Input::Cleared(Side::Network), now);
//!
//! let mut printed = Vec::new();
//! while !gateway.is_free() {
//!     now = gateway.deadline().expect("every state has a deadline");
//!     gateway.advance(now);
//!     while let Some(action) = gateway.poll_action() {
//!         if let Action::Send(Side::Machine, code) = action {
//!             printed.push(code);
//!         }
//!     }
//! }
//! assert_eq!(printed, [0x1F, 0x0A, 0x15, 0x08, 0x02]);
//! ```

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
