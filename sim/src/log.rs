//! The record of a call.

use std::ops::{Index, IndexMut};

use telex_link::{Command, Config, Event, Framing, Instant, Mode, Timer};
use telex_text::Script;
pub(crate) use telex_trace::describe;

use crate::Fault;

/// One end of the line.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[allow(clippy::exhaustive_enums)]
pub enum Side {
    /// The caller.
    A,
    /// The called station.
    B,
}

impl Side {
    /// Both sides.
    pub const BOTH: [Self; 2] = [Self::A, Self::B];

    /// The far end.
    #[must_use]
    pub const fn other(self) -> Self {
        match self {
            Self::A => Self::B,
            Self::B => Self::A,
        }
    }
}

impl<T> Index<Side> for [T; 2] {
    type Output = T;

    fn index(&self, side: Side) -> &T {
        &self[side as usize]
    }
}

impl<T> IndexMut<Side> for [T; 2] {
    fn index_mut(&mut self, side: Side) -> &mut T {
        &mut self[side as usize]
    }
}

/// Something that happened at one end.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Entry {
    /// When.
    pub at: Instant,
    /// Where.
    pub side: Side,
    /// What.
    pub what: Happening,
}

/// The kinds of [`Entry`].
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Happening {
    /// The station was given a command.
    Did(Command),
    /// A code started out.
    Sent(u8),
    /// A code arrived.
    Received(u8),
    /// The station reported something.
    Event(Event),
    /// A live station reported something, given by its name and detail in scenarios.
    Noted(String, String),
    /// The station's running timer changed.
    Timer(Option<(Timer, Instant)>),
    /// The line from this side was given a fault.
    Fault(Fault),
    /// A fault struck the code that this side started at the given time.
    Struck(Instant, Fault),
}

/// The names of the events that a scenario can expect.
pub(crate) const EVENT_NAMES: [&str; 23] = [
    "indicator",
    "mode",
    "script",
    "outcome",
    "cleared",
    "answerback",
    "no-answerback",
    "wru",
    "bell",
    "no-identification",
    "no-confirmation",
    "gave-up",
    "stray-identification",
    "framing-error",
    "break-in",
    "romanized",
    "withheld",
    "service",
    "echoed",
    "new-caller",
    "verifying",
    "checked",
    "retrying",
];

impl Entry {
    /// The name and detail of the event, if this is one.
    pub(crate) fn event(&self) -> Option<(&str, String)> {
        match &self.what {
            Happening::Event(event) => Some(describe(event)),
            Happening::Noted(name, detail) => Some((name, detail.clone())),
            _ => None,
        }
    }
}

/// Everything that happened in a call, in order.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Log {
    pub(crate) names: [String; 2],
    pub(crate) configs: [Config; 2],
    pub(crate) entries: Vec<Entry>,
    /// The state before the first entry, which [`forget_before`](Self::forget_before) moves.
    pub(crate) modes: [Mode; 2],
    pub(crate) indicators: [String; 2],
    pub(crate) script: Script,
    /// Whether any code was struck by a fault.
    pub(crate) has_damage: bool,
}

impl Log {
    /// An empty log of a call between stations with these settings, the caller's first.
    pub fn new(configs: [Config; 2]) -> Self {
        let (entries, modes, indicators, script) = Default::default();
        Self {
            names: ["A".into(), "B".into()],
            configs,
            entries,
            modes,
            indicators,
            script,
            has_damage: false,
        }
    }

    /// The log of a raw capture of one direction, one code a byte, taken to be back to back.
    pub fn of_capture(codes: &[u8], config: &Config, mode: Mode) -> Self {
        let mut log = Self::new([config.clone(), config.clone()]);
        (log.modes, log.script) = ([mode; 2], config.script);
        let mut at = Instant::ZERO;
        for &code in codes {
            log.push(at, Side::A, Happening::Sent(code & 0x1F));
            at = at + config.code_time();
        }
        log
    }

    /// The entries.
    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }

    /// The settings of one end.
    pub fn config(&self, side: Side) -> &Config {
        &self.configs[side]
    }

    /// Has the codes read in another nibble layout.
    pub fn set_framing(&mut self, framing: Framing) {
        self.configs.iter_mut().for_each(|config| config.framing = framing);
    }

    /// Adds an entry.
    pub fn push(&mut self, at: Instant, side: Side, what: Happening) {
        self.has_damage |= matches!(what, Happening::Struck(..));
        self.entries.push(Entry { at, side, what });
    }

    /// The codes that `side` sent, each with its start.
    pub fn sent(&self, side: Side) -> impl Iterator<Item = (Instant, u8)> {
        self.entries.iter().filter_map(move |entry| match entry.what {
            Happening::Sent(code) if entry.side == side => Some((entry.at, code)),
            _ => None,
        })
    }

    /// What `side` reported, and when.
    pub fn events(&self, side: Side) -> impl Iterator<Item = (Instant, &Event)> {
        self.entries.iter().filter_map(move |entry| match &entry.what {
            Happening::Event(event) if entry.side == side => Some((entry.at, event)),
            _ => None,
        })
    }

    /// Drops the entries before `time`, for a log that would otherwise grow for ever.
    pub fn forget_before(&mut self, time: Instant) {
        let count = self.entries.iter().take_while(|entry| entry.at < time).count();
        for entry in self.entries.drain(..count) {
            match entry.what {
                Happening::Event(Event::Mode(mode)) => self.modes[entry.side] = mode,
                Happening::Event(Event::Indicator(state)) => {
                    self.indicators[entry.side] = state.to_string()
                }
                Happening::Event(Event::Script(script)) => self.script = script,
                _ => {}
            }
        }
    }
}
