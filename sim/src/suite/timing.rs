//! Judges the 2 s of H-2.4 and H-2.6. They may run from either end of the machine's sequence, and
//! up to either end of the reply. Whether a reply was in time shows in what the machine does next.

use std::time::Duration;

use telex_link::{Instant, Mode, Sequence, Span};

use super::{
    Clause, Found, Miss,
    hearing::{REQUESTS, Spotted, prints},
    model::confirmations,
    moves::{State, Wait, ita2},
    session::{PATIENCE, Session},
    waiting::AFTER_ANY_TIMER,
};

pub(super) const TIMEOUT: Duration = Duration::from_secs(2);
/// The longest timeout that is measured.
const LONGEST: Duration = Duration::from_secs(8);
const MICROSECOND: Duration = Duration::from_micros(1);
const NO_TIMER: &str = "it does not wait again, so there is no such timer";

fn shown(time: Duration) -> Span {
    Span(Duration::from_micros((time.as_nanos() as u64 + 500) / 1000))
}

/// One way to count the 2 s. Its times count from the end of the machine's sequence.
#[derive(Clone, Copy)]
struct Reading {
    /// When the 2 s are over.
    expiry: Duration,
    from: &'static str,
    /// How many codes of the reply may come after that.
    grace: u32,
}

/// What trials have shown of the latest time at which a reply may end.
struct Bounds {
    taken: Option<Duration>,
    refused: Option<Duration>,
}

impl Session<'_> {
    /// The moments from which the machine may count: either end of `sent`, or of any of its padding.
    pub(super) fn origins(&self, sent: Spotted) -> Vec<(Instant, &'static str)> {
        let (codes, code_time) = (&self.call.heard, self.code_time());
        let follows = |at: usize| codes[at].0 - codes[at - 1].0 <= code_time + self.tolerance();
        let before =
            (0..sent.start).rev().take_while(|&at| !prints(codes[at].1) && follows(at + 1));
        let after = (sent.end..codes.len()).take_while(|&at| !prints(codes[at].1) && follows(at));
        let ends = [Some(sent.end - 1), after.last()].into_iter().flatten();
        let mut starts: Vec<_> = [sent.start].into_iter().chain(before.take(8)).collect();
        starts.reverse();
        (ends.map(|at| (codes[at].0, "end")))
            .chain(starts.into_iter().map(|at| (codes[at].0 - code_time, "start")))
            .collect()
    }

    /// Makes the leg's moves, which must leave a timer running.
    fn start_timer(&mut self) -> Result<Option<Wait>, Miss> {
        self.start_leg()?;
        Ok(if let State::Waiting(wait) = self.call.state { Some(wait) } else { None })
    }

    fn restart_timer(&mut self) -> Result<(Wait, Instant), Miss> {
        let wait = self.start_timer()?.ok_or_else(|| {
            self.test.subject.broken("expected it to wait as it did before, but it gave up")
        })?;
        Ok((wait, self.end_of(wait.sent)))
    }

    /// With the first letter of a mnemonic wrong, a machine cannot decide before the last.
    pub(super) fn reply(&self, wait: Wait) -> Vec<u8> {
        match (wait.requests, wait.mode) {
            (0, Mode::Iscii) => self.framed(b"ATT"),
            (0, _) => self.framed(b"OK"),
            (_, mode) => ita2(&Sequence::Identification(mode).to_string()),
        }
    }

    /// Whether the reply that has just been sent was taken.
    fn was_taken(&mut self, wait: Wait) -> Result<bool, Miss> {
        if wait.requests == 0 {
            self.call.has_confirmed = true;
            let settled = self.end_of(wait.sent) + self.either(10_000, 0).max(AFTER_ANY_TIMER);
            self.wait_until(settled)?;
            if !self.is_blank(&self.unread()) {
                return Ok(false);
            }
            self.say(Sequence::ChangeBack(wait.mode))?;
            return Ok(self.spot(&[Sequence::Wru], self.either(5000, 2000))?.is_some());
        }
        let answer = self.spot(&[&confirmations(wait.mode)[..], &REQUESTS].concat(), TIMEOUT)?;
        Ok(answer.is_some_and(|heard| {
            !REQUESTS.contains(&heard.sequence)
                && self.is_blank(&self.codes(self.call.read, heard.start))
        }))
    }

    /// A trial in which our reply ends `delay` after the machine's sequence, but its first code comes
    /// `ahead` of its turn. Returns whether the reply was taken.
    fn trial(&mut self, delay: Duration, ahead: Duration) -> Result<bool, Miss> {
        let (wait, end) = self.restart_timer()?;
        let reply = self.reply(wait);
        let (first, rest) = reply.split_at(usize::from(!ahead.is_zero()));
        self.send_by(end + delay - self.code_time() * rest.len() as u32 - ahead, first)?;
        self.send_by(end + delay, rest)?;
        self.was_taken(wait)
    }

    fn takes(&mut self, bounds: &mut Bounds, delay: Duration) -> Result<bool, Miss> {
        if bounds.taken.is_some_and(|taken| delay <= taken) {
            return Ok(true);
        } else if bounds.refused.is_some_and(|refused| delay >= refused) {
            return Ok(false);
        }
        let is_taken = self.trial(delay, Duration::ZERO)?;
        *(if is_taken { &mut bounds.taken } else { &mut bounds.refused }) = Some(delay);
        Ok(is_taken)
    }

    /// Whether the latest end of a reply is within `margin` of `deadline`.
    fn is_near(
        &mut self,
        bounds: &mut Bounds,
        deadline: Duration,
        margin: Duration,
    ) -> Result<bool, Miss> {
        let margin = margin + MICROSECOND;
        let early = deadline.saturating_sub(margin);
        Ok(bounds.refused.is_none_or(|refused| early < refused)
            && !self.takes(bounds, deadline + margin)?
            && self.takes(bounds, early)?)
    }

    /// Whether, with no reply at all, it has stopped waiting by `time` after its sequence.
    fn has_stopped(&mut self, time: Duration) -> Result<bool, Miss> {
        let (wait, end) = self.restart_timer()?;
        let changes = self.call.shown.changes;
        if wait.requests == 0 {
            self.wait_until(end + time - self.code_time())?;
            self.say(Sequence::Wru)?;
        }
        self.wait_until(end + time)?;
        let has_gone_out = self.call.shown.changes != changes;
        self.wait_until(end + time + self.code_time())?;
        let has_begun = self.call.heard.last().is_some_and(|&(at, _)| at > end + TIMEOUT / 2);
        Ok(has_begun
            || has_gone_out
            || wait.requests == 0
                && self.spot(&REQUESTS, TIMEOUT)?.is_none()
                && self.unread().into_iter().any(prints))
    }

    fn follows(
        &mut self,
        bounds: &mut Bounds,
        reading: Reading,
        length: u32,
    ) -> Result<bool, Miss> {
        let (tolerance, code_time) = (self.tolerance(), self.code_time());
        let deadline = reading.expiry + code_time * reading.grace;
        // A timer that is merely slow takes the same replies, so more has to be shown.
        let noticed =
            reading.expiry + if reading.grace == length { code_time } else { Duration::ZERO };
        Ok(self.is_near(bounds, deadline, tolerance)?
            && (reading.grace == 0
                || self.suite.habits.reading == Some((reading.from, true))
                || self
                    .trial(deadline + tolerance + MICROSECOND, 2 * (tolerance + MICROSECOND))?
                || self.has_stopped(noticed + tolerance)?
                || reading.from == "end"
                    && self.rig.is_virtual()
                    && self.is_near(bounds, deadline, Duration::ZERO)?))
    }

    /// Narrows the bounds, in virtual time, and returns the deadline.
    fn pinpoint(&mut self, bounds: &mut Bounds, guess: Duration) -> Result<Duration, Miss> {
        if self.is_near(bounds, guess, Duration::ZERO)? {
            return Ok(guess);
        }
        // A machine may or may not take a reply that ends exactly at its deadline, so the trials
        // fall between whole milliseconds.
        let millis = |time: Option<Duration>| time.unwrap_or_default().as_millis() as u64;
        let (mut low, mut high) = (millis(bounds.taken), millis(bounds.refused) + 1);
        while low < high {
            let middle = low.midpoint(high);
            match self.takes(bounds, Duration::from_micros(middle * 1000 + 500))? {
                true => low = middle + 1,
                false => high = middle,
            }
        }
        Ok(Duration::from_millis(low))
    }

    /// Measures the timer that the test's moves leave running.
    pub(super) fn measure(&mut self) -> Found {
        let Some(wait) = self.start_timer()? else {
            return self.verify().map(|()| NO_TIMER.into());
        };
        // The first trial goes in this call, which then shows the sequence's padding too.
        let (end, tolerance) = (self.end_of(wait.sent), self.tolerance());
        let (late, reply) = (TIMEOUT + tolerance + MICROSECOND, self.reply(wait));
        self.send_by(end + late, &reply)?;
        let is_slow = self.was_taken(wait)?;
        let mut bounds =
            Bounds { taken: is_slow.then_some(late), refused: (!is_slow).then_some(late) };
        let (origins, length, late_call) =
            (self.origins(wait.sent), reply.len() as u32, self.log.clone());
        for grace in [0, length - 1, length] {
            for &(origin, from) in &origins {
                let reading = Reading { expiry: origin + TIMEOUT - end, from, grace };
                if self.follows(&mut bounds, reading, length)? {
                    return self.describe(&mut bounds, reading);
                }
            }
        }
        let start = origins.iter().fold(end, |at, &(origin, _)| at.min(origin));
        let prompt = self.code_time() * length;
        let came = if !self.takes(&mut bounds, prompt)? {
            let clause = Clause::of(wait.mode, if wait.requests == 0 { 5 } else { 3 });
            let sequence = wait.sent.sequence;
            return Err(clause.broken(format!(
                "expected it to take a prompt reply to its {sequence}, but it did not"
            )));
        } else if is_slow && self.takes(&mut bounds, LONGEST)? {
            format!("it is still waiting after {}", Span(LONGEST))
        } else if self.rig.is_virtual() {
            let time = self.pinpoint(&mut bounds, TIMEOUT)?;
            let whole = shown(time + (end - start));
            format!(
                "it waits {} from the end of its sequence and {whole} from the start",
                shown(time)
            )
        } else {
            let [taken, refused] = [bounds.taken, bounds.refused].map(|time| {
                Span(Duration::from_millis(time.unwrap_or_default().as_millis() as u64))
            });
            format!("it waits between {taken} and {refused} from the end of its sequence")
        };
        // The call that the report shows is one that goes wrong.
        match (is_slow, self.rig.is_virtual()) {
            (true, _) => self.log = late_call,
            (false, true) => _ = self.trial(TIMEOUT.saturating_sub(tolerance), Duration::ZERO)?,
            (false, false) => {}
        }
        Err(wait
            .clause()
            .broken(format!("expected a wait of 2s ± {}, but {came}", shown(tolerance))))
    }

    fn describe(&mut self, bounds: &mut Bounds, reading: Reading) -> Found {
        let deadline = reading.expiry + self.code_time() * reading.grace;
        self.suite.habits.reading = Some((reading.from, reading.grace > 0));
        // Every call costs a start of the program, so only the first timer is pinned down.
        let time = match self.rig.is_virtual() && self.moves.len() == 1 {
            true => shown(TIMEOUT + self.pinpoint(bounds, deadline)? - deadline).to_string(),
            false => format!("2s ± {}", shown(self.tolerance())),
        };
        let to = if reading.grace > 0 { " to the first code of the reply" } else { "" };
        Ok(format!("it waits {time}, from the {} of its sequence{to}", reading.from))
    }

    /// Tries each kind of noise on the timer. None is the start of a reply, since a machine may
    /// count up to that.
    pub(super) fn disturb(&mut self) -> Found {
        let Some(wait) = self.start_timer()? else {
            return self.verify().map(|()| NO_TIMER.into());
        };
        let half = self.framed(b"X")[1];
        let noises = match wait.requests {
            0 => vec![
                vec![half],
                vec![half; 2],
                self.framed(b"X"),
                self.framed(b"XYZ"),
                self.framed(b"\0"),
            ],
            _ => ["SO", "_", "\r\n", ">5"].map(ita2).into(),
        };
        self.disturb_with(wait, &noises[0])?;
        for noise in &noises[1..] {
            let (wait, _) = self.restart_timer()?;
            self.disturb_with(wait, noise)?;
        }
        Ok("noise does not restart its timer".into())
    }

    /// Sends noise twice, and then sees whether the timer is still running. The gaps are long,
    /// since a machine may give what looks like a reply some time to end.
    fn disturb_with(&mut self, wait: Wait, noise: &[u8]) -> Result<(), Miss> {
        let end = self.end_of(wait.sent);
        let at = |millis| end + Duration::from_millis(millis);
        for time in [1100, 2900] {
            self.send_by(at(time), noise)?;
        }
        let is_running = if wait.requests > 0 {
            self.send_by(at(4700), &[ita2("<"), self.reply(wait)].concat())?;
            self.was_taken(wait)?
        } else {
            self.send_by(at(4700), &Sequence::Wru.codes(self.framing))?;
            self.wait_until(self.now() + PATIENCE)?;
            let first = self.call.heard[self.call.read..].iter().find(|&&(_, code)| prints(code));
            let asks = self.spot_now(&[REQUESTS[0], REQUESTS[1], Sequence::Wru]);
            match (first.map(|&(at, _)| at), asks) {
                (None, _) => !self.call.is_cleared,
                (Some(first), Some(heard))
                    if first > at(4700) && first >= self.call.heard[heard.start].0 =>
                {
                    first - end > self.usual_pause()? + TIMEOUT / 2
                }
                _ => false,
            }
        };
        match is_running {
            true => Err(wait.clause().broken(format!(
                "expected it to stop waiting 2s after its {}, but with noise on the line it was still waiting after 4s",
                wait.sent.sequence
            ))),
            false => Ok(()),
        }
    }

    /// A machine may take only the first two bytes for OK. One that looks further must find it
    /// after a false start too.
    pub(super) fn try_false_start(&mut self) -> Found {
        let mut takes = |bytes: &[u8]| {
            let (wait, _) = self.restart_timer()?;
            self.send_bytes(bytes)?;
            self.was_taken(wait)
        };
        match (takes(b"XOK")?, takes(b"OOK")?) {
            (_, true) => Ok("it finds OK after a false start".into()),
            (false, false) => Ok("it takes OK only as the first two bytes".into()),
            (true, false) => Err(Clause::H2(5)
                .broken("expected it to find OK in OOK, as it does in XOK, but it timed out")),
        }
    }

    /// How long after its sequence the machine speaks again, when the line is quiet.
    fn usual_pause(&mut self) -> Result<Duration, Miss> {
        let log = self.log.clone();
        let (_, end) = self.restart_timer()?;
        let again = self.spot(&[REQUESTS[0], REQUESTS[1], Sequence::Wru], 2 * LONGEST)?;
        self.log = log;
        Ok(again.map_or(TIMEOUT, |heard| self.end_of(heard) - end))
    }
}
