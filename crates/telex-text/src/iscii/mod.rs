//! ISCII-91 (IS 13194) and its other forms.

mod check;
mod decode;
pub(crate) mod ea;
mod encode;
mod letters;
pub(crate) mod pc;
pub(crate) mod rescript;
mod respell;
pub(crate) mod seven_bit;

pub(crate) use check::{Checker, is_letter, is_usual};
pub(crate) use decode::{Decoder, Decoding};
pub(crate) use encode::Encoder;
pub(crate) use respell::Respell;

use crate::{Position, Script, sign::takes_addak, stage::Next};

pub(crate) const CANDRABINDU: u8 = 0xA1;
pub(crate) const ANUSVARA: u8 = 0xA2;
pub(crate) const RA: u8 = 0xCF;
/// The invisible consonant.
pub(crate) const INV: u8 = 0xD9;
pub(crate) const HALANT: u8 = 0xE8;
pub(crate) const NUKTA: u8 = 0xE9;
pub(crate) const DANDA: u8 = 0xEA;
/// The next byte selects a script or toggles a display attribute.
pub(crate) const ATR: u8 = 0xEF;
/// The next byte is a Vedic sign.
pub(crate) const EXT: u8 = 0xF0;
pub(crate) const ZERO: u8 = 0xF1;
pub(crate) const NINE: u8 = 0xFA;
pub(crate) const RUPEE: u8 = 0xFC;

/// The ATR operand for the default script.
const DEFAULT_FONT: u8 = 0x40;
/// The ATR operand for Roman transliteration. The operands of the ten scripts follow it.
const ROMAN_FONT: u8 = 0x41;

pub(crate) const fn is_modifier(byte: u8) -> bool {
    matches!(byte, 0xA1..=0xA3)
}

pub(crate) const fn is_consonant(byte: u8) -> bool {
    matches!(byte, 0xB3..=0xD8)
}

pub(crate) const fn is_matra(byte: u8) -> bool {
    matches!(byte, 0xDA..=0xE7)
}

/// What stands before a consonant when it is doubled: kk, but kkh.
const fn unaspirated(consonant: u8) -> u8 {
    match consonant {
        0xB4 | 0xB6 | 0xB9 | 0xBB | 0xBE | 0xC0 | 0xC3 | 0xC5 | 0xC9 | 0xCB => consonant - 1,
        _ => consonant,
    }
}

/// How Gurmukhi's addak is spelled in codes.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Addak {
    /// As other scripts double a consonant: kk, but kkh.
    Spoken,
    /// Letter for letter: the same consonant twice, wherever it stands.
    Repeated,
}

impl Addak {
    /// The consonant that stands for an addak before `second`.
    const fn before(self, second: u8) -> u8 {
        match self {
            Self::Spoken => unaspirated(second),
            Self::Repeated => second,
        }
    }

    /// Whether a doubled consonant after `previous` is read as an addak.
    fn may_follow(self, previous: char) -> bool {
        self == Self::Repeated || takes_addak(previous)
    }

    /// Whether these two consonants, with a halant between, are a doubled one.
    const fn doubles(self, first: u8, second: u8) -> bool {
        is_consonant(second) && (first == second || first == self.before(second))
    }
}

/// Whether an ATR operand selects a script, and not a display attribute (Annex E).
pub(crate) const fn is_font(operand: u8) -> bool {
    operand >= DEFAULT_FONT
}

const fn font_of(script: Script) -> u8 {
    ROMAN_FONT + 1 + script as u8
}

fn script_of(font: u8) -> Option<Script> {
    Script::ISCII.get(usize::from(font.checked_sub(ROMAN_FONT + 1)?)).copied()
}

const fn ends_line(byte: u8) -> bool {
    matches!(byte, b'\r' | b'\n')
}

/// The character that one code stands for in `script`.
pub(crate) fn letter(script: Script, byte: u8) -> Option<char> {
    letters::Letters::of(script).char(byte)
}

/// Passes on a Devanagari letter as its codes, and any other character as it is.
pub(crate) fn write_devanagari(c: char, at: Position, next: &mut Next<'_>) {
    let letters = letters::Letters::of(Script::Devanagari);
    let is_letter = Script::of(c) == Some(Script::Devanagari);
    match (letters.byte(c), c) {
        (Some(code), _) if is_letter => next.byte(code, at),
        // Unicode's letters with a nukta, which are not in NFC.
        (_, '\u{958}'..='\u{95E}') => {
            unicode_normalization::char::decompose_canonical(c, |c| write_devanagari(c, at, next));
        }
        _ => match letters.compound_for(c) {
            Some(codes) => next.bytes(codes, at),
            None => next.char(c, at),
        },
    }
}
