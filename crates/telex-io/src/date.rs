//! Dates, as a teleprinter prints them.

use jiff::{Timestamp, tz::TimeZone};

/// As in `23.12.2026  19:48`, in local time.
pub(crate) fn date_line(time: Timestamp) -> String {
    time.to_zoned(TimeZone::system()).strftime("%d.%m.%Y  %H:%M").to_string()
}
