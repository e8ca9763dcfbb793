//! Lowers a high sample rate, since nothing above 4 kHz matters and every later step costs less.

use std::f32::consts::PI;

/// The lowest rate to which it goes.
const TARGET: u32 = 11_000;
/// The filter's length, in samples of the lower rate.
const SPAN: usize = 8;

pub(crate) struct Decimator {
    factor: usize,
    rate: f32,
    taps: Vec<[f32; SPAN]>,
    unread: Vec<f32>,
}

impl Decimator {
    pub(crate) fn new(rate: u32) -> Self {
        let factor = (rate / TARGET).max(1) as usize;
        // A sinc in Hamming's window, cut off at half the lower rate.
        let tap = |index: usize| {
            let turn = PI * ((index as f32 + 0.5) / factor as f32 - SPAN as f32 / 2.0);
            turn.sin() / turn * (0.54 + 0.46 * (2.0 * turn / SPAN as f32).cos()) / factor as f32
        };
        Self {
            factor,
            rate: rate.max(1) as f32 / factor as f32,
            taps: (0..factor).map(|row| std::array::from_fn(|at| tap(row * SPAN + at))).collect(),
            // Half a filter of silence keeps the two streams in step.
            unread: vec![0.0; factor * SPAN / 2],
        }
    }

    /// The lower rate.
    pub(crate) const fn rate(&self) -> f32 {
        self.rate
    }

    pub(crate) fn push(&mut self, samples: &[f32]) -> Vec<f32> {
        if self.factor == 1 {
            return samples.into();
        }
        self.unread.extend_from_slice(samples);
        let windows = self.unread.windows(self.factor * SPAN).step_by(self.factor);
        let lowered: Vec<_> = windows.map(|window| self.filter(window)).collect();
        self.unread.drain(..lowered.len() * self.factor);
        lowered
    }

    /// It sums in lanes, so that the compiler may use vector instructions.
    fn filter(&self, window: &[f32]) -> f32 {
        let mut sums = [0.0; SPAN];
        for (samples, taps) in window.as_chunks::<SPAN>().0.iter().zip(&self.taps) {
            (0..SPAN).for_each(|lane| sums[lane] += samples[lane] * taps[lane]);
        }
        let halves: [f32; 4] = std::array::from_fn(|lane| sums[lane] + sums[lane + 4]);
        (halves[0] + halves[2]) + (halves[1] + halves[3])
    }
}
