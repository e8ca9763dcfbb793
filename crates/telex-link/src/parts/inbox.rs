//! The receiving end of a message in parts.

use super::{Label, START};
use crate::{
    Config,
    receiver::{Item, PaddedWru, Reader},
    verification::{Digest, Signal, Turn},
};

/// No part has half as many codes as this.
const CAPACITY: usize = 1 << 15;

#[derive(Debug, Default)]
pub(crate) struct Inbox {
    /// The codes since the last verdict.
    codes: Vec<u8>,
    /// Those since the last pause, while they may be a WRU.
    burst: Option<PaddedWru>,
    /// Of the parts that have passed.
    digest: Digest,
    verdict: Option<Signal>,
}

impl Inbox {
    pub(crate) fn push(&mut self, code: u8) {
        if self.codes.len() == CAPACITY {
            self.codes.drain(..CAPACITY / 2);
        }
        self.codes.push(code);
        self.burst = self.burst.and_then(|so_far| so_far.then(code));
    }

    /// Whether no part has passed yet.
    pub(crate) const fn is_opening(&self) -> bool {
        self.digest.is_empty()
    }

    /// Notes a pause, and says whether all that came before it was WRU. No part is.
    pub(crate) fn pause(&mut self) -> bool {
        self.burst.replace(PaddedWru::new(true)).is_some_and(PaddedWru::is_whole)
    }

    /// The part that the check which has just come ends, if it passes.
    pub(crate) fn check(
        &mut self,
        turn: Turn,
        label: u8,
        digest: u32,
        config: &Config,
    ) -> Option<(Label, Vec<u8>)> {
        let codes = std::mem::take(&mut self.codes);
        self.verdict = Some(Signal::Missed(turn));
        let label = Label::of(label).filter(|label| config.machine.has(label.mode))?;
        let codes = &codes[..codes.len().checked_sub(Signal::PART_LENGTH)?];
        let start = codes.windows(START.len()).rposition(|four| four == START);
        let mut reader = Reader::new(config, label.mode);
        let mut characters = Vec::new();
        for &code in &codes[start.map_or(0, |start| start + START.len())..] {
            match reader.read(code) {
                Some(Item::Char(c) | Item::Byte(c)) => characters.push(c),
                Some(Item::National(_) | Item::Damaged) => return None,
                Some(Item::Fill(_)) | None => {}
            }
        }
        self.digest =
            Some(label.extend(&self.digest, &characters)).filter(|d| d.value() == digest)?;
        self.verdict = Some(Signal::Got(turn));
        Some((label, characters))
    }

    /// The verdict on what was sent in `turn`. If its check never came, the part was missed.
    pub(crate) fn verdict(&mut self, turn: Turn) -> Signal {
        self.codes.clear();
        let known = self.verdict.filter(|&verdict| verdict == Signal::Got(turn));
        *self.verdict.insert(known.unwrap_or(Signal::Missed(turn)))
    }
}
