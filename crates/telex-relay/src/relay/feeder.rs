//! Hands a peer's text to the machine, holding back only what the next code may change.
//!
//! That is a run of shifts, which may be a signal for us, and a word that has yet to be romanized
//! or fitted to the line.

use std::time::Duration;

use telex_link::{Instant, Stroke};
use telex_text::ita2::{FIGS, LTRS, NULL};

use crate::{Source, teleprinter::Teleprinter};

/// What has had nothing added for this long is printed as it is.
const PAUSE: Duration = Duration::from_secs(2);
/// The most that is held, in codes or bytes.
const LONGEST: usize = 256;

#[derive(Debug)]
pub(super) struct Feeder {
    source: Source,
    strokes: Vec<Stroke>,
    text: String,
    due: Instant,
    /// The machine's answerback has left its carriage where the peer does not know it to be.
    needs_new_line: bool,
}

const fn is_shift(stroke: &Stroke) -> bool {
    matches!(stroke.code, LTRS | FIGS)
}

impl Feeder {
    pub(super) fn new(source: Source, now: Instant) -> Self {
        Self {
            source,
            strokes: Vec::new(),
            text: String::new(),
            due: now + PAUSE,
            needs_new_line: false,
        }
    }

    /// Takes a code of ITA2 text.
    pub(super) fn stroke(&mut self, stroke: Stroke, machine: &mut Teleprinter, now: Instant) {
        match (self.source, stroke.prints) {
            (Source::Text, _) => return,
            // Only a tape has nulls, but for the one that breaks a silence to keep the call alive.
            (_, None)
                if machine.config().figures.selected_by(NULL).is_none()
                    && stroke.code == NULL
                    && now < self.due =>
            {
                self.source = Source::Machine
            }
            (Source::Program, Some(' ')) => self.flush(machine),
            _ => {}
        }
        self.strokes.push(stroke);
        self.due = now + PAUSE;
        let fits_words = self.source == Source::Program && machine.config().columns.is_some();
        let may_go_on =
            is_shift(&stroke) || fits_words && stroke.prints.is_some_and(|c| !c.is_control());
        if !may_go_on || self.strokes.len() > LONGEST {
            self.flush(machine);
        }
    }

    /// Takes text that did not come as ITA2 codes.
    pub(super) fn text(&mut self, text: &str, machine: &mut Teleprinter, now: Instant) {
        for c in text.chars() {
            if c == ' ' {
                self.flush(machine);
            }
            self.text.push(c);
            if c.is_control() || self.text.len() > LONGEST {
                self.flush(machine);
            }
        }
        self.due = now + PAUSE;
    }

    pub(super) fn excuse_silence(&mut self, now: Instant) {
        self.due = now + PAUSE;
    }

    /// Drops the shifts of a signal that was meant for us.
    pub(super) fn drop_signal(&mut self) {
        while self.strokes.pop_if(|stroke| is_shift(stroke)).is_some() {}
    }

    pub(super) fn answerback_printed(&mut self) {
        self.needs_new_line = self.source != Source::Machine;
    }

    pub(super) fn flush(&mut self, machine: &mut Teleprinter) {
        let word: String = self.strokes.iter().filter_map(|stroke| stroke.prints).collect();
        if let Some(first) = word.chars().chain(self.text.chars()).next()
            && std::mem::take(&mut self.needs_new_line)
            && !first.is_control()
            && machine.config().columns.is_some()
        {
            machine.end_line();
        }
        if self.source == Source::Program
            && word.starts_with(' ')
            && machine.overflows(word.trim_end_matches(['\r', '\n']))
        {
            machine.print("\n");
            self.strokes.retain(|stroke| stroke.prints != Some(' '));
        }
        self.strokes.drain(..).for_each(|stroke| machine.pass(stroke));
        if !self.text.is_empty() {
            machine.print(&std::mem::take(&mut self.text));
        }
    }

    pub(super) fn has_text(&self) -> bool {
        !(self.text.is_empty() && self.strokes.iter().all(is_shift))
    }

    /// When to [`flush`](Self::flush), if nothing more comes.
    pub(super) fn deadline(&self) -> Option<Instant> {
        (!(self.text.is_empty() && self.strokes.is_empty())).then_some(self.due)
    }
}
