//! The attempts to read one pair of tones, at each likely speed and either way up.

use super::{reading::Reading, sitor, speed, track::Track};
use crate::Signal;

/// These are always tried, since a weak signal's speed cannot be measured.
const SPEEDS: [f32; 4] = [45.45, 50.0, 75.0, 100.0];
/// Seven bits, eight, and eight with parity.
const ASCII_BITS: [u8; 3] = [7, 8, 9];

pub(super) struct Trial<'a> {
    rate: f32,
    samples: &'a [f32],
    tones: (f32, f32),
    /// How many times the sound has been gone through.
    passes: usize,
}

impl<'a> Trial<'a> {
    pub(super) const fn new(rate: f32, samples: &'a [f32], tones: (f32, f32)) -> Self {
        Self { rate, samples, tones, passes: 0 }
    }

    /// The work done, in seconds of sound.
    pub(super) fn effort(&self) -> f32 {
        (self.passes * self.samples.len()) as f32 / self.rate
    }

    pub(super) fn sitor(&mut self) -> Option<Signal> {
        sitor::recognise(&self.track(sitor::BAUD))
    }

    /// Every reading that fits, best first.
    pub(super) fn readings(&mut self, given: Option<f32>) -> Vec<Reading> {
        let measured = speed::PROBES.map(|baud| speed::measure(&self.track(baud)));
        let measured = || measured.into_iter().flatten();
        let (mut tried, mut readings) = (Vec::new(), Vec::new());
        for baud in given.into_iter().chain(SPEEDS).chain(measured()) {
            let is_same = |other: f32| speed::is_like(baud, other);
            if !tried.iter().copied().any(is_same) {
                tried.push(baud);
                self.read(baud, measured().any(is_same), &mut readings);
            }
        }
        readings.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        readings
    }

    fn track(&mut self, baud: f32) -> Track {
        self.passes += 1;
        Track::new(self.rate, self.samples, Signal::new(self.tones.0, self.tones.1, baud))
    }

    /// ASCII is tried only if something speaks for the speed.
    fn read(&mut self, baud: f32, is_measured: bool, readings: &mut Vec<Reading>) {
        let mut track = self.track(baud);
        for _ in 0..2 {
            let five_bit = Reading::new(&track, 5);
            let longer = if is_measured || five_bit.is_some() { &ASCII_BITS[..] } else { &[] };
            let ascii = longer.iter().filter_map(|&bits| Reading::new(&track, bits));
            readings.extend(five_bit);
            readings.extend(ascii.min_by(|a, b| a.cost.total_cmp(&b.cost)));
            self.passes += 1 + longer.len();
            track.reverse();
        }
    }
}
