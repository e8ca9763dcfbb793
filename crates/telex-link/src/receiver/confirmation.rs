//! The matcher for the OK or the script mnemonic that ends a handshake.

use crate::{
    Framed, Framer, Framing, Mode, Sequence,
    sequence::{DEL, script_of_mnemonic},
};

/// A damaged confirmation is no longer than this, in codes.
const LONGEST: usize = 8;
/// A peer that sends this many codes in place of a confirmation is not going to confirm.
pub(super) const PATIENCE: usize = 64;

/// A request that arrived where text can spell one.
#[derive(Debug, Clone, Copy)]
pub(super) struct Spelled {
    pub(super) request: Sequence,
    /// It ran on from a word, as in AHHHH.
    pub(super) ends_a_word: bool,
}

/// Every code since our identification, which may have been ITA2 text after all.
#[derive(Debug)]
pub(super) struct Confirmation {
    pub(super) mode: Mode,
    pub(super) framing: Framing,
    pub(super) spelled: Option<Spelled>,
    pub(super) codes: Vec<u8>,
}

/// Each character of `codes`, with the index of its last code. A damaged one is `None`.
fn slots(codes: &[u8], framing: Framing) -> impl Iterator<Item = (usize, Option<u8>)> + Clone {
    let framed = codes.iter().scan(Framer::new(framing), |framer, &code| Some(framer.push(code)));
    framed.enumerate().filter_map(|(index, framed)| match framed? {
        Framed::Byte(0 | DEL) => None,
        Framed::Byte(byte) => Some((index, Some(byte))),
        Framed::Damaged => Some((index, None)),
    })
}

impl Confirmation {
    fn letters(&self) -> impl Iterator<Item = u8> + Clone {
        slots(&self.codes, self.framing).filter_map(|(_, letter)| letter)
    }

    /// The confirmation, if it is all there. Unless it `is_over`, a mnemonic has three characters.
    pub(super) fn verdict(&self, is_over: bool) -> Option<Sequence> {
        // One stray code makes a fourth character. Anything later is text, whatever it spells.
        match (self.mode, slots(&self.codes, self.framing).count(), is_over) {
            (Mode::Isscii83, 2..=4, _) => self.letters().eq(*b"OK").then_some(Sequence::Ok),
            // H-4.5: two letters of the three are enough.
            (_, 3..=4, _) | (_, 2, true) => self
                .letters()
                .filter(|&letter| self.letters().filter(|&other| other == letter).count() >= 2)
                .find_map(script_of_mnemonic)
                .map(Sequence::Mnemonic),
            _ => None,
        }
    }

    /// A layout under which the codes begin with a whole, undamaged confirmation.
    pub(super) fn fitting_layout(&self) -> Option<Framing> {
        Framing::ALL.iter().copied().find(|&framing| {
            let mut letters = slots(&self.codes, framing);
            match (self.mode, [letters.next(), letters.next(), letters.next()]) {
                (Mode::Isscii83, [first, second, _]) => {
                    [first, second] == [Some((1, Some(b'O'))), Some((3, Some(b'K')))]
                }
                (_, [Some((1, Some(a))), Some((3, Some(b))), Some((5, Some(c)))]) => {
                    a == b && b == c && script_of_mnemonic(a).is_some()
                }
                _ => false,
            }
        })
    }

    /// Whether text came between the request and the last `length` codes.
    pub(super) fn is_text_before(&self, length: usize) -> bool {
        self.spelled.is_some() && self.codes.len() > length && !self.is_attempt()
    }

    fn is_attempt(&self) -> bool {
        self.letters().any(|letter| match self.mode {
            Mode::Isscii83 => b"OK".contains(&letter),
            _ => script_of_mnemonic(letter).is_some(),
        })
    }

    /// Whether all this was text. Someone whose text happened to spell a request has gone on
    /// typing, and that must not be lost.
    pub(super) fn is_text(&self) -> bool {
        match self.codes.len() {
            _ if self.spelled.is_some_and(|spelled| spelled.ends_a_word) => true,
            0 => false,
            1..=LONGEST => !self.is_attempt() && self.fitting_layout().is_none(),
            _ => true,
        }
    }
}
