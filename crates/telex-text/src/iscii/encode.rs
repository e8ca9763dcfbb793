//! Unicode, in NFC, to ISCII.

use super::{
    ANUSVARA, ATR, Addak, CANDRABINDU, DANDA, EXT, HALANT, INV, NUKTA, RA, RUPEE, ends_line,
    font_of, is_consonant,
    letters::{Letters, VEDIC},
};
use crate::{
    Fold, Position, Script,
    shortcut::Leg,
    sign::{ADDAK, BINDI, TIPPI, gurmukhi_likeness, gurmukhi_nasal_after},
    stage::{Lookahead, Next, Rules},
    unicode::{ZWJ, ZWNJ},
};

/// The consonants that Gurmukhi writes after a virama: ya, ra, va and ha. On the fast path, ka
/// stands for all the others.
const SUBJOINED: [u8; 4] = [0xCD, RA, 0xD4, 0xD8];
const KA: u8 = 0xB3;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Encoder {
    default: Script,
    script: Script,
    /// Bengali or Assamese, whichever the letters that they share were last written in.
    eastern: Script,
    addak: Addak,
    previous: char,
    tail: Tail,
}

/// What the codes written last could merge with when they are read back.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Tail {
    Closed,
    /// A character of one code.
    Code(u8),
    /// A Gurmukhi consonant in a place where it would be read as an addak, if it were doubled.
    Doubling(u8),
    /// A plain halant, and such a consonant before it.
    Halant(Option<u8>),
    DoubleDanda,
}

impl Encoder {
    pub(crate) fn new(default: Script, addak: Addak) -> Self {
        let eastern = if default == Script::Assamese { default } else { Script::Bengali };
        Self { default, script: default, eastern, addak, previous: ' ', tail: Tail::Closed }
    }

    /// Whether [`simplest`](Self::simplest) has forgotten something that `c` depends on.
    pub(crate) fn needs_more_for(&self, c: char) -> bool {
        self.tail == Tail::Halant(Some(KA))
            && (c == ADDAK
                || gurmukhi_consonant(&[c]).is_some_and(|code| !SUBJOINED.contains(&code)))
    }

    /// Forgets what can make no difference to the next character.
    pub(crate) fn simplest(self) -> Self {
        let leads = |code| Letters::of(self.script).compounds_led_by(code).next().is_some();
        let tail = match self.tail {
            Tail::Code(code) if !leads(code) => Tail::Closed,
            Tail::Doubling(code) if !leads(code) && !SUBJOINED.contains(&code) => {
                Tail::Doubling(KA)
            }
            tail => tail,
        };
        let is_gurmukhi = self.script == Script::Punjabi;
        let previous = if is_gurmukhi { gurmukhi_likeness(self.previous) } else { ' ' };
        Self { tail, previous, ..self }
    }

    /// The ISCII script that `c` is written under.
    fn script_for(&self, c: char) -> Option<Script> {
        match Script::of(c)? {
            Script::Sinhala => None,
            Script::Bengali if c != 'র' => Some(self.eastern),
            script => Some(script),
        }
    }

    fn select(&mut self, script: Script, at: Position, next: &mut Next<'_>) {
        if script != self.script {
            next.bytes(&[ATR, font_of(script)], at);
            self.script = script;
            (self.previous, self.tail) = (' ', Tail::Closed);
        }
        if matches!(script, Script::Bengali | Script::Assamese) {
            self.eastern = script;
        }
    }

    /// Writes the codes for `c`, and reports it if they will merge with those before them.
    fn write(&mut self, c: char, bytes: &[u8], at: Position, next: &mut Next<'_>) {
        let merges = match (self.tail, bytes) {
            (Tail::Halant(_), [HALANT | NUKTA, ..]) | (Tail::DoubleDanda, [NUKTA]) => true,
            (Tail::Halant(before), &[first, ..]) => {
                before.is_some_and(|before| self.addak.doubles(before, first))
            }
            (Tail::Code(DANDA), [DANDA, NUKTA]) => false,
            (Tail::Code(last) | Tail::Doubling(last), &[first, ..]) => Letters::of(self.script)
                .compounds_led_by(last)
                .any(|compound| compound.bytes == [last, first]),
            _ => false,
        };
        if merges {
            next.folded(Fold::Respelled, c, at);
        }
        next.bytes(bytes, at);
        let previous = std::mem::replace(&mut self.previous, c);
        let may_double = self.script == Script::Punjabi && self.addak.may_follow(previous);
        self.tail = match (self.tail, bytes) {
            (_, &[byte]) if may_double && is_consonant(byte) => Tail::Doubling(byte),
            (Tail::Doubling(before), [HALANT]) => Tail::Halant(Some(before)),
            (_, [HALANT]) => Tail::Halant(None),
            (_, &[byte]) => Tail::Code(byte),
            (_, [DANDA, DANDA]) => Tail::DoubleDanda,
            _ => Tail::Closed,
        };
    }

    fn joiner(&mut self, c: char, at: Position, next: &mut Next<'_>) {
        let byte = match (self.tail, c) {
            (Tail::Halant(_), ZWNJ) => HALANT,
            (Tail::Halant(_), _) => NUKTA,
            (_, ZWNJ) => return next.folded(Fold::Invisible, c, at),
            _ => INV,
        };
        next.byte(byte, at);
        (self.previous, self.tail) = (c, Tail::Closed);
    }

    /// Converts a character that belongs to no one script.
    fn common(&mut self, c: char, at: Position, next: &mut Next<'_>) {
        match (c, VEDIC.iter().find(|&&(_, vedic)| vedic == c)) {
            (_, Some(&(operand, _))) => self.write(c, &[EXT, operand], at, next),
            ('\0'..='\x7F', _) => {
                self.write(c, &[c as u8], at, next);
                if ends_line(c as u8) {
                    self.script = self.default;
                }
            }
            (ZWJ | ZWNJ, _) => self.joiner(c, at, next),
            ('।', _) => self.write(c, &[DANDA], at, next),
            ('॥', _) => self.write(c, &[DANDA, DANDA], at, next),
            ('₹', _) => self.write(c, &[RUPEE], at, next),
            _ => {
                (self.previous, self.tail) = (c, Tail::Closed);
                next.char(c, at);
            }
        }
    }

    /// Converts the Gurmukhi signs that ISCII spells by their context.
    fn gurmukhi(&mut self, ahead: &[char], at: Position, next: &mut Next<'_>) -> Option<usize> {
        let c = ahead[0];
        match *ahead {
            [TIPPI | BINDI, ..] => {
                if gurmukhi_nasal_after(self.previous) != c {
                    next.folded(Fold::Respelled, c, at);
                }
                self.write(c, &[ANUSVARA], at, next);
            }
            [ADDAK, ref rest @ ..] => match gurmukhi_consonant(rest) {
                Some(consonant) => {
                    if !self.addak.may_follow(self.previous) {
                        next.folded(Fold::Respelled, c, at);
                    }
                    self.write(c, &[self.addak.before(consonant), HALANT], at, next);
                }
                None => next.folded(Fold::Mark, c, at),
            },
            ['ੲ' | 'ੳ', ref rest @ ..] => {
                let (vowel, length) = match (c, rest.first()) {
                    ('ੲ', Some('ਿ')) => (0xA6, 2),
                    ('ੲ', Some('ੀ')) => (0xA7, 2),
                    ('ੲ', Some('ੇ')) => (0xAC, 2),
                    ('ੲ', _) => (0xA6, 1),
                    (_, Some('ੁ')) => (0xA8, 2),
                    (_, Some('ੂ')) => (0xA9, 2),
                    (_, Some('ੋ')) => (0xB0, 2),
                    _ => (0xA8, 1),
                };
                next.folded(Fold::NearestLetter, c, at);
                self.write(Letters::of(self.script).char(vowel)?, &[vowel], at, next);
                return Some(length);
            }
            _ => return None,
        }
        Some(1)
    }
}

impl Rules for Encoder {
    type Unit = char;

    fn leg(&self) -> Option<Leg> {
        Some(Leg::Encode(Lookahead::new(self.simplest())))
    }

    fn resume(&mut self, leg: Leg) {
        if let Leg::Encode(leg) = leg {
            *self = leg.rules;
        }
    }

    fn waits(&self, ahead: &[char]) -> bool {
        matches!(ahead, ['य' | 'য' | 'ਸ' | 'ਲ' | 'ੲ' | 'ੳ' | ADDAK] | [ADDAK, 'ਸ' | 'ਲ'])
    }

    fn apply(&mut self, ahead: &[char], at: Position, next: &mut Next<'_>) -> usize {
        let c = ahead[0];
        let Some(script) = self.script_for(c) else {
            self.common(c, at, next);
            return 1;
        };
        let letters = Letters::of(script);
        self.select(script, at, next);
        if let Some(byte) = recomposed(ahead) {
            self.write(ahead[1], &[byte], at, next);
            return 2;
        }
        if let Some(length) = self.gurmukhi(ahead, at, next) {
            return length;
        }
        if let Some(byte) = letters.byte(c) {
            self.write(c, &[byte], at, next);
        } else if let Some(bytes) = letters.compound_for(c) {
            self.write(c, bytes, at, next);
        } else if let Some((fold, bytes)) = stand_in(c) {
            next.folded(fold, c, at);
            self.write(c, bytes, at, next);
        } else {
            self.common(c, at, next);
        }
        1
    }
}

/// The code of a letter that NFC splits into a consonant and a nukta.
fn recomposed(ahead: &[char]) -> Option<u8> {
    match ahead {
        ['य', '\u{93C}', ..] | ['য', '\u{9BC}', ..] => Some(0xCE),
        ['ਲ', '\u{A3C}', ..] => Some(0xD2),
        ['ਸ', '\u{A3C}', ..] => Some(0xD5),
        _ => None,
    }
}

/// The first code of the Gurmukhi consonant that `ahead` starts with.
fn gurmukhi_consonant(ahead: &[char]) -> Option<u8> {
    let c = *ahead.first().filter(|&&c| Script::of(c) == Some(Script::Punjabi))?;
    let letters = Letters::of(Script::Punjabi);
    let byte = recomposed(ahead).or(letters.byte(c)).or(letters.compound_for(c).map(|b| b[0]));
    byte.filter(|&byte| is_consonant(byte))
}

/// The nearest codes for the letters that Unicode has and ISCII does not.
fn stand_in(c: char) -> Option<(Fold, &'static [u8])> {
    let bytes: &[u8] = match c {
        '\u{D57}' => return Some((Fold::Respelled, &[0xE6])),
        '\u{9D7}' | '\u{B57}' | '\u{BD7}' => &[0xE6],
        'ॲ' => &[0xAE],
        'ୱ' => &[0xD4],
        'ॻ' => &[0xB5],
        'ౘ' => &[0xB8],
        'ॼ' | 'ౙ' => &[0xBA],
        'ॹ' | 'ૹ' => &[0xBA, NUKTA],
        'ഺ' => &[0xBD],
        'ॾ' => &[0xBF],
        'ॿ' => &[0xCA],
        '\u{D4E}' => &[RA, HALANT, NUKTA],
        'ൔ' => &[0xCC, HALANT, NUKTA],
        'ൕ' => &[0xCD, HALANT, NUKTA],
        'ൖ' => &[0xD3, HALANT, NUKTA],
        '\u{900}' | '\u{C00}' | 'ಀ' => &[CANDRABINDU],
        '\u{C04}' | '\u{D00}' => &[ANUSVARA],
        _ => return None,
    };
    Some((Fold::NearestLetter, bytes))
}
