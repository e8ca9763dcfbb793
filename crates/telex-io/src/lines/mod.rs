//! The kinds of line. Adding one takes a folder here, and a row in [`KINDS`].

pub(crate) mod ascii;
mod centralex;
pub(crate) mod dialect;
pub(crate) mod itelex;
mod pty;
mod rfc2217;
pub(crate) mod serial;
pub(crate) mod sound;
pub(crate) mod tcp;
mod telnet;

use std::{io, pin::Pin, sync::Arc};

use self::dialect::{Dialect, Plain};
use crate::{Address, Error, Incoming, InvalidAddress, Line, Port, Settings};

/// A kind of line, and how its port's bytes stand for codes.
pub(crate) type Row = (&'static dyn LineKind, fn(&Settings) -> Box<dyn Dialect>);

pub(crate) const KINDS: &[Row] = &[
    (&tcp::Tcp, plain),
    (&itelex::Itelex, plain),
    (&centralex::Centralex, plain),
    (&serial::Serial, serial::dialect),
    (&ascii::Ascii, ascii::dialect),
    (&pty::Pty, plain),
    (&rfc2217::Rfc2217, plain),
    (&sound::Wav, plain),
    (&sound::Audio, plain),
];

pub(crate) fn plain(_: &Settings) -> Box<dyn Dialect> {
    Box::new(Plain)
}

pub(crate) fn row(address: &Address) -> Result<Row, Error> {
    let row = KINDS.iter().find(|(kind, _)| kind.scheme() == address.scheme());
    row.copied().ok_or_else(|| Error::Connect(address.clone(), io::ErrorKind::Unsupported.into()))
}

/// Work that a line does in its own time.
pub type Pending<'a, T> = Pin<Box<dyn Future<Output = Result<T, Error>> + Send + 'a>>;

/// A kind of line.
///
/// A *wire* is always there, and has only [`open`](Self::open). A *connection* is made for each
/// call, and has [`dial`](Self::dial) and [`listen`](Self::listen). A kind of your own works through
/// [`Dialer::of_kind`](crate::Dialer::of_kind) and [`Listener::of_kind`](crate::Listener::of_kind).
pub trait LineKind: Sync {
    /// What its addresses start with, without the colon.
    fn scheme(&self) -> &'static str;

    /// Reads what follows the colon.
    fn parse(&self, rest: &str) -> Result<Address, InvalidAddress>;

    /// Changes the default settings into its own.
    fn set_defaults(&self, _settings: &mut Settings) {}

    /// Changes what the user has set, where this kind of line leaves no choice.
    fn insist(&self, _settings: &mut Settings) {}

    /// Opens a wire.
    fn open(&self, address: &Address, _settings: &Settings) -> Result<Box<dyn Port>, Error> {
        Err(Error::Connect(address.clone(), io::ErrorKind::Unsupported.into()))
    }

    /// Places a call, and returns once the far machine is ready to print.
    fn dial<'a>(&self, address: &'a Address, _settings: &'a Arc<Settings>) -> Pending<'a, Line> {
        Box::pin(async {
            Err(Error::Connect(address.clone(), io::Error::other("it can only take calls")))
        })
    }

    /// Starts to take calls.
    fn listen<'a>(
        &self,
        address: &'a Address,
        _settings: &'a Arc<Settings>,
    ) -> Pending<'a, Box<dyn Calls>> {
        Box::pin(async {
            Err(Error::Listen(address.clone(), io::Error::other("it can only be dialled")))
        })
    }
}

/// The calls that arrive at one address.
pub trait Calls: Send {
    /// Where they arrive, with the port that was picked.
    fn address(&self) -> &Address;

    /// Waits for the next call. It must be cancel-safe. After an error it is tried again.
    fn next(&mut self) -> Pending<'_, Incoming>;

    /// Notes that the station has become busy, or free, with something other than these calls.
    fn set_busy(&mut self, _is_busy: bool) {}
}
