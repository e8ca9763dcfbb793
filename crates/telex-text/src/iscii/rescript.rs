//! Rewrites the ATR codes of an ISCII stream, to transliterate it or to change its conventions.

use super::{ATR, DEFAULT_FONT, EXT, NUKTA, ends_line, font_of, is_font, script_of};
use crate::{
    Fold, Position, Script,
    shortcut::Leg,
    stage::{Lookahead, Next, Rules},
};

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Rescript {
    input: Side,
    output: Side,
    /// The font that replaces every Indic one.
    target: Option<u8>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Side {
    default: u8,
    font: u8,
    /// Windows keeps the script across line ends, and has three letters of its own.
    windows: bool,
}

impl Side {
    fn new(default: Script, windows: bool) -> Self {
        Self { default: font_of(default), font: font_of(default), windows }
    }

    fn end_line(&mut self) {
        if !self.windows {
            self.font = self.default;
        }
    }
}

impl Rescript {
    pub(crate) fn transliterating(target: Script, default: Script) -> Self {
        let side = || Side::new(default, false);
        Self { input: side(), output: side(), target: Some(font_of(target)) }
    }

    /// From a stream whose lines start in `from` to one whose lines start in `to`.
    pub(crate) fn changing_default(from: Script, to: Script) -> Self {
        Self { input: Side::new(from, false), output: Side::new(to, false), target: None }
    }

    pub(crate) fn from_windows(page: Script, default: Script) -> Self {
        Self { input: Side::new(page, true), output: Side::new(default, false), target: None }
    }

    pub(crate) fn to_windows(default: Script, page: Script) -> Self {
        Self { input: Side::new(default, false), output: Side::new(page, true), target: None }
    }

    /// The first code of `ahead`, with the spellings of Windows undone or applied.
    fn respelled(&self, ahead: &[u8], at: Position, next: &mut Next<'_>) -> u8 {
        use Script::*;
        match (script_of(self.input.font), ahead) {
            (Some(Bengali | Assamese | Oriya), [0xE0, ..]) if self.input.windows => 0xE1,
            (Some(Tamil), [0xD5, ..]) if self.input.windows => 0xD6,
            (Some(Punjabi), [0xC0, NUKTA, ..]) if self.input.windows => 0xBF,
            (Some(Punjabi), [0xBF, NUKTA, ..]) if self.output.windows => 0xC0,
            (Some(Tamil), [0xD5, ..]) | (Some(Punjabi), [0xC0, NUKTA, ..])
                if self.output.windows =>
            {
                next.folded(Fold::Respelled, ahead[0], at);
                ahead[0]
            }
            _ => ahead[0],
        }
    }

    const fn has_windows(&self) -> bool {
        self.input.windows || self.output.windows
    }

    fn announce_font(&mut self, at: Position, next: &mut Next<'_>) {
        let indic = script_of(self.input.font).is_some();
        let font = self.target.filter(|_| indic).unwrap_or(self.input.font);
        if font != self.output.font {
            self.output.font = font;
            next.bytes(&[ATR, font], at);
        }
    }
}

impl Rules for Rescript {
    type Unit = u8;

    fn leg(&self) -> Option<Leg> {
        Some(Leg::Rescript(Lookahead::new(self.clone())))
    }

    fn resume(&mut self, leg: Leg) {
        if let Leg::Rescript(leg) = leg {
            *self = leg.rules;
        }
    }

    fn waits(&self, ahead: &[u8]) -> bool {
        matches!(ahead, [ATR | EXT]) || matches!(ahead, [0xBF | 0xC0]) && self.has_windows()
    }

    fn apply(&mut self, ahead: &[u8], at: Position, next: &mut Next<'_>) -> usize {
        match *ahead {
            [ATR, DEFAULT_FONT, ..] => self.input.font = self.input.default,
            [ATR, font, ..] if is_font(font) => self.input.font = font,
            [ATR | EXT, _, ..] => next.bytes(&ahead[..2], at),
            [byte, ..] if byte.is_ascii() => {
                if ends_line(byte) {
                    self.input.end_line();
                    self.output.end_line();
                }
                next.byte(byte, at);
            }
            _ => {
                self.announce_font(at, next);
                let byte = self.respelled(ahead, at, next);
                next.byte(byte, at);
            }
        }
        if matches!(ahead[0], ATR | EXT) { 2 } else { 1 }
    }
}
