//! A call in progress: a multilingual station faces the network, on behalf of the machine.

use std::{collections::VecDeque, time::Duration};

use telex_link::{Command, Config, Event, Instant, Mode, Role, Station};

use super::{
    Action, End, Limits,
    teleprinter::{ENQ, Teleprinter},
};

/// Romanization needs a word whole. One that has had no more letters for this long is printed.
const WORD_PAUSE: Duration = Duration::from_secs(2);
const LONGEST_WORD: usize = 1024;
/// With this many codes waiting for the paper, the peer has to wait too.
const CROWDED: usize = 256;
/// A caller who has started the motor must say something within this time.
const FIRST_WORD: Duration = Duration::from_secs(60);

/// The station's clock stops while the machine is behind, so that no timer runs out meanwhile.
#[derive(Debug, Clone, Copy)]
enum Clock {
    Running { behind: Duration },
    Stopped(Instant),
}

pub(super) struct Conversation {
    station: Station,
    role: Role,
    clock: Clock,
    word: String,
    word_due: Instant,
    /// The operator's last key was a carriage return.
    has_returned: bool,
    limits: Limits,
    idle_at: Instant,
    ends_at: Instant,
}

impl Conversation {
    pub(super) fn new(mut config: Config, role: Role, limits: Limits, now: Instant) -> Self {
        // The far paper follows the operator's own carriage.
        (config.idle, config.columns, config.overstrike) = (None, None, true);
        let patience = if role == Role::Called { FIRST_WORD.min(limits.idle) } else { limits.idle };
        Self {
            station: Station::new(config, role, now),
            role,
            clock: Clock::Running { behind: Duration::ZERO },
            word: String::new(),
            word_due: now,
            has_returned: false,
            limits,
            idle_at: now + patience,
            ends_at: now + limits.duration,
        }
    }

    pub(super) const fn role(&self) -> Role {
        self.role
    }

    fn time(&self, now: Instant) -> Instant {
        match self.clock {
            Clock::Running { behind } => now - behind,
            Clock::Stopped(at) => at,
        }
    }

    pub(super) const fn is_listening(&self) -> bool {
        matches!(self.clock, Clock::Running { .. })
    }

    pub(super) fn command(&mut self, command: Command, now: Instant) {
        // Only a call that is over refuses these, and its own event ends the conversation.
        _ = self.station.command(command, self.time(now));
    }

    pub(super) fn receive(&mut self, code: u8, now: Instant) {
        self.idle_at = now + self.limits.idle;
        self.station.receive(code, self.time(now));
    }

    pub(super) fn set_backlog(&mut self, codes: usize, now: Instant) {
        self.station.set_backlog(codes, self.time(now));
    }

    /// Sends what the operator has typed.
    pub(super) fn key(&mut self, c: char, now: Instant, actions: &mut VecDeque<Action>) {
        self.idle_at = now + self.limits.idle;
        let has_returned = std::mem::replace(&mut self.has_returned, c == '\r');
        let text = match c {
            '\r' => return,
            ENQ => return self.command(Command::Wru, now),
            '\x07' => return self.command(Command::Bell, now),
            _ if has_returned && c != '\n' => format!("\n{c}"),
            _ => c.into(),
        };
        // A reply would become part of the caller's message, which a check may cover.
        if self.role == Role::Caller {
            actions.push_back(Action::Record(Event::Text(text.clone(), Default::default())));
        }
        self.command(Command::Text(text), now);
    }

    /// Does what is due, and says if the call is over.
    pub(super) fn advance(
        &mut self,
        machine: &mut Teleprinter,
        now: Instant,
        actions: &mut VecDeque<Action>,
    ) -> Option<End> {
        loop {
            let time = self.time(now);
            if machine.lines() > self.limits.lines {
                return Some(End::OutOfPaper);
            } else if now >= self.idle_at.min(self.ends_at) {
                return Some(if now >= self.ends_at { End::TooLong } else { End::Idle });
            } else if !machine.is_settled() || machine.queued() >= CROWDED {
                self.clock = Clock::Stopped(time);
                return None;
            }
            self.clock = Clock::Running { behind: now - time };
            self.station.answer_as(machine.identity());
            self.station.handle_timeout(time);
            if let Some(event) = self.station.poll_event() {
                actions.push_back(Action::Record(event.clone()));
                if let Some(end) = self.show(event, machine, now) {
                    return Some(end);
                }
            } else if let Some(code) = self.station.poll_transmit(time) {
                actions.push_back(Action::ToNetwork(code));
            } else if !self.station.has_event() {
                if now >= self.word_due {
                    self.flush(machine);
                }
                return None;
            }
        }
    }

    fn show(&mut self, event: Event, machine: &mut Teleprinter, now: Instant) -> Option<End> {
        let is_ita2 = self.station.mode() == Mode::Ita2;
        if let Event::Text(text, _) = &event {
            self.word += text;
            self.word_due = now + WORD_PAUSE;
            let length = match is_ita2 || self.word.len() > LONGEST_WORD {
                true => self.word.len(),
                false => self.word.rfind([' ', '\n']).map_or(0, |index| index + 1),
            };
            machine.print(self.word.drain(..length).as_str());
            return None;
        }
        match event {
            Event::Bell => machine.strike('\x07'),
            // In an 8-bit mode it is an operator who asks, and no message has ended.
            Event::Wru if !is_ita2 => {}
            Event::Wru | Event::Checked(true) => {
                self.flush(machine);
                machine.prove();
            }
            Event::Answerback(identity) => self.print_line(&identity, machine),
            Event::Service(signal) => self.print_line(signal.name(), machine),
            Event::Cleared(_) => return Some(End::Peer),
            _ => {}
        }
        None
    }

    fn print_line(&mut self, line: &str, machine: &mut Teleprinter) {
        self.flush(machine);
        machine.print(&format!("\n{line}\n"));
    }

    fn flush(&mut self, machine: &mut Teleprinter) {
        machine.print(&std::mem::take(&mut self.word));
    }

    /// Ends the call, and prints what the station was still holding.
    pub(super) fn close(
        mut self,
        end: End,
        machine: &mut Teleprinter,
        actions: &mut VecDeque<Action>,
    ) {
        self.station.hang_up(end.reason());
        while let Some(event) = self.station.poll_event() {
            if let Event::Text(text, _) = &event {
                self.word += text;
            }
            actions.push_back(Action::Record(event));
        }
        self.flush(machine);
    }

    /// Sends the last of what the operator typed. Returns whether it has all gone.
    pub(super) fn drain(&mut self, now: Instant, actions: &mut VecDeque<Action>) -> bool {
        let time = self.time(now);
        self.station.handle_timeout(time);
        // An answerback that is waiting for the paper must not go out.
        while self.is_listening()
            && let Some(code) = self.station.poll_transmit(time)
        {
            actions.push_back(Action::ToNetwork(code));
        }
        !self.is_listening() || self.station.is_cleared()
    }

    /// When the station has something to do.
    pub(super) fn station_deadline(&self) -> Option<Instant> {
        let Clock::Running { behind } = self.clock else { return None };
        self.station.poll_timeout().map(|at| at + behind)
    }

    pub(super) fn deadline(&self) -> Instant {
        let word = (!self.word.is_empty() && self.is_listening()).then_some(self.word_due);
        word.into_iter()
            .chain(self.station_deadline())
            .fold(self.idle_at.min(self.ends_at), Ord::min)
    }
}
