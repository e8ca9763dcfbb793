//! The sending end of a message in parts.

use std::time::Duration;

use super::Label;
use crate::{
    Carriage, Config, Failure, Instant, Mode,
    carriage::from_byte,
    handshake::ANSWER_TIMEOUT,
    verification::{Digest, Signal, Turn},
};

/// The codes of text in a part: at first, at least and at most.
pub(crate) const FIRST_SIZE: usize = 256;
const SMALLEST: usize = 24;
const LARGEST: usize = 2048;
/// About what a part costs besides its text.
const OVERHEAD: usize = 64;
/// The gauge forgets half of what it knows after this many damaged parts.
const MEMORY: usize = 16;
/// A verdict is asked for this many times before the peer counts as gone.
const MOST_ASKS: u32 = 12;

/// How long a sender goes on asking a peer that it cannot hear.
pub(crate) fn persistence(config: &Config) -> Duration {
    (config.code_time() * 2 * Signal::LENGTH + ANSWER_TIMEOUT) * (MOST_ASKS + 1)
}

/// A place where a part may end: the end of a character or a syllable.
#[derive(Debug, Clone, Copy, Default)]
struct Cut {
    characters: usize,
    codes: usize,
    /// How many bytes of the message lie before it.
    source: usize,
}

#[derive(Debug)]
enum State {
    /// The change of mode is not over.
    Opening,
    Filling,
    /// The deadline is `None` until the check, or the last question, has left the line.
    Waiting {
        end: Cut,
        digest: Digest,
        deadline: Option<Instant>,
        asks: u32,
    },
}

/// What a verdict comes to.
#[derive(Debug)]
pub(crate) enum Progress {
    /// This many more bytes of the message have arrived.
    Arrived(usize),
    Repeat,
    Exhausted,
}

#[derive(Debug)]
pub(crate) struct Outbox {
    pub(crate) label: Label,
    state: State,
    turn: Turn,
    /// Encoded, and not known to have arrived. The cuts count from its start.
    characters: Vec<u8>,
    cuts: Vec<Cut>,
    /// Counts the codes of ITA2 text.
    carriage: Carriage,
    /// Of the parts that have arrived.
    digest: Digest,
    /// How often the next part has failed, and may.
    failures: u8,
    retries: u8,
    /// The gauge of the line: codes that crossed it, for each fault among them.
    crossed: usize,
    faults: usize,
    /// How long the peer took to accept, besides the time of its codes.
    lag: Duration,
}

impl Outbox {
    pub(crate) fn new(config: &Config, label: Label, retries: u8, lag: Duration) -> Self {
        Self {
            label,
            state: State::Opening,
            turn: Turn::Even,
            characters: Vec::new(),
            cuts: Vec::new(),
            carriage: Carriage::new(config),
            digest: Digest::default(),
            failures: 0,
            retries,
            crossed: FIRST_SIZE * FIRST_SIZE / OVERHEAD,
            faults: 1,
            lag,
        }
    }

    pub(crate) const fn is_opening(&self) -> bool {
        matches!(self.state, State::Opening)
    }

    pub(crate) fn open(&mut self) {
        self.state = State::Filling;
    }

    /// The codes of text for the next part. With a fault every G codes, the fewest are spent in all
    /// when that is near the root of G times the overhead. A part that keeps failing shrinks faster.
    fn size(&self) -> usize {
        let best = (OVERHEAD * self.crossed / self.faults).isqrt().min(LARGEST);
        (1..self.failures).fold(best, |size, _| size * 4 / 5).max(SMALLEST)
    }

    fn end(&self) -> Cut {
        self.cuts.last().copied().unwrap_or_default()
    }

    /// How many bytes of the message it holds.
    pub(crate) fn held(&self) -> usize {
        self.end().source
    }

    pub(crate) fn has_room(&self) -> bool {
        self.end().codes < self.size()
    }

    /// Adds the characters for `source` bytes of the message, which no part may divide.
    pub(crate) fn add(&mut self, source: usize, characters: impl Iterator<Item = u8>) {
        let (end, mut codes) = (self.end(), Vec::new());
        self.characters.extend(characters);
        for &c in &self.characters[end.characters..] {
            match self.label.mode {
                Mode::Ita2 => self.carriage.spell_into(from_byte(c), &mut codes),
                _ => codes.extend([c; 2]),
            }
        }
        let (characters, codes) = (self.characters.len(), end.codes + codes.len());
        self.cuts.push(Cut { characters, codes, source: end.source + source });
    }

    /// The characters and the check of the next part, when `left` bytes have yet to arrive. It ends
    /// between words if it can.
    pub(crate) fn next_part(&mut self, left: usize) -> (&[u8], Signal) {
        let size = self.size();
        let fitting = &self.cuts[..self.cuts.partition_point(|cut| cut.codes <= size).max(1)];
        let is_good = |cut: &&Cut| {
            cut.source == left || matches!(self.characters[..cut.characters], [.., b' ' | b'\n'])
        };
        let between_words = fitting.iter().rev().take(fitting.len().div_ceil(2)).find(is_good);
        let end = *between_words.unwrap_or(&fitting[fitting.len() - 1]);
        let label = Label { is_last: end.source == left, ..self.label };
        let characters = &self.characters[..end.characters];
        let digest = label.extend(&self.digest, characters);
        let check = Signal::Part { turn: self.turn, label: label.bits(), digest: digest.value() };
        self.state = State::Waiting { end, digest, deadline: None, asks: 0 };
        (characters, check)
    }

    /// The wait for a verdict, if one is due.
    pub(crate) const fn wait(&self) -> Option<Option<Instant>> {
        if let State::Waiting { deadline, .. } = self.state { Some(deadline) } else { None }
    }

    /// Starts the wait for a verdict that could have ended at `earliest`. Asking is harmless, so
    /// the first waits are short.
    pub(crate) fn start_wait(&mut self, earliest: Instant) {
        if let State::Waiting { deadline, asks, .. } = &mut self.state {
            let patience = Duration::from_secs(1 << *asks).min(ANSWER_TIMEOUT);
            deadline.get_or_insert(earliest + self.lag + patience);
        }
    }

    /// The question for a verdict that is overdue.
    pub(crate) fn ask(&mut self) -> Result<Signal, Failure> {
        match &mut self.state {
            State::Waiting { deadline, asks: asks @ ..MOST_ASKS, .. } => {
                (*deadline, *asks) = (None, *asks + 1);
                Ok(Signal::Ask(self.turn))
            }
            _ => Err(Failure::NoVerdict),
        }
    }

    /// Takes a signal, if it is the verdict that is due.
    pub(crate) fn hear(&mut self, signal: Signal) -> Option<Progress> {
        let State::Waiting { end, ref digest, .. } = self.state else { return None };
        let progress = if signal == Signal::Got(self.turn) {
            (self.digest, self.failures) = (digest.clone(), 0);
            self.crossed += end.codes + OVERHEAD;
            self.characters.drain(..end.characters);
            self.cuts.retain(|cut| cut.source > end.source);
            for cut in &mut self.cuts {
                cut.characters -= end.characters;
                cut.codes -= end.codes;
                cut.source -= end.source;
            }
            Progress::Arrived(end.source)
        } else if signal == Signal::Missed(self.turn) {
            // On average the fault lay halfway through.
            self.crossed += (end.codes + OVERHEAD) / 2;
            self.faults += 1;
            let progress =
                if self.failures == self.retries { Progress::Exhausted } else { Progress::Repeat };
            self.failures = self.failures.saturating_add(1);
            progress
        } else {
            return None;
        };
        if self.faults == MEMORY || self.crossed > LARGEST * LARGEST / OVERHEAD * 2 {
            (self.crossed, self.faults) = (self.crossed / 2, self.faults.div_ceil(2));
        }
        self.turn = if self.turn == Turn::Even { Turn::Odd } else { Turn::Even };
        self.state = State::Filling;
        Some(progress)
    }
}
