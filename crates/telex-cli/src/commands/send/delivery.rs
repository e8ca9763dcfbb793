//! One call, and what the user is told of it.

use std::{fmt, time::Duration};

use indicatif::{HumanDuration, ProgressBar, ProgressStyle};
use telex_io::{Call, Dialer};
use telex_link::{
    Command, Direction, Echo, Event, Failure, Message, Mode, Outcome, Role, ServiceSignal,
};
use telex_text::{Converter, Encoding, Fold, Options, ProblemKind};
use tokio::time::{Instant, sleep_until};

use crate::{exit::Exit, signals::Stop, status, tally::Tally, tracefile::TraceFile};

/// How much of what the peer prints back is shown.
const LONGEST_REPLY: usize = 400;

/// With no WRU to wait on, a station gets this long to say that it is busy.
const TIME_TO_REFUSE: Duration = Duration::from_millis(300);
/// How long an interrupted call on a wire may take to bring the peer back to ITA2.
const TIME_TO_LEAVE: Duration = Duration::from_secs(8);
pub(crate) const ECHO_ADVICE: &str = "; on a two-wire loop, give --echo discard";

/// How a call ended.
struct Ending {
    outcome: Outcome,
    /// The peer took the message for another machine, whose paper it cannot check.
    is_relayed: bool,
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

/// Makes one call. Each time that the message is sent again within it uses up one of `retries`.
pub(super) async fn place_call(
    dialer: &mut Dialer,
    message: Message,
    retries: &mut u8,
    trace: &TraceFile,
    stop: &Stop,
) -> anyhow::Result<()> {
    let line = stop
        .unless(dialer.dial())
        .await
        .ok_or_else(|| Exit::NoConnection.because("interrupted"))??;
    let (can, is_wire) = (line.peer().abilities(), line.peer().is_wire());
    let refuses_in_text = !(is_wire || can.signals_calls || can.is_recording);
    let mut call = trace.call(line, Role::Caller);
    let uses_wru = message.uses_wru();
    let refusal = if refuses_in_text && !uses_wru { refusal(&mut call).await } else { None };
    let Ending { outcome, is_relayed } = match refusal {
        Some(failure) => Ending { outcome: Outcome::NotSent(failure), is_relayed: false },
        None => deliver(&mut call, message, retries, stop).await?,
    };
    let expects_echo = call.station().config().echo == Echo::Discard;
    let cause = call.close().await.err().map(|error| format!(" ({error})")).unwrap_or_default();
    let (exit, advice) = match &outcome {
        Outcome::Confirmed => {
            status::say(
                "message confirmed: the same machine answered before and after it (only --verify checks the text)",
            );
            return Ok(());
        }
        Outcome::Verified if is_relayed => {
            status::say("message verified as far as a relay");
            return Ok(());
        }
        Outcome::Verified | Outcome::Sent => {
            status::say(format_args!("message {outcome}"));
            return Ok(());
        }
        Outcome::NotSent(Failure::NeedsEightBit) => (Exit::Refused, ""),
        Outcome::NotSent(Failure::Inexact) => {
            (Exit::Refused, "; without --strict it would go folded")
        }
        Outcome::Unconfirmed(Failure::Damaged) => {
            // A new call would meet the same line, and print the first parts again.
            *retries = 0;
            (Exit::Unconfirmed, "; on a bad line, give more --retries")
        }
        Outcome::NotSent(Failure::NoAnswerback) => {
            (Exit::NoConnection, "; for a machine that has none, use --no-wru")
        }
        Outcome::NotSent(Failure::Echo) => (Exit::NoConnection, ECHO_ADVICE),
        Outcome::NotSent(Failure::CannotVerify) => {
            (Exit::NoConnection, "; an ordinary teleprinter cannot, so send without --verify")
        }
        Outcome::NotSent(_) => (Exit::NoConnection, ""),
        // With no WRU to wait on, the text had started before the exchange could refuse the call.
        Outcome::Unconfirmed(Failure::Service(_)) if !uses_wru => (Exit::NoConnection, ""),
        Outcome::Unconfirmed(Failure::Interrupted) if expects_echo => {
            (Exit::Unconfirmed, "; if nobody typed, the line may have no echo, so try --echo none")
        }
        _ => (Exit::Unconfirmed, ""),
    };
    Err(exit.because(format_args!("message {outcome}{cause}{advice}")))
}

/// Why the peer has turned the call away, if it does so at once.
async fn refusal(call: &mut Call) -> Option<Failure> {
    let (deadline, mut printed) = (Instant::now() + TIME_TO_REFUSE, String::new());
    loop {
        let signal = || {
            printed
                .lines()
                .find_map(|line| line.parse().ok())
                .filter(|&signal| signal != ServiceSignal::Moment)
        };
        match tokio::time::timeout_at(deadline, call.next_event()).await {
            Ok(Some(Event::Text(text, _))) if printed.len() < LONGEST_REPLY => printed += &text,
            Ok(Some(Event::Cleared(reason))) => {
                return Some(signal().map_or(Failure::Cleared(reason), Failure::Service));
            }
            Ok(Some(_)) if Instant::now() < deadline => {}
            _ => return signal().map(Failure::Service),
        }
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

/// Runs the call to its end.
async fn deliver(
    call: &mut Call,
    message: Message,
    retries: &mut u8,
    stop: &Stop,
) -> anyhow::Result<Ending> {
    let (length, code_time) = (message.text().len(), call.station().config().code_time());
    let bar = ProgressBar::new(length as u64)
        .with_style(ProgressStyle::with_template("{bar:40} {percent:>3}%  {msg}")?);
    let mode = message.script().map_or(Mode::Ita2, |_| call.station().config().machine.best_mode());
    let mut total_time = sending_time(&message, mode, code_time);
    let mut ticks = tokio::time::interval(Duration::from_millis(250));
    let (mut tally, mut reply, mut outcome, mut answered) =
        (Tally::default(), String::new(), None, false);
    let (mut transliterated, mut is_relayed, mut wrapped) = (false, false, 0);
    let mut parts = Parts::default();
    let tell = |say: &dyn Fn()| bar.suspend(|| (say(), status::drain()));
    // A wire cannot tell the peer that the call is over, so it must be left in ITA2.
    let grace = if call.line().peer().is_wire() { TIME_TO_LEAVE } else { Duration::ZERO };
    let mut clear_at = None;
    call.command(Command::Send(message.clone()))?;
    loop {
        let event = tokio::select! {
            event = call.next_event() => event,
            () = stop.fired(), if clear_at.is_none() && !call.station().is_cleared() => {
                clear_at = Some(Instant::now() + grace);
                call.command(Command::Abandon)?;
                continue;
            }
            () = sleep_until(clear_at.unwrap_or_else(Instant::now)), if clear_at.is_some() && !call.station().is_cleared() => {
                call.command(Command::Clear)?;
                continue;
            }
            _ = ticks.tick(), if !bar.is_hidden() => {
                let left = call.station().queued_text();
                bar.set_position((length - left) as u64);
                let time = total_time.mul_f64(left as f64 / length.max(1) as f64) + code_time * 50;
                let (mode, time) = (call.station().mode(), HumanDuration(time.mul_f64(parts.sendings_each())));
                let done = if parts.any() { format!("{parts}, ") } else { String::new() };
                bar.set_message(format!("{mode}, {done}about {time} left"));
                continue;
            }
        };
        match event {
            None => break,
            Some(Event::Answerback(identity)) if !std::mem::replace(&mut answered, true) => {
                tell(&|| status::say(format_args!("connected to {identity}")));
            }
            Some(Event::Altered(Direction::Sent, _, ProblemKind::Approximated(Fold::Script))) => {
                if !std::mem::replace(&mut transliterated, true) {
                    tell(&|| {
                        status::warning(
                            "ISSCII-83 prints only Devanagari, so the text goes transliterated",
                        )
                    });
                }
            }
            Some(Event::Altered(Direction::Sent, subject, kind)) => tally.add(subject, kind),
            Some(event @ (Event::Romanized | Event::NoConfirmation(Some(_)))) => {
                total_time = sending_time(&message, Mode::Ita2, code_time);
                tell(&|| status::warning(&event));
            }
            Some(Event::Text(text, _)) if reply.len() < LONGEST_REPLY => reply += &text,
            Some(Event::PartSent(true)) => parts.done += 1,
            Some(Event::PartSent(false)) => parts.repeats += 1,
            Some(Event::Relayed) => is_relayed = true,
            Some(Event::Wrapped) => wrapped += 1,
            Some(event @ Event::Echoed) => {
                tell(&|| status::warning(format_args!("{event}{ECHO_ADVICE}")));
            }
            Some(event @ Event::Retrying(_)) => {
                (*retries, tally) = (retries.saturating_sub(1), Tally::default());
                tell(&|| status::warning(&event));
            }
            Some(Event::Outcome(result)) => outcome = Some(result),
            Some(_) => {}
        }
    }
    bar.finish_and_clear();
    tally.warn();
    if parts.any() {
        // The failure that ends the message is not followed by a repeat.
        let gave_up = outcome == Some(Outcome::Unconfirmed(Failure::Damaged));
        parts.repeats = parts.repeats.saturating_sub(gave_up.into());
        status::say(&parts);
    }
    if wrapped > 0 {
        status::warning(format_args!(
            "long lines were wrapped, {wrapped} times; for a picture, use --verbatim"
        ));
    }
    if !reply.trim().is_empty() {
        let reply = reply[..reply.floor_char_boundary(LONGEST_REPLY)]
            .split_whitespace()
            .collect::<Vec<_>>()
            .join(" ");
        status::say(format_args!("the peer printed: {reply}"));
    }
    let outcome =
        outcome.ok_or_else(|| Exit::Unconfirmed.because("the call ended with no outcome"))?;
    Ok(Ending { outcome, is_relayed })
}
