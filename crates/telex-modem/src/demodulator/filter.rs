//! Measures both tones over the last element, about sixteen times in each.

use std::f32::consts::{PI, TAU};

use rustfft::num_complex::Complex32;

use crate::Signal;

const TICKS_IN_ELEMENT: f32 = 16.0;

/// The real and imaginary parts of mark, and then of space: one vector register.
type Lanes = [f32; 4];

/// What one tone did during one element.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Tone {
    /// Its amplitude over the whole element, which is the best measure in noise.
    pub(super) matched: f32,
    /// Its amplitude in the middle of the element, where no echo of a neighbour reaches.
    pub(super) tapered: f32,
    /// How far it is above the filter, in multiples of the speed, times the square of `tapered`.
    pub(super) pull: f32,
}

pub(crate) struct Filter {
    rate: f32,
    signal: Signal,
    /// The oscillators during one *tick* of samples, where they stand, and how far a tick turns them.
    waves: Vec<Lanes>,
    phases: [Complex32; 2],
    turns: [Complex32; 2],
    /// The samples of a tick that is not yet whole.
    partial: Vec<f32>,
    recent: [Lanes; 2],
    /// The ticks of the last element, twice over, so that they can be read without wrapping.
    window: Vec<Lanes>,
    oldest: usize,
    /// Half a sine, and its slope.
    tapers: Vec<[Lanes; 2]>,
}

impl Filter {
    pub(crate) fn new(rate: f32, signal: Signal) -> Self {
        let signal = Signal { baud: signal.baud.clamp(10.0, 600.0), ..signal };
        let samples_in_tick = (rate / signal.baud / TICKS_IN_ELEMENT).round().max(1.0);
        let length = (rate / signal.baud / samples_in_tick).round().max(2.0) as usize;
        let taper = |index| {
            let (sine, cosine) = (PI * (index as f32 + 0.5) / length as f32).sin_cos();
            [sine, cosine].map(|weight| [weight * PI / 2.0; 4])
        };
        let mut filter = Self {
            rate,
            signal,
            waves: vec![[0.0; 4]; samples_in_tick as usize],
            phases: [Complex32::ONE; 2],
            turns: [Complex32::ONE; 2],
            partial: Vec::new(),
            recent: [[0.0; 4]; 2],
            window: vec![[0.0; 4]; 2 * length],
            oldest: 0,
            tapers: (0..length).map(taper).collect(),
        };
        filter.retune(0.0);
        filter
    }

    /// The signal, where it has drifted to.
    pub(crate) const fn signal(&self) -> Signal {
        self.signal
    }

    /// The length of a tick, in seconds.
    pub(crate) fn tick(&self) -> f64 {
        self.waves.len() as f64 / f64::from(self.rate)
    }

    /// The length of an element, in ticks.
    pub(crate) fn element(&self) -> f32 {
        (self.rate / self.signal.baud / self.waves.len() as f32).max(2.0)
    }

    pub(super) fn retune(&mut self, hertz: f32) {
        self.signal.mark += hertz;
        self.signal.space += hertz;
        let steps = [self.signal.mark, self.signal.space].map(|tone| -TAU * tone / self.rate);
        let length = self.waves.len();
        let mut wave = [Complex32::from(0.5 / (length * self.tapers.len()) as f32); 2];
        let rotations = steps.map(Complex32::cis);
        for lanes in &mut self.waves {
            *lanes = to_lanes(wave);
            wave = [wave[0] * rotations[0], wave[1] * rotations[1]];
        }
        self.turns = steps.map(|step| Complex32::cis(step * length as f32));
    }

    /// Shows `each` the mark and the space at the end of every tick.
    pub(crate) fn push(&mut self, samples: &[f32], mut each: impl FnMut([Tone; 2])) {
        let length = self.waves.len();
        let mut partial = std::mem::take(&mut self.partial);
        let (rest_of_tick, samples) = samples.split_at(samples.len().min(length - partial.len()));
        partial.extend_from_slice(rest_of_tick);
        if partial.len() == length {
            let ticks = samples.chunks_exact(length);
            let rest = ticks.remainder();
            std::iter::once(&partial[..]).chain(ticks).for_each(|tick| each(self.measure(tick)));
            partial = rest.into();
        }
        self.partial = partial;
    }

    fn measure(&mut self, samples: &[f32]) -> [Tone; 2] {
        let mut sum = [0.0; 4];
        samples.iter().zip(&self.waves).for_each(|(&a, wave)| add(&mut sum, wave, &[a; 4]));
        let mixed = to_lanes([0, 1].map(|tone| to_tones(sum)[tone] * self.phases[tone]));
        for (phase, turn) in self.phases.iter_mut().zip(self.turns) {
            // One step of Newton's method keeps its length at 1.
            *phase *= turn * (1.5 - 0.5 * phase.norm_sqr());
        }
        // This slight smoothing takes another 20 dB off a carrier a few hundred hertz away.
        let [last, before] = self.recent;
        let smoothed = std::array::from_fn(|lane| mixed[lane] + 2.0 * last[lane] + before[lane]);
        self.recent = [mixed, last];

        let length = self.tapers.len();
        (self.window[self.oldest], self.window[self.oldest + length]) = (smoothed, smoothed);
        self.oldest = if self.oldest + 1 == length { 0 } else { self.oldest + 1 };
        let [mut matched, mut tapered, mut sloped] = [[0.0; 4]; 3];
        for (tick, [taper, slope]) in self.window[self.oldest..].iter().zip(&self.tapers) {
            add(&mut matched, tick, &[1.0; 4]);
            add(&mut tapered, tick, taper);
            add(&mut sloped, tick, slope);
        }
        let [matched, tapered, sloped] = [matched, tapered, sloped].map(to_tones);
        [0, 1].map(|tone| Tone {
            matched: matched[tone].norm_sqr().sqrt(),
            tapered: tapered[tone].norm_sqr().sqrt(),
            // Integration by parts: a steady tone gives `sloped` = -2i × offset × `tapered`.
            pull: (tapered[tone] * sloped[tone].conj()).im / 2.0,
        })
    }
}

fn add(sum: &mut Lanes, values: &Lanes, weights: &Lanes) {
    (0..4).for_each(|lane| sum[lane] += values[lane] * weights[lane]);
}

const fn to_lanes([mark, space]: [Complex32; 2]) -> Lanes {
    [mark.re, mark.im, space.re, space.im]
}

const fn to_tones(lanes: Lanes) -> [Complex32; 2] {
    [Complex32::new(lanes[0], lanes[1]), Complex32::new(lanes[2], lanes[3])]
}
