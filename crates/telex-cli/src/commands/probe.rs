use std::{fmt::Display, io, path::PathBuf, time::Duration};

use anyhow::{Context, bail, ensure};
use clap::Args;
use telex_io::{Address, Dialer, Line, Settings, Traffic, play, selftest};
use telex_link::{Baud, Carriage, Echo};
use telex_text::ita2::{CR, FIGS, Figures, LF, LTRS, SPACE, WRU};

use crate::{
    exit::Exit,
    options::{self, StationOptions},
    output::Destination,
    signals::Stop,
    status,
};

const SPEEDS: [&str; 4] = ["50", "45.45", "75", "100"];
const PANGRAM: &str = "RYRYRY THE QUICK BROWN FOX";
/// The ruler's letters stand in the columns after this.
const RULER_START: usize = 60;
const RULER: &str = "ABCDEFGHIJKLMNOPQRSTU";
const USUAL_WIDTHS: [usize; 3] = [69, 72, 80];
/// Windows frees a port a moment after it is closed.
const PORT_RELEASE: Duration = Duration::from_millis(100);
const MOST_FILL: u8 = 4;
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
    /// Where to write the profile [default: stdout]
    #[arg(short, long, value_name = "PROFILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    station: StationOptions,
}

/// The settings so far, and the profile that says how each was found.
struct Findings {
    settings: Settings,
    profile: String,
}

impl Findings {
    fn note(&mut self, name: &str, value: impl Display, why: impl Display) -> anyhow::Result<()> {
        let value = value.to_string();
        options::set(&mut self.settings, name, &value)?;
        let is_bare = value.parse::<f64>().is_ok() || value.parse::<bool>().is_ok();
        let value = if is_bare { value } else { format!("\"{value}\"") };
        status::say(format_args!("  {name} = {value}: {why}"));
        self.profile += &format!("\n# {why}\n{name} = {value}\n");
        Ok(())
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
        let mut found = Findings {
            settings,
            profile: "version = 1\ndescription = \"Found by telex probe\"\n".into(),
        };
        stop.unless(self.examine(&mut found))
            .await
            .context("interrupted, so no profile was written")??;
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
        found.note("machine", "ita2", "An ordinary teleprinter has no 8-bit modes.")?;
        if self.station.wiring().all(|(name, _)| name != "spin_up") {
            found.note(
                "spin-up",
                "1s",
                "Time for the motor to start. Raise it if the first letters are missing.",
            )?;
        }
        let mut line = self.find_speed(found).await?;
        find_figures(&mut line, found).await?;
        find_answerback(&mut line, found).await?;
        find_carriage(&mut line, found).await?;
        print(&mut line, &[CR, LF, LTRS]).await?;
        self.station.wiring().try_for_each(|(name, value)| {
            found.note(&name.replace('_', "-"), value, "As you gave it.")
        })?;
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
            status::say(format_args!("Trying {baud} baud."));
            let mut line = self.open(&found.settings).await?;
            let (echo, why) = find_echo(&mut line, baud).await?;
            found.settings.station.echo = echo;
            line.close().await?;
            let mut line = self.open(&found.settings).await?;
            print_line(&mut line, PANGRAM).await?;
            if ask(&format!("Does the last line on the paper read {PANGRAM}?"), &["y", "n"]).await?
                == 0
            {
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
    print_line(line, "A").await?;
    print(line, &[FIGS, EQUALS_OR_SEMICOLON, ONE, SPACE, ONE, LTRS]).await?;
    match ask("Which sign follows the A on the last line?", &["=", ";"]).await? {
        0 => found.note(
            "figures",
            Figures::Ita2,
            "The figure on V is =, as in the international table.",
        )?,
        _ => {
            found.note("figures", Figures::Us, "The figure on V is ;, as in the American table.")?
        }
    }
    match ask("What does that line end with?", &["1", "Q"]).await? {
        0 => found.note("unshift-on-space", false, "The machine stayed in figures after a space."),
        _ => {
            found.note("unshift-on-space", true, "The machine fell back to letters after a space.")
        }
    }
}

async fn find_answerback(line: &mut Line, found: &mut Findings) -> anyhow::Result<()> {
    let (mut keyboard, mut identity) = (Carriage::new(&found.settings.station), String::new());
    let listen = |_, traffic: Traffic<'_>| {
        if let Traffic::Received(code) = traffic {
            identity.extend(keyboard.follow(code).filter(|c| !c.is_control()));
        }
    };
    play(line, &[FIGS, WRU], Duration::from_secs(2), listen).await;
    match identity.trim() {
        "" => found.note("wru", false, "Nothing answered WRU, so messages cannot be confirmed."),
        identity => {
            found.note("wru", true, format_args!("The machine answered WRU with {identity}."))
        }
    }
}

async fn find_carriage(line: &mut Line, found: &mut Findings) -> anyhow::Result<()> {
    print_line(line, &(".".repeat(RULER_START) + RULER)).await?;
    let letters: Vec<_> = RULER.split_inclusive(|_| true).collect();
    let clear = RULER_START
        + 1
        + ask(
            "After the dots, which is the last letter that is clear, and on the same line?",
            &letters,
        )
        .await?;
    // Where letters pile up, the last column is under the blot.
    let columns = if USUAL_WIDTHS.contains(&(clear + 1)) { clear + 1 } else { clear };
    found.note(
        "columns",
        columns,
        format_args!("The ruler could be read up to column {clear}."),
    )?;

    for fill in 0..=MOST_FILL {
        print_line(line, &".".repeat(columns)).await?;
        print(
            line,
            &[
                &[CR, LF][..],
                &vec![FIGS; fill.into()],
                &Carriage::new(&line.config()).print(&fill.to_string())[1..],
            ]
            .concat(),
        )
        .await?;
    }
    let digits: Vec<_> = "01234".split_inclusive(|_| true).collect();
    let fill = ask("Each row of dots has a digit below it. Which is the lowest that is cleanly at the left margin?", &digits).await?;
    found.note(
        "fill",
        fill,
        "The carriage was back after this many codes. Add one if it grows sluggish.",
    )
}

/// Starts a line with time to spare, and prints `text` on it.
async fn print_line(line: &mut Line, text: &str) -> anyhow::Result<()> {
    let mut config = line.config();
    config.fill = MOST_FILL + 2;
    print(line, &Carriage::new(&config).print(&format!("\n{text}"))).await
}

async fn print(line: &mut Line, codes: &[u8]) -> anyhow::Result<()> {
    ensure!(
        play(line, codes, Duration::ZERO, |_, _| {}).await,
        Exit::NoConnection.because("the line has gone")
    );
    Ok(())
}

/// The index of the answer that the user gives.
async fn ask(question: &str, answers: &[&str]) -> anyhow::Result<usize> {
    loop {
        status::say(format_args!("{question} [{}]", answers.join(" ")));
        let typed = tokio::task::spawn_blocking(|| io::stdin().lines().next()).await?;
        let typed = typed.context("the input ended before the questions did")??;
        let typed = match typed.trim().to_lowercase().as_str() {
            "yes" => "y".into(),
            "no" => "n".into(),
            other => other.to_owned(),
        };
        if let Some(index) = answers.iter().position(|answer| answer.eq_ignore_ascii_case(&typed)) {
            return Ok(index);
        }
    }
}
