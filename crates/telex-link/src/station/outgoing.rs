//! What a station does with its commands.
//!
//! Commands wait as jobs. The first job is turned into codes only when the line is free and the
//! mode is agreed, so queued text is always encoded for the mode that it will meet.

use std::{sync::Arc, time::Duration};

use telex_text::{Attribute, Fold, ProblemKind, Script, Subject};

use super::{Answer, Station};
use crate::{
    ClearReason, Command, Config, Direction, Echo, Event, Failure, Instant, Message, Mode, Refused,
    Shift, Stroke,
    composer::is_indic,
    delivery::{Delivery, Offer, Stage},
    event::Events,
    handshake::{Input, State},
    inquiry::Purpose,
    message::with_lf,
    parts::Parts,
    queue::Unit,
    receiver::Item,
    sequence::BEL,
    verification::Signal,
};

/// How long the end of a text waits for the key that would finish its syllable.
const KEY_PATIENCE: Duration = Duration::from_secs(3);
/// The most commands that may wait.
const MOST_JOBS: usize = 65_536;

#[derive(Debug)]
pub(super) enum Job {
    Text {
        text: Arc<str>,
        done: usize,
        is_message: bool,
    },
    /// The last piece of a text, which waits for the next one until this time.
    Unfinished(Arc<str>, Instant),
    Bell,
    Wru(Purpose),
    HereIs,
    Enter(Mode),
    Script(Script),
    Toggle(Attribute),
    Offer {
        offer: Offer,
        afresh: bool,
    },
    /// The signal before an offer of parts.
    Invite,
    Check,
    /// The next part of the message. It stays until the last has arrived.
    Part,
    Vouch,
    Stroke(Stroke),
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
                self.delivery = Some(Delivery::new(message));
                // Text that the peer has had before this, or may have had, is not the message.
                let may_have_text = self.config.wire || self.config.echo == Echo::Reflect;
                self.plan(self.sender.has_spoken || !self.jobs.is_empty() || may_have_text);
                return Ok(());
            }
            Command::Abandon => {
                self.abandon();
                self.reschedule();
                return Ok(());
            }
            Command::Text(text) => self.text_job(with_lf(&text).as_ref().into(), false),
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
            Command::Stroke(stroke) => Job::Stroke(stroke),
            Command::Vouch => Job::Vouch,
            Command::Finish => Job::Finish,
        };
        self.jobs.push_back(job);
        Ok(())
    }

    fn check(&self, command: &Command) -> Result<(), Refused> {
        let machine = self.config.machine;
        match *command {
            _ if self.cleared => Err(Refused::Cleared),
            Command::Clear | Command::Abandon => Ok(()),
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

    /// Queues one try at the message.
    pub(super) fn plan(&mut self, afresh: bool) {
        let Some(delivery) = &self.delivery else { return };
        let (message, offer) = (delivery.message.clone(), delivery.offer());
        let wru = |purpose| message.uses_wru().then_some(Job::Wru(purpose));
        // The carriage may be anywhere, and the last message may not have ended its line.
        self.composer.needs_new_line = true;
        self.composer.wraps = !message.is_verbatim();
        let text = self.text_job(message.text.clone(), true);
        self.jobs.reserve(16);
        self.jobs.push_back(Job::Enter(Mode::Ita2));
        self.jobs.extend(wru(Purpose::Opening));
        self.jobs.extend(Self::offer_jobs(offer, afresh).filter(|_| message.is_verified()));
        if let Some(script) = message.script() {
            self.jobs.extend([Job::Script(script), Job::Enter(self.config.machine.best_mode())]);
        }
        self.jobs.extend([text, Job::Enter(Mode::Ita2)]);
        self.jobs.extend(wru(Purpose::Closing));
        self.jobs.extend(message.is_verified().then_some(Job::Check));
        self.jobs.push_back(Job::Finish);
    }

    pub(super) fn drop_jobs(&mut self) {
        self.jobs.clear();
        self.queued_text = 0;
    }

    fn abandon(&mut self) {
        if let Parts::Sending(_) = self.parts {
            return self.give_up_parts(Failure::Cleared(ClearReason::Local));
        } else if matches!(self.parts, Parts::Taking(_)) || self.handshake.state() == State::Ita2 {
            return self.hang_up(ClearReason::Local);
        }
        self.delivery
            .iter_mut()
            .for_each(|delivery| delivery.spoil(Failure::Cleared(ClearReason::Local)));
        self.drop_jobs();
        self.jobs.extend([Job::Enter(Mode::Ita2), Job::Finish]);
    }

    /// The code to put on the line now, if it is free and there is one.
    #[inline(always)]
    pub fn poll_transmit(&mut self, now: Instant) -> Option<u8> {
        if self.sender.len() == 0 && self.has_output() {
            self.refill(now);
        }
        self.wire.ready_at().filter(|&at| at <= now && !self.cleared)?;
        let (code, ended) = self.sender.pop()?;
        let is_followed = self.sender.len() > 0 || self.next_transmission().is_some();
        self.active_at = self.wire.send(code, now, is_followed);
        let Config { shift, echo, .. } = *self.config;
        if shift == Shift::Shared {
            self.receiver.shift(code);
        }
        if echo != Echo::Discard {
            self.echo_watch.sent(code, ended == Some(Unit::Reflected));
        }
        match ended {
            None | Some(Unit::Text) if self.longest_silence.is_none() && echo != Echo::Discard => {}
            None | Some(Unit::Text) => self.reschedule_after_text(),
            _ => {
                self.unit_sent(ended, self.active_at);
                self.reschedule();
            }
        }
        Some(code)
    }

    /// Does the work that is due, until there is a code to send.
    #[inline(never)]
    fn refill(&mut self, now: Instant) {
        let mut has_worked = false;
        while self.sender.len() == 0
            && self.next_transmission().is_some_and(|at| at <= now)
            && !self.events.is_crowded()
        {
            match self.composer.pop() {
                Some(byte) => {
                    self.send_character(self.mode(), byte);
                    self.answer_when_free();
                }
                None => {
                    self.work(now);
                    has_worked = true;
                }
            }
        }
        if has_worked {
            self.reschedule();
        }
    }

    /// Notes that the last code of a unit will have left the line at `end`.
    #[inline(never)]
    fn unit_sent(&mut self, ended: Option<Unit>, end: Instant) {
        let is_handshake = |unit| matches!(unit, Unit::Handshake(_));
        match ended {
            Some(Unit::Handshake(_)) if !self.sender.holds(is_handshake) => {
                self.unstarted.sequence = Some(end)
            }
            Some(Unit::Wru) => {
                self.unstarted.wru = Some(end);
                self.listen_for_answer();
            }
            Some(Unit::Signal) => {
                self.unstarted.signal = Some(end);
                // A reply is due to a message's signal, but text may follow an acceptance.
                if self.delivery.is_some() {
                    self.signals.expect();
                }
            }
            Some(unit @ (Unit::Answerback(_) | Unit::Verdict)) => {
                self.advance(Stage::Answering, Stage::Text);
                if self.answer == Answer::Given || unit == Unit::Verdict {
                    self.events.push(Event::Answered);
                }
                return;
            }
            _ => return,
        }
        self.start_timers();
    }

    /// When there will next be a code to send or a job to do, if nothing else happens.
    #[inline(always)]
    pub(super) fn next_transmission(&self) -> Option<Instant> {
        let free = || self.wire.ready_at().filter(|_| !self.cleared);
        match self.sender.len() {
            1.. => free(),
            0 if !self.composer.is_empty() => free().filter(|_| self.shown.allows_text()),
            0 if self.jobs.is_empty() || self.inquiry.is_some() || !self.shown.is_at_rest() => None,
            0 => self.next_job(free()),
        }
    }

    fn next_job(&self, free: Option<Instant>) -> Option<Instant> {
        let awaits_reply =
            self.verification_wait().is_some() || matches!(self.parts, Parts::Taking(_));
        match self.jobs.front().filter(|_| !awaits_reply)? {
            Job::Text { .. }
            | Job::Unfinished(..)
            | Job::Toggle(_)
            | Job::Bell
            | Job::Part
            | Job::Stroke(_)
                if !self.shown.allows_text() =>
            {
                None
            }
            &Job::Unfinished(_, until) if self.jobs.len() == 1 => free.map(|free| free.max(until)),
            // An answerback is only worth asking for once the peer has printed everything.
            Job::Wru(_) | Job::Finish => free.and(self.wire.drained_at()),
            _ => free,
        }
    }

    /// Takes one step of the first job.
    #[inline(never)]
    fn work(&mut self, now: Instant) {
        let mode = self.mode();
        self.piece_length = 0;
        match self.jobs.pop_front() {
            Some(Job::Text { text, done, is_message }) => {
                self.take_text(text, done, is_message, now)
            }
            Some(Job::Unfinished(piece, _)) if self.join_next_text(&piece) => {}
            Some(Job::Unfinished(piece, _)) => self.compose(piece, 0, false),
            Some(Job::Bell) => self.sender.character(mode, BEL),
            Some(Job::Wru(purpose)) => self.ask_who(purpose, now),
            Some(Job::HereIs) => {
                self.send_answerback(Answer::Unasked, false);
                self.sender.has_spoken = true;
            }
            Some(Job::Offer { offer, afresh }) => self.offer(offer, afresh),
            Some(Job::Invite) => self.sender.signal(Signal::Parts, Unit::Text),
            Some(Job::Part) => self.work_on_part(now),
            Some(Job::Vouch) => self.agree(Signal::Yes, Unit::Verdict),
            Some(Job::Stroke(stroke)) => self.send_stroke(stroke, now),
            Some(Job::Check) => self.send_check(false),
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

    fn send_character(&mut self, mode: Mode, byte: u8) {
        self.sender.character(mode, byte);
        if self.composer.is_empty()
            && !matches!(self.jobs.front(), Some(Job::Text { done: 1.., .. }))
        {
            self.sender.pause(mode);
        }
        if let Some(proof) = self.delivery.as_mut().and_then(|delivery| delivery.proof.as_mut()) {
            let item = if mode == Mode::Ita2 { Item::Char(byte) } else { Item::Byte(byte) };
            proof.print(item, &mut Events::default());
        }
    }

    /// Composes the next piece of a text. How the text was cut into keystrokes makes no difference.
    fn take_text(&mut self, text: Arc<str>, done: usize, is_message: bool, now: Instant) {
        let rest = &text[done..];
        if !is_message && self.composer.is_last_piece(rest) {
            if self.join_next_text(rest) {
                return;
            } else if self.composer.is_unfinished(rest)
                && (self.config.romanize || self.mode() != Mode::Ita2)
            {
                return self.jobs.push_front(Job::Unfinished(rest.into(), now + KEY_PATIENCE));
            }
        }
        self.compose(text, done, is_message);
    }

    /// Puts `piece` at the start of the next job, if that is more typed text.
    fn join_next_text(&mut self, piece: &str) -> bool {
        let Some(Job::Text { text, done: 0, is_message: false }) = self.jobs.front_mut() else {
            return false;
        };
        *text = [piece, text].concat().into();
        true
    }

    fn compose(&mut self, text: Arc<str>, mut done: usize, is_message: bool) {
        let mode = self.mode();
        match self.delivery.as_mut().filter(|_| is_message) {
            Some(delivery) => {
                if done == 0
                    && let Err(failure) = delivery.may_start(mode, &self.config)
                {
                    return self.fail(failure);
                }
                delivery.text_goes_out();
            }
            None if done == 0 && mode == Mode::Ita2 && !self.config.romanize && is_indic(&text) => {
                self.queued_text -= text.len();
                return self.events.push(Event::Withheld);
            }
            None => {}
        }
        let length = self.composer.compose(&text[done..], &mut self.events);
        (self.queued_text, self.piece_length) = (self.queued_text - length, length);
        done += length;
        if done < text.len() {
            self.jobs.push_front(Job::Text { text, done, is_message });
        }
    }

    /// Deals with the text that is encoded and unsent, before the mode changes under it.
    pub(super) fn change_outgoing_mode(&mut self, mode: Mode, peer_restarted: bool) {
        let old = self.composer.mode();
        // What was encoded for ITA2 is ASCII, which every mode has, so it can wait.
        if old != Mode::Ita2 {
            if peer_restarted {
                self.composer.discard();
            }
            while let Some(byte) = self.composer.pop() {
                self.send_character(old, byte);
            }
        }
        self.encode_for(mode, Script::default());
    }

    pub(super) fn encode_for(&mut self, mode: Mode, script: Script) {
        self.composer.change_mode(mode, script);
        if let Some(proof) = self.delivery.as_mut().and_then(|delivery| delivery.proof.as_mut()) {
            proof.change_mode(mode, script, &mut Events::default());
        }
    }
}
