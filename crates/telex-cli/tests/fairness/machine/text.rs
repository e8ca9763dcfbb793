//! The keyboard and the paper.

use super::{Machine, Mode, Output, State, iscii, isscii83, ita2, rules::MS};

/// Text waits here until its line ends or the line falls quiet. By then its syllables are whole,
/// and any sequence in it has been taken out.
#[derive(Default)]
pub(super) struct Paper {
    waiting: Vec<u8>,
    pub(super) due: Option<u64>,
    reader: iscii::Reader,
}

impl Machine {
    pub(super) fn hold(&mut self, byte: u8) {
        self.paper.waiting.push(byte);
        self.paper.due = Some(self.now + (4 * self.code_time).max(200 * MS));
        if byte == b'\n' {
            self.print();
        }
    }

    /// Keeps the sequence that has just been heard off the paper.
    pub(super) fn withhold(&mut self, length: usize) {
        if !self.rules().prints_sequences {
            self.paper.waiting.truncate(self.paper.waiting.len().saturating_sub(length));
        }
    }

    pub(super) fn print(&mut self) {
        let rules = self.rules();
        let mut bytes = std::mem::take(&mut self.paper.waiting);
        self.paper.due = None;
        if self.is_eight_bit() {
            bytes = (rules.garbles_heard)(&bytes);
            if rules.converts_heard {
                bytes = isscii83::to_iscii(&bytes, &rules);
            }
        } else {
            bytes = (rules.garbles_letters)(&bytes);
        }
        let default = if rules.mode == Mode::Iscii { rules.prints_in } else { b'D' };
        let text = self.paper.reader.read(&bytes, default, &rules);
        if rules.has_paper && !text.is_empty() {
            self.output.push(Output::Print(text));
        }
    }

    pub(super) fn type_text(&mut self, quoted: &str) -> Option<()> {
        let text = unquote(quoted)?;
        let rules = self.rules();
        match self.situation.state {
            State::On | State::Stuck => {
                let default = if rules.mode == Mode::Iscii { rules.types_in } else { b'D' };
                let mut bytes = iscii::write(&text, default, &mut self.typed_atr, &rules)?;
                if rules.converts_typed {
                    bytes = isscii83::from_iscii(&bytes, &rules);
                }
                self.send_bytes(&(rules.garbles_typed)(&bytes));
            }
            State::Pausing | State::Requesting | State::Identified | State::Cleared => return None,
            _ => self.send(&ita2::encode(text.as_bytes())?),
        }
        Some(())
    }
}

fn unquote(quoted: &str) -> Option<String> {
    let mut signs = quoted.strip_prefix('"')?.strip_suffix('"')?.chars();
    let mut text = String::new();
    while let Some(sign) = signs.next() {
        match (sign, if sign == '\\' { signs.next() } else { None }) {
            (_, Some('n')) => text.push('\n'),
            (_, Some('r')) => {}
            (_, Some(sign)) | (sign, None) => text.push(sign),
        }
    }
    Some(text)
}
