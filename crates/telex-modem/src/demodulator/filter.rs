//! A filter matched to one element of one tone.

use std::f32::consts::TAU;

use rustfft::num_complex::Complex32;

const LANES: usize = 8;

/// Takes a *tick* of samples at a time, and gives the tone's amplitude over the last element.
pub(super) struct Filter {
    rate: f32,
    pub(super) frequency: f32,
    cosines: Vec<f32>,
    sines: Vec<f32>,
    /// The oscillator at the start of the next tick, and how far one tick turns it.
    phase: Complex32,
    turn: Complex32,
    recent: [Complex32; 2],
    /// The ticks of the last element, and the outputs of the last half.
    window: Vec<Complex32>,
    outputs: Vec<Complex32>,
    ticks: usize,
}

impl Filter {
    pub(super) fn new(
        rate: f32,
        frequency: f32,
        samples_in_tick: usize,
        ticks_in_element: usize,
    ) -> Self {
        let mut filter = Self {
            rate,
            frequency,
            cosines: vec![0.0; samples_in_tick],
            sines: vec![0.0; samples_in_tick],
            phase: Complex32::ONE,
            turn: Complex32::ONE,
            recent: [Complex32::ZERO; 2],
            window: vec![Complex32::ZERO; ticks_in_element],
            outputs: vec![Complex32::ZERO; ticks_in_element.div_ceil(2)],
            ticks: 0,
        };
        filter.retune(0.0);
        filter
    }

    pub(super) fn retune(&mut self, by: f32) {
        self.frequency += by;
        let step = -TAU * self.frequency / self.rate;
        let scale = 0.5 / (self.cosines.len() * self.window.len()) as f32;
        for (index, (cosine, sine)) in self.cosines.iter_mut().zip(&mut self.sines).enumerate() {
            let wave = Complex32::from_polar(scale, step * index as f32);
            (*cosine, *sine) = (wave.re, wave.im);
        }
        self.turn = Complex32::cis(step * self.cosines.len() as f32);
        self.phase = self.phase.unscale(self.phase.norm());
    }

    /// The amplitude, and how its phase has moved in [`lag`](Self::lag) seconds.
    pub(super) fn tick(&mut self, samples: &[f32]) -> (f32, Complex32) {
        let mixed =
            Complex32::new(dot(samples, &self.cosines), dot(samples, &self.sines)) * self.phase;
        self.phase *= self.turn;
        // This slight smoothing takes another 20 dB off a carrier a few hundred hertz away.
        let smoothed = mixed + self.recent[0] * 2.0 + self.recent[1];
        self.recent = [mixed, self.recent[0]];
        let (slot, half) = (self.ticks % self.window.len(), self.ticks % self.outputs.len());
        self.ticks = self.ticks.wrapping_add(1);
        self.window[slot] = smoothed;
        let output: Complex32 = self.window.iter().sum();
        let before = std::mem::replace(&mut self.outputs[half], output);
        (output.norm_sqr().sqrt(), output * before.conj())
    }

    pub(super) fn lag(&self) -> f32 {
        (self.outputs.len() * self.cosines.len()) as f32 / self.rate
    }
}

/// It sums in lanes, so that the compiler may use vector instructions.
fn dot(left: &[f32], right: &[f32]) -> f32 {
    let ((left, left_rest), (right, right_rest)) =
        (left.as_chunks::<LANES>(), right.as_chunks::<LANES>());
    let mut sums = [0.0; LANES];
    for (left, right) in left.iter().zip(right) {
        (0..LANES).for_each(|lane| sums[lane] += left[lane] * right[lane]);
    }
    sums.iter().sum::<f32>() + left_rest.iter().zip(right_rest).map(|(a, b)| a * b).sum::<f32>()
}
