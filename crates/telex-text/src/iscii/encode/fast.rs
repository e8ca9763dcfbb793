//! The [fast path](crate::shortcut) from UTF-8 to ISCII.

use std::cell::RefCell;

use super::{Encoder, Letters, Tail};
use crate::{
    Output, Script,
    iscii::is_consonant,
    shortcut::{Automaton, Chars, Context, Edit, apply_exactly},
    sign::{TIPPI, gurmukhi_nasal_after},
    unicode::nfc::{is_normal_after, simplest_like},
};

thread_local!(static AUTOMATON: RefCell<Automaton<Encoding>> = RefCell::new(Automaton::new()));

#[derive(Clone, PartialEq, Eq, Hash)]
struct Encoding {
    encoder: Encoder,
    ahead: Vec<char>,
    /// The last character read, as far as normalization cares.
    last: char,
}

impl Context for Encoding {
    type Alphabet = Chars;

    const TAKES_BACK: bool = false;

    fn then(&self, c: char) -> Option<(Self, Edit)> {
        let Self { mut encoder, mut ahead, last } = self.clone();
        ahead.push(c);
        let codes = apply_exactly(&mut encoder, &mut ahead)?;
        // A character that ISCII lacks comes out as it went in.
        let is_lacking = !c.is_ascii() && codes.ends_with(c.encode_utf8(&mut [0; 4]).as_bytes());
        let outlives_line = encoder.eastern != self.encoder.eastern;
        if is_lacking || outlives_line || !is_normal_after(last, c) {
            return None;
        }
        let next = Self { encoder: encoder.simplest(), ahead, last: simplest_like(c) };
        Some((next, Edit::append(&codes)?))
    }
}

impl Encoder {
    pub(super) fn fast(&mut self, input: &[u8], output: &mut Output) -> usize {
        let start = Encoding { encoder: self.simplest(), ahead: Vec::new(), last: ' ' };
        let (read, end) = AUTOMATON.with_borrow_mut(|fast| fast.convert(start, input, output));
        *self = end.encoder;
        read
    }

    /// Forgets what can make no difference to the next character.
    fn simplest(self) -> Self {
        let is_gurmukhi = self.script == Script::Punjabi;
        let may_double = |code| is_gurmukhi && is_consonant(code);
        let leads = |code| Letters::of(self.script).compounds_led_by(code).next().is_some();
        let tail = match self.tail {
            Tail::Code(code) if !may_double(code) && !leads(code) => Tail::Closed,
            Tail::Halant(before) => Tail::Halant(before.filter(|&code| may_double(code))),
            tail => tail,
        };
        let takes_tippi = is_gurmukhi && gurmukhi_nasal_after(self.previous) == TIPPI;
        Self { tail, previous: if takes_tippi { 'ਕ' } else { ' ' }, ..self }
    }
}
