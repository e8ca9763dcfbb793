//! Pairs codes into bytes. The fifth bit marks a second half.

use super::Rules;

/// Stands for a run of halves that came out of turn. Neither 8-bit code uses it.
pub(crate) const DAMAGED: u8 = 0x80;

/// What follows a half that is out of turn.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Recovery {
    NextPair,
    /// Halves are paired by counting, whatever their flags.
    OutOfStep,
    /// Of two first halves, the older is kept.
    KeepsStaleHalf,
    NextLine,
}

#[derive(Default)]
pub(super) struct Pairer {
    half: Option<u8>,
    is_damaged: bool,
}

impl Pairer {
    pub(super) fn is_halfway(&self) -> bool {
        self.half.is_some()
    }

    pub(super) fn push(&mut self, code: u8, rules: &Rules) -> Option<u8> {
        let is_first =
            if rules.recovery == Recovery::OutOfStep { self.half.is_none() } else { code < 0x10 };
        match (self.half.take(), is_first) {
            (None, true) => {
                self.half = Some(code & 15);
                return None;
            }
            (Some(first), false) => {
                let byte = (rules.join)(first, code & 15);
                self.is_damaged &= rules.recovery == Recovery::NextLine && byte != b'\n';
                return (!self.is_damaged).then_some(byte);
            }
            (Some(stale), true) if rules.recovery == Recovery::KeepsStaleHalf => {
                self.half = Some(stale);
            }
            (Some(_), true) => self.half = Some(code),
            (None, false) => {}
        }
        (!std::mem::replace(&mut self.is_damaged, true)).then_some(DAMAGED)
    }
}
