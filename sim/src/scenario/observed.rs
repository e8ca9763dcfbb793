//! What a station has done, and the expectations that are checked against it.
//!
//! An error here says what happened in place of what was expected.

use std::{collections::VecDeque, time::Duration};

use telex_link::{Config, Instant};

use super::{
    Piece,
    matcher::{Match, Matcher, is_padding},
    quoted,
};

pub(super) enum Progress {
    /// It started and ended at these times.
    Done(Instant, Instant),
    /// It needs another look by this time.
    Waiting(Option<Instant>),
}

/// What has come from one station, and how much of it the steps have accounted for.
#[derive(Debug, Default)]
pub(super) struct Observed {
    /// Its `sends` steps that have yet to be done, in order.
    pub(super) sends: VecDeque<usize>,
    pub(super) codes: Vec<(Instant, u8)>,
    pub(super) matched: usize,
    pub(super) events: VecDeque<(Instant, String, String)>,
    pub(super) printed: VecDeque<(Instant, char)>,
}

pub(super) fn time(at: Instant) -> String {
    telex_link::Span(at.elapsed()).to_string()
}

/// When an expected thing may happen.
#[derive(Clone, Copy)]
pub(super) struct Window {
    pub(super) opens: Instant,
    pub(super) closes: Instant,
    pub(super) now: Instant,
}

impl Window {
    fn holds(self, at: Instant) -> bool {
        (self.opens..=self.closes).contains(&at)
    }

    /// Waits until `deadline` has passed, and then fails.
    pub(super) fn wait(
        self,
        deadline: Instant,
        actual: impl FnOnce() -> String,
    ) -> Result<Progress, String> {
        if self.now > deadline {
            Err(actual())
        } else {
            Ok(Progress::Waiting(Some(deadline + Duration::from_nanos(1))))
        }
    }
}

impl Observed {
    pub(super) fn expect_codes(
        &mut self,
        pieces: &[Piece],
        config: &Config,
        lenient: bool,
        slack: Duration,
        window: Window,
    ) -> Result<Progress, String> {
        // A live machine may pad what it sent before with LTRS.
        let is_fill =
            |&&(at, code): &&(Instant, u8)| lenient && is_padding(code) && at < window.opens;
        self.matched += self.codes[self.matched..].iter().take_while(is_fill).count();
        let sent = &self.codes[self.matched..];
        let hex = |count: usize| {
            sent[..count]
                .iter()
                .map(|(_, code)| format!("{code:02X}"))
                .collect::<Vec<_>>()
                .join(" ")
        };
        // A live machine's code is known only once it has ended.
        let lag = if lenient { config.code_time() } else { Duration::ZERO };
        let Some(&(start, first)) = sent.first() else {
            return window.wait(window.closes + lag, || "nothing was sent".into());
        };
        if !window.holds(start) {
            return Err(format!("{first:02X} was sent at {}", time(start)));
        }
        match (Matcher { sent, config, slack, lenient, now: window.now }).pieces(pieces) {
            Match::Whole(length) => {
                let end = sent[length.max(1) - 1].0 + config.code_time();
                self.matched += length;
                self.sends.pop_front();
                Ok(Progress::Done(start, end))
            }
            Match::Partial(due) => window.wait(due.unwrap_or(window.closes) + lag, || {
                format!("only {} was sent", hex(sent.len()))
            }),
            Match::Wrong(index) => Err(format!(
                "{} was sent, the last code at {}",
                hex(index + 1),
                time(sent[index].0)
            )),
        }
    }

    pub(super) fn expect_event(
        &mut self,
        name: &str,
        detail: Option<&str>,
        window: Window,
    ) -> Result<Progress, String> {
        let fits = |(at, other, its): &(Instant, String, String)| {
            other == name && detail.is_none_or(|detail| detail == its) && window.holds(*at)
        };
        let first = self.events.partition_point(|&(at, ..)| at < window.opens);
        match self
            .events
            .range(first..)
            .position(fits)
            .and_then(|index| self.events.remove(first + index))
        {
            Some((at, ..)) => Ok(Progress::Done(at, at)),
            None => window.wait(window.closes, || {
                match self.events.iter().rfind(|(_, other, _)| other == name) {
                    Some((at, _, detail)) => format!(
                        "the last was `{}` at {}",
                        format!("{name} {detail}").trim_end(),
                        time(*at)
                    ),
                    None => "it had not happened by then".into(),
                }
            }),
        }
    }

    pub(super) fn expect_text(&mut self, text: &str, window: Window) -> Result<Progress, String> {
        let length = text.chars().count();
        let printed: String = self.printed.iter().take(length).map(|&(_, c)| c).collect();
        match self.printed.get(length - 1) {
            _ if !text.starts_with(&printed) => Err(format!("it printed {}", quoted(&printed))),
            Some(&(at, _)) if !window.holds(at) => Err(format!("it was printed at {}", time(at))),
            Some(&(at, _)) => {
                self.printed.drain(..length);
                Ok(Progress::Done(at, at))
            }
            None => {
                window.wait(window.closes, || format!("it had printed only {}", quoted(&printed)))
            }
        }
    }

    pub(super) fn expect_silence(
        &self,
        lenient: Option<&Config>,
        from: Instant,
        until: Instant,
        now: Instant,
    ) -> Result<Progress, String> {
        let since = &self.codes[self.codes.partition_point(|&(at, _)| at < from)..];
        let first = self.codes.len() - since.len();
        let blanks = lenient.map_or(0, |config| self.blanks(first, config));
        match since.get(blanks).filter(|&&(at, _)| at < until) {
            Some(&(at, code)) => Err(format!("{code:02X} was sent at {}", time(at))),
            None if now < until => Ok(Progress::Waiting(Some(until))),
            None => Ok(Progress::Done(from, until)),
        }
    }
}
