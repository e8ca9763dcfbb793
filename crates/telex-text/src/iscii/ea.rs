//! EA-ISCII (IS 13194 Annex C): ISCII in the 52 English letters.
//!
//! A word that starts with `x` is Indic, and an English one doubles its `x`. Inside an Indic word
//! `x` is the nukta, which also derives nine letters, and `C` with a matra is a vowel.

use super::{ATR, EXT, NINE, NUKTA, RUPEE, ZERO, is_matra};
use crate::{
    Flaw, Fold, Position,
    stage::{Next, Rules},
};

const ALPHABET: &[u8; 52] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz";
#[rustfmt::skip]
const CODES: [u8; 52] = [
    0xA1, 0xA2, 0xA4, 0xB3, 0xB4, 0xB5, 0xB6, 0xB8, 0xB9, 0xBA, 0xBB, 0xBD, 0xBE,
    0xBF, 0xC0, 0xC1, 0xC2, 0xC3, 0xC4, 0xC5, 0xC6, 0xC8, 0xC9, 0xCA, 0xCB, 0xCC,
    0xCD, 0xCF, 0xD0, 0xD1, 0xD2, 0xD4, 0xD5, 0xD6, 0xD7, 0xD8, 0xDA, 0xDB, 0xDC,
    0xDD, 0xDE, 0xDF, 0xE0, 0xE1, 0xE2, 0xE4, 0xE5, 0xE6, 0xE8, 0xE9, 0xEA, 0xEF,
];
/// The codes written as the code before them and `x`.
const DERIVED: [u8; 9] = [0xA3, 0xB7, 0xBC, 0xC7, 0xCE, 0xD3, 0xD9, 0xE3, 0xE7];
const VOWEL_A: u8 = 0xA4;
const VOWEL_TO_MATRA: u8 = 0xDA - 0xA5;

#[derive(Clone, Copy, Default, PartialEq)]
enum Word {
    #[default]
    None,
    English,
    Indic,
}

/// The code that `ahead` starts with, and its length in letters.
fn read(ahead: &[u8]) -> Option<(u8, usize)> {
    let code = CODES[memchr::memchr(*ahead.first()?, ALPHABET)?];
    Some(match ahead {
        [_, b'x', ..] if DERIVED.contains(&(code + 1)) => (code + 1, 2),
        [b'C', rest @ ..] => match read(rest) {
            Some((matra, length)) if is_matra(matra) => (matra - VOWEL_TO_MATRA, 1 + length),
            _ => (code, 1),
        },
        _ => (code, 1),
    })
}

fn write(code: u8, at: Position, next: &mut Next<'_>) {
    match memchr::memchr(code, &CODES) {
        Some(index) => next.byte(ALPHABET[index], at),
        None if DERIVED.contains(&code) => {
            [code - 1, NUKTA].into_iter().for_each(|c| write(c, at, next))
        }
        None => [VOWEL_A, code + VOWEL_TO_MATRA].into_iter().for_each(|c| write(c, at, next)),
    }
}

#[derive(Default)]
pub(crate) struct Decoder {
    word: Word,
    after_atr: bool,
}

impl Rules for Decoder {
    type Unit = u8;

    fn waits(&self, ahead: &[u8]) -> bool {
        ahead.len() < 3 && ahead.iter().all(u8::is_ascii_alphabetic)
    }

    fn apply(&mut self, ahead: &[u8], at: Position, next: &mut Next<'_>) -> usize {
        let operand = std::mem::take(&mut self.after_atr);
        match (self.word, ahead) {
            (_, &[byte, ..]) if !byte.is_ascii_alphabetic() => {
                self.word = Word::None;
                if !byte.is_ascii() {
                    next.malformed(Flaw::Unassigned, byte, at);
                    return 1;
                }
            }
            (Word::Indic, _) if !operand => {
                let (code, length) = read(ahead).expect("every letter has a code");
                self.after_atr = code == ATR;
                next.byte(code, at);
                return length;
            }
            (Word::None, [b'x', b'x', third, ..]) if third.is_ascii_alphabetic() => {
                self.word = Word::English;
                return 1;
            }
            (Word::None, [b'x', second, ..]) if second.is_ascii_alphabetic() && *second != b'x' => {
                self.word = Word::Indic;
                return 1;
            }
            (Word::None, _) => self.word = Word::English,
            _ => {}
        }
        next.byte(ahead[0], at);
        1
    }
}

#[derive(Default)]
pub(crate) struct Encoder {
    word: Word,
}

impl Encoder {
    /// Makes the current word one of this kind. A word cannot mix the two, so a space parts them.
    fn enter(&mut self, word: Word, byte: u8, at: Position, next: &mut Next<'_>) -> bool {
        let previous = std::mem::replace(&mut self.word, word);
        if previous != word && previous != Word::None && word != Word::None {
            next.folded(Fold::Respelled, byte, at);
            next.byte(b' ', at);
        }
        previous != word
    }

    fn ascii(&mut self, ahead: &[u8], at: Position, next: &mut Next<'_>) {
        let word = if ahead[0].is_ascii_alphabetic() { Word::English } else { Word::None };
        let starts_word = self.enter(word, ahead[0], at, next);
        if starts_word && matches!(ahead, [b'x', second, ..] if second.is_ascii_alphabetic()) {
            next.byte(b'x', at);
        }
        next.byte(ahead[0], at);
    }

    fn indic(&mut self, ahead: &[u8], at: Position, next: &mut Next<'_>) {
        let code = ahead[0];
        if self.word != Word::Indic && code == NUKTA {
            return next.folded(Fold::Mark, code, at);
        }
        if self.enter(Word::Indic, code, at, next) {
            next.byte(b'x', at);
        }
        let matra = if (0xA5..=0xB2).contains(&code) { code + VOWEL_TO_MATRA } else { code };
        match *ahead {
            [_, NUKTA, ..] if DERIVED.contains(&(matra + 1)) => {
                next.folded(Fold::Respelled, code, at)
            }
            [VOWEL_A, second, ..] if is_matra(second) => next.folded(Fold::Respelled, code, at),
            _ => {}
        }
        write(code, at, next);
    }
}

impl Rules for Encoder {
    type Unit = u8;

    fn waits(&self, ahead: &[u8]) -> bool {
        matches!(ahead, [b'x' | 0x80..=0xFF])
    }

    fn apply(&mut self, ahead: &[u8], at: Position, next: &mut Next<'_>) -> usize {
        match *ahead {
            [ATR, operand, ..] => {
                self.indic(&[ATR], at, next);
                next.byte(operand, at);
                if !operand.is_ascii_alphabetic() {
                    self.word = Word::None;
                }
            }
            [EXT, ..] => {
                self.word = Word::None;
                next.lost(EXT, at);
            }
            [digit @ ZERO..=NINE, ..] => {
                next.folded(Fold::Digit, digit, at);
                self.ascii(&[digit - ZERO + b'0'], at, next);
            }
            [RUPEE, ..] => {
                next.folded(Fold::Sign, RUPEE, at);
                b"Rs".chunks(1).for_each(|letter| self.ascii(letter, at, next));
            }
            [0x00..=0x7F, ..] => self.ascii(ahead, at, next),
            _ => self.indic(ahead, at, next),
        }
        if matches!(ahead[0], ATR | EXT) { 2 } else { 1 }
    }
}
