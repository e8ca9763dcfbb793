//! Finds where characters start, by a Viterbi search over every tick.
//!
//! One edge in noise says little. But a machine sends at a steady beat, so a run of characters
//! fixes its timing well. Each path remembers its own beat, and pays for leaving it.

use super::{
    character::{Character, Keyed, Rhythm},
    slicer::Element,
};

/// More ticks than the longest wait for a decision.
const MEMORY: usize = 2048;
/// The stops, in elements, that count as one character following another.
const SHORTEST_STOP: f32 = 0.8;
const LONGEST_STOP: f32 = 2.25;
/// Prices, in the logarithm of probability.
const NEW_BEAT: f64 = 7.0;
const PAUSE: f64 = 7.0;
/// How far a character strays from the beat, in ticks.
const JITTER: f32 = 0.7;
/// Odds that noise hardly ever reverses.
const CERTAIN: f32 = 6.0;
/// The price above which a start element is taken to be silent.
const HOLLOW: f32 = 3.0;
/// After this many characters of steady space, the line is at rest.
const BREAKS_IN_REST: u8 = 3;
const BEAT_GAIN: f32 = 0.15;
/// How many idle elements before a character count towards its misfit.
const IDLE_CHECKED: f32 = 3.0;

/// The best path on which a start element ends at one tick.
#[derive(Clone, Copy, Default)]
struct Path {
    before: Option<u64>,
    beat: f32,
    is_on_beat: bool,
}

#[derive(Clone, Copy, Default)]
struct Tick {
    element: Element,
    /// What the element adds to a character as data: it may be either, and it costs the same to say which.
    as_data: f32,
    /// The score of a line that has been idle up to here, and the most that any could have.
    idle: f64,
    ceiling: f64,
    path: Path,
}

#[derive(Clone)]
pub(crate) struct Framer {
    ticks: Box<[Tick; MEMORY]>,
    /// Each path's score, less that of an idle line up to the end of its stop element.
    gains: Box<[f64; MEMORY]>,
    now: u64,
    element: f32,
    /// From the end of the start element to the end of each of a character's, and of its last.
    offsets: Vec<u64>,
    length: u64,
    beats: (u64, u64),
    /// The best path that has had a pause since its last character, and its gain.
    paused: (Path, f64),
    /// Characters that start up to this tick have been given out.
    decided: u64,
    /// How many of the last of them were steady space.
    breaks: u8,
}

impl Framer {
    /// For characters of `bits` data elements, each `element` ticks long.
    pub(crate) fn new(element: f32, bits: u8) -> Self {
        let offsets: Vec<_> =
            (0..bits + 2).map(|index| (f32::from(index) * element).round() as u64).collect();
        let beat = |stop: f32| (f32::from(bits + 1) + stop) * element;
        Self {
            ticks: vec![Tick::default(); MEMORY].try_into().unwrap_or_else(|_| unreachable!()),
            gains: Box::new([f64::MIN; MEMORY]),
            now: MEMORY as u64,
            element,
            length: offsets[offsets.len() - 1],
            offsets,
            beats: (beat(SHORTEST_STOP) as u64, beat(LONGEST_STOP).ceil() as u64),
            paused: (Path { beat: beat(1.5), ..Path::default() }, 0.0),
            decided: 0,
            breaks: 0,
        }
    }

    /// How many ticks it has been given.
    pub(crate) const fn ticks(&self) -> u64 {
        self.now - MEMORY as u64
    }

    pub(super) fn latest(&self) -> &Element {
        &self.at(self.now).element
    }

    fn at(&self, tick: u64) -> &Tick {
        &self.ticks[tick as usize % MEMORY]
    }

    fn gain(&self, start: u64) -> f64 {
        self.gains[start as usize % MEMORY]
    }

    pub(crate) fn push(&mut self, element: Element) {
        let (last, share) = (self.at(self.now), f64::from(element.odds / (2.0 * self.element)));
        let tick = Tick {
            element,
            as_data: (element.odds.powi(2) + 2.0).sqrt() - 1.4,
            idle: last.idle + share,
            ceiling: last.ceiling + share.abs(),
            path: Path::default(),
        };
        self.now += 1;
        self.ticks[self.now as usize % MEMORY] = tick;

        let start = self.now - self.length;
        let leaving = start - self.beats.1 - 1;
        if self.gain(leaving) > self.paused.1 {
            let path = Path { before: Some(leaving), is_on_beat: false, ..self.at(leaving).path };
            self.paused = (path, self.gain(leaving));
        }
        let (path, gain) = self.best_before(start);
        let score = gain + self.at(start - self.offsets[1]).idle + f64::from(self.worth(start));
        self.ticks[start as usize % MEMORY].path = path;
        self.gains[start as usize % MEMORY] = score - tick.idle;
    }

    /// The score of the character that has just become whole.
    fn worth(&self, start: u64) -> f32 {
        let [first, stop] = [start, self.now].map(|tick| &self.at(tick).element);
        let data = &self.offsets[1..self.offsets.len() - 1];
        let data: f32 = data.iter().map(|offset| self.at(start + offset).as_data).sum();
        // A character gains a little from each edge within it, which must not pay for a false start.
        let false_start = (first.odds - CERTAIN).max(0.0) * 4.0;
        (stop.odds - first.odds + data) / 2.0 - false_start - self.hollowness(start)
    }

    /// The price of a start that has no tone in it. After silence there is no edge from mark to show
    /// where a character begins, but its start must be as loud as the rest.
    fn hollowness(&self, start: u64) -> f32 {
        let before = &self.at(start - self.offsets[1]).element;
        let stop = self.at(start + self.length).element.tones[0].matched;
        if before.loudness() > 3.5 * before.floor + 0.03 * stop {
            return 0.0;
        }
        // The fractions allow for tones of unequal level, and for a start that rises slowly.
        let space = |offset: &u64| self.at(start + offset).element.tones[1].matched;
        let loudest = self.offsets.iter().map(space).fold(0.7 * stop, f32::max);
        let missing = (0.85 * loudest - space(&0)).max(0.0);
        (missing / (1.3 * before.floor + 0.08 * loudest + f32::MIN_POSITIVE)).powi(2)
    }

    fn best_before(&self, start: u64) -> (Path, f64) {
        let mut best = (self.paused.0, self.paused.1 - PAUSE);
        for beat in self.beats.0..=self.beats.1 {
            let before = start - beat;
            if self.gain(before) <= best.1 {
                continue;
            }
            let usual = self.at(before).path.beat;
            let stray = beat as f32 - usual;
            let price = f64::from(stray * stray / (2.0 * JITTER * JITTER));
            let gain = self.gain(before) - price.min(NEW_BEAT);
            if gain > best.1 {
                let is_on_beat = price < NEW_BEAT;
                let beat = usual + stray * if is_on_beat { BEAT_GAIN } else { 1.0 };
                best = (Path { before: Some(before), beat, is_on_beat }, gain);
            }
        }
        best
    }

    /// The start of the last character of the best path.
    fn leader(&self) -> Option<u64> {
        let newest = self.now - self.length;
        // A character that is not yet whole may have begun after this.
        let idle_until = self.at(newest - self.offsets[1]);
        let mut best = (self.paused.0.before, self.paused.1 + idle_until.idle - idle_until.ceiling);
        for start in newest - self.beats.1..=newest {
            let end = self.at(start + self.length);
            let score = self.gain(start) + end.idle - end.ceiling;
            if score > best.1 {
                best = (Some(start), score);
            }
        }
        best.0
    }

    /// Gives out the characters that ended at least `delay` elements ago.
    pub(crate) fn decide(&mut self, delay: f32) -> Vec<Character> {
        let newest = self.now - self.length - (delay * self.element) as u64;
        let remembered = self.now + self.beats.1 - MEMORY as u64;
        let whole = MEMORY as u64 + self.offsets[1] * 3 / 4;
        let oldest = (self.decided + self.beats.0 - self.offsets[1]).max(remembered).max(whole);
        let is_open = |start: &u64| *start >= oldest;
        let path = std::iter::successors(self.leader().filter(is_open), |&start| {
            self.at(start).path.before.filter(is_open)
        });
        let starts: Vec<_> = path.filter(|&start| start <= newest).collect();
        starts.into_iter().rev().map(|start| self.take(start)).collect()
    }

    /// Gives out the last characters, as if silence followed. One that was cut short is dropped.
    pub(crate) fn ending(&mut self) -> Vec<Character> {
        let mut ended = self.clone();
        (0..3 * self.offsets[1]).for_each(|_| ended.push(Element::default()));
        let mut characters = ended.decide(0.0);
        characters.retain(|character| character.end <= self.ticks() + self.offsets[1] / 2);
        if let Some(last) = characters.last() {
            self.decided = last.end + MEMORY as u64 - self.length;
        }
        characters
    }

    fn take(&mut self, start: u64) -> Character {
        let last_end = std::mem::replace(&mut self.decided, start) + self.length;
        let rhythm = match self.at(start).path.is_on_beat {
            _ if start > last_end + self.beats.1 => Rhythm::AfterRest,
            true => Rhythm::OnBeat,
            false => Rhythm::OffBeat,
        };
        let elements: Vec<_> = self.offsets.iter().map(|at| self.at(start + at).element).collect();
        let character = Character::new(&elements, start + self.length - MEMORY as u64, rhythm);

        // Each tick should agree with the element that fills most of its window.
        let powers = character.keyed.map(Keyed::power);
        let contradiction = |tick: u64| {
            let index = ((tick as i64 - start as i64) as f32 / self.element + 1.5) as usize;
            let is_mark = match index {
                1 => false,
                2.. if index < elements.len() => elements[index - 1].odds > 0.0,
                _ => true,
            };
            self.at(tick).element.contradiction(is_mark, powers[usize::from(is_mark)])
        };
        let first = last_end.max(start - ((IDLE_CHECKED + 1.0) * self.element) as u64);
        let misfit: f32 = (first + 1..=start + self.length).map(contradiction).sum();
        let is_onset = self.hollowness(start) > HOLLOW;
        // The end of a rest on space has a stop element, but no edge at its start.
        let [before, first] = [start - self.offsets[1], start].map(|at| self.at(at).element);
        let goes_on = before.odds < -CERTAIN && before.loudness() > first.loudness() / 2.0;
        let is_rest = self.breaks >= BREAKS_IN_REST && goes_on;
        let is_break = character.is_break || is_rest;
        self.breaks = if is_break { self.breaks.saturating_add(1) } else { 0 };
        Character { misfit: misfit / self.element, is_onset, is_break, is_rest, ..character }
    }
}
