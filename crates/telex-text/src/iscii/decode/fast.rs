//! The [fast path](crate::shortcut) from ISCII to UTF-8.

use std::cell::RefCell;

use unicode_normalization::UnicodeNormalization;

use super::{Decoder, Font};
use crate::{
    Output, Script,
    iscii::{ATR, is_letter, script_of},
    shortcut::{Automaton, Bytes, Context, Edit, apply_exactly},
    sign::{Sign, TIPPI, gurmukhi_nasal_after},
    unicode::nfc::{is_normal_after, simplest_like},
};

thread_local!(static AUTOMATON: RefCell<Automaton<Decoding>> = RefCell::new(Automaton::new()));

/// A [`Decoder`] in an Indic font that drops styles.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Decoding {
    default: Script,
    script: Script,
    previous: char,
    ahead: Vec<u8>,
    /// The last character written, as far as normalization cares.
    last: char,
}

impl Context for Decoding {
    type Alphabet = Bytes;

    const TAKES_BACK: bool = false;

    fn then(&self, code: u8) -> Option<(Self, Edit)> {
        let Self { default, script, previous, mut ahead, mut last } = self.clone();
        let is_usual = match ahead[..] {
            [ATR] => script_of(code).is_some(),
            _ => code.is_ascii() || is_letter(code) || code == ATR,
        };
        ahead.push(is_usual.then_some(code)?);
        let mut decoder = Decoder { script, previous, ..Decoder::new(default, false) };
        let decoded = String::from_utf8(apply_exactly(&mut decoder, &mut ahead)?).ok()?;
        let mut text = String::new();
        for c in decoded.chars().flat_map(char::nfc) {
            last = is_normal_after(last, c).then(|| simplest_like(c))?;
            text.push(c);
        }
        let (script, previous) = (decoder.script, decoder.simplest_previous());
        Some((Self { default, script, previous, ahead, last }, Edit::append(text.as_bytes())?))
    }
}

impl Decoder {
    pub(super) fn fast(&mut self, input: &[u8], output: &mut Output) -> usize {
        let Self { default, script, font: Font::Indic, style: None, .. } = *self else { return 0 };
        let start = Decoding { default, script, previous: ' ', ahead: Vec::new(), last: ' ' };
        let (read, end) = AUTOMATON.with_borrow_mut(|fast| fast.convert(start, input, output));
        self.script = end.script;
        read
    }

    /// One character for all those that the next code cannot tell from the previous one.
    fn simplest_previous(&self) -> char {
        match self.previous {
            c if Sign::of(c) == Sign::Virama => c,
            c if self.script == Script::Punjabi && gurmukhi_nasal_after(c) == TIPPI => 'ਕ',
            _ => ' ',
        }
    }
}
