//! The stage that gathers Indic words and has them romanized.

mod fast;

pub(crate) use fast::Ending;

use super::{
    LONGEST_WORD, Scheme,
    apostrophe::{Quoting, is_apostrophe, may_be_avagraha},
    word::{Before, Word},
};
use crate::{
    Fold, Position, Romanization, Script,
    shortcut::Leg,
    sign::Sign,
    stage::{Next, Stage},
};

pub(crate) struct Writer {
    scheme: Scheme,
    options: Romanization,
    chars: Vec<char>,
    signs: Vec<Sign>,
    positions: Vec<Position>,
    latin: Vec<u8>,
    /// Of the last word.
    script: Script,
    between: Between,
}

/// What the text before the word in hand leaves behind.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Between {
    before: Before,
    quoting: Quoting,
    ending: NumberEnding,
    /// An apostrophe that will be misread if a letter follows it.
    doubtful: Option<(char, Position)>,
}

impl Between {
    const START: Self = Self {
        before: Before::Text(' '),
        quoting: Quoting::Closed,
        ending: NumberEnding::None,
        doubtful: None,
    };
}

/// Between digits, a danda's full stop would be a decimal point.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum NumberEnding {
    None,
    Digit,
    Danda,
}

impl Writer {
    pub(crate) fn new(scheme: Scheme, options: Romanization) -> Self {
        let (chars, signs, positions, latin, script) = Default::default();
        let (options, between) = (scheme.adapt(options), Between::START);
        Self { scheme, options, chars, signs, positions, latin, script, between }
    }

    fn has_no_danda(&self) -> bool {
        self.scheme.is_ascii() || self.scheme == Scheme::AnnexF
    }

    /// Reports an apostrophe that would be read back as an avagraha.
    fn check_apostrophe(&mut self, c: char, at: Position, next: &mut Next<'_>) {
        let is_readable = !matches!(self.scheme, Scheme::Ita2 | Scheme::AnnexF);
        let is_misread = match self.between.before {
            Before::Letter(before) => may_be_avagraha(self.options.language, self.script, before),
            _ => false,
        };
        if is_apostrophe(c) && is_readable && is_misread {
            match self.between.quoting.closes(self.options.language) {
                true => self.between.doubtful = Some((c, at)),
                false => next.folded(Fold::Apostrophe, c, at),
            }
        }
        self.between.quoting.follow(c, !matches!(self.between.before, Before::Letter(_)));
    }

    /// Passes on a character that is not part of an Indic word.
    fn pass(&mut self, c: char, at: Position, next: &mut Next<'_>) {
        self.check_apostrophe(c, at, next);
        let c = match c {
            '।' if self.has_no_danda() => '.',
            '॥' if self.has_no_danda() => {
                next.char('.', at);
                '.'
            }
            // In ASCII it is left to the folds, which keep it from becoming a decimal point.
            '॰' if !self.scheme.is_ascii() => '.',
            _ => c,
        };
        self.between.before = self.between.before.then(c);
        match Script::of(c) {
            Some(_) => next.unmappable(c, at),
            None => next.char(c, at),
        }
    }
}

impl Stage for Writer {
    fn leg(&self) -> Option<Leg> {
        Some(Ending::of(self).map_or(Leg::Quoting(self.between.quoting), Leg::Romanize))
    }

    fn resume(&mut self, leg: Leg) {
        match leg {
            Leg::Romanize(ending) => self.between = ending.between,
            Leg::Quoting(quoting) => self.between.quoting = quoting,
            _ => {}
        }
    }

    fn char(&mut self, c: char, at: Position, next: &mut Next<'_>) {
        let sign = Sign::of(c);
        if let Some((apostrophe, at)) = self.between.doubtful.take().filter(|_| sign != Sign::Other)
        {
            next.folded(Fold::Apostrophe, apostrophe, at);
        }
        let is_digit = c.is_ascii_digit() || matches!(sign, Sign::Number(_));
        if is_digit && self.between.ending == NumberEnding::Danda {
            self.pass(' ', at, next);
        }
        self.between.ending = match c {
            '।' if self.between.ending == NumberEnding::Digit && self.has_no_danda() => {
                NumberEnding::Danda
            }
            _ if is_digit => NumberEnding::Digit,
            _ => NumberEnding::None,
        };
        // A joiner outside an Indic word may belong to Persian or to an emoji.
        let in_word = !self.chars.is_empty() || matches!(self.between.before, Before::Letter(_));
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
        let Self { scheme, options, chars, signs, positions, latin, script, between } = self;
        let before = &mut between.before;
        let Some(&start) = positions.first() else { return };
        let report = |index: usize, fold| next.folded(fold, chars[index], positions[index]);
        *before = Word::new(*scheme, *options, chars, signs, *before, latin, report).romanize();
        next.text(&String::from_utf8_lossy(latin), start);
        *script = chars.iter().rev().copied().find_map(Script::of).unwrap_or_default();
        chars.clear();
        signs.clear();
        positions.clear();
        latin.clear();
    }
}
