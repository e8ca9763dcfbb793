//! What may follow when a timer runs out: the repeats of H-2.4 and H-2.6, and giving up.

use std::time::Duration;

use telex_link::{Instant, Mode, Sequence};

use super::{
    Clause, Found, Miss,
    hearing::{REQUESTS, Spotted},
    moves::{State, Wait},
    session::Session,
    timing::TIMEOUT,
};

/// By this long after its sequence, the timer has run out on every reading.
pub(super) const AFTER_ANY_TIMER: Duration = Duration::from_millis(3300);

impl Wait {
    pub(super) const fn begun(mode: Mode, sent: Spotted) -> Self {
        Self { mode, sent, requests: 1, is_responder: false, is_disturbed: false }
    }

    /// The clause that sets this timer.
    pub(super) const fn clause(self) -> Clause {
        Clause::of(self.mode, if self.requests == 0 { 6 } else { 4 })
    }

    /// The clause that counts the requests.
    const fn counting_clause(self) -> Clause {
        Clause::of(self.mode, if self.is_responder { 6 } else { 4 })
    }
}

impl Session<'_> {
    /// How many requests the machine may have made in all by the time that it gives up.
    fn totals(&self, wait: Wait) -> Vec<u8> {
        match (wait.is_responder, self.config().manual, self.call.own_requests) {
            (false, false, _) => vec![3],
            (false, true, _) => vec![1, 2],
            (true, true, _) => vec![0],
            // Renewing the count only once a mode has held keeps two machines from asking for ever.
            (true, false, _) if !self.call.is_fresh => vec![0, 1, 2, 3],
            (true, false, Some((mode, count))) if mode == wait.mode => vec![count],
            (true, false, _) => vec![0, 2, 3],
        }
    }

    fn miscounted(&self, wait: Wait, made: &str) -> Miss {
        let totals: Vec<_> = self.totals(wait).iter().map(u8::to_string).collect();
        let (totals, is_manual) = (totals.join(" or "), self.config().manual);
        let kind = if is_manual { "a manual" } else { "an automatic" };
        let role = if wait.is_responder { "responder" } else { "initiator" };
        let hint = if !is_manual && made == "1" && !self.suite.habits.repeats {
            "; if it is manual, say --manual"
        } else {
            ""
        };
        wait.counting_clause().broken(format!(
            "expected {totals} requests in all from {kind} {role} that gets no reply, but it made {made}{hint}"
        ))
    }

    /// Until when the timer is running on every reading.
    fn earliest_expiry(&self, wait: Wait) -> Instant {
        let end = self.end_of(wait.sent);
        let origin =
            self.origins(wait.sent).into_iter().fold(end, |at, (origin, _)| at.min(origin));
        origin + TIMEOUT - self.tolerance() - Duration::from_millis(1)
    }

    /// Whether a reply of these codes would be in time on every reading.
    pub(super) fn has_time_for(&self, wait: Wait, codes: &[u8]) -> bool {
        self.now() + self.code_time() * codes.len() as u32 <= self.earliest_expiry(wait)
    }

    /// When the timer has run out on every reading. What looks like a reply may be given time to end.
    fn latest_expiry(&self, wait: Wait) -> Instant {
        let end = self.end_of(wait.sent);
        if wait.is_disturbed {
            return end + AFTER_ANY_TIMER + self.either(2000, 0);
        }
        let origin =
            self.origins(wait.sent).into_iter().fold(end, |at, (origin, _)| at.max(origin));
        origin + TIMEOUT + self.code_time() * self.reply(wait).len() as u32 + self.tolerance()
    }

    /// Lets the timer run out. The machine then asks again, or gives up.
    pub(super) fn lapse(&mut self, wait: Wait) -> Found {
        let (end, clause) = (self.end_of(wait.sent), wait.clause());
        if wait.is_disturbed {
            self.call.is_fresh = false;
        } else {
            self.call.cause = (clause, format!("its {} until 2s had passed", wait.sent.sequence));
            self.quiet_until(self.earliest_expiry(wait))?;
            self.check_lamps()?;
            self.call.cause.1 = format!("its {} got no reply", wait.sent.sequence);
        }

        let (over, (clause, input)) = (self.latest_expiry(wait), self.call.cause.clone());
        let (heard, changes) = (self.call.heard.len(), self.call.shown.changes);
        let mut again = self.serve(&REQUESTS, over - self.now(), clause)?;
        if again.is_none() {
            // It may be pausing, but its wait is over.
            if (heard, changes) == (self.call.heard.len(), self.call.shown.changes) {
                self.call.state = State::Ita2;
                self.check_lamps().inspect_err(|_| self.call.state = State::Waiting(wait))?;
            }
            let rest = (end + AFTER_ANY_TIMER).max(self.now()) - self.now();
            again = self.serve(&REQUESTS, rest + self.either(13_000, 1200), clause)?;
        }
        let request = Sequence::Request(wait.mode);
        match again {
            Some(sent) if sent.sequence != request => Err(wait.counting_clause().broken(format!(
                "expected {request} if it asked again, but it sent {}",
                sent.sequence
            ))),
            Some(_) if self.totals(wait).iter().all(|&total| total <= wait.requests) => {
                self.call.state = State::Waiting(wait);
                Err(self.miscounted(wait, &format!("{} or more", wait.requests + 1)))
            }
            Some(sent) => {
                self.accept(sent, clause)?;
                self.suite.habits.repeats |= wait.requests > 1;
                let wait = Wait { sent, requests: wait.requests + 1, is_disturbed: false, ..wait };
                self.reach(State::Waiting(wait), clause, input)?;
                Ok(format!("it sends {request}"))
            }
            None => self.given_up(wait),
        }
    }

    fn given_up(&mut self, wait: Wait) -> Found {
        // A responder that leaves the repeats to the initiator has given nothing up, unless this is
        // a machine that clears whenever a handshake fails.
        let may_clear = wait.requests > 0 || !self.suite.habits.stays_on_giving_up;
        let has_cleared = self.call.is_cleared && may_clear && self.is_blank(&self.unread());
        if !has_cleared && !self.is_on_its_own() {
            self.quiet(Duration::ZERO)?;
        }
        if !self.totals(wait).contains(&wait.requests) {
            return Err(self.miscounted(wait, &wait.requests.to_string()));
        }
        if std::mem::take(&mut self.call.is_fresh) && wait.is_responder {
            self.call.own_requests = Some((wait.mode, wait.requests));
        }
        self.call.cause.0 = wait.counting_clause();
        self.call.state = if self.call.is_cleared { State::Cleared } else { State::Ita2 };
        self.check_lamps()?;
        let reading = match (wait.is_responder, wait.requests) {
            (true, 0) if self.call.is_cleared => "it says nothing",
            (true, 0) => "it says nothing, and waits for the initiator to ask again",
            (true, 1) => "it makes a request of its own",
            (true, 2) => "it makes two requests of its own",
            (true, _) => "it makes a request of its own, and repeats it twice",
            (false, 1) => "it asks once",
            (false, 2) => "it repeats its request once",
            (false, _) => "it asks three times in all",
        };
        Ok(format!("{reading}{}", if self.call.is_cleared { ", and then clears" } else { "" }))
    }

    /// Waits no longer than it must, if this is a responder that is known to say nothing.
    pub(super) fn expire(&mut self, wait: Wait) -> Found {
        if wait.requests > 0 || self.call.own_requests != Some((wait.mode, 0)) {
            return self.give_up();
        }
        self.call.cause = (wait.clause(), format!("its {} got no reply", wait.sent.sequence));
        self.quiet_until(self.latest_expiry(wait))?;
        self.given_up(wait)
    }

    pub(super) fn give_up(&mut self) -> Found {
        let mut reading = String::new();
        while let State::Waiting(wait) = self.call.state {
            reading = self.lapse(wait)?;
        }
        Ok(reading)
    }
}
