//! The exchange's call logic, with no I/O and no clock. Every state but `Idle` has a deadline.

mod conversation;
mod dial;
mod key_signal;
mod teleprinter;
#[cfg(test)]
mod tests;
mod transitions;

use std::{collections::VecDeque, time::Duration};

pub(super) use teleprinter::Drum;
use telex_link::{ClearReason, Command, Config, Event, Instant, Role, ServiceSignal};

use self::{
    conversation::Conversation, dial::Dial, key_signal::KeySignal, teleprinter::Teleprinter,
};
use super::{End, Limits};
use crate::{Dialling, InputPin, Rejection, Settings};

/// What printing may take beyond the time of its codes.
const GRACE: Duration = Duration::from_secs(30);
const MOST_TYPED_AHEAD: usize = 4096;

/// Something that has happened at the machine or on the network.
#[derive(Debug)]
pub(super) enum Input {
    FromMachine(u8),
    /// The call signal has come on.
    OffHook,
    /// The call signal has gone off, or the machine has sent a BREAK.
    OnHook,
    Plugged(bool),
    FromNetwork(u8),
    HungUp,
    /// The number that was dialled has answered.
    Connected(Config),
    Refused(ServiceSignal),
}

/// Something for the driver to do. Each must be finished before the next.
#[derive(Debug, PartialEq, Eq)]
pub(super) enum Action {
    Motor(bool),
    /// Run the port at the speed of dial pulses, or at its own again.
    PulseSpeed(bool),
    ToMachine(u8),
    ToNetwork(u8),
    /// The operator has taken the machine.
    Seized,
    Dial(String),
    HangUp,
    Record(Event),
    /// This call's text is not on paper, and must be printed later.
    Keep,
    /// The machine is free again.
    Ended(End),
}

/// Where a call's text is going.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Output {
    Paper,
    SpoolOnly,
}

enum State {
    Idle,
    Dialling(Dial),
    /// The motor runs already if the number was typed.
    Calling {
        is_rotary: bool,
        typed: Vec<char>,
        until: Instant,
    },
    Talking(Box<Conversation>, Output),
    /// The operator has cleared, and what was typed is still going out.
    Releasing {
        conversation: Box<Conversation>,
        until: Instant,
    },
    Local {
        until: Instant,
    },
    /// A kept message waits for the machine to show that it is there.
    Waking {
        text: String,
        until: Instant,
    },
    /// The network has gone, and the machine is printing the rest.
    Finishing {
        end: End,
        output: Option<Output>,
        until: Instant,
    },
    /// The line is noisy after a clear. The operator may be calling again already.
    Resting {
        is_wanted: bool,
        until: Instant,
    },
}

pub(super) struct Switchboard {
    state: State,
    machine: Teleprinter,
    keys: KeySignal,
    dialling: Dialling,
    has_call_signal: bool,
    has_spool: bool,
    spin_up: Duration,
    deaf_until: Instant,
    limits: Limits,
    actions: VecDeque<Action>,
}

impl Switchboard {
    pub(super) fn new(
        config: Config,
        settings: &Settings,
        drum: Drum,
        limits: Limits,
        has_spool: bool,
    ) -> Self {
        Self {
            state: State::Idle,
            keys: KeySignal::new(config.code_time()),
            machine: Teleprinter::new(config, drum),
            dialling: settings.serial.dialling,
            has_call_signal: settings.serial.cts != InputPin::Ignore,
            has_spool,
            spin_up: settings.serial.spin_up,
            deaf_until: Instant::ZERO,
            limits,
            actions: VecDeque::new(),
        }
    }

    pub(super) fn poll_action(&mut self) -> Option<Action> {
        self.actions.pop_front()
    }

    pub(super) const fn is_idle(&self) -> bool {
        matches!(self.state, State::Idle)
    }

    /// Whether the last call is only finishing, so that the next is better kept waiting than refused.
    pub(super) const fn is_clearing(&self) -> bool {
        matches!(self.state, State::Finishing { .. } | State::Resting { .. })
    }

    /// Whether it can take [`Input::FromNetwork`] and [`Input::HungUp`] now.
    pub(super) fn is_listening(&self) -> bool {
        match &self.state {
            State::Talking(conversation, _) => conversation.is_listening(),
            _ => true,
        }
    }

    /// How many of the peer's codes it should be told are not yet printed.
    pub(super) fn unprinted(&self) -> usize {
        self.machine.queued() + usize::from(!self.machine.is_settled())
    }

    pub(super) fn set_backlogs(&mut self, machine: usize, network: usize, now: Instant) {
        self.machine.set_backlog(machine, now);
        if let State::Talking(conversation, _) | State::Releasing { conversation, .. } =
            &mut self.state
        {
            conversation.set_backlog(network, now);
        }
    }

    /// Takes an incoming call, and sends it the date line.
    pub(super) fn ring(
        &mut self,
        config: Config,
        date: &str,
        now: Instant,
    ) -> Result<(), Rejection> {
        if !self.is_idle() {
            return Err(Rejection::Busy);
        } else if !self.machine.is_plugged() && !self.has_spool {
            return Err(Rejection::OutOfOrder);
        }
        let mut conversation = Box::new(Conversation::new(config, Role::Called, self.limits, now));
        let date_line = format!("\n{date}\n");
        self.start_motor(now);
        self.machine.print(&date_line);
        conversation.command(Command::Text(date_line), now);
        self.state = State::Talking(conversation, Output::Paper);
        self.advance(now);
        Ok(())
    }

    /// Prints a kept message. It must be idle. [`End::Printed`] says that the text is on paper.
    pub(super) fn reprint(&mut self, text: String, now: Instant) {
        self.start_motor(now);
        self.machine.new_line();
        self.machine.prove();
        self.state = State::Waking { text, until: self.printed_by(now) };
        self.advance(now);
    }

    /// Ends whatever is going on at once, and sends nothing more.
    pub(super) fn abort(&mut self, end: End, now: Instant) {
        self.actions.retain(|action| !matches!(action, Action::ToNetwork(_)));
        match std::mem::replace(&mut self.state, State::Idle) {
            State::Idle | State::Resting { .. } => return,
            State::Talking(conversation, _) => {
                conversation.close(end, &mut self.machine, &mut self.actions)
            }
            State::Finishing { output: Some(Output::Paper), .. } => {
                self.actions.push_back(Action::Keep)
            }
            _ => {}
        }
        self.state = self.rest(end, now);
    }

    pub(super) fn input(&mut self, input: Input, now: Instant) {
        let state = std::mem::replace(&mut self.state, State::Idle);
        self.state = match (state, input) {
            (state, Input::FromMachine(code)) => self.hear(state, code, now),
            (state, Input::Plugged(is_plugged)) => {
                self.machine.set_plugged(is_plugged);
                state
            }
            (State::Idle, Input::OffHook) => self.invite(self.dialling, now),
            (State::Resting { until, .. }, hook @ (Input::OffHook | Input::OnHook)) => {
                State::Resting { is_wanted: matches!(hook, Input::OffHook), until }
            }
            (state, Input::OnHook) => self.operator_clears(state, now),
            (State::Talking(mut conversation, output), Input::FromNetwork(code)) => {
                conversation.receive(code, now);
                State::Talking(conversation, output)
            }
            (State::Talking(conversation, output), Input::HungUp) => {
                self.hang_up(*conversation, output, End::Peer, now)
            }
            (State::Releasing { .. }, Input::HungUp) => self.rest(End::Operator, now),
            (State::Calling { is_rotary, typed, .. }, Input::Connected(config)) => {
                let mut conversation =
                    Box::new(Conversation::new(config, Role::Caller, self.limits, now));
                self.end_dialling(is_rotary, now);
                typed.into_iter().for_each(|c| conversation.key(c, now, &mut self.actions));
                State::Talking(conversation, Output::Paper)
            }
            (State::Calling { is_rotary, .. }, Input::Refused(signal)) => {
                self.refuse(is_rotary, signal, now)
            }
            (state, _) => state,
        };
        self.advance(now);
    }

    fn hear(&mut self, mut state: State, code: u8, now: Instant) -> State {
        if let State::Dialling(dial) = &mut state
            && dial.is_rotary()
        {
            dial.hear(code, now);
            return state;
        }
        let Some(key) = self.machine.hear(code, now).filter(|_| now >= self.deaf_until) else {
            return state;
        };
        self.keys.hear(code, now);
        match (&mut state, key) {
            (State::Idle, _) if self.keys.asks_to_dial() => {
                return self.invite(Dialling::Keyboard, now);
            }
            (State::Dialling(dial), _) => dial.hear(code, now),
            (State::Calling { is_rotary: false, typed, .. }, Some(c))
                if typed.len() < MOST_TYPED_AHEAD =>
            {
                typed.push(c)
            }
            (State::Talking(conversation, _), Some(c)) => {
                conversation.key(c, now, &mut self.actions)
            }
            (State::Local { until }, _) => *until = now + self.limits.idle,
            _ => {}
        }
        state
    }

    /// Does whatever is due.
    pub(super) fn advance(&mut self, now: Instant) {
        loop {
            self.machine.handle_timeout(now);
            let before = std::mem::discriminant(&self.state);
            let state = std::mem::replace(&mut self.state, State::Idle);
            self.state = match self.keys_clear_at(&state) {
                Some(at) if at <= now => self.operator_clears(state, now),
                _ => self.step(state, now),
            };
            match self.machine.poll_transmit(now) {
                Some(code) => self.actions.push_back(Action::ToMachine(code)),
                None if before == std::mem::discriminant(&self.state) => return,
                None => {}
            }
        }
    }

    fn step(&mut self, state: State, now: Instant) -> State {
        let is_off = !self.machine.is_on();
        match state {
            State::Talking(conversation, Output::Paper) if is_off => {
                if self.has_spool && conversation.role() == Role::Called {
                    self.actions.push_back(Action::Keep);
                    return self.step(State::Talking(conversation, Output::SpoolOnly), now);
                }
                self.hang_up(*conversation, Output::Paper, End::MachineOff, now)
            }
            State::Talking(mut conversation, output) => {
                match conversation.advance(&mut self.machine, now, &mut self.actions) {
                    Some(end) => self.hang_up(*conversation, output, end, now),
                    None => State::Talking(conversation, output),
                }
            }
            State::Releasing { mut conversation, until } => {
                match conversation.drain(now, &mut self.actions) || now >= until {
                    true => self.rest(End::Operator, now),
                    false => State::Releasing { conversation, until },
                }
            }
            State::Finishing { end, output, until } if is_off || now >= until => {
                self.actions.extend((output == Some(Output::Paper)).then_some(Action::Keep));
                self.rest(
                    if output == Some(Output::SpoolOnly) { End::Kept } else { end.unprinted() },
                    now,
                )
            }
            State::Finishing { end, .. } if self.printed_at().is_some_and(|at| at <= now) => {
                self.rest(end, now)
            }
            State::Dialling(_)
            | State::Calling { .. }
            | State::Local { .. }
            | State::Waking { .. }
                if is_off =>
            {
                self.rest(End::MachineOff, now)
            }
            State::Dialling(mut dial) => match dial.poll_number(now) {
                Some(number) => self.place(number, dial.is_rotary(), now),
                None => State::Dialling(dial),
            },
            State::Calling { is_rotary, until, .. } if now >= until => {
                self.actions.push_back(Action::HangUp);
                self.refuse(is_rotary, ServiceSignal::NoCircuits, now)
            }
            State::Local { until } if now >= until => self.rest(End::Idle, now),
            State::Waking { until, .. } if now >= until => self.rest(End::MachineOff, now),
            State::Waking { text, .. } if self.machine.is_settled() => {
                self.machine.print(&format!("\n{text}\n"));
                self.machine.prove();
                self.finish(End::Printed, None, now)
            }
            State::Resting { is_wanted: true, until } if now >= until => {
                self.invite(self.dialling, now)
            }
            State::Resting { until, .. } if now >= until => State::Idle,
            state => state,
        }
    }

    /// When [`advance`](Self::advance) is next needed.
    pub(super) fn deadline(&self) -> Option<Instant> {
        let own = match &self.state {
            State::Idle => None,
            State::Dialling(dial) => Some(dial.deadline()),
            State::Talking(conversation, _) => Some(conversation.deadline()),
            State::Releasing { conversation, until } => {
                conversation.station_deadline().into_iter().chain([*until]).min()
            }
            State::Finishing { until, .. } => self.printed_at().into_iter().chain([*until]).min(),
            State::Calling { until, .. }
            | State::Local { until }
            | State::Waking { until, .. }
            | State::Resting { until, .. } => Some(*until),
        };
        [own, self.machine.deadline(), self.keys_clear_at(&self.state)].into_iter().flatten().min()
    }

    fn keys_clear_at(&self, state: &State) -> Option<Instant> {
        let is_held = matches!(
            state,
            State::Dialling(_) | State::Calling { .. } | State::Talking(..) | State::Local { .. }
        );
        self.keys.clears_at().filter(|_| is_held && !self.has_call_signal)
    }

    fn printed_at(&self) -> Option<Instant> {
        self.machine.drained_at().filter(|_| self.machine.is_settled())
    }

    /// When a working machine will surely have printed what it has been given.
    fn printed_by(&self, now: Instant) -> Instant {
        let code_time = self.machine.config().code_time().max(Duration::from_millis(20));
        now + self.spin_up + GRACE + code_time * 2 * self.machine.queued() as u32
    }
}

impl End {
    /// What it becomes if the machine does not finish printing.
    const fn unprinted(self) -> Self {
        if matches!(self, Self::Peer | Self::Printed) { Self::MachineOff } else { self }
    }

    const fn reason(self) -> ClearReason {
        match self {
            Self::Peer => ClearReason::Remote,
            Self::Idle => ClearReason::Idle,
            Self::MachineOff => ClearReason::LineFailed,
            _ => ClearReason::Local,
        }
    }
}
