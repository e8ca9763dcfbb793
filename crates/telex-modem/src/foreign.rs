//! Signals that are recognised, so that they can be named, and are not read.

use std::fmt;

use crate::Signal;

/// A signal that gives no codes.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Foreign {
    /// NAVTEX or SITOR-B: seven bits of which four are marks, with no start or stop.
    Sitor(Signal),
    /// Start-stop characters of seven bits or more.
    Ascii(Signal),
    /// Five-bit characters whose speed or polarity is not what the hints say.
    Unasked(Signal),
}

impl Foreign {
    /// Whether the two are one station, allowing for drift.
    pub(crate) fn is_like(self, other: Self) -> bool {
        match (self, other) {
            (Self::Sitor(one), Self::Sitor(other)) | (Self::Ascii(one), Self::Ascii(other)) => {
                one.is_like(other) || one.is_like(other.reversed())
            }
            (Self::Unasked(one), Self::Unasked(other)) => one.is_like(other),
            _ => false,
        }
    }
}

impl fmt::Display for Foreign {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (name, Signal { mark, space, baud }) = match *self {
            Self::Sitor(signal) => ("NAVTEX or SITOR-B", signal),
            Self::Ascii(signal) => ("ASCII", signal),
            Self::Unasked(signal) => return write!(f, "not the one that was asked for: {signal}"),
        };
        let (low, high) = (mark.min(space), mark.max(space));
        write!(f, "{name} ({baud} baud, tones of {low:.0} and {high:.0} Hz), not five-bit code")
    }
}
