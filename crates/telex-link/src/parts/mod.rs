//! A verified message in parts (ours).
//!
//! A part is [`START`], its text and a check. The sender waits for the verdict on each, and asks
//! for it again if none comes. Each sending has a [`Turn`], which its verdict repeats, so a late
//! verdict is never taken for the next one's. Each check covers all the text so far, so a part
//! passes only once and only in its place.

mod inbox;
mod outbox;

use telex_text::{
    Script,
    ita2::{FIGS, LTRS},
};

pub(crate) use self::{
    inbox::Inbox,
    outbox::{FIRST_SIZE, Outbox, Progress, persistence},
};
use crate::{
    Mode,
    carriage::from_byte,
    verification::{Digest, Turn},
};

/// Text never has these codes in a row, in any mode. They leave the line in letters.
pub(crate) const START: [u8; 4] = [FIGS, LTRS, FIGS, LTRS];

/// Which end of a message in parts a station is.
#[derive(Debug, Default)]
pub(crate) enum Parts {
    #[default]
    Neither,
    Sending(Box<Outbox>),
    /// The peer has said that WRU comes next, and its FIGS may have come.
    Asking {
        has_shifted: bool,
    },
    Taking(Box<Inbox>),
    /// The last part came in this turn. The sender may not have heard so.
    Taken(Turn),
}

/// What a part says of itself.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Label {
    pub(crate) mode: Mode,
    pub(crate) script: Script,
    pub(crate) is_last: bool,
}

impl Label {
    /// Four bits for the mode, which for ISCII count on through the scripts, and one for the end.
    fn bits(self) -> u8 {
        let script = if self.mode == Mode::Iscii { self.script as u8 } else { 0 };
        (self.mode as u8 + script) * 2 + u8::from(self.is_last)
    }

    fn of(bits: u8) -> Option<Self> {
        let (mode, script) = match usize::from(bits / 2) {
            form @ ..2 => (Mode::ALL[form], Script::default()),
            form => (Mode::Iscii, *Script::ISCII.get(form - 2)?),
        };
        Some(Self { mode, script, is_last: bits % 2 == 1 })
    }

    /// The digest of the message so far, once a part with this label and these characters is added.
    fn extend(self, before: &Digest, characters: &[u8]) -> Digest {
        let mut digest = before.clone();
        digest.push(&[self.bits()]);
        match self.mode {
            Mode::Ita2 => {
                digest.push(characters.iter().map(|&c| from_byte(c)).collect::<String>().as_bytes())
            }
            _ => digest.push(characters),
        }
        digest
    }
}
