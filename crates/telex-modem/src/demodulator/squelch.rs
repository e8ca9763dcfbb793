//! Keeps noise and other stations off the paper.
//!
//! One weak character looks like noise, and one character of a stranger may fit by chance, so runs
//! of them are judged. Each came from one of three sources, and a change of source has a price.
//! A character is text if the cheapest story of it and its neighbours says so.

use std::collections::VecDeque;

use self::Source::{Noise, Stranger, Text};
use super::{
    character::{Character, Rhythm},
    evidence::Evidence,
};

/// Characters within this many elements are neighbours.
const NEIGHBOURHOOD: f32 = 26.0;
/// A weak signal takes this many elements to prove itself.
const LONGEST_DOUBT: f32 = 200.0;
const NOISE_GAIN: f32 = 0.3;
const NEVER: f32 = 1e6;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Source {
    Text,
    Noise,
    /// A signal that is not the one that we are tuned to.
    Stranger,
}

const SOURCES: [Source; 3] = [Text, Noise, Stranger];

/// For each source, the negative logarithm of a probability.
type Costs = [f32; 3];

pub(crate) struct Squelch {
    /// In ticks.
    element: f32,
    held: VecDeque<Evidence>,
    /// The costs of all that is no longer held, by the source of the last of it.
    past: Costs,
    follows_gap: bool,
    noise: f32,
    /// The ends and the powers of the latest characters.
    recent: VecDeque<(u64, f32)>,
}

impl Squelch {
    pub(crate) const fn new(ticks_in_element: f32) -> Self {
        Self {
            element: ticks_in_element,
            held: VecDeque::new(),
            past: [NEVER, 0.0, NEVER],
            follows_gap: true,
            noise: 0.0,
            recent: VecDeque::new(),
        }
    }

    pub(crate) fn push(&mut self, character: Character) {
        let Character { end, power, noise, .. } = character;
        // Noise that is a little low for one character is low by chance.
        self.noise += (noise - self.noise) * if self.recent.is_empty() { 1.0 } else { NOISE_GAIN };
        let clarity = power / self.noise.max(0.8 * noise).min(3.0 * noise);

        let since = end.saturating_sub((NEIGHBOURHOOD * self.element) as u64);
        self.recent.retain(|&(end, _)| end >= since);
        self.recent.push_back((end, power));
        for held in self.held.iter_mut().filter(|held| held.character.end >= since) {
            held.company = held.company.max(power);
        }
        let company = self.recent.iter().map(|&(_, power)| power).fold(0.0, f32::max);
        self.held.push_back(Evidence { character, clarity, company, is_gap: false });
        self.find_gaps();
    }

    fn find_gaps(&mut self) {
        let mut follows_gap = self.follows_gap;
        for index in 0..self.held.len() {
            let precedes_gap = self.held.get(index + 1).is_some_and(Evidence::is_empty);
            let held = &mut self.held[index];
            held.is_gap = held.is_empty() || held.is_doubtful() && (follows_gap || precedes_gap);
            follows_gap = held.is_gap;
        }
    }

    /// Whether the latest character is text, as far as can be told yet.
    pub(super) fn is_at_text(&self) -> bool {
        cheapest(self.held.iter().fold(self.past, after)) == Text
    }

    /// Whether any character that waits is text, as far as can be told yet.
    pub(super) fn holds_text(&self) -> bool {
        self.verdicts().iter().any(|&(source, _)| source == Text)
    }

    /// Takes another's word that what it hears now is a stranger.
    pub(super) fn disown(&mut self) {
        self.past = [NEVER, NEVER, 0.0];
    }

    /// Gives out every character, with its source.
    pub(crate) fn judge_all(&mut self) -> Vec<(Character, Source)> {
        self.judge(u64::MAX, 0.0, 0.0)
    }

    /// Gives out the characters that can be judged at the tick `now`. Text waits for `patience`
    /// elements of what follows, unless it leads the other sources by `lead`.
    pub(super) fn judge(&mut self, now: u64, patience: f32, lead: f32) -> Vec<(Character, Source)> {
        let verdicts = self.verdicts();
        let is_ripe = |(held, &(source, margin)): (&Evidence, &(Source, f32))| {
            let age = now.saturating_sub(held.character.end) as f32 / self.element;
            match source {
                Text => age >= patience || margin > lead,
                Noise | Stranger => age >= LONGEST_DOUBT,
            }
        };
        let ripe = self.held.iter().zip(&verdicts).rposition(is_ripe).map_or(0, |last| last + 1);
        let give = |(held, (source, _)): (Evidence, (Source, f32))| {
            (self.past, self.follows_gap) = (after(self.past, &held), held.is_gap);
            (held.character, source)
        };
        self.held.drain(..ripe).zip(verdicts).map(give).collect()
    }

    /// The source of each character that waits, and by how much text leads the others.
    fn verdicts(&self) -> Vec<(Source, f32)> {
        let pasts = self.held.iter().scan(self.past, |costs, held| {
            *costs = after(*costs, held);
            Some(*costs)
        });
        let (pasts, mut future): (Vec<_>, _) = (pasts.collect(), [0.0; 3]);
        let verdict = |(held, past): (&Evidence, Costs)| {
            let costs @ [text, noise, stranger] = [0, 1, 2].map(|at| past[at] + future[at]);
            future = before(future, held);
            // A gap that is too short to pay for two changes of source is still not text.
            (if held.is_gap { Noise } else { cheapest(costs) }, noise.min(stranger) - text)
        };
        let mut verdicts: Vec<_> = self.held.iter().zip(pasts).rev().map(verdict).collect();
        verdicts.reverse();
        verdicts
    }
}

/// The price of a change of source, just before a character with this rhythm.
fn price(from: Source, to: Source, rhythm: Rhythm) -> f32 {
    let price = match (from, to) {
        (Text, Text) | (Noise, Noise) | (Stranger, Stranger) => return 0.0,
        (_, Noise) => 5.0,
        (Text, Stranger) => 7.0,
        (Noise, Text) => 9.0,
        (Stranger, Text) => 10.0,
        (Noise, Stranger) => 12.0,
    };
    match rhythm {
        Rhythm::OnBeat => price + 4.0,
        Rhythm::AfterRest if from == Noise || to == Noise => price - 3.0,
        Rhythm::AfterRest | Rhythm::OffBeat => price,
    }
}

/// What it costs that a character came from the second source, and the one before it from the first.
fn step(held: &Evidence) -> impl Fn(Source, Source) -> f32 {
    let (noise, stranger) = held.for_text();
    move |from, to| price(from, to, held.character.rhythm) + [0.0, noise, stranger][to as usize]
}

/// Carries the costs of the past over one character.
fn after(past: Costs, held: &Evidence) -> Costs {
    let step = step(held);
    least(|to, from| past[from as usize] + step(from, to))
}

/// Carries the costs of the future back over it.
fn before(future: Costs, held: &Evidence) -> Costs {
    let step = step(held);
    least(|from, to| step(from, to) + future[to as usize])
}

/// For each source, the least cost with any other, above the least of all.
fn least(cost: impl Fn(Source, Source) -> f32) -> Costs {
    let lowest = |costs: Costs| costs[0].min(costs[1]).min(costs[2]);
    let costs = SOURCES.map(|source| lowest(SOURCES.map(|other| cost(source, other))));
    costs.map(|cost| cost - lowest(costs))
}

fn cheapest([text, noise, stranger]: Costs) -> Source {
    if text < noise.min(stranger) {
        Text
    } else if noise <= stranger {
        Noise
    } else {
        Stranger
    }
}
