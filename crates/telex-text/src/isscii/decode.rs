//! ISSCII-83 to ISCII.

mod fast;

use super::{HALANT, LINK, LONGEST_SYLLABLE, NUKTA, REPH};
use crate::{
    Flaw, Fold, Position, iscii,
    shortcut::{Form, Leg},
    stage::{Next, Stage},
};

/// The ISCII for A0 to F9.
#[rustfmt::skip]
const TABLE: [&[u8]; 90] = [
    b"\xA1\xE9", b"\xA1", b"\xA2", b"\xA3", b" ", b"\xEA\xE9", b"\xA4", b"\xA5",
    b"\xA6", b"\xA7", b"\xA8", b"\xA9", b"\xAA", b"\xAA\xE9", b"\xA6\xE9", b"\xA7\xE9",
    b"\xAE", b"\xAB", b"\xAC", b"\xAD", b"\xB2", b"\xAF", b"\xB0", b"\xB1",
    b"\xB3", b"\xB4", b"\xB5", b"\xB6", b"\xB7", b"\xB8", b"\xB9", b"\xBA",
    b"\xBB", b"\xBC", b"\xBD", b"\xBE", b"\xBF", b"\xBF\xE9", b"\xC0", b"\xC0\xE9",
    b"\xC1", b"\xC2", b"\xC3", b"\xC4", b"\xC5", b"\xC6", b"\xC7", b"\xC8",
    b"\xC9", b"\xCA", b"\xCB", b"\xCC", b"\xCD", b"\xCF", b"\xD0", b"\xD1",
    b"\xD2", b"\xD3", b"\xD4", b"\xD5", b"\xD6", b"\xD7", b"\xD8", b"\xD0\xE8\xD0",
    b"\xE9", b"\xDA", b"\xDB", b"\xDC", b"\xDD", b"\xDE", b"\xDF", b"\xDF\xE9",
    b"\xE3", b"\xE0", b"\xE1", b"\xE2", b"\xE7", b"\xE4", b"\xE5", b"\xE6",
    b"\xE8\xE8", b"\xE8", b"\xE8", b"\xC4\xCF", b"\xCF\xDD.", b"\xCF\xE8", b"\xB3\xE8\xD6", b"\xC2\xE8\xCF",
    b"\xBA\xE8\xBC", b"\xD5\xE8\xCF",
];

/// The ISCII vowel for LINK and each matra from E1 to EF.
#[rustfmt::skip]
const VOWELS: [&[u8]; 15] = [
    b"\xA5", b"\xA6", b"\xA7", b"\xA8", b"\xA9", b"\xAA", b"\xAA\xE9",
    b"\xAE", b"\xAB", b"\xAC", b"\xAD", b"\xB2", b"\xAF", b"\xB0", b"\xB1",
];

const fn is_consonant(byte: u8) -> bool {
    matches!(byte, 0xB8..=0xDF | 0xF3 | 0xF6..=0xF9)
}

const fn is_matra(byte: u8) -> bool {
    matches!(byte, 0xE1..=0xEF)
}

/// Whether `byte` belongs to the same syllable as `previous`.
const fn continues(previous: u8, byte: u8) -> bool {
    match byte {
        0xA1..=0xA3 | NUKTA..=LINK | REPH | 0xFA.. => true,
        _ => is_consonant(byte) && matches!(previous, 0xF1 | LINK),
    }
}

pub(crate) struct Decoder {
    /// Write a halant with no consonant after it as one E8, which Unicode shows with no joiner.
    plain_final_halant: bool,
    /// The ISCII of the syllable so far.
    syllable: Vec<(u8, Position)>,
    /// Where in `syllable` a nukta belongs: after its last consonant.
    nukta_index: Option<usize>,
    /// A LINK or halant whose meaning depends on the next byte.
    pending: Option<(u8, Position)>,
    previous: u8,
    /// Whether `syllable` is the first of its word.
    starts_word: bool,
}

impl Decoder {
    pub(crate) fn new(plain_final_halant: bool) -> Self {
        Self {
            plain_final_halant,
            syllable: Vec::new(),
            nukta_index: None,
            pending: None,
            previous: 0,
            starts_word: true,
        }
    }

    fn append(&mut self, bytes: &[u8], at: Position) {
        self.syllable.extend(bytes.iter().map(|&byte| (byte, at)));
    }

    fn release(&mut self, next: &mut Next<'_>) {
        self.nukta_index = None;
        self.syllable.drain(..).for_each(|(byte, at)| next.byte(byte, at));
    }

    fn resolve_pending(&mut self, before_consonant: bool) {
        match self.pending.take() {
            Some((HALANT, at)) if before_consonant || !self.plain_final_halant => {
                self.append(&[iscii::HALANT; 2], at);
            }
            Some((_, at)) => self.append(&[iscii::HALANT], at),
            None => {}
        }
    }
}

impl Stage for Decoder {
    fn leg(&self) -> Option<Leg> {
        Some(Leg::Nothing)
    }

    fn block(&self) -> Option<Form> {
        Some(Form::Codes)
    }

    fn convert_block(&mut self, input: &[u8], output: &mut Vec<u8>) -> usize {
        self.fast(input, output)
    }

    fn byte(&mut self, byte: u8, at: Position, next: &mut Next<'_>) {
        let previous = std::mem::replace(&mut self.previous, byte);
        // Rule 2: LINK before a matra is a vowel, and starts a syllable.
        if let Some((LINK, at)) = self.pending.filter(|_| is_matra(byte)) {
            self.pending = None;
            self.release(next);
            return self.append(VOWELS[usize::from(byte - 0xE1)], at);
        }
        self.resolve_pending(is_consonant(byte));
        if !continues(previous, byte) || self.syllable.len() >= LONGEST_SYLLABLE {
            self.release(next);
            self.starts_word = previous.is_ascii();
        }
        match (byte, self.nukta_index) {
            (0x00..=0x7F, _) => next.byte(byte, at),
            (0x80..=0x9F, _) => next.malformed(Flaw::Unassigned, byte, at),
            (0xFA.., _) => next.folded(Fold::Invisible, byte, at),
            (HALANT | LINK, _) => self.pending = Some((byte, at)),
            // Rule 1: the nukta moves back to its consonant.
            (NUKTA, Some(index)) => self.syllable.insert(index, (iscii::NUKTA, at)),
            // Rule 3: the reph moves to the start of its syllable.
            (REPH, _) => {
                if self.syllable.is_empty() {
                    next.folded(Fold::Respelled, byte, at);
                }
                self.syllable.splice(..0, [(iscii::RA, at), (iscii::HALANT, at)]);
                self.nukta_index = self.nukta_index.map(|index| index + 2);
            }
            _ => {
                self.append(TABLE[usize::from(byte - 0xA0)], at);
                if is_consonant(byte) {
                    self.nukta_index = Some(self.syllable.len());
                }
            }
        }
    }

    fn pause(&mut self, next: &mut Next<'_>) -> bool {
        // No word starts with a reph, and a nukta can still follow this consonant.
        if self.starts_word && self.syllable.len() == 1 && is_consonant(self.previous) {
            self.release(next);
            self.nukta_index = Some(0);
        }
        !self.syllable.is_empty() || self.pending.is_some()
    }

    fn flush(&mut self, next: &mut Next<'_>) {
        // A LINK always has more to come, and may yet turn out to be a vowel.
        if !matches!(self.pending, Some((LINK, _))) {
            self.resolve_pending(false);
        }
        self.release(next);
    }

    fn finish(&mut self, next: &mut Next<'_>) {
        self.resolve_pending(false);
        self.release(next);
    }
}
