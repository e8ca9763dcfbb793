//! Counts of folds.

use crate::{Fold, Problem};

/// A step that takes text back may take a count back too.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(crate) struct Tally([i16; Fold::ALL.len()]);

impl Tally {
    pub(crate) fn count(&mut self, fold: Fold, times: i16) {
        self.0[fold as usize] = self.0[fold as usize].saturating_add(times);
    }

    /// Returns `None` if one of the problems is not a fold.
    pub(crate) fn of(problems: &[Problem]) -> Option<Self> {
        let mut tally = Self::default();
        for problem in problems {
            tally.count(problem.fold()?, 1);
        }
        Some(tally)
    }

    pub(super) fn plus(self, other: Self) -> Self {
        Self(std::array::from_fn(|index| self.0[index].wrapping_add(other.0[index])))
    }

    /// Whether every fold that it counts is in `other` too.
    pub(super) fn is_among(self, other: Self) -> bool {
        self.0.into_iter().zip(other.0).all(|(ours, theirs)| ours == 0 || theirs != 0)
    }

    pub(super) fn folds(self) -> impl Iterator<Item = (Fold, u64)> {
        let counts = Fold::ALL.into_iter().map(move |fold| (fold, self.0[fold as usize] as u64));
        counts.filter(|&(_, count)| count > 0)
    }
}
