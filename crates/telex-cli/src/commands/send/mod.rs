mod report;
mod tape;

use std::{
    io::{self, IsTerminal},
    path::PathBuf,
};

use anyhow::{anyhow, bail, ensure};
use clap::Args;
use telex_io::{Address, Error, Settings};
use telex_link::{Machine, Message, Uncarriable};
use telex_text::{Options, Script};

pub(super) use self::report::ECHO_ADVICE;
use self::report::Reporter;
use crate::{
    exit::Exit,
    input::{Input, Source},
    options::StationOptions,
    signals::Stop,
    status,
    tally::Tally,
};

/// Deliver a message, and confirm it by answerback
#[derive(Debug, Args)]
#[command(after_help = "Examples:
  telex send tcp://127.0.0.1:5050 letter.txt
  telex send /dev/ttyUSB0 --profile siemens-t100 --text 'RYRYRY'

\"Confirmed\" means that the same machine answered before and after the text. It does not show that
every character arrived. --verify does, if the peer is also this program.")]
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
    /// Send ? for a character that telex cannot carry, such as an emoji, and go on
    #[arg(long)]
    replace: bool,
    /// Change no character, not even a small letter into a capital; if the peer cannot print the text exactly, send none of it
    #[arg(long, conflicts_with_all = ["replace", "verbatim", "tape"])]
    strict: bool,
    /// Send a picture: keep every column and every overstrike, and refuse a line that is too wide
    #[arg(long)]
    verbatim: bool,
    /// Send a tape image, one code a byte, exactly as it is
    #[arg(long, conflicts_with_all = ["text", "from", "verbatim", "verify", "expect", "replace", "retries"])]
    tape: bool,
    /// The tape has its five bits in the opposite order
    #[arg(long, requires = "tape")]
    mirror: bool,
    /// Have the peer check that every character arrived; it must be a telex station too
    #[arg(long)]
    verify: bool,
    /// Send a message that failed again, up to this many times; with --verify, each part of a long one
    #[arg(long, value_name = "N", default_value_t = 0, value_parser = clap::value_parser!(u8).range(..=100))]
    retries: u8,
    #[command(flatten)]
    station: StationOptions,
}

impl Send {
    pub(crate) async fn run(self) -> anyhow::Result<()> {
        let settings = self.station.settings(&self.line)?;
        if self.tape {
            let codes = tape::read(self.file.as_deref(), self.mirror)?;
            return tape::send(&codes, &self.line, &settings, &self.station.trace_file()?).await;
        }
        self.check_port()?;
        let message = self.message(&settings)?;
        let (trace, stop) = (self.station.trace_file()?, Stop::on_signals()?);
        let mut reporter = Reporter::new(&message, &settings.station)?;
        let result = telex_io::send(&self.line, &settings, message.clone())
            .retries(self.retries)
            .trace(trace.into_tracer())
            .until(stop.fired())
            .on_progress(|progress| reporter.show(progress))
            .await;
        reporter.conclude(result)
    }

    /// A message given as the line, or a mistyped port, is better named before any text is typed.
    fn check_port(&self) -> Result<(), Error> {
        let will_be_typed = self.text.is_none() && self.file.is_none() && io::stdin().is_terminal();
        match &self.line {
            Address::Serial(path) if path.is_file() => Err(Error::NotAPort(path.clone())),
            // A COM port has no entry in the file system.
            Address::Serial(path) if will_be_typed && cfg!(unix) && !path.exists() => {
                Err(Error::NoSuchPort(path.clone()))
            }
            _ => Ok(()),
        }
    }

    fn prepare(&self, text: &str, settings: &Settings) -> anyhow::Result<Message> {
        const ADVICE: &str = "--replace would send ? in its place";
        if self.verbatim {
            let (picture, replaced) =
                match Message::verbatim(text, &settings.station, self.replace.then_some('?')) {
                    Err(error @ Uncarriable::NoLikeness { .. }) => bail!("{error}; {ADVICE}"),
                    result => result?,
                };
            let is_changed = |c: &char| {
                !c.is_control() && settings.station.figures.spell(c.to_ascii_uppercase()).is_none()
            };
            match text.chars().filter(is_changed).count() {
                0 => {}
                changed => status::warning(format_args!(
                    "the machine lacks {changed} of the characters; {replaced} go as ?, and the rest as a likeness"
                )),
            }
            return Ok(picture);
        }
        let (message, lost) = Message::replacing(text, settings.station.figures)?;
        match lost.first().map(|&problem| Uncarriable::Character(problem)) {
            Some(error) if self.strict => bail!(error),
            Some(error) if !self.replace => bail!("{error}; {ADVICE}"),
            _ => {}
        }
        let mut tally = Tally::default();
        lost.iter().for_each(|problem| tally.add_problem(problem));
        tally.warn();
        if text
            .split('\n')
            .any(|line| line.trim_matches(['\r', '\0', '\x7F', '\x1A']).contains('\r'))
        {
            ensure!(
                !self.strict,
                "a CR with no LF would go as a line end, and --strict forbids that"
            );
            status::warning(
                "a CR with no LF goes as a line end; to overstrike a picture, use --verbatim",
            );
        }
        Ok(message)
    }

    /// Reads the text, and checks that it can be carried before anything is dialled.
    fn message(&self, settings: &Settings) -> anyhow::Result<Message> {
        let (name, text) = match &self.text {
            Some(text) => ("--text".into(), text.clone()),
            None => {
                let mut input =
                    Input::open_text(self.file.as_deref(), self.from, "put --text before it")?;
                let text =
                    input.text(&Options::in_script(settings.station.script), Message::LONGEST)?;
                (input.name, text)
            }
        };
        let mut message =
            self.prepare(&text, settings).map_err(|error| anyhow!("{name}: {error}"))?;
        ensure!(!message.text().is_empty(), "{name} is empty, so there is nothing to send");
        if self.strict {
            let forbidden = |error| anyhow!("{name}: {error}, and --strict forbids a likeness");
            message = message.exactly(&settings.station).map_err(forbidden)?;
        }
        let stays_in_ita2 = message.script().is_none() || settings.station.machine == Machine::Ita2;
        if stays_in_ita2 && !settings.station.romanize && Script::main_of(&text).is_some() {
            bail!("{name} can only go romanized from this machine, and --no-romanize forbids that");
        }
        if self.station.names_script() {
            message = message.in_script(settings.station.script);
        }
        if self.verify {
            message = message.verified(self.retries);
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
