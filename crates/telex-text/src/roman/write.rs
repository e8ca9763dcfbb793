//! The stage that gathers Indic words and has them romanized.

mod fast;

use super::{
    LONGEST_WORD, Scheme,
    word::{Before, Word},
};
use crate::{
    Output, Position, Romanization, Script,
    sign::Sign,
    stage::{Next, Stage},
};

pub(crate) struct Writer {
    scheme: Scheme,
    options: Romanization,
    chars: Vec<char>,
    signs: Vec<Sign>,
    positions: Vec<Position>,
    before: Before,
    latin: Vec<u8>,
}

impl Writer {
    pub(crate) fn new(scheme: Scheme, options: Romanization) -> Self {
        let (chars, signs, positions, latin) = Default::default();
        Self { scheme, options, chars, signs, positions, before: Before::Text(' '), latin }
    }

    /// Passes on a character that is not part of an Indic word.
    fn pass(&mut self, c: char, at: Position, next: &mut Next<'_>) {
        let c = match c {
            '।' if self.scheme.is_ascii() => '.',
            '॥' if self.scheme.is_ascii() => {
                next.char('.', at);
                '.'
            }
            '॰' => '.',
            _ => c,
        };
        self.before = self.before.then(c);
        match Script::of(c) {
            Some(_) => next.unmappable(c, at),
            None => next.char(c, at),
        }
    }
}

impl Stage for Writer {
    fn shortcut(&mut self, input: &[u8], output: &mut Output) -> usize {
        self.fast(input, output)
    }

    fn char(&mut self, c: char, at: Position, next: &mut Next<'_>) {
        let sign = Sign::of(c);
        // A joiner outside an Indic word may belong to Persian or to an emoji.
        let in_word = !self.chars.is_empty() || matches!(self.before, Before::Letter(_));
        if sign == Sign::Other || (sign == Sign::Joiner && !in_word) {
            self.flush(next);
            return self.pass(c, at, next);
        }
        let starts_syllable = sign.is_consonant() && self.signs.last() != Some(&Sign::Virama);
        if self.chars.len() >= LONGEST_WORD * if starts_syllable { 1 } else { 2 } {
            self.flush(next);
        }
        self.chars.push(c);
        self.signs.push(sign);
        self.positions.push(at);
    }

    fn flush(&mut self, next: &mut Next<'_>) {
        let Self { scheme, options, chars, signs, positions, before, latin } = self;
        let Some(&start) = positions.first() else { return };
        let report = |index: usize, fold| next.folded(fold, chars[index], positions[index]);
        *before = Word::new(*scheme, *options, chars, signs, *before, latin, report).romanize();
        next.text(&String::from_utf8_lossy(latin), start);
        chars.clear();
        signs.clear();
        positions.clear();
        latin.clear();
    }
}
