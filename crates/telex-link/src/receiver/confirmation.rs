//! The wait for the OK or the script mnemonic that ends a handshake. Every code since our
//! identification is held, because the request may have been ITA2 text after all.

use super::{Held, Item, Match::Yes, Phase, Receiver};
use crate::{
    Framed, Framer, Framing, Mode, Sequence,
    handshake::{Input, Input::Heard},
    sequence::script_of_mnemonic,
};

/// A damaged confirmation is no longer than this, in codes.
const LONGEST: usize = 8;
/// A peer that sends this many codes in place of a confirmation is not going to confirm.
const PATIENCE: usize = 64;

/// A request that arrived where text can spell one.
#[derive(Debug, Clone, Copy)]
pub(super) struct Spelled {
    pub(super) request: Sequence,
    /// It ran on from a word, as in AHHHH.
    pub(super) ends_a_word: bool,
}

impl Receiver {
    pub(super) fn in_confirmation(&mut self, code: u8, wanted: u64) -> Option<Input> {
        self.held.push(Held::read(code, &mut self.reader));
        match self.spotter.push(code, wanted) {
            Yes((request @ Sequence::Request(_), length)) => {
                // If it runs on from the first, as in a row of H's, both were text.
                let runs_on = self.held.len() == 4 && self.word > 4;
                self.spelled.iter_mut().for_each(|first| first.ends_a_word |= runs_on);
                self.held.truncate(self.held.len().saturating_sub(length));
                let was_text = self.print_confirmation();
                self.spelled = was_text.then_some(Spelled { request, ends_a_word: length == 4 });
                Some(Heard(request))
            }
            // RYRY is two avagrahas, to a station that took the text before it for a request.
            Yes((sequence @ Sequence::ChangeBack(_), length))
                if self.spelled.is_none() || self.held.len() <= length || self.is_attempt() =>
            {
                Some(Heard(sequence))
            }
            _ if self.held.len() > PATIENCE => Some(Input::Timeout),
            _ => self.confirmation(false),
        }
    }

    /// The confirmation, if it has come. Unless it `is_over`, a mnemonic has three characters.
    pub(crate) fn confirmation(&mut self, is_over: bool) -> Option<Input> {
        let held = self.held.iter().filter(|held| !matches!(held.item, None | Some(Item::Fill(_))));
        let is_repeated = |&letter: &u8| self.letters().filter(|&it| it == letter).count() >= 2;
        // One stray code makes a fourth character. Anything later is text, whatever it spells.
        let sequence = match (self.mode(), held.count(), is_over) {
            _ if self.phase != Phase::Confirming => None,
            (Mode::Isscii83, 2..=4, _) => self.letters().eq(*b"OK").then_some(Sequence::Ok),
            // H-4.5: two letters of the three are enough.
            (_, 3..=4, _) | (_, 2, true) => {
                self.letters().filter(is_repeated).find_map(|letter| self.confirmation_with(letter))
            }
            _ => None,
        }?;
        self.held.clear();
        self.phase = if is_over { Phase::EndingMnemonic } else { Phase::EightBit };
        Some(Heard(sequence))
    }

    fn letters(&self) -> impl Iterator<Item = u8> {
        self.held.iter().filter_map(|it| if let Item::Byte(b) = it.item? { Some(b) } else { None })
    }

    /// The confirmation of this mode that has `letter` in it.
    fn confirmation_with(&self, letter: u8) -> Option<Sequence> {
        match self.mode() {
            Mode::Isscii83 => b"OK".contains(&letter).then_some(Sequence::Ok),
            _ => script_of_mnemonic(letter).map(Sequence::Mnemonic),
        }
    }

    fn is_attempt(&self) -> bool {
        self.letters().any(|letter| self.confirmation_with(letter).is_some())
    }

    /// A layout under which the codes begin with a whole, undamaged confirmation.
    pub(crate) fn fitting_layout(&self) -> Option<Framing> {
        let codes: Vec<_> = self.held.iter().map(|held| held.code).collect();
        Framing::ALL.iter().copied().find(|&framing| {
            let mut framer = Framer::new(framing);
            let first = codes.iter().find_map(|&code| framer.push(code));
            let Some(Framed::Byte(letter)) = first else { return false };
            self.confirmation_with(letter).is_some_and(|it| codes.starts_with(&it.codes(framing)))
        })
    }

    /// Stops waiting. Someone whose text happened to spell a request has gone on typing, and that
    /// must not be lost: the request is printed, and the codes are returned to be read again.
    pub(crate) fn abandon_confirmation(&mut self) -> Option<Vec<u8>> {
        let is_text = match self.held.len() {
            _ if self.spelled.is_some_and(|request| request.ends_a_word) => true,
            0 => false,
            1..=LONGEST => !self.is_attempt() && self.fitting_layout().is_none(),
            _ => true,
        };
        let (codes, spelled) = (self.held.drain(..).map(|held| held.code), self.spelled.take());
        self.phase = Phase::EightBit;
        let codes = is_text.then(|| codes.collect())?;
        self.spotter.forget_all_but(0);
        let request = spelled.map(|spelled| spelled.request.to_string()).unwrap_or_default();
        request.bytes().for_each(|letter| self.reply.push(Item::Char(letter)));
        Some(codes)
    }

    /// Prints what came in place of a confirmation if it was text, and says whether it was.
    pub(super) fn print_confirmation(&mut self) -> bool {
        let Some(codes) = self.abandon_confirmation() else { return false };
        let mut reader = self.reader.restarted(Mode::Ita2);
        codes.into_iter().for_each(|code| self.reply.push(reader.read_ita2(code)));
        true
    }
}
