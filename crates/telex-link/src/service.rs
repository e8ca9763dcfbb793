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
#[rustfmt::skip]
const MONTHS: [&str; 12] = [
    "JANUARY", "FEBRUARY", "MARCH", "APRIL", "MAY", "JUNE",
    "JULY", "AUGUST", "SEPTEMBER", "OCTOBER", "NOVEMBER", "DECEMBER",
];
/// The other words that a date line may have.
#[rustfmt::skip]
const DATE_WORDS: [&str; 16] = [
    "MONDAY", "TUESDAY", "WEDNESDAY", "THURSDAY", "FRIDAY", "SATURDAY", "SUNDAY",
    "AM", "PM", "HRS", "UHR", "UTC", "GMT", "IST", "CET", "CEST",
];

/// A line that is neither an answerback nor the peer's own text.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Notice {
    Service(ServiceSignal),
    Date,
}

/// What a line of text is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Line {
    Blank,
    Notice(Notice),
    /// It holds a request or an identification.
    Sequence,
    /// It is so short that noise could have made it.
    Short,
    Words,
}

impl Line {
    /// An exchange has no 8-bit mode, so only a line that `is_ita2` can be a notice.
    pub(crate) fn of(line: &str, is_ita2: bool) -> Self {
        let line = line.trim_ascii();
        let is_sequence = |four: &[u8]| matches!(four, b"HHHH" | b"ZHHH" | b"DDDD" | b"IIII");
        let signal = || ServiceSignal::ALL.iter().find(|signal| is_ita2 && signal.name() == line);
        match line.len() {
            0 => Self::Blank,
            1..4 => signal().map_or(Self::Short, |&signal| Self::Notice(Notice::Service(signal))),
            _ if line.as_bytes().windows(4).any(is_sequence) => Self::Sequence,
            _ if is_ita2 && is_date_line(line) => Self::Notice(Notice::Date),
            _ => Self::Words,
        }
    }
}

/// Whether `line` has a time of day or a date, and no word that does not belong to one.
fn is_date_line(line: &str) -> bool {
    #[derive(Clone, Copy)]
    enum Field {
        Number(u32),
        Month,
        Word,
    }
    use Field::*;
    let field = |text: &str| match text.parse() {
        Ok(number) => Some(Number(number)),
        _ if text.len() >= 3 && MONTHS.iter().any(|name| name.starts_with(text)) => Some(Month),
        _ => MONTHS.iter().chain(&DATE_WORDS).any(|name| name.starts_with(text)).then_some(Word),
    };
    if line.bytes().filter(u8::is_ascii_digit).nth(1).is_none() {
        return false;
    }
    let texts = line.split([' ', '-', '.', ',', '/', ':', '+']).filter(|text| !text.is_empty());
    let Some(fields) = texts.map(field).collect::<Option<Vec<_>>>() else { return false };
    let is_date = |three: &[Field]| {
        matches!(
            *three,
            [Number(1..=31), Number(1..=12), Number(..100 | 1900..2200)]
                | [Number(1..=12), Number(1..=31), Number(..100 | 1900..2200)]
                | [Number(0..100 | 1900..2200), Number(1..=12) | Month, Number(1..=31)]
                | [Number(1..=31), Month, Number(..2200)]
                | [Month, Number(1..=31), Number(..2200)]
        )
    };
    let is_time = |word: &str| {
        let mut numbers = word.split(':').map(|digits| digits.parse::<u8>().ok());
        matches!([numbers.next(), numbers.next()], [Some(Some(..24)), Some(Some(..60))])
    };
    fields.windows(3).any(is_date) || line.split(' ').any(is_time)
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
            if self.line.len() <= LONGEST_LINE {
                self.line.reserve(LONGEST_LINE - self.line.len());
                self.line.push(byte.into());
            }
            return None;
        } else if self.line.is_empty() {
            return None;
        }
        let notice = self.pause();
        self.take_as_text();
        notice
    }

    /// Takes the line so far as the peer's own text, whatever it spells.
    pub(crate) fn take_as_text(&mut self) {
        self.has_seen_text |= !self.line.trim_ascii().is_empty();
        self.line.clear();
    }

    /// Takes the line so far if it is a notice, for when no line end follows.
    pub(crate) fn pause(&mut self) -> Option<Notice> {
        let line = Some(&self.line).filter(|line| (1..=LONGEST_LINE).contains(&line.len()))?;
        let Line::Notice(notice) = Line::of(line, true) else { return None };
        self.line.clear();
        Some(notice)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_that_runs_past_the_longest_is_text_however_it_began() {
        let notice = |line: String| {
            let mut notices = Notices::default();
            line.bytes().chain([b'\r']).find_map(|byte| notices.push(byte))
        };
        assert_eq!(notice(format!("{:>LONGEST_LINE$}", "17:32")), Some(Notice::Date));
        assert_eq!(notice(format!("{:LONGEST_LINE$}X", "17:32")), None);
    }

    #[test]
    fn date_lines_are_told_from_identities() {
        let dates = ["23.12.2026  17:32", "2026-12-23", "12/23/26", "23 DEC 2026", "DEC 23, 2026"];
        for line in dates.into_iter().chain(["WED 17:32", "23 12 26 1732", "3 SEPT 26 1732 IST"]) {
            assert_eq!(Line::of(line, true), Line::Notice(Notice::Date), "{line}");
        }
        let identities = ["4711 PUNE IN", "11-2345 MARS D", "31 6543 NCL IN", "12 MAY CO", "OCCAM"];
        let near_dates =
            ["21 DECCAN 4455", "21 DEC 4455", "5 MARINE 12", "12:30 CLUB", "1-2-30 ACME"];
        for line in identities.into_iter().chain(near_dates) {
            assert_eq!(Line::of(line, true), Line::Words, "{line}");
        }
    }
}
