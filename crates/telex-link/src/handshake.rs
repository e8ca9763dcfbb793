//! The mode changes of H-2 and H-4, in terms of whole sequences.
//!
//! H-4.n says for ISCII what H-2.n says for ISSCII-83, so each arm cites only H-2. Rules marked
//! "ours" are listed with their reasons in the manual's protocol page.

#[cfg(test)]
mod model;

use std::time::Duration;

use telex_text::Script;

use crate::{Config, Indicator, Instant, Machine, Mode, Role, Sequence, Timer};

/// How long an answerback, or the WRU after a change-back, may take to start (ours).
pub(crate) const ANSWER_TIMEOUT: Duration = Duration::from_secs(5);
/// An automatic machine repeats its request this many times (H-2.4, H-2.6).
const REPEATS: u8 = 2;
/// This many good bytes in a row show that the peer is in the mode. A request can pass for one.
const CONVINCING_BYTES: u8 = 3;

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) struct Handshake {
    machine: Machine,
    role: Role,
    manual: bool,
    reply_timeout: Duration,
    settle_time: Duration,
    /// The script that our mnemonic names.
    pub(crate) script: Script,
    state: State,
    /// Requests repeated since a mode last held.
    repeats: u8,
}

/// A deadline of `None` has not started: its sequence has yet to leave the line.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum State {
    Ita2,
    /// The initiator waits for an identification.
    Requesting {
        mode: Mode,
        deadline: Option<Instant>,
    },
    /// The responder waits for a confirmation.
    Confirming {
        mode: Mode,
        deadline: Option<Instant>,
    },
    /// The initiator has confirmed, or given up in ITA2, and the responder may yet ask again.
    Settling {
        mode: Mode,
        good_bytes: u8,
        deadline: Instant,
    },
    Active {
        mode: Mode,
    },
    /// We have changed back and wait for WRU. Until it comes, the peer is still in `peer`.
    Leaving {
        peer: Mode,
        deadline: Option<Instant>,
    },
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Input {
    /// The operator asks for a mode.
    Enter(Mode),
    Heard(Sequence),
    GoodByte,
    FramingError,
    /// On a wire, an ITA2 WRU has come out of the silence that a lost 8-bit call left.
    NewCaller,
    /// A part of a verified message states its mode, whatever became of the handshake.
    Stated(Mode),
    /// Our last sequence leaves the line at this input's time.
    Sent,
    Timeout,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Action {
    /// The state has become this one.
    Become(State),
    Send(Sequence),
    UseScript(Script),
    NoIdentification,
    NoConfirmation,
    GaveUp,
    StrayIdentification,
    /// Send WRU, and clear unless an answerback comes.
    AskWho,
    ClearDown,
}

impl State {
    pub(crate) const fn mode(self) -> Mode {
        match self {
            Self::Ita2 | Self::Requesting { .. } | Self::Leaving { .. } => Mode::Ita2,
            Self::Confirming { mode, .. } | Self::Settling { mode, .. } | Self::Active { mode } => {
                mode
            }
        }
    }

    /// The mode that the peer is sending in.
    pub(crate) const fn peer_mode(self) -> Mode {
        match self {
            Self::Leaving { peer, .. } => peer,
            _ => self.mode(),
        }
    }

    pub(crate) const fn indicator(self) -> Indicator {
        match (self, self.mode()) {
            (Self::Requesting { .. } | Self::Confirming { .. }, _) => Indicator::Flashing,
            (_, Mode::Ita2) => Indicator::Off,
            _ => Indicator::On,
        }
    }

    /// Whether the mode is agreed, as far as this end knows.
    pub(crate) const fn is_at_rest(self) -> bool {
        matches!(self, Self::Ita2 | Self::Settling { .. } | Self::Active { .. })
    }

    pub(crate) const fn allows_text(self) -> bool {
        matches!(self, Self::Ita2 | Self::Active { .. })
    }

    pub(crate) const fn deadline(self) -> Option<Instant> {
        match self {
            Self::Ita2 | Self::Active { .. } => None,
            Self::Settling { deadline, .. } => Some(deadline),
            Self::Requesting { deadline, .. }
            | Self::Confirming { deadline, .. }
            | Self::Leaving { deadline, .. } => deadline,
        }
    }

    pub(crate) fn timer(self) -> Option<(Timer, Instant)> {
        let timer = match self {
            Self::Requesting { .. } => Timer::Identification,
            Self::Confirming { .. } => Timer::Confirmation,
            Self::Leaving { .. } => Timer::Wru,
            _ => Timer::Settle,
        };
        Some((timer, self.deadline()?))
    }
}

impl Handshake {
    pub(crate) fn new(config: &Config, role: Role) -> Self {
        Self {
            machine: config.machine,
            role,
            manual: config.manual,
            reply_timeout: config.reply_timeout,
            settle_time: config.settle_time(),
            script: config.script,
            state: State::Ita2,
            repeats: 0,
        }
    }

    pub(crate) const fn role(&self) -> Role {
        self.role
    }

    pub(crate) const fn state(&self) -> State {
        self.state
    }

    pub(crate) fn step(&mut self, input: Input, now: Instant, actions: &mut Vec<Action>) {
        use {Input::*, Sequence::*, State::*};
        match (self.state, input) {
            // H-2.1
            (Ita2 | Settling { mode: Mode::Ita2, .. }, Enter(mode)) if mode != Mode::Ita2 => {
                self.repeats = 0;
                self.request(mode, actions);
            }
            // Ours: if both ask at once, the called station answers and the caller waits.
            (Requesting { .. }, Heard(Request(_))) if self.role == Role::Caller => {}
            // H-2.2, and H-4.4 for a bilingual machine. Ours: a request counts in every state.
            (_, Heard(Request(mode))) => {
                let mode = if self.machine.has(mode) { mode } else { Mode::Isscii83 };
                self.enter(Confirming { mode, deadline: None }, actions);
                actions.push(Action::Send(Identification(mode)));
            }
            // H-2.3, and H-4.4: DDDD in answer to ZHHH.
            (Requesting { .. }, Heard(Identification(mode @ Mode::Isscii83))) => {
                self.settle(mode, now, actions);
                actions.push(Action::Send(Ok));
            }
            // H-4.3
            (Requesting { mode: Mode::Iscii, .. }, Heard(Identification(mode))) => {
                self.settle(mode, now, actions);
                actions
                    .extend([Action::UseScript(self.script), Action::Send(Mnemonic(self.script))]);
            }
            // Ours: the responder heard us too late, and will be in its mode for a while yet.
            (Settling { mode: Mode::Ita2, .. }, Heard(Identification(_))) => {
                actions.push(Action::StrayIdentification);
                self.settle(Mode::Ita2, now, actions);
            }
            // H-2.4
            (Requesting { mode, .. }, Timeout) => {
                actions.push(Action::NoIdentification);
                if !self.repeat(mode, actions) {
                    self.settle(Mode::Ita2, now, actions);
                }
            }
            // H-2.5
            (Confirming { mode: mode @ Mode::Isscii83, .. }, Heard(Ok)) => self.hold(mode, actions),
            // H-4.5
            (Confirming { mode: mode @ Mode::Iscii, .. }, Heard(Mnemonic(script))) => {
                actions.push(Action::UseScript(script));
                self.hold(mode, actions);
            }
            // H-2.6. Ours: the repeat is a request of the responder's own.
            (Confirming { mode, .. }, Timeout) => {
                actions.push(Action::NoConfirmation);
                self.repeat(mode, actions);
            }
            // H-2.7
            (Settling { mode, .. } | Active { mode }, Enter(Mode::Ita2)) if mode != Mode::Ita2 => {
                actions.push(Action::Send(ChangeBack(mode)));
                self.enter(Leaving { peer: mode, deadline: None }, actions);
            }
            // H-2.8, when both ends change back at once.
            (Leaving { deadline, .. }, Heard(ChangeBack(_))) => {
                self.enter(Leaving { peer: Mode::Ita2, deadline }, actions);
                actions.push(Action::AskWho);
            }
            // H-2.8. The station sees to H-2.9 and H-2.10.
            (Confirming { .. } | Settling { .. } | Active { .. }, Heard(ChangeBack(_))) => {
                self.hold(Mode::Ita2, actions);
                actions.push(Action::AskWho);
            }
            (Leaving { .. }, Heard(Wru)) => self.hold(Mode::Ita2, actions),
            // Ours: a wire cannot say that the last caller has gone.
            (Active { .. }, NewCaller) => self.hold(Mode::Ita2, actions),
            (_, Stated(mode)) => self.hold(mode, actions),
            // Ours: the mirror of H-2.10.
            (Leaving { .. }, Timeout) => {
                self.enter(Ita2, actions);
                actions.push(Action::ClearDown);
            }

            // Ours: the timers run from the end of the sequence.
            (Requesting { mode, deadline: None }, Sent) => {
                self.state = Requesting { mode, deadline: Some(now + self.reply_timeout) };
            }
            (Confirming { mode, deadline: None }, Sent) => {
                self.state = Confirming { mode, deadline: Some(now + self.reply_timeout) };
            }
            (Leaving { peer, deadline: None }, Sent) => {
                self.state = Leaving { peer, deadline: Some(now + ANSWER_TIMEOUT) };
            }

            // Ours: text is held until the responder would have asked again, or plainly need not.
            (Settling { mode, .. }, Timeout) => self.rest(mode, actions),
            (Settling { mode, good_bytes, .. }, GoodByte) if good_bytes + 1 == CONVINCING_BYTES => {
                self.hold(mode, actions);
            }
            (Settling { mode, good_bytes, deadline }, GoodByte | FramingError) => {
                let good_bytes = if input == GoodByte { good_bytes + 1 } else { 0 };
                self.state = Settling { mode, good_bytes, deadline };
            }
            _ => {}
        }
    }

    fn enter(&mut self, state: State, actions: &mut Vec<Action>) {
        self.state = state;
        actions.push(Action::Become(state));
    }

    fn request(&mut self, mode: Mode, actions: &mut Vec<Action>) {
        self.enter(State::Requesting { mode, deadline: None }, actions);
        actions.push(Action::Send(Sequence::Request(mode)));
    }

    /// Returns to ITA2 and asks again, if the machine is automatic and has a repeat left.
    fn repeat(&mut self, mode: Mode, actions: &mut Vec<Action>) -> bool {
        self.enter(State::Ita2, actions);
        let again = !self.manual && self.repeats < REPEATS;
        if again {
            self.repeats += 1;
            self.request(mode, actions);
        } else {
            actions.push(Action::GaveUp);
        }
        again
    }

    fn settle(&mut self, mode: Mode, now: Instant, actions: &mut Vec<Action>) {
        match self.settle_time {
            Duration::ZERO => self.rest(mode, actions),
            time => {
                self.enter(State::Settling { mode, good_bytes: 0, deadline: now + time }, actions)
            }
        }
    }

    fn rest(&mut self, mode: Mode, actions: &mut Vec<Action>) {
        self.enter(if mode == Mode::Ita2 { State::Ita2 } else { State::Active { mode } }, actions);
    }

    /// The peer has shown that it is in `mode`. Only that renews the repeats: if silence did, two
    /// stations whose requests kept getting lost could ask each other for ever.
    fn hold(&mut self, mode: Mode, actions: &mut Vec<Action>) {
        self.repeats = 0;
        self.rest(mode, actions);
    }
}
