//! Clauses .7 to .10: the change-back from either end, and the answerback that confirms it.

use std::time::Duration;

use telex_link::{Command, Mode, Sequence};
use telex_text::ita2::LTRS;

use super::{
    Clause, Found, Miss,
    moves::{Answerback, State, ita2},
    session::{PATIENCE, SECOND, Session},
};
use crate::transcript::seconds;

impl Session<'_> {
    /// Sends the change-back. If no WRU comes, `suspect` is the clause that was broken.
    pub(super) fn change_back(&mut self, mode: Mode, suspect: Clause) -> Found {
        let after = format!("the change-back that followed {}", self.call.cause.1);
        self.quiet(Duration::ZERO)?;
        self.send_keyed(&Sequence::ChangeBack(mode).codes(self.framing), 2)?;
        let (sent, clause) = (self.now(), Clause::of(mode, 8));
        let Some(heard) = self.spot(&[Sequence::Wru], PATIENCE)? else {
            let (blamed, came) =
                (if self.is_blank(&self.unread()) { suspect } else { clause }, self.came(&[]));
            return Err(blamed.broken(format!("expected WRU after {after}, but {came}")));
        };
        self.accept(heard, clause)?;
        self.check_prompt(heard, sent, PATIENCE, clause, "the change-back")?;
        let time = seconds(self.now() - sent);
        self.reach(State::Asking(mode), clause, "the change-back")?;
        Ok(format!("its WRU has come {time} after the change-back"))
    }

    pub(super) fn leave(&mut self, mode: Mode) -> Found {
        let (wanted, clause) = (Sequence::ChangeBack(mode), Clause::of(mode, 7));
        if !self.suite.habits.is_unattended {
            self.finish_hearing()?;
        }
        // An unattended caller sends its message, and changes back by itself.
        if !self.suite.habits.is_unattended || self.expect(&[wanted], 4 * PATIENCE)?.is_none() {
            self.operate(Command::Enter(Mode::Ita2))?;
            self.demand(&[wanted], self.operator_time(), clause, "the command")?;
        }
        self.reach(State::Left, clause, "its change-back")?;
        Ok(format!("it sends {wanted}"))
    }

    pub(super) fn confirm_change_back(&mut self, mode: Mode, kind: Answerback) -> Found {
        let clause = Clause::of(mode, 9);
        self.call.cause = (clause, "its WRU".into());
        match kind {
            Answerback::Other(letters) => self.send(&ita2(letters))?,
            Answerback::Unfilled => {
                let codes = self.config().answerback.codes(self.config().figures);
                self.send(
                    &codes[..codes.iter().rposition(|&code| code != LTRS).map_or(0, |at| at + 1)],
                )?
            }
            Answerback::Slow => {
                self.wait_until(self.now() + SECOND).and_then(|()| self.answer())?
            }
            _ => self.answer()?,
        }
        self.overrun()?;
        self.call.is_fresh = true;
        self.reach(State::Ita2, clause, "our answerback")?;
        // It may take a silence to tell it that the answerback is over.
        let silence =
            if kind == Answerback::Whole { SECOND * 3 / 2 } else { self.either(6000, 1500) };
        self.serve(&[], silence, clause)?;
        self.quiet(Duration::ZERO).map(|()| "it stays on the line, in ITA2".into())
    }

    /// Sends no answerback, but a code of `padding` now and then.
    pub(super) fn withhold(&mut self, mode: Mode, padding: &[u8]) -> Found {
        if !self.rig.can_clear() {
            return Err(Miss::Hidden("a plain wire cannot show that a call has cleared".into()));
        }
        let (asked, limit) = (self.now(), self.either(60_000, 20_000));
        for &code in padding.iter().cycle() {
            if self.call.is_cleared || self.now() >= asked + limit {
                break;
            }
            self.send(&[code])?;
            self.wait_until(self.now() + SECOND * 3 / 2)?;
        }
        self.wait_until(asked + limit)?;
        self.overrun()?;
        self.call.state = State::Cleared;
        match self.call.is_cleared {
            true => Ok(format!("it clears after {}", seconds(self.now() - asked))),
            false => Err(Clause::of(mode, 10).broken(format!(
                "expected it to clear when no answerback came, but the call was still up after {}",
                seconds(limit)
            ))),
        }
    }
}
