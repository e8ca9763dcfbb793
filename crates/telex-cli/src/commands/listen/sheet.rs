//! One call's text, and what the user is told of that call.

use std::{io, sync::Arc};

use telex_io::{Call, Paper, ReceiveError};
use telex_link::{ClearReason, Direction, Event, Mode};

use super::{
    printer::{Page, Printer},
    punch::Punch,
};
use crate::{commands::send::ECHO_ADVICE, status, tally::Tally};

pub(super) struct Sheet {
    number: u64,
    page: Page,
    punch: Option<Punch>,
    tally: Tally,
    damaged: u64,
    /// Text has come since the last WRU or check.
    is_unconfirmed: bool,
    /// The caller is one that ends its messages with a WRU.
    asks: bool,
    cleared: Option<ClearReason>,
}

impl Sheet {
    pub(super) fn new(
        number: u64,
        call: &mut Call,
        printer: &Arc<Printer>,
        punch: Option<Punch>,
    ) -> Self {
        status::say(format_args!("call {number} from {}", call.line().peer()));
        if let Some(punch) = &punch {
            call.tap(punch.tap(call.station().config()));
        }
        Self {
            number,
            page: printer.page(number),
            punch,
            tally: Tally::default(),
            damaged: 0,
            is_unconfirmed: false,
            asks: false,
            cleared: None,
        }
    }

    fn check_punch(&self) -> io::Result<()> {
        let checked = self.punch.iter().try_for_each(Punch::check);
        checked.map_err(|error| io::Error::other(format!("cannot write the tape: {error}")))
    }

    fn warn(&self, warning: impl std::fmt::Display) {
        status::warning(format_args!("call {}: {warning}", self.number));
    }

    fn sum_up(&self, reason: ClearReason) {
        self.tally.summary().into_iter().for_each(|summary| self.warn(summary));
        if self.damaged > 0 {
            self.warn(format_args!("noise damaged {} characters", self.damaged));
        }
        if self.is_unconfirmed && self.asks {
            self.warn("no closing WRU came, so the message may be incomplete");
        }
        let why = if reason == ClearReason::Local { "interrupted" } else { reason.explanation() };
        status::say(format_args!("call {} ended: {why}", self.number));
    }
}

impl Paper for Sheet {
    async fn print(&mut self, text: &str) -> io::Result<()> {
        self.is_unconfirmed = true;
        self.page.print(text).await
    }

    async fn sync(&mut self) -> io::Result<()> {
        self.check_punch()?;
        self.asks = true;
        if std::mem::take(&mut self.is_unconfirmed) { self.page.sync().await } else { Ok(()) }
    }

    async fn finish(&mut self) -> io::Result<()> {
        let printed = self.page.finish().await;
        self.cleared.into_iter().for_each(|reason| self.sum_up(reason));
        printed.and(self.check_punch())
    }

    fn note(&mut self, event: &Event) {
        match *event {
            Event::Checked(true) => status::say(format_args!("call {}: {event}", self.number)),
            Event::Checked(false) | Event::NoConfirmation(Some(_)) | Event::NewCaller => {
                self.warn(event)
            }
            Event::Echoed => self.warn(format_args!("{event}{ECHO_ADVICE}")),
            Event::Mode(mode) => self.asks |= mode != Mode::Ita2,
            Event::FramingError => self.damaged += 1,
            Event::Altered(Direction::Received, subject, kind) => self.tally.add(subject, kind),
            Event::Cleared(reason) => self.cleared = Some(reason),
            _ => {}
        }
    }

    fn failed(&mut self, number: u64, error: &ReceiveError) {
        status::error(format_args!("call {number}: {error}"));
    }
}
