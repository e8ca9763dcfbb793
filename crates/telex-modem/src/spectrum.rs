//! The mean power at each frequency.

use std::{f32::consts::PI, fmt, sync::Arc};

use rustfft::{Fft, FftPlanner, num_complex::Complex32};

/// The widest that a bin may be, in Hz.
const RESOLUTION: u32 = 6;
const HIGHEST: f32 = 4000.0;

/// The spectrum, up to 4 kHz, of all the samples that it has been given.
pub struct Spectrum {
    fft: Arc<dyn Fft<f32>>,
    window: Vec<f32>,
    frame: Vec<f32>,
    bin_width: f32,
    power: Vec<f32>,
}

impl Spectrum {
    /// An empty one, for samples at `rate`.
    pub fn new(rate: u32) -> Self {
        Self::at(rate as f32)
    }

    pub(crate) fn at(rate: f32) -> Self {
        let length = (rate as u32 / RESOLUTION).max(2).next_power_of_two() as usize;
        let bin_width = rate / length as f32;
        Self {
            fft: FftPlanner::new().plan_fft_forward(length),
            window: (0..length)
                .map(|index| (PI * index as f32 / length as f32).sin().powi(2))
                .collect(),
            frame: Vec::new(),
            bin_width,
            power: vec![0.0; ((HIGHEST / bin_width) as usize).min(length / 2)],
        }
    }

    /// Takes more samples.
    pub fn push(&mut self, samples: &[f32]) {
        let length = self.window.len();
        self.frame.extend_from_slice(samples);
        let mut used = 0;
        while let Some(frame) = self.frame.get(used..used + length) {
            let mut bins: Vec<_> =
                frame.iter().zip(&self.window).map(|(a, b)| Complex32::from(a * b)).collect();
            self.fft.process(&mut bins);
            self.power.iter_mut().zip(bins).for_each(|(power, bin)| *power += bin.norm_sqr());
            used += length / 2;
        }
        self.frame.drain(..used);
    }

    /// Each frequency, in Hz, and its power, in no particular unit.
    pub fn bins(&self) -> impl Iterator<Item = (f32, f32)> {
        self.power.iter().enumerate().map(|(index, &power)| (index as f32 * self.bin_width, power))
    }

    /// Makes what it has been given so far count for less.
    pub(crate) fn fade(&mut self, share: f32) {
        // Subnormal numbers are very slow.
        self.power.iter_mut().for_each(|power| *power = (*power * share).max(1e-20));
    }
}

impl fmt::Debug for Spectrum {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Spectrum").field("bin_width", &self.bin_width).finish_non_exhaustive()
    }
}
