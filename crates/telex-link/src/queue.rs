//! The codes that wait for the line, in whole units. Nothing can get into the middle of one.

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

/// Codes that have gone are forgotten when the queue empties, or there are this many.
const MOST_GONE: usize = 4096;

#[derive(Debug)]
pub(crate) struct Queue {
    /// Each code, with the unit that it ends, if any.
    codes: Vec<(u8, Option<Unit>)>,
    /// How many of them have gone.
    gone: usize,
}

impl Queue {
    pub(crate) fn new() -> Self {
        Self { codes: Vec::with_capacity(64), gone: 0 }
    }

    /// Takes all of `codes` as one unit.
    pub(crate) fn push(&mut self, unit: Unit, codes: &mut Vec<u8>) {
        if self.len() == 0 {
            self.codes.clear();
            self.gone = 0;
        } else if self.gone > MOST_GONE {
            self.revise(|_, _, _| {});
        }
        if let Some(last) = codes.pop() {
            if !codes.is_empty() {
                self.codes.extend(codes.iter().map(|&code| (code, None)));
                codes.clear();
            }
            self.codes.push((last, Some(unit)));
        }
    }

    /// The next code, and the unit that it ends, if any.
    #[inline]
    pub(crate) fn pop(&mut self) -> Option<(u8, Option<Unit>)> {
        self.codes.get(self.gone).copied().inspect(|_| self.gone += 1)
    }

    pub(crate) const fn len(&self) -> usize {
        self.codes.len() - self.gone
    }

    pub(crate) fn holds(&self, is_wanted: impl Fn(Unit) -> bool) -> bool {
        self.codes[self.gone..].iter().any(|&(_, ended)| ended.is_some_and(&is_wanted))
    }

    /// Has `revise` rewrite what is left of each unit. It is told how many codes have gone. A unit
    /// that has started and is cut short counts as text.
    pub(crate) fn revise(&mut self, mut revise: impl FnMut(Unit, usize, &mut Vec<u8>)) {
        let Self { codes, gone } = std::mem::replace(self, Self::new());
        let start =
            codes[..gone].iter().rposition(|(_, ended)| ended.is_some()).map_or(0, |end| end + 1);
        self.codes.extend(&codes[start..gone]);
        self.gone = gone - start;
        let (mut rest, mut started) = (Vec::new(), self.gone);
        for &(code, ended) in &codes[gone..] {
            rest.push(code);
            let Some(unit) = ended else { continue };
            let length = rest.len();
            revise(unit, started, &mut rest);
            let unit = if rest.len() == length { unit } else { Unit::Text };
            self.codes.extend(rest.drain(..).map(|code| (code, None)));
            self.codes.last_mut().into_iter().for_each(|last| _ = last.1.get_or_insert(unit));
            started = 0;
        }
    }
}
