//! A station's identity, and waiting for the peer's.

use std::{fmt, str::FromStr, sync::Arc, time::Duration};

use telex_text::ita2::{Figures, LTRS};

use crate::{Instant, Mode, handshake::ANSWER_TIMEOUT, receiver::Item, sender::Sender};

/// An answerback is this many codes: LTRS, CR, LF, the identity, and LTRS as fill.
const LENGTH: usize = 20;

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
        if figures == Figures::Ita2 { self.codes } else { filled(&self.text, figures) }.into()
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

/// Why we sent WRU.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    Operator,
    Opening,
    Closing,
    /// H-2.8, H-4.8.
    ChangeBack,
}

/// Our WRU, waiting for its answer.
#[derive(Debug)]
pub(crate) struct Inquiry {
    pub(crate) purpose: Purpose,
    /// When the answer must have started. `None` until the WRU has left the line.
    start_by: Option<Instant>,
    /// When the silence since the last code ends what has come so far.
    quiet_at: Option<Instant>,
    /// What may be the answer.
    reply: Vec<Item>,
    /// The number of the answer's last code.
    last_code: u64,
}

fn is_line_end(item: Item) -> bool {
    matches!(item, Item::Byte(b'\r' | b'\n'))
}

impl Inquiry {
    pub(crate) fn new(purpose: Purpose) -> Self {
        Self {
            purpose,
            start_by: None,
            quiet_at: None,
            reply: Vec::with_capacity(LENGTH),
            last_code: 0,
        }
    }

    pub(crate) fn wru_sent(&mut self, at: Instant) {
        self.start_by.get_or_insert(at + ANSWER_TIMEOUT);
    }

    pub(crate) fn has_reply(&self) -> bool {
        !self.reply.is_empty()
    }

    pub(crate) const fn heard_anything(&self) -> bool {
        self.quiet_at.is_some()
    }

    /// Notes a code. One that arrives in time may be the shift that leads an answer.
    pub(crate) fn heard(&mut self, now: Instant, silence: Duration) {
        if self.has_reply() || self.start_by.is_none_or(|deadline| now <= deadline) {
            self.quiet_at = Some(now + silence);
        }
    }

    pub(crate) fn deadline(&self) -> Option<Instant> {
        if self.has_reply() {
            self.quiet_at
        } else {
            Some(self.start_by?.max(self.quiet_at.unwrap_or_default()))
        }
    }

    /// Takes `item` if it may belong to the answer. Anything before the answer's line end is text.
    pub(crate) fn offer(&mut self, first_code: u64, item: Item, mode: Mode) -> bool {
        let starts = is_line_end(item) && self.reply.iter().copied().all(is_line_end);
        // Line ends before the answer's own are text that it follows, and do not count.
        let restarts = item == Item::Byte(b'\r') && (2..LENGTH).contains(&self.reply.len());
        if starts && (!self.has_reply() || restarts) {
            self.last_code =
                first_code + (LENGTH as u64 - 1) * if mode == Mode::Ita2 { 1 } else { 2 };
        }
        let taken = starts || self.has_reply();
        if taken {
            self.reply.push(item);
        }
        taken
    }

    /// Whether the reply is whole by code number `count`, or plainly no answerback.
    pub(crate) fn is_complete(&self, count: u64) -> bool {
        self.has_reply()
            && (count >= self.last_code
                || self.reply.get(1).is_some_and(|&item| !is_line_end(item)))
    }

    /// The identity in the reply, or the reply itself if it is not an answerback.
    pub(crate) fn take_reply(&mut self) -> Result<String, Vec<Item>> {
        let reply = std::mem::take(&mut self.reply);
        let printable = |item: &Item| match *item {
            Item::Byte(byte @ (b' '..=b'~' | b'\r' | b'\n')) => Some(char::from(byte)),
            _ => None,
        };
        let text: String = reply.iter().map(printable).collect::<Option<_>>().unwrap_or_default();
        let identity = text.trim_start_matches(['\r', '\n']);
        let lead = &text[..text.len() - identity.len()];
        let identity = identity.trim();
        let valid = lead.contains('\r') && lead.contains('\n') && !identity.contains(['\r', '\n']);
        if valid && !identity.is_empty() { Ok(identity.into()) } else { Err(reply) }
    }
}
