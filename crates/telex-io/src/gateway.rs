//! Plays a multilingual machine to a caller, on behalf of a plain teleprinter.

use std::time::Duration;

use telex_link::{Command, Event, Mode, ServiceSignal};
use tokio::time::{Instant, sleep_until, timeout};

use crate::{Address, Call, Error};

/// A word that has had no more letters for this long is passed on as it is.
const PAUSE: Duration = Duration::from_secs(2);
const LONGEST_WORD: usize = 1024;
/// A caller waits 5 s for an answerback, and 30 s after MOM.
const FIRST_MOMENT: Duration = Duration::from_secs(3);
const NEXT_MOMENT: Duration = Duration::from_secs(20);
const LOOK_EVERY: Duration = Duration::from_millis(20);

struct Gateway {
    caller: Call,
    printer: Call,
    /// Romanization and wrapping both need a word whole.
    word: String,
    /// The printer has been given text, and has not been seen to finish it.
    is_behind: bool,
    answerback: Answerback,
}

/// Plain TCP cannot say what has been printed, so there the printer is asked for its answerback.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Answerback {
    Unused,
    Unknown,
    Given,
    Asked,
}

/// The printer's line is over, or the printer has stopped answering.
struct Lost;

/// Prints the caller's text on `printer`, romanized if that is in ITA2, and returns what is typed
/// there. It ends when either clears, once the printer has had everything.
///
/// The caller gets its answerback only when the text before it has been printed, and MOM until then.
pub async fn gateway(
    caller: Call,
    mut printer: Call,
    stop: impl Future<Output = ()>,
) -> Result<(), Error> {
    let address = printer.line().peer().clone();
    let asks = matches!(address, Address::Tcp { .. }) && printer.line().settings().wru;
    let answerback = match asks && printer.command(Command::Wru).is_ok() {
        true => Answerback::Unknown,
        false => Answerback::Unused,
    };
    let mut gateway =
        Gateway { caller, printer, word: String::new(), is_behind: false, answerback };
    tokio::select! {
        _ = gateway.relay() => {}
        () = stop => {}
    }
    let (first, second) = tokio::join!(gateway.caller.close(), gateway.printer.close());
    let is_lost = gateway.is_behind || !gateway.word.is_empty();
    second.and(if is_lost { Err(Error::Undelivered(address)) } else { first })
}

impl Gateway {
    async fn relay(&mut self) -> Result<(), Lost> {
        let mut word_due = Instant::now();
        loop {
            // A third of the bytes of Indic text is about the number of its letters.
            self.caller.line().hold(self.printer.station().queued_text() / 3);
            tokio::select! {
                event = self.caller.next_event() => match event {
                    Some(Event::Text(text, _)) => {
                        self.word += &text;
                        word_due = Instant::now() + PAUSE;
                        let all = if self.word.len() < LONGEST_WORD { 0 } else { self.word.len() };
                        self.print(self.word.rfind([' ', '\n']).unwrap_or(all))?;
                    }
                    Some(Event::Bell) => {
                        self.print(self.word.len())?;
                        self.printer.command(Command::Bell).map_err(|_| Lost)?;
                    }
                    // In an 8-bit mode it is an operator who asks, and no message has ended.
                    Some(Event::Wru) if self.caller.station().mode() != Mode::Ita2 => {}
                    Some(Event::Wru | Event::Checked(true)) => self.catch_up().await?,
                    Some(_) => {}
                    None => return self.catch_up().await,
                },
                event = self.printer.next_event() => self.hear_printer(event)?,
                () = sleep_until(word_due), if !self.word.is_empty() => self.print(self.word.len())?,
            }
        }
    }

    fn print(&mut self, length: usize) -> Result<(), Lost> {
        if length > 0 {
            self.is_behind = true;
            let text = self.word.drain(..length).collect();
            self.printer.command(Command::Text(text)).map_err(|_| Lost)?;
        }
        Ok(())
    }

    fn hear_printer(&mut self, event: Option<Event>) -> Result<(), Lost> {
        match (event.ok_or(Lost)?, self.answerback) {
            (Event::Text(text, _), _) => _ = self.caller.command(Command::Text(text)),
            (Event::Bell, _) => _ = self.caller.command(Command::Bell),
            (Event::Answerback(_), _) => self.answerback = Answerback::Given,
            (Event::NoAnswerback, Answerback::Unknown) => self.answerback = Answerback::Unused,
            (Event::NoAnswerback | Event::Cleared(_), _) => return Err(Lost),
            _ => {}
        }
        Ok(())
    }

    /// Keeps the caller waiting until the printer has had all its text.
    async fn catch_up(&mut self) -> Result<(), Lost> {
        self.print(self.word.len())?;
        let mut moment_at = Instant::now() + FIRST_MOMENT;
        let mut has_asked = false;
        while self.is_behind {
            tokio::select! {
                event = timeout(LOOK_EVERY, self.printer.next_event()) => {
                    event.map_or(Ok(()), |event| self.hear_printer(event))?;
                }
                () = self.caller.line().wait(None) => {}
            }
            if Instant::now() >= moment_at && !self.caller.station().is_cleared() {
                self.caller.line().signal(ServiceSignal::Moment);
                moment_at += NEXT_MOMENT;
            }
            let station = self.printer.station();
            match self.answerback {
                _ if !station.is_drained(self.printer.now()) || station.is_cleared() => {}
                Answerback::Unknown | Answerback::Asked => {}
                Answerback::Given if !std::mem::replace(&mut has_asked, true) => {
                    self.printer.command(Command::Wru).map_err(|_| Lost)?;
                    self.answerback = Answerback::Asked;
                }
                Answerback::Given | Answerback::Unused => self.is_behind = false,
            }
        }
        Ok(())
    }
}
