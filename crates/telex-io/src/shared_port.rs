//! Keeps a wire's port open from one call to the next.

use std::{
    sync::{Arc, Mutex, PoisonError},
    task::{Context, Poll, Waker},
};

use tokio::sync::oneshot;

use crate::{
    Address, Calls, Error, Incoming, Line, LineKind, Pending, Settings,
    port::{Lease, Port},
};

enum State {
    Closed,
    /// The mutex is never locked. It only makes a [`Dialer`](crate::Dialer) `Sync`.
    Opening(Mutex<Pending<'static, Box<dyn Port>>>),
    /// This gives the port back when its call ends, or an error if it failed.
    Open(oneshot::Receiver<Box<dyn Port>>),
}

pub(crate) struct SharedPort {
    kind: &'static dyn LineKind,
    address: Address,
    settings: Arc<Settings>,
    state: State,
}

impl SharedPort {
    /// Opens the port as far as it can without waiting, so that most mistakes show at once.
    pub(crate) fn open(
        kind: &'static dyn LineKind,
        address: Address,
        settings: Arc<Settings>,
    ) -> Result<Self, Error> {
        let mut port = Self { kind, address, settings, state: State::Closed };
        let mut opening = port.opening();
        port.state = match opening.as_mut().poll(&mut Context::from_waker(Waker::noop())) {
            Poll::Ready(opened) => State::Open(Lease::returning(opened?).1),
            Poll::Pending => State::Opening(opening.into()),
        };
        Ok(port)
    }

    fn opening(&self) -> Pending<'static, Box<dyn Port>> {
        let (kind, address, settings) = (self.kind, self.address.clone(), self.settings.clone());
        Box::pin(async move { kind.attach(&address, &settings).await })
    }

    /// Waits for the last call to end, and opens the port again if it failed. It is cancel-safe.
    pub(crate) async fn line(&mut self) -> Result<Line, Error> {
        let port = loop {
            match &mut self.state {
                State::Closed => self.state = State::Opening(self.opening().into()),
                State::Opening(opening) => {
                    let opened = opening.get_mut().unwrap_or_else(PoisonError::into_inner).await;
                    self.state = State::Closed;
                    break opened?;
                }
                State::Open(returned) => match returned.await {
                    Ok(port) => break port,
                    Err(_) => self.state = State::Closed,
                },
            }
        };
        let (lease, returned) = Lease::returning(port);
        self.state = State::Open(returned);
        Ok(Line::new(
            self.address.clone(),
            self.settings.clone(),
            lease,
            self.kind.dialect(&self.settings),
        ))
    }

    /// Waits until the port is open.
    pub(crate) async fn ready(&mut self) -> Result<(), Error> {
        match self.state {
            State::Open(_) => Ok(()),
            _ => self.line().await.map(drop),
        }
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
