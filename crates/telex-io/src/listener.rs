//! Taking calls.

use std::{fmt, sync::Arc, time::Duration};

use tokio::time::sleep;
use tracing::warn;

use crate::{
    Address, Calls, Error, Incoming, LineKind, Settings, catalogue::kind_of,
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

impl Listener {
    /// Starts listening. Port 0 picks a free port.
    pub async fn bind(address: &Address, settings: &Settings) -> Result<Self, Error> {
        let (address, settings) = settings.resolve(address);
        Self::of_kind(kind_of(&address)?, &address, &settings).await
    }

    /// As [`bind`](Self::bind), for a kind of line of your own.
    pub async fn of_kind(
        kind: &'static dyn LineKind,
        address: &Address,
        settings: &Settings,
    ) -> Result<Self, Error> {
        let mut settings = settings.clone();
        kind.insist(&mut settings);
        let settings = Arc::new(settings);
        let calls = match address.is_wire() {
            true => {
                let mut port = SharedPort::open(kind, address.clone(), settings)?;
                port.ready().await?;
                Box::new(port.watch())
            }
            false => kind.listen(address, &settings).await?,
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

impl fmt::Debug for Listener {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Listener").field("address", &self.address).finish_non_exhaustive()
    }
}
