//! Calls that judge nothing: they find out what a machine can show, and why a handshake fails.

use telex_link::{Framing, Mode, Role, Sequence};
use telex_text::{
    Script,
    ita2::{FIGS, WRU},
};

use super::{
    Clause, Miss,
    hearing::{REQUESTS, prints},
    moves::{Move::*, State},
    session::Session,
    table::{CHANGE_BACK, CONFIRM, REQUEST},
    text::Text,
    waiting::AFTER_ANY_TIMER,
};
use crate::Trouble;

/// What is known of the machine, from all its calls so far.
#[derive(Debug, Default)]
pub(super) struct Habits {
    is_surveyed: bool,
    pub(super) has_paper: bool,
    pub(super) prints_line_ends: bool,
    pub(super) has_indicator: bool,
    pub(super) has_mode_lamp: bool,
    /// It obeys `type`, and `script`.
    pub(super) types: bool,
    pub(super) chooses: bool,
    pub(super) first_script: Option<Script>,
    /// It has led a request with LTRS, and has repeated one.
    pub(super) leads: bool,
    pub(super) repeats: bool,
    /// The way in which it last proved to count its 2 s: from which end, and if up to the first code.
    pub(super) reading: Option<(&'static str, bool)>,
    /// It asks for a mode with no command.
    pub(super) is_unattended: bool,
    /// It was seen to stay on the line when its own request failed.
    pub(super) stays_on_giving_up: bool,
    /// By mode, what goes wrong in the plainest handshake and change-back.
    basics: [Option<Result<(), Miss>>; 2],
}

impl Habits {
    pub(super) fn note_shown(&mut self, name: &str, detail: &str) {
        self.has_paper |= name == "text";
        self.prints_line_ends |= name == "text" && detail.contains(['\r', '\n']);
        self.has_indicator |= name == "indicator";
        self.has_mode_lamp |= name == "mode";
    }
}

/// Keeps only trouble that ends the run. Whatever else went wrong, a test will meet it again.
pub(super) fn tolerated<T>(result: Result<T, Miss>) -> Result<Option<T>, Miss> {
    match result {
        Err(Miss::Breach(..) | Miss::Hidden(_)) => Ok(None),
        result => result.map(Some),
    }
}

impl Session<'_> {
    fn exploring<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        self.is_exploring = true;
        let result = work(self);
        self.is_exploring = false;
        result
    }

    /// Finds out, once, what a program reports and obeys, so that any test can be run alone.
    pub(super) fn survey(&mut self) -> Result<(), Miss> {
        if !self.rig.is_virtual() || std::mem::replace(&mut self.suite.habits.is_surveyed, true) {
            return Ok(());
        }
        self.exploring(|session| {
            let word = Send(Text::Word);
            tolerated(session.call(&[word, REQUEST, CONFIRM, word]))?;
            tolerated(session.call(&[Type(Text::Word)]))?;
            if session.config().machine.has(Mode::Isscii83) {
                let reading = tolerated(session.call(&[Begin, GiveUp]))?;
                session.suite.habits.stays_on_giving_up =
                    reading.is_some() && !session.call.is_cleared;
            }
            Ok(())
        })
    }

    /// Whether a confirmation was taken shows only in the WRU after the change-back. So if even the
    /// plainest of those fails, that is the breach to report.
    pub(super) fn diagnose(&mut self, miss: Miss) -> Miss {
        let slot = usize::from(self.test.mode == Mode::Iscii);
        let is_doubtful = matches!(miss, Miss::Breach(Clause::H2(3..=8) | Clause::H4(3..=8), _));
        if !is_doubtful || !self.call.has_confirmed || self.call.mode != self.test.mode {
            return miss;
        }
        let log = self.log.clone();
        let known = self.suite.habits.basics[slot].take();
        let basics = known.unwrap_or_else(|| self.exploring(Self::try_basics));
        self.suite.habits.basics[slot] = Some(basics.clone());
        self.log = log;
        match basics {
            Err(cause @ (Miss::Breach(..) | Miss::Trouble(Trouble::Interrupted))) => cause,
            _ => miss,
        }
    }

    fn try_basics(&mut self) -> Result<(), Miss> {
        let moves = [REQUEST, CONFIRM, CHANGE_BACK];
        let Err(miss @ Miss::Breach(..)) = self.call(&moves) else { return Ok(()) };
        let State::Active(mode, _) = self.call.state else { return Ok(()) };
        self.call(&moves[..2])?;
        self.wait_until(self.now() + AFTER_ANY_TIMER)?;
        let is_back = match self.is_blank(&self.unread()) {
            true => self.hear_answerback(&[FIGS, WRU])?.into_iter().any(prints),
            false => self.spot_now(&[REQUESTS[0], REQUESTS[1], Sequence::Wru]).is_some(),
        };
        if !is_back {
            return Err(miss);
        }
        let (stated, letters) = (self.framing, if mode == Mode::Iscii { "TTT" } else { "OK" });
        let mut came = "it went back to ITA2".to_owned();
        // On a real line, each call of the machine's needs its operator.
        let may_try = self.rig.is_virtual() || self.suite.role == Role::Called;
        for &framing in Framing::ALL.iter().filter(|&&framing| may_try && framing != stated) {
            self.framing = framing;
            let found = tolerated(self.call(&moves));
            self.framing = stated;
            if found?.is_some() {
                came =
                    format!("it takes that only in another nibble layout; try --framing {framing}");
                break;
            }
        }
        Err(Clause::of(mode, 5)
            .broken(format!("expected it to take a prompt {letters}, but {came}")))
    }
}
