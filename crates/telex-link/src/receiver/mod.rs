//! Sorts incoming codes into sequences, an answerback, and characters for the paper.
//!
//! Codes are held as they came until their meaning is decided. The matchers say how many of the
//! latest are a sequence, or may become one, and [`Receiver::push`] acts on that: a yes takes them,
//! a maybe holds them back, and all before them are text. While a WRU of ours is open, text gathers
//! into a line, which is an answerback or goes on to the paper by the same three answers.

mod answerback;
mod confirmation;
mod reader;
mod reply;
mod sequences;

use std::mem::{replace, take};

use telex_text::ita2::{FIGS, NULL, Register};

use self::{
    Match::{Maybe, No, Yes},
    confirmation::Spelled,
    reply::Reply,
    sequences::{Held, Spotter, UNSPELLED, WRU, wanted},
};
pub(crate) use self::{
    answerback::{Asker, Peer, Question, is_talk},
    reader::{Item, Reader},
    reply::Found,
    sequences::PaddedWru,
};
use crate::{
    Config, Framer, Machine, Mode,
    Sequence::Wru,
    answerback::LENGTH,
    handshake::{Input, Input::Heard, State},
};

/// What a matcher says of the codes so far.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Match<T> {
    No,
    Maybe,
    Yes(T),
}

/// What the next code is taken for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Phase {
    /// ITA2, in the case that the last shift chose.
    Ita2,
    /// ITA2, straight after a LTRS of ours. A machine with one shift for both directions is in
    /// letters now, and need not say so before a sequence.
    TurnedRound,
    /// We have identified, and every code is held until it proves to be the confirmation or text.
    Confirming,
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
    handshake: State,
    on_wire: bool,
    phase: Phase,
    reader: Reader,
    held: Vec<Held>,
    wanted: u64,
    spotter: Spotter,
    padded: Option<PaddedWru>,
    /// The last code, how many letters it ends that came without a pause, and whether one has followed.
    latest: u8,
    word: u8,
    is_quiet: bool,
    /// The last request, if it came where text can spell one.
    spelled: Option<Spelled>,
    pub(crate) reply: Reply,
}

impl Receiver {
    pub(crate) fn new(config: &Config) -> Self {
        Self {
            machine: config.machine,
            on_wire: config.wire,
            phase: Phase::Ita2,
            reader: Reader::new(config, Mode::Ita2),
            held: Vec::with_capacity(16),
            handshake: State::Ita2,
            wanted: wanted(config.machine, State::Ita2),
            spotter: Spotter::new(config.framing),
            padded: None,
            latest: NULL,
            word: 0,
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

    /// How many of the latest codes are held back. A request is, until it has been confirmed.
    pub(crate) fn undecided(&self) -> usize {
        self.held.len() + if self.phase == Phase::Confirming { 4 } else { 0 }
    }

    pub(crate) fn pop(&mut self) -> Option<Found> {
        let found = self.reply.found.pop_front()?;
        if let Found::Answerback(_) = found {
            // Its last letters are no start of a sequence.
            self.spotter.forget_all_but(self.held.len());
        }
        Some(found)
    }

    /// Follows the handshake into `state`.
    pub(crate) fn follow(&mut self, state: State) {
        let mode = state.peer_mode();
        (self.handshake, self.wanted) = (state, wanted(self.machine, state));
        if matches!(state, State::Requesting { .. }) && self.is_quiet {
            // Letters from before a request are no start of its answer.
            self.spotter.forget_all_but(self.held.len());
        }
        let phase = match (state, mode) {
            (State::Confirming { .. }, _) => Phase::Confirming,
            (State::Leaving { .. }, Mode::Isscii83 | Mode::Iscii) => Phase::Leaving,
            _ if mode == self.mode() && self.phase != Phase::Confirming => return,
            (_, Mode::Ita2) => Phase::Ita2,
            _ => Phase::EightBit,
        };
        if replace(&mut self.phase, phase) == Phase::Confirming {
            self.held.clear();
        }
        if mode != self.mode() || phase == Phase::Confirming {
            (self.reader, self.padded) = (self.reader.restarted(mode), None);
        }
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
        if self.phase == Phase::Ita2 && self.latest != FIGS {
            self.phase = Phase::TurnedRound;
        }
    }

    /// Takes a code. A station that `is_swamped` with replies to send takes a request for text.
    #[inline(always)]
    pub(crate) fn push(&mut self, code: u8, is_swamped: bool) -> Option<Input> {
        let wanted = if is_swamped { self.wanted & UNSPELLED } else { self.wanted };
        self.word = if self.is_quiet { 1 } else { self.word.saturating_add(1) };
        let input = match self.phase {
            Phase::Ita2 | Phase::TurnedRound => self.in_ita2(code, wanted),
            Phase::Confirming => self.in_confirmation(code, wanted),
            _ => self.in_eight_bit(code, wanted),
        };
        (self.latest, self.is_quiet) = (code, false);
        input
    }

    #[inline(always)]
    fn in_ita2(&mut self, code: u8, wanted: u64) -> Option<Input> {
        let latest = Held { code, item: Some(self.reader.read_ita2(code)), after_half: false };
        let is_letter = matches!(latest.item, Some(Item::Char(b'A'..=b'Z')));
        self.word *= u8::from(is_letter);
        let may_spell = is_letter || self.phase == Phase::TurnedRound || self.spotter.length() > 0;
        match if may_spell { self.spotter.push(code, wanted) } else { No } {
            Yes((sequence, length)) => {
                self.spelled = Some(Spelled { request: sequence, ends_a_word: self.word > 4 });
                self.claim(latest, length, Heard(sequence))
            }
            Maybe => {
                self.hold(latest, self.spotter.length());
                // An answerback may end in what looks like the start of a sequence.
                if self.reply.line.len() + self.held.len() == LENGTH {
                    self.release();
                }
                None
            }
            No if latest.is_wru(matches!(self.handshake, State::Leaving { .. })) => {
                self.claim(latest, 1, WRU)
            }
            No => {
                // What began like DDDD may have been WRU, in figures.
                let was_wru = self.held.first().is_some_and(|first| first.is_wru(false));
                if was_wru {
                    self.held.clear();
                }
                self.phase = Phase::Ita2;
                self.hold(latest, 0);
                was_wru.then_some(WRU)
            }
        }
    }

    #[inline(never)]
    fn in_eight_bit(&mut self, code: u8, wanted: u64) -> Option<Input> {
        use Phase::*;
        let mut latest = Held::read(code, &mut self.reader);
        let (after_pause, so_far) = (take(&mut self.is_quiet), self.padded);
        let may_start =
            self.phase == Leaving || self.phase == EightBit && self.on_wire && after_pause;
        let start = || may_start.then(|| PaddedWru::new(after_pause).then(code))?;
        self.padded = so_far.and_then(|so_far| so_far.then(code)).or_else(start);
        match (self.phase, self.spotter.push(code, wanted)) {
            // An ENQ that crossed our change-back does not show that the peer has had it.
            (Leaving, Yes((Wru, length))) => return self.claim(latest, length, Input::GoodByte),
            (_, Yes((sequence, length))) => {
                self.spelled = None;
                return self.claim(latest, length, Heard(sequence));
            }
            (EndingMnemonic, _) if latest.item.is_some() => {
                (self.phase, latest.item) = (EightBit, None)
            }
            (EightBit, _) if self.reader.framer.in_damage() && self.padded.is_none() => {
                self.phase = Noisy
            }
            _ => {}
        }
        self.hold(latest, self.spotter.length().max(self.padded.map_or(0, |padded| padded.length)));
        let byte = |item| if item == Item::Damaged { Input::FramingError } else { Input::GoodByte };
        self.padded_wru().or(latest.item.map(byte))
    }

    /// Notes that the line has gone quiet, which settles what was in doubt.
    pub(crate) fn pause(&mut self) -> Option<Input> {
        self.is_quiet = true;
        let input = self.padded_wru().or_else(|| self.confirmation(true));
        match (self.phase, self.padded) {
            // An operator may be slow to go on from the padding to the WRU.
            (Phase::Leaving, Some(padded)) => self.release_all_but(padded.length),
            (Phase::EndingMnemonic, _) => self.forget_noise(),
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
            Phase::Confirming => _ = self.print_confirmation(),
            _ if self.reader.framer.is_mid_byte() => self.reply.push(Item::Damaged),
            _ => {}
        }
    }

    /// Gives out as text the codes that are held back. They may still begin a sequence, as they do
    /// when an operator types one slowly.
    pub(crate) fn release(&mut self) {
        if self.phase != Phase::Confirming {
            self.release_all_but(0);
        }
    }

    #[inline(never)]
    fn release_all_but(&mut self, count: usize) {
        if self.held.len() > count {
            let text = self.held.drain(..self.held.len() - count).filter_map(|held| held.item);
            text.for_each(|item| self.reply.push(item));
        }
    }

    /// Holds back the last `count` codes, and gives those before them to the text.
    #[inline(always)]
    fn hold(&mut self, latest: Held, count: usize) {
        if count == 0 && self.held.is_empty() {
            return latest.item.into_iter().for_each(|item| self.reply.push(item));
        }
        self.held.push(latest);
        self.release_all_but(count);
    }

    /// Gives the last `length` codes to a sequence.
    #[inline(never)]
    fn claim(&mut self, latest: Held, length: usize, input: Input) -> Option<Input> {
        self.hold(latest, length);
        self.drop_held();
        Some(input)
    }

    fn drop_held(&mut self) {
        self.held.clear();
        self.spotter.forget_all_but(0);
        self.padded = None;
    }

    /// What an ITA2 WRU among 8-bit codes means, once that is known. Under two of the layouts it
    /// fits into 8-bit text, and then only silence can tell.
    fn padded_wru(&mut self) -> Option<Input> {
        let wru = self.padded.filter(|padded| padded.is_whole())?;
        let input = match (self.phase, wru.after_pause, self.is_quiet) {
            (Phase::Leaving, false, false) if self.held.last()?.fits(&self.reader) => return None,
            (Phase::Leaving, ..) => WRU,
            // Ours: on a wire, one between two silences that is no 8-bit text is a new caller's.
            (Phase::EightBit, true, true) if !self.reader.framer.is_between_bytes() => {
                Input::NewCaller
            }
            _ => return None,
        };
        self.release_all_but(wru.length);
        sequences::text_in_padding(&self.held).for_each(|item| self.reply.push(item));
        self.drop_held();
        Some(input)
    }
}
