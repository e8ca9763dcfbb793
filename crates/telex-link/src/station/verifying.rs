//! Both ends of a verified delivery: the offer, and a message that goes whole.

use super::{Station, outgoing::Job, relaying::Duty};
use crate::{
    Event, Failure, Instant, Machine, Mode,
    delivery::{Offer, Stage},
    handshake::{ANSWER_TIMEOUT, State},
    paper::Paper,
    parts::Parts,
    queue::Unit,
    verification::Signal,
};

impl Station {
    /// Queues an offer. Each signal is a job, so that the answer to a WRU need not wait for all.
    pub(super) fn offer_jobs(offer: Offer, afresh: bool) -> impl DoubleEndedIterator<Item = Job> {
        // A peer that hears none of these takes the message whole, so no two faults may lose them.
        let invitations = if offer == Offer::Whole { 0 } else { 3 };
        (0..invitations).map(|_| Job::Invite).chain([Job::Offer { offer, afresh }])
    }

    pub(super) fn offer(&mut self, offer: Offer, afresh: bool) {
        let Some(delivery) = &mut self.delivery else { return };
        (delivery.stage, delivery.proof) =
            (Stage::Offered(offer, None), Some(Paper::proof().into()));
        self.sender.signal(if afresh { Signal::OfferAfresh } else { Signal::Offer }, Unit::Signal);
    }

    pub(super) fn send_check(&mut self, is_repeat: bool) {
        if let Some(delivery) = &mut self.delivery
            && let Some(proof) = &delivery.proof
        {
            delivery.stage = Stage::Checking { wait: None, is_repeat };
            self.sender.signal(Signal::Check(proof.digest.value()), Unit::Signal);
        }
    }

    pub(super) fn verification_timed_out(&mut self) {
        match (self.stage(), &mut self.parts) {
            (_, Parts::Sending(outbox)) => match outbox.ask() {
                Ok(question) => self.sender.signal(question, Unit::Signal),
                Err(failure) => self.give_up_parts(failure),
            },
            (Some(stage @ Stage::Offered(Offer::Parts, _)), _) => {
                self.advance(stage, Stage::Connected);
                let again = Self::offer_jobs(Offer::PartsAgain, true);
                again.rev().for_each(|job| self.jobs.push_front(job));
            }
            // Only the verdict may have been lost, and asking costs less than the text.
            (Some(Stage::Checking { is_repeat: false, .. }), _) => self.send_check(true),
            (Some(Stage::Checking { .. }), _) => self.fail(Failure::NoVerdict),
            _ => self.fail(Failure::CannotVerify),
        }
    }

    #[inline(never)]
    pub(super) fn signal(&mut self, signal: Signal, now: Instant) {
        self.conclude_reply(now);
        let is_replying = self.sender.holds(|unit| matches!(unit, Unit::Signal | Unit::Verdict));
        match (signal, self.stage(), &self.parts) {
            (_, _, Parts::Sending(_)) => self.hear_verdict(signal, now),
            (_, _, Parts::Taking(_)) => self.hear_sender(signal, now),
            (Signal::Relay, ..) => {
                self.events.push(Event::Relayed);
                // Whatever mode it agrees to, its machine has only ITA2.
                let message = self.delivery.as_ref().map(|delivery| &delivery.message);
                if let Some(Err(failure)) =
                    message.map(|it| it.stays_exact(Mode::Ita2, &self.config))
                {
                    self.fail(failure);
                }
            }
            (Signal::AcceptParts(peer), Some(Stage::Offered(offer, wait)), _)
                if offer != Offer::Whole =>
            {
                self.advance(Stage::Offered(offer, wait), Stage::Accepted(peer));
                let spare = wait.map_or(ANSWER_TIMEOUT, |deadline| deadline - now);
                self.plan_parts(peer, ANSWER_TIMEOUT.saturating_sub(spare));
            }
            // While we are sending, an offer or a check can only be our own echo.
            (_, Some(_), _) => {
                self.update_delivery(|delivery| delivery.reply(signal));
                if self.stage() == Some(Stage::Accepted(Machine::Ita2)) {
                    // It would print our requests, and the check would have to cover them.
                    self.jobs.retain(|job| !matches!(job, Job::Enter(mode) if *mode != Mode::Ita2));
                }
            }
            _ if is_replying || self.mode() != Mode::Ita2 => {}
            // A relay has passed the codes on, and must know that they are not for its machine.
            (Signal::Asking, ..) if self.duty == Duty::Relay => self.events.push(Event::Verifying),
            (Signal::Asking, ..) => self.parts = Parts::Asking { has_shifted: false },
            (Signal::Offer | Signal::OfferAfresh, ..) => self.accept(signal == Signal::OfferAfresh),
            (Signal::Ask(turn), _, &Parts::Taken(last)) if turn == last => {
                self.sender.signal(Signal::Got(turn), Unit::Verdict);
            }
            (Signal::Check(digest), ..) => {
                let is_whole = self.paper.digest.value() == digest;
                self.events.push(Event::Checked(is_whole));
                match (is_whole, self.duty) {
                    (false, _) => self.sender.signal(Signal::No, Unit::Verdict),
                    (true, Duty::Own) => self.agree(Signal::Yes, Unit::Verdict),
                    (true, Duty::Relay) => {}
                }
            }
            _ => {}
        }
    }

    pub(super) fn accept(&mut self, afresh: bool) {
        // A relay prints as the codes come, so it cannot hold a part back.
        let in_parts = self.signals.followed(Signal::Parts) && self.duty == Duty::Own;
        if in_parts && self.handshake.state() != State::Ita2 {
            return;
        } else if afresh || in_parts {
            self.paper.start_afresh(&mut self.events);
        }
        self.events.push(Event::Verifying);
        let (parts, reply) = match in_parts {
            true => (Parts::Taking(Box::default()), Signal::AcceptParts(self.config.machine)),
            false => (Parts::Neither, Signal::Accept(self.config.machine)),
        };
        self.parts = parts;
        self.agree(reply, Unit::Signal);
    }
}
