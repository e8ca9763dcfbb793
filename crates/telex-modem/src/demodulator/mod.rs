//! Samples to codes, for a signal whose tones and speed are known.
//!
//! They pass through the filter, the slicer, the framer and the squelch.

mod character;
mod evidence;
mod filter;
mod framer;
mod slicer;
mod squelch;

use std::time::Duration;

pub(crate) use self::{
    character::{Character, Keyed, Rhythm},
    evidence::BORDER,
    filter::Filter,
    framer::Framer,
    slicer::{Element, Slicer},
    squelch::{Source, Squelch},
};
use crate::Signal;

/// The share of a character's error in tuning that is put right.
const RETUNE_GAIN: f32 = 0.06;

/// A code, and when it came.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct TimedCode {
    /// The five bits. Bit 0 was the first.
    pub code: u8,
    /// The end of its first stop element, from the first sample.
    pub at: Duration,
}

/// How long a character is kept waiting for what follows it. Times are in elements.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Patience {
    /// How often decisions are made.
    pub(crate) step: f32,
    /// Before its timing is fixed, in a clean signal and in a weak one.
    pub(crate) framing: [f32; 2],
    /// Before it is printed, unless the odds that it is text have this logarithm.
    judging: f32,
    lead: f32,
}

impl Patience {
    pub(crate) const RECORDING: Self =
        Self { step: 8.0, framing: [40.0; 2], judging: 90.0, lead: f32::INFINITY };
    pub(crate) const LIVE: Self =
        Self { step: 0.5, framing: [1.0, 15.0], judging: 45.0, lead: 3.0 };
}

pub(crate) struct Demodulator {
    filter: Filter,
    slicer: Slicer,
    framer: Framer,
    squelch: Squelch,
    patience: Patience,
    /// When the first sample came, in seconds.
    origin: f64,
    samples_in_step: usize,
    until_step: usize,
}

impl Demodulator {
    pub(crate) fn new(rate: f32, signal: Signal, origin: f64, patience: Patience) -> Self {
        let filter = Filter::new(rate, signal);
        let samples_in_step = (patience.step * rate / filter.signal().baud).max(1.0) as usize;
        Self {
            slicer: Slicer::new(filter.element()),
            framer: Framer::new(filter.element(), 5),
            squelch: Squelch::new(filter.element()),
            filter,
            patience,
            origin,
            samples_in_step,
            until_step: samples_in_step,
        }
    }

    pub(crate) fn hears_mark(&self) -> bool {
        self.framer.latest().is_plain_mark()
    }

    /// Whether it has text that it has not given yet.
    pub(crate) fn is_reading(&self) -> bool {
        self.squelch.holds_text()
    }

    pub(crate) fn push(&mut self, mut samples: &[f32], heard: &mut Vec<TimedCode>) {
        while !samples.is_empty() {
            let (taken, rest) = samples.split_at(self.until_step.min(samples.len()));
            (samples, self.until_step) = (rest, self.until_step - taken.len());
            self.filter.push(taken, |tones| self.framer.push(self.slicer.weigh(tones)));
            if self.until_step == 0 {
                self.until_step = self.samples_in_step;
                let Patience { framing: [clean, weak], judging, lead, .. } = self.patience;
                let characters =
                    self.framer.decide(if self.slicer.is_clean() { clean } else { weak });
                self.take(characters);
                let judged = self.squelch.judge(self.framer.ticks(), judging, lead);
                self.give(judged, heard);
            }
        }
    }

    /// Gives the codes that were waiting for what follows.
    pub(crate) fn flush(&mut self, heard: &mut Vec<TimedCode>) {
        let characters = self.framer.ending();
        self.take(characters);
        let judged = self.squelch.judge_all();
        self.give(judged, heard);
    }

    /// Gives the last codes of its own signal, now that a search has found another.
    pub(crate) fn yield_up(&mut self, heard: &mut Vec<TimedCode>) {
        let judged = self.squelch.judge_all();
        self.give(judged, heard);
        self.squelch.disown();
    }

    fn take(&mut self, characters: Vec<Character>) {
        for character in characters {
            self.squelch.push(character);
            if self.squelch.is_at_text() && character.power > BORDER * character.noise {
                self.filter.retune(character.offset() * self.filter.signal().baud * RETUNE_GAIN);
            }
        }
    }

    fn give(&self, judged: Vec<(Character, Source)>, heard: &mut Vec<TimedCode>) {
        let text = judged.iter().filter(|(_, source)| *source == Source::Text);
        heard.extend(text.map(|(character, _)| TimedCode {
            code: character.code as u8,
            at: Duration::from_secs_f64(self.origin + character.end as f64 * self.filter.tick()),
        }));
    }
}
