//! Sorts incoming codes into the protocol's sequences and characters for the paper.
//!
//! A sequence is recognised at its last code. Characters that might be the start of one are held
//! until they turn out not to be, so that no sequence reaches the paper.

use std::collections::VecDeque;

use telex_text::ita2::{CR, Case, FIGS, Figures, LTRS, NULL, SPACE, WRU};

use crate::{
    Config, Framed, Framer, Framing, Machine, Mode, Sequence,
    confirmation::Confirmation,
    handshake::{Input, State},
    sequence::{DEL, ENQ, Recent, SPELLED, change_back},
};

/// A peer that sends this many codes in place of a confirmation is not going to confirm.
const CONFIRMATION_PATIENCE: usize = 64;

/// A character for the paper.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Item {
    /// ASCII in ITA2 mode, and otherwise a byte of the mode's code.
    Byte(u8),
    /// An ITA2 code that is left to national use.
    National(u8),
    Damaged,
}

#[derive(Debug)]
pub(crate) struct Receiver {
    framing: Framing,
    figures: Figures,
    unshift_on_space: bool,
    knows_sequences: bool,

    /// The mode that the peer's codes are in.
    mode: Mode,
    confirmation: Option<Confirmation>,
    /// The next character, if it comes at once, is the end of a mnemonic.
    awaits_third_letter: bool,
    /// We have changed back, and the peer's 8-bit text will end with an ITA2 WRU.
    expects_wru: bool,
    pub(crate) case: Case,
    framer: Framer,

    /// The codes received so far. The last one's number.
    count: u64,
    codes: Recent,
    bytes: Recent,
    /// A good byte has come since the line was last idle.
    busy: bool,
    /// Characters, each with the number of its first code.
    held: VecDeque<(u64, Item)>,
    /// How many of the latest codes may be the start of a sequence.
    doubtful: usize,
}

impl Receiver {
    pub(crate) fn new(config: &Config) -> Self {
        Self {
            framing: config.framing,
            figures: config.figures,
            unshift_on_space: config.unshift_on_space,
            knows_sequences: config.machine != Machine::Ita2,
            mode: Mode::Ita2,
            confirmation: None,
            awaits_third_letter: false,
            expects_wru: false,
            case: Case::Letters,
            framer: Framer::new(config.framing),
            count: 0,
            codes: Recent::NOTHING,
            bytes: Recent::NOTHING,
            busy: false,
            held: VecDeque::new(),
            doubtful: 0,
        }
    }

    pub(crate) const fn mode(&self) -> Mode {
        self.mode
    }

    pub(crate) const fn count(&self) -> u64 {
        self.count
    }

    /// The mode that the peer is sending in, when we are in `state`.
    pub(crate) const fn peer_mode(state: State) -> Mode {
        match state {
            State::Leaving { peer, .. } => peer,
            _ => state.mode(),
        }
    }

    pub(crate) fn follow(&mut self, state: State) {
        let (mode, confirming) =
            (Self::peer_mode(state), matches!(state, State::Confirming { .. }));
        if mode != self.mode || confirming {
            (self.mode, self.case) = (mode, Case::Letters);
            (self.framer, self.bytes) = (Framer::new(self.framing), Recent::NOTHING);
        }
        self.confirmation = confirming.then(|| Confirmation::new(mode));
        self.expects_wru = matches!(state, State::Leaving { .. });
    }

    /// Accepts two letters of a mnemonic without waiting for the third.
    pub(crate) fn accept_confirmation(&mut self) -> Option<Input> {
        let sequence = self.confirmation.as_ref()?.verdict()?;
        self.awaits_third_letter = true;
        Some(Input::Heard(sequence))
    }

    /// Stops waiting for a confirmation, and returns what came in its place.
    pub(crate) fn take_confirmation(&mut self) -> Option<Confirmation> {
        self.confirmation.take()
    }

    pub(crate) fn push(&mut self, code: u8) -> Option<Input> {
        self.count += 1;
        match self.mode {
            Mode::Ita2 => self.ita2(code),
            _ => self.eight_bit(code),
        }
    }

    /// The next character that is certainly text, with the number of its first code.
    pub(crate) fn pop(&mut self) -> Option<(u64, Item)> {
        let &(first, item) = self.held.front()?;
        let last = first + u64::from(self.mode != Mode::Ita2 && item != Item::Damaged);
        (last + self.doubtful as u64 <= self.count).then(|| self.held.pop_front())?
    }

    /// Whether the last code ended a sequence that this machine, having only ITA2, prints as text.
    pub(crate) fn printed_a_sequence(&self) -> bool {
        !self.knows_sequences
            && self.codes.may_spell()
            && SPELLED.iter().any(|(codes, _)| self.codes.ends_with(codes))
    }

    /// Stops holding characters back.
    pub(crate) fn release(&mut self) {
        self.doubtful = 0;
    }

    /// Notes that the call has ended, perhaps in the middle of a byte.
    pub(crate) fn close(&mut self) {
        if self.framer.is_mid_byte() && self.confirmation.is_none() {
            self.held.push_back((self.count, Item::Damaged));
        }
        self.release();
    }

    /// Notes that the line has gone quiet, which settles what was in doubt.
    pub(crate) fn idle(&mut self) -> Option<Input> {
        self.busy = false;
        if self.expects_wru && self.mode != Mode::Ita2 && self.codes.ends_with(&[FIGS, WRU]) {
            return self.heard(Sequence::Wru, self.with_ltrs(2));
        }
        self.release();
        let confirmed = self.accept_confirmation();
        if std::mem::take(&mut self.awaits_third_letter) {
            self.framer = Framer::new(self.framing);
        }
        confirmed
    }

    fn ita2(&mut self, code: u8) -> Option<Input> {
        let after_shift = Case::selected_by(self.codes.before(0)).is_some();
        let spells = self.case == Case::Letters || matches!(code, LTRS | FIGS);
        self.codes.push(if spells { code } else { NULL });
        self.case = Case::selected_by(code).unwrap_or(self.case);
        match (code, self.figures.char(code, self.case)) {
            (NULL | LTRS | FIGS, _) => {}
            (WRU, c)
                if self.case == Case::Figures && (c == Some(ENQ.into()) || self.expects_wru) =>
            {
                return self.heard(Sequence::Wru, 1);
            }
            // An answerback's twenty codes are counted from the shift before its CR.
            (CR, _) => {
                self.held.push_back((self.count - u64::from(after_shift), Item::Byte(b'\r')))
            }
            (_, Some(c)) => self.held.push_back((self.count, Item::Byte(c as u8))),
            (_, None) => self.held.push_back((self.count, Item::National(code))),
        }
        if code == SPACE && self.unshift_on_space {
            self.case = Case::Letters;
        }
        let sequences = if self.knows_sequences { &SPELLED[..] } else { &[] };
        self.spelled(sequences).and_then(|sequence| self.heard(sequence, 4))
    }

    /// Finds a whole sequence at the end of the codes, and notes how much of one is there.
    fn spelled(&mut self, sequences: &[([u8; 4], Sequence)]) -> Option<Sequence> {
        if !self.codes.may_spell() {
            self.doubtful = 0;
            return None;
        }
        let progress =
            sequences.iter().map(|(codes, sequence)| (self.codes.progress(codes), *sequence));
        let (length, sequence) = progress.max_by_key(|&(length, _)| length)?;
        self.doubtful = length;
        (length == 4).then_some(sequence)
    }

    fn eight_bit(&mut self, code: u8) -> Option<Input> {
        self.codes.push(code);
        let framed = self.framer.push(code);
        // Good 8-bit traffic alternates its flag, so it never holds a request.
        if let Some(request) = self.spelled(&SPELLED[..2]) {
            return self.heard(request, self.with_ltrs(4));
        }
        if self.expects_wru {
            let length = self.codes.progress(&[FIGS, WRU]);
            if length == 2 && !self.could_be_text(framed) {
                return self.heard(Sequence::Wru, self.with_ltrs(2));
            }
            self.doubtful = self.doubtful.max(length);
        }
        self.doubtful = self.with_ltrs(self.doubtful);

        if let Some(framed) = framed {
            self.bytes.push(if let Framed::Byte(byte) = framed { byte } else { 0 });
        }
        let leaving = self.bytes.progress(change_back(self.mode));
        self.doubtful =
            self.doubtful.max(2 * leaving + usize::from(leaving > 0 && framed.is_none()));
        if leaving == change_back(self.mode).len() {
            return self.heard(Sequence::ChangeBack(self.mode), 2 * leaving);
        }
        if let Some(confirmation) = &mut self.confirmation {
            let confirmed = confirmation.push(code, framed).map(Input::Heard);
            let hopeless = confirmation.codes_taken() > CONFIRMATION_PATIENCE;
            return confirmed.or(hopeless.then_some(Input::Timeout));
        }
        match framed? {
            _ if std::mem::take(&mut self.awaits_third_letter) => return None,
            // One that crossed our change-back does not show that the peer has had it.
            Framed::Byte(ENQ) if self.expects_wru => {}
            Framed::Byte(ENQ) => return self.heard(Sequence::Wru, 2),
            Framed::Byte(0 | DEL) => {}
            Framed::Byte(byte) => self.held.push_back((self.count - 1, Item::Byte(byte))),
            Framed::Damaged => {
                self.held.push_back((self.count, Item::Damaged));
                return Some(Input::FramingError);
            }
        }
        self.busy |= !self.codes.ends_with(&[FIGS, WRU]);
        Some(Input::GoodByte)
    }

    /// Whether the FIGS D just received fits into the peer's 8-bit text, as it can under two of
    /// the layouts. Then only the silence after it shows that it was WRU.
    fn could_be_text(&self, framed: Option<Framed>) -> bool {
        self.busy
            && match framed {
                Some(Framed::Byte(byte)) => byte >> 4 != 9,
                Some(Framed::Damaged) => false,
                None => self.framer.is_mid_byte() && self.framing.low_first(),
            }
    }

    /// The length of the last `length` codes with the LTRS that leads them, if one does.
    fn with_ltrs(&self, length: usize) -> usize {
        length + usize::from(self.codes.before(length) == LTRS)
    }

    /// Keeps the last `length` codes off the paper.
    fn heard(&mut self, sequence: Sequence, length: usize) -> Option<Input> {
        self.doubtful = length;
        let text: VecDeque<_> = std::iter::from_fn(|| self.pop()).collect();
        (self.held, self.doubtful) = (text, 0);
        (self.codes, self.bytes) = (Recent::NOTHING, Recent::NOTHING);
        Some(Input::Heard(sequence))
    }
}
