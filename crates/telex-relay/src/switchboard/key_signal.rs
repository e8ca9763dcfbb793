//! The call and clear signals of a wire that has no pins: five FIGS, and five LTRS.

use std::time::Duration;

use telex_link::Instant;
use telex_text::ita2::{CR, FIGS, LF, LTRS};

use crate::teleprinter::ANSWERBACK_LENGTH;

const REPEATS: usize = 5;

/// Follows the keys. A *burst* is codes with no gap between them, as a drum or a tape sends.
#[derive(Debug)]
pub(super) struct KeySignal {
    /// The silence that ends a burst.
    gap: Duration,
    last: u8,
    repeats: usize,
    burst: usize,
    burst_ends_at: Instant,
    burst_starts_line: bool,
}

impl KeySignal {
    pub(super) fn new(code_time: Duration) -> Self {
        Self {
            gap: code_time * 2 + Duration::from_millis(100),
            last: 0,
            repeats: 0,
            burst: 0,
            burst_ends_at: Instant::ZERO,
            burst_starts_line: false,
        }
    }

    pub(super) fn hear(&mut self, code: u8, now: Instant) {
        if now >= self.burst_ends_at {
            self.repeats *= usize::from(!self.is_here_is());
            (self.burst, self.burst_starts_line) = (0, false);
        }
        self.burst_starts_line |= self.burst < 3 && matches!(code, CR | LF);
        self.repeats = if code == self.last { self.repeats + 1 } else { 1 };
        (self.last, self.burst, self.burst_ends_at) = (code, self.burst + 1, now + self.gap);
    }

    pub(super) const fn reset(&mut self) {
        self.repeats = 0;
    }

    pub(super) const fn asks_to_dial(&self) -> bool {
        self.last == FIGS && self.repeats >= REPEATS
    }

    /// When the keys so far will count as clearing. LTRS with more to follow is a tape's leader.
    pub(super) fn clears_at(&self) -> Option<Instant> {
        (self.last == LTRS && self.repeats >= REPEATS && !self.is_here_is())
            .then_some(self.burst_ends_at)
    }

    /// An answerback is filled out with LTRS.
    const fn is_here_is(&self) -> bool {
        self.burst_starts_line && self.burst == ANSWERBACK_LENGTH
    }
}
