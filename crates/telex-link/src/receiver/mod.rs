//! Sorts incoming codes into sequences, an answerback, and characters for the paper.
//!
//! Codes are held as they came until their meaning is decided. The matchers look at the oldest, and
//! [`Receiver::arbitrate`] acts on what they say: a yes gives its codes to a sequence, a maybe
//! waits, and a no makes one code text. While a WRU of ours is open, text gathers into a line, which
//! is an answerback or goes on to the paper by the same three answers.

mod answerback;
mod confirmation;
mod reader;
mod reply;
mod sequences;

use telex_text::ita2::{FIGS, NULL, Register};

use self::{
    Match::{Maybe, No, Yes},
    confirmation::{Confirmation, PATIENCE, Spelled},
    reply::Reply,
    sequences::{Claim, Held, WRU},
};
pub(crate) use self::{
    answerback::{Asker, Peer, Question, is_talk},
    reader::{Item, Reader},
    reply::Found,
    sequences::padded_wru,
};
use crate::{
    Config, Framer, Framing, Machine, Mode, Sequence,
    answerback::LENGTH,
    handshake::{Input, State},
};

/// What a matcher says of the codes so far.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Match<T> {
    No,
    Maybe,
    Yes(T),
}

impl<T> Match<T> {
    fn or(self, next: impl FnOnce() -> Self) -> Self {
        if matches!(self, No) { next() } else { self }
    }

    fn and_then<U>(self, next: impl FnOnce(T) -> Match<U>) -> Match<U> {
        match self {
            No => No,
            Maybe => Maybe,
            Yes(found) => next(found),
        }
    }
}

/// What the next code is taken for.
#[derive(Debug)]
enum Phase {
    /// ITA2, in the case that the last shift chose.
    Ita2,
    /// ITA2, straight after a LTRS of ours. A machine with one shift for both directions is in
    /// letters now, and need not say so before a sequence.
    TurnedRound,
    /// We have identified, and these codes should be the confirmation.
    Confirming(Confirmation),
    /// Two letters of a mnemonic were accepted. The next character, if it comes at once, is the third.
    EndingMnemonic,
    EightBit,
    /// 8-bit text on a line so noisy that what looks like a new caller's WRU is not one.
    Noisy,
    /// We have changed back, and the peer's 8-bit text will end with an ITA2 WRU.
    Leaving,
}

#[derive(Debug)]
pub(crate) struct Receiver {
    machine: Machine,
    on_wire: bool,
    handshake: State,
    phase: Phase,
    reader: Reader,
    held: Vec<Held>,
    /// How many of those have been given out already. They may still begin a sequence, as they do
    /// when an operator types one slowly.
    given: usize,
    /// The code before those that are held, and whether silence has followed the last of all.
    previous: Held,
    is_quiet: bool,
    /// The request that has just been heard, until we answer it.
    spelled: Option<Spelled>,
    reply: Reply,
}

impl Receiver {
    pub(crate) fn new(config: &Config) -> Self {
        Self {
            machine: config.machine,
            on_wire: config.wire,
            handshake: State::Ita2,
            phase: Phase::Ita2,
            reader: Reader::new(config, Mode::Ita2),
            held: Vec::new(),
            given: 0,
            previous: Held { code: NULL, item: None, after_pause: true, after_half: false },
            is_quiet: true,
            spelled: None,
            reply: Reply::default(),
        }
    }

    /// The mode that the peer's codes are in.
    pub(crate) const fn mode(&self) -> Mode {
        self.reader.mode
    }

    pub(crate) const fn case(&self) -> Register {
        self.reader.case
    }

    /// How many of the latest codes are held back.
    pub(crate) fn undecided(&self) -> usize {
        match &self.phase {
            Phase::Confirming(confirmation) => confirmation.codes.len() + 4,
            _ => self.held.len() - self.given,
        }
    }

    #[inline]
    pub(crate) fn pop(&mut self) -> Option<Found> {
        let found = self.reply.found.pop_front()?;
        if let Found::Answerback(_) = found {
            // Its last letters are no start of a sequence.
            self.held.drain(..std::mem::take(&mut self.given));
        }
        Some(found)
    }

    /// Follows the handshake into `state`.
    pub(crate) fn follow(&mut self, state: State) {
        let (mode, framing) = (state.peer_mode(), self.reader.framing);
        let is_afresh = mode != self.mode() || matches!(state, State::Confirming { .. });
        if is_afresh {
            self.reader = self.reader.restarted(mode);
        }
        self.handshake = state;
        self.phase = match (state, mode) {
            (State::Confirming { .. }, _) => {
                let (spelled, codes) = (self.spelled.take(), Vec::new());
                Phase::Confirming(Confirmation { mode, framing, spelled, codes })
            }
            (State::Leaving { .. }, Mode::Isscii83 | Mode::Iscii) => Phase::Leaving,
            _ if !is_afresh && !matches!(self.phase, Phase::Confirming(_)) => return,
            (_, Mode::Ita2) => Phase::Ita2,
            _ => Phase::EightBit,
        };
    }

    /// Follows a shift that did not come as one: ours, where both directions share a case, or the
    /// FIGS of a WRU that ended 8-bit text.
    pub(crate) fn shift(&mut self, code: u8) {
        if self.mode() == Mode::Ita2 {
            self.reader.case = self.reader.figures.selected_by(code).unwrap_or(self.case());
        }
    }

    /// Notes that we have sent an answerback or a request.
    pub(crate) fn turn_round(&mut self) {
        // A FIGS that has only just come is the first half of the peer's WRU, or of a figure.
        if matches!(self.phase, Phase::Ita2) && self.previous.code != FIGS {
            self.phase = Phase::TurnedRound;
        }
    }

    /// Takes a code. A station that `is_swamped` with replies to send takes a request for text.
    pub(crate) fn push(&mut self, code: u8, is_swamped: bool) -> Option<Input> {
        let (after_pause, after_half) = (self.is_quiet, self.reader.framer.is_mid_byte());
        let mut item = self.reader.read(code);
        let heard = match (&mut self.phase, item) {
            (Phase::Confirming(confirmation), _) => {
                confirmation.codes.push(code);
                item = None;
                None
            }
            (_, None) | (Phase::Ita2 | Phase::TurnedRound, _) => None,
            (Phase::EndingMnemonic, Some(_)) => {
                (self.phase, item) = (Phase::EightBit, None);
                None
            }
            (_, Some(Item::Damaged)) => Some(Input::FramingError),
            (_, Some(_)) => Some(Input::GoodByte),
        };
        let latest = Held { code, item, after_pause, after_half };
        let wanted = if is_swamped { 0 } else { self.wanted() };
        (self.is_quiet, self.spelled) = (false, None);
        if self.held.is_empty() && self.look(&[latest], wanted) == No {
            self.pass(latest);
            return self.confirmation(false).or(heard);
        }
        self.held.push(latest);
        let sequence = self.arbitrate(wanted);
        // An answerback may end in what looks like the start of a sequence.
        if self.mode() == Mode::Ita2 && self.reply.line.len() + self.undecided() == LENGTH {
            self.release();
        }
        sequence.or_else(|| self.confirmation(false)).or(heard)
    }

    /// Notes that the line has gone quiet, which settles what was in doubt.
    pub(crate) fn pause(&mut self) -> Option<Input> {
        self.is_quiet = true;
        let input = self.arbitrate(self.wanted()).or_else(|| self.confirmation(true));
        match self.phase {
            // An operator may be slow to go on from the padding to the WRU.
            Phase::Leaving if padded_wru(self.held.iter().map(|held| held.code)) == Maybe => {}
            Phase::EndingMnemonic => self.forget_noise(),
            _ => self.release(),
        }
        input
    }

    /// Notes a silence so long that what follows is no part of the damage before it.
    pub(crate) fn forget_noise(&mut self) {
        if let Phase::EndingMnemonic | Phase::EightBit | Phase::Noisy = self.phase {
            (self.phase, self.reader.framer) = (Phase::EightBit, Framer::new(self.reader.framing));
        }
    }

    /// Notes that the call has ended, perhaps in the middle of a byte or a handshake.
    pub(crate) fn close(&mut self) {
        self.release();
        match self.phase {
            Phase::Confirming(_) => _ = self.print_confirmation(),
            _ if self.reader.framer.is_mid_byte() => self.reply.push(Item::Damaged),
            _ => {}
        }
    }

    /// Gives out as text the codes that are held back.
    pub(crate) fn release(&mut self) {
        while let Some(&Held { item, .. }) = self.held.get(self.given) {
            self.given += 1;
            item.into_iter().for_each(|item| self.reply.push(item));
        }
    }

    fn arbitrate(&mut self, wanted: usize) -> Option<Input> {
        while !self.held.is_empty() {
            match self.look(&self.held, wanted) {
                Maybe => break,
                Yes(claim) => return Some(self.claim(claim)),
                No => {
                    let first = self.held.remove(0);
                    self.pass(first);
                }
            }
        }
        None
    }

    /// Gives the oldest code to the text, unless that has had it.
    #[inline]
    fn pass(&mut self, first: Held) {
        match (self.given, first.item) {
            (0, Some(item)) => self.reply.push(item),
            _ => self.given = self.given.saturating_sub(1),
        }
        match (&self.phase, first.item) {
            (Phase::TurnedRound, _) => self.phase = Phase::Ita2,
            (Phase::EightBit, Some(Item::Damaged)) => self.phase = Phase::Noisy,
            _ => {}
        }
        self.previous = first;
    }

    /// How many of the spelled sequences would be acted on. Other senders do not break up their
    /// text, so DDDD and IIII are text unless a request of ours is open or has just been given up.
    fn wanted(&self) -> usize {
        match (self.machine, self.handshake) {
            (Machine::Ita2, _) => 0,
            (_, State::Requesting { mode: Mode::Isscii83, .. }) => 3,
            (_, State::Requesting { .. } | State::Settling { mode: Mode::Ita2, .. }) => 4,
            _ => 2,
        }
    }

    /// Asks the matchers of this phase, in turn, about the held codes.
    #[inline(always)]
    fn look(&self, held: &[Held], wanted: usize) -> Match<Claim> {
        use sequences::{changes_back, closing_wru, enq, new_caller, raw_request, spelled, wru};
        let (reader, wru_is_due) = (&self.reader, matches!(self.handshake, State::Leaving { .. }));
        let is_letter = matches!(held[0].item, Some(Item::Char(b'A'..=b'Z')) | None);
        match &self.phase {
            Phase::Ita2 if !is_letter => wru(held, wru_is_due),
            Phase::Ita2 | Phase::TurnedRound => spelled(held, wanted).or(|| wru(held, wru_is_due)),
            // RYRY is two avagrahas, to a station that took the text before it for a request.
            Phase::Confirming(so_far) => {
                raw_request(held, wanted).or(|| match changes_back(held, reader) {
                    Yes((_, length)) if so_far.is_text_before(length) => No,
                    other => other,
                })
            }
            phase => {
                raw_request(held, wanted).or(|| changes_back(held, reader)).or(|| match phase {
                    // An ENQ that crossed our change-back does not show that the peer has had it.
                    Phase::Leaving => enq(held, reader, Input::GoodByte)
                        .or(|| closing_wru(held, reader, self.is_quiet)),
                    Phase::EightBit if self.on_wire => {
                        enq(held, reader, WRU).or(|| new_caller(held, reader, self.is_quiet))
                    }
                    _ => enq(held, reader, WRU),
                })
            }
        }
    }

    /// Gives the first codes to a sequence.
    fn claim(&mut self, (input, length): Claim) -> Input {
        let (first, previous) = (self.held[0], self.previous);
        if let (Phase::Leaving, WRU) | (_, Input::NewCaller) = (&self.phase, input) {
            let text = sequences::text_in_padding(&self.held[self.given..]);
            text.into_iter().for_each(|item| self.reply.push(item));
        }
        self.previous = Held { item: None, ..self.held[length - 1] };
        self.held.drain(..length);
        self.given = self.given.saturating_sub(length);
        match (&mut self.phase, input) {
            (Phase::Ita2 | Phase::TurnedRound, Input::Heard(request @ Sequence::Request(_))) => {
                let after_letter = matches!(previous.item, Some(Item::Char(b'A'..=b'Z')));
                let ends_a_word = after_letter && !first.after_pause;
                self.spelled = Some(Spelled { request, ends_a_word });
            }
            (Phase::Confirming(so_far), Input::Heard(request @ Sequence::Request(_))) => {
                // If it runs on from the first, as in a row of H's, both were text.
                let runs_on = so_far.codes.len() == 4 && !first.after_pause;
                so_far.spelled.iter_mut().for_each(|spelled| spelled.ends_a_word |= runs_on);
                so_far.codes.truncate(so_far.codes.len().saturating_sub(length));
                let was_text = self.print_confirmation();
                self.spelled = was_text.then_some(Spelled { request, ends_a_word: length == 4 });
            }
            _ => {}
        }
        input
    }

    /// The confirmation, if it has come. If it `is_over`, two letters of a mnemonic are enough.
    #[inline]
    pub(crate) fn confirmation(&mut self, is_over: bool) -> Option<Input> {
        let Phase::Confirming(so_far) = &self.phase else { return None };
        let Some(sequence) = so_far.verdict(is_over) else {
            return (so_far.codes.len() > PATIENCE).then_some(Input::Timeout);
        };
        self.phase = if is_over { Phase::EndingMnemonic } else { Phase::EightBit };
        Some(Input::Heard(sequence))
    }

    /// A layout under which the codes that came in place of a confirmation would have been one.
    pub(crate) fn fitting_layout(&self) -> Option<Framing> {
        let Phase::Confirming(so_far) = &self.phase else { return None };
        so_far.fitting_layout()
    }

    /// Stops waiting for a confirmation. If the peer had only been typing, its request is text
    /// after all, and the codes after it are returned, to be read again.
    pub(crate) fn abandon_confirmation(&mut self) -> Option<Vec<u8>> {
        let Phase::Confirming(so_far) = std::mem::replace(&mut self.phase, Phase::EightBit) else {
            return None;
        };
        so_far.is_text().then(|| {
            (self.held, self.given) = (Vec::new(), 0);
            let request = so_far.spelled.map(|spelled| spelled.request.to_string());
            request
                .unwrap_or_default()
                .bytes()
                .for_each(|letter| self.reply.push(Item::Char(letter)));
            so_far.codes
        })
    }

    /// Prints what came in place of a confirmation if it was text, and says whether it was.
    fn print_confirmation(&mut self) -> bool {
        let Some(codes) = self.abandon_confirmation() else { return false };
        let mut reader = self.reader.restarted(Mode::Ita2);
        codes
            .into_iter()
            .filter_map(|code| reader.read(code))
            .for_each(|item| self.reply.push(item));
        true
    }

    /// Starts to look for the answer to a WRU of ours, or with `None` stops.
    pub(crate) fn ask(&mut self, question: Option<Question>) {
        self.reply.ask(question);
    }

    /// Notes that the circumstances of the open question have changed.
    pub(crate) fn revise(&mut self, revise: impl FnOnce(Question) -> Question) {
        self.reply.question = self.reply.question.map(revise);
    }

    /// Whether something that may be an answerback has begun.
    pub(crate) fn is_collecting(&self) -> bool {
        self.reply.is_collecting()
    }

    /// Ends what may be an answerback, because silence or a sequence follows it.
    pub(crate) fn end_line(&mut self) {
        self.release();
        self.reply.weigh(true);
    }
}
