//! Signals, and the paths that spoil them.

use std::f64::consts::TAU;

use telex_modem::{Hints, Receiver, Signal, TimedCode};

pub(crate) const RATE: u32 = 8000;

pub(crate) struct Random(pub(crate) u64);

impl Random {
    pub(crate) fn unit(&mut self) -> f64 {
        self.0 =
            self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        ((self.0 >> 11) as f64 + 0.5) / (1u64 << 53) as f64
    }

    pub(crate) fn codes(&mut self, count: usize) -> Vec<u8> {
        (0..count).map(|_| (self.unit() * 32.0) as u8).collect()
    }

    /// ITU-R F.1487: two equal rays, each the sum of many with Gaussian Doppler shifts.
    pub(crate) fn fade(&mut self, phases: &[f64], delay: f64, spread: f64) -> Vec<f32> {
        const ECHOES: usize = 24;
        const HELD: usize = 8;
        let mut samples = vec![0.0; phases.len()];
        for late in [0, (delay * f64::from(RATE)) as usize] {
            let echoes = [(); ECHOES].map(|()| (self.normal() * spread / 2.0, self.unit()));
            for (block, samples) in samples[late..].chunks_mut(HELD).enumerate() {
                let time = (block * HELD) as f64 / f64::from(RATE);
                let turns = echoes.map(|(shift, start)| (TAU * (shift * time + start)).sin_cos());
                let (y, x) = turns.iter().fold((0.0, 0.0), |sum, it| (sum.0 + it.0, sum.1 + it.1));
                let (gain, turn) = (x.hypot(y) / (2.0 * ECHOES as f64).sqrt(), y.atan2(x));
                for (sample, phase) in samples.iter_mut().zip(&phases[block * HELD..]) {
                    *sample += (gain * (phase + turn).sin()) as f32;
                }
            }
        }
        samples
    }

    fn normal(&mut self) -> f64 {
        (-2.0 * self.unit().ln()).sqrt() * (TAU * self.unit()).cos()
    }

    /// Adds white noise, whose power in 3 kHz is `decibels` below that of a tone of amplitude 1.
    pub(crate) fn spoil(&mut self, samples: &mut [f32], decibels: f64) {
        let deviation = (0.5 / 10f64.powf(decibels / 10.0) * 4.0 / 3.0).sqrt();
        for sample in samples {
            *sample += (deviation * self.normal()) as f32;
        }
    }
}

/// Runs of mark or space, each with its length in elements.
pub(crate) type Keying = Vec<(bool, f64)>;

/// `lead` elements of mark, and then each code with the stop that `stop` gives for its index.
pub(crate) fn framed(codes: &[u8], bits: u8, lead: f64, stop: impl Fn(usize) -> f64) -> Keying {
    let mut keying = vec![(true, lead)];
    for (index, &code) in codes.iter().enumerate() {
        keying.extend((0..=bits).map(|bit| ((u16::from(code) << 1) >> bit & 1 == 1, 1.0)));
        keying.push((true, stop(index)));
    }
    keying
}

/// The phase at each sample, for tones that rise by `drift` Hz a second.
pub(crate) fn phases(keying: &Keying, signal: Signal, drift: f64) -> Vec<f64> {
    let (mut phases, mut phase, mut end) = (Vec::new(), 0.0, 0.0);
    for &(is_mark, elements) in keying {
        end += elements * f64::from(RATE) / f64::from(signal.baud);
        while (phases.len() as f64) < end {
            let tone = f64::from(if is_mark { signal.mark } else { signal.space });
            phase += TAU * (tone + drift * phases.len() as f64 / f64::from(RATE)) / f64::from(RATE);
            phases.push(phase);
        }
    }
    phases
}

pub(crate) fn tones(keying: &Keying, signal: Signal) -> Vec<f32> {
    phases(keying, signal, 0.0).iter().map(|phase| phase.sin() as f32).collect()
}

/// Five-bit codes, after ten elements of mark.
pub(crate) fn sound(
    codes: &[u8],
    signal: Signal,
    drift: f64,
    stop: impl Fn(usize) -> f64,
) -> Vec<f32> {
    phases(&framed(codes, 5, 10.0, stop), signal, drift).iter().map(|it| it.sin() as f32).collect()
}

pub(crate) fn silence(seconds: f64) -> Vec<f32> {
    vec![0.0; (seconds * f64::from(RATE)) as usize]
}

pub(crate) fn hear(
    samples: &[f32],
    hints: Hints,
    chunk: usize,
) -> (Vec<TimedCode>, Option<Signal>) {
    let (mut receiver, mut heard) = (Receiver::new(RATE, hints), Vec::new());
    samples.chunks(chunk).for_each(|samples| receiver.push(samples, &mut heard));
    receiver.finish(&mut heard);
    (heard, receiver.signal())
}

pub(crate) fn codes(heard: &[TimedCode]) -> Vec<u8> {
    heard.iter().map(|heard| heard.code).collect()
}

/// The edit distance.
pub(crate) fn errors(sent: &[u8], got: &[u8]) -> usize {
    let mut row: Vec<_> = (0..=got.len()).collect();
    for (done, one) in sent.iter().enumerate() {
        let mut diagonal = std::mem::replace(&mut row[0], done + 1);
        for (at, other) in got.iter().enumerate() {
            let best = (diagonal + usize::from(one != other)).min(row[at].min(row[at + 1]) + 1);
            diagonal = std::mem::replace(&mut row[at + 1], best);
        }
    }
    row[got.len()]
}

pub(crate) fn given(signal: Signal) -> Hints {
    let mut hints = Hints::default();
    (hints.tones, hints.baud) = (Some((signal.mark, signal.space)), Some(signal.baud));
    hints
}
