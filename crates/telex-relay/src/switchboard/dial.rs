//! Reading a number from a rotary dial or a keyboard.

use std::time::Duration;

use telex_link::Instant;
use telex_text::ita2::{Figures, Register};

/// The pause that ends a digit on a rotary dial.
const DIGIT_GAP: Duration = Duration::from_millis(200);
const NUMBER_GAP: Duration = Duration::from_secs(2);
const FIRST_DIGIT: Duration = Duration::from_secs(55);
const LONGEST_NUMBER: usize = 16;
pub(super) const LOCAL_MODE: &str = "000";

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Source {
    Keyboard,
    /// With the pulses of the digit that is being dialled.
    Rotary(u8),
}

#[derive(Debug)]
pub(super) struct Dial {
    source: Source,
    number: String,
    until: Instant,
}

impl Dial {
    pub(super) fn new(source: Source, now: Instant) -> Self {
        Self { source, number: String::new(), until: now + FIRST_DIGIT }
    }

    pub(super) const fn is_rotary(&self) -> bool {
        matches!(self.source, Source::Rotary(_))
    }

    pub(super) const fn deadline(&self) -> Instant {
        self.until
    }

    pub(super) fn hear(&mut self, code: u8, now: Instant) {
        // The case is not trusted: a number is in figures, whichever shift key was pressed last.
        match (&mut self.source, Figures::Ita2.read(code, Register::Figures)) {
            // At 75 baud, a 60 ms break covers the start bit and about three more.
            (Source::Rotary(pulses @ ..10), _) if code & 0x13 == 0x10 => {
                *pulses += 1;
                self.until = now + DIGIT_GAP;
            }
            (Source::Keyboard, Some(c @ ('0'..='9' | '-'))) => self.add(c, now + NUMBER_GAP, now),
            (Source::Keyboard, Some('+')) if !self.number.is_empty() => self.until = now,
            _ => {}
        }
    }

    fn add(&mut self, c: char, until: Instant, now: Instant) {
        self.number.push(c);
        let is_whole = self.number == LOCAL_MODE || self.number.len() >= LONGEST_NUMBER;
        self.until = if is_whole { now } else { until };
    }

    /// The number, once it is over. It is empty if nothing was dialled.
    pub(super) fn poll_number(&mut self, now: Instant) -> Option<String> {
        if let Source::Rotary(pulses @ 1..) = self.source
            && now >= self.until
        {
            self.source = Source::Rotary(0);
            self.add(char::from(b'0' + pulses % 10), now + (NUMBER_GAP - DIGIT_GAP), now);
        }
        (now >= self.until).then(|| std::mem::take(&mut self.number))
    }
}
