//! Reads the OK or the script mnemonic that ends a handshake.

use crate::{
    Framed, Framer, Framing, Mode, Sequence,
    sequence::{DEL, script_of_mnemonic},
};

/// A damaged confirmation is no longer than this, in codes.
const LONGEST: usize = 8;

#[derive(Debug)]
pub(crate) struct Confirmation {
    mode: Mode,
    /// Each character so far. A damaged one is `None`.
    slots: Vec<Option<u8>>,
    /// Every code since the identification, in case it was ITA2 text after all.
    codes: Vec<u8>,
}

impl Confirmation {
    pub(crate) fn new(mode: Mode) -> Self {
        Self { mode, slots: Vec::new(), codes: Vec::new() }
    }

    /// Takes the next code and what the framer made of it.
    pub(crate) fn push(&mut self, code: u8, framed: Option<Framed>) -> Option<Sequence> {
        self.codes.push(code);
        match framed? {
            Framed::Byte(0 | DEL) => return None,
            Framed::Byte(byte) => self.slots.push(Some(byte)),
            Framed::Damaged => self.slots.push(None),
        }
        self.verdict().filter(|_| self.mode == Mode::Isscii83 || self.slots.len() >= 3)
    }

    /// The confirmation so far, for when no more of it will come.
    pub(crate) fn verdict(&self) -> Option<Sequence> {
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

    pub(crate) fn codes_taken(&self) -> usize {
        self.codes.len()
    }

    /// A layout under which the codes are a whole, undamaged confirmation.
    pub(crate) fn fitting_layout(&self) -> Option<Framing> {
        Framing::ALL.iter().copied().find(|&framing| {
            let (mut framer, mut trial) = (Framer::new(framing), Self::new(self.mode));
            let mut codes = self.codes.iter().take(LONGEST);
            let found = codes.find_map(|&code| trial.push(code, framer.push(code)));
            found.is_some_and(|sequence| trial.codes == sequence.codes(framing))
        })
    }

    /// The codes, unless they look like an attempt at confirming. Someone whose text happened to
    /// spell a request has gone on typing, and that must not be lost.
    pub(crate) fn into_text(self) -> Vec<u8> {
        let expected = |letter| match self.mode {
            Mode::Isscii83 => b"OK".contains(&letter),
            _ => script_of_mnemonic(letter).is_some(),
        };
        let attempt = self.slots.iter().flatten().any(|&letter| expected(letter));
        let is_confirmation =
            self.codes.len() <= LONGEST && (attempt || self.fitting_layout().is_some());
        if is_confirmation { Vec::new() } else { self.codes }
    }
}
