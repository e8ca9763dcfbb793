//! Finds where characters start, by a Viterbi search over every tick.
//!
//! One edge in noise says little. But a machine sends at a steady beat, so a run of characters
//! fixes its timing well. Each path remembers its own beat, and pays for leaving it.

/// More ticks than the longest wait for a decision.
const MEMORY: usize = 4096;
/// The beats that count as one character following another, in elements.
const SHORTEST_BEAT: f32 = 6.8;
const LONGEST_BEAT: f32 = 8.25;
/// Prices, in the logarithm of probability.
const NEW_BEAT: f64 = 7.0;
const PAUSE: f64 = 7.0;
/// How far a character strays from the beat, in ticks.
const JITTER: f32 = 0.7;
/// Odds that noise hardly ever reverses.
const CERTAIN: f32 = 6.0;
const BEAT_GAIN: f32 = 0.15;

/// What was heard in the element that ends at one tick.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Element {
    pub(super) odds: f32,
    pub(super) mark: f32,
    pub(super) space: f32,
}

/// The best path on which a start element ends at one tick.
#[derive(Clone, Copy, Default)]
struct Path {
    score: f64,
    before: Option<u64>,
    beat: f32,
}

#[derive(Clone, Copy, Default)]
struct Tick {
    element: Element,
    /// The score of a line that has been idle up to here, and the most that any could have.
    idle: f64,
    ceiling: f64,
    path: Path,
    /// The path's score, less that of an idle line up to the end of its stop element.
    gain: f64,
}

pub(super) struct Framer {
    ticks: Box<[Tick; MEMORY]>,
    now: u64,
    element: f32,
    /// From the end of the start element to the end of each of a character's seven.
    offsets: [u64; 7],
    beats: (u64, u64),
    /// The best path that has had a pause since its last character. Its score is a gain.
    paused: Path,
    /// Characters up to this tick have been given out.
    decided: u64,
}

impl Framer {
    pub(super) fn new(element: f32) -> Self {
        let unreached = Tick { gain: f64::MIN, ..Tick::default() };
        Self {
            ticks: vec![unreached; MEMORY].try_into().unwrap_or_else(|_| unreachable!()),
            now: MEMORY as u64,
            element,
            offsets: std::array::from_fn(|index| (index as f32 * element).round() as u64),
            beats: ((SHORTEST_BEAT * element) as u64, (LONGEST_BEAT * element).ceil() as u64),
            paused: Path { beat: 7.5 * element, ..Path::default() },
            decided: MEMORY as u64,
        }
    }

    fn at(&self, tick: u64) -> &Tick {
        &self.ticks[tick as usize % MEMORY]
    }

    fn elements(&self, start: u64) -> [Element; 7] {
        self.offsets.map(|offset| self.at(start + offset).element)
    }

    pub(super) fn push(&mut self, element: Element) {
        let (last, share) = (self.at(self.now), f64::from(element.odds / (2.0 * self.element)));
        let tick = Tick {
            element,
            idle: last.idle + share,
            ceiling: last.ceiling + share.abs(),
            ..Tick::default()
        };
        self.now += 1;
        self.ticks[self.now as usize % MEMORY] = tick;

        let start = self.now - self.offsets[6];
        let leaving = start - self.beats.1 - 1;
        if self.at(leaving).gain > self.paused.score {
            self.paused = Path {
                score: self.at(leaving).gain,
                before: Some(leaving),
                ..self.at(leaving).path
            };
        }
        let mut path = self.best_before(start);
        let [first, data @ .., stop] = self.elements(start).map(|element| element.odds);
        // A data element may be either, and it costs the same to say which.
        let data: f32 = data.iter().map(|odds| (odds * odds + 2.0).sqrt() - 1.4).sum();
        // A character gains a little from each edge within it, which must not pay for a false start.
        path.score -= f64::from(first - CERTAIN).max(0.0) * 4.0;
        path.score += self.at(start - self.offsets[1]).idle + f64::from(stop - first + data) / 2.0;
        let entry = &mut self.ticks[start as usize % MEMORY];
        (entry.path, entry.gain) = (path, path.score - tick.idle);
    }

    fn best_before(&self, start: u64) -> Path {
        let mut best = Path { score: self.paused.score - PAUSE, ..self.paused };
        for beat in self.beats.0..=self.beats.1 {
            let Tick { gain, path, .. } = self.at(start - beat);
            if *gain <= best.score {
                continue;
            }
            let stray = beat as f32 - path.beat;
            let price = f64::from(stray * stray / (2.0 * JITTER * JITTER));
            let score = gain - price.min(NEW_BEAT);
            if score > best.score {
                let beat_now = path.beat + stray * if price < NEW_BEAT { BEAT_GAIN } else { 1.0 };
                best = Path { score, before: Some(start - beat), beat: beat_now };
            }
        }
        best
    }

    /// The last character of the best path, and how far its score is below the ceiling.
    fn leader(&self) -> (Option<u64>, f64) {
        let newest = self.now - self.offsets[6];
        // A character that is not yet whole may have begun after this.
        let idle_until = self.at(newest - self.offsets[1]);
        let mut best =
            (self.paused.before, self.paused.score + idle_until.idle - idle_until.ceiling);
        for start in newest - self.beats.1..=newest {
            let end = self.at(start + self.offsets[6]);
            let score = self.at(start).gain + end.idle - end.ceiling;
            if score > best.1 {
                best = (Some(start), score);
            }
        }
        best
    }

    /// The share of all the evidence that the best path accounts for. It is about 1 for the right
    /// speed and polarity.
    pub(super) fn fit(&self) -> f32 {
        (1.0 + self.leader().1 / self.at(self.now).ceiling.max(1.0)) as f32
    }

    /// Gives out the characters that ended at least `delay` elements ago, each with its age in ticks
    /// and the element before it.
    pub(super) fn decide(&mut self, delay: f32, mut each: impl FnMut(u64, Element, [Element; 7])) {
        let newest = self.now - self.offsets[6] - (delay * self.element) as u64;
        let oldest =
            (self.decided + self.beats.0 - self.offsets[1]).max(self.now + 1 - MEMORY as u64);
        let is_open = |start: &u64| *start >= oldest;
        let path = std::iter::successors(self.leader().0.filter(is_open), |&start| {
            self.at(start).path.before.filter(is_open)
        });
        let starts: Vec<_> = path.filter(|&start| start <= newest).collect();
        for start in starts.into_iter().rev() {
            self.decided = start;
            each(
                self.now - start - self.offsets[6],
                self.at(start - self.offsets[1]).element,
                self.elements(start),
            );
        }
    }
}
