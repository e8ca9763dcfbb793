//! What the user is told of a delivery.

use std::{fmt, time::Duration};

use indicatif::{HumanDuration, ProgressBar, ProgressStyle};
use telex_io::{Progress, Receipt, SendError};
use telex_link::{Config, Direction, Echo, Event, Failure, Message, Mode, Outcome, Station};
use telex_text::{Converter, Encoding, Fold, Options, ProblemKind};

use crate::{exit::Exit, status, tally::Tally};

/// How much of what the peer prints back is shown.
const LONGEST_REPLY: usize = 400;
pub(crate) const ECHO_ADVICE: &str = "; on a two-wire loop, give --echo discard";

pub(super) struct Reporter<'a> {
    message: &'a Message,
    config: &'a Config,
    bar: ProgressBar,
    call: CallSoFar,
}

#[derive(Default)]
struct CallSoFar {
    is_answered: bool,
    is_transliterated: bool,
    is_romanized: bool,
    tally: Tally,
    reply: String,
    wrapped: u32,
    parts: Parts,
}

impl<'a> Reporter<'a> {
    pub(super) fn new(message: &'a Message, config: &'a Config) -> anyhow::Result<Self> {
        let bar = ProgressBar::new(message.text().len() as u64)
            .with_style(ProgressStyle::with_template("{bar:40} {percent:>3}%  {msg}")?);
        Ok(Self { message, config, bar, call: CallSoFar::default() })
    }

    pub(super) fn show(&mut self, progress: Progress<'_>) {
        match progress {
            Progress::Event(event) => self.note(event),
            Progress::Station(station) if !self.bar.is_hidden() => self.draw(station),
            Progress::Redialling(error) => {
                let (_, advice) = self.judge(error);
                status::warning(format_args!("{error}{advice}; calling again"));
            }
            _ => {}
        }
    }

    fn draw(&self, station: &Station) {
        if self.bar.is_finished() {
            self.bar.reset();
        }
        let (length, left) = (self.message.text().len(), station.queued_text());
        self.bar.set_position(length.saturating_sub(left) as u64);
        let (config, parts) = (station.config(), &self.call.parts);
        let is_eight_bit = self.message.script().is_some() && !self.call.is_romanized;
        let mode = if is_eight_bit { config.machine.best_mode() } else { Mode::Ita2 };
        let whole = sending_time(self.message, mode, config.code_time());
        let time = whole.mul_f64(left as f64 / length.max(1) as f64) + config.code_time() * 50;
        let time = HumanDuration(time.mul_f64(parts.sendings_each()));
        let done = if parts.any() { format!("{parts}, ") } else { String::new() };
        self.bar.set_message(format!("{}, {done}about {time} left", station.mode()));
    }

    fn note(&mut self, event: &Event) {
        let Self { bar, call, .. } = self;
        let tell = |say: fn(String), text| bar.suspend(|| (say(text), status::drain()).0);
        match event {
            Event::Answerback(identity) if !call.is_answered => {
                call.is_answered = true;
                tell(status::say, format!("connected to {identity}"));
            }
            Event::Altered(Direction::Sent, _, ProblemKind::Approximated(Fold::Script)) => {
                if std::mem::replace(&mut call.is_transliterated, true) {
                    return;
                }
                let text = "ISSCII-83 prints only Devanagari, so the text goes transliterated";
                tell(status::warning, text.into());
            }
            &Event::Altered(Direction::Sent, subject, kind) => call.tally.add(subject, kind),
            Event::Romanized | Event::NoConfirmation(Some(_)) => {
                call.is_romanized = true;
                tell(status::warning, event.to_string());
            }
            Event::Text(text, _) if call.reply.len() < LONGEST_REPLY => call.reply += text,
            Event::PartSent(true) => call.parts.done += 1,
            Event::PartSent(false) => call.parts.repeats += 1,
            // The failure that ends the message is not followed by a repeat.
            Event::Outcome(Outcome::Unconfirmed(Failure::Damaged)) => {
                call.parts.repeats = call.parts.repeats.saturating_sub(1);
            }
            Event::Wrapped => call.wrapped += 1,
            Event::Echoed => tell(status::warning, format!("{event}{ECHO_ADVICE}")),
            Event::Retrying(_) => {
                call.tally = Tally::default();
                tell(status::warning, event.to_string());
            }
            Event::Cleared(_) => {
                bar.finish_and_clear();
                std::mem::take(call).sum_up();
            }
            _ => {}
        }
    }

    pub(super) fn conclude(self, result: Result<Receipt, SendError>) -> anyhow::Result<()> {
        match result {
            Ok(Receipt { outcome: Outcome::Confirmed, .. }) => status::say(
                "message confirmed: the same machine answered before and after it (only --verify checks the text)",
            ),
            Ok(Receipt { outcome: Outcome::Verified, is_relayed: true, .. }) => {
                status::say("message verified as far as a relay")
            }
            Ok(Receipt { outcome, .. }) => status::say(format_args!("message {outcome}")),
            Err(SendError::Line(error)) => return Err(error.into()),
            Err(error) => {
                let (exit, advice) = self.judge(&error);
                return Err(exit.because(format_args!("{error}{advice}")));
            }
        }
        Ok(())
    }

    /// The exit status for a failure, and what to do about it.
    fn judge(&self, error: &SendError) -> (Exit, &'static str) {
        let outcome = match error {
            SendError::Failed { outcome, .. } => outcome,
            SendError::Refused(_) => return (Exit::Refused, ""),
            _ => return (Exit::NoConnection, ""),
        };
        match outcome {
            Outcome::NotSent(Failure::NeedsEightBit) => (Exit::Refused, ""),
            Outcome::NotSent(Failure::Inexact) => {
                (Exit::Refused, "; without --strict it would go folded")
            }
            Outcome::NotSent(Failure::NoAnswerback) => {
                (Exit::NoConnection, "; for a machine that has none, use --no-wru")
            }
            Outcome::NotSent(Failure::Echo) => (Exit::NoConnection, ECHO_ADVICE),
            Outcome::NotSent(Failure::CannotVerify) => {
                (Exit::NoConnection, "; an ordinary teleprinter cannot, so send without --verify")
            }
            Outcome::NotSent(_) => (Exit::NoConnection, ""),
            Outcome::Unconfirmed(Failure::Damaged) => {
                (Exit::Unconfirmed, "; on a bad line, give more --retries")
            }
            // With no WRU to wait on, the text had started before the exchange could refuse the call.
            Outcome::Unconfirmed(Failure::Service(_)) if !self.message.uses_wru() => {
                (Exit::NoConnection, "")
            }
            Outcome::Unconfirmed(Failure::Interrupted) if self.config.echo == Echo::Discard => (
                Exit::Unconfirmed,
                "; if nobody typed, the line may have no echo, so try --echo none",
            ),
            _ => (Exit::Unconfirmed, ""),
        }
    }
}

impl CallSoFar {
    fn sum_up(self) {
        let Self { tally, parts, wrapped, reply, .. } = self;
        tally.warn();
        if parts.any() {
            status::say(parts);
        }
        if wrapped > 0 {
            status::warning(format_args!(
                "long lines were wrapped, {wrapped} times; for a picture, use --verbatim"
            ));
        }
        let words: Vec<_> =
            reply[..reply.floor_char_boundary(LONGEST_REPLY)].split_whitespace().collect();
        if !words.is_empty() {
            status::say(format_args!("the peer printed: {}", words.join(" ")));
        }
    }
}

/// How far a message in parts has got.
#[derive(Default)]
struct Parts {
    done: u32,
    repeats: u32,
}

impl Parts {
    const fn any(&self) -> bool {
        self.done + self.repeats > 0
    }

    /// How many times a part has had to be sent, on average.
    fn sendings_each(&self) -> f64 {
        1.0 + f64::from(self.repeats) / f64::from(self.done + 1)
    }
}

impl fmt::Display for Parts {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let plural = |count| if count == 1 { "" } else { "s" };
        let Self { done, repeats } = *self;
        write!(f, "{done} part{} done, {repeats} repeat{}", plural(done), plural(repeats))
    }
}

/// About how long the text takes in `mode`.
fn sending_time(message: &Message, mode: Mode, code_time: Duration) -> Duration {
    let (encoding, codes_a_byte) =
        if mode == Mode::Ita2 { (Encoding::Iso15919Ita2, 1.1) } else { (Encoding::Iscii, 2.0) };
    let sample = &message.text()[..message.text().floor_char_boundary(16 << 10)];
    let options = Options::in_script(message.script().unwrap_or_default());
    let bytes = Converter::new(Encoding::Utf8, encoding, &options)
        .map_or(0, |converter| converter.convert(sample).bytes.len());
    code_time.mul_f64(
        codes_a_byte * bytes as f64 * message.text().len() as f64 / sample.len().max(1) as f64,
    )
}
