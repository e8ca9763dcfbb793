//! Finds a signal's tones, polarity and speed, by trying to read it in each likely way.

use std::ops::RangeInclusive;

use crate::{Signal, Spectrum, demodulator::Demodulator};

const SPEEDS: [f32; 4] = [45.45, 50.0, 75.0, 100.0];
const BAND: RangeInclusive<f32> = 250.0..=3400.0;
const SHIFTS: RangeInclusive<f32> = 60.0..=1050.0;
/// Keying pulls a spectrum's peaks a little off the tones, so a shift near one of these is that.
const USUAL_SHIFTS: [f32; 7] = [85.0, 170.0, 200.0, 425.0, 450.0, 850.0, 900.0];
const MOST_PEAKS: usize = 5;
const MOST_PAIRS: usize = 6;
const WORST_FIT: f32 = 0.7;
/// Between readings that fit about as well, the louder pair of tones wins.
const SAME_FIT: f32 = 0.05;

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
}

/// One way to read the samples.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Reading {
    pub(crate) signal: Signal,
    pub(crate) codes: usize,
    fit: f32,
}

pub(crate) fn tune(rate: u32, samples: &[f32], hints: Hints) -> Option<Reading> {
    let pairs = match hints.tones {
        Some(tones) => vec![vec![tones]],
        None => pairs(rate, samples)
            .into_iter()
            .map(|(low, high)| vec![(low, high), (high, low)])
            .collect(),
    };
    let speeds = hints.baud.as_ref().map_or(&SPEEDS[..], std::slice::from_ref);
    let best_of = |ways: Vec<(f32, f32)>| {
        let signals = ways.into_iter().flat_map(|(mark, space)| {
            speeds.iter().map(move |&baud| Signal::new(mark, space, baud))
        });
        let readings = signals.map(|signal| read(rate, samples, signal));
        readings
            .filter(|reading| reading.codes > 1 && reading.fit > WORST_FIT)
            .max_by(|a, b| a.fit.total_cmp(&b.fit))
    };
    let readings: Vec<_> = pairs.into_iter().filter_map(best_of).collect();
    let best_fit = readings.iter().map(|reading| reading.fit).fold(0.0, f32::max);
    readings.into_iter().find(|reading| reading.fit > best_fit - SAME_FIT)
}

fn read(rate: u32, samples: &[f32], signal: Signal) -> Reading {
    let (mut demodulator, mut heard) = (Demodulator::new(rate, signal, 0.0, false), Vec::new());
    demodulator.push(samples, &mut heard);
    demodulator.finish(&mut heard);
    Reading { signal, codes: heard.len(), fit: demodulator.fit() }
}

/// The likely pairs of tones, loudest first.
fn pairs(rate: u32, samples: &[f32]) -> Vec<(f32, f32)> {
    let mut spectrum = Spectrum::new(rate);
    spectrum.push(samples);
    let peaks: Vec<_> = spectrum
        .peaks()
        .into_iter()
        .filter(|(tone, _)| BAND.contains(tone))
        .take(MOST_PEAKS)
        .collect();
    let mut pairs = Vec::new();
    for &(low, low_power) in &peaks {
        for &(high, high_power) in peaks.iter().filter(|(high, _)| SHIFTS.contains(&(high - low))) {
            let (centre, shift) = ((low + high) / 2.0, high - low);
            let usual = USUAL_SHIFTS
                .into_iter()
                .min_by(|a, b| (a - shift).abs().total_cmp(&(b - shift).abs()));
            let shift = usual.filter(|usual| (usual - shift).abs() < 15.0).unwrap_or(shift);
            pairs.push((
                low_power.ln() + high_power.ln(),
                (centre - shift / 2.0, centre + shift / 2.0),
            ));
        }
    }
    pairs.sort_by(|a, b| b.0.total_cmp(&a.0));
    pairs.into_iter().take(MOST_PAIRS).map(|(_, pair)| pair).collect()
}
