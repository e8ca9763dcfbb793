//! Reading a trace, a record at a time.

use std::{fmt, str::SplitInclusive};

use crate::record::{FORMAT, Header, Record, VERSION};

/// A mistake in a trace.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("line {line}: {message}")]
pub struct InvalidTrace {
    line: usize,
    message: String,
}

/// The records of a trace, in order. Its lines may end with LF, CR LF or CR.
#[derive(Debug, Clone)]
pub struct TraceReader<'a> {
    lines: SplitInclusive<'a, [char; 2]>,
    number: usize,
    follows_cr: bool,
    is_cut_off: bool,
}

const LINE_ENDS: [char; 2] = ['\r', '\n'];

impl<'a> TraceReader<'a> {
    /// Whether `text` starts as a trace does.
    pub fn recognises(text: &str) -> bool {
        text.trim_start().starts_with('{')
            && text.lines().next().is_some_and(|line| line.contains(FORMAT))
    }

    /// Reads the header.
    pub fn new(text: &'a str) -> Result<Self, InvalidTrace> {
        let lines = text.split_inclusive(LINE_ENDS);
        let mut reader = Self { lines, number: 0, follows_cr: false, is_cut_off: false };
        let header = reader.next_line().and_then(|line| serde_json::from_str::<Header>(line).ok());
        match header.filter(|header| header.format == FORMAT).map(|header| header.version) {
            Some(VERSION) => Ok(reader),
            Some(version) => {
                Err(reader.mistake(format!("this release reads version {VERSION}, not {version}")))
            }
            None => Err(reader.mistake("this is not the header of a telex trace")),
        }
    }

    /// Whether the last line was cut off, as by a crash, and so has been left out.
    pub const fn is_cut_off(&self) -> bool {
        self.is_cut_off
    }

    /// Places `message` at the line that was read last.
    pub fn mistake(&self, message: impl fmt::Display) -> InvalidTrace {
        let message = message.to_string().escape_debug().to_string();
        InvalidTrace { line: self.number.max(1), message }
    }

    fn next_line(&mut self) -> Option<&'a str> {
        self.lines.find(|&line| {
            let follows_cr = std::mem::replace(&mut self.follows_cr, line.ends_with('\r'));
            self.number += usize::from(!(follows_cr && line == "\n"));
            !line.trim().is_empty()
        })
    }
}

impl Iterator for TraceReader<'_> {
    type Item = Result<Record, InvalidTrace>;

    fn next(&mut self) -> Option<Self::Item> {
        let line = self.next_line()?;
        Some(match serde_json::from_str::<Record>(line) {
            Ok(record) => match record.sent.max(record.received) {
                Some(code @ 0x20..) => Err(self.mistake(format!("{code} is not a five-bit code"))),
                _ => Ok(record),
            },
            Err(_) if !line.ends_with(LINE_ENDS) => {
                self.is_cut_off = true;
                return None;
            }
            Err(cause) => {
                Err(self.mistake(format!("not a trace record, from column {}", cause.column())))
            }
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_mistake_has_the_same_line_whatever_the_line_ends() {
        let lines = [r#"{"format":"telex-trace","version":1}"#, "", r#"{"sent":32}"#, ""];
        for end in ["\n", "\r\n", "\r"] {
            let error = TraceReader::new(&lines.join(end)).unwrap().next().unwrap().unwrap_err();
            assert_eq!(error.to_string(), "line 3: 32 is not a five-bit code");
        }
    }
}
