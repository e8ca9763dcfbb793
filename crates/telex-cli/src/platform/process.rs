//! Programs that we start.

use std::io;

use tokio::process::{Child, Command};

/// Starts a program that the terminal's Ctrl-C does not reach, so that it can finish its work.
pub(crate) fn spawn_in_own_group(command: &mut Command) -> io::Result<Child> {
    #[cfg(unix)]
    command.process_group(0);
    #[cfg(windows)]
    command.creation_flags(0x200); // CREATE_NEW_PROCESS_GROUP
    command.spawn()
}

/// Kills a program that is still running, and on Unix all that it has started.
pub(crate) fn kill_group(child: &mut Child) {
    #[cfg(unix)]
    if let Some(group) =
        child.id().and_then(|id| rustix::process::Pid::from_raw(id.try_into().ok()?))
    {
        _ = rustix::process::kill_process_group(group, rustix::process::Signal::KILL);
    }
    _ = child.start_kill();
}
