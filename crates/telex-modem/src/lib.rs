//! Five-bit teleprinter codes as two tones, and back. It has no I/O and no clock, and how the
//! samples are cut into chunks changes nothing.
//!
#![doc = concat!("```\n", include_str!("../examples/tones.rs"), "```")]

mod decimator;
mod demodulator;
mod foreign;
mod keyer;
mod modulator;
mod receiver;
mod spectrum;
mod tuner;
pub mod wav;

use std::fmt;

pub use demodulator::TimedCode;
/// Another name for [`TimedCode`].
pub use demodulator::TimedCode as Heard;
pub use foreign::Foreign;
pub use keyer::{Keyer, Rest};
pub use modulator::Modulator;
pub use receiver::Receiver;
pub use spectrum::Spectrum;
pub use tuner::Hints;

/// The tones and the speed of a transmission.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Signal {
    /// The tone of a 1, and of an idle line, in Hz.
    pub mark: f32,
    /// The tone of a 0, and of the start element, in Hz.
    pub space: f32,
    /// Elements a second.
    pub baud: f32,
}

impl Signal {
    /// What radio amateurs use.
    pub const AMATEUR: Self = Self::new(2125.0, 2295.0, 45.45);

    /// A signal with these tones and this speed.
    pub const fn new(mark: f32, space: f32, baud: f32) -> Self {
        Self { mark, space, baud }
    }

    pub(crate) const fn reversed(self) -> Self {
        Self::new(self.space, self.mark, self.baud)
    }

    /// Whether the two differ by no more than the error in measuring them.
    pub(crate) fn is_like(self, other: Self) -> bool {
        let apart = (self.mark - other.mark).abs().max((self.space - other.space).abs());
        apart < self.baud / 3.0 && (self.baud / other.baud - 1.0).abs() < 0.03
    }
}

impl fmt::Display for Signal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { mark, space, baud } = self;
        let side = if mark < space { "lower" } else { "higher" };
        write!(f, "mark {mark:.0} Hz (the {side} tone), space {space:.0} Hz, {baud} baud")
    }
}
