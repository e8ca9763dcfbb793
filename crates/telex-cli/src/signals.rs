//! Being told to stop.

use std::io;

use tokio::{
    signal::unix::{SignalKind, signal},
    sync::watch,
};

/// Fires on SIGINT or SIGTERM, or when any clone is [fired](Self::fire).
#[derive(Debug, Clone)]
pub(crate) struct Stop(watch::Sender<bool>);

impl Stop {
    pub(crate) fn on_signals() -> io::Result<Self> {
        let stop = Self(watch::Sender::new(false));
        stop.also_on(SignalKind::interrupt())?;
        stop.also_on(SignalKind::terminate())?;
        Ok(stop)
    }

    pub(crate) fn also_on(&self, kind: SignalKind) -> io::Result<()> {
        let (mut signal, stop) = (signal(kind)?, self.clone());
        tokio::spawn(async move { signal.recv().await.inspect(|()| stop.fire()) });
        Ok(())
    }

    pub(crate) fn fire(&self) {
        self.0.send_replace(true);
    }

    pub(crate) async fn fired(&self) {
        _ = self.0.subscribe().wait_for(|&fired| fired).await;
    }

    /// The result of `work`, unless this fires first.
    pub(crate) async fn unless<T>(&self, work: impl Future<Output = T>) -> Option<T> {
        tokio::select! {
            biased;
            () = self.fired() => None,
            result = work => Some(result),
        }
    }
}
