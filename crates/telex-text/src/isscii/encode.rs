//! ISCII to ISSCII-83.

mod fast;

pub(crate) use fast::Syllable;

use super::{LINK, LONGEST_SYLLABLE, REPH};
use crate::{
    Fold, Position,
    iscii::{
        ATR, CANDRABINDU, DANDA, EXT, HALANT, INV, NINE, NUKTA, RA, RUPEE, ZERO, is_consonant,
        is_font, is_matra, is_modifier,
    },
    shortcut::Leg,
    stage::{Next, Stage},
};

/// The ISSCII-83 for the consonants and matras, B3 to E7. INV has none.
#[rustfmt::skip]
const TABLE: [u8; 53] = [
                      0xB8, 0xB9, 0xBA, 0xBB, 0xBC, 0xBD, 0xBE, 0xBF, 0xC0, 0xC1, 0xC2, 0xC3, 0xC4,
    0xC6, 0xC8, 0xC9, 0xCA, 0xCB, 0xCC, 0xCD, 0xCD, 0xCF, 0xD0, 0xD1, 0xD2, 0xD3, 0xD4, 0xD4, 0xD5,
    0xD5, 0xD7, 0xD8, 0xD8, 0xDA, 0xDB, 0xDC, 0xDD, 0xDE, 0x00, 0xE1, 0xE2, 0xE3, 0xE4, 0xE5, 0xE6,
    0xE9, 0xEA, 0xEB, 0xE8, 0xED, 0xEE, 0xEF, 0xEC,
];
/// The conjuncts that have a code of their own.
const WHOLE_FORMS: [([u8; 3], u8); 4] = [
    ([0xB3, HALANT, 0xD6], 0xF6),
    ([0xC2, HALANT, RA], 0xF7),
    ([0xBA, HALANT, 0xBC], 0xF8),
    ([0xD5, HALANT, RA], 0xF9),
];
/// The operand of EXT for the abbreviation sign.
const ABBREVIATION: u8 = 0xBF;
const VOWEL_TO_MATRA: u8 = 0xDA - 0xA5;

const fn code(byte: u8) -> u8 {
    TABLE[(byte - 0xB3) as usize]
}

const fn is_digit(byte: u8) -> bool {
    matches!(byte, b'0'..=b'9' | ZERO..=NINE)
}

/// Whether `byte` can belong to the same syllable as `before`.
fn continues(before: &[u8], byte: u8) -> bool {
    match before {
        [.., HALANT, HALANT] => false,
        [.., HALANT] | [.., HALANT, NUKTA] if is_consonant(byte) => true,
        _ => is_matra(byte) || is_modifier(byte) || matches!(byte, HALANT | NUKTA | INV),
    }
}

/// Converts whole syllables, and says at which index each approximation was made.
struct Syllables<'a, R> {
    input: &'a [u8],
    index: usize,
    output: &'a mut Vec<u8>,
    report: R,
}

impl<R: FnMut(usize, Fold)> Syllables<'_, R> {
    fn convert(mut self) {
        while !self.rest().is_empty() {
            self.step();
        }
    }

    fn step(&mut self) {
        if is_consonant(self.rest()[0]) { self.cluster() } else { self.single() }
    }

    fn rest(&self) -> &[u8] {
        &self.input[self.index..]
    }

    fn put(&mut self, length: usize, codes: &[u8]) {
        self.output.extend_from_slice(codes);
        self.index += length;
    }

    fn fold(&mut self, fold: Fold, codes: &[u8]) {
        (self.report)(self.index, fold);
        self.put(1, codes);
    }

    /// Converts a code that is not part of a consonant's syllable.
    fn single(&mut self) {
        match *self.rest() {
            [CANDRABINDU, NUKTA, ..] => self.put(2, &[0xA0]),
            [DANDA, NUKTA, ..] => self.put(2, &[0xA5]),
            [0xA6, NUKTA, ..] => self.put(2, &[0xAE]),
            [0xA7, NUKTA, ..] => self.put(2, &[0xAF]),
            [0xAA, NUKTA, ..] => self.put(2, &[LINK, 0xE7]),
            // The consonant before it went out while the typist paused.
            [HALANT, next, ..] if self.index == 0 && is_consonant(next) => self.put(1, &[LINK]),
            [HALANT, ..] => self.halant(),
            [byte, ..] if is_matra(byte) => self.matra(),
            [0xA4, ..] => self.put(1, &[0xA6]),
            [vowel @ 0xA5..=0xB2, ..] => self.put(1, &[LINK, code(vowel + VOWEL_TO_MATRA)]),
            [INV, ..] => self.fold(Fold::Invisible, &[]),
            [NUKTA, ..] => self.fold(Fold::Respelled, &[super::NUKTA]),
            [DANDA, ..] => self.fold(Fold::Sign, b"."),
            [RUPEE, ..] => self.fold(Fold::Sign, &[0xF4]),
            [digit @ ZERO..=NINE, ..] => self.fold(Fold::Digit, &[digit - ZERO + b'0']),
            [byte, ..] => self.put(1, &[byte]),
            [] => {}
        }
    }

    /// Converts a syllable that starts with a consonant.
    fn cluster(&mut self) {
        // Rule 3.
        let reph = matches!(*self.rest(), [RA, HALANT, next, ..] if is_consonant(next));
        if reph {
            self.index += 2;
        }
        let mut late_nukta = self.consonant();
        while self.link() {
            late_nukta = self.consonant();
        }
        if self.rest().first().is_some_and(|&byte| is_matra(byte)) {
            self.matra();
        }
        if reph {
            self.put(0, &[REPH]);
        }
        if let [byte, ref rest @ ..] = *self.rest()
            && is_modifier(byte)
            && rest.first() != Some(&NUKTA)
        {
            self.put(1, &[byte]);
        }
        if late_nukta {
            self.put(0, &[super::NUKTA]);
        }
    }

    /// Converts a consonant or whole form, and returns whether its nukta must end the syllable.
    fn consonant(&mut self) -> bool {
        let whole = WHOLE_FORMS.into_iter().find(|(form, _)| self.rest().starts_with(form));
        match (whole, self.rest()[0]) {
            (Some((form, code)), _) => self.put(form.len(), &[code]),
            (_, byte @ (0xC7 | 0xCE | 0xD0 | 0xD3)) => {
                self.fold(Fold::NearestLetter, &[code(byte)])
            }
            (_, byte) => self.put(1, &[code(byte)]),
        }
        // Rule 2.
        match *self.rest() {
            [NUKTA, HALANT, ..] => self.fold(Fold::Mark, &[]),
            [NUKTA, next, ..] if is_matra(next) => {
                self.index += 1;
                return true;
            }
            [NUKTA, ..] => self.put(1, &[super::NUKTA]),
            _ => {}
        }
        if let [INV, ..] = self.rest() {
            self.fold(Fold::Invisible, &[]);
        }
        false
    }

    /// Rule 1: converts a halant between consonants, and returns whether there was one.
    fn link(&mut self) -> bool {
        match *self.rest() {
            [HALANT, next, ..] if is_consonant(next) => self.put(1, &[LINK]),
            [HALANT, NUKTA, next, ..] if is_consonant(next) => {
                self.put(1, &[LINK]);
                self.fold(Fold::Invisible, &[]);
            }
            _ => return false,
        }
        true
    }

    fn halant(&mut self) {
        self.put(1, &[super::HALANT]);
        match self.rest() {
            [HALANT, ..] => self.index += 1,
            [NUKTA, ..] => self.fold(Fold::Invisible, &[]),
            _ => {}
        }
    }

    fn matra(&mut self) {
        match *self.rest() {
            [0xDF, NUKTA, ..] => self.put(2, &[0xE7]),
            [matra @ (0xDB | 0xDC), NUKTA, ..] => {
                self.put(1, &[code(matra)]);
                self.fold(Fold::Mark, &[]);
            }
            [matra, ..] => self.put(1, &[code(matra)]),
            [] => {}
        }
    }
}

#[derive(Default)]
pub(crate) struct Encoder {
    syllable: Vec<u8>,
    positions: Vec<Position>,
    converted: Vec<u8>,
    /// An ATR or EXT, whose operand goes with it.
    prefix: Option<u8>,
    /// The last two codes, with 0 for any digit.
    last: [u8; 2],
}

impl Stage for Encoder {
    fn leg(&self) -> Option<Leg> {
        Some(Leg::Isscii(Syllable::default()))
    }

    fn byte(&mut self, byte: u8, at: Position, next: &mut Next<'_>) {
        if self.prefix.is_none() && !matches!(byte, ATR | EXT) {
            // Between digits, the danda's full stop would be a decimal point.
            if is_digit(byte) && self.last == [b'0', DANDA] {
                self.flush(next);
                next.byte(b' ', at);
            }
            self.last = [self.last[1], if is_digit(byte) { b'0' } else { byte }];
        }
        match (self.prefix.take(), byte) {
            (Some(ATR), _) if is_font(byte) => next.folded(Fold::Script, ATR, at),
            (Some(ATR), _) => next.folded(Fold::Attribute, ATR, at),
            (Some(_), ABBREVIATION) => {
                self.flush(next);
                next.folded(Fold::Sign, '॰', at);
                next.byte(b'.', at);
                self.last = [self.last[1], DANDA];
            }
            (Some(prefix), _) => next.folded(Fold::Mark, prefix, at),
            (None, ATR | EXT) => self.prefix = Some(byte),
            (None, 0x00..=0x7F) => {
                self.flush(next);
                if byte == b'$' {
                    next.folded(Fold::Dollar, '$', at);
                }
                next.byte(byte, at);
            }
            (None, _) => {
                if !continues(&self.syllable, byte) {
                    self.flush(next);
                } else if self.syllable.len() == LONGEST_SYLLABLE {
                    self.flush(next);
                    next.folded(Fold::Respelled, byte, at);
                }
                self.syllable.push(byte);
                self.positions.push(at);
            }
        }
    }

    fn flush(&mut self, next: &mut Next<'_>) {
        let Self { syllable, positions, converted, .. } = self;
        let Some(&start) = positions.first() else { return };
        let report = |index: usize, fold| next.folded(fold, syllable[index], positions[index]);
        Syllables { input: syllable, index: 0, output: converted, report }.convert();
        next.bytes(converted, start);
        syllable.clear();
        positions.clear();
        converted.clear();
    }
}
