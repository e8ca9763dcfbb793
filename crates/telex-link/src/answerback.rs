//! A station's identity.

use std::{fmt, str::FromStr, sync::Arc};

use telex_text::ita2::{Figures, LTRS};

use crate::sender::Sender;

/// An answerback is this many codes: LTRS, CR, LF, the identity, and LTRS as fill.
pub(crate) const LENGTH: usize = 20;

/// The text of an answerback, known to fit. The default is `TELEX`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Identity {
    text: Arc<str>,
    /// With the figures of ITA2.
    codes: [u8; LENGTH],
}

/// Why a text cannot be an answerback.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum InvalidIdentity {
    /// It is blank.
    #[error("an answerback cannot be blank")]
    Blank,
    /// It holds a character that ITA2 does not print.
    #[error("an answerback cannot hold {0:?}; it takes A-Z, 0-9, space and ' ( ) + , - . / : = ?")]
    Unprintable(char),
    /// It takes this many codes.
    #[error("the answerback takes {0} codes, counting shifts, and only 17 fit")]
    TooLong(usize),
}

impl Identity {
    /// The identity, in capitals.
    pub fn as_str(&self) -> &str {
        &self.text
    }

    /// The twenty codes that answer WRU in ITA2.
    pub fn codes(&self, figures: Figures) -> Vec<u8> {
        self.drum(figures).into()
    }

    pub(crate) fn drum(&self, figures: Figures) -> [u8; LENGTH] {
        // The other tables only add to ITA2's figures.
        if figures == Figures::Us { filled(&self.text, figures) } else { self.codes }
    }

    fn new(text: &str) -> Self {
        Self { text: text.into(), codes: filled(text, Figures::Ita2) }
    }
}

fn filled(text: &str, figures: Figures) -> [u8; LENGTH] {
    let codes = Sender::spell_answerback(text, figures);
    std::array::from_fn(|index| codes.get(index).copied().unwrap_or(LTRS))
}

impl Default for Identity {
    fn default() -> Self {
        Self::new("TELEX")
    }
}

impl FromStr for Identity {
    type Err = InvalidIdentity;

    fn from_str(text: &str) -> Result<Self, InvalidIdentity> {
        let text = text.trim().to_ascii_uppercase();
        if let Some(c) = text.chars().find(|&c| c.is_control() || Figures::Ita2.code(c).is_none()) {
            return Err(InvalidIdentity::Unprintable(c));
        }
        match Sender::spell_answerback(&text, Figures::Ita2).len() {
            3 => Err(InvalidIdentity::Blank),
            ..=LENGTH => Ok(Self::new(&text)),
            length => Err(InvalidIdentity::TooLong(length - 3)),
        }
    }
}

impl fmt::Display for Identity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.text)
    }
}
