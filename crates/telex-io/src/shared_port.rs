//! Keeps a wire's port open from one call to the next.

use std::sync::Arc;

use tokio::sync::oneshot;

use crate::{
    Address, Calls, Error, Incoming, Line, Pending, Settings,
    lines::Row,
    port::{Lease, Port},
};

pub(crate) struct SharedPort {
    row: Row,
    address: Address,
    settings: Arc<Settings>,
    /// Gives the port back when its call ends, or an error if it failed.
    returned: Option<oneshot::Receiver<Box<dyn Port>>>,
}

impl SharedPort {
    /// Opens the port at once, so that a mistake shows before any call.
    pub(crate) fn open(row: Row, address: Address, settings: Arc<Settings>) -> Result<Self, Error> {
        let returned = Some(Lease::returning(row.0.open(&address, &settings)?).1);
        Ok(Self { row, address, settings, returned })
    }

    /// Waits for the last call to end, and opens the port again if it failed. It is cancel-safe.
    pub(crate) async fn line(&mut self) -> Result<Line, Error> {
        let returned = match &mut self.returned {
            Some(returned) => returned.await.ok(),
            None => None,
        };
        self.returned = None;
        let (kind, dialect) = self.row;
        let port = returned.map_or_else(|| kind.open(&self.address, &self.settings), Ok)?;
        let (lease, returned) = Lease::returning(port);
        self.returned = Some(returned);
        Ok(Line::new(self.address.clone(), self.settings.clone(), lease, dialect(&self.settings)))
    }

    pub(crate) const fn watch(self) -> WatchedPort {
        WatchedPort { port: self, waiting: None, is_lost: false }
    }
}

/// A wire on which calls are awaited.
pub(crate) struct WatchedPort {
    port: SharedPort,
    waiting: Option<Line>,
    is_lost: bool,
}

impl Calls for WatchedPort {
    fn address(&self) -> &Address {
        &self.port.address
    }

    fn next(&mut self) -> Pending<'_, Incoming> {
        Box::pin(async {
            let line = match &mut self.waiting {
                Some(line) => line,
                None => {
                    let mut line = self.port.line().await?;
                    line.discard_unread();
                    if std::mem::take(&mut self.is_lost) {
                        tracing::warn!("{} is back", self.port.address);
                    }
                    self.waiting.insert(line)
                }
            };
            self.is_lost = !line.ring().await;
            let mut line = self
                .waiting
                .take()
                .filter(|_| !self.is_lost)
                .ok_or(Error::Unplugged(self.port.address.clone()))?;
            Ok(Incoming::new(
                self.port.address.clone(),
                Box::pin(async { line.seize().map(|()| line) }),
            ))
        })
    }
}
