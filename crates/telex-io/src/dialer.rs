//! Placing calls.

use std::{fmt, sync::Arc};

use crate::{
    Address, Error, Line, LineKind, Settings,
    lines::{self, Row},
    shared_port::SharedPort,
};

/// Places calls to one address.
pub struct Dialer {
    kind: &'static dyn LineKind,
    address: Address,
    settings: Arc<Settings>,
    wire: Option<SharedPort>,
}

impl Dialer {
    /// Opens a wire now, and keeps it open between calls. A connection waits for `dial`.
    pub fn new(address: &Address, settings: &Settings) -> Result<Self, Error> {
        let (address, settings) = settings.resolve(address);
        Self::of_row(lines::row(&address)?, address, settings)
    }

    /// As [`new`](Self::new), for a kind of line of your own.
    pub fn of_kind(
        kind: &'static dyn LineKind,
        address: &Address,
        settings: &Settings,
    ) -> Result<Self, Error> {
        let mut settings = settings.clone();
        kind.insist(&mut settings);
        Self::of_row((kind, lines::plain), address.clone(), settings)
    }

    fn of_row(row: Row, address: Address, settings: Settings) -> Result<Self, Error> {
        let settings = Arc::new(settings);
        let wire = address
            .is_wire()
            .then(|| SharedPort::open(row, address.clone(), settings.clone()))
            .transpose()?;
        Ok(Self { kind: row.0, address, settings, wire })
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
        let mut line = self.attach().await?;
        if self.wire.is_some() {
            line.spin_up().await?;
        }
        Ok(line)
    }
}

impl fmt::Debug for Dialer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Dialer").field("address", &self.address).finish_non_exhaustive()
    }
}
