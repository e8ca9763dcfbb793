//! What kind of machine a station is, and how its line behaves.

use std::{error::Error, time::Duration};

use telex_text::{Script, UnknownName, ita2::Figures, named_enum};

use crate::{Baud, Framing, Identity, InvalidNumber, Mode, Span, time::scaled};

named_enum! {
    /// The three kinds of machine in Annex H.
    #[derive(Default)]
    pub enum Machine: "machine" {
        /// An ordinary teleprinter. It prints a request as letters.
        Ita2 = "ita2" | "ccitt",
        /// ITA2 and ISSCII-83.
        Bilingual = "bilingual",
        /// ITA2, ISSCII-83 and ISCII.
        #[default]
        Multilingual = "multilingual",
    }
}

impl Machine {
    /// The richest mode that the machine has.
    pub const fn best_mode(self) -> Mode {
        match self {
            Self::Ita2 => Mode::Ita2,
            Self::Bilingual => Mode::Isscii83,
            Self::Multilingual => Mode::Iscii,
        }
    }

    /// Whether the machine has `mode`.
    pub const fn has(self, mode: Mode) -> bool {
        mode as u8 <= self.best_mode() as u8
    }
}

named_enum! {
    /// Which end placed the call. If both ask for a mode at once, the called station gives way.
    #[allow(missing_docs)]
    pub enum Role: "role" {
        Caller = "caller",
        Called = "called",
    }
}

named_enum! {
    /// What the line does with the codes sent on it.
    #[derive(Default)]
    pub enum Echo: "echo mode" {
        /// Nothing comes back, and nothing needs to.
        #[default]
        None = "none",
        /// A two-wire loop returns everything that is sent, and that is discarded.
        Discard = "discard",
        /// The machine prints only what it receives, so its keyboard is sent back to it.
        Reflect = "reflect",
    }
}

named_enum! {
    /// Whether the two directions have one letters-or-figures state between them.
    #[derive(Default)]
    pub enum Shift: "shift mode" {
        /// One state each, as two full-duplex stations have.
        #[default]
        Separate = "separate",
        /// One for both, as a machine on a two-wire loop has.
        Shared = "shared",
    }
}

/// A station's settings. The default is an automatic multilingual machine at 50 baud.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Config {
    /// Which modes the station has.
    pub machine: Machine,
    /// What it answers WRU with.
    pub answerback: Identity,
    /// The default script that it asks for, unless a message has its own.
    pub script: Script,
    /// How a byte is cut into two codes.
    pub framing: Framing,
    /// A manual machine does not repeat a request (H-2.4, H-2.6).
    pub manual: bool,
    /// How long it waits for an identification or a confirmation.
    pub reply_timeout: Duration,
    /// How long text is held after a handshake. See [`Config::settle_time`].
    pub settle: Option<Duration>,
    /// The silence that ends a short answerback.
    pub answerback_silence: Duration,
    /// The silence, in both directions, that ends the call.
    pub idle: Option<Duration>,
    /// With no `idle`, the silence after which the station sends something that prints nothing, so
    /// that the peer does not take a person who is thinking for a caller who has gone.
    pub keep_alive: Option<Duration>,
    /// Whether Indic text is romanized when the line is in ITA2, or withheld.
    pub romanize: bool,
    /// Whether other scripts go in ISSCII-83 as Devanagari would spell them, or letter for letter.
    pub respell: bool,
    /// Whether to send as another maker's machine might, to test a peer: it pads its WRU, leaves
    /// out the LTRS before a sequence, and does not break up text that spells one.
    pub literal: bool,

    /// The speed that output is paced at.
    pub baud: Baud,
    /// The length of a code in halves of an element: 15, or 16 with two stop bits.
    pub half_units: u8,
    /// What the line does with the codes sent on it.
    pub echo: Echo,
    /// For a line that [reports its backlog](crate::Station::set_backlog), the most codes that may
    /// be in it.
    pub window: Option<usize>,
    /// Whether calls follow each other on the line with no signal between them.
    pub wire: bool,

    /// Which signs the figures case holds.
    pub figures: Figures,
    /// Whether the directions share a shift state.
    pub shift: Shift,
    /// Whether the peer falls back to letters on a space.
    pub unshift_on_space: bool,
    /// The width that text is wrapped to.
    pub columns: Option<usize>,
    /// The codes sent after CR LF, while the carriage returns.
    pub fill: u8,
    /// Whether to report outgoing text, as [`Event::Typed`](crate::Event::Typed).
    pub local_copy: bool,
    /// Whether a carriage return with no line feed is reported as CR, and not as a line end.
    pub overstrike: bool,
}

impl Default for Config {
    fn default() -> Self {
        Self {
            machine: Machine::default(),
            answerback: Identity::default(),
            script: Script::default(),
            framing: Framing::default(),
            manual: false,
            reply_timeout: Duration::from_secs(2),
            settle: None,
            answerback_silence: Duration::from_secs(1),
            idle: None,
            keep_alive: None,
            romanize: true,
            respell: true,
            literal: false,
            baud: Baud::TELEX,
            half_units: 15,
            echo: Echo::default(),
            window: None,
            wire: false,
            figures: Figures::default(),
            shift: Shift::default(),
            unshift_on_space: false,
            columns: None,
            fill: 0,
            local_copy: false,
            overstrike: false,
        }
    }
}

type Getter = fn(&Config) -> String;
type Setter = fn(&mut Config, &str) -> Result<(), Box<dyn Error + Send + Sync>>;

/// Every setting that has a name, for the command line, profiles, scenarios and traces alike.
#[rustfmt::skip]
#[allow(clippy::unit_arg)]
const SETTINGS: &[(&str, Getter, Setter)] = &[
    ("machine", |c| c.machine.to_string(), |c, v| Ok(c.machine = v.parse()?)),
    ("answerback", |c| c.answerback.to_string(), |c, v| Ok(c.answerback = v.parse()?)),
    ("script", |c| c.script.to_string(), |c, v| Ok(c.script = iscii_script(v)?)),
    ("framing", |c| c.framing.to_string(), |c, v| Ok(c.framing = v.parse()?)),
    ("manual", |c| c.manual.to_string(), |c, v| Ok(c.manual = switch(v)?)),
    ("reply-timeout", |c| Span(c.reply_timeout).to_string(), |c, v| Ok(c.reply_timeout = time(v)?)),
    ("settle", |c| c.settle.map(|t| Span(t).to_string()).unwrap_or_default(), |c, v| Ok(c.settle = Some(time(v)?))),
    ("answerback-silence", |c| Span(c.answerback_silence).to_string(), |c, v| Ok(c.answerback_silence = time(v)?)),
    ("idle", |c| Span(c.idle.unwrap_or_default()).to_string(), |c, v| Ok(c.idle = Some(time(v)?).filter(|t| !t.is_zero()))),
    ("romanize", |c| c.romanize.to_string(), |c, v| Ok(c.romanize = switch(v)?)),
    ("respell", |c| c.respell.to_string(), |c, v| Ok(c.respell = switch(v)?)),
    ("literal", |c| c.literal.to_string(), |c, v| Ok(c.literal = switch(v)?)),
    ("baud", |c| c.baud.to_string(), |c, v| Ok(c.baud = v.parse()?)),
    ("code-length", |c| (f32::from(c.half_units) / 2.0).to_string(), |c, v| Ok(c.half_units = half_units(v)?)),
    ("echo", |c| c.echo.to_string(), |c, v| Ok(c.echo = v.parse()?)),
    ("figures", |c| c.figures.to_string(), |c, v| Ok(c.figures = v.parse()?)),
    ("shift", |c| c.shift.to_string(), |c, v| Ok(c.shift = v.parse()?)),
    ("unshift-on-space", |c| c.unshift_on_space.to_string(), |c, v| Ok(c.unshift_on_space = switch(v)?)),
    ("columns", |c| c.columns.unwrap_or(0).to_string(), |c, v| Ok(c.columns = columns(v)?)),
    ("fill", |c| c.fill.to_string(), |c, v| Ok(c.fill = number(v, 1, 0..=20, "a count from 0 to 20")?)),
];

fn time(value: &str) -> Result<Duration, InvalidNumber> {
    Ok(value.parse::<Span>()?.0)
}

fn half_units(value: &str) -> Result<u8, InvalidNumber> {
    number(value, 2, 14..=32, "a length from 7 to 16 units, in halves")
}

fn switch(value: &str) -> Result<bool, UnknownName> {
    let names = [("true", true), ("false", false), ("yes", true), ("no", false)];
    UnknownName::find("switch", value, names)
}

fn iscii_script(value: &str) -> Result<Script, Box<dyn Error + Send + Sync>> {
    match value.parse()? {
        script if Script::ISCII.contains(&script) => Ok(script),
        script => Err(telex_text::Unsupported::OutsideIscii(script).into()),
    }
}

fn number(
    value: &str,
    scale: u64,
    range: std::ops::RangeInclusive<u8>,
    expected: &'static str,
) -> Result<u8, InvalidNumber> {
    let number = scaled(value, scale).and_then(|number| u8::try_from(number).ok());
    number
        .filter(|number| range.contains(number))
        .ok_or_else(|| InvalidNumber::new(value, expected))
}

fn columns(value: &str) -> Result<Option<usize>, InvalidNumber> {
    let width = || number(value, 1, 10..=255, "a width from 10 to 255, or 0 for no wrapping");
    if value == "0" { Ok(None) } else { Ok(Some(width()?.into())) }
}

impl Config {
    /// How long one code takes on the line.
    pub const fn code_time(&self) -> Duration {
        self.baud.time_of(self.half_units)
    }

    /// How long text is held after an identification, or after giving up. By default it is the
    /// time in which a responder that missed its confirmation will have asked again.
    pub fn settle_time(&self) -> Duration {
        let request = (self.code_time() * 7).max(Duration::from_millis(500));
        self.settle.unwrap_or(self.reply_timeout + request)
    }

    /// The silence that the station acts on, by clearing or by keeping the call alive.
    pub(crate) fn longest_silence(&self) -> Option<Duration> {
        self.idle.or(self.keep_alive)
    }

    /// The names that [`set`](Self::set) takes.
    pub fn setting_names() -> impl Iterator<Item = &'static str> {
        SETTINGS.iter().map(|&(name, ..)| name)
    }

    /// Changes a setting by the name and value that the command line uses.
    pub fn set(&mut self, name: &str, value: &str) -> Result<(), Box<dyn Error + Send + Sync>> {
        let setters = SETTINGS.iter().map(|&(name, _, setter)| (name, setter));
        UnknownName::find("setting", name, setters)?(self, value)
    }

    /// The names and values that [`set`](Self::set) needs to make the default into this.
    pub fn changes(&self) -> Vec<(&'static str, String)> {
        let default = Self::default();
        let changed = SETTINGS.iter().filter(|(_, get, _)| get(self) != get(&default));
        changed.map(|&(name, get, _)| (name, get(self))).collect()
    }
}
