//! A model of a mechanical teleprinter on a two-wire loop. It shares no code with the product.
//!
//! It counts time in codes, so that a slow test machine cannot upset it.

use std::{
    fs::File,
    io::{Read, Write},
    sync::{Arc, Mutex},
    thread,
    time::{Duration, Instant},
};

use crate::harness::TELEX;

const LETTERS: &[u8; 32] = b"\0E\nA SIU\rDRJNFCKTZLWHYPQOBG\0MXV\0";
const FIGURES: &[u8; 32] = b"\x003\n- '87\r\x054\x07,\0:(5+)2\x006019?\0\0./=\0";
const US_FIGURES: &[u8; 32] = b"\x003\n- \x0787\r$4',!:(5\")2#6019?&\0./;\0";
/// What several letters on one spot look like.
pub(crate) const BLOT: char = '█';

/// The ways in which machines differ.
#[derive(Clone, Copy)]
pub(crate) struct Variant {
    pub(crate) columns: usize,
    /// The carriage flies back over this many columns in the time of one code.
    pub(crate) return_speed: usize,
    /// It has the American figures, no answerback, and falls back to letters on a space.
    pub(crate) is_american: bool,
    pub(crate) echoes: bool,
}

impl Default for Variant {
    fn default() -> Self {
        Self { columns: 69, return_speed: 24, is_american: false, echoes: true }
    }
}

#[derive(Default)]
pub(crate) struct Teleprinter {
    variant: Variant,
    /// The first code starts the motor, and nothing prints until it is up to speed.
    pub(crate) motor_start: Duration,
    started: Option<Instant>,
    figures: bool,
    column: usize,
    returning: usize,
    line: Vec<char>,
    paper: String,
}

impl Teleprinter {
    pub(crate) fn with_motor(motor_start: Duration) -> Self {
        Self { motor_start, ..Self::default() }
    }

    pub(crate) fn of(variant: Variant) -> Self {
        Self { variant, ..Self::default() }
    }

    pub(crate) fn attach(self, mut line: File) -> Arc<Mutex<Self>> {
        let echoes = self.variant.echoes;
        let machine = Arc::new(Mutex::new(self));
        let shared = Arc::clone(&machine);
        thread::spawn(move || {
            let mut code = [0];
            while line.read_exact(&mut code).is_ok() {
                let answers = shared.lock().unwrap().take(code[0]);
                _ = line.write_all(&code[..echoes.into()]);
                if answers {
                    _ = line.write_all(TELEX);
                    TELEX.iter().for_each(|&code| _ = shared.lock().unwrap().take(code));
                }
            }
        });
        machine
    }

    /// Returns whether the code trips the answerback drum.
    fn take(&mut self, code: u8) -> bool {
        if self.started.get_or_insert_with(Instant::now).elapsed() < self.motor_start {
            return false;
        }
        let in_flight = self.returning > 0;
        self.returning = self.returning.saturating_sub(1);
        let Variant { columns, return_speed, is_american, .. } = self.variant;
        self.figures &= !(is_american && code == 0x04);
        let figures = if is_american { US_FIGURES } else { FIGURES };
        match (code, if self.figures { figures } else { LETTERS }[usize::from(code)]) {
            (0x1B | 0x1F, _) => self.figures = code == 0x1B,
            (_, 0x05) => return true,
            (_, 0 | 0x07) => {}
            (_, b'\r') => {
                (self.column, self.returning) = (0, self.column.min(columns).div_ceil(return_speed))
            }
            (_, b'\n') => {
                self.paper = self.paper() + "\n";
                self.line.clear();
            }
            (_, letter) if in_flight => self.strike(columns / 2, letter),
            (_, letter) => {
                self.strike(self.column.min(columns - 1), letter);
                self.column += 1;
            }
        }
        false
    }

    fn strike(&mut self, column: usize, letter: u8) {
        self.line.resize(self.line.len().max(column + 1), ' ');
        self.line[column] = if self.line[column] == ' ' { letter.into() } else { BLOT };
    }

    pub(crate) fn paper(&self) -> String {
        self.paper.chars().chain(self.line.iter().copied()).collect()
    }
}
