//! Fits text to a five-bit machine's page, as a station does with what it sends.

use crate::{Config, carriage::from_byte, composer::Composer, event::Events};

/// Follows a machine's column, and romanizes and wraps text for it.
#[derive(Debug)]
pub struct Layout(Composer);

impl Layout {
    /// For a machine with these settings, whose carriage is at the start of a line.
    pub fn new(config: &Config) -> Self {
        Self(Composer::new(config))
    }

    /// The characters that print `text`, with CR LF for each line end. A CR alone overprints.
    pub fn lay_out(&mut self, text: &str) -> String {
        let mut laid_out = String::new();
        for (index, mut pass) in text.split('\r').enumerate() {
            if index > 0 {
                laid_out.push('\r');
                self.follow('\r');
            }
            while !pass.is_empty() {
                pass = &pass[self.0.compose(pass, &mut Events::default())..];
                laid_out.extend(std::iter::from_fn(|| self.0.pop()).map(from_byte));
            }
        }
        laid_out
    }

    /// Follows a character that reaches the machine some other way.
    pub fn follow(&mut self, c: char) {
        self.0.column = if c == '\r' { 0 } else { self.0.column + usize::from(!c.is_control()) };
    }

    /// How far the carriage is from the start of the line.
    pub const fn column(&self) -> usize {
        self.0.column
    }

    /// Whether `word` would pass the margin, when a new line would help.
    pub fn overflows(&self, word: &str) -> bool {
        self.0.overflows(0, word)
    }
}
