//! Keeps what a program shows, and judges its lamps.

use std::time::Duration;

use telex_link::{Indicator, Mode};

use super::{Miss, moves::State, session::Session};

/// Lamps may be this much behind the line.
const LAG: Duration = Duration::from_secs(1);
const MOST_PAPER: usize = 1 << 16;

/// What a program has reported in this call.
#[derive(Debug, Default)]
pub(super) struct Shown {
    pub(super) paper: String,
    indicator: Indicator,
    /// How often the indicator has changed.
    pub(super) changes: usize,
    mode: Mode,
}

impl Shown {
    /// Returns whether it is news.
    pub(super) fn add(&mut self, name: &str, detail: &str) -> bool {
        fn set<T: Copy + PartialEq>(lamp: &mut T, value: Option<T>) -> bool {
            value.is_none_or(|value| std::mem::replace(lamp, value) != value)
        }
        match name {
            "indicator" => {
                let before = self.indicator;
                let is_news = set(&mut self.indicator, detail.parse().ok());
                self.changes += usize::from(self.indicator != before);
                is_news
            }
            "mode" => set(&mut self.mode, detail.parse().ok()),
            "text" if self.paper.len() < MOST_PAPER => {
                self.paper += detail;
                true
            }
            _ => true,
        }
    }
}

impl Session<'_> {
    /// The lamps must show the state that the machine is in.
    pub(super) fn check_lamps(&mut self) -> Result<(), Miss> {
        // H-2.4 has the initiator revert to ITA2, so it may already show its new mode.
        let (indicator, mode, lag) = match self.call.state {
            State::Cleared => return Ok(()),
            State::Waiting(wait) => (
                Indicator::Flashing,
                Some(wait.mode).filter(|_| wait.requests == 0),
                Duration::ZERO,
            ),
            State::Active(mode, _) => (Indicator::On, Some(mode), LAG),
            _ => (Indicator::Off, Some(Mode::Ita2), LAG / 2),
        };
        let deadline = self.now() + lag;
        let mut is_late = false;
        while !self.is_exploring && !self.call.is_cleared {
            let (habits, shown) = (&self.suite.habits, &self.call.shown);
            let wrong = match mode {
                _ if habits.has_indicator && shown.indicator != indicator => {
                    format!(
                        "its indicator {indicator} after {}, but it was {}",
                        self.call.cause.1, shown.indicator
                    )
                }
                Some(mode) if habits.has_mode_lamp && shown.mode != mode => {
                    format!(
                        "the mode {mode} after {}, but it showed {}",
                        self.call.cause.1, shown.mode
                    )
                }
                _ => break,
            };
            if is_late {
                return Err(self.call.cause.0.broken(format!("expected {wrong}")));
            }
            is_late = self.now() >= deadline;
            self.wait_until((self.now() + LAG / 20).min(deadline))?;
        }
        Ok(())
    }

    /// The indicator must not have changed, even for a moment, since it had made so many `changes`.
    pub(super) fn check_steady(&mut self, changes: usize) -> Result<(), Miss> {
        self.check_lamps()?;
        if self.is_exploring || self.call.is_cleared || self.call.shown.changes == changes {
            return Ok(());
        }
        let ((clause, input), shown) = (&self.call.cause, self.call.shown.indicator);
        Err(clause.broken(format!(
            "expected its indicator to stay {shown} after {input}, but it changed"
        )))
    }

    /// A wrong reply may end its wait, but cannot complete the handshake.
    pub(super) fn check_unlit(&self) -> Result<(), Miss> {
        if self.is_exploring || self.call.shown.indicator != Indicator::On {
            return Ok(());
        }
        let (clause, input) = &self.call.cause;
        Err(clause.broken(format!("expected it not to take {input}, but its indicator came on")))
    }
}
