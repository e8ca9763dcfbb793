//! A machine written from the text of Annex H. It shares no code with the product.
//!
//! It has no I/O and no clock, and times are microseconds. Every choice that it makes is a field
//! of [`Rules`], so a fair reading or a bug is a change to those, and no branch here names one.

mod handshake;
pub(crate) mod iscii;
mod isscii83;
pub(crate) mod ita2;
pub(crate) mod nibbles;
pub(crate) mod rules;
mod text;

use std::{cell::RefCell, rc::Rc};

use rules::{Change, NEVER, Rules, Situation, When};

#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum Mode {
    #[default]
    Isscii83,
    Iscii,
}

impl Mode {
    pub(crate) fn other(self) -> Self {
        if self == Self::Iscii { Self::Isscii83 } else { Self::Iscii }
    }

    pub(crate) fn request(self) -> Vec<u8> {
        ita2::letters(if self == Self::Iscii { b"ZHHH" } else { b"HHHH" })
    }

    pub(crate) fn identification(self) -> u8 {
        if self == Self::Iscii { b'I' } else { b'D' }
    }

    pub(crate) fn change_back(self) -> &'static [u8] {
        if self == Self::Iscii { &[0xB1, 0xAD, 0xA5] } else { &[0xA5, 0xA5] }
    }
}

#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum State {
    #[default]
    Ccitt,
    /// It has sent its operator's WRU, and will try again.
    Asking,
    /// It will send a request when its timer runs out.
    Pausing,
    Requesting,
    Identified,
    On,
    /// It has followed a change-back, and waits for the answerback.
    Verifying,
    /// It looks as if it were in CCITT mode, but still pairs nibbles.
    Stuck,
    Deaf,
    Cleared,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Milestone {
    Unconfirmed,
    GaveUp,
    Left,
    ChangedBack,
}

/// Where a step leaves the machine.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum End {
    Ccitt,
    EightBit,
    Deaf,
    Cleared,
}

/// What the machine may do on hearing something.
#[derive(Clone, Copy)]
pub(crate) enum Act {
    Answer,
    Identify(Mode),
    Confirm(Mode),
    Accept(Mode),
    ChangeBack,
    TimeOut,
    Clear,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Lamp {
    Off,
    Flashing,
    On,
}

/// What has arrived since the state last changed.
#[derive(Default)]
pub(crate) struct Heard {
    pub(crate) codes: Vec<u8>,
    /// The codes of CCITT mode, each marked with its case.
    pub(crate) signs: Vec<u8>,
    pub(crate) bytes: Vec<u8>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Output {
    Send(Vec<u8>),
    Print(String),
    Indicator(Lamp),
    Mode(&'static str),
    Clear,
}

type Known = (Situation, Rc<Rules>);

#[derive(Default)]
pub(crate) struct Machine {
    switches: Vec<(When, Change)>,
    situation: Situation,
    /// For each mode, the rules that were last worked out.
    known: RefCell<[Option<Known>; 2]>,
    code_time: u64,
    now: u64,

    heard: Heard,
    heard_at: u64,
    is_in_figures: bool,
    pairer: nibbles::Pairer,

    timer: Option<u64>,
    /// The requests are an unconfirmed responder's, and not its operator's.
    repeats_as_responder: bool,
    wru_retries: u32,
    /// The script that its operator has asked for.
    own_script: u8,

    paper: text::Paper,
    typed_atr: Option<u8>,
    line_free_at: u64,
    delayed: Option<(u64, Vec<u8>)>,
    shown: Option<(Lamp, &'static str)>,
    pub(crate) output: Vec<Output>,
}

impl Machine {
    pub(crate) fn new(switches: Vec<(When, Change)>, placed_call: bool, code_time: u64) -> Self {
        let situation = Situation { placed_call, script: b'D', ..Situation::default() };
        let mut machine =
            Self { switches, situation, code_time, own_script: b'D', ..Self::default() };
        machine.show();
        machine.send(&machine.rules().greeting);
        machine
    }

    /// When it next wants a [`Self::tick`].
    pub(crate) fn wake_at(&self) -> Option<u64> {
        let delayed = self.delayed.as_ref().map(|delayed| delayed.0);
        [self.timer, delayed, self.paper.due].into_iter().flatten().filter(|&at| at < NEVER).min()
    }

    pub(crate) fn tick(&mut self, now: u64) {
        self.now = now;
        if let Some((_, codes)) = self.delayed.take_if(|delayed| delayed.0 <= now) {
            self.output.push(Output::Send(codes));
        }
        if self.paper.due.is_some_and(|due| due <= now) {
            self.print();
        }
        if self.timer.take_if(|timer| *timer <= now).is_some() {
            self.time_out();
        }
    }

    pub(crate) fn code(&mut self, now: u64, code: u8) {
        (self.now, self.heard_at) = (now, now);
        if !matches!(self.situation.state, State::Deaf | State::Cleared) {
            self.hear(code & 0x1F);
        }
    }

    /// Returns false if it has no such command, or none in this state.
    pub(crate) fn operate(&mut self, now: u64, command: &str) -> bool {
        self.now = now;
        let (verb, rest) = command.split_once(' ').unwrap_or((command, ""));
        let is_idle = matches!(
            self.situation.state,
            State::Ccitt | State::Asking | State::Verifying | State::Deaf
        );
        match (verb, rest) {
            ("wru", _) if is_idle => self.ask(),
            ("here-is", _) if is_idle => self.send(&self.rules().answerback),
            ("enter", "isscii83") if is_idle => return self.begin(Mode::Isscii83),
            ("enter", "iscii") if is_idle => return self.begin(Mode::Iscii),
            ("script", name) if is_idle => {
                return iscii::script_named(name).map(|script| self.own_script = script).is_some();
            }
            ("leave", _) if self.situation.state == State::On => self.leave(),
            ("type", quoted) => return self.type_text(quoted).is_some(),
            ("clear", _) => self.end(End::Cleared),
            _ => return false,
        }
        true
    }

    fn rules(&self) -> Rc<Rules> {
        self.rules_for(self.situation.mode)
    }

    fn rules_for(&self, mode: Mode) -> Rc<Rules> {
        let situation = Situation { mode, ..self.situation };
        let known = &mut self.known.borrow_mut()[mode as usize];
        if let Some((before, rules)) = known
            && *before == situation
        {
            return rules.clone();
        }
        let mut rules = Rules::standard(&situation);
        for (_, change) in self.switches.iter().filter(|(when, _)| when(&situation)) {
            change(&mut rules);
        }
        known.insert((situation, rules.into())).1.clone()
    }

    fn is_eight_bit(&self) -> bool {
        matches!(self.situation.state, State::Identified | State::On | State::Stuck)
    }

    fn enter(&mut self, state: State) {
        self.print();
        let was_eight_bit = self.is_eight_bit();
        (self.situation.state, self.timer, self.heard) = (state, None, Heard::default());
        if was_eight_bit != self.is_eight_bit() {
            (self.pairer, self.paper, self.typed_atr, self.is_in_figures) = Default::default();
        }
        self.show();
    }

    fn end(&mut self, end: End) {
        self.enter(match end {
            End::Ccitt => State::Ccitt,
            End::EightBit => State::Stuck,
            End::Deaf => State::Deaf,
            End::Cleared => State::Cleared,
        });
        self.output.extend((end == End::Cleared).then_some(Output::Clear));
    }

    fn show(&mut self) {
        let rules = self.rules();
        let mode = match (self.situation.state, rules.mode) {
            (State::Identified | State::On, Mode::Isscii83) => "isscii83",
            (State::Identified | State::On, Mode::Iscii) => "iscii",
            _ => "ita2",
        };
        let (lamp_before, mode_before) = self.shown.replace((rules.lamp, mode)).unzip();
        if rules.has_lamps && lamp_before != Some(rules.lamp) {
            self.output.push(Output::Indicator(rules.lamp));
        }
        if rules.has_lamps && mode_before != Some(mode) {
            self.output.push(Output::Mode(mode));
        }
    }

    /// Holds back whatever is sent next.
    fn delay(&mut self, time: u64) {
        if time > 0 && self.delayed.is_none() {
            self.line_free_at = self.line_free_at.max(self.now + time);
            self.delayed = Some((self.now + time, Vec::new()));
        }
    }

    fn send(&mut self, codes: &[u8]) {
        self.line_free_at = self.line_free_at.max(self.now) + self.code_time * codes.len() as u64;
        match &mut self.delayed {
            Some((_, waiting)) => waiting.extend(codes),
            None if codes.is_empty() => {}
            None => self.output.push(Output::Send(codes.to_vec())),
        }
    }

    fn send_bytes(&mut self, bytes: &[u8]) {
        self.send(&bytes.iter().copied().flat_map(self.rules().split).collect::<Vec<_>>());
    }
}
