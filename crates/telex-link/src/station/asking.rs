//! Who are you? Asking it, and being asked.

use std::time::Duration;

use telex_text::ita2::FIGS;

use super::{Answer, Station, outgoing::Job, relaying::Duty};
use crate::{
    ClearReason, Event, Failure, Instant, Mode, Role, Sequence, ServiceSignal,
    delivery::{Delivery, Offer, Stage},
    handshake::{Input, State},
    inquiry::{Inquiry, Purpose, Returned},
    queue::Unit,
    receiver::{Asker, Peer, Question},
    service::Notice,
    verification::Signal,
};

/// A person who has typed nothing for this long has finished.
const TYPIST_LULL: Duration = Duration::from_secs(10);

impl Station {
    pub(super) fn ask_who(&mut self, purpose: Purpose, now: Instant) {
        self.conclude_reply(now);
        // A typist who has stopped at NA, for NAMASTE, is not an exchange that answers this WRU.
        if matches!(purpose, Purpose::Operator | Purpose::ChangeBack) {
            self.notices.take_as_text();
        }
        // The text before a change-back has ended with it.
        let lull_from = match purpose {
            Purpose::Operator => now - TYPIST_LULL,
            Purpose::ChangeBack => now + Duration::from_nanos(1),
            Purpose::Opening | Purpose::Closing => now - self.config.answerback_silence,
        };
        // An inquiry that the peer's change-back overtook is asked again afterwards.
        if let Some(earlier) = self.inquiry.replace(Inquiry::new(purpose, lull_from))
            && matches!(earlier.purpose, Purpose::Opening | Purpose::Closing)
        {
            self.jobs.push_front(Job::Wru(earlier.purpose));
        }
        self.unstarted.wru = None;
        self.receiver.reply.ask(None);
        // A damaged WRU would print, and the paper is to hold nothing but the parts.
        let is_in_parts = |it: &Delivery| it.message.is_verified() && it.offer() == Offer::Parts;
        if purpose == Purpose::Opening
            && self.mode() == Mode::Ita2
            && self.delivery.as_ref().is_some_and(is_in_parts)
        {
            self.sender.signal(Signal::Asking, Unit::Text);
        }
        self.sender.wru(self.mode());
    }

    /// Notes that our WRU has gone out. What came before that cannot be its answer.
    pub(super) fn listen_for_answer(&mut self) {
        let Some(inquiry) = &self.inquiry else { return };
        let asker = match (inquiry.purpose, inquiry.returned) {
            (Purpose::Operator, Returned::Never) => Asker::Operator,
            (Purpose::Operator, _) => Asker::Crossed,
            _ => Asker::Station,
        };
        let peer =
            if self.text_at >= Some(inquiry.lull_from) { Peer::Talking } else { Peer::Quiet };
        self.receiver.reply.ask(Some(Question { asker, peer }));
    }

    fn end_inquiry(&mut self, now: Instant) -> Option<Inquiry> {
        let inquiry = self.inquiry.take();
        self.receiver.reply.ask(None);
        self.print(now);
        inquiry
    }

    /// Ends the reply so far. If it is no answerback it is printed, and the wait goes on.
    pub(super) fn conclude_reply(&mut self, now: Instant) {
        if self.inquiry.is_some() {
            self.receiver.release();
            self.receiver.reply.weigh(true);
            self.print(now);
        }
    }

    #[inline(never)]
    pub(super) fn identified(&mut self, identity: String) {
        let Some(inquiry) = self.inquiry.take() else { return };
        self.composer.needs_new_line = true;
        self.notices.has_seen_text = true;
        self.paper.reset_attributes(&mut self.events);
        // A station that was itself asking would not have answered.
        if matches!(inquiry.returned, Returned::Once | Returned::Twice) {
            self.report_echo();
        }
        let result = match (&mut self.delivery, inquiry.purpose) {
            (Some(delivery), Purpose::Opening | Purpose::Closing) => delivery.answerback(&identity),
            _ => Ok(()),
        };
        self.events.push(Event::Answerback(identity));
        if let Err(failure) = result {
            self.inquiry_failed(inquiry.purpose, failure);
        }
    }

    pub(super) fn inquiry_timed_out(&mut self, now: Instant) {
        if self.receiver.reply.is_collecting() {
            self.conclude_reply(now);
            return self.end_of_notice(now);
        }
        self.give_up_inquiry(now);
    }

    #[inline(never)]
    pub(super) fn give_up_inquiry(&mut self, now: Instant) {
        let Some(inquiry) = self.end_inquiry(now) else { return };
        let purpose = inquiry.purpose;
        let failure = match inquiry.returned {
            // Each end took the other's WRU for an echo. The one that needs an answer asks again.
            Returned::Once
                if purpose != Purpose::Operator && self.handshake.state().is_at_rest() =>
            {
                self.ask_who(purpose, now);
                self.inquiry.iter_mut().for_each(|again| again.returned = Returned::AskedAgain);
                return;
            }
            Returned::Twice => Failure::Echo,
            _ if inquiry.heard_anything() => Failure::Noise,
            _ => Failure::NoAnswerback,
        };
        self.events.push(Event::NoAnswerback);
        self.inquiry_failed(purpose, failure);
    }

    fn inquiry_failed(&mut self, purpose: Purpose, failure: Failure) {
        let is_verified = self.delivery.as_ref().is_some_and(|d| d.message.is_verified());
        match purpose {
            // H-2.10, H-4.10
            Purpose::ChangeBack => self.hang_up(ClearReason::NoAnswerback),
            // The check that follows shows more than this answerback could.
            Purpose::Closing if is_verified => {}
            Purpose::Opening | Purpose::Closing => self.fail(failure),
            Purpose::Operator => {}
        }
    }

    /// Takes the unfinished line as a notice, if it is one.
    pub(super) fn end_of_notice(&mut self, now: Instant) {
        if let Some(notice) = self.notices.pause() {
            self.notice(notice, now);
        }
    }

    /// Acts on a date line or a service signal, if it comes when an exchange might send one.
    pub(super) fn notice(&mut self, notice: Notice, now: Instant) {
        let purpose = self.inquiry.as_ref().map(|inquiry| inquiry.purpose);
        let is_connecting = self.handshake.role() == Role::Caller
            && !self.notices.has_seen_text
            && (purpose.is_some() || self.delivery.is_some());
        if !(is_connecting || matches!(purpose, Some(Purpose::Opening | Purpose::Closing))) {
            return;
        }
        if let Notice::Service(signal) = notice {
            self.events.push(Event::Service(signal));
            if signal != ServiceSignal::Moment {
                self.rejection = Some(signal);
                return self.hang_up(ClearReason::Rejected);
            }
        }
        if self.inquiry.as_mut().is_some_and(|inquiry| inquiry.notice(notice, now)) {
            self.receiver.reply.revise(|question| Question { peer: Peer::Quiet, ..question });
        }
    }

    pub(super) fn asked(&mut self, now: Instant) {
        let answers_change_back = matches!(self.handshake.state(), State::Leaving { .. });
        if !answers_change_back && self.is_own_wru(now) {
            return;
        }
        // An answerback sent after our check would be text that the check does not cover.
        let is_checking = matches!(self.stage(), Some(Stage::Checking { .. }));
        let is_answered = match self.answer {
            Answer::Owed => true,
            Answer::Given => self.sender.is_answering(),
            Answer::Unasked => false,
        };
        if is_checking || is_answered && !answers_change_back {
            return;
        }
        self.make_way();
        self.step(Input::Heard(Sequence::Wru), now);
        self.receiver.shift(FIGS);
        self.signals.expect();
        self.paper.flush(&mut self.events);
        self.events.push(Event::Wru);
        if answers_change_back {
            self.send_answerback(Answer::Given, false);
            self.advance(Stage::Text, Stage::Answering);
        } else if self.duty == Duty::Own {
            self.answer = Answer::Owed;
            self.answer_when_free();
        }
        self.update_delivery(|delivery| delivery.delay());
    }

    /// Whether a WRU may be the echo of ours. A second one shows that the peer is asking too, and
    /// has taken ours for an echo, so we shall ask again once we have answered.
    fn is_own_wru(&mut self, now: Instant) -> bool {
        let Some(inquiry) = &mut self.inquiry else { return false };
        // The ends wait for different times, or their questions would cross again.
        let patience = if self.handshake.role() == Role::Caller { 2 } else { 4 };
        if inquiry.is_echo(now + Duration::from_secs(patience) + self.config.code_time() * 2) {
            if inquiry.purpose == Purpose::Operator {
                self.receiver
                    .reply
                    .revise(|question| Question { asker: Asker::Crossed, ..question });
            }
            return true;
        }
        self.jobs.push_front(Job::Wru(inquiry.purpose));
        self.end_inquiry(now);
        false
    }

    /// Sends the answerback that is owed, unless it would break into a handshake or a syllable.
    pub(super) fn answer_when_free(&mut self) {
        let is_free = || self.mode() == Mode::Ita2 || self.composer.is_empty();
        if self.answer == Answer::Owed && is_free() && self.handshake.state().is_at_rest() {
            self.answer_now();
        }
    }

    pub(super) fn answer_now(&mut self) {
        if self.answer == Answer::Owed {
            // To an ITA2 machine a request is text.
            let amid_requests = self.sender.has_requested && self.mode() == Mode::Ita2;
            self.send_answerback(Answer::Given, self.sender.has_spoken || amid_requests);
        }
    }

    pub(super) fn send_answerback(&mut self, answer: Answer, amid_text: bool) {
        self.answer = answer;
        self.sender.answerback(self.mode(), &self.config.answerback, amid_text);
        self.receiver.turn_round();
        self.composer.needs_new_line = true;
        self.paper.after_own_answerback = self.config.columns.is_some();
    }
}
