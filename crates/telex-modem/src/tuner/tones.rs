//! Finds the pairs of tones in a spectrum.

use std::ops::RangeInclusive;

use crate::Spectrum;

const BAND: RangeInclusive<f32> = 250.0..=3400.0;
const SHIFTS: RangeInclusive<f32> = 60.0..=1050.0;
/// A shift that is measured near one of these is that.
const USUAL_SHIFTS: [f32; 8] = [85.0, 170.0, 200.0, 400.0, 425.0, 450.0, 850.0, 900.0];
const MOST_PEAKS: usize = 6;
const MOST_PAIRS: usize = 6;
/// How far, in Hz, keying spreads a tone; a peak is the highest; and the noise is measured.
const SPREAD: f32 = 25.0;
const PEAK_REACH: f32 = 35.0;
const FLOOR_REACH: f32 = 400.0;
/// Noise alone seldom rises this far above its median.
const PROMINENT: f32 = 1.6;
/// As a share of the loudest peak.
const FAINTEST: f32 = 1e-4;
/// A carrier has this share of its power in its three middle bins.
const STEADY: f32 = 0.93;
/// How far tones that were given are followed, in Hz.
const MOST_OFF_TUNE: f32 = 75.0;

struct Peak {
    tone: f32,
    /// Above the noise.
    power: f32,
    is_steady: bool,
}

/// A spectrum, smoothed as keying would spread it.
pub(super) struct Band {
    bin_width: f32,
    raw: Vec<f32>,
    smoothed: Vec<f32>,
}

impl Band {
    pub(super) fn new(spectrum: &Spectrum) -> Self {
        let bin_width = spectrum.bins().nth(1).map_or(1.0, |(tone, _)| tone);
        let raw = spectrum.bins().map(|(_, power)| power).collect();
        let mut band = Self { bin_width, raw, smoothed: Vec::new() };
        let smooth = |bin: usize| {
            let weight = |other: usize| 1.0 - other.abs_diff(bin) as f32 * bin_width / SPREAD;
            let sum: f32 = band.around(bin, SPREAD).map(|at| band.raw[at] * weight(at)).sum();
            sum * bin_width / SPREAD
        };
        band.smoothed = (0..band.raw.len()).map(smooth).collect();
        band
    }

    /// The likely pairs of tones, loudest first, each with its lower tone first.
    pub(super) fn pairs(&self) -> Vec<(f32, f32)> {
        let mut peaks: Vec<_> = self.peaks().filter(|peak| BAND.contains(&peak.tone)).collect();
        peaks.sort_by(|a, b| b.power.total_cmp(&a.power));
        peaks.truncate(MOST_PEAKS);
        let faintest = peaks.first().map_or(0.0, |peak| peak.power * FAINTEST);
        peaks.retain(|peak| peak.power > faintest);
        let mut pairs = Vec::new();
        for low in &peaks {
            for high in peaks.iter().filter(|high| SHIFTS.contains(&(high.tone - low.tone))) {
                if !(low.is_steady && high.is_steady) {
                    pairs.push((low.power.ln() + high.power.ln(), (low.tone, high.tone)));
                }
            }
        }
        pairs.sort_by(|a, b| b.0.total_cmp(&a.0));
        pairs.into_iter().take(MOST_PAIRS).map(|(_, pair)| usual(pair, 15.0)).collect()
    }

    /// The pairs that matter to one who listens for `tones`. A station on just one of them is worth
    /// knowing, so as not to read half of it.
    pub(super) fn pairs_near(&self, tones: (f32, f32)) -> Vec<(f32, f32)> {
        let is_ours = |tone: f32| is_near(tone, tones.0) || is_near(tone, tones.1);
        let halves = self.pairs().into_iter().filter(|pair| is_ours(pair.0) != is_ours(pair.1));
        self.pair_near(tones).into_iter().chain(halves).collect()
    }

    /// The loudest pair that has this shift, and is near these tones.
    fn pair_near(&self, (mark, space): (f32, f32)) -> Option<(f32, f32)> {
        let reach = (MOST_OFF_TUNE / self.bin_width) as i32;
        let bins = |step: i32| {
            [mark, space].map(|tone| ((tone / self.bin_width).round() + step as f32) as usize)
        };
        let power = |step: &i32| -> f32 {
            bins(*step).iter().map(|&bin| self.smoothed.get(bin).map_or(f32::MIN, |p| p.ln())).sum()
        };
        let step = (-reach..=reach).max_by(|a, b| power(a).total_cmp(&power(b)))?;
        let offset = step as f32 * self.bin_width;
        let is_keyed = |bin| bin < self.raw.len() && self.peak(bin).is_some();
        bins(step).into_iter().all(is_keyed).then_some((mark + offset, space + offset))
    }

    fn peaks(&self) -> impl Iterator<Item = Peak> {
        let is_highest = |&bin: &usize| {
            self.around(bin, PEAK_REACH).all(|other| self.smoothed[other] <= self.smoothed[bin])
        };
        (0..self.raw.len()).filter(is_highest).filter_map(|bin| self.peak(bin))
    }

    fn peak(&self, bin: usize) -> Option<Peak> {
        let mut near = self.smoothed[self.around(bin, FLOOR_REACH)].to_vec();
        let middle = near.len() / 2;
        let floor = *near.select_nth_unstable_by(middle, f32::total_cmp).1;
        let excess = |hertz| self.around(bin, hertz).map(|at| self.raw[at] - floor).sum::<f32>();
        (self.smoothed[bin] > floor * PROMINENT).then(|| Peak {
            tone: bin as f32 * self.bin_width,
            power: self.smoothed[bin] - floor,
            is_steady: excess(1.5 * self.bin_width) > STEADY * excess(PEAK_REACH),
        })
    }

    fn around(&self, bin: usize, hertz: f32) -> std::ops::Range<usize> {
        let reach = (hertz / self.bin_width) as usize;
        bin.saturating_sub(reach)..(bin + reach + 1).min(self.raw.len())
    }
}

pub(super) fn is_near(one: f32, other: f32) -> bool {
    (one - other).abs() < MOST_OFF_TUNE + 10.0
}

/// Moves two tones to a usual shift, if they are within `error` Hz of one.
pub(super) fn usual((one, other): (f32, f32), error: f32) -> (f32, f32) {
    let (centre, shift) = ((one + other) / 2.0, other - one);
    let miss = |usual: &f32| (usual - shift.abs()).abs();
    let nearest = USUAL_SHIFTS.into_iter().min_by(|a, b| miss(a).total_cmp(&miss(b)));
    let shift = nearest.filter(|usual| miss(usual) < error).unwrap_or(shift).copysign(shift);
    (centre - shift / 2.0, centre + shift / 2.0)
}
