//! Turns a person's keystrokes into commands.

use std::time::Duration;

use telex_text::{Converter, Encoding, Options, Script, ita2::Figures, named_enum, syllables};

use crate::{Command, Config, Event, Indicator, Instant, Mode, composer::is_indic};

/// The pause after which a syllable counts as finished.
const PAUSE: Duration = Duration::from_secs(1);

/// A word longer than this, in bytes, is cut.
const LONGEST_WORD: usize = 512;

named_enum! {
    /// What the keys of a US keyboard type.
    #[derive(Default)]
    pub enum Overlay: "keyboard" {
        /// Whatever the system's keyboard or input method gives.
        #[default]
        System = "system",
        /// Inscript (IS 13194 Annex D), in the chosen script.
        Inscript = "inscript",
        /// Kerala's Malayalam layout.
        Kerala = "kerala",
    }
}

impl Overlay {
    /// What `keys` type in `script`.
    pub fn type_keys(self, script: Script, keys: &str) -> String {
        let keyboard = match self {
            Self::System => return keys.into(),
            Self::Inscript => Encoding::InscriptKeys,
            Self::Kerala => Encoding::KeralaKeys,
        };
        let converter = Converter::new(keyboard, Encoding::Utf8, &Options::in_script(script));
        converter.map_or(keys.into(), |converter| converter.convert(keys).text().into())
    }
}

/// Gathers keystrokes into whole syllables, and asks for an 8-bit mode when one is first needed.
///
/// ISSCII-83 and romanization both need a syllable whole, so the last one waits for the next key
/// or for a pause. If the handshake fails, the next line of Indic text asks again.
#[derive(Debug)]
pub struct Operator {
    overlay: Overlay,
    script: Script,
    /// The keystrokes of the word so far, and how many bytes of its text have been sent.
    keys: String,
    sent: usize,
    deadline: Option<Instant>,
    best_mode: Mode,
    repeats: bool,
    request: Request,
    /// The call has had its WRU exchange, or one is on its way.
    is_introduced: bool,
    is_mid_line: bool,
}

/// When Indic text asks for an 8-bit mode.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Request {
    AtOnce,
    /// The last handshake failed, and the line may have been at fault.
    OnNextLine,
    /// It has been asked for, or left on purpose.
    Never,
}

impl Operator {
    /// An operator at a station with these settings, on the system's keyboard.
    pub fn new(config: &Config) -> Self {
        Self {
            overlay: Overlay::System,
            script: config.script,
            keys: String::new(),
            sent: 0,
            deadline: None,
            best_mode: config.machine.best_mode(),
            repeats: !config.manual,
            request: Request::AtOnce,
            // The American table has no WRU.
            is_introduced: config.figures == Figures::Us,
            is_mid_line: false,
        }
    }

    /// The keyboard in use.
    pub const fn overlay(&self) -> Overlay {
        self.overlay
    }

    /// The script that the Inscript keyboard types.
    pub const fn script(&self) -> Script {
        self.script
    }

    /// Changes the keyboard, and returns the commands for what was typed on the old one.
    pub fn select(&mut self, overlay: Overlay, script: Script) -> Vec<Command> {
        let commands = self.pause();
        (self.overlay, self.script) = (overlay, script);
        commands
    }

    /// Takes keystrokes, and returns the commands that are now due.
    pub fn keys(&mut self, keys: &str, now: Instant) -> Vec<Command> {
        self.keys += keys;
        // A key can change what the keys before it meant, so the word is always read whole.
        let word = self.overlay.type_keys(self.script, &self.keys);
        let open = |last: &&str| is_indic(last) || *last == "।";
        let Some(last) = syllables(&word).last().filter(open).filter(|_| word.len() < LONGEST_WORD)
        else {
            return self.pause();
        };
        // Gurmukhi's addak is spelled by the consonant after it.
        let finished = word[..word.len() - last.len()].trim_end_matches('\u{A71}');
        let due = finished.get(self.sent..).unwrap_or_default();
        self.sent += due.len();
        self.deadline = Some(now + PAUSE);
        self.text(due)
    }

    /// When to call [`pause`](Self::pause).
    pub const fn deadline(&self) -> Option<Instant> {
        self.deadline
    }

    /// Takes the held syllable as finished.
    pub fn pause(&mut self) -> Vec<Command> {
        let word = self.overlay.type_keys(self.script, &std::mem::take(&mut self.keys));
        let sent = word.floor_char_boundary(std::mem::take(&mut self.sent));
        self.deadline = None;
        self.text(&word[sent..])
    }

    /// The commands that send finished text.
    pub fn text(&mut self, text: &str) -> Vec<Command> {
        if text.is_empty() {
            return Vec::new();
        }
        let was_mid_line = std::mem::replace(&mut self.is_mid_line, !text.ends_with('\n'));
        if self.request == Request::OnNextLine && !was_mid_line {
            self.request = Request::AtOnce;
        }
        let mut commands = Vec::new();
        if let Some(script) = Script::main_of(text).filter(|script| Script::ISCII.contains(script))
            && self.request == Request::AtOnce
            && self.best_mode != Mode::Ita2
        {
            commands.push(Command::Script(script));
            commands.extend(self.change_mode(self.best_mode));
        }
        commands.push(Command::Text(text.into()));
        commands
    }

    /// The commands that change to `mode`. A request follows the call's WRU exchange (H-2.1, H-4.1),
    /// so they ask for the answerback first if there has been none. Text asks for no mode after
    /// this, unless it fails.
    pub fn change_mode(&mut self, mode: Mode) -> Vec<Command> {
        let asks = mode != Mode::Ita2 && !std::mem::replace(&mut self.is_introduced, true);
        asks.then_some(Command::Wru).into_iter().chain([self.enter(mode)]).collect()
    }

    /// As [`change_mode`](Self::change_mode), but with no WRU.
    pub const fn enter(&mut self, mode: Mode) -> Command {
        self.request = Request::Never;
        Command::Enter(mode)
    }

    /// Follows what the station reports.
    pub fn observe(&mut self, event: &Event) {
        match event {
            Event::GaveUp if self.repeats => self.request = Request::OnNextLine,
            Event::Indicator(Indicator::Flashing | Indicator::On) => self.request = Request::Never,
            Event::Wru | Event::Answerback(_) => self.is_introduced = true,
            _ => {}
        }
    }
}
