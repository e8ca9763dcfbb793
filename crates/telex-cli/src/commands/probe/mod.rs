mod questions;

use std::{collections::BTreeMap, fmt::Display, path::PathBuf, time::Duration};

use anyhow::{Context, bail, ensure};
use clap::Args;
use serde_json::Value;
use telex_io::{Address, Dialer, Line, Settings, Traffic, play, selftest};
use telex_link::{Baud, Carriage, Echo};
use telex_text::ita2::{CR, FIGS, Figures, LF, LTRS, SPACE, WRU};

use self::questions::{Answer, ask, may_replace};
use crate::{
    exit::Exit,
    options::{self, StationOptions},
    output::Destination,
    signals::Stop,
    status,
};

const INTERRUPTED: &str = "interrupted, so no profile was written";
const SPEEDS: [&str; 4] = ["50", "45.45", "75", "100"];
const PANGRAM: &str = "RYRYRY THE QUICK BROWN FOX";
/// The ruler's letters stand in the columns after this.
const RULER_START: usize = 60;
const RULER: &str = "ABCDEFGHIJKLMNOPQRSTU";
const USUAL_WIDTHS: [usize; 3] = [69, 72, 80];
/// Windows frees a port a moment after it is closed.
const PORT_RELEASE: Duration = Duration::from_millis(100);
const MOST_FILL: u8 = 4;
const AMPLE_FILL: u8 = MOST_FILL + 2;
/// The figures V and 1.
const EQUALS_OR_SEMICOLON: u8 = 0x1E;
const ONE: u8 = 0x17;

/// Find a teleprinter's settings, with your help, and write them as a profile
#[derive(Debug, Args)]
#[command(
    after_help = "Example:\n  telex probe /dev/ttyUSB0 -o mine.toml\n\nSwitch the machine on first. It prints a dozen lines, and you say what they show."
)]
pub(crate) struct Probe {
    /// The machine's line
    line: Address,
    /// Where to write the profile; you are asked before a file is replaced [default: stdout]
    #[arg(short, long, value_name = "PROFILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    station: StationOptions,
}

/// The settings so far, and the profile that says how each was found.
struct Findings {
    settings: Settings,
    profile: String,
    /// What the owner gave, and the probe has not found for itself.
    given: BTreeMap<String, String>,
}

impl Findings {
    fn note(&mut self, name: &str, value: impl Display, why: impl Display) -> anyhow::Result<()> {
        let value = value.to_string();
        options::set(&mut self.settings, name, &value)?;
        self.given.remove(name);
        // JSON spells numbers, truth values and strings as TOML does.
        let value = match value.parse() {
            Ok(bare @ (Value::Number(_) | Value::Bool(_))) if name != "answerback" => bare,
            _ => Value::String(value),
        };
        status::say(format_args!("  {name} = {value}: {why}"));
        self.profile += &format!("\n# {why}\n{name} = {value}\n");
        Ok(())
    }

    /// Leaves a setting out of the profile, with advice in its place.
    fn pass_over(&mut self, name: &str, advice: &str) -> anyhow::Result<()> {
        status::say(format_args!("  {name} was not found. {advice}"));
        self.profile += &format!("\n# {name} was not found. {advice}\n");
        Ok(())
    }
}

/// Something to print, and a question about it.
struct Test<'a> {
    look_for: &'a str,
    codes: Vec<u8>,
    question: &'a str,
    choices: &'a [&'a str],
}

impl Test<'_> {
    /// The index of the owner's choice, or `None` if the paper shows none of them.
    async fn run(&self, line: &mut Line) -> anyhow::Result<Option<usize>> {
        loop {
            status::say(self.look_for);
            print(line, &self.codes).await?;
            match ask(self.question, self.choices).await? {
                Answer::Is(index) => return Ok(Some(index)),
                Answer::Neither => return Ok(None),
                Answer::Again => {}
            }
        }
    }
}

impl Probe {
    pub(crate) async fn run(self) -> anyhow::Result<()> {
        let settings = self.station.settings(&self.line)?;
        if settings.station.figures == Figures::Ascii {
            return Err(
                Exit::Usage.because("an ASCII machine needs no probing; use --profile teletype-33")
            );
        }
        let (stop, mut destination) =
            (Stop::on_signals()?, Destination::open(self.output.as_deref())?);
        if let Some(path) = &self.output {
            stop.unless(may_replace(path)).await.context(INTERRUPTED)??;
        }
        let mut found = Findings {
            settings,
            given: self.station.given()?,
            profile: "version = 1\ndescription = \"Found by telex probe\"\n".into(),
        };
        stop.unless(self.examine(&mut found)).await.context(INTERRUPTED)??;
        destination.write(found.profile.as_bytes())?;
        destination.commit()?;
        let name = self.output.as_ref().map_or("FILE".into(), |path| path.display().to_string());
        let name = if name.contains(['/', '.']) { name } else { format!("./{name}") };
        let quoted = |word: &str| shlex::try_quote(word).unwrap_or_default().into_owned();
        status::say(format_args!(
            "To use it:\n  telex send {} --profile {} --text 'HELLO'",
            quoted(&self.line.to_string()),
            quoted(&name)
        ));
        Ok(())
    }

    async fn examine(&self, found: &mut Findings) -> anyhow::Result<()> {
        if !found.given.contains_key("machine") {
            found.note("machine", "ita2", "An ordinary teleprinter has no 8-bit modes.")?;
        }
        if !found.given.contains_key("spin-up") {
            found.note(
                "spin-up",
                "1s",
                "Time for the motor to start. Raise it if the first letters are missing.",
            )?;
        }
        let mut line = self.find_speed(found).await?;
        find_figures(&mut line, found).await?;
        find_answerback(&mut line, found).await?;
        find_width(&mut line, found).await?;
        find_fill(&mut line, found).await?;
        print(&mut line, &[CR, LF, LTRS]).await?;
        while let Some((name, value)) = found.given.pop_first() {
            found.note(&name, value, "As you gave it.")?;
        }
        Ok(line.close().await?)
    }

    async fn open(&self, settings: &Settings) -> Result<Line, telex_io::Error> {
        tokio::time::sleep(PORT_RELEASE).await;
        Dialer::new(&self.line, settings)?.dial().await
    }

    async fn find_speed(&self, found: &mut Findings) -> anyhow::Result<Line> {
        let first = found.settings.station.baud;
        let others = SPEEDS
            .iter()
            .filter_map(|speed| speed.parse::<Baud>().ok())
            .filter(|&baud| baud != first);
        for baud in std::iter::once(first).chain(others) {
            found.settings.station.baud = baud;
            status::say(format_args!(
                "Trying {baud} baud. The machine will first print a jumble, which you can ignore."
            ));
            let mut line = self.open(&found.settings).await?;
            let (echo, why) = find_echo(&mut line, baud).await?;
            found.settings.station.echo = echo;
            line.close().await?;
            let mut line = self.open(&found.settings).await?;
            let test = Test {
                look_for: &format!("Look for a line that reads {PANGRAM}."),
                codes: on_new_line(&line, PANGRAM),
                question: &format!("Does the last line on the paper read {PANGRAM}?"),
                choices: &["y", "n"],
            };
            if test.run(&mut line).await? == Some(0) {
                found.note("baud", baud, "The test line printed correctly at this speed.")?;
                found.note("echo", echo, why)?;
                return Ok(line);
            }
            line.close().await?;
        }
        bail!(
            "no speed printed the test line; check the loop current and its polarity, and see `telex ports`"
        )
    }
}

/// Sends all 32 codes. If they come back, that also shows what the adapter can do.
async fn find_echo(line: &mut Line, baud: Baud) -> anyhow::Result<(Echo, String)> {
    // In letters, D is no WRU.
    play(line, &[LTRS], Duration::from_millis(300), |_, _| {}).await;
    let result = selftest(line).await;
    if result.received.is_empty() {
        // The test does not wait for codes that nothing returns.
        tokio::time::sleep(line.config().code_time() * result.sent.len() as u32).await;
        return Ok((
            Echo::None,
            "Nothing came back, so the adapter itself could not be checked.".into(),
        ));
    }
    ensure!(
        result.received == result.sent,
        "the codes came back changed, so the adapter may not do five data bits; see `telex ports`"
    );
    let expected = baud.time_of(15).mul_f32(0.95)..=baud.time_of(16).mul_f32(1.05);
    if let Some(time) =
        result.code_time.filter(|time| !line.is_instant() && !expected.contains(time))
    {
        bail!(
            "the adapter was asked for {baud} baud, and runs at about {:.0}; see --driver-baud",
            7.5 / time.as_secs_f32()
        );
    }
    Ok((Echo::Discard, "All 32 codes came back unchanged, as on a two-wire loop.".into()))
}

async fn find_figures(line: &mut Line, found: &mut Findings) -> anyhow::Result<()> {
    let signs = [FIGS, EQUALS_OR_SEMICOLON, ONE, SPACE, ONE, LTRS];
    let mut test = Test {
        look_for: "Look for a short line such as A=1 1 or A;1 Q. Its second and last characters matter.",
        codes: [&on_new_line(line, "A")[..], &signs].concat(),
        question: "Which sign follows the A on the last line?",
        choices: &["=", ";"],
    };
    match test.run(line).await? {
        Some(0) => found.note(
            "figures",
            Figures::Ita2,
            "The figure on V is =, as in the international table.",
        ),
        Some(_) => {
            found.note("figures", Figures::Us, "The figure on V is ;, as in the American table.")
        }
        None => found.pass_over(
            "figures",
            "Letters and digits should print, but some signs may not. Try \"ita2\" and \"us-tty\".",
        ),
    }?;
    (test.question, test.choices) = ("What does that line end with?", &["1", "Q"]);
    let ending = match ask(test.question, test.choices).await? {
        Answer::Is(index) => Some(index),
        Answer::Neither => None,
        Answer::Again => test.run(line).await?,
    };
    match ending {
        Some(0) => {
            found.note("unshift-on-space", false, "The machine stayed in figures after a space.")
        }
        Some(_) => {
            found.note("unshift-on-space", true, "The machine fell back to letters after a space.")
        }
        None => found.pass_over(
            "unshift-on-space",
            "Set it to true if what is typed after a number and a space arrives as figures.",
        ),
    }
}

async fn find_answerback(line: &mut Line, found: &mut Findings) -> anyhow::Result<()> {
    let (mut keyboard, mut identity) = (Carriage::new(&found.settings.station), String::new());
    let listen = |_, traffic: Traffic<'_>| {
        if let Traffic::Received(code) = traffic {
            identity.extend(keyboard.follow(code).filter(|c| !c.is_control()));
        }
    };
    status::say(
        "Asking \"who are you?\". The machine may print its name; there is nothing to look for.",
    );
    play(line, &[FIGS, WRU], Duration::from_secs(2), listen).await;
    match identity.trim() {
        "" => found.note("wru", false, "Nothing answered WRU, so messages cannot be confirmed."),
        identity => {
            found.note("wru", true, format_args!("The machine answered WRU with {identity}."))
        }
    }
}

async fn find_width(line: &mut Line, found: &mut Findings) -> anyhow::Result<()> {
    let test = Test {
        look_for: "Look at the right margin. A row of dots ends in the letters A to U, which may pile up there or run on to the next line.",
        codes: on_new_line(line, &(".".repeat(RULER_START) + RULER)),
        question: "After the dots, which is the last letter that is clear, and on the same line?",
        choices: &RULER.split_inclusive(|_| true).collect::<Vec<_>>(),
    };
    let Some(letter) = test.run(line).await? else {
        return found
            .pass_over("columns", "Count the characters that fit on a line, and set it to that.");
    };
    let clear = RULER_START + 1 + letter;
    // Where letters pile up, the last column is under the blot.
    let columns = if USUAL_WIDTHS.contains(&(clear + 1)) { clear + 1 } else { clear };
    found.note("columns", columns, format_args!("The ruler could be read up to column {clear}."))
}

async fn find_fill(line: &mut Line, found: &mut Findings) -> anyhow::Result<()> {
    let dots =
        on_new_line(line, &".".repeat(found.settings.station.columns.unwrap_or(RULER_START)));
    let with_digit = |fill: u8| {
        let digit = Carriage::new(&line.config()).print(&fill.to_string());
        [&dots[..], &[CR, LF], &vec![FIGS; fill.into()], &digit[1..]].concat()
    };
    let test = Test {
        look_for: "Look at the left margin. Five rows of dots each have a digit below them, from 0 to 4. A digit that is struck before the carriage is back lands too far right.",
        codes: (0..=MOST_FILL).flat_map(with_digit).collect(),
        question: "Which is the lowest digit that is cleanly at the left margin?",
        choices: &["0", "1", "2", "3", "4"],
    };
    match test.run(line).await? {
        Some(fill) => found.note("fill", fill, "The carriage was back after this many codes. Add one if it grows sluggish."),
        None => found.note("fill", AMPLE_FILL, format_args!("The carriage was not back after {MOST_FILL} codes, so this is a guess. Raise it if lines start badly.")),
    }
}

/// The codes that start a line with time to spare, and print `text` on it.
fn on_new_line(line: &Line, text: &str) -> Vec<u8> {
    let mut config = line.config();
    config.fill = AMPLE_FILL;
    Carriage::new(&config).print(&format!("\n{text}"))
}

async fn print(line: &mut Line, codes: &[u8]) -> anyhow::Result<()> {
    ensure!(
        play(line, codes, Duration::ZERO, |_, _| {}).await,
        Exit::NoConnection.because("the line has gone")
    );
    Ok(())
}
