//! What the machine and the network are told as the switchboard enters each state.

use std::time::Duration;

use telex_link::{Instant, ServiceSignal, Stroke};

use super::{
    Dialler, Ringing, State, Switchboard, Typist,
    dial::{Dial, LOCAL_MODE, Source},
    reprint::Reprint,
};
use crate::{
    Action, End, Fate, Peer, Side,
    office::NEVER,
    relay::{Relay, marks},
    teleprinter::Sent,
};

/// At 75 baud this code is the 25 ms break that tells a dial unit to go ahead.
const READY_TO_DIAL: u8 = 0x1E;
/// Reversing the line, and restoring it, make noise for this long.
const CONNECT_NOISE: Duration = Duration::from_millis(500);
const CLEAR_NOISE: Duration = Duration::from_millis(1500);
/// Longer than a lookup, a connection and a far motor together may take.
const CALLING: Duration = Duration::from_secs(90);
/// A caller who has started the motor must say something within this time.
const FIRST_WORD: Duration = Duration::from_secs(60);

impl Switchboard {
    /// When the noise of a dial unit's relays will be over.
    fn quiet_at(&self, noise: Duration, now: Instant) -> Instant {
        if matches!(self.dialler, Dialler::Button | Dialler::Rotary) { now + noise } else { now }
    }

    fn start_motor(&mut self, now: Instant) {
        self.keys.reset();
        self.typist = Typist::Aware;
        self.office.start_motor(now);
        self.deaf_until = self.quiet_at(CONNECT_NOISE, now);
    }

    pub(super) fn answer(&mut self, now: Instant) -> State {
        let Some(Ringing { peer, date, .. }) = self.ringing.take() else { return State::Idle };
        if !(self.office.machine.is_plugged() || self.office.has_spool) {
            self.office.act(Action::TurnAway(ServiceSignal::OutOfOrder));
            return State::Idle;
        }
        self.office.act(Action::Answer);
        self.start_motor(now);
        let mut relay = Relay::new(*peer, FIRST_WORD, &self.office, now);
        date.iter().for_each(|date| relay.greet(date, &mut self.office, now));
        State::Relaying(relay.into())
    }

    pub(super) fn reprint(&mut self, text: String, now: Instant) -> State {
        self.start_motor(now);
        State::Reprinting(Reprint::new(text, &mut self.office))
    }

    pub(super) fn invite(&mut self, is_rotary: bool, now: Instant) -> State {
        self.office.act(Action::Seized);
        if is_rotary {
            self.office.act(Action::PulseSpeed(true));
            self.office.act(Action::Send(Side::Machine, READY_TO_DIAL));
            return State::Dialling(Dial::new(Source::Rotary(0), now));
        }
        self.start_motor(now);
        self.office.machine.print("\nGA ");
        self.office.machine.shift_to_figures();
        State::Dialling(Dial::new(Source::Keyboard, now))
    }

    pub(super) fn place(&mut self, number: String, is_rotary: bool, now: Instant) -> State {
        match number.as_str() {
            "" => self.rest(End::NoNumber, Fate::Printed, now),
            LOCAL_MODE => {
                self.end_dialling(is_rotary, now);
                State::Local { until: now + self.office.limits.idle }
            }
            _ => {
                self.office.act(Action::Dial(number));
                State::Calling { is_rotary, typed: Vec::new(), until: now + CALLING }
            }
        }
    }

    /// Leaves the machine running, at the start of a line.
    fn end_dialling(&mut self, is_rotary: bool, now: Instant) {
        if is_rotary {
            self.office.act(Action::PulseSpeed(false));
            self.start_motor(now);
        }
        self.office.machine.print("\n");
    }

    pub(super) fn connect(
        &mut self,
        peer: Peer,
        is_rotary: bool,
        typed: Vec<Stroke>,
        now: Instant,
    ) -> State {
        // On a loop, our line end would collide with a tape that is running already.
        if typed.is_empty() {
            self.end_dialling(is_rotary, now);
        }
        self.office.act(Action::Attend);
        let mut relay = Relay::new(peer, NEVER, &self.office, now);
        typed
            .into_iter()
            .for_each(|stroke| relay.hear_machine(Sent::Key(stroke), &mut self.office, now));
        State::Relaying(relay.into())
    }

    pub(super) fn refuse(&mut self, is_rotary: bool, signal: ServiceSignal, now: Instant) -> State {
        self.say_last(is_rotary, signal.name(), End::Refused(signal), now)
    }

    fn say_last(&mut self, is_rotary: bool, word: &str, end: End, now: Instant) -> State {
        self.office.act(Action::HangUp(Side::Network, None));
        self.end_dialling(is_rotary, now);
        self.office.machine.print(&format!("{word}\n"));
        State::Finishing(end, Fate::Printed)
    }

    /// The operator has cleared or the program is stopping, and no call is connected.
    pub(super) fn interrupt(&mut self, state: State, end: End, now: Instant) -> State {
        match state {
            State::Reprinting(reprint) => self.rest(end, reprint.fate(), now),
            // What was typed ahead has gone nowhere.
            State::Calling { is_rotary, typed, .. }
                if typed.iter().any(|stroke| stroke.prints.is_some()) =>
            {
                self.say_last(is_rotary, marks::BROKEN, end, now)
            }
            State::Lapsed { end, fate, .. } => self.warn(end, fate, now),
            State::Finishing(..) => state,
            _ => self.rest(end, Fate::Printed, now),
        }
    }

    pub(super) fn end_call(&mut self, relay: &Relay, end: End, fate: Fate, now: Instant) -> State {
        match self.typist {
            Typist::Typing(_) => return self.lapse(end, fate, now),
            _ if relay.is_attended() && end != End::Operator => {
                self.typist = Typist::Unaware(now + self.office.limits.idle)
            }
            _ => {}
        }
        self.rest(end, fate, now)
    }

    pub(super) fn lapse(&self, end: End, fate: Fate, now: Instant) -> State {
        State::Lapsed { end, fate, until: now + self.office.limits.idle }
    }

    pub(super) fn warn(&mut self, end: End, fate: Fate, now: Instant) -> State {
        self.start_motor(now);
        self.office.machine.print(&format!("\n{}\n", marks::BROKEN));
        State::Finishing(end, fate)
    }

    pub(super) fn rest(&mut self, end: End, fate: Fate, now: Instant) -> State {
        self.office.machine.stop();
        self.keys.reset();
        self.office.actions.extend([
            Action::HangUp(Side::Network, None),
            Action::PulseSpeed(false),
            Action::Motor(false),
            Action::Ended(end, fate),
        ]);
        self.deaf_until = self.quiet_at(CLEAR_NOISE, now);
        State::Resting { is_wanted: false, until: self.deaf_until }
    }
}
