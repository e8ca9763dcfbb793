//! The codes that wait for the line, in whole units. Nothing can get into the middle of one.

use std::collections::VecDeque;

use crate::{Mode, Sequence};

/// What a run of codes is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Unit {
    Text,
    /// The peer's code, sent back.
    Reflected,
    KeepAlive,
    /// A sequence of a handshake or a change-back.
    Handshake(Sequence),
    Wru,
    Answerback(Mode),
    Signal,
    /// The yes or no that ends a verified message.
    Verdict,
}

#[derive(Debug)]
pub(crate) struct Queue {
    codes: VecDeque<u8>,
    /// Each unit, with the number of its codes.
    units: VecDeque<(Unit, usize)>,
    /// How many codes of the first unit have gone.
    gone: usize,
}

impl Queue {
    pub(crate) fn new() -> Self {
        Self { codes: VecDeque::with_capacity(64), units: VecDeque::with_capacity(4), gone: 0 }
    }

    /// Takes all of `codes` as one unit.
    pub(crate) fn push(&mut self, unit: Unit, codes: &mut Vec<u8>) {
        if !codes.is_empty() {
            self.units.push_back((unit, codes.len()));
            codes.iter().for_each(|&code| self.codes.push_back(code));
            codes.clear();
        }
    }

    /// The next code, and the unit that it ends, if any.
    pub(crate) fn pop(&mut self) -> Option<(u8, Option<Unit>)> {
        let code = self.codes.pop_front()?;
        self.gone += 1;
        let ended = self.units.pop_front_if(|&mut (_, length)| length == self.gone);
        if ended.is_some() {
            self.gone = 0;
        }
        Some((code, ended.map(|(unit, _)| unit)))
    }

    pub(crate) fn len(&self) -> usize {
        self.codes.len()
    }

    pub(crate) fn holds(&self, is_wanted: impl Fn(Unit) -> bool) -> bool {
        self.units.iter().any(|&(unit, _)| is_wanted(unit))
    }

    /// Has `revise` rewrite what is left of each unit. It is told how many codes have gone. A unit
    /// that has started and is cut short counts as text.
    pub(crate) fn revise(&mut self, mut revise: impl FnMut(Unit, usize, &mut Vec<u8>)) {
        let Self { mut codes, units, mut gone } = std::mem::replace(self, Self::new());
        for (unit, length) in units {
            let mut rest: Vec<_> = codes.drain(..length - gone).collect();
            revise(unit, gone, &mut rest);
            if gone + rest.len() == length {
                self.gone += gone;
                self.units.push_back((unit, length));
                self.codes.extend(rest);
            } else {
                self.push(Unit::Text, &mut rest);
            }
            gone = 0;
        }
    }
}
