//! Who has the machine: a caller, its operator or the spool. Every state but `Idle` has a deadline.

mod dial;
mod key_signal;
mod reprint;
mod transitions;

use std::{collections::VecDeque, time::Duration};

use telex_link::{Instant, ServiceSignal, Stroke};

use self::{dial::Dial, key_signal::KeySignal, reprint::Reprint};
use crate::{
    Action, Board, End, Equipment, Fate, Input, Limits, Peer, Side,
    office::{NEVER, Office, Voice},
    relay::Relay,
    teleprinter::{Sent, Teleprinter},
};

const MOST_TYPED_AHEAD: usize = 4096;
/// A keyboard that has been quiet for this long can be interrupted.
const PAUSE: Duration = Duration::from_secs(2);
/// How long a caller may wait for the last use of the machine to finish.
const LONGEST_WAIT: Duration = Duration::from_secs(20);

/// How the operator places and clears calls.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dialler {
    /// The operator places none, as at a gateway.
    None,
    /// With five FIGS and five LTRS.
    Keys,
    /// With a call button, and the number typed.
    Button,
    /// With a call button and a rotary dial.
    Rotary,
}

#[derive(Debug)]
enum State {
    Idle,
    Dialling(Dial),
    /// The motor runs already if the number was typed.
    Calling {
        is_rotary: bool,
        typed: Vec<Stroke>,
        until: Instant,
    },
    Relaying(Box<Relay>),
    Local {
        until: Instant,
    },
    Reprinting(Reprint),
    /// The operator is typing on into a call that is over. BK can be read only once they pause.
    Lapsed {
        end: End,
        fate: Fate,
        until: Instant,
    },
    /// The machine is printing the last of what we had to say.
    Finishing(End, Fate),
    /// The line is noisy after a clear. The operator may be calling again already.
    Resting {
        is_wanted: bool,
        until: Instant,
    },
}

/// Whether the operator knows that their last call is over.
#[derive(Debug, Clone, Copy)]
enum Typist {
    Aware,
    /// On a wire that never stops the motor they may not, until this time.
    Unaware(Instant),
    /// They do not, and will have paused at this time.
    Typing(Instant),
}

/// A caller who has been neither answered nor turned away.
#[derive(Debug)]
struct Ringing {
    peer: Box<Peer>,
    date: Option<String>,
    until: Instant,
}

/// A relay, and perhaps a dialler, in front of one machine.
#[derive(Debug)]
pub struct Switchboard {
    state: State,
    office: Office,
    dialler: Dialler,
    keys: KeySignal,
    deaf_until: Instant,
    ringing: Option<Ringing>,
    typist: Typist,
}

impl Switchboard {
    /// An exchange, at rest. Its callers get the machine's answerback.
    pub fn exchange(machine: Equipment, dialler: Dialler, limits: Limits, has_spool: bool) -> Self {
        let keys = KeySignal::new(machine.config.code_time());
        let (machine, actions) = (Teleprinter::new(machine), VecDeque::new());
        Self {
            state: State::Idle,
            office: Office { machine, voice: Voice::Machine, limits, has_spool, actions },
            dialler,
            keys,
            deaf_until: Instant::ZERO,
            ringing: None,
            typist: Typist::Aware,
        }
    }

    /// A gateway, in a call from `caller` that so much silence ends. It gives its own answerback.
    pub fn gateway(machine: Equipment, caller: Peer, idle: Option<Duration>, now: Instant) -> Self {
        let limits = Limits { lines: u32::MAX, duration: NEVER, idle: idle.unwrap_or(NEVER) };
        let mut board = Self::exchange(machine, Dialler::None, limits, false);
        board.office.voice = Voice::Own;
        board.office.start_motor(now);
        board.state = State::Relaying(Relay::new(caller, NEVER, &board.office, now).into());
        board
    }

    /// Whether nobody has the machine.
    pub const fn is_free(&self) -> bool {
        matches!(self.state, State::Idle | State::Resting { .. })
    }

    /// Whether it would take [`Input::Reprint`].
    pub fn can_reprint(&self) -> bool {
        matches!(self.state, State::Idle) && self.office.machine.is_plugged()
    }

    fn hear(&mut self, mut state: State, code: u8, now: Instant) -> State {
        if let State::Dialling(dial) = &mut state
            && dial.is_rotary()
        {
            dial.hear(code, now);
            return state;
        }
        let Some(sent) = self.office.machine.hear(code, now).filter(|_| now >= self.deaf_until)
        else {
            return state;
        };
        if let Sent::Key(stroke) = sent {
            self.keys.hear(code, now);
            let goes_nowhere = match (&state, self.typist) {
                (State::Relaying(relay), _) => relay.is_attended() && !relay.is_live(),
                (_, Typist::Unaware(until)) => now < until,
                (_, typist) => matches!(typist, Typist::Typing(_)),
            };
            if goes_nowhere && stroke.prints > Some(' ') {
                self.typist = Typist::Typing(now + PAUSE);
            }
        }
        match (&mut state, sent) {
            (State::Relaying(relay), _) => relay.hear_machine(sent, &mut self.office, now),
            (_, Sent::Drum(_)) => {}
            (State::Idle, _) if self.dialler != Dialler::None && self.keys.asks_to_dial() => {
                return self.invite(false, now);
            }
            (State::Dialling(dial), _) => dial.hear(code, now),
            (State::Calling { is_rotary: false, typed, .. }, Sent::Key(stroke)) => {
                if typed.len() == MOST_TYPED_AHEAD {
                    return self.refuse(false, ServiceSignal::NoCircuits, now);
                }
                typed.push(stroke);
            }
            (State::Local { until }, _) => *until = now + self.office.limits.idle,
            _ => {}
        }
        state
    }

    fn step(&mut self, state: State, now: Instant) -> State {
        let machine = &self.office.machine;
        let needs_motor = match &state {
            State::Dialling(dial) => !dial.is_rotary(),
            state => !matches!(state, State::Calling { is_rotary: true, .. }),
        };
        match state {
            State::Relaying(mut relay) => match relay.advance(&mut self.office, now) {
                Some((end, fate)) => self.end_call(&relay, end, fate, now),
                None => State::Relaying(relay),
            },
            State::Lapsed { end, fate, until } if self.paused_at(until) <= now => {
                self.warn(end, fate, now)
            }
            State::Lapsed { .. } => state,
            State::Idle if matches!(self.typist, Typist::Typing(_)) => {
                self.lapse(End::Broken, Fate::Printed, now)
            }
            State::Idle if self.ringing.is_some() => self.answer(now),
            State::Resting { is_wanted: true, until } if now >= until => {
                self.invite(self.dialler == Dialler::Rotary, now)
            }
            State::Resting { until, .. } if now >= until => State::Idle,
            State::Idle | State::Resting { .. } => state,

            State::Reprinting(mut reprint) => {
                match reprint.advance(self.ringing.is_some(), &mut self.office) {
                    Some(end) => self.rest(end, reprint.fate(), now),
                    None => State::Reprinting(reprint),
                }
            }
            State::Finishing(end, fate) if machine.is_settled() => self.rest(end, fate, now),
            _ if !machine.is_plugged() || needs_motor && !machine.is_on() => {
                self.rest(End::MachineOff, Fate::Printed, now)
            }
            State::Dialling(mut dial) => match dial.poll_number(now) {
                Some(number) => self.place(number, dial.is_rotary(), now),
                None => State::Dialling(dial),
            },
            State::Calling { is_rotary, until, .. } if now >= until => {
                self.refuse(is_rotary, ServiceSignal::NoCircuits, now)
            }
            State::Local { until } if now >= until => self.rest(End::Idle, Fate::Printed, now),
            state => state,
        }
    }

    fn paused_at(&self, latest: Instant) -> Instant {
        if let Typist::Typing(at) = self.typist { at.min(latest) } else { latest }
    }

    fn keys_clear_at(&self) -> Option<Instant> {
        let is_held = match &self.state {
            State::Relaying(relay) => relay.is_live(),
            state => {
                matches!(state, State::Dialling(_) | State::Calling { .. } | State::Local { .. })
            }
        };
        self.keys.clears_at().filter(|_| is_held && self.dialler == Dialler::Keys)
    }

    /// Whether the machine will soon be free, so that a caller is better kept waiting than refused.
    fn is_clearing(&self) -> bool {
        match &self.state {
            State::Relaying(relay) => !relay.is_live(),
            state => {
                !matches!(state, State::Dialling(_) | State::Calling { .. } | State::Local { .. })
            }
        }
    }
}

impl Board for Switchboard {
    fn input(&mut self, input: Input, now: Instant) {
        if matches!(input, Input::Stop) && self.ringing.take().is_some() {
            self.office.act(Action::TurnAway(ServiceSignal::Absent));
        }
        let mut state = std::mem::replace(&mut self.state, State::Idle);
        let is_plugged_by_network =
            self.dialler != Dialler::None && !self.office.machine.config().wire;
        let office = &mut self.office;
        match (&mut state, input) {
            (_, Input::Code(Side::Machine, code)) => state = self.hear(state, code, now),
            (_, Input::Backlog(Side::Machine, codes)) => office.machine.set_backlog(codes, now),
            (_, Input::Broken(Side::Machine)) => office.machine.set_plugged(false),
            // An exchange's connection to its machine is meant to last.
            (_, Input::Cleared(Side::Machine)) if is_plugged_by_network => {
                office.machine.set_plugged(false)
            }
            (_, Input::Attached) => office.machine.set_plugged(true),
            (_, Input::Ring(peer, date)) => {
                self.ringing = Some(Ringing { peer, date, until: now + LONGEST_WAIT })
            }

            (State::Relaying(relay), input) => match input {
                Input::Code(_, code) => relay.hear_peer(code, office, now),
                Input::Backlog(_, codes) => relay.set_backlog(codes, now),
                Input::Cleared(Side::Network) => relay.hung_up(End::Peer, office, now),
                Input::Broken(_) => relay.hung_up(End::Broken, office, now),
                Input::Cleared(Side::Machine) => relay.operator_clears(office, now),
                Input::SpoolFailed => relay.spool_failed(office, now),
                Input::Stop => relay.stop(office, now),
                _ => {}
            },

            (State::Idle, Input::OffHook) => {
                state = self.invite(self.dialler == Dialler::Rotary, now)
            }
            (State::Idle, Input::Reprint(text)) => state = self.reprint(text, now),
            (State::Resting { is_wanted, .. }, Input::OffHook) => *is_wanted = true,
            (State::Resting { is_wanted, .. }, Input::Cleared(Side::Machine) | Input::Stop) => {
                *is_wanted = false
            }
            (State::Idle | State::Resting { .. }, _) => {}
            (State::Calling { is_rotary, typed, .. }, Input::Connected(peer)) => {
                state = self.connect(*peer, *is_rotary, std::mem::take(typed), now)
            }
            (State::Calling { is_rotary, .. }, Input::Refused(signal)) => {
                state = self.refuse(*is_rotary, signal, now)
            }
            (_, Input::Cleared(Side::Machine)) => state = self.interrupt(state, End::Operator, now),
            (_, Input::Stop) => state = self.interrupt(state, End::Stopped, now),
            _ => {}
        }
        self.state = state;
    }

    fn advance(&mut self, now: Instant) {
        if self.keys_clear_at().is_some_and(|at| at <= now) {
            self.input(Input::Cleared(Side::Machine), now);
        }
        self.office.machine.keep_awake(now);
        loop {
            while let Some(code) = self.office.machine.poll_transmit(now) {
                self.office.act(Action::Send(Side::Machine, code));
            }
            let before = (std::mem::discriminant(&self.state), self.office.machine.given());
            let state = std::mem::replace(&mut self.state, State::Idle);
            self.state = self.step(state, now);
            if before == (std::mem::discriminant(&self.state), self.office.machine.given()) {
                break;
            }
        }
        let is_clearing = self.is_clearing();
        if self.ringing.take_if(|ringing| !is_clearing || ringing.until <= now).is_some() {
            self.office.act(Action::TurnAway(ServiceSignal::Occupied));
        }
    }

    fn poll_action(&mut self) -> Option<Action> {
        self.office.actions.pop_front()
    }

    fn deadline(&self) -> Option<Instant> {
        let own = match &self.state {
            State::Dialling(dial) => Some(dial.deadline()),
            State::Relaying(relay) => relay.deadline(),
            &State::Lapsed { until, .. } => Some(self.paused_at(until)),
            State::Calling { until, .. }
            | State::Local { until }
            | State::Resting { until, .. } => Some(*until),
            _ => None,
        };
        let (machine, ringing) =
            (&self.office.machine, self.ringing.as_ref().map(|ringing| ringing.until));
        Instant::earliest([
            own,
            machine.deadline(),
            machine.sleeps_at(),
            self.keys_clear_at(),
            ringing,
        ])
    }

    fn unprinted(&self, from: Side) -> usize {
        match (&self.state, from) {
            (State::Relaying(relay), Side::Network) => relay.unprinted(),
            _ => 0,
        }
    }
}
