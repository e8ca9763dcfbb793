//! A transcript that is only ever added to, for a pipe or a file.

use std::io::{self, IsTerminal};

use telex_text::Style;

use super::{InputLine, Screen, Voice, dim, inked, write};

#[derive(Default)]
pub(crate) struct Roll {
    unwritten: String,
    /// Whose line is unfinished.
    voice: Option<Voice>,
    is_asking: bool,
}

impl Roll {
    fn end_line(&mut self) {
        if self.voice.take().is_some() {
            self.unwritten += "\n";
        }
    }
}

impl Screen for Roll {
    fn print(&mut self, voice: Voice, text: &str, style: Style) {
        for piece in text.split_inclusive('\n') {
            if self.voice != Some(voice) {
                self.end_line();
                self.unwritten += &dim(["< ", "> "][voice as usize]);
                self.voice = Some(voice);
            }
            self.unwritten += &inked(voice, style, piece.trim_end_matches('\n'));
            if piece.ends_with('\n') {
                self.end_line();
            }
        }
    }

    fn note(&mut self, text: &str) {
        self.end_line();
        self.unwritten += &(dim(&format!("· {text}")) + "\n");
    }

    fn ring(&mut self) {
        if io::stdout().is_terminal() {
            self.unwritten += "\x07";
        }
    }

    fn draw(&mut self, input: Option<InputLine<'_>>, _: bool) -> io::Result<()> {
        let was_asking = std::mem::replace(&mut self.is_asking, input.is_some());
        if let Some(input) = input.filter(|_| !was_asking) {
            self.note(&format!("type the {}, and press Enter", input.label));
        }
        // A terminal that gives us its keys one by one no longer returns its own carriage.
        let line_end = if io::stdout().is_terminal() { "\r\n" } else { "\n" };
        write(&std::mem::take(&mut self.unwritten).replace('\n', line_end))
    }

    fn close(&mut self) -> io::Result<()> {
        self.end_line();
        self.draw(None, false)
    }
}
