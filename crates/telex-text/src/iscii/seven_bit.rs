//! 7-bit ISCII (IS 13194 Table 2): the same codes with the top bit clear.
//!
//! The foreword has SI select ISCII and SO return to ASCII, the reverse of the usual convention.

use super::ATR;
use crate::{
    Flaw, Position,
    stage::{Next, Stage},
};

const SO: u8 = 0x0E;
const SI: u8 = 0x0F;

#[derive(Default)]
pub(crate) struct Decoder {
    indic: bool,
    /// ATR's operand is ASCII whether or not SO comes before it.
    after_atr: bool,
}

impl Stage for Decoder {
    fn byte(&mut self, byte: u8, at: Position, next: &mut Next<'_>) {
        let byte = match byte {
            SI | SO => return self.indic = byte == SI,
            0x80.. => return next.malformed(Flaw::Unassigned, byte, at),
            0x21..=0x7E if self.indic && !self.after_atr => byte | 0x80,
            _ => byte,
        };
        self.after_atr = byte == ATR;
        next.byte(byte, at);
    }
}

#[derive(Default)]
pub(crate) struct Encoder {
    /// Where the last Indic code was, while SI is in force.
    indic: Option<Position>,
}

impl Stage for Encoder {
    fn byte(&mut self, byte: u8, at: Position, next: &mut Next<'_>) {
        match byte {
            b' ' => {}
            0x00..=0x7F => self.finish(next),
            _ if self.indic.replace(at).is_none() => next.byte(SI, at),
            _ => {}
        }
        match byte {
            SI | SO => next.lost(byte, at),
            _ => next.byte(byte & 0x7F, at),
        }
    }

    fn finish(&mut self, next: &mut Next<'_>) {
        if let Some(at) = self.indic.take() {
            next.byte(SO, at);
        }
    }
}
