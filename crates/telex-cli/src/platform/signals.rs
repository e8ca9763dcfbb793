//! The ways in which a system asks a program to stop.

use std::io;

/// Calls `stop` on SIGINT, SIGTERM or SIGHUP.
#[cfg(unix)]
pub(crate) fn on_stop(stop: impl Fn() + Clone + Send + 'static) -> io::Result<()> {
    use tokio::signal::unix::{SignalKind, signal};

    // Under nohup the user has asked for SIGHUP to be ignored.
    let hangup = (!is_hangup_ignored()).then(SignalKind::hangup);
    for kind in [SignalKind::interrupt(), SignalKind::terminate()].into_iter().chain(hangup) {
        let (mut signal, stop) = (signal(kind)?, stop.clone());
        tokio::spawn(async move { signal.recv().await.inspect(|()| stop()) });
    }
    Ok(())
}

#[cfg(unix)]
fn is_hangup_ignored() -> bool {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    mask.and_then(|mask| u64::from_str_radix(mask.trim(), 16).ok())
        .is_some_and(|mask| mask & 1 == 1)
}

/// Calls `stop` on Ctrl-C or Ctrl-Break, or when the window or the system closes.
#[cfg(windows)]
pub(crate) fn on_stop(stop: impl Fn() + Clone + Send + 'static) -> io::Result<()> {
    use tokio::signal::windows::{ctrl_break, ctrl_c, ctrl_close, ctrl_shutdown};

    let mut signals = (ctrl_c()?, ctrl_break()?, ctrl_close()?, ctrl_shutdown()?);
    tokio::spawn(async move {
        tokio::select! {
            _ = signals.0.recv() => stop(),
            _ = signals.1.recv() => stop(),
            _ = signals.2.recv() => stop(),
            _ = signals.3.recv() => stop(),
        }
        // Once they are dropped, a second signal ends the process before it has tidied up.
        std::future::pending::<()>().await;
    });
    Ok(())
}
