//! Turns characters and sequences into codes, and keeps text from spelling a command.

use telex_text::ita2::{CR, FIGS, Figures, LF, LTRS, NULL, Register, WRU};

use crate::{
    Config, Framing, Identity, Mode, Sequence, Stroke,
    answerback::LENGTH,
    attributes::Attributes,
    carriage::{Carriage, from_byte},
    parts::START,
    queue::{Queue, Unit},
    sequence::{DEL, ENQ, FINAL_HALANT, Recent, SPELLED, change_back},
    verification::Signal,
};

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
    queue: Queue,
    /// The codes of the unit that is being made.
    unit: Vec<u8>,
    pub(crate) carriage: Carriage,
    /// The last codes in ITA2, or the last bytes in an 8-bit mode.
    recent: Recent,
    seam: Seam,
    attributes: Attributes,
    /// We have sent something that the peer prints.
    pub(crate) has_spoken: bool,
    pub(crate) has_requested: bool,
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
            queue: Queue::new(),
            unit: Vec::with_capacity(64),
            carriage: Carriage::plain(figures),
            recent: Recent::NOTHING,
            seam: Seam::Closed,
            attributes: Attributes::default(),
            has_spoken: false,
            has_requested: false,
        }
    }

    #[inline]
    pub(crate) fn pop(&mut self) -> Option<(u8, Option<Unit>)> {
        self.queue.pop()
    }

    pub(crate) fn len(&self) -> usize {
        self.queue.len()
    }

    pub(crate) fn holds(&self, is_wanted: impl Fn(Unit) -> bool) -> bool {
        self.queue.holds(is_wanted)
    }

    pub(crate) fn is_answering(&self) -> bool {
        self.holds(|unit| matches!(unit, Unit::Answerback(_)))
    }

    fn code(&mut self, code: u8) {
        self.carriage.register = self.figures.selected_by(code).or(self.carriage.register);
        self.recent.push(code);
        self.unit.push(code);
    }

    /// As [`code`](Self::code), for each of a run that has a shift in it.
    fn codes(&mut self, codes: &[u8]) {
        self.carriage.register =
            codes.iter().rev().find_map(|&code| self.figures.selected_by(code));
        self.recent.extend(codes);
        self.unit.extend_from_slice(codes);
    }

    fn queue(&mut self, unit: Unit) {
        self.queue.push(unit, &mut self.unit);
    }

    pub(crate) fn reflect(&mut self, code: u8) {
        self.has_spoken |= !matches!(code, NULL | LTRS | FIGS);
        self.code(code);
        self.queue(Unit::Reflected);
    }

    /// Queues something that neither prints nor shifts. Where null is a shift, that is the shift
    /// in force.
    pub(crate) fn keep_alive(&mut self, mode: Mode, shared_case: Option<Register>) {
        match (mode, self.figures.selected_by(NULL)) {
            (Mode::Ita2, None) => self.code(NULL),
            (Mode::Ita2, Some(_)) => {
                self.code(shared_case.map_or(self.carriage.idle_code(), Register::shift))
            }
            _ => self.framed(DEL),
        }
        self.queue(Unit::KeepAlive);
    }

    /// Queues a character: printable ASCII in ITA2, or a byte of an 8-bit mode.
    pub(crate) fn character(&mut self, mode: Mode, byte: u8) {
        self.spell(mode, byte);
        self.queue(Unit::Text);
    }

    /// Queues a part of a verified message, which owes nothing to what went before it.
    pub(crate) fn part(&mut self, mode: Mode, bytes: &[u8], check: Signal) {
        self.codes(&START);
        self.seam = Seam::Closed;
        bytes.iter().for_each(|&byte| self.spell(mode, byte));
        self.queue(Unit::Text);
        self.signal(check, Unit::Signal);
    }

    fn spell(&mut self, mode: Mode, byte: u8) {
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
        self.unit.extend(self.framing.split(byte));
    }

    fn ita2(&mut self, byte: u8) {
        let start = self.unit.len();
        self.carriage.spell_into(from_byte(byte), &mut self.unit);
        self.break_up(start, byte.is_ascii_alphabetic());
    }

    /// Queues another machine's code.
    pub(crate) fn stroke(&mut self, stroke: Stroke) {
        (self.has_spoken, self.seam) = (true, Seam::Closed);
        self.unit = self.carriage.pass(stroke);
        self.break_up(0, stroke.prints.is_some_and(|c| c.is_ascii_alphabetic()));
        self.queue(Unit::Text);
    }

    /// Puts LTRS before the character whose codes begin at `start`, if it would end a sequence.
    fn break_up(&mut self, start: usize, is_letter: bool) {
        if let [code] = self.unit[start..]
            && is_letter
            && !self.literal
            && self.recent.ends_with(&[code])
            && SPELLED.iter().any(|(sequence, _)| self.recent.completed_by(code, sequence))
        {
            self.unit.insert(start, LTRS);
        }
        self.unit[start..].iter().for_each(|&code| self.recent.push(code));
    }

    /// Queues a sequence. `in_letters` says that a machine with one shift would be in letters.
    pub(crate) fn sequence(&mut self, sequence: Sequence, in_letters: bool) {
        match (sequence, self.seam) {
            // A request of ours that has not started would make our reply to the peer's late.
            (Sequence::Identification(_), _) if self.len() > 0 => {
                self.queue.revise(|unit, gone, codes| {
                    if gone == 0 && matches!(unit, Unit::Handshake(Sequence::Request(_))) {
                        codes.clear();
                    }
                })
            }
            // An ITA2 machine prints a request, so to it that is text.
            (Sequence::Request(_), Seam::Answerback { fill }) => self.pad(Mode::Ita2, fill),
            // Text that ends in one avagraha must not complete the change-back early.
            (Sequence::ChangeBack(Mode::Isscii83), _) if self.recent.ends_with(&[0xA5]) => {
                self.pad(Mode::Isscii83, 1);
            }
            _ => {}
        }
        self.queue(Unit::Text);
        (self.seam, self.attributes) = (Seam::Closed, Attributes::default());
        match SPELLED.iter().find(|&&(_, spelled)| spelled == sequence) {
            Some((letters, _)) => {
                let ltrs = (!(self.literal && in_letters)).then_some(LTRS);
                ltrs.into_iter().chain(*letters).for_each(|code| self.code(code));
                self.recent = Recent::NOTHING;
            }
            None => sequence.bytes().for_each(|byte| self.framed(byte)),
        }
        self.has_requested |= matches!(sequence, Sequence::Request(_));
        self.queue(Unit::Handshake(sequence));
    }

    pub(crate) fn signal(&mut self, signal: Signal, unit: Unit) {
        self.unit.extend(signal.codes());
        self.recent.extend(&self.unit);
        self.carriage.register = Some(Register::Letters);
        self.queue(unit);
    }

    /// Drops all text, and everything else that has not started.
    pub(crate) fn drop_unsent(&mut self) {
        self.queue.revise(|unit, gone, codes| {
            if unit == Unit::Text || gone == 0 {
                codes.clear();
            }
        });
    }

    pub(crate) fn wru(&mut self, mode: Mode) {
        if mode == Mode::Ita2 {
            let padding = if self.literal { 2 } else { 0 };
            self.unit.extend(std::iter::repeat_n(LTRS, padding).chain([FIGS, WRU]));
            (self.seam, self.attributes) = (Seam::Closed, Attributes::default());
            // The answerback will shift a machine that has one case for both directions.
            (self.recent, self.carriage.register) = (Recent::NOTHING, None);
        } else {
            self.framed(ENQ);
        }
        self.queue(Unit::Wru);
    }

    /// Queues an answerback. With `amid_text` it gets at once the fill that parts it from text.
    pub(crate) fn answerback(&mut self, mode: Mode, identity: &Identity, amid_text: bool) {
        let mut fill = 1;
        if mode == Mode::Ita2 {
            let codes = identity.drum(self.figures);
            fill = 2 - codes.iter().rev().take(2).take_while(|&&code| code == LTRS).count();
            self.codes(&codes);
        } else {
            b"\r\n".iter().chain(identity.as_str().as_bytes()).for_each(|&byte| self.framed(byte));
        }
        if amid_text {
            self.pad(mode, std::mem::take(&mut fill));
        }
        self.queue(Unit::Answerback(mode));
        self.seam = Seam::Answerback { fill };
    }

    /// Swaps an ITA2 answerback that has not started for another, which is just as long.
    pub(crate) fn replace_answerback(&mut self, identity: &Identity) {
        self.queue.revise(|unit, gone, codes| {
            if (unit, gone) == (Unit::Answerback(Mode::Ita2), 0) {
                codes[..LENGTH].copy_from_slice(&identity.drum(self.figures));
                self.carriage.turn_round();
            }
        });
    }

    /// Drops what is left of an answerback, but for the second half of a byte.
    pub(crate) fn cut_answerback(&mut self) {
        self.queue.revise(|unit, gone, codes| match unit {
            Unit::Answerback(Mode::Ita2) => codes.clear(),
            Unit::Answerback(_) => codes.truncate(gone % 2),
            _ => {}
        });
        self.carriage.turn_round();
    }

    /// The codes of an answerback up to its fill.
    pub(crate) fn spell_answerback(identity: &str, figures: Figures) -> Vec<u8> {
        let mut sender = Self::plain(figures);
        [LTRS, CR, LF].into_iter().for_each(|code| sender.code(code));
        identity.bytes().for_each(|byte| sender.ita2(byte));
        sender.unit
    }
}
