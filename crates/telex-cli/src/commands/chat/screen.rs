//! An append-only transcript, in normal scrollback. A grid of cells would break Indic text.

use std::io::{self, IsTerminal, Write};

use crossterm::{
    event::{DisableBracketedPaste, EnableBracketedPaste},
    execute,
    style::{Attribute as Sgr, ContentStyle, SetAttribute, Stylize},
    terminal,
};
use telex_text::{Attribute, Style};

use crate::status::painted;

/// Restores the terminal when it is dropped, even by a panic.
pub(super) struct RawMode;

impl RawMode {
    pub(super) fn enter() -> io::Result<Option<Self>> {
        if !io::stdin().is_terminal() {
            return Ok(None);
        }
        terminal::enable_raw_mode()?;
        let guard = Self;
        if io::stdout().is_terminal() {
            execute!(io::stdout(), EnableBracketedPaste)?;
        }
        Ok(Some(guard))
    }
}

impl Drop for RawMode {
    fn drop(&mut self) {
        if io::stdout().is_terminal() {
            _ = execute!(io::stdout(), DisableBracketedPaste, SetAttribute(Sgr::Reset));
        }
        _ = terminal::disable_raw_mode();
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Voice {
    Sent,
    Received,
    Prompt,
}

pub(super) struct Screen {
    line_end: &'static str,
    /// Whose line is unfinished.
    voice: Option<Voice>,
    sent_style: Style,
    state: String,
}

fn styled(base: ContentStyle, style: Style) -> ContentStyle {
    style.attributes().fold(base, |base, attribute| match attribute {
        Attribute::Bold => base.bold(),
        Attribute::Italic => base.italic(),
        Attribute::Underline => base.underlined(),
        Attribute::Highlight => base.reverse(),
        _ => base,
    })
}

impl Screen {
    pub(super) fn new(is_raw: bool) -> Self {
        let line_end = if is_raw && io::stdout().is_terminal() { "\r\n" } else { "\n" };
        Self { line_end, voice: None, sent_style: Style::default(), state: String::new() }
    }

    fn write(&self, text: &str) -> io::Result<()> {
        io::stdout().write_all(text.as_bytes()).and_then(|()| io::stdout().flush())
    }

    fn end_line(&mut self) -> io::Result<()> {
        self.voice.take().map_or(Ok(()), |_| self.write(self.line_end))
    }

    fn speak(
        &mut self,
        voice: Voice,
        mark: &str,
        style: ContentStyle,
        text: &str,
    ) -> io::Result<()> {
        for piece in text.split_inclusive('\n') {
            if self.voice != Some(voice) {
                self.end_line()?;
                self.write(&painted(&io::stdout(), ContentStyle::new().dim(), mark))?;
                self.voice = Some(voice);
            }
            self.write(&painted(&io::stdout(), style, piece.trim_end_matches('\n')))?;
            if piece.ends_with('\n') {
                self.end_line()?;
            }
        }
        Ok(())
    }

    pub(super) fn received(&mut self, text: &str, style: Style) -> io::Result<()> {
        self.speak(Voice::Received, "< ", styled(ContentStyle::new(), style), text)
    }

    /// In red, as a two-colour ribbon prints it.
    pub(super) fn sent(&mut self, text: &str) -> io::Result<()> {
        let style = styled(ContentStyle::new().red(), self.sent_style);
        if text.contains('\n') {
            self.sent_style = Style::default();
        }
        self.speak(Voice::Sent, "> ", style, text)
    }

    pub(super) const fn toggle(&mut self, attribute: Attribute) {
        self.sent_style = self.sent_style.toggled(attribute);
    }

    pub(super) fn note(&mut self, text: &str) -> io::Result<()> {
        self.end_line()?;
        self.write(
            &(painted(&io::stdout(), ContentStyle::new().dim(), format_args!("· {text}"))
                + self.line_end),
        )
    }

    /// Notes the mode, script and indicator, if they are not as last noted.
    pub(super) fn state(&mut self, state: &str) -> io::Result<()> {
        if std::mem::replace(&mut self.state, state.into()) == state {
            Ok(())
        } else {
            self.note(state)
        }
    }

    pub(super) fn ask(&mut self, question: &str, answer: &str) -> io::Result<()> {
        if self.voice != Some(Voice::Prompt) {
            self.end_line()?;
        }
        self.voice = Some(Voice::Prompt);
        self.write(&format!(
            "\r{}{question}: {answer}",
            terminal::Clear(terminal::ClearType::CurrentLine)
        ))
    }

    pub(super) fn bell(&mut self) -> io::Result<()> {
        if io::stdout().is_terminal() {
            self.write("\x07")?;
        }
        self.note("bell")
    }
}
