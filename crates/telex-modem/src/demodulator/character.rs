//! One framed character, and the measures of how well the sound bears it out.

use super::slicer::{Element, FAINTEST_POWER};

/// How a character stands to the one before it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Rhythm {
    OnBeat,
    OffBeat,
    /// The line was idle for longer than a character.
    AfterRest,
}

/// Sums over the elements in which one tone was keyed.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Keyed {
    elements: f32,
    /// The power of that tone, and of the other.
    own: f32,
    other: f32,
    pull: f32,
    tapered: f32,
}

impl Keyed {
    /// How far the tone is above its filter, in multiples of the speed.
    pub(crate) fn offset(self) -> f32 {
        self.pull / self.tapered.max(FAINTEST_POWER)
    }

    pub(super) fn power(self) -> f32 {
        self.own / self.elements.max(1.0) + FAINTEST_POWER
    }

    /// How much more power the tone has than while the `other` is keyed.
    pub(crate) fn depth(self, other: Self) -> f32 {
        self.own * other.elements / (other.other * self.elements).max(FAINTEST_POWER)
    }
}

impl std::ops::Add for Keyed {
    type Output = Self;

    fn add(self, more: Self) -> Self {
        Self {
            elements: self.elements + more.elements,
            own: self.own + more.own,
            other: self.other + more.other,
            pull: self.pull + more.pull,
            tapered: self.tapered + more.tapered,
        }
    }
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Character {
    /// The data bits. Bit 0 was the first.
    pub(crate) code: u16,
    /// The tick that ends its first stop element.
    pub(crate) end: u64,
    pub(crate) rhythm: Rhythm,
    /// Steady space is a break, or a line at rest, and has no stop element.
    pub(crate) is_break: bool,
    /// It is part of a long break, such as ED1000 has between calls.
    pub(super) is_rest: bool,
    /// Quiet, and then the mark that a transmission opens with, look like a character.
    pub(crate) is_onset: bool,
    /// Mark and space.
    pub(crate) keyed: [Keyed; 2],
    /// The mean power of the louder tone of each element, and of the quieter.
    pub(crate) power: f32,
    pub(crate) noise: f32,
    /// The median power of the louder tones.
    pub(super) median: f32,
    /// How long the line was clearly at the wrong tone for this character, in elements.
    pub(crate) misfit: f32,
}

impl Character {
    /// `own` are its start, its data and its stop.
    pub(super) fn new(own: &[Element], end: u64, rhythm: Rhythm) -> Self {
        let bits = own[1..].iter().rev().fold(0, |bits, bit| bits << 1 | u16::from(bit.odds > 0.0));
        let (mut keyed, mut power, mut noise) = ([Keyed::default(); 2], 0.0, FAINTEST_POWER);
        for Element { tones, odds, .. } in own {
            let which = usize::from(*odds <= 0.0);
            let (own, other) = (tones[which].matched.powi(2), tones[1 - which].matched.powi(2));
            let (pull, tapered) = (tones[which].pull, tones[which].tapered.powi(2));
            keyed[which] = keyed[which] + Keyed { elements: 1.0, own, other, pull, tapered };
            (power, noise) = (power + own.max(other), noise + own.min(other));
        }
        let mut louder: Vec<_> = own.iter().map(Element::loudness).collect();
        louder.sort_by(f32::total_cmp);
        Self {
            median: louder[own.len() / 2].powi(2),
            code: bits & !(1 << (own.len() - 2)),
            end,
            rhythm,
            is_break: bits == 0,
            is_rest: false,
            is_onset: false,
            keyed,
            power: power / own.len() as f32,
            noise: noise / own.len() as f32,
            misfit: 0.0,
        }
    }

    /// How far its tones are above the filters, in multiples of the speed.
    pub(crate) fn offset(&self) -> f32 {
        (self.keyed[0] + self.keyed[1]).offset()
    }
}
