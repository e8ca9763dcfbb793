//! The owner's machine, as the exchange sees it: its paper, its keys and its answerback drum.

use std::{collections::VecDeque, time::Duration};

use telex_link::{Carriage, Config, Echo, Heard, Identity, Instant, Shift, Wire};
use telex_text::{
    Converter, Encoding, Options,
    ita2::{FIGS, LTRS},
};

pub(super) const ENQ: char = '\x05';
pub(super) const ANSWERBACK_LENGTH: usize = 20;
const DRUM_PATIENCE: Duration = Duration::from_secs(3);
/// A collision destroys an echo or two. So many in a row mean that the loop is dead.
const MOST_MISSED_ECHOES: u8 = 8;

/// Whether the machine answers WRU.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Drum {
    None,
    /// If it has never answered, we answer for it.
    Perhaps,
    /// If it does not answer, it is switched off.
    Expected,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Power {
    On,
    /// It has not responded in this call, and will be tried again in the next.
    Off,
    Unplugged,
}

/// How far we have got with proving that all the text is on paper.
#[derive(Debug, PartialEq, Eq)]
enum Proof {
    Settled,
    Printing,
    Listening { until: Instant, codes: usize, text: String },
}

pub(super) struct Teleprinter {
    config: Config,
    wire: Wire,
    carriage: Carriage,
    keyboard: Carriage,
    queue: VecDeque<u8>,
    column: usize,
    /// The line feeds of this call.
    lines: u32,
    /// When the motor is up to speed.
    ready_at: Instant,
    missed_echoes: u8,
    power: Power,
    drum: Drum,
    proof: Proof,
    /// What the drum last said, or else what we say for it.
    identity: Identity,
}

impl Teleprinter {
    pub(super) fn new(config: Config, drum: Drum) -> Self {
        Self {
            wire: Wire::new(&config),
            carriage: Carriage::new(&config),
            keyboard: Carriage::new(&config),
            queue: VecDeque::new(),
            column: 0,
            lines: 0,
            ready_at: Instant::ZERO,
            missed_echoes: 0,
            power: Power::On,
            drum,
            proof: Proof::Settled,
            identity: config.answerback.clone(),
            config,
        }
    }

    pub(super) const fn config(&self) -> &Config {
        &self.config
    }

    pub(super) const fn identity(&self) -> &Identity {
        &self.identity
    }

    pub(super) const fn lines(&self) -> u32 {
        self.lines
    }

    pub(super) fn queued(&self) -> usize {
        self.queue.len()
    }

    pub(super) fn is_on(&self) -> bool {
        self.power == Power::On
    }

    pub(super) fn is_plugged(&self) -> bool {
        self.power != Power::Unplugged
    }

    pub(super) fn set_plugged(&mut self, is_plugged: bool) {
        self.stop();
        self.power = if is_plugged { Power::Off } else { Power::Unplugged };
    }

    /// Begins a call. Returns the code that wakes a machine which starts on its first.
    pub(super) fn start(&mut self, spin_up: Duration, now: Instant) -> Option<u8> {
        (self.lines, self.ready_at) = (0, now + spin_up);
        self.carriage.turn_round();
        self.is_plugged().then(|| self.power = Power::On)?;
        (!spin_up.is_zero()).then(|| self.wire.send(LTRS, now, false)).map(|_| LTRS)
    }

    /// Drops whatever has yet to be printed.
    pub(super) fn stop(&mut self) {
        self.queue.clear();
        (self.wire, self.proof, self.missed_echoes) = (Wire::new(&self.config), Proof::Settled, 0);
    }

    fn switch_off(&mut self) {
        self.stop();
        self.power = Power::Off;
    }

    /// Prints `text`, romanized, and wrapped between words where it has whole ones.
    pub(super) fn print(&mut self, text: &str) {
        let columns = self.config.columns.unwrap_or(usize::MAX);
        for word in self.printable(text).split_inclusive([' ', '\r', '\n']) {
            let width = word.trim_end().chars().count();
            if width <= columns && width > columns.saturating_sub(self.column) {
                self.new_line();
            }
            for c in word.chars() {
                match c {
                    '\n' => self.new_line(),
                    ' ' if self.column >= columns => {}
                    _ if self.column >= columns && !c.is_control() => {
                        self.new_line();
                        self.strike(c);
                    }
                    _ => self.strike(c),
                }
            }
        }
    }

    fn printable(&self, text: &str) -> String {
        if text.chars().all(|c| self.config.figures.spell(c).is_some()) {
            return text.into();
        }
        let mut options = Options::default();
        options.figures = self.config.figures;
        let converter = Converter::new(Encoding::Utf8, Encoding::Iso15919Ita2, &options);
        converter.expect("the route exists").convert(text).text().into()
    }

    pub(super) fn new_line(&mut self) {
        self.strike('\r');
        self.strike('\n');
    }

    pub(super) fn strike(&mut self, c: char) {
        self.move_carriage(c);
        self.lines = self.lines.saturating_add((c == '\n').into());
        if self.is_on() {
            self.queue.extend(self.carriage.spell(c));
        }
    }

    fn move_carriage(&mut self, c: char) {
        self.column = if c == '\r' { 0 } else { self.column + usize::from(!c.is_control()) };
    }

    /// Leaves the machine in figures, so that a number can be typed at once.
    pub(super) fn shift_to_figures(&mut self) {
        self.carriage.follow(FIGS);
        self.queue.push_back(FIGS);
    }

    /// Asks for the answerback after the text so far. A machine with none only has to print it.
    pub(super) fn prove(&mut self) {
        if self.is_on() {
            if self.drum != Drum::None {
                self.carriage.turn_round();
                self.strike(ENQ);
            }
            self.proof = Proof::Printing;
        }
    }

    /// Whether nothing more is to be learnt. The text is on paper if the machine [`is_on`](Self::is_on).
    pub(super) fn is_settled(&self) -> bool {
        self.proof == Proof::Settled
    }

    /// Takes a code from the machine. If it is a key, returns what that prints.
    pub(super) fn hear(&mut self, code: u8, now: Instant) -> Option<Option<char>> {
        self.missed_echoes = 0;
        if self.wire.hear(code, now) == Heard::Echo {
            return None;
        }
        let c = self.keyboard.follow(code);
        c.into_iter().for_each(|c| self.move_carriage(c));
        if self.config.shift == Shift::Shared {
            self.carriage.turn_round();
        }
        if self.proof == Proof::Printing && self.queue.is_empty() && self.drum != Drum::None {
            self.proof = Proof::Listening { until: now, codes: 0, text: String::new() };
        }
        if let Proof::Listening { until, codes, text } = &mut self.proof {
            *codes += 1;
            *until =
                if *codes < ANSWERBACK_LENGTH { now + self.config.answerback_silence } else { now };
            text.extend(c.map(|c| if c.is_control() { ' ' } else { c }));
            return None;
        }
        // A machine that heard its own WRU would answer it.
        if self.config.echo == Echo::Reflect && c != Some(ENQ) && self.is_on() {
            self.queue.push_back(code);
        }
        Some(c)
    }

    pub(super) fn set_backlog(&mut self, codes: usize, now: Instant) {
        self.wire.set_backlog(codes, now);
    }

    pub(super) fn poll_transmit(&mut self, now: Instant) -> Option<u8> {
        self.next_code_at().filter(|&at| at <= now)?;
        let code = self.queue.pop_front()?;
        self.wire.send(code, now, !self.queue.is_empty());
        if self.config.shift == Shift::Shared {
            self.keyboard.follow(code);
        }
        Some(code)
    }

    fn next_code_at(&self) -> Option<Instant> {
        Some(self.wire.ready_at().filter(|_| !self.queue.is_empty())?.max(self.ready_at))
    }

    /// When the last code will have been printed, if that is known.
    pub(super) fn drained_at(&self) -> Option<Instant> {
        self.wire.drained_at().filter(|_| self.queue.is_empty())
    }

    pub(super) fn handle_timeout(&mut self, now: Instant) {
        while let Some(due) = self.wire.echo_deadline().filter(|&due| due <= now) {
            self.wire.expire(due);
            self.missed_echoes += 1;
            if self.missed_echoes == MOST_MISSED_ECHOES {
                self.switch_off();
            }
        }
        match &self.proof {
            Proof::Printing if self.drained_at().is_none_or(|at| at > now) => {}
            Proof::Printing if self.drum != Drum::None => {
                let until = now + DRUM_PATIENCE;
                self.proof = Proof::Listening { until, codes: 0, text: String::new() };
            }
            Proof::Printing => self.settle(None),
            Proof::Listening { until, text, .. } if *until <= now => self.settle(identity(text)),
            Proof::Listening { .. } | Proof::Settled => {}
        }
    }

    fn settle(&mut self, answer: Option<Identity>) {
        self.proof = Proof::Settled;
        match answer {
            Some(identity) => (self.identity, self.drum) = (identity, Drum::Expected),
            None if self.drum == Drum::Expected || self.missed_echoes > 0 => self.switch_off(),
            None => {}
        }
    }

    pub(super) fn deadline(&self) -> Option<Instant> {
        let proof = match self.proof {
            Proof::Settled => None,
            Proof::Printing => self.drained_at(),
            Proof::Listening { until, .. } => Some(until),
        };
        [proof, self.next_code_at(), self.wire.echo_deadline()].into_iter().flatten().min()
    }
}

/// As much of what a drum printed as an answerback can hold.
fn identity(text: &str) -> Option<Identity> {
    let text = text.trim();
    (1..=text.len()).rev().find_map(|length| text.get(..length)?.parse().ok())
}
