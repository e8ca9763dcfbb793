//! Both ends of a verified delivery.

use super::{Station, outgoing::Job, relaying::Duty};
use crate::{
    Event, Failure, Instant, Machine, Mode, delivery::Stage, sender::Mark, verification::Signal,
};

impl Station {
    pub(super) fn offer(&mut self, afresh: bool) {
        if let Some(delivery) = &mut self.delivery {
            (delivery.stage, delivery.proof) = (Stage::Offered(None), Some(Box::default()));
            self.sender.signal(if afresh { Signal::OfferAfresh } else { Signal::Offer });
        }
    }

    pub(super) fn send_check(&mut self, is_repeat: bool) {
        if let Some(delivery) = &mut self.delivery
            && let Some(proof) = &delivery.proof
        {
            delivery.stage = Stage::Checking { wait: None, is_repeat };
            self.sender.signal(Signal::Check(proof.digest.value()));
        }
    }

    pub(super) fn verification_timed_out(&mut self) {
        match self.stage() {
            // Only the verdict may have been lost, and asking costs less than the text.
            Some(Stage::Checking { is_repeat: false, .. }) => self.send_check(true),
            Some(Stage::Checking { .. }) => self.fail(Failure::NoVerdict),
            _ => self.fail(Failure::CannotVerify),
        }
    }

    pub(super) fn signal(&mut self, signal: Signal, now: Instant) {
        self.conclude_reply(now);
        let is_replying = self.sender.holds(Mark::Signal) || self.sender.holds(Mark::Verdict);
        match signal {
            Signal::Relay => self.events.push(Event::Relayed),
            // While we are sending, an offer or a check can only be our own echo.
            _ if self.delivery.is_some() => {
                self.update_delivery(|delivery| delivery.reply(signal));
                if self.stage() == Some(Stage::Accepted(Machine::Ita2)) {
                    // It would print our requests, and the check would have to cover them.
                    self.jobs.retain(|job| !matches!(job, Job::Enter(mode) if *mode != Mode::Ita2));
                }
            }
            _ if is_replying || self.mode() != Mode::Ita2 => {}
            Signal::Offer | Signal::OfferAfresh => {
                if signal == Signal::OfferAfresh {
                    self.paper.start_afresh(&mut self.events);
                }
                self.events.push(Event::Verifying);
                self.agree(Signal::Accept(self.config.machine));
            }
            Signal::Check(digest) => {
                let is_whole = self.paper.digest.value() == digest;
                self.events.push(Event::Checked(is_whole));
                match (is_whole, self.duty) {
                    (false, _) => self.sender.signal(Signal::No),
                    (true, Duty::Own) => self.agree(Signal::Yes),
                    (true, Duty::Relay) => {}
                }
            }
            Signal::Accept(_) | Signal::Yes | Signal::No => {}
        }
    }
}
