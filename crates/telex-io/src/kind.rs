//! What a kind of line must do to be one.

use std::{fmt, io, pin::Pin, sync::Arc};

use crate::{Address, Dialect, Error, InvalidAddress, Line, Plain, Port, Rejection, Settings};

/// Work that a line does in its own time.
pub type Pending<'a, T> = Pin<Box<dyn Future<Output = Result<T, Error>> + Send + 'a>>;

/// What a kind of line can do. Whether it is always there is told by [`Address::is_wire`], and
/// whether it reports a backlog by its [`Dialect`].
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Abilities {
    /// It has signals of its own to place, refuse and clear a call, as a network does.
    pub signals_calls: bool,
    /// It holds one call, and nobody can answer that.
    pub is_recording: bool,
    /// It can be looped, so that all 32 codes come back as they were sent.
    pub can_loop: bool,
    /// What a listener does with a subscriber's number.
    pub numbering: Numbering,
}

/// What a listener does with a [`Subscriber`](crate::Subscriber).
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Numbering {
    /// Nothing.
    #[default]
    Unused,
    /// If it has one, it registers with a directory.
    Registers,
    /// It needs one, to log in to its server.
    LogsIn,
}

/// A kind of line.
///
/// A *wire* is always there, and has [`attach`](Self::attach) and a [`dialect`](Self::dialect). A
/// *connection* is made for each call, and has [`dial`](Self::dial) and [`listen`](Self::listen).
/// A kind of your own works through [`Dialer::of_kind`](crate::Dialer::of_kind) and
/// [`Listener::of_kind`](crate::Listener::of_kind).
pub trait LineKind: Sync {
    /// What its addresses start with, without the colon.
    fn scheme(&self) -> &'static str;

    /// Reads what follows the colon.
    fn parse(&self, rest: &str) -> Result<Address, InvalidAddress>;

    /// What it can do.
    fn abilities(&self) -> Abilities {
        Abilities::default()
    }

    /// Changes the default settings into its own.
    fn set_defaults(&self, _settings: &mut Settings) {}

    /// Changes what the user has set, where this kind of line leaves no choice.
    fn insist(&self, _settings: &mut Settings) {}

    /// Opens a wire that needs no waiting for. Any other has [`attach`](Self::attach) instead.
    fn open(&self, address: &Address, _settings: &Settings) -> Result<Box<dyn Port>, Error> {
        Err(Error::Connect(address.clone(), io::ErrorKind::Unsupported.into()))
    }

    /// Opens a wire. The rest of the program goes on meanwhile.
    fn attach<'a>(
        &self,
        address: &'a Address,
        settings: &'a Settings,
    ) -> Pending<'a, Box<dyn Port>> {
        Box::pin(std::future::ready(self.open(address, settings)))
    }

    /// How a wire's bytes stand for codes.
    fn dialect(&self, _settings: &Settings) -> Box<dyn Dialect> {
        Box::new(Plain)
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

/// A call that has yet to be answered.
pub struct Incoming {
    peer: Address,
    greeting: Pending<'static, Line>,
}

impl Incoming {
    /// A call from `peer`, which has a line once `greeting` is done.
    pub fn new(peer: Address, greeting: Pending<'static, Line>) -> Self {
        Self { peer, greeting }
    }

    /// A call that needs no greeting.
    pub fn ready(line: Line) -> Self {
        Self::new(line.peer().clone(), Box::pin(async { Ok(line) }))
    }

    /// Who is calling.
    pub fn peer(&self) -> &Address {
        &self.peer
    }

    /// Reads the caller's greeting, if its protocol has one. The caller is told that the machine
    /// is ready only once the line is used, so the call can still be [rejected](Line::reject).
    pub async fn answer(self) -> Result<Line, Error> {
        self.greeting.await
    }

    /// Turns the call away, with the reason if its protocol can give one.
    pub async fn reject(self, reason: Rejection) {
        if let Ok(line) = self.answer().await {
            line.reject(reason).await;
        }
    }
}

impl fmt::Debug for Incoming {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Incoming").field("peer", &self.peer).finish_non_exhaustive()
    }
}

impl Address {
    /// An address of `kind`.
    pub fn other(kind: &impl LineKind, rest: impl Into<String>, is_wire: bool) -> Self {
        Self::Other { scheme: kind.scheme(), rest: rest.into(), is_wire }
    }
}
