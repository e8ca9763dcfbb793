//! What the machine and the network are told as the switchboard enters each state.

use std::time::Duration;

use telex_link::{Command, Instant, ServiceSignal};

use super::{
    Action, GRACE, Output, State, Switchboard,
    conversation::Conversation,
    dial::{Dial, LOCAL_MODE, Source},
};
use crate::{Dialling, exchange::End};

/// At 75 baud this code is the 25 ms break that tells a dial unit to go ahead.
const READY_TO_DIAL: u8 = 0x1E;
/// Reversing the line, and restoring it, make noise for this long.
const CONNECT_NOISE: Duration = Duration::from_millis(500);
const CLEAR_NOISE: Duration = Duration::from_millis(1500);
/// Longer than a lookup, a connection and a far motor together may take.
const CALLING: Duration = Duration::from_secs(70);

impl Switchboard {
    pub(super) fn start_motor(&mut self, now: Instant) {
        self.keys.reset();
        self.actions.push_back(Action::Motor(true));
        self.actions.extend(self.machine.start(self.spin_up, now).map(Action::ToMachine));
        if self.has_call_signal {
            self.deaf_until = now + CONNECT_NOISE;
        }
    }

    pub(super) fn invite(&mut self, dialling: Dialling, now: Instant) -> State {
        self.actions.push_back(Action::Seized);
        if dialling == Dialling::Rotary {
            self.machine.start(Duration::ZERO, now);
            self.actions.extend([Action::PulseSpeed(true), Action::ToMachine(READY_TO_DIAL)]);
            return State::Dialling(Dial::new(Source::Rotary(0), now));
        }
        self.start_motor(now);
        self.machine.print("\nGA ");
        self.machine.shift_to_figures();
        State::Dialling(Dial::new(Source::Keyboard, now))
    }

    pub(super) fn place(&mut self, number: String, is_rotary: bool, now: Instant) -> State {
        match number.as_str() {
            "" => self.rest(End::NoNumber, now),
            LOCAL_MODE => {
                self.end_dialling(is_rotary, now);
                State::Local { until: now + self.limits.idle }
            }
            _ => {
                self.actions.push_back(Action::Dial(number));
                State::Calling { is_rotary, typed: Vec::new(), until: now + CALLING }
            }
        }
    }

    /// Leaves the machine running, at the start of a line.
    pub(super) fn end_dialling(&mut self, is_rotary: bool, now: Instant) {
        if is_rotary {
            self.actions.push_back(Action::PulseSpeed(false));
            self.start_motor(now);
        }
        self.machine.new_line();
    }

    pub(super) fn refuse(&mut self, is_rotary: bool, signal: ServiceSignal, now: Instant) -> State {
        self.end_dialling(is_rotary, now);
        self.machine.print(&format!("{signal}\n"));
        self.finish(End::Refused(signal), None, now)
    }

    pub(super) fn operator_clears(&mut self, state: State, now: Instant) -> State {
        match state {
            State::Idle | State::Releasing { .. } | State::Resting { .. } => state,
            State::Talking(mut conversation, _) => {
                self.machine.stop();
                self.actions.push_back(Action::Motor(false));
                conversation.command(Command::Finish, now);
                State::Releasing { conversation, until: now + GRACE }
            }
            _ => self.rest(End::Operator, now),
        }
    }

    pub(super) fn hang_up(
        &mut self,
        conversation: Conversation,
        output: Output,
        end: End,
        now: Instant,
    ) -> State {
        conversation.close(end, &mut self.machine, &mut self.actions);
        self.actions.push_back(Action::HangUp);
        self.machine.new_line();
        self.finish(end, Some(output), now)
    }

    pub(super) fn finish(&self, end: End, output: Option<Output>, now: Instant) -> State {
        State::Finishing { end, output, until: self.printed_by(now) }
    }

    pub(super) fn rest(&mut self, end: End, now: Instant) -> State {
        self.machine.stop();
        self.keys.reset();
        self.actions.extend([
            Action::HangUp,
            Action::PulseSpeed(false),
            Action::Motor(false),
            Action::Ended(end),
        ]);
        self.deaf_until = if self.has_call_signal { now + CLEAR_NOISE } else { now };
        State::Resting { is_wanted: false, until: self.deaf_until }
    }
}
