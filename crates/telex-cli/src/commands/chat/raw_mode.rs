//! Takes keys from the terminal one at a time.

use std::io::{self, IsTerminal};

use crossterm::{
    event::{DisableBracketedPaste, EnableBracketedPaste},
    execute,
    style::{Attribute, SetAttribute},
    terminal,
};

use crate::platform::console;

/// Restores the terminal when it is dropped, even by a panic.
pub(super) struct RawMode {
    /// The output is a terminal too, on which a line can be drawn again.
    pub(super) can_redraw: bool,
}

impl RawMode {
    pub(super) fn enter() -> io::Result<Option<Self>> {
        if !io::stdin().is_terminal() {
            return Ok(None);
        }
        terminal::enable_raw_mode()?;
        let guard = Self { can_redraw: io::stdout().is_terminal() && console::has_escapes() };
        if guard.can_redraw {
            execute!(io::stdout(), EnableBracketedPaste)?;
        }
        Ok(Some(guard))
    }
}

impl Drop for RawMode {
    fn drop(&mut self) {
        if self.can_redraw {
            _ = execute!(io::stdout(), DisableBracketedPaste, SetAttribute(Attribute::Reset));
        }
        _ = terminal::disable_raw_mode();
    }
}
