//! Romanizes one word: walks its signs, and parts the letters that would run together.

mod consonants;
mod numbers;
mod vowels;

use super::{
    Letter::{self, *},
    Scheme,
    apostrophe::may_be_avagraha,
    spelling::Spelling,
};
use crate::{Fold, Language, Romanization, Script, sign::Sign};

/// What was written last, which decides whether rule 15 needs a colon.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Before {
    Letter(Letter),
    /// Real colons, and the letter before them.
    Colon(Letter),
    Text(char),
    /// Real colons, and the punctuation before them.
    TextAndColon(char),
}

impl Before {
    pub(super) fn then(self, c: char) -> Self {
        match (self, c) {
            (Self::Letter(letter) | Self::Colon(letter), ':') => Self::Colon(letter),
            (Self::Text(sign) | Self::TextAndColon(sign), ':') => Self::TextAndColon(sign),
            _ => Self::Text(c),
        }
    }
}

pub(super) struct Word<'a, R> {
    scheme: Scheme,
    spelling: &'static Spelling,
    options: Romanization,
    chars: &'a [char],
    signs: &'a [Sign],
    /// The next character to read.
    index: usize,
    before: Before,
    latin: &'a mut Vec<u8>,
    report: R,
}

impl<'a, R: FnMut(usize, Fold)> Word<'a, R> {
    pub(super) fn new(
        scheme: Scheme,
        options: Romanization,
        chars: &'a [char],
        signs: &'a [Sign],
        before: Before,
        latin: &'a mut Vec<u8>,
        report: R,
    ) -> Self {
        let spelling = Spelling::of(scheme);
        Self { scheme, spelling, options, chars, signs, index: 0, before, latin, report }
    }

    /// Appends the word's Latin, and returns what it ends with.
    pub(super) fn romanize(mut self) -> Before {
        while let Some(&sign) = self.signs.get(self.index) {
            self.index += 1;
            match sign {
                Sign::Consonant(letter) => self.consonant(letter),
                Sign::Cluster(first, second) => {
                    self.put(first);
                    self.consonant(second);
                }
                // A vowel typed as its bearer and a matra. The matra alone says which it is.
                Sign::Vowel(_)
                    if matches!(
                        (self.chars[self.index - 1], self.sign(self.index)),
                        ('ੲ' | 'ੳ' | 'ਅ' | 'अ', Sign::Matra(_))
                    ) => {}
                Sign::Vowel(vowel) => self.vowel(vowel),
                Sign::Pure(letter) => self.pure(letter),
                Sign::Modifier(Aytham) if self.is_tamil_f(self.index - 1) => {
                    self.index += 1;
                    self.consonant(F);
                }
                // It is typed for the colon of a time or a score.
                Sign::Modifier(Visarga) if self.follows_digit() => {
                    self.fold(Fold::Sign);
                    self.text(":");
                }
                Sign::Modifier(modifier) => self.put(self.nasal(modifier, self.index - 1, None)),
                Sign::Addak => self.addak(),
                Sign::Virama => self.virama_after_vowel(),
                Sign::Number(_) => self.number(),
                Sign::Om => {
                    [self.uniform(Oo), Anusvara].into_iter().for_each(|letter| self.put(letter))
                }
                Sign::Avagraha => self.avagraha(),
                Sign::Matra(vowel) => {
                    self.fold(Fold::Respelled);
                    self.vowel(vowel);
                }
                Sign::Nukta | Sign::LengthMark | Sign::Accent(_) => self.fold(Fold::Mark),
                Sign::Joiner | Sign::Other => {}
            }
        }
        self.before
    }

    /// Rule 15.
    fn avagraha(&mut self) {
        let language = self.options.language;
        let mut count = 1;
        while self.take(Sign::Avagraha) {
            count += 1;
        }
        let ends_word = self.letter_from(self.index).is_none();
        let is_plain = match self.before {
            _ if ends_word && language == Language::Sanskrit => false,
            Before::Letter(before) => may_be_avagraha(language, self.script(), before),
            _ => !language.is_modern(),
        };
        self.text(&if is_plain { "'" } else { ":'" }.repeat(count));
    }

    /// The script of the character just read.
    fn script(&self) -> Script {
        let read = self.chars[..self.index].iter().rev();
        read.copied().find_map(Script::of).unwrap_or_default()
    }

    fn fold(&mut self, fold: Fold) {
        (self.report)(self.index - 1, fold);
    }

    fn sign(&self, index: usize) -> Sign {
        self.signs.get(index).copied().unwrap_or(Sign::Other)
    }

    /// Steps over the next sign if it is `sign`.
    fn take(&mut self, sign: Sign) -> bool {
        let found = self.sign(self.index) == sign;
        self.index += usize::from(found);
        found
    }

    /// The first letter from `index` on, or `None` at the end of the word.
    fn letter_from(&self, index: usize) -> Option<Letter> {
        let index = (index..).find(|&index| self.sign(index) != Sign::Joiner)?;
        match self.sign(index) {
            Sign::Consonant(base) if self.sign(index + 1) == Sign::Nukta => {
                Some(self.dotted(base, index).unwrap_or(base))
            }
            Sign::Modifier(Aytham) if self.is_tamil_f(index) => Some(F),
            Sign::Consonant(letter)
            | Sign::Cluster(letter, _)
            | Sign::Pure(letter)
            | Sign::Vowel(letter)
            | Sign::Matra(letter)
            | Sign::Modifier(letter) => Some(letter),
            _ => None,
        }
    }

    fn follows_digit(&self) -> bool {
        matches!(self.before, Before::Text('0'..='9'))
    }

    fn is_tamil_f(&self, index: usize) -> bool {
        self.chars[index..].starts_with(&['ஃ', 'ப'])
    }

    fn dotted(&self, base: Letter, index: usize) -> Option<Letter> {
        match self.chars[index] {
            'ਸ' => Some(Sh),
            'ਲ' => Some(Ll),
            _ => base.with_nukta(),
        }
    }

    fn text(&mut self, text: &str) {
        self.latin.extend_from_slice(text.as_bytes());
        self.before =
            Before::Text(text.chars().next_back().filter(char::is_ascii_digit).unwrap_or(' '));
    }

    /// Rule 15, for an ambiguity that the letters alone do not show.
    fn colon(&mut self) {
        if self.scheme != Scheme::AnnexF {
            self.text(":");
        }
    }

    /// Rule 15, for letters and punctuation that would run together.
    fn separate(&mut self, letter: Letter) {
        let ambiguous = match self.before {
            Before::Letter(first) => self.spelling.run_together(first, letter),
            Before::Colon(first) => self.spelling.colon_separates(first, letter, self.script()),
            Before::Text(c) | Before::TextAndColon(c) => {
                self.scheme.is_ascii() && self.spelling.absorbs(c, letter)
            }
        };
        if ambiguous {
            self.colon();
        }
        self.before = Before::Letter(letter);
    }

    fn put(&mut self, letter: Letter) {
        if let (Scheme::Iast, Before::Letter(A), I | U) = (self.scheme, self.before, letter) {
            self.text(if letter == I { "ï" } else { "ü" });
            self.before = Before::Letter(letter);
            return;
        }
        self.separate(letter);
        self.latin.extend_from_slice(self.spelling.text(letter).as_bytes());
    }
}
