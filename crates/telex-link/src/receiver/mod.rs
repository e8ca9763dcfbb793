//! Sorts incoming codes into the protocol's sequences and characters for the paper.
//!
//! A sequence is recognised at its last code. Characters that might be the start of one wait in
//! [`Held`], which gives them up in one of two ways: to the sequence, or as text.

mod confirmation;
mod held;
mod padding;

use telex_text::ita2::{FIGS, Figures, LTRS, NULL, Register, SPACE, WRU};

pub(crate) use self::held::Item;
use self::{confirmation::Confirmation, held::Held, padding::Padded};
use crate::{
    Config, Framed, Framer, Framing, Machine, Mode, Sequence,
    carriage::to_byte,
    handshake::{Input, State},
    sequence::{DEL, ENQ, Recent, SPELLED, change_back},
};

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
    /// 8-bit text. On a wire, `stranger` watches for the WRU of a new caller for as long as the
    /// text is undamaged.
    EightBit { stranger: Option<Padded> },
    /// We have changed back, and the peer's 8-bit text will end with an ITA2 WRU.
    Leaving { wru: Padded, mid_text: bool },
}

#[derive(Debug)]
pub(crate) struct Receiver {
    framing: Framing,
    figures: Figures,
    unshift_on_space: bool,
    knows_sequences: bool,
    on_wire: bool,

    handshake: State,
    phase: Phase,
    held: Held,
    pub(crate) case: Register,
    framer: Framer,
    last_code: u8,
    codes: Recent,
    bytes: Recent,
    /// The number of the first code since the line was last quiet.
    burst: u64,
}

impl Receiver {
    pub(crate) fn new(config: &Config) -> Self {
        Self {
            framing: config.framing,
            figures: config.figures,
            unshift_on_space: config.unshift_on_space,
            knows_sequences: config.machine != Machine::Ita2,
            on_wire: config.wire,
            handshake: State::Ita2,
            phase: Phase::Ita2,
            held: Held::default(),
            case: Register::Letters,
            framer: Framer::new(config.framing),
            last_code: NULL,
            codes: Recent::NOTHING,
            bytes: Recent::NOTHING,
            burst: 1,
        }
    }

    /// The mode that the peer's codes are in.
    pub(crate) const fn mode(&self) -> Mode {
        self.handshake.peer_mode()
    }

    /// Follows the handshake into `state`.
    pub(crate) fn follow(&mut self, state: State) {
        let before = std::mem::replace(&mut self.handshake, state).peer_mode();
        let (mode, confirming) = (self.mode(), matches!(state, State::Confirming { .. }));
        match state {
            State::Confirming { mode, .. } => {
                self.phase = Phase::Confirming(Confirmation::new(mode, self.held.take_request()));
            }
            State::Leaving { peer, .. } if peer != Mode::Ita2 => {
                let mid_text = self.burst <= self.held.count();
                self.phase = Phase::Leaving { wru: Padded::Nothing, mid_text };
            }
            _ if mode == before && !matches!(self.phase, Phase::Confirming(_)) => {}
            _ if mode == Mode::Ita2 => self.phase = Phase::Ita2,
            _ => self.phase = self.eight_bit_text(),
        }
        if mode != before || confirming {
            (self.case, self.framer) = (Register::Letters, Framer::new(self.framing));
            self.bytes = Recent::NOTHING;
        }
    }

    fn eight_bit_text(&self) -> Phase {
        Phase::EightBit { stranger: self.on_wire.then_some(Padded::Nothing) }
    }

    /// Notes a silence so long that what follows is no part of the damaged text before it.
    pub(crate) fn expect_new_caller(&mut self) {
        if self.on_wire && matches!(self.phase, Phase::EightBit { .. }) {
            (self.phase, self.framer) = (self.eight_bit_text(), Framer::new(self.framing));
        }
    }

    /// Notes that we have sent an answerback or a request.
    pub(crate) fn turn_round(&mut self) {
        // A FIGS that has only just come is the first half of the peer's WRU, or of a figure.
        if matches!(self.phase, Phase::Ita2) && self.last_code != FIGS {
            self.phase = Phase::TurnedRound;
        }
    }

    pub(crate) fn push(&mut self, code: u8) -> Option<Input> {
        self.held.advance();
        self.last_code = code;
        match self.mode() {
            Mode::Ita2 => self.ita2(code),
            _ => self.eight_bit(code),
        }
    }

    /// The next character that is certainly not part of a sequence.
    pub(crate) fn pop(&mut self) -> Option<Item> {
        self.held.pop()
    }

    /// How many characters are held back.
    pub(crate) fn holding(&self) -> usize {
        self.held.len()
    }

    /// How many of the latest codes are held back.
    pub(crate) fn undecided(&self) -> usize {
        match &self.phase {
            Phase::Confirming(confirmation) => confirmation.len(),
            _ => self.held.doubtful(),
        }
    }

    /// Whether the last code ended a sequence that is being printed as text.
    pub(crate) fn printed_a_sequence(&self) -> bool {
        self.codes.may_spell()
            && self.mode() == Mode::Ita2
            && SPELLED.iter().any(|(codes, _)| self.codes.ends_with(codes))
    }

    /// Notes that an answerback has ended, whose last letters are no start of a sequence.
    pub(crate) fn end_answerback(&mut self) {
        if self.held.len() == 0 {
            self.codes = Recent::NOTHING;
        }
    }

    /// Stops holding characters back.
    pub(crate) fn release(&mut self) {
        self.held.doubt(0);
    }

    /// Gives back the request just heard as text, because it is not being answered.
    pub(crate) fn decline(&mut self) {
        if let Some(request) = self.held.take_request() {
            self.held.spell(request.sequence);
        }
    }

    /// Accepts two letters of a mnemonic without waiting for the third.
    pub(crate) fn accept_confirmation(&mut self) -> Option<Input> {
        let Phase::Confirming(confirmation) = &self.phase else { return None };
        let sequence = confirmation.verdict()?;
        self.phase = Phase::EndingMnemonic;
        Some(Input::Heard(sequence))
    }

    /// A layout under which the codes that came in place of a confirmation would have been one.
    pub(crate) fn fitting_layout(&self) -> Option<Framing> {
        let Phase::Confirming(confirmation) = &self.phase else { return None };
        confirmation.fitting_layout()
    }

    /// Stops waiting for a confirmation. If the peer had only been typing, its request is text
    /// after all, and so are the codes that this returns.
    pub(crate) fn abandon_confirmation(&mut self) -> Vec<u8> {
        let phase = self.eight_bit_text();
        match std::mem::replace(&mut self.phase, phase) {
            Phase::Confirming(confirmation) => {
                let (request, codes) = confirmation.into_text();
                request.into_iter().for_each(|request| self.held.spell(request));
                codes
            }
            phase => {
                self.phase = phase;
                Vec::new()
            }
        }
    }

    /// Notes that the call has ended, perhaps in the middle of a byte or a handshake.
    pub(crate) fn close(&mut self) {
        match self.phase {
            Phase::Confirming(_) => _ = self.print_confirmation_if_text(),
            _ if self.framer.is_mid_byte() => self.held.push(1, Item::Damaged),
            _ => {}
        }
        self.release();
    }

    /// Notes that the line has gone quiet, which settles what was in doubt.
    pub(crate) fn idle(&mut self) -> Option<Input> {
        let burst = std::mem::replace(&mut self.burst, self.held.count() + 1);
        match &mut self.phase {
            &mut Phase::Leaving { wru: wru @ Padded::Wru { .. }, .. } => {
                return self.padded_wru(wru, Input::Heard(Sequence::Wru));
            }
            Phase::Leaving { wru, mid_text } => {
                *mid_text = false;
                self.held.doubt(wru.length(self.held.count()));
                return None;
            }
            &mut Phase::EightBit { stranger: Some(wru @ Padded::Wru { start, .. }) }
                if start == burst && !self.framer.is_between_bytes() =>
            {
                return self.padded_wru(wru, Input::NewCaller);
            }
            Phase::Confirming(confirmation) => confirmation.pause(),
            Phase::EightBit { stranger } => {
                *stranger = stranger.and(Some(Padded::Nothing)).filter(|_| !self.held.has_damage());
            }
            _ => {}
        }
        self.release();
        let confirmed = self.accept_confirmation();
        if let Phase::EndingMnemonic = self.phase {
            (self.phase, self.framer) = (self.eight_bit_text(), Framer::new(self.framing));
        }
        confirmed
    }

    fn ita2(&mut self, code: u8) -> Option<Input> {
        let wanted = self.wanted_sequences();
        let may_be_letter = matches!(self.phase, Phase::TurnedRound)
            && wanted.iter().any(|(letters, _)| letters.contains(&code));
        if !may_be_letter {
            self.phase = Phase::Ita2;
        }
        let spells = self.case == Register::Letters || may_be_letter || code == LTRS;
        self.codes.push(if spells { code } else { NULL });

        let expects_wru = matches!(self.handshake, State::Leaving { .. });
        let is_wru = code == WRU
            && self.case == Register::Figures
            && !may_be_letter
            && (self.figures != Figures::Us || expects_wru);
        if is_wru {
            return self.heard(Sequence::Wru, 1);
        }
        let item = self.read_ita2(code);
        self.held.push(1, item);
        match self.spelled(wanted)? {
            request @ Sequence::Request(_) => {
                let follows_a_letter = self.held.count() >= self.burst + 4
                    && self
                        .figures
                        .read(self.codes.before(4), Register::Letters)
                        .is_some_and(|c| c > ' ');
                self.held.note_request(request, follows_a_letter);
                self.heard(request, 4)
            }
            identification => self.heard(identification, 4),
        }
    }

    fn read_ita2(&mut self, code: u8) -> Item {
        self.case = self.figures.selected_by(code).unwrap_or(self.case);
        let item = match self.figures.read(code, self.case) {
            Some(c) => Item::Char(to_byte(c)),
            None if matches!(code, NULL | LTRS | FIGS) => Item::Fill(code),
            None => Item::National(code),
        };
        if code == SPACE && self.unshift_on_space {
            self.case = Register::Letters;
        }
        item
    }

    /// The spelled sequences that would be acted on. Other senders do not break up their text, so
    /// DDDD and IIII are text unless a request of ours is open or has just been given up.
    fn wanted_sequences(&self) -> &'static [([u8; 4], Sequence)] {
        match self.handshake {
            _ if !self.knows_sequences => &[],
            State::Requesting { mode: Mode::Isscii83, .. } => &SPELLED[..3],
            State::Requesting { .. } | State::Settling { .. } => &SPELLED,
            _ => &SPELLED[..2],
        }
    }

    /// Finds a whole sequence at the end of the codes, and holds back as much of one as is there.
    fn spelled(&mut self, sequences: &[([u8; 4], Sequence)]) -> Option<Sequence> {
        self.held.doubt(0);
        if !self.codes.may_spell() {
            return None;
        }
        let progress =
            sequences.iter().map(|(codes, sequence)| (self.codes.progress(codes), *sequence));
        let (length, sequence) = progress.max_by_key(|&(length, _)| length)?;
        self.held.doubt(length);
        (length == 4).then_some(sequence)
    }

    fn eight_bit(&mut self, code: u8) -> Option<Input> {
        self.codes.push(code);
        let half_waiting = self.framer.is_mid_byte();
        let framed = self.framer.push(code);
        // Good 8-bit traffic alternates its flag, so it never holds a request.
        if let Some(request) = self.spelled(&SPELLED[..2]) {
            return self.request_in_eight_bit(request);
        }
        self.held.doubt(self.with_ltrs(self.held.doubtful()));
        if let Some(input) = self.watch_for_wru(code, framed).or_else(|| self.change_back(framed)) {
            return Some(input);
        }
        match (&mut self.phase, framed) {
            (Phase::Confirming(confirmation), _) => {
                let Some(sequence) = confirmation.push(code, framed) else {
                    return confirmation.is_hopeless().then_some(Input::Timeout);
                };
                self.phase = self.eight_bit_text();
                Some(Input::Heard(sequence))
            }
            (_, None) => None,
            (Phase::EndingMnemonic, Some(_)) => {
                self.phase = self.eight_bit_text();
                None
            }
            // One that crossed our change-back does not show that the peer has had it.
            (Phase::Leaving { .. }, Some(Framed::Byte(ENQ))) => Some(Input::GoodByte),
            (_, Some(Framed::Byte(ENQ))) => self.heard(Sequence::Wru, 2),
            (_, Some(Framed::Byte(byte))) => {
                let is_fill = matches!(byte, 0 | DEL);
                self.held.push(2, if is_fill { Item::Fill(byte) } else { Item::Byte(byte) });
                Some(Input::GoodByte)
            }
            (_, Some(Framed::Damaged)) => {
                self.held.push(1 + u64::from(half_waiting), Item::Damaged);
                Some(Input::FramingError)
            }
        }
    }

    fn request_in_eight_bit(&mut self, request: Sequence) -> Option<Input> {
        let length = self.with_ltrs(4);
        let input = self.heard(request, length);
        if let Phase::Confirming(confirmation) = &mut self.phase {
            // The request's last code has not been taken.
            confirmation.end_with_request(length - 1);
            if self.print_confirmation_if_text() {
                self.held.note_request(request, length == 4);
            }
        }
        input
    }

    fn print_confirmation_if_text(&mut self) -> bool {
        let before = self.held.len();
        for code in self.abandon_confirmation() {
            let item = self.read_ita2(code);
            self.held.push_settled(item);
        }
        self.held.len() > before
    }

    /// Looks for an ITA2 WRU among 8-bit codes, in the phases that may have one.
    fn watch_for_wru(&mut self, code: u8, framed: Option<Framed>) -> Option<Input> {
        let (count, is_byte) = (self.held.count(), matches!(framed, Some(Framed::Byte(_))));
        match &mut self.phase {
            Phase::Leaving { wru, mid_text } => {
                *wru = wru.after(code, count);
                // Under two of the layouts FIGS D fits into text. Then only silence can tell.
                let fits = match framed {
                    Some(Framed::Byte(byte)) => byte >> 4 != 9,
                    Some(Framed::Damaged) => false,
                    None => self.framer.is_mid_byte() && self.framing.low_first(),
                };
                let wru = *wru;
                if matches!(wru, Padded::Wru { .. }) && !(*mid_text && fits) {
                    return self.padded_wru(wru, Input::Heard(Sequence::Wru));
                }
                *mid_text |= is_byte && wru.length(count) < 2;
                self.held.doubt_at_least(wru.length(count));
            }
            Phase::EightBit { stranger: Some(wru) } => {
                *wru = wru.after(code, count);
                if count + 1 - wru.length(count) as u64 == self.burst {
                    self.held.doubt_at_least(wru.length(count));
                } else if framed == Some(Framed::Damaged) || self.held.has_damage() {
                    self.phase = Phase::EightBit { stranger: None };
                }
            }
            _ => {}
        }
        None
    }

    fn padded_wru(&mut self, wru: Padded, input: Input) -> Option<Input> {
        if let Padded::Wru { start, figs } = wru {
            self.held.claim_padded(start, figs);
        }
        (self.codes, self.bytes) = (Recent::NOTHING, Recent::NOTHING);
        Some(input)
    }

    fn change_back(&mut self, framed: Option<Framed>) -> Option<Input> {
        if let Some(framed) = framed {
            self.bytes.push(if let Framed::Byte(byte) = framed { byte } else { 0 });
        }
        let sequence = change_back(self.mode());
        let bytes = self.bytes.progress(sequence);
        self.held.doubt_at_least(2 * bytes + usize::from(bytes > 0 && framed.is_none()));
        // RYRY is two avagrahas, to a station that took the text before it for a request.
        let is_text = matches!(&self.phase, Phase::Confirming(confirmation) if confirmation.is_text_before(2 * bytes));
        if bytes < sequence.len() || is_text {
            return None;
        }
        self.heard(Sequence::ChangeBack(self.mode()), 2 * bytes)
    }

    /// The length of the last `length` codes with the LTRS that leads them, if one does.
    fn with_ltrs(&self, length: usize) -> usize {
        length + usize::from(self.codes.before(length) == LTRS)
    }

    /// Gives the last `length` codes to `sequence`.
    fn heard(&mut self, sequence: Sequence, length: usize) -> Option<Input> {
        self.held.claim(length);
        (self.codes, self.bytes) = (Recent::NOTHING, Recent::NOTHING);
        Some(Input::Heard(sequence))
    }
}
