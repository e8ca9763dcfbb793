//! Samples to codes, with a search for the signal whenever nothing is being read.

use std::fmt;

use crate::{
    Foreign, Hints, Signal, TimedCode,
    decimator::Decimator,
    demodulator::{Demodulator, Patience},
    tuner::{Finding, Tuner},
};

/// How many seconds of sound are kept, to be read once their signal is found.
const KEPT: usize = 20;

/// Reads codes from sound.
pub struct Receiver {
    decimator: Decimator,
    patience: Patience,
    tuner: Tuner,
    /// The demodulator, and the signal that it was tuned to.
    tuned: Option<(Demodulator, Signal)>,
    /// The signal that last gave a code.
    found: Option<Signal>,
    foreign: Option<Foreign>,
    /// The latest sound, and the number of its first sample.
    kept: Vec<f32>,
    kept_from: u64,
    /// The numbers of the samples that ended the last code, and the last search.
    read_to: u64,
    searched_to: u64,
}

impl Receiver {
    /// For a recording, in which a code may be decided two or three seconds after it came.
    pub fn new(rate: u32, hints: Hints) -> Self {
        Self::tuned_to(rate, hints, hints.signal(), Patience::RECORDING)
    }

    /// For a line on which someone is waiting for an answer. It decides a clean code within two
    /// elements, and listens for `expected` until it has reason to search.
    pub fn live(rate: u32, hints: Hints, expected: Signal) -> Self {
        Self::tuned_to(rate, hints, Some(expected), Patience::LIVE)
    }

    fn tuned_to(rate: u32, hints: Hints, signal: Option<Signal>, patience: Patience) -> Self {
        let decimator = Decimator::new(rate);
        let rate = decimator.rate();
        Self {
            decimator,
            patience,
            tuner: Tuner::new(rate, hints),
            tuned: signal.map(|signal| (Demodulator::new(rate, signal, 0.0, patience), signal)),
            found: None,
            foreign: None,
            kept: Vec::new(),
            kept_from: 0,
            read_to: 0,
            searched_to: 0,
        }
    }

    /// The signal that it has read, as it was when it was found.
    pub const fn signal(&self) -> Option<Signal> {
        self.found
    }

    /// The last signal that it recognised and did not read.
    pub const fn foreign(&self) -> Option<Foreign> {
        self.foreign
    }

    /// Whether the line is at mark just now.
    pub fn hears_mark(&self) -> bool {
        self.tuned.as_ref().is_some_and(|(demodulator, _)| demodulator.hears_mark())
    }

    /// Takes samples, which are from -1 to 1, and adds the codes that they settle to `heard`.
    pub fn push(&mut self, samples: &[f32], heard: &mut Vec<TimedCode>) {
        let (samples, second) = (self.decimator.push(samples), self.second());
        let mut samples = &samples[..];
        while !samples.is_empty() {
            let wanted = second - (self.now() % second as u64) as usize;
            let (taken, rest) = samples.split_at(wanted.min(samples.len()));
            samples = rest;
            self.read(heard, |demodulator, heard| demodulator.push(taken, heard));
            self.kept.extend_from_slice(taken);
            if taken.len() == wanted {
                self.forget();
                self.tuner.age();
                self.search(false, heard);
            }
        }
    }

    /// Gives the last codes, now that the sound has ended or stalled. More may be pushed after it.
    pub fn finish(&mut self, heard: &mut Vec<TimedCode>) {
        self.read(heard, Demodulator::flush);
        self.search(true, heard);
        self.read(heard, Demodulator::flush);
    }

    fn second(&self) -> usize {
        (self.decimator.rate() as usize).max(1)
    }

    fn now(&self) -> u64 {
        self.kept_from + self.kept.len() as u64
    }

    fn read(
        &mut self,
        heard: &mut Vec<TimedCode>,
        step: impl FnOnce(&mut Demodulator, &mut Vec<TimedCode>),
    ) {
        let Some((demodulator, signal)) = &mut self.tuned else { return };
        let before = heard.len();
        step(demodulator, heard);
        if let Some(last) = heard[before..].last() {
            self.read_to = (last.at.as_secs_f64() * f64::from(self.decimator.rate())) as u64;
            self.tuner.confirm(heard.len() - before);
            self.found = self.found.filter(|found| found.is_like(*signal)).or(Some(*signal));
        }
    }

    /// Drops the sound that has been read, or is too old.
    fn forget(&mut self) {
        let oldest = self.read_to.max(self.now().saturating_sub((KEPT * self.second()) as u64));
        let count = (oldest.saturating_sub(self.kept_from) as usize).min(self.kept.len());
        self.kept.drain(..count);
        self.kept_from += count as u64;
    }

    fn search(&mut self, is_last: bool, heard: &mut Vec<TimedCode>) {
        self.forget();
        let is_reading = self.tuned.as_ref().is_some_and(|(it, _)| it.is_reading());
        if is_reading || self.found.is_some() && self.kept.len() < self.second() {
            return;
        }
        let now = self.now();
        let fresh = now - std::mem::replace(&mut self.searched_to, now);
        match self.tuner.search(&self.kept, fresh as usize, is_last) {
            Some(Finding::Readable(signal)) => {
                self.read(heard, Demodulator::yield_up);
                self.forget();
                let rate = self.decimator.rate();
                let origin = self.kept_from as f64 / f64::from(rate);
                self.tuned = Some((Demodulator::new(rate, signal, origin, self.patience), signal));
                let kept = std::mem::take(&mut self.kept);
                self.read(heard, |demodulator, heard| demodulator.push(&kept, heard));
                self.kept = kept;
            }
            Some(Finding::Foreign(foreign)) => {
                self.read(heard, Demodulator::yield_up);
                self.foreign = self.foreign.filter(|last| last.is_like(foreign)).or(Some(foreign));
            }
            Some(Finding::Undecided) | None => {}
        }
    }
}

impl fmt::Debug for Receiver {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Receiver").field("signal", &self.found).finish_non_exhaustive()
    }
}
