//! Both ends of a verified message that goes in parts.
//!
//! From the acceptance on, the parts have the line to themselves. Only the change of mode before
//! the first of them is heeded, so no noise can pass for a WRU or a change-back and end the call.

use std::time::Duration;

use telex_text::ita2::{FIGS, LTRS, WRU};

use super::{Station, incoming::MOST_REPLY_CODES, outgoing::Job};
use crate::{
    Event, Failure, Instant, Machine, Mode,
    delivery::Stage,
    handshake::Input,
    parts::{Label, Outbox, Parts, Progress},
    queue::Unit,
    receiver::{Item, Receiver},
    verification::{Signal, Turn},
};

impl Station {
    /// Plans the rest of a message that `peer` will take in parts.
    pub(super) fn plan_parts(&mut self, peer: Machine, lag: Duration) {
        let Some(delivery) = &self.delivery else { return };
        let (message, script) = (&delivery.message, delivery.message.script());
        let shared = [peer, self.config.machine].map(|machine| machine.best_mode() as usize);
        let mode = script.map_or(Mode::Ita2, |_| Mode::ALL[shared[0].min(shared[1])]);
        let script = script.filter(|_| mode == Mode::Iscii).unwrap_or_default();
        let label = Label { mode, script, is_last: false };
        let outbox = Outbox::new(&self.config, label, message.retries(), lag);
        self.jobs = match message.suits(mode, &self.config) {
            Ok(()) => [Job::Script(script), Job::Enter(mode), Job::Part].into(),
            Err(failure) => return self.give_up_parts(failure),
        };
        self.parts = Parts::Sending(outbox.into());
    }

    /// Takes a code of the WRU that the peer has told of.
    pub(super) fn mend_wru(&mut self, code: u8, has_shifted: bool, now: Instant) {
        self.parts = Parts::Asking { has_shifted: code != LTRS };
        self.read(FIGS, now);
        if has_shifted || code == WRU {
            self.parts = Parts::Neither;
            self.read(WRU, now);
        }
    }

    /// Encodes one more piece of the next part, or queues the part.
    pub(super) fn work_on_part(&mut self, now: Instant) {
        self.jobs.push_front(Job::Part);
        let (Parts::Sending(outbox), Some(delivery)) = (&mut self.parts, &mut self.delivery) else {
            return;
        };
        let (label, text) = (outbox.label, delivery.message.text());
        let rest = &text[text.len() - self.queued_text + outbox.held()..];
        if outbox.is_opening() {
            outbox.open();
            delivery.text_goes_out();
            self.agree_on(label, now);
        } else if outbox.has_room() && !rest.is_empty() {
            let length = self.composer.compose(rest, &mut self.events);
            outbox.add(length, std::iter::from_fn(|| self.composer.pop()));
        } else {
            let (characters, check) = outbox.next_part(self.queued_text);
            self.unstarted.signal = None;
            self.sender.part(label.mode, characters, check);
        }
    }

    /// Puts the station into the mode and script that a part states.
    fn agree_on(&mut self, Label { mode, script, .. }: Label, now: Instant) {
        self.step(Input::Stated(mode), now);
        if mode == Mode::Iscii && script != self.script {
            self.use_script(script);
        }
    }

    /// Returns to ITA2, and to reading what comes as text.
    fn leave_parts(&mut self, parts: Parts, now: Instant) {
        self.step(Input::Stated(Mode::Ita2), now);
        (self.parts, self.receiver) = (parts, Receiver::new(&self.config));
    }

    pub(super) fn give_up_parts(&mut self, failure: Failure) {
        self.delivery.iter_mut().for_each(|delivery| delivery.spoil(failure.clone()));
        self.drop_jobs();
        self.composer.discard();
        self.leave_parts(Parts::Neither, self.active_at);
        self.sender.drop_unsent();
        (0..3).for_each(|_| self.sender.signal(Signal::Withdraw, Unit::Signal));
        // A peer that was in the handshake may ask again meanwhile.
        self.jobs.extend([Job::Enter(Mode::Ita2), Job::Finish]);
    }

    pub(super) fn hear_verdict(&mut self, signal: Signal, now: Instant) {
        let Parts::Sending(outbox) = &mut self.parts else { return };
        let Some(progress) = outbox.hear(signal) else { return };
        self.events.push(Event::PartSent(matches!(progress, Progress::Arrived(_))));
        match progress {
            Progress::Arrived(length) if length == self.queued_text => {
                self.advance(Stage::Text, Stage::Verified);
                self.drop_jobs();
                self.leave_parts(Parts::Neither, now);
                self.jobs.push_back(Job::Finish);
            }
            Progress::Arrived(length) => self.queued_text -= length,
            Progress::Repeat => {}
            Progress::Exhausted => self.give_up_parts(Failure::Damaged),
        }
    }

    /// Takes a signal from the sender of the parts. The fields of a damaged check can spell any one
    /// signal, so what would end the message takes two.
    pub(super) fn hear_sender(&mut self, signal: Signal, now: Instant) {
        let Parts::Taking(inbox) = &mut self.parts else { return };
        let verdict = match signal {
            Signal::Part { turn, label, digest } => {
                match inbox.check(turn, label, digest, &self.config) {
                    Some((label, characters)) => {
                        return self.print_part(turn, label, characters, now);
                    }
                    None => {
                        self.events.push(Event::PartReceived(false));
                        inbox.verdict(turn)
                    }
                }
            }
            Signal::Ask(turn) => inbox.verdict(turn),
            Signal::Withdraw if self.signals.followed(Signal::Withdraw) => {
                self.leave_parts(Parts::Neither, now);
                return self.events.push(Event::Checked(false));
            }
            Signal::Offer | Signal::OfferAfresh if self.signals.followed(Signal::Parts) => {
                self.leave_parts(Parts::Neither, now);
                self.sender.drop_unsent();
                return self.accept(true);
            }
            _ => return,
        };
        self.give_verdict(verdict, Unit::Signal);
    }

    fn print_part(&mut self, turn: Turn, label: Label, characters: Vec<u8>, now: Instant) {
        self.agree_on(label, now);
        let item = if label.mode == Mode::Ita2 { Item::Char } else { Item::Byte };
        characters.into_iter().for_each(|c| self.paper.print(item(c), &mut self.events));
        self.paper.flush(&mut self.events);
        self.events.push(Event::PartReceived(true));
        if label.is_last {
            self.leave_parts(Parts::Taken(turn), now);
            self.events.push(Event::Checked(true));
        }
        self.give_verdict(
            Signal::Got(turn),
            if label.is_last { Unit::Verdict } else { Unit::Signal },
        );
    }

    fn give_verdict(&mut self, verdict: Signal, unit: Unit) {
        if self.sender.len() < MOST_REPLY_CODES {
            self.sender.signal(verdict, unit);
        }
    }

    /// Notes a pause. A lone WRU before it comes from a sender that is starting again, or from the
    /// next caller on a wire.
    pub(super) fn pause_in_parts(&mut self, now: Instant) {
        if let Parts::Asking { .. } = self.parts {
            self.parts = Parts::Neither;
        } else if let Parts::Taking(inbox) = &mut self.parts
            && inbox.pause()
        {
            let has_printed = !inbox.is_opening();
            self.leave_parts(Parts::Neither, now);
            if has_printed {
                self.paper.start_afresh(&mut self.events);
                self.events.push(Event::NewCaller);
            }
            [FIGS, WRU].into_iter().for_each(|code| self.read(code, now));
        }
    }
}
