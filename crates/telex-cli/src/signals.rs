//! Being told to stop.

use std::{io, time::Duration};

use tokio::sync::watch;

use crate::{exit::Exit, platform::signals::on_stop, status};

/// How long a program may take to stop before it says why.
const PATIENCE: Duration = Duration::from_secs(8);

/// Fires when the system asks us to stop, or when any clone is [fired](Self::fire).
#[derive(Debug, Clone)]
pub(crate) struct Stop(watch::Sender<bool>);

impl Stop {
    pub(crate) fn on_signals() -> io::Result<Self> {
        let stop = Self(watch::Sender::new(false));
        let theirs = stop.clone();
        on_stop(move || theirs.fire())?;
        Ok(stop)
    }

    /// For a command that has no runtime of its own.
    pub(crate) fn on_own_thread() -> io::Result<Self> {
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
        let stop = runtime.block_on(async { Self::on_signals() })?;
        let watched = stop.clone();
        std::thread::spawn(move || runtime.block_on(watched.fired()));
        Ok(stop)
    }

    pub(crate) fn fire(&self) {
        self.0.send_replace(true);
    }

    pub(crate) fn has_fired(&self) -> bool {
        *self.0.borrow()
    }

    pub(crate) async fn fired(&self) {
        _ = self.0.subscribe().wait_for(|&fired| fired).await;
    }

    /// The result of `work`, unless this fires and `grace` passes first.
    pub(crate) async fn within<T>(
        &self,
        grace: Duration,
        work: impl Future<Output = T>,
    ) -> Option<T> {
        tokio::select! {
            biased;
            result = work => Some(result),
            () = async { self.fired().await; tokio::time::sleep(grace).await } => None,
        }
    }

    /// The result of `work`, which goes on after this fires if it has text to print. A second
    /// signal ends it even so.
    pub(crate) async fn patiently<T>(&self, work: impl Future<Output = T>) -> anyhow::Result<T> {
        let mut work = std::pin::pin!(work);
        if let Some(result) = self.within(PATIENCE, &mut work).await {
            return Ok(result);
        }
        status::say("the machine is still printing; a second signal ends this at once");
        let result = Self::on_signals()?.unless(work).await;
        result.ok_or_else(|| Exit::Unconfirmed.because("stopped before the machine had finished"))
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
