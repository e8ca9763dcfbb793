//! Being told to stop.

use std::{io, time::Duration};

use tokio::{
    signal::unix::{SignalKind, signal},
    sync::watch,
};

/// Fires on SIGINT, SIGTERM or SIGHUP, or when any clone is [fired](Self::fire).
#[derive(Debug, Clone)]
pub(crate) struct Stop(watch::Sender<bool>);

impl Stop {
    pub(crate) fn on_signals() -> io::Result<Self> {
        let stop = Self(watch::Sender::new(false));
        stop.also_on(SignalKind::interrupt())?;
        stop.also_on(SignalKind::terminate())?;
        // Under nohup the user has asked for SIGHUP to be ignored.
        if !is_hangup_ignored() {
            stop.also_on(SignalKind::hangup())?;
        }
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

    fn also_on(&self, kind: SignalKind) -> io::Result<()> {
        let (mut signal, stop) = (signal(kind)?, self.clone());
        tokio::spawn(async move { signal.recv().await.inspect(|()| stop.fire()) });
        Ok(())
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

    /// The result of `work`, unless this fires first.
    pub(crate) async fn unless<T>(&self, work: impl Future<Output = T>) -> Option<T> {
        tokio::select! {
            biased;
            () = self.fired() => None,
            result = work => Some(result),
        }
    }
}

fn is_hangup_ignored() -> bool {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    mask.and_then(|mask| u64::from_str_radix(mask.trim(), 16).ok())
        .is_some_and(|mask| mask & 1 == 1)
}
