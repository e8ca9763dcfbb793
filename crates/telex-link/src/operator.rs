//! Turns a person's keystrokes into commands.

use std::time::Duration;

use telex_text::{Converter, Encoding, Options, Output, Script, named_enum, syllables};

use crate::{Command, Config, Event, Instant, Mode, composer::is_indic};

/// The pause after which a syllable counts as finished.
const PAUSE: Duration = Duration::from_secs(1);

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
    fn converter(self, script: Script) -> Option<Converter> {
        let keys = match self {
            Self::System => return None,
            Self::Inscript => Encoding::InscriptKeys,
            Self::Kerala => Encoding::KeralaKeys,
        };
        Converter::new(keys, Encoding::Utf8, &Options::in_script(script)).ok()
    }

    /// What `keys` type in `script`.
    pub fn type_keys(self, script: Script, keys: &str) -> String {
        self.converter(script)
            .map_or(keys.into(), |converter| converter.convert(keys).text().into())
    }
}

/// Gathers keystrokes into whole syllables, and asks for an 8-bit mode when one is first needed.
///
/// ISSCII-83 and romanization both need a syllable whole, so the last one waits for the next key
/// or for a pause.
#[derive(Debug)]
pub struct Operator {
    overlay: Overlay,
    script: Script,
    keys: Option<Converter>,
    /// The unfinished syllable.
    held: String,
    deadline: Option<Instant>,
    /// The mode to ask for, unless that has been asked for, has failed or has been left on purpose.
    unasked: Option<Mode>,
}

impl Operator {
    /// An operator at a station with these settings, on the system's keyboard.
    pub fn new(config: &Config) -> Self {
        let unasked = Some(config.machine.best_mode()).filter(|&mode| mode != Mode::Ita2);
        Self {
            overlay: Overlay::System,
            script: config.script,
            keys: None,
            held: String::new(),
            deadline: None,
            unasked,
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

    /// Changes the keyboard. [`pause`](Self::pause) first, or a held key is lost.
    pub fn select(&mut self, overlay: Overlay, script: Script) {
        (self.overlay, self.script, self.keys) = (overlay, script, overlay.converter(script));
    }

    /// Takes keystrokes, and returns the commands that are now due.
    pub fn keys(&mut self, keys: &str, now: Instant) -> Vec<Command> {
        let mut output = Output::default();
        match &mut self.keys {
            Some(converter) => converter.push(keys.as_bytes(), &mut output),
            None => output.bytes.extend(keys.bytes()),
        }
        self.held += &output.text();
        self.deadline = Some(now + PAUSE);

        let mut last = syllables(&self.held).collect::<Vec<_>>().into_iter().rev().peekable();
        let mut unfinished = last.next().filter(|syllable| is_indic(syllable)).map_or(0, str::len);
        // Gurmukhi's addak is spelled by the consonant after it.
        while let Some(syllable) =
            last.next_if(|syllable| unfinished > 0 && syllable.ends_with('\u{A71}'))
        {
            unfinished += syllable.len();
        }
        let rest = self.held.split_off(self.held.len() - unfinished);
        let finished = std::mem::replace(&mut self.held, rest);
        self.text(&finished)
    }

    /// When to call [`pause`](Self::pause).
    pub const fn deadline(&self) -> Option<Instant> {
        self.deadline
    }

    /// Takes the held syllable as finished.
    pub fn pause(&mut self) -> Vec<Command> {
        let mut output = Output::default();
        if let Some(converter) = &mut self.keys {
            converter.flush(&mut output);
        }
        self.deadline = None;
        let held = std::mem::take(&mut self.held) + &output.text();
        self.text(&held)
    }

    /// The commands that send finished text.
    pub fn text(&mut self, text: &str) -> Vec<Command> {
        let script = Script::main_of(text).filter(|script| Script::ISCII.contains(script));
        let entry = script.and_then(|script| {
            Some([Command::Script(script), Command::Enter(self.unasked.take()?)])
        });
        let text = (!text.is_empty()).then(|| Command::Text(text.into()));
        entry.into_iter().flatten().chain(text).collect()
    }

    /// Follows what the station reports.
    pub fn observe(&mut self, event: &Event) {
        if matches!(event, Event::Indicator(_)) {
            self.unasked = None;
        }
    }
}
