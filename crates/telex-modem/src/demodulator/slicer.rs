//! Weighs mark against space, by two opinions.
//!
//! The first knows each tone's recent level. It is the best in noise, and it can read by the absence
//! of one tone when the other has faded away. But it is wrong whenever a level changes faster than it
//! follows. The second knows only which tone is louder now, and takes over while both levels are well
//! above the noise.

use super::filter::Tone;

/// Times to follow a change, in elements.
const ATTACK: f32 = 1.3;
const DECAY: f32 = 24.0;
const STRONG_DECAY: f32 = 14.0;
const NOISE_TIME: f32 = 32.0;
/// Levels this close, as a share of their sum, differ only by noise.
const SAME_LEVEL: f32 = 0.2;
/// No element is trusted beyond this ratio of signal to noise, so that one click cannot outvote the timing.
const BEST_RATIO: f32 = 20.0;
/// As multiples of the noise floor: the weaker level at which the second opinion takes over, and the
/// amplitude below which it has nothing to go on.
const STRONG: f32 = 4.4;
const AUDIBLE: f32 = 0.6;
/// The odds that the second opinion gives to a tone that is heard alone.
const ALONE: f32 = 28.0;
/// The odds at which the first opinion is sure.
const SURE: f32 = 5.0;
/// Far below the rounding of 16 bits.
pub(super) const FAINTEST_POWER: f32 = 1e-12;

/// What was heard in the element that ends at one tick.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Element {
    /// Mark and space.
    pub(super) tones: [Tone; 2],
    /// The logarithm of the odds that it is mark.
    pub(crate) odds: f32,
    /// From -1 to 1, as far as both opinions agree that it is space or mark.
    agreed: f32,
    /// The usual amplitude of a tone that is not keyed.
    pub(super) floor: f32,
}

impl Element {
    /// The same sound, with the tones' names exchanged.
    pub(crate) const fn reversed(self) -> Self {
        let [mark, space] = self.tones;
        Self { tones: [space, mark], odds: -self.odds, agreed: -self.agreed, ..self }
    }

    /// The amplitude of the louder tone.
    pub(super) fn loudness(&self) -> f32 {
        self.tones[0].matched.max(self.tones[1].matched)
    }

    /// From 0 to 1, how plainly it is the wrong tone, in a character where that tone has `power`.
    pub(super) fn contradiction(&self, should_be_mark: bool, power: f32) -> f32 {
        let against = if should_be_mark { -self.agreed } else { self.agreed };
        let heard = (self.tones[0].tapered + self.tones[1].tapered).powi(2);
        if against > 0.0 { against * (heard / power).min(1.0) } else { 0.0 }
    }

    pub(super) fn is_plain_mark(&self) -> bool {
        self.tones[0].matched > (3.0 * self.tones[1].matched).max(1e-3)
    }
}

pub(crate) struct Slicer {
    /// In elements.
    tick: f32,
    levels: [f32; 2],
    /// The mean power of the quieter tone. It includes what each edge leaves there.
    noise: f32,
    /// The mean root of the quieter tone's amplitude, in which the edges count for little.
    root_floor: f32,
}

impl Slicer {
    pub(crate) fn new(ticks_in_element: f32) -> Self {
        Self { tick: 1.0 / ticks_in_element, levels: [0.0; 2], noise: 0.0, root_floor: 0.0 }
    }

    pub(crate) fn weigh(&mut self, tones: [Tone; 2]) -> Element {
        // An echo swells a tone at the ends of an element, and a click in its middle swells the
        // tapered measure. A tone that is really keyed is loud by both.
        let [mark, space] = tones.map(|tone| tone.tapered.min(tone.matched) + FAINTEST_POWER);
        self.root_floor += (mark.min(space).sqrt() - self.root_floor) * (self.tick / NOISE_TIME);
        let floor = self.root_floor.powi(2);
        let strength = step(self.levels[0].min(self.levels[1]), STRONG * floor);

        let amplitudes = tones.map(|tone| tone.matched);
        self.follow(amplitudes, strength);
        let (by_level, by_contrast) = (self.by_level(amplitudes), (mark - space) / (mark + space));
        let trust = strength * step(mark.max(space), AUDIBLE * floor);
        let blend = |first: f32, second: f32| first + (second - first) * trust;

        let sureness = (by_level / SURE).clamp(-1.0, 1.0);
        let both = by_contrast.max(sureness.min(0.0)).min(sureness.max(0.0));
        let agreed = blend(sureness / 2.0, both);
        Element { tones, odds: blend(by_level, ALONE * by_contrast), agreed, floor }
    }

    /// Whether the signal is far above the noise.
    pub(super) fn is_clean(&self) -> bool {
        self.levels[0].powi(2) > 10.0 * self.noise
    }

    fn follow(&mut self, [mark, space]: [f32; 2], strength: f32) {
        let decay = 1.0 / DECAY + (1.0 / STRONG_DECAY - 1.0 / DECAY) * strength;
        for (level, amplitude) in self.levels.iter_mut().zip([mark, space]) {
            let speed = if amplitude > *level { 1.0 / ATTACK } else { decay };
            // Subnormal numbers are very slow.
            *level = (*level + (amplitude - *level) * self.tick * speed).max(FAINTEST_POWER);
        }
        self.noise +=
            (mark.min(space).powi(2) + FAINTEST_POWER - self.noise) * (self.tick / NOISE_TIME);
    }

    fn by_level(&self, [mark, space]: [f32; 2]) -> f32 {
        let (mean, gap) =
            ((self.levels[0] + self.levels[1]) / 2.0, (self.levels[0] - self.levels[1]) / 2.0);
        let gap = gap * (gap.abs() / (mean * SAME_LEVEL) - 1.0).clamp(0.0, 1.0);
        let noise = self.noise.max((mean + gap.abs()).powi(2) / BEST_RATIO).max(FAINTEST_POWER);
        // A tone's amplitude has Rice's distribution. The root stands in for the logarithm of Bessel's I0.
        let likelihood = |amplitude: f32, level: f32| {
            ((2.0 * amplitude * level / noise).powi(2) + 4.0).sqrt() - level * level / noise
        };
        (likelihood(mark, mean + gap) - likelihood(space, mean - gap))
            .clamp(-2.0 * BEST_RATIO, 2.0 * BEST_RATIO)
    }
}

/// Rises steeply from 0 to 1 as `value` passes `edge`.
fn step(value: f32, edge: f32) -> f32 {
    1.0 / (1.0 + (edge / (value + FAINTEST_POWER)).clamp(0.01, 100.0).powi(8))
}
