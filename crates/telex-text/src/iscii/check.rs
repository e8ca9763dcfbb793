//! Lets only well-formed ISCII into a chain.

use super::{ATR, DANDA, EXT, NINE, RUPEE, ZERO, script_of};
use crate::{
    Flaw, Position,
    shortcut::Leg,
    stage::{Next, Stage},
};

/// Whether `byte` is an assigned code of the upper half that takes no operand.
pub(crate) const fn is_letter(byte: u8) -> bool {
    matches!(byte, 0xA1..=DANDA | ZERO..=NINE | RUPEE)
}

/// Whether the fast path takes `byte`.
pub(crate) fn is_usual(after_atr: bool, byte: u8) -> bool {
    if after_atr {
        script_of(byte).is_some()
    } else {
        byte.is_ascii() || is_letter(byte) || byte == ATR
    }
}

/// After this stage every byte is assigned, and ATR and EXT always come with their operand.
#[derive(Default)]
pub(crate) struct Checker {
    prefix: Option<(u8, Position)>,
}

impl Stage for Checker {
    fn leg(&self) -> Option<Leg> {
        Some(Leg::Check { after_atr: false })
    }

    fn byte(&mut self, byte: u8, at: Position, next: &mut Next<'_>) {
        match (self.prefix, byte) {
            (Some((prefix @ ATR, at)), 0x21..=0x7E) | (Some((prefix @ EXT, at)), 0xA1..=0xEE) => {
                self.prefix = None;
                return next.bytes(&[prefix, byte], at);
            }
            _ => self.finish(next),
        }
        match byte {
            ATR | EXT => self.prefix = Some((byte, at)),
            _ if byte.is_ascii() || is_letter(byte) => next.byte(byte, at),
            _ => next.malformed(Flaw::Unassigned, byte, at),
        }
    }

    fn char(&mut self, c: char, at: Position, next: &mut Next<'_>) {
        self.finish(next);
        next.char(c, at);
    }

    fn finish(&mut self, next: &mut Next<'_>) {
        match self.prefix.take() {
            Some((ATR, at)) => next.malformed(Flaw::TruncatedAttribute, ATR, at),
            Some((_, at)) => next.malformed(Flaw::TruncatedExtension, EXT, at),
            None => {}
        }
    }
}
