//! All that a stage passes on, written as UTF-8 for an automaton to read.
//!
//! The upper half of Latin-1 stands for the ISCII codes, and its control codes for the folds.

use super::{Piece, Step};
use crate::{
    Fold, Output, Position,
    stage::{Next, Stage},
};

const FIRST_FOLD: u8 = 0x80;
const FIRST_CODE: u8 = FIRST_FOLD + Fold::ALL.len() as u8;

/// Appends what `stage` passes on. Returns `None` if it does, or if something cannot be packed.
pub(crate) fn write(
    block: &mut Vec<u8>,
    stage: impl FnOnce(&mut Next<'_>) -> Option<()>,
) -> Option<()> {
    let mut output = Output { bytes: std::mem::take(block), ..Output::default() };
    let mut next = Next { stages: &mut [Box::new(Packer)], output: &mut output };
    let is_packed = stage(&mut next).and_then(|()| {
        std::mem::take(&mut output.problems).iter().try_for_each(|problem| {
            let unit = char::from(FIRST_FOLD + problem.fold()?.rank() as u8);
            output.bytes.extend(unit.encode_utf8(&mut [0; 2]).as_bytes());
            Some(())
        })
    });
    *block = output.bytes;
    is_packed
}

/// Undoes [`write`] for one character.
pub(super) fn unpack(c: char, step: &mut Step) {
    match u8::try_from(c) {
        Ok(code @ FIRST_CODE..) => step.push(Piece::Byte(code)),
        Ok(fold @ FIRST_FOLD..) => step.tally.count(Fold::ALL[usize::from(fold - FIRST_FOLD)], 1),
        _ => step.push(Piece::Char(c)),
    }
}

struct Packer;

impl Stage for Packer {
    fn byte(&mut self, byte: u8, at: Position, next: &mut Next<'_>) {
        if byte >= FIRST_CODE { next.char(byte.into(), at) } else { next.lost(byte, at) }
    }

    fn char(&mut self, c: char, at: Position, next: &mut Next<'_>) {
        if matches!(u8::try_from(c), Ok(FIRST_FOLD..)) {
            next.lost(c, at)
        } else {
            next.char(c, at)
        }
    }
}
