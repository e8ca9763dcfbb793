//! Scenarios: tests that read like timed traces. The manual has the format's reference.

mod codes;
mod error;
mod lenient;
mod live;
mod matcher;
mod observed;
mod parse;
mod run;
mod sabotage;
mod verbs;
mod words;
mod write;

use std::time::Duration;

pub use error::ParseError;
pub(crate) use matcher::is_padding;
pub use run::{FailedStep, Live, Report, Run};
pub use sabotage::{Sabotage, Saboteur, Strike};
use telex_link::{Command, Config, Mode, Sequence};
pub(crate) use words::quoted;
pub(crate) use write::command_text;

use crate::{Fault, Side};

const VERSION: &str = "1";

/// A test of a call. Parse one from its text.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Scenario {
    title: String,
    /// The caller, then the called station.
    stations: Vec<Declaration>,
    /// Settings for both stations.
    settings: Vec<(String, String)>,
    latency: Duration,
    is_loop: bool,
    seed: u64,
    steps: Vec<Step>,
    /// The line that asks for the sweep's invariants to be checked at the end.
    invariants: Option<usize>,
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
struct Declaration {
    name: String,
    /// The scenario sends its codes, where otherwise it expects them.
    scripted: bool,
    /// It is the one to bind to a live line.
    live: bool,
    /// Its codes are not examined.
    unchecked: bool,
    settings: Vec<(String, String)>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
struct Step {
    line: usize,
    /// The step as written, without its time.
    text: String,
    /// The step whose end the times count from, or `None` for the start of the call.
    anchor: Option<usize>,
    earliest: Offset,
    latest: Offset,
    side: Side,
    verb: Verb,
}

/// Nanoseconds and code times, either of which may be negative.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
struct Offset {
    nanos: i128,
    codes: i128,
}

#[derive(Debug, Clone, PartialEq, Eq)]
enum Verb {
    Does(Command),
    /// The pieces, and the faults that strike the codes with these numbers, or all of them.
    Sends(Vec<Piece>, Vec<(Option<usize>, Fault)>),
    /// An event, by its name and perhaps its detail.
    Shows(&'static str, Option<String>),
    Has(&'static str, String),
    Prints(String),
    Silent(Duration),
    /// Whatever it sends for this long is let be.
    Unchecked(Duration),
    Line(Fault),
}

/// Part of what a station sends.
#[derive(Debug, Clone, PartialEq, Eq)]
enum Piece {
    Code(u8),
    Sequence(Sequence),
    /// The mnemonic of the station's own script, or of any if it is live.
    Mnemonic,
    /// The station's own answerback, or any if it is live.
    Answerback,
    Text(Mode, String),
}

/// Reads a command, such as `enter iscii`, in a scenario's words.
pub(crate) fn parse_command(text: &str) -> Option<Command> {
    verbs::command(&mut words::Words::split(1, text).ok()?).ok()
}

pub(crate) fn parse_fault(text: &str) -> Option<Fault> {
    verbs::fault(&mut words::Words::split(1, text).ok()?).ok()
}

impl Scenario {
    /// The most text that is read as a scenario, in bytes.
    pub const LONGEST: usize = 16 << 20;

    /// Its first comment.
    pub fn title(&self) -> &str {
        &self.title
    }

    /// The side of the station called `name`.
    pub fn side_of(&self, name: &str) -> Option<Side> {
        Side::BOTH
            .into_iter()
            .zip(&self.stations)
            .find(|(_, station)| station.name == name)
            .map(|(side, _)| side)
    }

    /// The station to bind to a live line: the one marked `live`, or else the called one, unless
    /// only the caller is emulated.
    pub fn live_side(&self) -> Side {
        let [a, b] = [&self.stations[0], &self.stations[1]];
        if a.live || (!b.live && b.scripted && !a.scripted) { Side::A } else { Side::B }
    }

    /// A station's settings: `base`, then the line's, then its own.
    pub fn config(&self, side: Side, base: &Config) -> Config {
        let mut config = base.clone();
        for (name, value) in self.settings.iter().chain(&self.stations[side as usize].settings) {
            config.set(name, value).expect("parsing tried every setting");
        }
        config
    }

    /// Runs the scenario in virtual time. `base` holds the stations' defaults.
    pub fn run(&self, base: &Config) -> Report {
        let mut run = Run::new(self.clone(), base, None);
        while let Some(next) = run.next_event() {
            run.advance(next);
        }
        run.into_report()
    }
}
