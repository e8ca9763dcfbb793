//! Writing to a terminal.

use std::{
    fs::File,
    io::{self, IsTerminal, Write},
};

/// Whether terminals take escape sequences. On Windows, asking switches them on.
pub(crate) fn has_escapes() -> bool {
    #[cfg(windows)]
    return crossterm::ansi_support::supports_ansi();
    #[cfg(unix)]
    std::env::var_os("TERM").is_none_or(|name| name != "dumb")
}

/// Writes at once. A Windows console reads bytes in its own code page, so std converts them for it.
pub(crate) fn write(mut file: &File, bytes: &[u8]) -> io::Result<()> {
    if cfg!(windows) && file.is_terminal() {
        return io::stdout().write_all(bytes).and_then(|()| io::stdout().flush());
    }
    file.write_all(bytes)
}

/// The keys that end what is typed on stdin.
pub(crate) const END_OF_INPUT: &str = if cfg!(windows) { "Ctrl-Z and Enter" } else { "Ctrl-D" };
