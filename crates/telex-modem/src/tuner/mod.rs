//! Finds a signal's tones, polarity and speed, by trying to read it in each likely way.

mod reading;
mod sitor;
mod speed;
mod tones;
mod track;
mod trial;

use self::{reading::Reading, tones::Band, trial::Trial};
use crate::{Foreign, Signal, Spectrum};

/// How many of the latest seconds are tried.
const WINDOW: f32 = 8.0;
/// The share of the spectrum that is kept from one second to the next.
const MEMORY: f32 = 0.7;
/// A reading is taken once it is this many seconds long, and the next best costs `CLEARLY` as much.
const ENOUGH: f32 = 1.7;
const CLEARLY: f32 = 1.5;
/// Or once no character has come for this many seconds.
const OVER: f32 = 1.0;
/// Characters that end within this many seconds may be one key, read too fast.
const ONE_KEY: f32 = 0.09;
/// The characters that it takes to leave a signal, and to believe in tones that are not the loudest.
const FEWEST_TO_CHANGE: usize = 4;
const FEWEST_IN_A_CROWD: usize = 10;
/// The work that searches may do, in seconds of sound read: for each second, and at once.
const ALLOWANCE: f32 = 20.0;
const SAVINGS: f32 = 6000.0;

/// What is known of a signal. The rest is found from the samples.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub struct Hints {
    /// Mark and space, in Hz.
    pub tones: Option<(f32, f32)>,
    /// The speed.
    pub baud: Option<f32>,
}

impl Hints {
    pub(crate) fn signal(self) -> Option<Signal> {
        self.tones.zip(self.baud).map(|((mark, space), baud)| Signal::new(mark, space, baud))
    }

    fn allow(self, reading: &Reading) -> bool {
        let Signal { mark, space, baud } = reading.signal;
        let is_tuned = |given: (f32, f32)| {
            tones::is_near(given.0, mark) && (given.0 < given.1) == (mark < space)
        };
        !reading.is_ascii
            && self.baud.is_none_or(|it| it == baud)
            && self.tones.is_none_or(is_tuned)
    }
}

#[derive(Debug, Clone, Copy)]
pub(crate) enum Finding {
    Readable(Signal),
    Foreign(Foreign),
    /// There is a signal, and more of it will show what it is.
    Undecided,
}

pub(crate) struct Tuner {
    rate: f32,
    hints: Hints,
    spectrum: Spectrum,
    /// So that an hour of something unreadable does not take an hour.
    credit: f32,
    /// The last reading that was taken, which has the benefit of any doubt.
    favourite: Option<Reading>,
}

impl Tuner {
    pub(crate) fn new(rate: f32, hints: Hints) -> Self {
        Self { rate, hints, spectrum: Spectrum::at(rate), credit: SAVINGS, favourite: None }
    }

    /// Notes that a second has passed.
    pub(crate) fn age(&mut self) {
        self.spectrum.fade(MEMORY);
        self.credit = (self.credit + ALLOWANCE).min(SAVINGS);
    }

    /// Notes that the last reading has given `codes` more.
    pub(crate) fn confirm(&mut self, codes: usize) {
        if let Some(favourite) = self.favourite.as_mut().filter(|it| !it.is_ascii) {
            favourite.characters = favourite.characters.saturating_add(codes);
        }
    }

    /// Looks for a signal at the end of `samples`, of which the last `fresh` are new to it.
    pub(crate) fn search(
        &mut self,
        samples: &[f32],
        fresh: usize,
        is_last: bool,
    ) -> Option<Finding> {
        let samples = &samples[samples.len().saturating_sub((WINDOW * self.rate) as usize)..];
        if fresh >= samples.len() {
            self.spectrum.fade(0.0);
        }
        self.spectrum.push(&samples[samples.len().saturating_sub(fresh)..]);
        if self.credit < 0.0 && !is_last {
            return None;
        }
        let band = Band::new(&self.spectrum);
        let pairs = self.hints.tones.map_or_else(|| band.pairs(), |tones| band.pairs_near(tones));
        pairs.into_iter().enumerate().find_map(|(rank, tones)| {
            let mut trial = Trial::new(self.rate, samples, tones);
            let finding = match trial.sitor() {
                Some(signal) => Some(Finding::Foreign(Foreign::Sitor(signal))),
                None => {
                    let mut readings = trial.readings(self.hints.baud);
                    readings.retain(|it| rank == 0 || it.characters >= FEWEST_IN_A_CROWD);
                    self.choose(&readings, is_last)
                }
            };
            self.credit -= trial.effort();
            finding
        })
    }

    /// `readings` are in order of cost.
    fn choose(&mut self, readings: &[Reading], is_last: bool) -> Option<Finding> {
        let cheapest = readings.first()?;
        let close = || readings.iter().take_while(|it| it.cost <= cheapest.cost * CLEARLY);
        let is_favourite = |it: &&Reading| self.favourite.is_some_and(|last| last.is_like(it));
        // A few characters fit several speeds. Keys that come one by one are nearly always at 45.45.
        let is_typed = |it: &Reading| {
            it.characters < FEWEST_TO_CHANGE && it.signal.baud == Signal::AMATEUR.baud
        };
        // Typed ASCII can pass for five-bit code for seconds on end.
        let best = (readings.iter().filter(|it| it.is_ascii).find(is_favourite))
            .or_else(|| close().find(is_favourite))
            .or_else(|| close().find(|it| is_typed(it) && self.hints.allow(it)))
            .or_else(|| close().find(|it| self.hints.allow(it)))
            .unwrap_or(cheapest);

        let is_clear = close().filter(|it| best.is_ascii || !it.is_ascii).count() <= 1;
        let is_ample = best.began > if is_clear { ENOUGH } else { WINDOW - OVER };
        // LTRS after LTRS fits many readings, either way up. Only text can choose between them.
        let is_idle = close().any(|it| it.is_idle);
        let is_rash = match self.favourite {
            Some(last) => {
                !last.is_like(best) && best.characters < last.characters.min(FEWEST_TO_CHANGE)
            }
            // One key cannot show that the speed is another.
            None => {
                best.began - best.ended < ONE_KEY
                    && !(is_last || is_typed(best) || self.hints.baud.is_some())
            }
        };
        if is_rash || !(is_last || best.ended > OVER || is_ample && !is_idle) {
            return Some(Finding::Undecided);
        }
        if !is_favourite(&best) || best.characters >= FEWEST_TO_CHANGE {
            self.favourite = Some(*best);
        }
        Some(match (self.hints.allow(best), best.is_ascii) {
            (true, _) => Finding::Readable(best.signal),
            (false, true) => Finding::Foreign(Foreign::Ascii(best.signal)),
            (false, false) => Finding::Foreign(Foreign::Unasked(best.signal)),
        })
    }
}
