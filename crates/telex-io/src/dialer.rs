//! Placing calls.

use std::{convert::Infallible, fmt, future::pending, sync::Arc, time::Duration};

use telex_link::ServiceSignal;
use tokio::time::Instant;

use crate::{
    Address, Error, Line, LineKind, Rejection, Settings, catalogue::kind_of,
    shared_port::SharedPort,
};

/// A caller waits 5 s for an answerback, and 30 s after MOM. A motor starts before the first.
const FIRST_MOMENT: Duration = Duration::from_millis(2500);
const NEXT_MOMENT: Duration = Duration::from_secs(20);

/// Places calls to one address.
pub struct Dialer {
    kind: &'static dyn LineKind,
    address: Address,
    settings: Arc<Settings>,
    wire: Option<SharedPort>,
}

impl Dialer {
    /// Opens a wire, and keeps it open between calls. A connection waits for `dial`.
    pub async fn open(address: &Address, settings: &Settings) -> Result<Self, Error> {
        let mut dialer = Self::new(address, settings)?;
        if let Some(wire) = &mut dialer.wire {
            wire.ready().await?;
        }
        Ok(dialer)
    }

    /// As [`open`](Self::open), but a wire that takes time to open is left for `dial` to wait for.
    pub fn new(address: &Address, settings: &Settings) -> Result<Self, Error> {
        let (address, settings) = settings.resolve(address);
        Self::of_kind(kind_of(&address)?, &address, &settings)
    }

    /// As [`new`](Self::new), for a kind of line of your own.
    pub fn of_kind(
        kind: &'static dyn LineKind,
        address: &Address,
        settings: &Settings,
    ) -> Result<Self, Error> {
        let mut settings = settings.clone();
        kind.insist(&mut settings);
        let (address, settings) = (address.clone(), Arc::new(settings));
        let wire = address
            .is_wire()
            .then(|| SharedPort::open(kind, address.clone(), settings.clone()))
            .transpose()?;
        Ok(Self { kind, address, settings, wire })
    }

    pub(crate) const fn address(&self) -> &Address {
        &self.address
    }

    /// The line, with the machine on it left at rest.
    pub(crate) async fn attach(&mut self) -> Result<Line, Error> {
        let Some(wire) = &mut self.wire else {
            return self.kind.dial(&self.address, &self.settings).await;
        };
        let mut line = wire.line().await?;
        line.discard_unread();
        Ok(line)
    }

    /// Places a call, and returns once the far machine is ready to print.
    pub async fn dial(&mut self) -> Result<Line, Error> {
        match self.start().await {
            // An adapter that was unplugged since the last call may be back.
            Err(Error::Unplugged(_)) => self.start().await,
            started => started,
        }
    }

    async fn start(&mut self) -> Result<Line, Error> {
        let mut line = self.attach().await?;
        if self.wire.is_some() {
            line.spin_up().await?;
        }
        Ok(line)
    }

    /// Places a call for `caller`, and returns both lines. If that fails, the caller is told why.
    pub async fn put_through(&mut self, mut caller: Line) -> Result<(Line, Line), Error> {
        let dialled = tokio::select! {
            biased;
            dialled = self.dial() => dialled,
            never = keep_waiting(&mut caller) => match never {},
        };
        let error = match dialled {
            Ok(line) => return Ok((caller, line)),
            Err(error) => error,
        };
        let reason = match &error {
            Error::Rejected(reason) => reason.clone(),
            _ if self.wire.is_some() => Rejection::OutOfOrder,
            _ => Rejection::NoConnection,
        };
        caller.reject(reason).await;
        Err(error)
    }
}

/// Sends MOM to a caller whose line has no other way to say that the call is not yet through.
async fn keep_waiting(caller: &mut Line) -> Infallible {
    if caller.acknowledges() || caller.peer().is_wire() {
        return pending().await;
    }
    let mut moment_at = Instant::now() + FIRST_MOMENT;
    loop {
        caller.wait(Some(moment_at)).await;
        if Instant::now() >= moment_at {
            caller.signal(ServiceSignal::Moment);
            moment_at += NEXT_MOMENT;
        }
    }
}

impl fmt::Debug for Dialer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Dialer").field("address", &self.address).finish_non_exhaustive()
    }
}
