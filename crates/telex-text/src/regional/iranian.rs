//! The Iranian standard code of 1987. The Unicode values are our reading of its glyphs.

use crate::{
    Flaw, Fold, Position,
    stage::{Next, Rules},
    unicode::{ZWNJ, folder::Repertoire},
};

/// The 8-bit code of the tashdid, which comes before its letter.
pub(crate) const TASHDID: u8 = 0x9F;
const SHADDA: char = '\u{651}';
const ALEF: char = '\u{627}';
const FATHATAN: char = '\u{64B}';
/// The one code that is two characters: alef with fathatan.
const TANWIN: u8 = 0x3D;

/// The 7-bit codes 20 to 7E. NUL marks an empty cell, and ZWNJ the shifted form of the letter
/// before it.
#[rustfmt::skip]
const TABLE: [char; 95] = [
    ' ', '!', '"', '×', '\u{FDFC}', '\u{66A}', ':', '\u{61F}', '(', ')', '=', '+', '\u{60C}', '-', '.', '/',
    '\u{6F0}', '\u{6F1}', '\u{6F2}', '\u{6F3}', '\u{6F4}', '\u{6F5}', '\u{6F6}', '\u{6F7}',
    '\u{6F8}', '\u{6F9}', '\u{621}', '\u{621}', '\u{622}', '\0', ALEF, '\u{623}',
    '\u{628}', ZWNJ, '\u{67E}', ZWNJ, '\u{62A}', ZWNJ, '\u{62B}', ZWNJ,
    '\u{62C}', ZWNJ, '\u{686}', ZWNJ, '\u{62D}', ZWNJ, '\u{62E}', ZWNJ,
    '\0', '\u{62F}', '\0', '\u{630}', '\0', '\u{631}', '\0', '\u{632}',
    '\0', '\u{698}', '\u{633}', ZWNJ, '\u{634}', ZWNJ, '\u{635}', ZWNJ,
    '\u{636}', ZWNJ, '\u{637}', ZWNJ, '\u{638}', ZWNJ, '\u{639}', ZWNJ,
    '\u{63A}', ZWNJ, '\u{641}', ZWNJ, '\u{642}', ZWNJ, '\u{6A9}', ZWNJ,
    '\u{6AF}', ZWNJ, '\u{644}', ZWNJ, '\u{645}', ZWNJ, '\u{646}', ZWNJ,
    '\u{648}', '\u{624}', '\u{647}', ZWNJ, '\u{6CC}', ZWNJ, '\u{626}',
];

/// The 8-bit codes 80 to 9E.
const SYMBOLS: &str = "≡±≥≤⌠⌡÷≈°√∪∩⊂ΣΠ∞><┌┐┘└┬┴┤├─│┼½¼";

fn cell(code: u8) -> Option<char> {
    TABLE.get(usize::from(code.checked_sub(0x20)?)).copied().filter(|&c| c != '\0')
}

fn is_shifted(code: u8) -> bool {
    cell(code) == Some(ZWNJ)
}

fn is_letter(code: u8) -> bool {
    code == TANWIN || (code >= 0x3A && cell(code).is_some())
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Width {
    Seven,
    /// ISO 646 below 80, and the table again from A0.
    Eight,
}

impl Width {
    /// What a 7-bit code adds to become a byte.
    const fn high_bit(self) -> u8 {
        match self {
            Self::Seven => 0,
            Self::Eight => 0x80,
        }
    }

    /// The 7-bit code in `byte`, if it is in the Persian table.
    fn code(self, byte: u8) -> Option<u8> {
        (byte & 0x80 == self.high_bit() && byte != 0xA4).then_some(byte & 0x7F)
    }

    pub(crate) fn byte(self, c: char) -> Option<u8> {
        if c.is_ascii_control() || (self == Self::Eight && c.is_ascii()) {
            return Some(c as u8);
        }
        let persian = (0x20..).zip(TABLE).find(|&(_, cell)| cell == c && c != ZWNJ);
        let symbol = || (0x80..).zip(SYMBOLS.chars()).find(|&(_, symbol)| symbol == c);
        match persian {
            Some((code, _)) => Some(code | self.high_bit()).filter(|&byte| byte != 0xA4),
            None => symbol().filter(|_| self == Self::Eight).map(|(byte, _)| byte),
        }
    }
}

impl Repertoire for Width {
    fn has(&self, c: char) -> bool {
        matches!(c, ZWNJ | FATHATAN)
            || (c == SHADDA && *self == Self::Eight)
            || self.byte(c).is_some()
    }

    fn substitute(&self, c: char) -> Option<(Fold, &'static str)> {
        let digit = |value: u32| {
            let start = 2 * value as usize;
            (Fold::Digit, &"۰۱۲۳۴۵۶۷۸۹"[start..start + 2])
        };
        Some(match c {
            '0'..='9' => digit(c as u32 - '0' as u32),
            '\u{660}'..='\u{669}' => digit(c as u32 - 0x660),
            '\u{64A}' | '\u{649}' => (Fold::NearestLetter, "\u{6CC}"),
            '\u{643}' => (Fold::NearestLetter, "\u{6A9}"),
            '\u{629}' | '\u{6D5}' => (Fold::NearestLetter, "\u{647}"),
            '\u{625}' | '\u{671}' => (Fold::NearestLetter, "\u{627}"),
            '\u{6C0}' => (Fold::NearestLetter, "\u{647}\u{621}"),
            '\u{654}' => (Fold::NearestLetter, "\u{621}"),
            '\u{64C}'..='\u{652}' | '\u{655}' | '\u{670}' | '\u{640}' => (Fold::Mark, ""),
            ',' | '\u{61B}' | '\u{66C}' => (Fold::Sign, "\u{60C}"),
            '\u{66B}' => (Fold::Sign, "/"),
            '?' => (Fold::Sign, "\u{61F}"),
            '%' => (Fold::Sign, "\u{66A}"),
            '\'' => (Fold::Sign, "\""),
            '*' => (Fold::Sign, "×"),
            _ => return None,
        })
    }
}

pub(crate) struct Encoder(pub(crate) Width);

impl Rules for Encoder {
    type Unit = char;

    fn waits(&self, ahead: &[char]) -> bool {
        matches!(ahead, ['\u{621}'..='\u{6CC}'] | [_, SHADDA])
    }

    fn apply(&mut self, ahead: &[char], at: Position, next: &mut Next<'_>) -> usize {
        let Some(byte) = self.0.byte(ahead[0]) else {
            next.folded(if ahead[0] == ZWNJ { Fold::Invisible } else { Fold::Mark }, ahead[0], at);
            return 1;
        };
        let code = self.0.code(byte).filter(|&code| is_letter(code));
        let doubled = code.is_some() && ahead.get(1) == Some(&SHADDA);
        if doubled {
            next.byte(TASHDID, at);
        }
        let length = 1 + usize::from(doubled);
        let (byte, length) = match (code, ahead[0], ahead.get(length)) {
            (_, ALEF, Some(&FATHATAN)) => (TANWIN | self.0.high_bit(), length + 1),
            (Some(code), _, Some(&ZWNJ)) if is_shifted(code + 1) => (byte + 1, length + 1),
            _ => (byte, length),
        };
        next.byte(byte, at);
        length
    }
}

pub(crate) struct Decoder(pub(crate) Width);

impl Decoder {
    fn letter(code: u8, doubled: bool, at: Position, next: &mut Next<'_>) {
        let (letter, mark) = match code {
            TANWIN => (Some(ALEF), Some(FATHATAN)),
            _ if is_shifted(code) => (cell(code - 1), Some(ZWNJ)),
            _ => (cell(code), None),
        };
        [letter, doubled.then_some(SHADDA), mark]
            .into_iter()
            .flatten()
            .for_each(|c| next.char(c, at));
    }
}

impl Rules for Decoder {
    type Unit = u8;

    fn waits(&self, ahead: &[u8]) -> bool {
        ahead == [TASHDID]
    }

    fn apply(&mut self, ahead: &[u8], at: Position, next: &mut Next<'_>) -> usize {
        let byte = ahead[0];
        match (self.0, byte, self.0.code(byte)) {
            (Width::Eight, TASHDID, _) => match ahead.get(1).and_then(|&byte| self.0.code(byte)) {
                Some(code) if is_letter(code) => {
                    Self::letter(code, true, at, next);
                    return 2;
                }
                _ => next.malformed(Flaw::StrayTashdid, byte, at),
            },
            (Width::Eight, 0x80..TASHDID, _) => {
                SYMBOLS
                    .chars()
                    .nth(usize::from(byte - 0x80))
                    .into_iter()
                    .for_each(|c| next.char(c, at));
            }
            (_, _, Some(code)) if code == TANWIN || cell(code).is_some() => {
                Self::letter(code, false, at, next);
            }
            (Width::Eight, 0x00..=0x7F, _) | (Width::Seven, 0x00..=0x1F | 0x7F, _) => {
                next.char(byte.into(), at);
            }
            _ => next.malformed(Flaw::Unassigned, byte, at),
        }
        1
    }
}
