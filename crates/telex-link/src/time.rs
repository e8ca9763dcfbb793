//! Time as an integer, and the speeds and durations that people write.

use std::{
    fmt,
    num::NonZeroU64,
    ops::{Add, Sub},
    str::FromStr,
    time::Duration,
};

/// A moment, counted from any fixed start that the caller chooses.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
// Nanoseconds, plus one so that a deadline that may be absent is still a single word.
pub struct Instant(NonZeroU64);

impl Instant {
    /// The start.
    pub const ZERO: Self = Self(NonZeroU64::MIN);

    /// The time since the start.
    pub const fn elapsed(self) -> Duration {
        Duration::from_nanos(self.0.get() - 1)
    }

    /// The first of these times.
    #[inline]
    pub fn earliest<const N: usize>(times: [Option<Self>; N]) -> Option<Self> {
        // `None` wraps round to be the last.
        let nanos = times.iter().map(|time| time.map_or(0, |time| time.0.get()).wrapping_sub(1));
        NonZeroU64::new(nanos.fold(u64::MAX, u64::min).wrapping_add(1)).map(Self)
    }
}

impl Default for Instant {
    fn default() -> Self {
        Self::ZERO
    }
}

impl fmt::Debug for Instant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.elapsed().fmt(f)
    }
}

#[inline]
fn nanos(duration: Duration) -> u64 {
    const LONGEST: u64 = u64::MAX / 1_000_000_000 - 1;
    duration.as_secs().min(LONGEST) * 1_000_000_000 + u64::from(duration.subsec_nanos())
}

impl Add<Duration> for Instant {
    type Output = Self;

    #[inline]
    fn add(self, duration: Duration) -> Self {
        Self(self.0.saturating_add(nanos(duration)))
    }
}

/// A duration that is added to the time at every code, in the form that makes that cheap.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Nanos(u64);

impl From<Duration> for Nanos {
    fn from(duration: Duration) -> Self {
        Self(nanos(duration))
    }
}

impl Instant {
    pub(crate) const fn after(self, Nanos(nanos): Nanos) -> Self {
        Self(self.0.saturating_add(nanos))
    }
}

/// Stops at the start.
impl Sub<Duration> for Instant {
    type Output = Self;

    fn sub(self, duration: Duration) -> Self {
        NonZeroU64::new(self.0.get().saturating_sub(nanos(duration))).map_or(Self::ZERO, Self)
    }
}

/// Zero if `earlier` is later.
impl Sub for Instant {
    type Output = Duration;

    fn sub(self, earlier: Self) -> Duration {
        Duration::from_nanos(self.0.get().saturating_sub(earlier.0.get()))
    }
}

/// A speed or a duration that cannot be read.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("`{}` is not {expected}", text.escape_debug())]
pub struct InvalidNumber {
    text: String,
    expected: &'static str,
}

impl InvalidNumber {
    pub(crate) fn new(text: &str, expected: &'static str) -> Self {
        Self { text: text.chars().take(40).collect(), expected }
    }
}

/// Reads a decimal number as a whole count of `1 / scale`, with no rounding.
pub(crate) fn scaled(text: &str, scale: u64) -> Option<u64> {
    let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
    let digits = format!("{whole}{fraction}");
    let divisor = 10u128.checked_pow(fraction.len().try_into().ok()?)?;
    let value = digits.parse::<u128>().ok().filter(|_| !digits.starts_with('+'))?;
    let value = value.checked_mul(scale.into())?;
    (value % divisor == 0).then(|| (value / divisor).try_into().ok())?
}

/// Writes `value / scale` with no trailing zeros. `scale` is a power of ten.
fn write_scaled(f: &mut fmt::Formatter<'_>, value: u128, scale: u128, unit: &str) -> fmt::Result {
    let fraction = (scale + value % scale).to_string();
    let fraction = fraction[1..].trim_end_matches('0');
    let point = if fraction.is_empty() { "" } else { "." };
    f.pad(&format!("{}{point}{fraction}{unit}", value / scale))
}

/// A line's speed in signal elements a second. Zero is unpaced.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Baud {
    thousandths: u32,
}

impl Baud {
    /// As fast as the line will go.
    pub const UNPACED: Self = Self::new(0);
    /// The speed of the telex network.
    pub const TELEX: Self = Self::new(50);

    /// A whole number of baud. Parse `"45.45"` for a fraction.
    pub const fn new(baud: u16) -> Self {
        Self { thousandths: baud as u32 * 1000 }
    }

    /// The nearest whole speed, which is what a serial driver takes.
    pub const fn rounded(self) -> u32 {
        (self.thousandths + 500) / 1000
    }

    /// How long `half_units` halves of an element last.
    pub const fn time_of(self, half_units: u8) -> Duration {
        match (half_units as u64 * 500_000_000_000).checked_div(self.thousandths as u64) {
            Some(nanos) => Duration::from_nanos(nanos),
            None => Duration::ZERO,
        }
    }
}

impl FromStr for Baud {
    type Err = InvalidNumber;

    fn from_str(text: &str) -> Result<Self, InvalidNumber> {
        match scaled(text, 1000) {
            Some(thousandths @ (0 | 1000..=1_000_000_000)) => {
                Ok(Self { thousandths: thousandths as u32 })
            }
            _ => Err(InvalidNumber::new(
                text,
                "a speed from 1 to 1000000 baud, such as 50 or 45.45, or 0 for unpaced",
            )),
        }
    }
}

impl fmt::Display for Baud {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_scaled(f, self.thousandths.into(), 1000, "")
    }
}

/// A duration as people write it: `2s`, `1.5s`, `150ms`, `10m` or `0`. It is written back exactly.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Span(pub Duration);

impl Span {
    /// The longest that can be read.
    pub const LONGEST: Duration = Duration::from_secs(30 * 24 * 3600);
}

impl FromStr for Span {
    type Err = InvalidNumber;

    fn from_str(text: &str) -> Result<Self, InvalidNumber> {
        const SECOND: u64 = 1_000_000_000;
        let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
        let scale = match unit {
            "ns" => Some(1),
            "us" => Some(1000),
            "ms" => Some(1_000_000),
            "s" => Some(SECOND),
            "m" | "min" => Some(60 * SECOND),
            "h" => Some(3600 * SECOND),
            _ => (text == "0").then_some(1),
        };
        let duration =
            scale.and_then(|scale| scaled(number.trim_end(), scale)).map(Duration::from_nanos);
        (duration.filter(|&duration| duration <= Self::LONGEST).map(Self)).ok_or_else(|| {
            InvalidNumber::new(
                text,
                "a time with its unit, such as 2s or 150ms, of 30 days at most",
            )
        })
    }
}

impl fmt::Display for Span {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0.as_nanos() {
            nanos @ 1..1_000_000_000 => write_scaled(f, nanos, 1_000_000, "ms"),
            nanos => write_scaled(f, nanos, 1_000_000_000, "s"),
        }
    }
}
