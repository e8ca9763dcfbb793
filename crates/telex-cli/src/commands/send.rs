use std::{path::PathBuf, time::Duration};

use anyhow::{anyhow, bail};
use clap::Args;
use indicatif::{HumanDuration, ProgressBar, ProgressStyle};
use telex_io::{Address, Call, Dialer, Settings};
use telex_link::{Command, Direction, Event, Failure, Machine, Message, Mode, Outcome, Role};
use telex_text::{Converter, Encoding, Fold, Options, ProblemKind, Script};

use crate::{
    exit::Exit,
    input::{Input, Source},
    options::StationOptions,
    signals::Stop,
    status,
    tally::Tally,
};

/// How much of what the peer prints back is shown.
const LONGEST_REPLY: usize = 400;

/// Deliver a message, and confirm it by answerback
#[derive(Debug, Args)]
#[command(after_help = "Examples:
  telex send tcp://127.0.0.1:5050 letter.txt
  telex send /dev/ttyUSB0 --profile siemens-t100 --text 'RYRYRY'")]
pub(crate) struct Send {
    /// Whom to call
    line: Address,
    /// The message [default: stdin]
    file: Option<PathBuf>,
    /// Send this text, and no file
    #[arg(long, conflicts_with = "file", allow_hyphen_values = true)]
    text: Option<String>,
    /// The file's encoding
    #[arg(long, value_name = "ENC", default_value = "utf-8")]
    from: Source,
    /// Send nothing unless the peer answers with this
    #[arg(long, value_name = "ANSWERBACK", conflicts_with = "no_wru")]
    expect: Option<String>,
    #[command(flatten)]
    station: StationOptions,
}

impl Send {
    pub(crate) async fn run(self) -> anyhow::Result<()> {
        let settings = self.station.settings(&self.line)?;
        let message = self.message(&settings)?;
        let (trace, stop) = (self.station.trace_file()?, Stop::on_signals()?);
        let mut dialer = Dialer::new(&self.line, &settings)?;
        let line = stop
            .unless(dialer.dial())
            .await
            .ok_or_else(|| Exit::NoConnection.because("interrupted"))??;
        let mut call = trace.call(line, Role::Caller);
        let (outcome, answered) = deliver(&mut call, message, &stop).await?;
        let cause = call.close().await.err().map(|error| format!(" ({error})")).unwrap_or_default();
        let (exit, advice) = match &outcome {
            Outcome::Confirmed | Outcome::Sent => {
                status::say(format_args!("message {outcome}"));
                return Ok(());
            }
            Outcome::NotSent(Failure::NeedsEightBit) => (Exit::Refused, ""),
            Outcome::NotSent(Failure::NoAnswerback) => {
                (Exit::NoConnection, "; for a machine that has none, use --no-wru")
            }
            Outcome::NotSent(Failure::WrongAnswerback { .. } | Failure::Noise) => {
                (Exit::NoConnection, "")
            }
            Outcome::NotSent(_) if !answered => (Exit::NoConnection, ""),
            _ => (Exit::Unconfirmed, ""),
        };
        Err(exit.because(format_args!("message {outcome}{cause}{advice}")))
    }

    /// Reads the text, and checks that it can be carried before anything is dialled.
    fn message(&self, settings: &Settings) -> anyhow::Result<Message> {
        let (name, text) = match &self.text {
            Some(text) => ("--text".into(), text.clone()),
            None => {
                let mut input = Input::open(self.file.as_deref(), self.from)?;
                let text =
                    input.text(&Options::in_script(settings.station.script), Message::LONGEST)?;
                (input.name, text)
            }
        };
        let mut message = Message::new(&text).map_err(|error| anyhow!("{name}: {error}"))?;
        let stays_in_ita2 = message.script().is_none() || settings.station.machine == Machine::Ita2;
        if stays_in_ita2 && !settings.station.romanize && Script::main_of(&text).is_some() {
            bail!("{name} can only go romanized from this machine, and --no-romanize forbids that");
        }
        if self.station.names_script() {
            message = message.in_script(settings.station.script);
        }
        if let Some(identity) = &self.expect {
            message = message.expecting(identity);
        }
        match (settings.wru, &self.expect) {
            (true, _) => Ok(message),
            (false, None) => Ok(message.without_wru()),
            (false, Some(_)) => Err(Exit::Usage
                .because("--expect needs an answerback, and the profile says there is none")),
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

/// Runs the call to its end. The second result is whether the peer ever gave its answerback.
async fn deliver(
    call: &mut Call,
    message: Message,
    stop: &Stop,
) -> anyhow::Result<(Outcome, bool)> {
    let (length, code_time) = (message.text().len(), call.station().config().code_time());
    let bar = ProgressBar::new(length as u64)
        .with_style(ProgressStyle::with_template("{bar:40} {percent:>3}%  {msg}")?);
    let mode = message.script().map_or(Mode::Ita2, |_| call.station().config().machine.best_mode());
    let mut total_time = sending_time(&message, mode, code_time);
    let mut ticks = tokio::time::interval(Duration::from_millis(250));
    let (mut tally, mut reply, mut outcome, mut answered) =
        (Tally::default(), String::new(), None, false);
    let mut transliterated = false;
    let tell = |say: &dyn Fn()| bar.suspend(|| (say(), status::drain()));
    call.command(Command::Send(message.clone()))?;
    loop {
        let event = tokio::select! {
            event = call.next_event() => event,
            () = stop.fired(), if !call.station().is_cleared() => {
                call.command(Command::Clear)?;
                continue;
            }
            _ = ticks.tick(), if !bar.is_hidden() => {
                let left = call.station().queued_text();
                bar.set_position((length - left) as u64);
                let time = total_time.mul_f64(left as f64 / length.max(1) as f64) + code_time * 50;
                bar.set_message(format!("{}, about {} left", call.station().mode(), HumanDuration(time)));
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
            Some(Event::Outcome(result)) => outcome = Some(result),
            Some(_) => {}
        }
    }
    bar.finish_and_clear();
    tally.warn();
    if !reply.trim().is_empty() {
        let reply = reply[..reply.floor_char_boundary(LONGEST_REPLY)]
            .split_whitespace()
            .collect::<Vec<_>>()
            .join(" ");
        status::say(format_args!("the peer printed: {reply}"));
    }
    Ok((
        outcome.ok_or_else(|| Exit::Unconfirmed.because("the call ended with no outcome"))?,
        answered,
    ))
}
