//! Codes to samples.

use std::f64::consts::TAU;

use crate::Signal;

const LEVEL: f64 = 0.7;
/// A sudden change of tone or level would click in a neighbour's channel. This is the time that
/// each takes, in elements.
const EDGE: f64 = 0.125;

/// Writes the two tones, with continuous phase and soft edges.
#[derive(Debug, Clone)]
pub struct Modulator {
    rate: f64,
    signal: Signal,
    stop_elements: f64,
    /// In turns.
    phase: f64,
    /// From 0 for space to 1 for mark.
    tone: f64,
    loudness: f64,
    /// The part of a sample that is owed, so that the speed is exact.
    owed: f64,
}

impl Modulator {
    /// `half_units` is the length of a code in halves of an element: 15 for 1.5 stop elements.
    pub fn new(rate: u32, signal: Signal, half_units: u8) -> Self {
        let stop_elements = (f64::from(half_units) / 2.0 - 6.0).max(1.0);
        Self {
            rate: rate.into(),
            signal,
            stop_elements,
            phase: 0.0,
            tone: 1.0,
            loudness: 0.0,
            owed: 0.0,
        }
    }

    /// Writes one code, with its start and stop elements.
    pub fn code(&mut self, code: u8, samples: &mut Vec<f32>) {
        let element = 1.0 / f64::from(self.signal.baud);
        self.hold(false, element, samples);
        (0..5).for_each(|bit| self.hold(code >> bit & 1 == 1, element, samples));
        self.hold(true, element * self.stop_elements, samples);
    }

    /// Writes steady mark or space.
    pub fn hold(&mut self, is_mark: bool, seconds: f64, samples: &mut Vec<f32>) {
        self.write(u8::from(is_mark).into(), 1.0, seconds, samples);
    }

    /// Ends a transmission.
    pub fn fade_out(&mut self, samples: &mut Vec<f32>) {
        self.write(self.tone, 0.0, 2.0 * EDGE / f64::from(self.signal.baud), samples);
    }

    fn write(&mut self, tone: f64, loudness: f64, seconds: f64, samples: &mut Vec<f32>) {
        let Signal { mark, space, baud } = self.signal;
        let slew = f64::from(baud) / (EDGE * self.rate);
        let eased = |x: f64| x * x * (3.0 - 2.0 * x);
        self.owed += seconds * self.rate;
        samples.extend((0..self.owed as usize).map(|_| {
            self.tone += (tone - self.tone).clamp(-slew, slew);
            self.loudness += (loudness - self.loudness).clamp(-slew, slew);
            let frequency = f64::from(space) + f64::from(mark - space) * eased(self.tone);
            self.phase = (self.phase + frequency / self.rate).fract();
            (LEVEL * eased(self.loudness) * (self.phase * TAU).sin()) as f32
        }));
        self.owed = self.owed.fract();
    }
}
