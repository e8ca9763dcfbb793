//! Finds an ITA2 WRU, with the shifts, nulls and line ends that may pad it, among 8-bit codes.

use telex_text::ita2::{CR, FIGS, LF, LTRS, NULL, WRU};

/// Padding is held back for no more than this many codes.
const LONGEST: u64 = 64;

/// How much of a padded WRU the latest codes are. The fields are the numbers of codes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Padded {
    Nothing,
    /// `figs` is the last shift, if that was FIGS.
    Padding {
        start: u64,
        figs: Option<u64>,
    },
    Wru {
        start: u64,
        figs: u64,
    },
}

impl Padded {
    /// The state after `code`, whose number is `count`.
    pub(super) fn after(self, code: u8, count: u64) -> Self {
        let (start, figs) = match self {
            Self::Padding { start, figs } if count - start < LONGEST => (start, figs),
            _ => (count, None),
        };
        match (code, figs) {
            (FIGS, _) => Self::Padding { start, figs: Some(count) },
            (LTRS, _) => Self::Padding { start, figs: None },
            (NULL | CR | LF, _) => Self::Padding { start, figs },
            (WRU, Some(figs)) => Self::Wru { start, figs },
            _ => Self::Nothing,
        }
    }

    /// How many codes it covers, when the latest has the number `count`.
    pub(super) const fn length(self, count: u64) -> usize {
        match self {
            Self::Nothing => 0,
            Self::Padding { start, .. } | Self::Wru { start, .. } => (count + 1 - start) as usize,
        }
    }
}
