//! Samples to codes, with a search for the signal whenever nothing is being read.

use std::fmt;

use crate::{Heard, Hints, Signal, demodulator::Demodulator, tuner::tune};

/// Times, in seconds of sound.
const SEARCH_EVERY: usize = 4;
const SHORTEST_SEARCH: usize = 8;
const LONGEST_SEARCH: usize = 20;
/// With fewer codes than this, the search waits for more sound while it can.
const CONVINCING: usize = 40;

/// Reads codes from sound.
pub struct Receiver {
    rate: u32,
    hints: Hints,
    is_live: bool,
    demodulator: Option<Demodulator>,
    /// The signal that last gave a code.
    found: Option<Signal>,
    /// The sound since the last code, which a search can read again, and the number of its first sample.
    unread: Vec<f32>,
    unread_from: u64,
    /// The number of the sample that ended the last code.
    read_to: u64,
    until_search: usize,
}

impl Receiver {
    /// For a recording, in which a code may be decided some seconds after it came.
    pub fn new(rate: u32, hints: Hints) -> Self {
        Self {
            rate,
            hints,
            is_live: false,
            demodulator: hints.signal().map(|signal| Demodulator::new(rate, signal, 0.0, false)),
            found: None,
            unread: Vec::new(),
            unread_from: 0,
            read_to: 0,
            until_search: SEARCH_EVERY * rate.max(1) as usize,
        }
    }

    /// For a line on which someone is waiting for an answer. It decides a clean code within two
    /// elements, and listens for `expected` until it has reason to search.
    pub fn live(rate: u32, hints: Hints, expected: Signal) -> Self {
        let demodulator = Some(Demodulator::new(rate, expected, 0.0, true));
        Self { is_live: true, demodulator, ..Self::new(rate, hints) }
    }

    /// The signal that it has read, as it was when it was found.
    pub const fn signal(&self) -> Option<Signal> {
        self.found
    }

    /// Whether the line is at mark just now.
    pub fn hears_mark(&self) -> bool {
        self.demodulator.as_ref().is_some_and(Demodulator::hears_mark)
    }

    /// Takes samples, which are from -1 to 1, and adds the codes that they settle to `heard`.
    pub fn push(&mut self, mut samples: &[f32], heard: &mut Vec<Heard>) {
        while !samples.is_empty() {
            let (taken, rest) = samples.split_at(self.until_search.min(samples.len()));
            (samples, self.until_search) = (rest, self.until_search - taken.len());
            self.read(heard, |demodulator, heard| demodulator.push(taken, heard));
            if self.hints.signal().is_none() {
                self.unread.extend_from_slice(taken);
            }
            if self.until_search == 0 {
                self.until_search = SEARCH_EVERY * self.rate.max(1) as usize;
                self.search(false, heard);
            }
        }
    }

    /// Gives the last codes, now that the sound has ended.
    pub fn finish(&mut self, heard: &mut Vec<Heard>) {
        self.read(heard, Demodulator::finish);
        if self.search(true, heard) {
            self.read(heard, Demodulator::finish);
        }
    }

    fn read(
        &mut self,
        heard: &mut Vec<Heard>,
        step: impl FnOnce(&mut Demodulator, &mut Vec<Heard>),
    ) {
        let Some(demodulator) = &mut self.demodulator else { return };
        let (before, signal) = (heard.len(), demodulator.signal());
        step(demodulator, heard);
        if let Some(last) = heard[before..].last() {
            self.read_to = (last.at.as_secs_f64() * f64::from(self.rate)) as u64;
            self.found = self.found.or(self.hints.signal()).or(Some(signal));
        }
    }

    fn forget(&mut self, samples: usize) {
        let forgotten = self.unread.drain(..samples.min(self.unread.len())).len();
        self.unread_from += forgotten as u64;
    }

    /// Returns whether it has tuned to a signal.
    fn search(&mut self, is_last: bool, heard: &mut Vec<Heard>) -> bool {
        self.forget(self.read_to.saturating_sub(self.unread_from) as usize);
        let second = self.rate as usize;
        if self.unread.len()
            < if is_last && self.found.is_none() { second / 4 } else { SHORTEST_SEARCH * second }
        {
            return false;
        }
        let is_full = self.unread.len() >= LONGEST_SEARCH * second;
        let reading = tune(self.rate, &self.unread, self.hints);
        let enough = match (is_last || is_full, self.found) {
            (false, _) => CONVINCING,
            (true, Some(_)) => CONVINCING / 4,
            (true, None) => 1,
        };
        let Some(reading) = reading.filter(|reading| reading.codes >= enough) else {
            self.forget(if is_full { SHORTEST_SEARCH * second } else { 0 });
            return false;
        };
        let origin = self.unread_from as f64 / f64::from(self.rate);
        self.demodulator = Some(Demodulator::new(self.rate, reading.signal, origin, self.is_live));
        self.found = Some(reading.signal);
        let unread = std::mem::take(&mut self.unread);
        self.read(heard, |demodulator, heard| demodulator.push(&unread, heard));
        self.unread_from += unread.len() as u64;
        true
    }
}

impl fmt::Debug for Receiver {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Receiver").field("signal", &self.found).finish_non_exhaustive()
    }
}
