//! Counts of folds.

use crate::Fold;

/// The folds that ordinary prose needs.
const FOLDS: [Fold; 8] = [
    Fold::Sign,
    Fold::NearestLetter,
    Fold::Digit,
    Fold::Invisible,
    Fold::Mark,
    Fold::Respelled,
    Fold::Script,
    Fold::Dollar,
];

/// A step that takes text back may take a count back too.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(crate) struct Tally([i16; FOLDS.len()]);

impl Tally {
    /// Returns `None` for a fold that is not counted here.
    pub(crate) fn count(&mut self, fold: Fold, times: i16) -> Option<()> {
        self.0[FOLDS.iter().position(|&other| other == fold)?] += times;
        Some(())
    }

    pub(super) fn plus(self, other: Self) -> Self {
        Self(std::array::from_fn(|index| self.0[index].wrapping_add(other.0[index])))
    }

    /// Whether every fold that it counts is in `other` too.
    pub(super) fn is_among(self, other: Self) -> bool {
        self.0.into_iter().zip(other.0).all(|(ours, theirs)| ours == 0 || theirs != 0)
    }

    pub(super) fn folds(self) -> impl Iterator<Item = (Fold, u64)> {
        FOLDS.into_iter().zip(self.0.map(|count| count as u64)).filter(|&(_, count)| count > 0)
    }
}
