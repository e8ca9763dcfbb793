//! The ways in which a call ends, and what each party is told.

use telex_link::{ClearReason, Command, Indicator, Instant, ServiceSignal};

use super::{Operator, Paper, Relay, State, marks, reading::Check};
use crate::{Action, End, Fate, Side, office::Office};

/// A program that is told to stop waits for no more than this many codes, if it has a choice.
const FEW_CODES: usize = 16;

impl Relay {
    /// The network's line has ended, with [`End::Peer`] or [`End::Broken`].
    pub(crate) fn hung_up(&mut self, end: End, office: &mut Office, now: Instant) {
        match self.state {
            State::Releasing(End::Operator) if self.operator == Operator::Unheard => {
                self.recall(End::Broken, office, now)
            }
            State::Releasing(end) => self.released(end, office, now),
            _ if self.is_live() => self.finish(end, office, now),
            _ => {}
        }
    }

    pub(crate) fn operator_clears(&mut self, office: &mut Office, now: Instant) {
        self.witness(office);
        match self.state {
            _ if self.is_live() => self.release(End::Operator, office, now),
            _ if self.operator == Operator::Absent => office.machine.stop(),
            // The operator has yet to learn that the call had broken.
            State::Finishing(_) => office.machine.discard(),
            _ => {}
        }
    }

    pub(crate) fn spool_failed(&mut self, office: &mut Office, now: Instant) {
        self.has_spool = false;
        office.actions.retain(|action| !matches!(action, Action::Send(Side::Network, _)));
        if self.is_live() {
            self.finish(End::SpoolFailed, office, now);
        }
    }

    pub(crate) fn stop(&mut self, office: &mut Office, now: Instant) {
        match self.state {
            State::Releasing(End::Operator) => return self.recall(End::Stopped, office, now),
            State::Releasing(end) => return self.released(end, office, now),
            _ if self.is_live() => self.finish(End::Stopped, office, now),
            // The peer has gone, and only the paper can keep its text.
            _ if !self.has_spool => return,
            _ => {}
        }
        if matches!(self.state, State::Finishing(_)) && office.machine.queued() > FEW_CODES {
            office.machine.discard();
            self.state = State::Finishing(End::Stopped);
        }
    }

    /// Takes the last of what the peer has said, and has the machine show that it printed that.
    pub(super) fn finish(&mut self, mut end: End, office: &mut Office, now: Instant) {
        self.state = State::Finishing(end);
        while end != End::TooLong && self.read(office, now) {}
        let is_cut_short = self.copy == Check::Open
            || self.operator == Operator::Unheard
            || self.peer.station.indicator() == Indicator::On;
        if end == End::Peer && self.peer.has_unread() {
            end = End::OutOfPaper;
        } else if end == End::Peer && is_cut_short {
            end = End::Broken;
        }
        self.peer.station.hang_up(match end {
            End::Peer => ClearReason::Remote,
            End::Broken => ClearReason::LineFailed,
            End::Idle => ClearReason::Idle,
            _ => ClearReason::Local,
        });
        while self.peer.station.has_event() && self.read(office, now) {}
        self.feeder.flush(&mut office.machine);

        let refusal = match end {
            End::OutOfPaper | End::TooLong => Some(ServiceSignal::NotAdmitted),
            End::SpoolFailed | End::Stopped => Some(ServiceSignal::OutOfOrder),
            _ => None,
        };
        if refusal.is_some() {
            office.act(Action::HangUp(Side::Network, refusal));
        }
        if self.paper == Paper::Unproven {
            office.machine.prove();
        }
        self.state = State::Finishing(end);
    }

    /// Hangs up, now that the machine has had its say, and marks the page if the call went wrong.
    pub(super) fn let_go(&mut self, end: End, office: &mut Office, now: Instant) {
        let fate = self.settle(office);
        self.hang_up(fate == Fate::Failed, office);
        // On a loop, the operator's own keys may be what kept the machine from answering.
        if self.operator != Operator::Absent && !office.machine.is_on() {
            office.start_motor(now);
        }
        self.abandon_copy(office);
        if !matches!(end, End::Peer | End::Idle) {
            self.note(marks::BROKEN, office);
        }
        office.machine.end_line();
        self.state = State::Parting(end, fate);
    }

    fn hang_up(&self, has_failed: bool, office: &mut Office) {
        let signal = (has_failed || self.peer.has_unread()).then_some(ServiceSignal::OutOfOrder);
        office.act(Action::HangUp(Side::Network, signal));
    }

    /// Stops the machine, and goes on sending what was typed on it.
    pub(super) fn release(&mut self, end: End, office: &mut Office, now: Instant) {
        office.machine.stop();
        office.act(Action::Motor(false));
        self.state = State::Releasing(end);
        if self.operator == Operator::Absent {
            return self.released(end, office, now);
        }
        self.peer.command(Command::Finish, now);
    }

    pub(super) fn released(&mut self, end: End, office: &mut Office, now: Instant) {
        self.finish(end, office, now);
        let fate = self.settle(office);
        self.hang_up(fate == Fate::Failed || end == End::MachineOff, office);
        self.state = State::Over(end, fate);
    }

    /// Starts the machine again, to tell its operator that not all of the text went out.
    fn recall(&mut self, end: End, office: &mut Office, now: Instant) {
        self.finish(end, office, now);
        let fate = self.fate(office);
        self.hang_up(fate == Fate::Failed, office);
        office.start_motor(now);
        self.note(marks::BROKEN, office);
        self.state = State::Parting(end, fate);
    }
}
