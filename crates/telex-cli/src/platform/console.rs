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
    true
}

/// Writes at once. A Windows console reads bytes in its own code page, so std converts them for it.
pub(crate) fn write(mut file: &File, bytes: &[u8]) -> io::Result<()> {
    if cfg!(windows) && file.is_terminal() {
        return io::stdout().write_all(bytes).and_then(|()| io::stdout().flush());
    }
    file.write_all(bytes)
}
