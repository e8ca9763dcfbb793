//! What lasts from one call to the next.

use std::{collections::VecDeque, time::Duration};

use telex_link::Instant;

use crate::{Action, teleprinter::Teleprinter};

/// Longer than any call.
pub(crate) const NEVER: Duration = Duration::from_secs(10 * 365 * 86_400);

/// What one call may take.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// Lines of paper.
    pub lines: u32,
    /// Time from start to finish.
    pub duration: Duration,
    /// Silence in both directions.
    pub idle: Duration,
}

impl Default for Limits {
    fn default() -> Self {
        Self { lines: 500, duration: Duration::from_secs(3600), idle: Duration::from_secs(600) }
    }
}

/// Whose answerback a caller gets.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Voice {
    Machine,
    Own,
}

#[derive(Debug)]
pub(crate) struct Office {
    pub(crate) machine: Teleprinter,
    pub(crate) voice: Voice,
    pub(crate) limits: Limits,
    pub(crate) has_spool: bool,
    pub(crate) actions: VecDeque<Action>,
}

impl Office {
    pub(crate) fn act(&mut self, action: Action) {
        self.actions.push_back(action);
    }

    pub(crate) fn start_motor(&mut self, now: Instant) {
        self.act(Action::Motor(true));
        self.machine.start(now);
    }
}
