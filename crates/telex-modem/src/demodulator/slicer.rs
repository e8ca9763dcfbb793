//! Weighs mark against space. Each tone has its own level, since fading often takes only one.

/// Times to follow a change, in elements.
const ATTACK: f32 = 1.0;
const DECAY: f32 = 24.0;
const NOISE_TIME: f32 = 32.0;
/// Levels this close, as a share of their sum, differ only by noise.
const SAME_LEVEL: f32 = 0.12;
/// No element is trusted beyond this ratio of signal to noise, so that one click cannot outvote the timing.
const BEST_RATIO: f32 = 20.0;
/// Far below the rounding of 16 bits.
pub(super) const FAINTEST_POWER: f32 = 1e-12;

pub(super) struct Slicer {
    /// In elements.
    tick: f32,
    levels: [f32; 2],
    noise: f32,
}

impl Slicer {
    pub(super) fn new(ticks_in_element: f32) -> Self {
        Self { tick: 1.0 / ticks_in_element, levels: [0.0; 2], noise: 0.0 }
    }

    /// The logarithm of the odds that an element with these amplitudes is mark.
    pub(super) fn odds(&mut self, mark: f32, space: f32) -> f32 {
        for (level, amplitude) in self.levels.iter_mut().zip([mark, space]) {
            *level +=
                (amplitude - *level) * self.tick / if amplitude > *level { ATTACK } else { DECAY };
            // Subnormal numbers are very slow.
            *level = level.max(FAINTEST_POWER);
        }
        self.noise +=
            (mark.min(space).powi(2) + FAINTEST_POWER - self.noise) * self.tick / NOISE_TIME;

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

    /// Whether the signal is far above the noise.
    pub(super) fn is_clean(&self) -> bool {
        self.levels[0].powi(2) > 10.0 * self.noise
    }
}
