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
    /// The line that is being watched for a call.
    waiting: Option<Line>,
    is_lost: bool,
}

impl SharedPort {
    /// Opens the port at once, so that a mistake shows before any call.
    pub(crate) fn open(row: Row, address: Address, settings: Arc<Settings>) -> Result<Self, Error> {
        let returned = Some(Lease::returning(row.0.open(&address, &settings)?).1);
        Ok(Self { row, address, settings, returned, waiting: None, is_lost: false })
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
}

impl Calls for SharedPort {
    fn address(&self) -> &Address {
        &self.address
    }

    fn next(&mut self) -> Pending<'_, Incoming> {
        Box::pin(async {
            let line = match &mut self.waiting {
                Some(line) => line,
                None => {
                    let mut line = self.line().await?;
                    line.discard_unread();
                    if std::mem::take(&mut self.is_lost) {
                        tracing::warn!("{} is back", self.address);
                    }
                    self.waiting.insert(line)
                }
            };
            self.is_lost = !line.ring().await;
            let mut line = self
                .waiting
                .take()
                .filter(|_| !self.is_lost)
                .ok_or(Error::Unplugged(self.address.clone()))?;
            Ok(Incoming::new(self.address.clone(), Box::pin(async { line.seize().map(|()| line) })))
        })
    }
}
