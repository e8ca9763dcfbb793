//! The lines that come from an exchange or a called station, and are no answerback.

use telex_text::named_enum;

named_enum! {
    /// What an exchange prints, alone on a line, about a call that it cannot put through at once.
    pub enum ServiceSignal: "service signal" {
        /// The subscriber is busy.
        Occupied = "OCC",
        /// The office is closed.
        Absent = "ABS",
        /// The subscriber's line or machine is out of order.
        OutOfOrder = "DER",
        /// No circuit is free.
        NoCircuits = "NC",
        /// Calls to this subscriber are not allowed.
        NotAdmitted = "NA",
        /// There is no such subscriber.
        NoParty = "NP",
        /// The subscriber has a new number.
        NumberChanged = "NCH",
        /// The subscriber cannot be reached for the present.
        Information = "INF",
        /// Wait. This is the only one that does not end the call.
        Moment = "MOM",
    }
}

impl ServiceSignal {
    /// The meaning, in words.
    pub const fn explanation(self) -> &'static str {
        match self {
            Self::Occupied => "the station is busy",
            Self::Absent => "the office is closed",
            Self::OutOfOrder => "the station is out of order",
            Self::NoCircuits => "no circuit is free",
            Self::NotAdmitted => "calls to the station are not allowed",
            Self::NoParty => "there is no such subscriber",
            Self::NumberChanged => "the subscriber's number has changed",
            Self::Information => "the subscriber cannot be reached; ask the information service",
            Self::Moment => "wait a moment",
        }
    }
}

/// No date line is longer than this.
const LONGEST_LINE: usize = 72;
const MONTHS: [&str; 12] =
    ["JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC"];

/// A line that is neither an answerback nor the peer's own text.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Notice {
    Service(ServiceSignal),
    Date,
}

impl Notice {
    pub(crate) fn of(line: &str) -> Option<Self> {
        let line = line.trim();
        let signal = ServiceSignal::ALL.iter().find(|signal| signal.name() == line);
        signal.map(|&signal| Self::Service(signal)).or(is_date_line(line).then_some(Self::Date))
    }
}

/// Whether `line` has a time of day, a date in figures, or a month between two numbers.
fn is_date_line(line: &str) -> bool {
    let numbers = |word: &str, separator| -> Option<Vec<u16>> {
        word.split(separator).map(|digits: &str| digits.parse().ok()).collect()
    };
    let is_time = |word: &str| matches!(numbers(word, ':').as_deref(), Some([..24, ..60, ..]));
    let is_date = |word: &str| {
        ['.', '-', '/', ' '].into_iter().filter_map(|separator| numbers(word, separator)).any(
            |date| {
                matches!(
                    date[..],
                    [1..=31, 1..=12, ..100 | 1900..2200, ..]
                        | [1..=12, 1..=31, ..100 | 1900..2200, ..]
                        | [..100 | 1900..2200, 1..=12, 1..=31, ..]
                )
            },
        )
    };
    let fields: Vec<_> = line.split([' ', '-', '.', ',', '/']).filter(|f| !f.is_empty()).collect();
    let is_number = |field: &str| field.parse::<u16>().is_ok();
    let is_day = |field: &str| matches!(field.parse(), Ok(1..=31u8));
    let names_month = fields.windows(3).any(|three| match *three {
        [day, month, year] | [month, day, year] if is_day(day) => {
            is_number(year) && MONTHS.iter().any(|name| month.starts_with(name))
        }
        _ => false,
    });
    names_month
        || is_date(&fields.join(" "))
        || line.split(' ').any(|word| is_time(word) || is_date(word))
}

/// Reads the ITA2 text that is printed, a line at a time, for notices.
#[derive(Debug, Default)]
pub(crate) struct Notices {
    line: String,
    /// Some line was no notice, so the call has been put through.
    pub(crate) has_seen_text: bool,
}

impl Notices {
    pub(crate) fn push(&mut self, byte: u8) -> Option<Notice> {
        if !matches!(byte, b'\r' | b'\n') {
            self.line.extend((self.line.len() < LONGEST_LINE).then_some(char::from(byte)));
            return None;
        } else if self.line.is_empty() {
            return None;
        }
        let notice = Notice::of(&self.line);
        self.has_seen_text |= notice.is_none() && !self.line.trim().is_empty();
        self.line.clear();
        notice
    }

    /// Takes the line so far as the peer's own text, whatever it spells.
    pub(crate) fn take_as_text(&mut self) {
        self.has_seen_text |= !self.line.trim().is_empty();
        self.line.clear();
    }

    /// Takes the line so far if it is a notice, for when no line end follows.
    pub(crate) fn pause(&mut self) -> Option<Notice> {
        let notice =
            Some(&self.line).filter(|line| !line.is_empty()).and_then(|line| Notice::of(line))?;
        self.line.clear();
        Some(notice)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn date_lines_are_told_from_identities() {
        let dates = ["23.12.2026  17:32", "2026-12-23", "12/23/26", "23 DEC 2026", "DEC 23, 2026"];
        for line in dates.into_iter().chain(["WED 17:32", "23 12 26 1732"]) {
            assert_eq!(Notice::of(line), Some(Notice::Date), "{line}");
        }
        for line in ["4711 PUNE IN", "11-2345 MARS D", "31 6543 NCL IN", "12 MAY CO", "OCCAM"] {
            assert_eq!(Notice::of(line), None, "{line}");
        }
    }
}
