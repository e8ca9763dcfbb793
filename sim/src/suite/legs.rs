//! A test has legs, each from ITA2 to ITA2. They share a call, since each call costs a start of the
//! program, and since what one leg leaves behind is a test of the next.

use std::time::Duration;

use telex_link::Sequence;

use super::{
    Found, Miss, Then,
    moves::{Answerback, Move, State, ita2},
    session::{PATIENCE, Session},
    survey::tolerated,
    table::{CHANGE_BACK, CONFIRM, REQUEST},
};

/// No leg starts later than this, so firmware may count a call's microseconds in 31 bits.
const LONGEST_CALL: Duration = Duration::from_secs(1200);
/// By this long after its first request, any machine has given up.
const ALL_REPEATS: Duration = Duration::from_secs(40);

#[derive(Debug, Clone)]
pub(super) struct Leg {
    /// Where it starts from, in words. The plainest place has no name.
    pub(super) place: &'static str,
    pub(super) moves: Vec<Move>,
}

impl Session<'_> {
    /// Does `work` for each leg. Any of them can fail the test, but only the first and plainest can
    /// pass it, since the moves of another may not apply to this machine.
    pub(super) fn for_each_leg(&mut self, work: fn(&mut Self) -> Found) -> Found {
        let mut outcomes = Vec::new();
        for leg in &self.test.legs {
            (self.moves, self.has_gone_on) = (&leg.moves, false);
            outcomes.push(match work(self) {
                Ok(reading) => Ok(reading),
                Err(Miss::Hidden(why)) => {
                    self.call.is_shared =
                        self.call.is_shared && tolerated(self.verify())?.is_some();
                    Err(why)
                }
                Err(breach @ Miss::Breach(..)) => return Err(self.isolate(breach, leg, work)),
                Err(trouble) => return Err(trouble),
            });
        }
        let hidden: Vec<_> = outcomes.iter().filter_map(|outcome| outcome.as_ref().err()).collect();
        self.is_partial = !hidden.is_empty();
        let reading = outcomes[0].clone().map_err(Miss::Hidden)?;
        let (some, all) = (hidden.len(), outcomes.len());
        Ok(match hidden.first() {
            Some(why) => format!("{reading}; {some} of {all} tries were not observable, as {why}"),
            None => reading,
        })
    }

    /// Tries a leg that has failed in a call of its own, which is easier to read.
    fn isolate(&mut self, mut breach: Miss, leg: &Leg, work: fn(&mut Self) -> Found) -> Miss {
        let mut notes = Vec::from_iter((!leg.place.is_empty()).then_some(leg.place));
        if self.has_gone_on {
            let log = self.log.clone();
            (self.is_alone, self.call.is_shared) = (true, false);
            match work(self) {
                Err(miss @ (Miss::Breach(..) | Miss::Trouble(_))) => breach = miss,
                _ => {
                    self.log = log;
                    notes.push("only after the earlier tries in this call");
                }
            }
        }
        match breach {
            Miss::Breach(clause, what) if !notes.is_empty() => {
                clause.broken(format!("{what} ({})", notes.join(", and ")))
            }
            miss => miss,
        }
    }

    /// Makes the moves of this leg, in the last call if that can go on.
    pub(super) fn start_leg(&mut self) -> Found {
        let call = &self.call;
        let is_up = call.is_shared && !call.is_cleared && self.now().elapsed() < LONGEST_CALL;
        let is_ready = match self.test.then {
            Then::Verify => is_up && self.call.state == State::Ita2,
            _ => is_up && tolerated(self.settle())?.is_some(),
        };
        if is_ready {
            self.has_gone_on = true;
            self.call.start_leg(self.test.mode);
            return self.make(self.moves, String::new());
        }
        let reading = self.call(self.moves);
        // The first timer of a call is measured in first handshakes alone.
        let is_apart = self.test.then == Then::Time && self.moves.len() == 1;
        self.call.is_shared = !(self.is_alone || is_apart || self.suite.habits.is_unattended)
            && (self.rig.is_virtual() || self.test.then == Then::Verify);
        reading
    }

    /// The model does not follow the trial of a timer. So this talks the machine into ITA2 from
    /// wherever it is, and then through a whole handshake, which renews its count of repeats.
    fn settle(&mut self) -> Result<(), Miss> {
        self.answer_until(ALL_REPEATS)?;
        self.say(Sequence::ChangeBack(self.call.mode))?;
        self.answer_until(PATIENCE)?;
        self.send(&ita2("< "))?;
        self.await_silence(PATIENCE)?;
        (self.call.state, self.call.last) = (State::Ita2, None);
        let moves = [REQUEST, CONFIRM, CHANGE_BACK, Move::Answer(Answerback::Whole)];
        self.make(&moves, String::new()).map(drop)
    }

    /// Lets `time` pass, and answers any WRU.
    fn answer_until(&mut self, time: Duration) -> Result<(), Miss> {
        let end = self.now() + time;
        while self.now() < end && self.expect(&[Sequence::Wru], end - self.now())?.is_some() {
            self.answer()?;
        }
        self.call.read = self.call.heard.len();
        Ok(())
    }
}
