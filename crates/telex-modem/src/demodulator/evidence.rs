//! What one character, among its neighbours, says of where it came from.
//!
//! Evidence is the logarithm of a ratio of probabilities. The figures were fitted to simulated
//! signals; `scripts/benchmark_modem.py` shows what a change does.

use super::character::{Character, Rhythm};

/// The clarity of noise is about 3.5, and that of the weakest signal that can be read about 8.
pub(crate) const BORDER: f32 = 5.2;
const DOUBTFUL: f32 = 7.5;
const PRESENCE_SLOPE: f32 = 1.2;
const MOST_PRESENCE: f32 = 25.0;
/// A gap says little of who is sending on either side of it.
const GAP: f32 = -0.7;
/// A line at rest has no sender, so whoever starts next is heard afresh.
const REST: f32 = -4.0;
/// As shares of the power of the loudest neighbour.
const FAINT: f32 = 0.35;
const VERY_FAINT: f32 = 0.02;
/// The clarity that half of a character's elements must have, for it to be filled with signal.
const FILLED: f32 = 9.0;
/// The misfit that is as likely in text as in a stranger, with no noise and for each unit of it.
const MISFIT: f32 = 0.125;
const MISFIT_FROM_NOISE: f32 = 0.85;
/// Likewise the error in tuning, in multiples of the speed.
const OFF_TUNE: f32 = 0.42;
const FIT_SLOPE: f32 = 3.0;
/// Half of a stranger's characters may fit by chance, but text hardly ever fits badly.
const BEST_FIT: f32 = 0.8;
const WORST_FIT: f32 = -8.0;

pub(super) struct Evidence {
    pub(super) character: Character,
    /// The power of its tones over that of the noise.
    pub(super) clarity: f32,
    /// The greatest power among its neighbours.
    pub(super) company: f32,
    /// It is made of a gap in a transmission, or of the edge of one.
    pub(super) is_gap: bool,
}

impl Evidence {
    /// Whether it is a gap, whatever is beside it.
    pub(super) fn is_empty(&self) -> bool {
        self.character.is_break
            || self.is_below(FAINT) && self.clarity < BORDER
            || self.is_partial() && self.character.rhythm != Rhythm::OnBeat
    }

    /// Between good characters, such a one has faded. Beside a gap, it is part of the gap.
    pub(super) fn is_doubtful(&self) -> bool {
        self.is_partial() || self.clarity < DOUBTFUL
    }

    fn is_partial(&self) -> bool {
        let Character { is_onset, median, noise, .. } = self.character;
        is_onset || self.is_below(VERY_FAINT) || self.is_below(FAINT) && median < FILLED * noise
    }

    fn is_below(&self, share: f32) -> bool {
        self.character.power < share * self.company
    }

    /// The evidence that it is text and not noise, and that it is text and not a stranger.
    pub(super) fn for_text(&self) -> (f32, f32) {
        let Self { character, clarity, .. } = self;
        if character.is_rest {
            return (REST, 0.0);
        }
        let presence = match self.is_gap {
            true => GAP,
            false => ((clarity - BORDER) * PRESENCE_SLOPE).min(MOST_PRESENCE),
        };
        let off_tune = character.keyed[0].offset().abs().max(character.keyed[1].offset().abs());
        let misfit = character.misfit / (MISFIT + MISFIT_FROM_NOISE / clarity);
        let fit = FIT_SLOPE * (1.0 - misfit.max((off_tune / OFF_TUNE).powi(2)));
        // Noise fits badly too, and that is no sign of a stranger.
        let fit = fit.clamp((-1.0 - presence).clamp(WORST_FIT, 0.0), BEST_FIT);
        (presence + fit.min(0.0), fit)
    }
}
