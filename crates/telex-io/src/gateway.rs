//! Plays a multilingual machine to a caller, on behalf of a plain teleprinter.

use std::time::Duration;

use telex_link::{Command, Event};
use tokio::time::{Instant, sleep_until};

use crate::{Call, Error};

/// A word that has had no more letters for this long is passed on as it is.
const PAUSE: Duration = Duration::from_secs(2);
const LONGEST_WORD: usize = 1024;

/// Prints the caller's text on `printer`, romanized if that is in ITA2, and returns what is typed
/// there. It ends when either clears, once the printer has had everything.
pub async fn gateway(
    mut caller: Call,
    mut printer: Call,
    stop: impl Future<Output = ()>,
) -> Result<(), Error> {
    // Romanization and wrapping both need a word whole.
    let mut word = String::new();
    let mut word_due = Instant::now();
    let mut stop = std::pin::pin!(stop);
    let mut caller_cleared = false;
    loop {
        // A third of the bytes of Indic text is about the number of its letters.
        caller.line().hold(printer.station().queued_text() / 3);
        let mut due = word.len();
        let mut then = None;
        tokio::select! {
            event = caller.next_event(), if !caller_cleared => match event {
                Some(Event::Text(text, _)) => {
                    word += &text;
                    word_due = Instant::now() + PAUSE;
                    due = word.rfind([' ', '\n']).unwrap_or(if word.len() < LONGEST_WORD { 0 } else { word.len() });
                }
                Some(Event::Bell) => then = Some(Command::Bell),
                Some(Event::Wru) => {}
                Some(_) => due = 0,
                None => (caller_cleared, then) = (true, Some(Command::Finish)),
            },
            event = printer.next_event() => {
                due = 0;
                match event {
                    Some(Event::Text(text, _)) => _ = caller.command(Command::Text(text)),
                    Some(Event::Bell) => _ = caller.command(Command::Bell),
                    Some(_) => {}
                    None => break,
                }
            }
            () = sleep_until(word_due), if !word.is_empty() => {}
            () = &mut stop => break,
        }
        let text = (due > 0).then(|| Command::Text(word.drain(..due).collect()));
        if text.into_iter().chain(then).any(|command| printer.command(command).is_err()) {
            break;
        }
    }
    let (first, second) = tokio::join!(caller.close(), printer.close());
    first.and(second)
}
