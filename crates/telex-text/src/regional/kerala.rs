//! Kerala's ISCII for Malayalam (section 4.2 of the report on standardising Malayalam).
//!
//! It gives the chillus and the four consonant signs codes of their own. So a chandrakkala before
//! the full letter of a consonant sign means the separated form, which Unicode spells with ZWNJ.

use crate::{
    Flaw, Fold, Position, Script,
    iscii::{self, ATR, HALANT, is_consonant},
    stage::{Next, Rules},
    unicode::{ZWJ, ZWNJ, folder::Repertoire},
};

const VIRAMA: char = '\u{D4D}';
const RRA: u8 = 0xD0;
const CHILLU_N: u8 = 0xEB;
/// Each chillu's code, its character, and the consonant of its older spelling.
const CHILLUS: [(u8, char, char); 5] =
    [(CHILLU_N, 'ൻ', 'ന'), (0xEC, 'ൽ', 'ല'), (0xED, 'ൾ', 'ള'), (0xEE, 'ർ', 'ര'), (0xFB, 'ൺ', 'ണ')];
const CONSONANT_SIGNS: [(u8, char); 4] = [(0xCE, 'യ'), (0xFC, 'വ'), (0xFD, 'ര'), (0xFE, 'ല')];
/// The report's au sign is the modern one, with no left part.
const AU: (u8, char) = (0xE6, '\u{D57}');

/// The letter that a code has in plain ISCII too.
fn letter(byte: u8) -> Option<char> {
    match byte {
        0xE6 => Some(AU.1),
        0xA2..=0xC6 | 0xC8..=HALANT | iscii::DANDA => iscii::letter(Script::Malayalam, byte),
        _ => byte.is_ascii().then_some(byte.into()),
    }
}

fn byte(c: char) -> Option<u8> {
    let chillu = || CHILLUS.iter().find(|&&(_, chillu, _)| chillu == c).map(|&(byte, ..)| byte);
    match c {
        '\0'..='\x7F' => Some(c as u8),
        _ => (0xA2..=iscii::DANDA).find(|&byte| letter(byte) == Some(c)).or_else(chillu),
    }
}

fn sign_of(c: char) -> Option<u8> {
    CONSONANT_SIGNS.iter().find(|&&(_, consonant)| consonant == c).map(|&(byte, _)| byte)
}

/// Section 3.3: the doubled letters stay conjuncts, and need no sign.
fn is_doubled(first: char, second: char) -> bool {
    first == second && first != 'ര'
}

pub(crate) struct Characters;

impl Repertoire for Characters {
    fn has(&self, c: char) -> bool {
        c == ZWNJ || byte(c).is_some()
    }

    fn substitute(&self, c: char) -> Option<(Fold, &'static str)> {
        const DIGITS: &str = "0123456789";
        Some(match c {
            '\u{D4C}' => (Fold::Respelled, "\u{D57}"),
            '\u{D4E}' => (Fold::NearestLetter, "ർ"),
            'ൿ' => (Fold::NearestLetter, "ക്"),
            'ഩ' => (Fold::NearestLetter, "ന"),
            '॥' => (Fold::Respelled, "।।"),
            '൦'..='൯' => (Fold::Digit, &DIGITS[c as usize - '൦' as usize..][..1]),
            _ => return None,
        })
    }
}

#[derive(Default)]
pub(crate) struct Encoder {
    previous: char,
}

impl Rules for Encoder {
    type Unit = char;

    fn waits(&self, ahead: &[char]) -> bool {
        let has_chillu = |c| CHILLUS.iter().any(|&(.., consonant)| consonant == c);
        match *ahead {
            [VIRAMA | 'ൻ'] | [VIRAMA, ZWNJ] | ['ൻ', VIRAMA] => true,
            [first] | [first, VIRAMA] => has_chillu(first),
            ['ന', VIRAMA, ZWJ] => true,
            _ => false,
        }
    }

    fn apply(&mut self, ahead: &[char], at: Position, next: &mut Next<'_>) -> usize {
        let chillu = CHILLUS.iter().find(|&&(.., consonant)| consonant == ahead[0]);
        let separated = |c| sign_of(c).is_some() && !is_doubled(self.previous, c);
        let (bytes, length): (&[u8], _) = match (ahead, chillu) {
            // Section 3.3 reads the conjunct as chillu n and rra, and parts them with chandrakkala.
            (['ന' | 'ൻ', VIRAMA, 'റ', ..], _) => {
                if ahead[0] == 'ൻ' {
                    next.folded(Fold::Respelled, 'ൻ', at);
                }
                (&[CHILLU_N, RRA], 3)
            }
            (['ൻ', 'റ', ..], _) => (&[CHILLU_N, HALANT], 1),
            (['ന', VIRAMA, ZWJ, 'റ', ..], _) => (&[CHILLU_N, HALANT], 3),
            ([_, VIRAMA, ZWJ, ..], Some((byte, ..))) => (std::slice::from_ref(byte), 3),
            (&[VIRAMA, ZWNJ, c, ..], _) if separated(c) => (&[HALANT], 2),
            ([VIRAMA, ZWNJ, ..], _) => (&[HALANT, HALANT], 2),
            (&[VIRAMA, c, ..], _) if separated(c) => (&[sign_of(c).unwrap_or(HALANT)], 2),
            ([ZWNJ, ..], _) => {
                next.folded(Fold::Invisible, ZWNJ, at);
                return 1;
            }
            _ => {
                if [self.previous, ahead[0]] == [VIRAMA; 2] {
                    next.folded(Fold::Respelled, VIRAMA, at);
                }
                (&[byte(ahead[0]).expect("Folder lets only the repertoire through")], 1)
            }
        };
        next.bytes(bytes, at);
        self.previous = ahead[length - 1];
        length
    }
}

#[derive(Default)]
pub(crate) struct Decoder {
    /// The last two characters written.
    previous: [char; 2],
}

impl Decoder {
    fn emit(&mut self, chars: &[char], at: Position, next: &mut Next<'_>) {
        for &c in chars {
            self.previous = [self.previous[1], c];
            next.char(c, at);
        }
    }
}

impl Rules for Decoder {
    type Unit = u8;

    fn waits(&self, ahead: &[u8]) -> bool {
        matches!(ahead, [CHILLU_N | ATR] | [CHILLU_N, HALANT])
    }

    fn apply(&mut self, ahead: &[u8], at: Position, next: &mut Next<'_>) -> usize {
        let byte = ahead[0];
        let chillu = CHILLUS.iter().find(|&&(code, ..)| code == byte).map(|&(_, c, _)| c);
        let sign = CONSONANT_SIGNS.iter().find(|&&(code, _)| code == byte).map(|&(_, c)| c);
        let [before, previous] = self.previous;
        match (ahead, letter(byte).or(chillu), sign) {
            // The default script, or Malayalam: it is in that already.
            ([ATR, 0x40 | 0x49, ..], ..) => return 2,
            ([CHILLU_N, RRA, ..], ..) => self.emit(&['ന', VIRAMA], at, next),
            ([CHILLU_N, HALANT, RRA, ..], ..) => {
                self.emit(&['ൻ'], at, next);
                return 2;
            }
            (_, _, Some(c)) => self.emit(&[VIRAMA, c], at, next),
            ([HALANT, ..], ..) if previous == VIRAMA => self.emit(&[ZWNJ], at, next),
            (_, Some(c), _) => {
                let separated =
                    is_consonant(byte) && sign_of(c).is_some() && !is_doubled(before, c);
                if previous == VIRAMA && separated {
                    self.emit(&[ZWNJ], at, next);
                }
                self.emit(&[c], at, next);
            }
            _ => next.malformed(Flaw::Unassigned, byte, at),
        }
        1
    }
}
