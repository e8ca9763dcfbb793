//! ISCII to Unicode.

mod fast;

pub(crate) use fast::Decoding;

use super::{
    ANUSVARA, ATR, Addak, DANDA, DEFAULT_FONT, EXT, HALANT, NUKTA, ROMAN_FONT, ends_line,
    is_consonant, is_font,
    letters::{Compound, Letters, VEDIC, nearest},
    script_of,
};
use crate::{
    Attribute, Fold, Position, Romanization, Script, Style, Subject,
    roman::{self, Scheme},
    shortcut::Leg,
    sign::{ADDAK, Sign, gurmukhi_nasal_after},
    stage::{Next, Rules, Stage},
    unicode::{ZWJ, ZWNJ},
};

pub(crate) struct Decoder {
    default: Script,
    script: Script,
    font: Font,
    addak: Addak,
    /// The input was text, in which a report of a code would mean nothing.
    names_letters: bool,
    /// `None` if display attributes are dropped.
    style: Option<Style>,
    /// The last character written, which decides what a halant, nukta or anusvara means.
    previous: char,
}

enum Font {
    Indic,
    /// ATR 41: the script in force, romanized by Annex F.
    Roman(Box<roman::Writer>),
    /// A script that ATR can name and ISCII does not encode.
    Foreign,
}

impl Decoder {
    pub(crate) fn new(default: Script, addak: Addak, keep_styles: bool) -> Self {
        let style = keep_styles.then(Style::default);
        Self {
            default,
            script: default,
            font: Font::Indic,
            addak,
            names_letters: false,
            style,
            previous: ' ',
        }
    }

    /// Has its reports name a code by its letter in Devanagari.
    pub(crate) fn naming_letters(self, names_letters: bool) -> Self {
        Self { names_letters, ..self }
    }

    fn subject(&self, byte: u8) -> Subject {
        let letter = Letters::of(Script::Devanagari).char(byte).filter(|_| self.names_letters);
        letter.map_or(byte.into(), Subject::from)
    }

    fn emit(&mut self, c: char, at: Position, next: &mut Next<'_>) {
        self.previous = c;
        match &mut self.font {
            Font::Roman(writer) => writer.char(c, at, next),
            Font::Indic | Font::Foreign => next.char(c, at),
        }
    }

    fn may_double(&self) -> bool {
        self.script == Script::Punjabi && self.addak.may_follow(self.previous)
    }

    /// Writes one code, or its stand-ins.
    fn spell(&mut self, byte: u8, at: Position, next: &mut Next<'_>) {
        match Letters::of(self.script).char(byte) {
            Some(_) if byte == ANUSVARA && self.script == Script::Punjabi => {
                self.emit(gurmukhi_nasal_after(self.previous), at, next);
            }
            Some(c) => self.emit(c, at, next),
            None if byte.is_ascii() => self.emit(byte.into(), at, next),
            None => nearest(byte).iter().for_each(|&byte| self.spell(byte, at, next)),
        }
    }

    fn letter(&mut self, ahead: &[u8], at: Position, next: &mut Next<'_>) -> usize {
        let (letters, byte) = (Letters::of(self.script), ahead[0]);
        match letters
            .compounds_led_by(byte)
            .find(|compound| compound.bytes.iter().eq(ahead.iter().take(compound.bytes.len())))
        {
            Some(&Compound { bytes, letter: Ok(c) }) => {
                self.emit(c, at, next);
                bytes.len()
            }
            Some(&Compound { bytes, letter: Err(stand_in) }) => {
                next.folded(Fold::NearestLetter, self.subject(byte), at);
                stand_in.iter().for_each(|&byte| self.spell(byte, at, next));
                bytes.len()
            }
            None => {
                if letters.char(byte).is_none() {
                    next.folded(
                        if byte == NUKTA { Fold::Mark } else { Fold::NearestLetter },
                        self.subject(byte),
                        at,
                    );
                }
                self.spell(byte, at, next);
                1
            }
        }
    }

    fn select(&mut self, font: u8, next: &mut Next<'_>) {
        self.flush(next);
        self.previous = ' ';
        self.font = Font::Indic;
        match (font, script_of(font)) {
            (_, Some(script)) => self.script = script,
            (DEFAULT_FONT, _) => self.script = self.default,
            (ROMAN_FONT, _) => {
                let writer = roman::Writer::new(Scheme::AnnexF, Romanization::default());
                self.font = Font::Roman(Box::new(writer));
            }
            _ => self.font = Font::Foreign,
        }
    }

    fn toggle(&mut self, operand: u8, at: Position, next: &mut Next<'_>) {
        match (self.style, Attribute::from_operand(operand)) {
            (Some(style), Some(attribute)) => self.restyle(style.toggled(attribute), next),
            _ => next.folded(Fold::Attribute, ATR, at),
        }
    }

    fn restyle(&mut self, style: Style, next: &mut Next<'_>) {
        if self.style.is_some_and(|current| current != style) {
            self.flush(next);
            self.style = Some(style);
            next.style(style);
        }
    }

    fn unmappable(&mut self, byte: u8, at: Position, next: &mut Next<'_>) {
        self.flush(next);
        self.previous = ' ';
        next.unmappable(byte, at);
    }
}

impl Rules for Decoder {
    type Unit = u8;

    fn leg(&self) -> Option<Leg> {
        Decoding::of(self).map(Leg::Decode)
    }

    fn resume(&mut self, leg: Leg) {
        if let Leg::Decode(leg) = leg {
            (self.script, self.font) = (leg.script, Font::Indic);
        }
    }

    fn waits(&self, ahead: &[u8]) -> bool {
        match *ahead {
            // Two dandas may yet be a danda and an avagraha.
            [ATR | EXT] | [DANDA, DANDA] => true,
            [first] | [first, HALANT] if self.may_double() && is_consonant(first) => true,
            _ => Letters::of(self.script).compounds_led_by(ahead[0]).any(|compound| {
                compound.bytes.len() > ahead.len()
                    && ahead.iter().zip(compound.bytes).all(|(a, b)| a == b)
            }),
        }
    }

    fn apply(&mut self, ahead: &[u8], at: Position, next: &mut Next<'_>) -> usize {
        let after_halant =
            matches!(ahead[0], HALANT | NUKTA) && Sign::of(self.previous) == Sign::Virama;
        match *ahead {
            [ATR, operand, ..] if is_font(operand) => self.select(operand, next),
            [ATR, operand, ..] => self.toggle(operand, at, next),
            [EXT, operand, ..] => match VEDIC.iter().find(|&&(code, _)| code == operand) {
                Some(&(_, c)) => self.emit(c, at, next),
                None => self.unmappable(EXT, at, next),
            },
            [byte, ..] if byte.is_ascii() => {
                if ends_line(byte) {
                    self.select(DEFAULT_FONT, next);
                    self.restyle(Style::default(), next);
                }
                self.emit(byte.into(), at, next);
            }
            [byte, ..] if matches!(self.font, Font::Foreign) => self.unmappable(byte, at, next),
            [HALANT, ..] if after_halant => self.emit(ZWNJ, at, next),
            [NUKTA, ..] if after_halant => self.emit(ZWJ, at, next),
            [DANDA, DANDA, NUKTA, ..] => self.spell(DANDA, at, next),
            [first, HALANT, second, ..]
                if self.may_double() && self.addak.doubles(first, second) =>
            {
                self.emit(ADDAK, at, next);
                return 2;
            }
            _ => return self.letter(ahead, at, next),
        }
        if matches!(ahead[0], ATR | EXT) { 2 } else { 1 }
    }

    fn foreign(&mut self, c: char, at: Position, next: &mut Next<'_>) {
        self.emit(c, at, next);
    }

    fn flush(&mut self, next: &mut Next<'_>) {
        if let Font::Roman(writer) = &mut self.font {
            writer.flush(next);
        }
    }
}
