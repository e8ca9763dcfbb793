//! What a station does with the codes that it receives.

use telex_text::ita2::{Case, WRU};

use super::Station;
use crate::{
    ClearReason, Echo, Event, Failure, Heard, Instant, Mode, Sequence, Shift,
    answerback::Purpose,
    handshake::{Input, State},
    receiver::Item,
    sender::Mark,
};

/// A peer that has this many codes of replies waiting is asking faster than it can be answered.
const MOST_REPLY_CODES: usize = 256;

impl Station {
    /// Takes a code whose last element ended at `now`. Its top three bits are ignored.
    ///
    /// A code that ends exactly at a deadline is in time, so give it before handling the timeout.
    pub fn receive(&mut self, code: u8, now: Instant) {
        self.expire(now, |deadline| deadline < now);
        if !self.cleared {
            self.hear(code & 0x1F, now);
            self.reschedule();
        }
    }

    fn hear(&mut self, code: u8, now: Instant) {
        self.active_at = self.active_at.max(now);
        match self.wire.hear(code, now) {
            Heard::Echo => return self.start_timers(),
            Heard::BreakIn => {
                self.events.push(Event::BreakIn);
                self.disturb();
            }
            Heard::Peer => {}
        }
        // After a turn-round the peer's case is unknown.
        if self.config.shift == Shift::Shared || self.queued_text == 0 {
            self.sender.case = None;
        }
        self.reflect(code);
        self.take(code, now);
    }

    fn reflect(&mut self, code: u8) {
        // A machine that heard its own WRU would answer it.
        let is_wru = code == WRU && self.receiver.case == Case::Figures;
        let in_ita2 = self.mode() == Mode::Ita2 && self.receiver.mode() == Mode::Ita2;
        if self.config.echo == Echo::Reflect
            && in_ita2
            && !is_wru
            && self.sender.len() < MOST_REPLY_CODES
        {
            self.sender.code(code);
        }
    }

    pub(super) fn take(&mut self, code: u8, now: Instant) {
        self.quiet_at = Some(now + self.quiet_time);
        let input = self.receiver.push(code);
        self.print();
        // The peer has taken some of our text for a request.
        if self.receiver.printed_a_sequence() {
            self.disturb();
        }
        if let Some(inquiry) = &mut self.inquiry {
            inquiry.heard(now, self.config.answerback_silence);
            if inquiry.is_complete(self.receiver.count()) || matches!(input, Some(Input::Heard(_)))
            {
                self.conclude_reply();
            }
        }
        if let Some(input) = input {
            self.react(input, now);
        }
    }

    fn react(&mut self, input: Input, now: Instant) {
        let crowded = self.sender.len() >= MOST_REPLY_CODES;
        match input {
            _ if self.cleared => return,
            Input::Heard(Sequence::Wru) => return self.answer(now),
            Input::Heard(Sequence::Request(_)) if crowded => return,
            Input::Heard(request @ Sequence::Request(_)) => {
                self.maybe_text = (self.receiver.mode() == Mode::Ita2).then_some(request);
                self.disturb();
            }
            Input::Heard(Sequence::ChangeBack(_)) if self.queued_text > 0 => self.disturb(),
            _ => {}
        }
        self.step(input, now);
        if let Input::Heard(
            Sequence::Request(_) | Sequence::Identification(_) | Sequence::ChangeBack(_),
        ) = input
        {
            self.update_delivery(|delivery| delivery.delay());
        }
    }

    fn answer(&mut self, now: Instant) {
        // A WRU that comes straight back is the echo of ours, unless it answers our change-back.
        let expected = matches!(self.handshake.state(), State::Leaving { .. });
        if (self.inquiry.is_some() && !expected) || self.sender.holds(Mark::Answerback) {
            return;
        }
        self.step(Input::Heard(Sequence::Wru), now);
        self.paper.flush(&mut self.events);
        self.events.push(Event::Wru);
        self.send_answerback();
        self.update_delivery(|delivery| delivery.delay());
    }

    /// Hands on the characters that the receiver no longer holds.
    pub(super) fn print(&mut self) {
        while let Some((first_code, item)) = self.receiver.pop() {
            let mode = self.receiver.mode();
            // Codes that are no 8-bit traffic may mean that the peer is not in our mode.
            if item == Item::Damaged {
                self.disturb();
            }
            // What arrives before our WRU has gone out cannot be its answer.
            let inquiry = self.inquiry.as_mut().filter(|_| !self.sender.holds(Mark::Wru));
            if !inquiry.is_some_and(|inquiry| inquiry.offer(first_code, item, mode)) {
                self.paper.print(item, &mut self.events);
            }
        }
    }

    /// Prints everything that is held, at the end of the call.
    pub(super) fn print_the_rest(&mut self) {
        if let Some(Err(text)) = self.inquiry.take().map(|mut inquiry| inquiry.take_reply()) {
            text.into_iter().for_each(|item| self.paper.print(item, &mut self.events));
        }
        if let Some(confirmation) = self.receiver.take_confirmation() {
            self.show(State::Ita2);
            for code in confirmation.into_text() {
                self.print_false_request();
                self.receiver.push(code);
            }
        }
        self.receiver.close();
        self.print();
    }

    pub(super) fn line_fell_quiet(&mut self, now: Instant) {
        self.quiet_at = None;
        let input = self.receiver.idle();
        self.print();
        self.paper.flush(&mut self.events);
        if let Some(input) = input {
            self.react(input, now);
        }
    }

    pub(super) fn handshake_timed_out(&mut self, now: Instant) {
        // Two letters of a mnemonic count even if the third is still on its way.
        let input = self.receiver.accept_confirmation();
        self.step(input.unwrap_or(Input::Timeout), now);
    }

    /// Reports the failure, and returns the codes that came instead if they were text.
    pub(super) fn confirmation_failed(&mut self) -> Vec<u8> {
        let Some(confirmation) = self.receiver.take_confirmation() else { return Vec::new() };
        let layout = confirmation.fitting_layout();
        self.events.push(Event::NoConfirmation(layout));
        if let Some(delivery) = &mut self.delivery {
            delivery.peer_framing = delivery.peer_framing.or(layout);
        }
        confirmation.into_text()
    }

    /// Prints the last request after all: the peer went on typing, so its text had spelled it.
    pub(super) fn print_false_request(&mut self) {
        let letters = self.maybe_text.take().map(|request| request.to_string()).unwrap_or_default();
        letters.bytes().for_each(|letter| self.paper.print(Item::Byte(letter), &mut self.events));
    }

    /// Ends the reply so far. If it is no answerback it is printed, and the wait goes on.
    fn conclude_reply(&mut self) {
        self.receiver.release();
        self.print();
        let Some(inquiry) = &mut self.inquiry else { return };
        let purpose = inquiry.purpose;
        match inquiry.take_reply() {
            Ok(identity) => {
                self.inquiry = None;
                self.composer.needs_new_line = true;
                self.events.push(Event::Answerback(identity.clone()));
                if matches!(purpose, Purpose::Opening | Purpose::Closing) {
                    self.update_delivery(|delivery| delivery.answerback(&identity));
                }
            }
            Err(text) => text.into_iter().for_each(|item| self.paper.print(item, &mut self.events)),
        }
    }

    pub(super) fn inquiry_timed_out(&mut self) {
        if self.inquiry.as_ref().is_some_and(|inquiry| inquiry.has_reply()) {
            return self.conclude_reply();
        }
        let Some(inquiry) = self.inquiry.take() else { return };
        self.events.push(Event::NoAnswerback);
        let failure = if inquiry.heard_anything() { Failure::Noise } else { Failure::NoAnswerback };
        match inquiry.purpose {
            // H-2.10, H-4.10
            Purpose::ChangeBack => self.hang_up(ClearReason::NoAnswerback),
            Purpose::Opening | Purpose::Closing => self.end(Err(failure), ClearReason::Local),
            Purpose::Operator => {}
        }
    }
}
