//! What a station does with its commands.
//!
//! Commands wait as jobs. The first job is turned into codes only when the line is free and the
//! mode is agreed, so queued text is always encoded for the mode that it will meet.

use std::sync::Arc;

use telex_text::{Attribute, Encoding, Fold, ProblemKind, Script, Subject, ita2::Case};

use super::Station;
use crate::{
    ClearReason, Command, Direction, Echo, Event, Failure, Instant, Message, Mode, Refused, Shift,
    answerback::{Inquiry, Purpose},
    composer::is_indic,
    handshake::Input,
    message::{Delivery, first_loss, with_lf},
    sender::Mark,
    sequence::BEL,
};

/// The most commands that may wait.
const MOST_JOBS: usize = 65_536;

#[derive(Debug)]
pub(super) enum Job {
    Text { text: Arc<str>, done: usize, is_message: bool },
    Bell,
    Wru(Purpose),
    HereIs,
    Enter(Mode),
    Script(Script),
    Toggle(Attribute),
    Finish,
}

impl Station {
    /// Carries out a command, or queues it.
    pub fn command(&mut self, command: Command, now: Instant) -> Result<(), Refused> {
        self.expire(now, |deadline| deadline < now);
        self.check(&command)?;
        let job = match command {
            Command::Clear => {
                self.hang_up(ClearReason::Local);
                return Ok(());
            }
            Command::Send(message) => {
                self.plan(&message);
                Job::Finish
            }
            Command::Text(text) => self.text_job(with_lf(&text).into(), false),
            Command::Enter(mode) if mode != Mode::Ita2 => {
                // The standard has no way from one 8-bit mode to another but through ITA2.
                self.jobs.push_back(Job::Enter(Mode::Ita2));
                Job::Enter(mode)
            }
            Command::Enter(mode) => Job::Enter(mode),
            Command::Bell => Job::Bell,
            Command::Wru => Job::Wru(Purpose::Operator),
            Command::HereIs => Job::HereIs,
            Command::Script(script) => Job::Script(script),
            Command::Toggle(attribute) => Job::Toggle(attribute),
            Command::Finish => Job::Finish,
        };
        self.jobs.push_back(job);
        Ok(())
    }

    fn check(&self, command: &Command) -> Result<(), Refused> {
        let machine = self.config.machine;
        match *command {
            _ if self.cleared => Err(Refused::Cleared),
            Command::Clear => Ok(()),
            _ if self.delivery.is_some() => Err(Refused::Busy),
            _ if self.jobs.len() >= MOST_JOBS => Err(Refused::QueueFull),
            Command::Text(ref text) if self.queued_text + text.len() > Message::LONGEST => {
                Err(Refused::QueueFull)
            }
            Command::Enter(mode) if !machine.has(mode) => Err(Refused::NoSuchMode(machine, mode)),
            Command::Script(script) if !Script::ISCII.contains(&script) => {
                Err(Refused::NoSuchScript(script))
            }
            _ => Ok(()),
        }
    }

    fn text_job(&mut self, text: Arc<str>, is_message: bool) -> Job {
        self.queued_text += text.len();
        Job::Text { text, done: 0, is_message }
    }

    fn plan(&mut self, message: &Message) {
        let wru = |purpose| message.uses_wru.then_some(Job::Wru(purpose));
        let text = self.text_job(message.text.clone(), true);
        self.jobs.push_back(Job::Enter(Mode::Ita2));
        self.jobs.extend(wru(Purpose::Opening));
        if let Some(script) = message.script() {
            self.jobs.extend([Job::Script(script), Job::Enter(self.config.machine.best_mode())]);
        }
        self.jobs.extend([text, Job::Enter(Mode::Ita2)]);
        self.jobs.extend(wru(Purpose::Closing));
        self.delivery = Some(Delivery::new(message));
    }

    /// The code to put on the line now, if it is free and there is one.
    pub fn poll_transmit(&mut self, now: Instant) -> Option<u8> {
        loop {
            self.next_transmission().filter(|&at| at <= now)?;
            match self.sender.pop() {
                Some((code, mark)) => {
                    self.transmit(code, mark, now);
                    if mark.is_some()
                        || self.config.idle.is_some()
                        || self.config.echo == Echo::Discard
                    {
                        self.reschedule();
                    }
                    return Some(code);
                }
                None if self.events.is_crowded() => return None,
                None => {
                    self.work(now);
                    self.reschedule();
                }
            }
        }
    }

    fn transmit(&mut self, code: u8, mark: Option<Mark>, now: Instant) {
        let end =
            self.wire.send(code, now, self.sender.len() > 0 || self.next_transmission().is_some());
        self.active_at = end;
        if self.config.shift == Shift::Shared && self.receiver.mode() == Mode::Ita2 {
            self.receiver.case = Case::selected_by(code).unwrap_or(self.receiver.case);
        }
        match mark {
            Some(Mark::Handshake) if !self.sender.holds(Mark::Handshake) => {
                self.sequence_end = Some(end)
            }
            Some(Mark::Wru) => self.wru_end = Some(end),
            _ => return,
        }
        self.start_timers();
    }

    /// When there will next be a code to send or a job to do, if nothing else happens.
    #[inline]
    pub(super) fn next_transmission(&self) -> Option<Instant> {
        let free = self.wire.ready_at().filter(|_| !self.cleared);
        if self.sender.len() > 0 { free } else { self.next_work(free) }
    }

    fn next_work(&self, free: Option<Instant>) -> Option<Instant> {
        let state = self.handshake.state();
        if !self.composer.is_empty() {
            return free.filter(|_| state.allows_text());
        }
        match self.jobs.front().filter(|_| state.is_at_rest() && self.inquiry.is_none())? {
            Job::Text { .. } | Job::Toggle(_) | Job::Bell if !state.allows_text() => None,
            // An answerback is only worth asking for once the peer has printed everything.
            Job::Wru(_) | Job::Finish => free.and(self.wire.drained_at()),
            _ => free,
        }
    }

    /// Takes one step of the work that [`next_transmission`](Self::next_transmission) found.
    fn work(&mut self, now: Instant) {
        let mode = self.mode();
        if let Some(byte) = self.composer.pop() {
            return self.sender.character(mode, byte);
        }
        match self.jobs.pop_front() {
            Some(Job::Text { text, done, is_message }) => self.compose(text, done, is_message),
            Some(Job::Bell) => self.sender.character(mode, BEL),
            Some(Job::Wru(purpose)) => self.ask_who(purpose),
            Some(Job::HereIs) => self.send_answerback(),
            Some(Job::Enter(mode)) => self.step(Input::Enter(mode), now),
            Some(Job::Script(script)) => self.handshake.script = script,
            Some(Job::Toggle(attribute)) if mode == Mode::Iscii => {
                attribute.toggle().into_iter().for_each(|byte| self.sender.character(mode, byte));
            }
            Some(Job::Toggle(attribute)) => {
                let dropped = ProblemKind::Approximated(Fold::Attribute);
                self.events.push(Event::Altered(
                    Direction::Sent,
                    Subject::Byte(attribute.toggle()[0]),
                    dropped,
                ));
            }
            Some(Job::Finish) => self.end(Ok(()), ClearReason::Local),
            None => {}
        }
    }

    fn compose(&mut self, text: Arc<str>, mut done: usize, is_message: bool) {
        if done == 0 && self.mode() == Mode::Ita2 {
            let withheld = !self.config.romanize && is_indic(&text);
            if is_message && (withheld || first_loss(&text, Encoding::Iso15919Ita2).is_some()) {
                return self.end(Err(Failure::NeedsEightBit), ClearReason::Local);
            } else if withheld {
                self.queued_text -= text.len();
                return self.events.push(Event::Withheld);
            }
        }
        if let Some(delivery) = self.delivery.as_mut().filter(|_| is_message) {
            delivery.text_started = true;
        }
        let length = self.composer.compose(&text[done..], &mut self.events);
        self.queued_text -= length;
        done += length;
        if done < text.len() {
            self.jobs.push_front(Job::Text { text, done, is_message });
        } else {
            self.composer.flush(&mut self.events);
        }
    }

    /// Deals with the text that is encoded and unsent, before the mode changes under it.
    pub(super) fn change_outgoing_mode(&mut self, mode: Mode, peer_restarted: bool) {
        let old = self.composer.mode();
        // What was encoded for ITA2 is ASCII, which every mode has, so it can wait.
        if old != Mode::Ita2 {
            self.composer.flush(&mut self.events);
            if peer_restarted {
                self.composer.discard();
            }
            while let Some(byte) = self.composer.pop() {
                self.sender.character(old, byte);
            }
        }
        self.composer.change_mode(mode, Script::default());
    }

    pub(super) fn ask_who(&mut self, purpose: Purpose) {
        // An inquiry that the peer's change-back overtook is asked again afterwards.
        if let Some(earlier) = self.inquiry.replace(Inquiry::new(purpose))
            && matches!(earlier.purpose, Purpose::Opening | Purpose::Closing)
        {
            self.jobs.push_front(Job::Wru(earlier.purpose));
        }
        self.wru_end = None;
        self.sender.wru(self.mode());
    }

    pub(super) fn send_answerback(&mut self) {
        self.sender.answerback(self.mode(), &self.config.answerback);
        self.composer.needs_new_line = true;
        self.paper.after_own_answerback = self.config.columns.is_some();
    }
}
