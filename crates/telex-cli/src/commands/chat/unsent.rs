//! The text that a call ended without sending.

use telex_text::syllables;

use crate::exit::Exit;

/// How many syllables show the user where to pick up again.
const QUOTED: usize = 30;

#[derive(Default)]
pub(super) struct Unsent {
    characters: usize,
    start: String,
    /// The input has not ended, so there may be more.
    pub(super) is_open_ended: bool,
    /// Indic text was left out, since it could not go romanized.
    pub(super) has_withheld: bool,
}

impl Unsent {
    pub(super) fn add(&mut self, text: &str) {
        self.characters += text.chars().count();
        if self.start.trim().is_empty() {
            let line = text.trim_start().lines().next().unwrap_or_default();
            self.start = syllables(line).take(QUOTED).collect();
        }
    }

    pub(super) fn verdict(&self) -> anyhow::Result<()> {
        let amount = match self.characters {
            0 if self.has_withheld => {
                let why =
                    "Indic text was not sent, since --no-romanize keeps it off a line in ITA2";
                return Err(Exit::Unconfirmed.because(why));
            }
            0 => return Ok(()),
            1 => "1 character was".into(),
            count => format!("{count} characters were"),
        };
        let at_least = if self.is_open_ended { "at least " } else { "" };
        let place = match self.start.as_str() {
            "" => String::new(),
            start => format!(", from \"{start}\" on"),
        };
        Err(Exit::Unconfirmed.because(format_args!(
            "the call ended before all the text had gone out: {at_least}{amount} not sent{place}"
        )))
    }
}
