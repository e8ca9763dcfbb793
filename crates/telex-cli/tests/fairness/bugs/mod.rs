//! The bugs. Each breaks a clause of Annex H in a way that shows on the line, paper or lamps.
//!
//! They are written from the standard, and never from what `check` is known to catch. A bug holds
//! in both roles, both 8-bit modes and every kind of machine, unless its `when` says otherwise.

mod protocol;
mod sequences;
mod text;

use crate::machine::{
    Milestone, Mode, State,
    rules::{Change, When},
};

pub(crate) struct Bug {
    pub(crate) name: &'static str,
    /// A clause such as `.6` stands for both H-2.6 and H-4.6.
    clauses: &'static str,
    /// Options for `check`, which also say what kind of machine this is.
    pub(crate) options: &'static str,
    pub(crate) when: When,
    pub(crate) change: Change,
}

pub(crate) const DIMENSIONS: [(&str, &[Bug]); 10] = [
    ("role and mode", protocol::ROLES),
    ("each timer", protocol::TIMERS),
    ("counts", protocol::COUNTS),
    ("the second time", protocol::SECOND_TIME),
    ("the state that it ends in", protocol::END_STATES),
    ("matching", sequences::MATCHING),
    ("what it sends", sequences::SENDING),
    ("H-3", text::SCRIPTS),
    ("data", text::DATA),
    ("lamps", protocol::LAMPS),
];

pub(crate) fn all() -> impl Iterator<Item = &'static Bug> {
    DIMENSIONS.into_iter().flat_map(|(_, bugs)| bugs)
}

impl Bug {
    pub(crate) fn clauses(&self) -> Vec<String> {
        let spelled = |own: &str| match own.strip_prefix('.') {
            Some(step) => vec![format!("H-2.{step}"), format!("H-4.{step}")],
            None => vec![own.into()],
        };
        self.clauses.split(' ').flat_map(spelled).collect()
    }
}

const fn bug(
    name: &'static str,
    clauses: &'static str,
    options: &'static str,
    when: When,
    change: Change,
) -> Bug {
    Bug { name, clauses, options, when, change }
}

const ALWAYS: When = |_| true;
const ISCII: When = |s| s.mode == Mode::Iscii;
const ISSCII83: When = |s| s.mode == Mode::Isscii83;
const IDLE: When = |s| s.state == State::Ccitt;
const REQUESTING: When = |s| s.state == State::Requesting;
const IDENTIFIED: When = |s| s.state == State::Identified;
const ON: When = |s| s.state == State::On;
const VERIFYING: When = |s| s.state == State::Verifying;
const REPEATING: When = |s| s.requests > 1;
const AFTER_TIMEOUT: When = |s| s.last == Some(Milestone::Unconfirmed);
const AFTER_GIVING_UP: When = |s| s.last == Some(Milestone::GaveUp);
const AFTER_LEAVING: When = |s| s.last == Some(Milestone::Left);
const AFTER_CHANGE_BACK: When = |s| s.change_backs > 0;
