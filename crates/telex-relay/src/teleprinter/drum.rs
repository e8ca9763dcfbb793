//! Asking a machine for its answerback.

use std::time::Duration;

use telex_link::{Config, Instant, Stroke};
use telex_text::ita2::NULL;

pub(crate) const ANSWERBACK_LENGTH: usize = 20;
/// A drum starts at once, and an adapter's FIFO holds four codes back. A caller for whom we then
/// answer ourselves still has its answerback within 1.5 s.
const PROMPT: Duration = Duration::from_millis(1100);
/// A machine that should answer gets this long, besides the silence that a program may wait for.
const PATIENCE: Duration = Duration::from_secs(2);

/// Whether a machine answers WRU.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Drum {
    /// It does not, and is never asked.
    None,
    /// It may. Until it has, its silence means nothing.
    Perhaps,
    /// It does, unless it is off.
    Expected,
}

#[derive(Debug)]
enum State {
    Over,
    /// The WRU is on its way.
    Asking,
    Listening {
        until: Instant,
        answer: Vec<Stroke>,
    },
}

#[derive(Debug)]
pub(super) struct Inquiry {
    drum: Drum,
    state: State,
    silence: Duration,
    answerback: Vec<Stroke>,
}

fn names_someone(answer: &[Stroke]) -> bool {
    answer.iter().filter_map(|stroke| stroke.prints).any(|c| c > ' ')
}

impl Inquiry {
    pub(super) const fn new(drum: Drum, config: &Config) -> Self {
        Self {
            drum,
            state: State::Over,
            silence: config.answerback_silence,
            answerback: Vec::new(),
        }
    }

    /// Returns whether a WRU should be sent.
    pub(super) fn begin(&mut self) -> bool {
        if self.drum != Drum::None {
            self.state = State::Asking;
        }
        !self.is_over()
    }

    pub(super) fn cancel(&mut self) {
        self.state = State::Over;
    }

    pub(super) const fn is_over(&self) -> bool {
        matches!(self.state, State::Over)
    }

    pub(super) fn is_answered(&self) -> bool {
        matches!(&self.state, State::Listening { answer, .. } if names_someone(answer))
    }

    pub(super) fn answerback(&self) -> &[Stroke] {
        &self.answerback
    }

    /// Takes a code from the machine, and returns whether it is part of the answer.
    pub(super) fn hear(&mut self, stroke: Stroke, now: Instant) -> bool {
        let mut answer = match &mut self.state {
            State::Listening { answer, .. } if !answer.is_empty() => std::mem::take(answer),
            State::Asking | State::Listening { .. } if stroke.code != NULL => Vec::new(),
            _ => return false,
        };
        answer.push(stroke);
        let until = if answer.len() < ANSWERBACK_LENGTH { now + self.silence } else { now };
        self.state = State::Listening { until, answer };
        true
    }

    /// Returns true if the machine should have answered, and has not.
    pub(super) fn handle_timeout(&mut self, wru_has_gone: bool, now: Instant) -> bool {
        match &mut self.state {
            State::Asking if wru_has_gone => {
                let wait =
                    if self.drum == Drum::Expected { PATIENCE + self.silence } else { PROMPT };
                self.state = State::Listening { until: now + wait, answer: Vec::new() };
            }
            State::Listening { until, answer } if *until <= now => {
                let answer = std::mem::take(answer);
                self.state = State::Over;
                if !names_someone(&answer) {
                    return self.drum == Drum::Expected;
                }
                self.drum = Drum::Expected;
                if answer.len() >= self.answerback.len() {
                    self.answerback = answer;
                }
            }
            _ => {}
        }
        false
    }

    pub(super) const fn deadline(&self) -> Option<Instant> {
        if let State::Listening { until, .. } = self.state { Some(until) } else { None }
    }
}
