//! Turns characters and sequences into codes, and keeps text from spelling a command.

use std::collections::VecDeque;

use telex_text::ita2::{CR, Figures, LF, LTRS};

use crate::{
    Config, Framing, Identity, Mode, Sequence, Stroke,
    attributes::Attributes,
    carriage::{Carriage, from_byte},
    sequence::{DEL, ENQ, FINAL_HALANT, Recent, SPELLED, change_back},
    verification::Signal,
};

/// What a queued code is part of. Most mark only the last code of their kind.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Mark {
    Handshake,
    Wru,
    Signal,
    /// The last code of a verdict.
    Verdict,
    /// Every code of an answerback but its last.
    InAnswerback,
    Answerback,
    Reflected,
}

/// What the last thing queued leaves to be done before the next.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Seam {
    Closed,
    /// An answerback lacks this much of the fill that parts it from what follows.
    Answerback {
        fill: usize,
    },
    /// A syllable was cut short at a halant.
    Halant,
}

#[derive(Debug)]
pub(crate) struct Sender {
    framing: Framing,
    figures: Figures,
    literal: bool,
    queue: VecDeque<(u8, Option<Mark>)>,
    pub(crate) carriage: Carriage,
    /// The last codes in ITA2, or the last bytes in an 8-bit mode.
    recent: Recent,
    seam: Seam,
    attributes: Attributes,
    /// We have sent something that the peer prints.
    pub(crate) has_spoken: bool,
}

impl Sender {
    pub(crate) fn new(config: &Config) -> Self {
        let plain = Self::plain(config.figures);
        Self {
            framing: config.framing,
            carriage: Carriage::new(config),
            literal: config.literal,
            ..plain
        }
    }

    fn plain(figures: Figures) -> Self {
        Self {
            framing: Framing::default(),
            figures,
            literal: false,
            queue: VecDeque::with_capacity(32),
            carriage: Carriage::plain(figures),
            recent: Recent::NOTHING,
            seam: Seam::Closed,
            attributes: Attributes::default(),
            has_spoken: false,
        }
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

    fn code(&mut self, code: u8) {
        self.carriage.register = self.figures.selected_by(code).or(self.carriage.register);
        self.recent.push(code);
        self.queue.push_back((code, None));
    }

    pub(crate) fn reflect(&mut self, code: u8) {
        self.code(code);
        self.mark(Mark::Reflected);
    }

    fn mark(&mut self, mark: Mark) {
        if let Some((_, slot)) = self.queue.back_mut() {
            *slot = Some(mark);
        }
    }

    /// Queues a character: printable ASCII in ITA2, or a byte of an 8-bit mode.
    pub(crate) fn character(&mut self, mode: Mode, byte: u8) {
        self.has_spoken = true;
        match std::mem::replace(&mut self.seam, Seam::Closed) {
            Seam::Answerback { fill } => {
                self.pad(mode, fill);
                if mode == Mode::Iscii && byte != b'\r' {
                    self.attributes.restoration().into_iter().for_each(|byte| self.framed(byte));
                }
            }
            Seam::Halant if mode == Mode::Isscii83 && !byte.is_ascii() => self.pad(mode, 1),
            _ => {}
        }
        match mode {
            Mode::Ita2 => return self.ita2(byte),
            Mode::Iscii => self.attributes.follow(byte),
            _ => {}
        }
        if self.recent.completed_by(byte, change_back(mode)) {
            self.pad(mode, 1);
        }
        self.framed(byte);
    }

    /// Notes that the text has stopped for now. A halant at its end may yet prove to be a link.
    pub(crate) fn pause(&mut self, mode: Mode) {
        if mode == Mode::Isscii83
            && self.seam == Seam::Closed
            && self.recent.ends_with(&[FINAL_HALANT])
        {
            self.seam = Seam::Halant;
        }
    }

    /// Queues characters that print nothing, as a machine built to the letter would not.
    fn pad(&mut self, mode: Mode, count: usize) {
        for _ in 0..if self.literal { 0 } else { count } {
            if mode == Mode::Ita2 { self.code(LTRS) } else { self.framed(DEL) }
        }
    }

    fn framed(&mut self, byte: u8) {
        self.carriage.turn_round();
        self.recent.push(byte);
        self.queue.extend(self.framing.split(byte).map(|code| (code, None)));
    }

    fn ita2(&mut self, byte: u8) {
        let codes = self.carriage.spell(from_byte(byte));
        self.text(codes, byte.is_ascii_alphabetic());
    }

    /// Queues another machine's code.
    pub(crate) fn stroke(&mut self, stroke: Stroke) {
        (self.has_spoken, self.seam) = (true, Seam::Closed);
        let codes = self.carriage.pass(stroke);
        self.text(codes, stroke.prints.is_some_and(|c| c.is_ascii_alphabetic()));
    }

    fn text(&mut self, codes: Vec<u8>, is_letter: bool) {
        let spells = |(sequence, _): &([u8; 4], _)| matches!(codes[..], [code] if self.recent.completed_by(code, sequence));
        if is_letter && SPELLED.iter().any(spells) {
            self.pad(Mode::Ita2, 1);
        }
        for code in codes {
            self.recent.push(code);
            self.queue.push_back((code, None));
        }
    }

    /// Queues a sequence. `in_letters` says that a machine with one shift would be in letters.
    pub(crate) fn sequence(&mut self, sequence: Sequence, in_letters: bool) {
        if matches!(sequence, Sequence::Identification(_)) {
            self.withdraw_request();
        }
        // An ITA2 machine prints a request, so to it that is text.
        if let (Seam::Answerback { fill }, Sequence::Request(_)) = (self.seam, sequence) {
            self.pad(Mode::Ita2, fill);
        }
        (self.seam, self.attributes) = (Seam::Closed, Attributes::default());
        match sequence {
            Sequence::Request(_) | Sequence::Identification(_) | Sequence::Wru => {
                if self.literal && sequence == Sequence::Wru {
                    [LTRS, LTRS].into_iter().for_each(|code| self.code(code));
                }
                let omits_ltrs = self.literal && in_letters && sequence != Sequence::Wru;
                let codes = sequence.codes(self.framing).into_iter().skip(omits_ltrs.into());
                codes.for_each(|code| self.code(code));
                self.recent = Recent::NOTHING;
                // The answerback will shift a machine that has one case for both directions.
                self.carriage.register.take_if(|_| sequence == Sequence::Wru);
            }
            _ => {
                // Text that ends in one avagraha must not complete the change-back early.
                if sequence == Sequence::ChangeBack(Mode::Isscii83)
                    && self.recent.ends_with(&[0xA5])
                {
                    self.pad(Mode::Isscii83, 1);
                }
                sequence.bytes().into_iter().for_each(|byte| self.framed(byte));
            }
        }
        self.mark(if sequence == Sequence::Wru { Mark::Wru } else { Mark::Handshake });
    }

    /// Drops a request that has not started, so that it does not make our reply to the peer's late.
    fn withdraw_request(&mut self) {
        for mode in [Mode::Isscii83, Mode::Iscii] {
            let codes = Sequence::Request(mode).codes(self.framing);
            if let Some(start) = self.queue.len().checked_sub(codes.len())
                && self.queue.back().is_some_and(|&(_, mark)| mark == Some(Mark::Handshake))
                && self.queue.range(start..).map(|&(code, _)| code).eq(codes)
            {
                self.queue.truncate(start);
            }
        }
    }

    pub(crate) fn signal(&mut self, signal: Signal) {
        signal.codes().for_each(|code| self.code(code));
        self.mark(if matches!(signal, Signal::Yes | Signal::No) {
            Mark::Verdict
        } else {
            Mark::Signal
        });
    }

    pub(crate) fn wru(&mut self, mode: Mode) {
        if mode == Mode::Ita2 {
            return self.sequence(Sequence::Wru, false);
        }
        self.framed(ENQ);
        self.mark(Mark::Wru);
    }

    /// Queues an answerback. With `amid_text` it gets at once the fill that parts it from text.
    pub(crate) fn answerback(&mut self, mode: Mode, identity: &Identity, amid_text: bool) {
        let start = self.queue.len();
        let mut fill = 1;
        if mode == Mode::Ita2 {
            let codes = identity.codes(self.figures);
            fill = 2 - codes.iter().rev().take(2).take_while(|&&code| code == LTRS).count();
            codes.into_iter().for_each(|code| self.code(code));
        } else {
            b"\r\n".iter().chain(identity.as_str().as_bytes()).for_each(|&byte| self.framed(byte));
        }
        if amid_text {
            self.pad(mode, std::mem::take(&mut fill));
        }
        self.queue.range_mut(start..).for_each(|(_, mark)| *mark = Some(Mark::InAnswerback));
        self.mark(Mark::Answerback);
        self.seam = Seam::Answerback { fill };
    }

    /// Swaps an ITA2 answerback that has not started for another, which is just as long.
    pub(crate) fn replace_answerback(&mut self, old: &Identity, new: &Identity) {
        let is_part = |mark| matches!(mark, Some(Mark::InAnswerback | Mark::Answerback));
        let queued: Vec<_> = self
            .queue
            .iter_mut()
            .filter(|(_, mark)| is_part(*mark))
            .map(|(code, _)| code)
            .collect();
        let old = old.codes(self.figures);
        if queued.iter().map(|code| **code).take(old.len()).eq(old) {
            queued.into_iter().zip(new.codes(self.figures)).for_each(|(code, new)| *code = new);
            self.carriage.turn_round();
        }
    }

    /// Drops what is left of an answerback in `mode`, but for the second half of a byte.
    pub(crate) fn cut_answerback(&mut self, mode: Mode) {
        let is_part = |mark| matches!(mark, Some(Mark::InAnswerback | Mark::Answerback));
        let left = self.queue.iter().filter(|&&(_, mark)| is_part(mark)).count();
        let mut keeps_half = mode != Mode::Ita2 && left % 2 == 1;
        self.queue.retain(|&(_, mark)| !is_part(mark) || std::mem::take(&mut keeps_half));
        self.carriage.turn_round();
    }

    /// The codes of an answerback up to its fill.
    pub(crate) fn spell_answerback(identity: &str, figures: Figures) -> Vec<u8> {
        let mut sender = Self::plain(figures);
        [LTRS, CR, LF].into_iter().for_each(|code| sender.code(code));
        identity.bytes().for_each(|byte| sender.ita2(byte));
        sender.queue.into_iter().map(|(code, _)| code).collect()
    }
}
