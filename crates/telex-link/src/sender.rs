//! Turns characters and sequences into codes, and keeps text from spelling a command.

use std::collections::VecDeque;

use telex_text::ita2::{CR, Case, Figures, LF, LTRS, SPACE};

use crate::{
    Framing, Identity, Mode, Sequence,
    sequence::{DEL, ENQ, Recent, SPELLED, change_back},
};

/// What ends with a code.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Mark {
    Handshake,
    Wru,
    Answerback,
}

#[derive(Debug)]
pub(crate) struct Sender {
    framing: Framing,
    figures: Figures,
    fill: u8,
    queue: VecDeque<(u8, Option<Mark>)>,
    /// The case that the peer is in, if we can be sure of it.
    pub(crate) case: Option<Case>,
    /// The last codes in ITA2, or the last bytes in an 8-bit mode.
    recent: Recent,
}

impl Sender {
    pub(crate) fn new(framing: Framing, figures: Figures, fill: u8) -> Self {
        let queue = VecDeque::with_capacity(32);
        Self { framing, figures, fill, queue, case: None, recent: Recent::NOTHING }
    }

    pub(crate) fn pop(&mut self) -> Option<(u8, Option<Mark>)> {
        self.queue.pop_front()
    }

    pub(crate) fn len(&self) -> usize {
        self.queue.len()
    }

    pub(crate) fn holds(&self, mark: Mark) -> bool {
        self.queue.iter().any(|&(_, other)| other == Some(mark))
    }

    pub(crate) fn code(&mut self, code: u8) {
        self.case = Case::selected_by(code).or(self.case);
        self.recent.push(code);
        self.queue.push_back((code, None));
    }

    fn mark(&mut self, mark: Mark) {
        if let Some((_, slot)) = self.queue.back_mut() {
            *slot = Some(mark);
        }
    }

    /// Queues a character: printable ASCII in ITA2, or a byte of an 8-bit mode.
    pub(crate) fn character(&mut self, mode: Mode, byte: u8) {
        if mode == Mode::Ita2 {
            return self.ita2(byte);
        }
        if self.recent.completed_by(byte, change_back(mode)) {
            self.framed(DEL);
        }
        self.framed(byte);
    }

    fn framed(&mut self, byte: u8) {
        self.case = None;
        self.recent.push(byte);
        self.queue.extend(self.framing.split(byte).map(|code| (code, None)));
    }

    fn ita2(&mut self, byte: u8) {
        let Some((code, case)) = self.figures.code(byte.into()) else { return };
        let spells = |(sequence, _): &([u8; 4], _)| self.recent.completed_by(code, sequence);
        match case {
            Some(case) if self.case != Some(case) => self.code(case.shift()),
            Some(Case::Letters) if SPELLED.iter().any(spells) => self.code(LTRS),
            _ => {}
        }
        self.code(code);
        match code {
            // Some machines fall back to letters on a space, and some do not.
            SPACE => self.case = self.case.filter(|&case| case == Case::Letters),
            LF => (0..self.fill).for_each(|_| self.code(self.case.map_or(LTRS, Case::shift))),
            _ => {}
        }
    }

    pub(crate) fn sequence(&mut self, sequence: Sequence) {
        match sequence {
            Sequence::Request(_) | Sequence::Identification(_) | Sequence::Wru => {
                sequence.codes(self.framing).into_iter().for_each(|code| self.code(code));
                self.recent = Recent::NOTHING;
            }
            _ => {
                // Text that ends in one avagraha must not complete the change-back early.
                if sequence == Sequence::ChangeBack(Mode::Isscii83)
                    && self.recent.ends_with(&[0xA5])
                {
                    self.framed(DEL);
                }
                sequence.bytes().into_iter().for_each(|byte| self.framed(byte));
            }
        }
        self.mark(if sequence == Sequence::Wru { Mark::Wru } else { Mark::Handshake });
    }

    pub(crate) fn wru(&mut self, mode: Mode) {
        if mode == Mode::Ita2 {
            return self.sequence(Sequence::Wru);
        }
        self.framed(ENQ);
        self.mark(Mark::Wru);
    }

    pub(crate) fn answerback(&mut self, mode: Mode, identity: &Identity) {
        if mode == Mode::Ita2 {
            identity.codes(self.figures).into_iter().for_each(|code| self.code(code));
        } else {
            b"\r\n".iter().chain(identity.as_str().as_bytes()).for_each(|&byte| self.framed(byte));
        }
        self.mark(Mark::Answerback);
    }

    /// The codes of an answerback up to its fill.
    pub(crate) fn spell_answerback(identity: &str, figures: Figures) -> Vec<u8> {
        let mut sender = Self::new(Framing::default(), figures, 0);
        [LTRS, CR, LF].into_iter().for_each(|code| sender.code(code));
        identity.bytes().for_each(|byte| sender.ita2(byte));
        sender.queue.into_iter().map(|(code, _)| code).collect()
    }
}
