//! Gives what the peer says to the spool, and then to the machine.

use telex_link::{Event, Instant};

use super::{Owed, Paper, Relay, State, marks};
use crate::{
    Action, End, Source,
    office::{Office, Voice},
};

/// Whether the text that is arriving is to be checked.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Check {
    Unchecked,
    /// A check has been offered, and no text has come.
    Offered,
    /// Text has come, and its check has not.
    Open,
}

impl Relay {
    /// Deals with the station's next event, or gives it the next code. Returns false if there is neither.
    pub(super) fn read(&mut self, office: &mut Office, now: Instant) -> bool {
        match self.peer.station.poll_event() {
            Some(event) => self.take(event, office, now),
            None => {
                self.peer.account(&office.machine);
                return office.machine.lines() <= office.limits.lines && self.peer.read(now);
            }
        }
        true
    }

    fn take(&mut self, event: Event, office: &mut Office, now: Instant) {
        let has_stroke = std::mem::replace(&mut self.has_stroke, matches!(event, Event::Stroke(_)));
        match &event {
            &Event::Stroke(stroke) => {
                stroke.prints.into_iter().for_each(|c| self.owe(c, office));
                return self.feeder.stroke(stroke, &mut office.machine, now);
            }
            // We know better when an answer has gone, since it may be the machine's.
            Event::Answered => return,
            Event::Text(text, _) => text.chars().for_each(|c| self.owe(c, office)),
            _ => {}
        }
        office.act(Action::Record(event.clone()));
        let is_text = !has_stroke || self.peer.source == Source::Text;
        match event {
            Event::Text(text, _) if is_text => self.feeder.text(&text, &mut office.machine, now),
            Event::Bell if is_text => self.feeder.text("\x07", &mut office.machine, now),
            Event::Mode(_) => self.feeder.flush(&mut office.machine),
            Event::Answerback(identity) if office.voice == Voice::Machine => {
                self.note(&identity, office)
            }
            Event::Verifying => {
                self.feeder.drop_signal();
                self.abandon_copy(office);
                self.copy = Check::Offered;
            }
            Event::Checked(is_whole) => {
                self.feeder.drop_signal();
                // A sender who missed the verdict asks again, with no more text.
                if std::mem::replace(&mut self.copy, Check::Unchecked) == Check::Open && !is_whole {
                    self.note(marks::FAILED, office);
                } else if is_whole && self.state == State::Talking {
                    self.asked(Owed::Verdict, office, now);
                }
            }
            Event::Wru if self.state == State::Talking => self.asked(Owed::Answerback, office, now),
            Event::Cleared(_) => match self.state {
                State::Releasing(end) => self.released(end, office, now),
                // The protocol has cleared the call down, since a change-back went unanswered.
                State::Talking => self.finish(End::Broken, office, now),
                _ => {}
            },
            _ => {}
        }
    }

    /// Notes a character that the peer will want to see on paper.
    fn owe(&mut self, c: char, office: &mut Office) {
        if c <= ' ' {
            return;
        } else if self.copy == Check::Offered {
            self.copy = Check::Open;
        }
        if std::mem::replace(&mut self.paper, Paper::Unproven) == Paper::Proven {
            office.machine.begin_copy();
            office.act(Action::Keep);
        }
    }

    pub(super) fn abandon_copy(&mut self, office: &mut Office) {
        if std::mem::replace(&mut self.copy, Check::Unchecked) == Check::Open {
            self.note(marks::UNFINISHED, office);
        }
    }

    /// Prints a line of our own.
    pub(super) fn note(&mut self, line: &str, office: &mut Office) {
        self.feeder.flush(&mut office.machine);
        office.machine.print(&format!("\n{line}\n"));
    }
}
