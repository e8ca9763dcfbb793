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
        let length = (rate / RESOLUTION).max(2).next_power_of_two() as usize;
        let bin_width = rate as f32 / length as f32;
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

    /// The frequencies that stand out from their surroundings, strongest first, with their power.
    pub(crate) fn peaks(&self) -> Vec<(f32, f32)> {
        let around = |values: &[f32], index: usize, hertz: f32| {
            let reach = (hertz / self.bin_width) as usize;
            index.saturating_sub(reach)..(index + reach + 1).min(values.len())
        };
        // Keying spreads a tone over about its speed.
        let smoothed: Vec<f32> = (0..self.power.len())
            .map(|index| {
                let weight =
                    |other: usize| 1.0 - other.abs_diff(index) as f32 * self.bin_width / 25.0;
                around(&self.power, index, 25.0)
                    .map(|other| self.power[other] * weight(other))
                    .sum()
            })
            .collect();
        let mut peaks = Vec::new();
        for (index, &power) in smoothed.iter().enumerate() {
            if smoothed[around(&smoothed, index, 35.0)].iter().all(|&other| other <= power) {
                let mut near = smoothed[around(&smoothed, index, 400.0)].to_vec();
                near.sort_by(f32::total_cmp);
                let floor = near[near.len() / 2];
                peaks.extend(
                    (power > floor * 1.2).then_some((index as f32 * self.bin_width, power - floor)),
                );
            }
        }
        peaks.sort_by(|a, b| b.1.total_cmp(&a.1));
        peaks
    }
}

impl fmt::Debug for Spectrum {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Spectrum").field("bin_width", &self.bin_width).finish_non_exhaustive()
    }
}
