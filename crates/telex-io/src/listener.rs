//! Taking calls.

use std::{fmt, sync::Arc, time::Duration};

use tokio::time::sleep;
use tracing::warn;

use crate::{
    Address, Calls, Error, Line, LineKind, Pending, Rejection, Settings,
    lines::{self, Row},
    shared_port::SharedPort,
};

const RETRY_ACCEPT: Duration = Duration::from_millis(100);
const RETRY_OPEN: Duration = Duration::from_millis(500);

/// Takes calls on one address.
pub struct Listener {
    address: Address,
    calls: Box<dyn Calls>,
    /// The last error has been logged, and its repeats need not be.
    troubled: bool,
}

/// A call that has yet to be answered.
pub struct Incoming {
    peer: Address,
    greeting: Pending<'static, Line>,
}

impl Listener {
    /// Starts listening. Port 0 picks a free port.
    pub async fn bind(address: &Address, settings: &Settings) -> Result<Self, Error> {
        let (address, settings) = settings.resolve(address);
        Self::of_row(lines::row(&address)?, address, settings).await
    }

    /// As [`bind`](Self::bind), for a kind of line of your own.
    pub async fn of_kind(
        kind: &'static dyn LineKind,
        address: &Address,
        settings: &Settings,
    ) -> Result<Self, Error> {
        let mut settings = settings.clone();
        kind.insist(&mut settings);
        Self::of_row((kind, lines::plain), address.clone(), settings).await
    }

    async fn of_row(row: Row, address: Address, settings: Settings) -> Result<Self, Error> {
        let settings = Arc::new(settings);
        let calls = match address.is_wire() {
            true => Box::new(SharedPort::open(row, address, settings)?.watch()),
            false => row.0.listen(&address, &settings).await?,
        };
        Ok(Self { address: calls.address().clone(), calls, troubled: false })
    }

    /// Where it listens, with the port that was picked.
    pub const fn address(&self) -> &Address {
        &self.address
    }

    pub(crate) fn set_busy(&mut self, is_busy: bool) {
        self.calls.set_busy(is_busy);
    }

    /// Waits for the next call. It outlasts a shortage of file descriptors, and waits for an
    /// unplugged adapter to return. It is cancel-safe.
    pub async fn accept(&mut self) -> Incoming {
        loop {
            match self.calls.next().await {
                Ok(incoming) => {
                    self.troubled = false;
                    return incoming;
                }
                Err(error) if !std::mem::replace(&mut self.troubled, true) => {
                    warn!("{error}. Waiting to take calls again.")
                }
                Err(_) => {}
            }
            sleep(if self.address.is_wire() { RETRY_OPEN } else { RETRY_ACCEPT }).await;
        }
    }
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

impl fmt::Debug for Listener {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Listener").field("address", &self.address).finish_non_exhaustive()
    }
}

impl fmt::Debug for Incoming {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Incoming").field("peer", &self.peer).finish_non_exhaustive()
    }
}
