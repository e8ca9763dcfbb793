//! PC-ISCII (IS 13194 Annex B): ISCII moved out of the way of the IBM PC's line drawing.

use super::{ATR, EXT, NINE, RUPEE, ZERO};
use crate::{
    Flaw, Fold, Position,
    stage::{Next, Stage},
    unicode::folder::Repertoire,
};

/// Each run of codes: where it starts in PC-ISCII, where in ISCII, and its length.
const RUNS: [(u8, u8, u8); 6] = [
    (0x80, 0xA1, 48),
    (0xE0, ATR, 1),
    (0xE1, 0xD1, 15),
    (0xF0, EXT, 1),
    (0xF1, 0xE0, 11),
    (0xFC, RUPEE, 1),
];

/// B0 to DF, as in code page 437.
const LINE_DRAWING: &str = "░▒▓│┤╡╢╖╕╣║╗╝╜╛┐└┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀";

fn shifted(byte: u8, from: u8, to: u8, length: u8) -> Option<u8> {
    byte.checked_sub(from).filter(|&index| index < length).map(|index| to + index)
}

fn byte_for(c: char) -> Option<u8> {
    let drawn = || (0xB0..).zip(LINE_DRAWING.chars()).find(|&(_, other)| other == c);
    if c.is_ascii() { Some(c as u8) } else { drawn().map(|(byte, _)| byte) }
}

/// The characters that PC-ISCII has besides the Indic ones.
pub(crate) struct Characters;

impl Repertoire for Characters {
    fn has(&self, c: char) -> bool {
        byte_for(c).is_some()
    }
}

pub(crate) struct Decoder;

impl Stage for Decoder {
    fn byte(&mut self, byte: u8, at: Position, next: &mut Next<'_>) {
        let indic = RUNS.iter().find_map(|&(pc, iscii, length)| shifted(byte, pc, iscii, length));
        let drawn = || LINE_DRAWING.chars().nth(byte.checked_sub(0xB0)?.into());
        if let Some(byte) = indic.or(byte.is_ascii().then_some(byte)) {
            next.byte(byte, at);
        } else if let Some(c) = drawn() {
            next.char(c, at);
        } else {
            next.malformed(Flaw::Unassigned, byte, at);
        }
    }
}

pub(crate) struct Encoder;

impl Stage for Encoder {
    fn byte(&mut self, byte: u8, at: Position, next: &mut Next<'_>) {
        match (byte, RUNS.iter().find_map(|&(pc, iscii, length)| shifted(byte, iscii, pc, length)))
        {
            (_, Some(moved)) => next.byte(moved, at),
            (0x00..=0x7F, _) => next.byte(byte, at),
            (ZERO..=NINE, _) => {
                next.folded(Fold::Digit, byte, at);
                next.byte(byte - ZERO + b'0', at);
            }
            _ => next.lost(byte, at),
        }
    }

    fn char(&mut self, c: char, at: Position, next: &mut Next<'_>) {
        next.byte(byte_for(c).expect("Folder lets only the repertoire through"), at);
    }
}
