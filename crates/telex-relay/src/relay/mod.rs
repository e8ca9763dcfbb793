//! One call, and the promise: text that it has accepted is on paper, or in the spool and marked,
//! or its sender has been told that it failed.
//!
//! The spool is written ahead. Text is marked and recorded before it can be acknowledged, and the
//! mark comes off only once the machine has shown that it printed.

mod ending;
mod feeder;
pub mod marks;
mod reading;

use std::time::Duration;

use telex_link::{Command, Event, Instant, Mode, Role, ServiceSignal, Stroke};
use telex_text::ita2::LTRS;

use self::{feeder::Feeder, reading::Check};
use crate::{
    Action, End, Fate, Peer, Side,
    office::{Office, Voice},
    teleprinter::Sent,
};

/// A caller waits 5 s for an answerback, and 30 s after MOM.
const FIRST_MOMENT: Duration = Duration::from_secs(2);
const NEXT_MOMENT: Duration = Duration::from_secs(20);

/// i-Telex stations count their date line as so many codes unprinted, so that the caller waits.
const DATE_LINE: usize = 24;

/// What the peer is waiting for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Owed {
    Answerback,
    Verdict,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum State {
    /// The date line is going out. What the peer says meanwhile waits its turn.
    Greeting,
    Talking,
    /// The peer has asked, and the machine has yet to show that it has printed. A peer that cannot
    /// see how far the paper has got is sent MOM.
    Proving {
        owed: Owed,
        moment_at: Option<Instant>,
    },
    Answering(Owed),
    /// The machine has gone, and what was typed on it is still going out.
    Releasing(End),
    /// The peer has had its say, and the machine is printing the rest.
    Finishing(End),
    /// The peer has been let go, and the machine is ending the page.
    Parting(End, Fate),
    Over(End, Fate),
}

/// Where the peer's text stands.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Paper {
    /// All of it is known to be printed.
    Proven,
    Unproven,
}

/// Whether someone at the machine is in the call, and must be told if it breaks.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Operator {
    Absent,
    /// All that they have typed has arrived.
    Heard,
    Unheard,
}

#[derive(Debug)]
pub(crate) struct Relay {
    state: State,
    peer: Peer,
    feeder: Feeder,
    paper: Paper,
    copy: Check,
    /// The station's last event was a code, so any text that follows only repeats that.
    has_stroke: bool,
    operator: Operator,
    /// The operator's last key was a carriage return.
    has_returned: bool,
    has_spool: bool,
    idle_at: Instant,
    ends_at: Instant,
}

impl Relay {
    /// Starts a call. The peer has `patience` to say its first word.
    pub(crate) fn new(mut peer: Peer, patience: Duration, office: &Office, now: Instant) -> Self {
        if office.voice == Voice::Machine {
            peer.station.answer_as(&office.machine.config().answerback);
        }
        Self {
            state: State::Talking,
            feeder: Feeder::new(peer.source, now),
            paper: Paper::Proven,
            copy: Check::Unchecked,
            has_stroke: false,
            has_returned: false,
            operator: if peer.role == Role::Caller { Operator::Heard } else { Operator::Absent },
            has_spool: office.has_spool,
            idle_at: now + patience.min(office.limits.idle),
            ends_at: now + office.limits.duration,
            peer,
        }
    }

    /// Prints the date line at both ends.
    pub(crate) fn greet(&mut self, date: &str, office: &mut Office, now: Instant) {
        office.machine.send(LTRS);
        office.machine.print(&format!("\n{date}\n"));
        self.announce(date, now);
        self.state = State::Greeting;
    }

    /// Sends the peer a line of our own. It ends in letters, where a call begins.
    fn announce(&mut self, line: &str, now: Instant) {
        let letters = || Command::Stroke(Stroke::new(LTRS, None));
        for command in [letters(), Command::Text(format!("\n{line}\n")), letters()] {
            self.peer.command(command, now);
        }
    }

    /// Whether both ends are still in the call.
    pub(crate) const fn is_live(&self) -> bool {
        matches!(
            self.state,
            State::Greeting | State::Talking | State::Proving { .. } | State::Answering(_)
        )
    }

    pub(crate) fn is_attended(&self) -> bool {
        self.operator != Operator::Absent
    }

    pub(crate) fn unprinted(&self) -> usize {
        match self.state {
            State::Greeting => self.peer.unprinted() + DATE_LINE,
            // While its WRU is unacknowledged, a caller's timer does not run.
            State::Proving { .. } => self.peer.unprinted().max(1),
            _ => self.peer.unprinted(),
        }
    }

    pub(crate) fn set_backlog(&mut self, codes: usize, now: Instant) {
        self.peer.station.set_backlog(codes, now);
        if self.operator == Operator::Unheard && self.peer.station.is_drained(now) {
            self.operator = Operator::Heard;
        }
    }

    pub(crate) fn hear_peer(&mut self, code: u8, office: &Office, now: Instant) {
        self.idle_at = now + office.limits.idle;
        self.peer.hear(code, now);
    }

    pub(crate) fn hear_machine(&mut self, sent: Sent, office: &mut Office, now: Instant) {
        match sent {
            Sent::Drum(stroke) if self.repeats_drum(office) => {
                _ = self.peer.command(Command::Stroke(stroke), now)
            }
            Sent::Key(stroke) if self.is_live() => self.key(stroke, office, now),
            Sent::Drum(_) | Sent::Key(_) => {}
        }
    }

    /// Whether the machine's answerback goes to the peer, code by code as it comes.
    fn repeats_drum(&self, office: &Office) -> bool {
        let is_asked = matches!(
            self.state,
            State::Proving { owed: Owed::Answerback, .. } | State::Answering(Owed::Answerback)
        );
        is_asked && office.voice == Voice::Machine && self.fate(office) != Fate::Failed
    }

    fn key(&mut self, stroke: Stroke, office: &mut Office, now: Instant) {
        self.idle_at = now + office.limits.idle;
        if let Some(c) = stroke.prints {
            let has_returned = std::mem::replace(&mut self.has_returned, c == '\r');
            if c > ' ' {
                self.operator = Operator::Unheard;
                self.witness(office);
            }
            // A reply would become part of the caller's message, which a check may cover.
            if self.peer.role == Role::Caller && (c == '\n' || !c.is_control()) {
                let overprints = has_returned && c != '\n';
                let text = overprints.then_some('\r').into_iter().chain([c]).collect();
                office.act(Action::Record(Event::Text(text, Default::default())));
            }
        }
        if !self.peer.command(Command::Stroke(stroke), now) {
            self.finish(End::TooLong, office, now);
        }
    }

    /// What would become of the peer's text, on all that is known now.
    fn fate(&self, office: &Office) -> Fate {
        match self.paper {
            Paper::Unproven if office.machine.is_whole() => Fate::Printed,
            Paper::Unproven if self.has_spool => Fate::Kept,
            Paper::Unproven => Fate::Failed,
            Paper::Proven => Fate::Printed,
        }
    }

    /// Takes the machine's word for what has become of the text so far.
    fn settle(&mut self, office: &mut Office) -> Fate {
        let fate = self.fate(office);
        if fate == Fate::Printed
            && std::mem::replace(&mut self.paper, Paper::Proven) == Paper::Unproven
        {
            office.act(Action::Printed);
        }
        fate
    }

    /// Someone is working the machine, and so has seen it print all that it has been given.
    fn witness(&mut self, office: &mut Office) {
        let machine = &office.machine;
        if machine.config().wire && machine.printed() == machine.given() && !self.feeder.has_text()
        {
            self.settle(office);
        }
    }

    /// Does what is due, and says how the call ended if it has.
    pub(crate) fn advance(&mut self, office: &mut Office, now: Instant) -> Option<(End, Fate)> {
        if self.peer.excuse_silence(now) {
            self.feeder.excuse_silence(now);
        }
        loop {
            let before = self.state;
            self.step(office, now);
            if self.state == before && !self.converse(office, now) {
                break;
            }
        }
        self.peer.account(&office.machine);
        if let State::Over(end, fate) = self.state { Some((end, fate)) } else { None }
    }

    fn step(&mut self, office: &mut Office, now: Instant) {
        // A peer that is waiting for the paper is not idle, and nor is one that is taking a tape.
        if self.state != State::Greeting && (self.unprinted() > 0 || self.peer.station.has_output())
        {
            self.idle_at = now + office.limits.idle;
        }
        let (machine, has_spoken) = (&office.machine, !self.peer.station.has_output());
        // An operator's own call has no use for a spool that prints later.
        let needs_machine = !self.has_spool || self.peer.role == Role::Caller;
        match self.state {
            State::Finishing(end) if machine.has_proved() => self.let_go(end, office, now),
            State::Parting(end, fate) if machine.is_settled() => {
                self.state = State::Over(end, fate)
            }
            _ if !self.is_live() => {}
            _ if needs_machine && !machine.is_on() => self.release(End::MachineOff, office, now),
            _ if machine.lines() > office.limits.lines => self.finish(End::OutOfPaper, office, now),
            _ if now >= self.ends_at => self.finish(End::TooLong, office, now),
            _ if now >= self.idle_at => self.finish(End::Idle, office, now),
            State::Greeting if has_spoken => self.state = State::Talking,
            State::Proving { owed, .. } if machine.has_proved() => self.answer(owed, office, now),
            State::Proving { owed, moment_at: Some(at) } if at <= now => {
                self.announce(ServiceSignal::Moment.name(), now);
                self.state = State::Proving { owed, moment_at: Some(now + NEXT_MOMENT) };
            }
            State::Answering(_)
                if has_spoken && !(self.repeats_drum(office) && machine.is_answering()) =>
            {
                office.act(Action::Record(Event::Answered));
                self.state = State::Talking;
            }
            _ => {}
        }
    }

    /// Moves one event or one code, and returns false if there is none.
    fn converse(&mut self, office: &mut Office, now: Instant) -> bool {
        let is_reading = matches!(self.state, State::Talking | State::Releasing(_));
        if is_reading && self.read(office, now) {
            return true;
        } else if self.feeder.deadline().is_some_and(|at| at <= now) {
            self.feeder.flush(&mut office.machine);
        }
        self.peer.station.handle_timeout(now);
        let is_awaited = matches!(self.state, State::Proving { .. } | State::Answering(_));
        match self.peer.poll_transmit(is_awaited, now) {
            Some(code) => office.act(Action::Send(Side::Network, code)),
            None => return is_reading && self.peer.station.has_event(),
        }
        true
    }

    /// The peer wants to know that its text is safe.
    fn asked(&mut self, owed: Owed, office: &mut Office, now: Instant) {
        self.feeder.flush(&mut office.machine);
        if owed == Owed::Verdict && self.paper == Paper::Proven {
            return self.answer(owed, office, now);
        }
        office.machine.prove();
        self.feeder.answerback_printed();
        let heeds_mom = owed == Owed::Answerback && self.peer.station.mode() == Mode::Ita2;
        let moment_at = (heeds_mom && !self.peer.acknowledges).then_some(now + FIRST_MOMENT);
        self.state = State::Proving { owed, moment_at };
    }

    fn answer(&mut self, owed: Owed, office: &mut Office, now: Instant) {
        if self.settle(office) == Fate::Failed {
            return self.release(End::MachineOff, office, now);
        }
        let (machine, peer) = (&office.machine, &mut self.peer);
        match (owed, office.voice, machine.answerback()) {
            (Owed::Verdict, ..) => _ = peer.command(Command::Vouch, now),
            (_, Voice::Machine, _) if machine.is_answering() => {}
            (_, Voice::Own, _) | (_, _, []) => _ = peer.command(Command::HereIs, now),
            // The machine is off, and the caller must hear the same as when it was on.
            (_, _, known) => {
                known.iter().for_each(|&stroke| _ = peer.command(Command::Stroke(stroke), now))
            }
        }
        self.state = State::Answering(owed);
    }

    pub(crate) fn deadline(&self) -> Option<Instant> {
        let moment_at =
            if let State::Proving { moment_at, .. } = self.state { moment_at } else { None };
        let limit = self.is_live().then_some(self.idle_at.min(self.ends_at));
        Instant::earliest([
            moment_at,
            limit,
            self.feeder.deadline(),
            self.peer.station.poll_timeout(),
        ])
    }
}
