//! Samples to codes, for a signal whose tones and speed are known.
//!
//! They pass through a filter for each tone, the slicer, the framer and the squelch.

mod filter;
mod framer;
mod slicer;
mod squelch;

use std::{f32::consts::TAU, time::Duration};

use rustfft::num_complex::Complex32;

use self::{
    filter::Filter,
    framer::{Element, Framer},
    slicer::Slicer,
    squelch::Squelch,
};
use crate::Signal;

const TICKS_IN_ELEMENT: f32 = 16.0;
/// How many elements of what follows are heard before a character is decided.
const PATIENT_DELAY: f32 = 90.0;
const WEAK_DELAY: f32 = 15.0;
const CLEAN_DELAY: f32 = 1.0;
const RETUNE_EVERY: u64 = 256;
const RETUNE_GAIN: f32 = 0.25;

/// A code, and when it came.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Heard {
    /// The five bits. Bit 0 was the first.
    pub code: u8,
    /// The end of its first stop element, from the first sample.
    pub at: Duration,
}

pub(crate) struct Demodulator {
    filters: [Filter; 2],
    slicer: Slicer,
    framer: Framer,
    squelch: Squelch,
    baud: f32,
    is_live: bool,
    /// The samples of a tick that is not yet whole.
    partial: Vec<f32>,
    samples_in_tick: usize,
    tick_time: f64,
    ticks: u64,
    /// When the first sample came, in seconds.
    origin: f64,
    /// How the phase of the louder tone has been turning, which shows the error in tuning.
    turning: Complex32,
    last: Element,
}

impl Demodulator {
    pub(crate) fn new(rate: u32, signal: Signal, origin: f64, is_live: bool) -> Self {
        let samples_in_element = rate as f32 / signal.baud.clamp(10.0, 600.0);
        let samples_in_tick = (samples_in_element / TICKS_IN_ELEMENT).round().max(1.0) as usize;
        let element = (samples_in_element / samples_in_tick as f32).max(2.0);
        let filter =
            |tone| Filter::new(rate as f32, tone, samples_in_tick, element.round() as usize);
        Self {
            filters: [signal.mark, signal.space].map(filter),
            slicer: Slicer::new(element),
            framer: Framer::new(element),
            squelch: Squelch::default(),
            baud: signal.baud,
            is_live,
            partial: Vec::new(),
            samples_in_tick,
            tick_time: samples_in_tick as f64 / f64::from(rate),
            ticks: 0,
            origin,
            turning: Complex32::ZERO,
            last: Element::default(),
        }
    }

    /// The signal, where it has drifted to.
    pub(crate) const fn signal(&self) -> Signal {
        Signal::new(self.filters[0].frequency, self.filters[1].frequency, self.baud)
    }

    pub(crate) fn fit(&self) -> f32 {
        self.framer.fit()
    }

    pub(crate) fn hears_mark(&self) -> bool {
        self.last.mark > 3.0 * self.last.space && self.last.mark > 1e-3
    }

    pub(crate) fn push(&mut self, mut samples: &[f32], heard: &mut Vec<Heard>) {
        while !samples.is_empty() {
            let wanted = self.samples_in_tick - self.partial.len();
            let (taken, rest) = samples.split_at(wanted.min(samples.len()));
            samples = rest;
            if taken.len() == self.samples_in_tick {
                self.tick(taken, heard);
                continue;
            }
            let mut partial = std::mem::take(&mut self.partial);
            partial.extend_from_slice(taken);
            if taken.len() == wanted {
                self.tick(&partial, heard);
                partial.clear();
            }
            self.partial = partial;
        }
    }

    pub(crate) fn finish(&mut self, heard: &mut Vec<Heard>) {
        let end = self.origin + self.ticks as f64 * self.tick_time + 0.75 / f64::from(self.baud);
        // The framer needs a little silence after the last character. One that was cut short is dropped.
        let mut last = Vec::new();
        self.push(&vec![0.0; self.samples_in_tick * TICKS_IN_ELEMENT as usize * 3], &mut last);
        self.decide(0.0, &mut last);
        self.squelch.expire(Duration::MAX, &mut last);
        heard.extend(last.into_iter().filter(|heard| heard.at.as_secs_f64() < end));
    }

    fn tick(&mut self, samples: &[f32], heard: &mut Vec<Heard>) {
        let [(mark, mark_turn), (space, space_turn)] =
            self.filters.each_mut().map(|filter| filter.tick(samples));
        self.turning += if mark > space { mark_turn } else { space_turn };
        self.last = Element { odds: self.slicer.odds(mark, space), mark, space };
        self.framer.push(self.last);
        self.ticks += 1;

        let (delay, every) = match self.is_live {
            true => (if self.slicer.is_clean() { CLEAN_DELAY } else { WEAK_DELAY }, 8),
            false => (PATIENT_DELAY, 128),
        };
        if self.ticks.is_multiple_of(every) {
            self.decide(delay, heard);
        }
        if self.ticks.is_multiple_of(RETUNE_EVERY) {
            let error = std::mem::take(&mut self.turning).arg() / (TAU * self.filters[0].lag());
            let change = if self.squelch.is_open() { error * RETUNE_GAIN } else { 0.0 };
            self.filters.iter_mut().for_each(|filter| filter.retune(change));
        }
    }

    fn decide(&mut self, delay: f32, heard: &mut Vec<Heard>) {
        let now = self.origin + self.ticks as f64 * self.tick_time;
        let ago = |seconds: f64| Duration::from_secs_f64((now - seconds).max(0.0));
        self.framer.decide(delay, |age, before, elements| {
            let code = (0..5).map(|bit| u8::from(elements[bit + 1].odds > 0.0) << bit).sum();
            // Steady space is a break, or a line at rest, and has no stop element.
            if code != 0 || elements[6].odds > 0.0 {
                self.squelch.push(
                    Heard { code, at: ago(age as f64 * self.tick_time) },
                    before,
                    &elements,
                    heard,
                );
            }
        });
        self.squelch.expire(ago(f64::from((delay + 24.0) / self.baud)), heard);
    }
}
