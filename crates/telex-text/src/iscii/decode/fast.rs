//! The decoder on the [fast path](crate::shortcut).

use super::{Addak, Decoder, Font};
use crate::{
    Script,
    iscii::is_consonant,
    shortcut::{Piece, Step},
    sign::{Sign, gurmukhi_likeness},
    stage::Lookahead,
};

/// A [`Decoder`] in an Indic font that drops styles.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Decoding {
    default: Script,
    pub(super) script: Script,
    addak: Addak,
    previous: char,
    /// No rule waits on more codes than this.
    ahead: [Option<u8>; 2],
}

impl Decoding {
    pub(super) fn of(decoder: &Decoder) -> Option<Self> {
        let &Decoder { default, script, font: Font::Indic, addak, style: None, previous, .. } =
            decoder
        else {
            return None;
        };
        // One character stands for all those that the next code cannot tell apart.
        let previous = match previous {
            c if Sign::of(c) == Sign::Virama => c,
            c if script == Script::Punjabi => gurmukhi_likeness(c),
            _ => ' ',
        };
        Some(Self { default, script, addak, previous, ahead: [None; _] })
    }

    pub(crate) fn step(&mut self, piece: Piece, step: &mut Step) -> Option<()> {
        let Self { default, script, addak, previous, .. } = *self;
        let decoder = Decoder { script, previous, ..Decoder::new(default, addak, false) };
        let mut stage = Lookahead::holding(decoder, self.ahead.into_iter().flatten().collect());
        step.run(&mut stage, piece)?;
        let mut ahead = stage.ahead.into_iter();
        *self = Self { ahead: [ahead.next(), ahead.next()], ..Self::of(&stage.rules)? };
        // A consonant that is waiting will come between this and any nasal sign.
        if self.previous == 'ਕ' && self.ahead[0].is_some_and(is_consonant) {
            self.previous = ' ';
        }
        ahead.next().is_none().then_some(())
    }
}
