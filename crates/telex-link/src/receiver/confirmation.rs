//! Reads the OK or the script mnemonic that ends a handshake.

use super::held::SpelledRequest;
use crate::{
    Framed, Framer, Framing, Mode, Sequence,
    sequence::{DEL, script_of_mnemonic},
};

/// A damaged confirmation is no longer than this, in codes.
const LONGEST: usize = 8;
/// A peer that sends this many codes in place of a confirmation is not going to confirm.
const PATIENCE: usize = 64;

#[derive(Debug)]
pub(super) struct Confirmation {
    mode: Mode,
    /// Each character so far. A damaged one is `None`.
    slots: Vec<Option<u8>>,
    /// Every code since the identification, in case it was ITA2 text after all.
    codes: Vec<u8>,
    /// The request, if it came where text can spell one.
    request: Option<SpelledRequest>,
    /// The line has been quiet since then.
    has_paused: bool,
}

impl Confirmation {
    pub(super) const fn new(mode: Mode, request: Option<SpelledRequest>) -> Self {
        Self { mode, slots: Vec::new(), codes: Vec::new(), request, has_paused: false }
    }

    /// Takes the next code and what the framer made of it.
    pub(super) fn push(&mut self, code: u8, framed: Option<Framed>) -> Option<Sequence> {
        self.codes.push(code);
        match framed? {
            Framed::Byte(0 | DEL) => return None,
            Framed::Byte(byte) => self.slots.push(Some(byte)),
            Framed::Damaged => self.slots.push(None),
        }
        self.verdict().filter(|_| self.mode == Mode::Isscii83 || self.slots.len() >= 3)
    }

    /// The confirmation so far, for when no more of it will come.
    pub(super) fn verdict(&self) -> Option<Sequence> {
        // One stray code makes a fourth slot. Anything later is text, whatever it spells.
        let mut letters = self.slots.iter().flatten().filter(|_| self.slots.len() <= 4);
        if self.mode == Mode::Isscii83 {
            return letters.eq(b"OK").then_some(Sequence::Ok);
        }
        // H-4.5: two letters of the three are enough.
        let votes = |letter| self.slots.iter().filter(|&&slot| slot == Some(letter)).count();
        letters
            .find_map(|&letter| script_of_mnemonic(letter).filter(|_| votes(letter) >= 2))
            .map(Sequence::Mnemonic)
    }

    /// How many codes it holds, with those of the request.
    pub(super) const fn len(&self) -> usize {
        self.codes.len() + 4
    }

    pub(super) fn is_hopeless(&self) -> bool {
        self.codes.len() > PATIENCE
    }

    pub(super) const fn pause(&mut self) {
        self.has_paused = true;
    }

    /// Gives the last `length` codes to a second request. If that runs on from the first with no
    /// pause, as in a row of H's, both were text.
    pub(super) fn end_with_request(&mut self, length: usize) {
        let runs_on = self.codes.len() == 3 && !self.has_paused;
        self.codes.truncate(self.codes.len().saturating_sub(length));
        self.request.iter_mut().for_each(|request| request.ends_a_word |= runs_on);
    }

    /// Whether text came before a sequence of `length` codes, all but the last of them taken.
    pub(super) fn is_text_before(&self, length: usize) -> bool {
        self.request.is_some() && self.codes.len() >= length && !self.is_attempt()
    }

    /// A layout under which the codes are a whole, undamaged confirmation.
    pub(super) fn fitting_layout(&self) -> Option<Framing> {
        Framing::ALL.iter().copied().find(|&framing| {
            let (mut framer, mut trial) = (Framer::new(framing), Self::new(self.mode, None));
            let mut codes = self.codes.iter().take(LONGEST);
            let found = codes.find_map(|&code| trial.push(code, framer.push(code)));
            found.is_some_and(|sequence| trial.codes == sequence.codes(framing))
        })
    }

    fn is_attempt(&self) -> bool {
        let expected = |letter| match self.mode {
            Mode::Isscii83 => b"OK".contains(&letter),
            _ => script_of_mnemonic(letter).is_some(),
        };
        self.slots.iter().flatten().any(|&letter| expected(letter))
    }

    /// The request and the codes after it, unless they look like an attempt at a handshake. Someone
    /// whose text happened to spell a request has gone on typing, and that must not be lost.
    pub(super) fn into_text(self) -> (Option<Sequence>, Vec<u8>) {
        let ends_a_word = self.request.is_some_and(|request| request.ends_a_word);
        let is_handshake = self.codes.is_empty()
            || self.codes.len() <= LONGEST
                && (self.is_attempt() || self.fitting_layout().is_some());
        match is_handshake && !ends_a_word {
            true => (None, Vec::new()),
            false => (self.request.map(|request| request.sequence), self.codes),
        }
    }
}
