//! Runs a telex [`Station`](telex_link::Station) over TCP, serial ports, pseudo-terminals and
//! i-Telex, on tokio.
//!
//! A [`Dialer`] or a [`Listener`] gives a [`Line`], which carries five-bit codes. A [`Call`] drives
//! a station on it.
//!
//! ```
//! use telex_io::{Call, Dialer, Listener, Settings};
//! use telex_link::{Command, Event, Message, Role};
//!
//! # tokio::runtime::Builder::new_current_thread().enable_all().build()?.block_on(async {
//! let address = "tcp://127.0.0.1:0".parse()?;
//! let mut settings = Settings::for_line(&address);
//! settings.set("baud", "0")?;
//! let mut listener = Listener::bind(&address, &settings).await?;
//!
//! let line = Dialer::new(listener.address(), &settings)?.dial().await?;
//! let mut caller = Call::new(line, Role::Caller);
//! caller.command(Command::Send(Message::new("Hello")?))?;
//! tokio::spawn(async move { while caller.next_event().await.is_some() {} });
//!
//! let mut called = Call::new(listener.accept().await.answer().await?, Role::Called);
//! let mut paper = String::new();
//! while let Some(event) = called.next_event().await {
//!     if let Event::Text(text, _) = event {
//!         paper += &text;
//!     }
//! }
//! assert_eq!(paper, "HELLO");
//! # Ok::<(), Box<dyn std::error::Error + Send + Sync>>(())
//! # })?;
//! # Ok::<(), Box<dyn std::error::Error + Send + Sync>>(())
//! ```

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
mod rejection;
mod selftest;
mod settings;
mod shared_port;
mod spool;
#[cfg(test)]
mod sweep;
mod tape;

pub use ::bytes::BytesMut;
pub use address::{Address, InvalidAddress};
pub use bridge::{Relay, bridge, bridge_through};
pub use call::{Call, Traffic};
pub use dialect::{Dialect, Ending, Plain};
pub use dialer::Dialer;
pub use door::Door;
pub use error::Error;
pub use exchange::{Exchange, ExchangeOptions, InvalidPhonebook, Limits, Phonebook, Report};
pub use gateway::gateway;
pub use kind::{Abilities, Calls, Incoming, LineKind, Numbering, Pending};
pub use line::Line;
pub use lines::{
    itelex::{Listing, search_directory},
    serial::{Adapter, adapters},
    sound::{Analysis, analyse_recording, sound_devices},
};
pub use listener::Listener;
pub use port::{Port, Stream};
pub use profile::{InvalidProfile, Profile};
pub use rejection::Rejection;
pub use selftest::{Loopback, selftest};
pub use settings::{
    Dialling, InputPin, InvalidPin, ItelexSettings, OutputPin, SecretPin, SerialSettings, Settings,
    SoundSettings, Subscriber,
};
pub use spool::{Spool, SpoolEntry};
pub use tape::play;
