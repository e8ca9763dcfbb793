//! Shows a call, in normal scrollback. A grid of cells would break Indic text.

mod folding;
mod log;
mod roll;
mod window;

use std::io::{self, Write};

use crossterm::style::{ContentStyle, Stylize};
use telex_text::{Attribute, Style};

pub(super) use self::{
    log::{LogFile, Logged},
    roll::Roll,
    window::Window,
};
use crate::status::painted;

/// For each [`Voice`].
const LABELS: [&str; 2] = ["them< ", " you> "];
const NOTE: &str = "    · ";

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Voice {
    Received,
    Sent,
}

/// The line that is being edited, on each side of its cursor.
#[derive(Clone, Copy)]
pub(super) struct InputLine<'a> {
    pub(super) label: &'a str,
    pub(super) before: &'a str,
    pub(super) after: &'a str,
}

pub(super) trait Screen {
    fn print(&mut self, voice: Voice, text: &str, style: Style);

    /// Says something that is no part of the call's text.
    fn note(&mut self, text: &str);

    /// A last note, for the log alone.
    fn record(&mut self, _text: &str) {}

    fn ring(&mut self);

    /// Shows all that it has been given. `is_sending` says that more of our text is on its way.
    fn draw(&mut self, input: Option<InputLine<'_>>, is_sending: bool) -> io::Result<()>;

    /// Leaves the transcript, and a fresh line for the shell.
    fn close(&mut self) -> io::Result<()>;
}

fn write(text: &str) -> io::Result<()> {
    io::stdout().write_all(text.as_bytes()).and_then(|()| io::stdout().flush())
}

fn dim(text: &str) -> String {
    painted(&io::stdout(), ContentStyle::new().dim(), text)
}

/// What is sent is red, as a two-colour ribbon prints it.
fn inked(voice: Voice, style: Style, text: &str) -> String {
    let ink = if voice == Voice::Sent { ContentStyle::new().red() } else { ContentStyle::new() };
    let ink = style.attributes().fold(ink, |ink, attribute| match attribute {
        Attribute::Bold => ink.bold(),
        Attribute::Italic => ink.italic(),
        Attribute::Underline => ink.underlined(),
        Attribute::Highlight => ink.reverse(),
        _ => ink,
    });
    painted(&io::stdout(), ink, text)
}
