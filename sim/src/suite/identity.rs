//! The start of a call, and the WRU exchange.

use std::time::Duration;

use telex_link::{Command, Role, Sequence};
use telex_text::ita2::{CR, FIGS, LF, LTRS, WRU};

use super::{
    Found, Miss,
    hearing::{REQUESTS, Spotted, prints},
    moves::{State, Wait, hex},
    session::{PATIENCE, SECOND, Session},
    timing::TIMEOUT,
};

const ANSWERBACK_LENGTH: usize = 20;

impl Session<'_> {
    /// Connects, and goes through the WRU exchange.
    pub(super) fn open(&mut self) -> Found {
        self.connect()?;
        let is_caller = self.suite.role == Role::Caller;
        self.greet(if is_caller { self.either(2000, 120_000) } else { self.either(2000, 300) })?;
        if is_caller {
            self.have_it_ask_who()?;
        }
        match self.call.state {
            State::Waiting(wait) => Ok(format!("it sends {} by itself", wait.sent.sequence)),
            _ => self.ask_who(),
        }
    }

    /// Lets the machine say what it likes for `time`. It may ask who we are, and then for a mode.
    fn greet(&mut self, mut time: Duration) -> Result<(), Miss> {
        for _ in 0..4 {
            match self.expect(&[REQUESTS[0], REQUESTS[1], Sequence::Wru], time)? {
                Some(sent @ Spotted { sequence: Sequence::Request(mode), .. }) => {
                    self.call.state = State::Waiting(Wait::begun(mode, sent));
                    self.suite.habits.is_unattended = true;
                    return Ok(());
                }
                Some(_) => self.answer()?,
                None => break,
            }
            time = self.either(2000, 1200);
        }
        self.await_silence(Duration::ZERO).map(drop)
    }

    /// H-2.1 has the initiator verify the other end, which may be its operator's job.
    pub(super) fn have_it_ask_who(&mut self) -> Result<(), Miss> {
        if self.call.has_asked_who || self.call.state != State::Ita2 || !self.rig.is_virtual() {
            return Ok(());
        }
        match self.operate(Command::Wru) {
            Ok(()) => self.greet(TIMEOUT),
            Err(Miss::Hidden(_)) => Ok(()),
            Err(miss) => Err(miss),
        }
    }

    /// Sends WRU, and returns the answer up to any WRU of the machine's own.
    pub(super) fn hear_answerback(&mut self, wru: &[u8]) -> Result<Vec<u8>, Miss> {
        let start = self.call.heard.len();
        self.send(wru)?;
        self.call.read = start;
        let deadline = self.now() + PATIENCE + self.code_time();
        loop {
            let codes = self.unread();
            let silence = if codes.len() < ANSWERBACK_LENGTH { SECOND } else { SECOND / 20 };
            let has_begun = codes.into_iter().any(prints);
            let until = if has_begun { self.now() + self.code_time() + silence } else { deadline };
            if !self.listen(until)? {
                let question = self.find(Sequence::Wru, self.framing);
                self.call.read = question.map_or(self.call.heard.len(), |heard| heard.start);
                return Ok(self.codes(start, self.call.read));
            }
        }
    }

    pub(super) fn ask_who(&mut self) -> Found {
        self.ask_with(&[FIGS, WRU])
    }

    pub(super) fn ask_with(&mut self, wru: &[u8]) -> Found {
        self.quiet(Duration::ZERO)?;
        let codes = self.hear_answerback(wru)?;
        let identity: Vec<_> = codes.iter().copied().filter(|&code| prints(code)).collect();
        let (clause, input) = self.call.cause.clone();
        let expected = format!("expected its answerback for a WRU after {input}");
        let is_twice = codes.len() > ANSWERBACK_LENGTH && {
            let (first, second) = identity.split_at(identity.len() / 2);
            first == second
        };
        if identity.is_empty() {
            return Err(clause.broken(format!("{expected}, but {}", self.came(&[]))));
        } else if is_twice || !self.call.identity.is_empty() && identity != self.call.identity {
            return Err(clause.broken(format!("{expected}, but it sent {}", hex(codes))));
        }
        self.call.identity = identity;
        self.send(&[LTRS])?;
        self.serve(&[], self.either(1500, 0), clause)?;
        if self.call.state == State::Left {
            (self.call.state, self.call.is_fresh) = (State::Ita2, true);
        }
        self.check_lamps()?;
        let line_end = if codes.contains(&CR) && codes.contains(&LF) { "with" } else { "with no" };
        Ok(format!("its answerback is {} codes, {line_end} CR LF", codes.len()))
    }
}
