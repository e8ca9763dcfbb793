//! Romanization on the [fast path](crate::shortcut).
//!
//! In a well-formed word, a letter's Latin depends on a few characters before it. The output always
//! reads as if the word ended there, and a step may take some of it back.

use super::{Between, Writer};
use crate::{
    Language, Romanization, Script,
    roman::{
        Scheme,
        word::{Before, Word},
    },
    shortcut::{Piece, Step},
    sign::Sign,
};

/// The signs that the 7-bit form makes its letters with.
const SEVEN_BIT_SIGNS: &str = ".,;~^_";

/// The end of the text so far.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Ending {
    scheme: Scheme,
    options: Romanization,
    /// The end of the word, and what the writer knew before it.
    chars: Vec<char>,
    pub(super) between: Between,
    /// The last consonant has affected the letter before it, and a nukta would change how.
    is_joined: bool,
}

impl Ending {
    /// Returns `None` for the schemes and options whose rules look further back.
    pub(super) fn of(writer: &Writer) -> Option<Self> {
        let Writer { scheme, options, between, .. } = *writer;
        let is_local = !matches!(scheme, Scheme::Ita2 | Scheme::AnnexF)
            && !options.strict_nasalization
            && !options.malayalam_alveolars;
        let between = Between { quoting: between.quoting, ..Between::START };
        is_local.then_some(Self { scheme, options, chars: Vec::new(), between, is_joined: false })
    }

    pub(crate) fn step(&mut self, c: char, step: &mut Step) -> Option<()> {
        let after_addak = self.chars.last().is_some_and(|&last| Sign::of(last) == Sign::Addak);
        match Sign::of(c) {
            sign if after_addak && !sign.is_consonant() => None,
            Sign::Other => self.pass(c, step),
            _ if self.between.doubtful.is_some() => None,
            Sign::Number(digit @ ..10) => self.pass(char::from_digit(digit.into(), 10)?, step),
            sign => {
                let next = self.within_word(c)?;
                let (old, ..) = self.romanize(&self.chars);
                let (new, _, is_exact) = self.romanize(&[&self.chars[..], &[c]].concat());
                step.replace(&old, &new);
                *self = next;
                // An addak is dropped only if no consonant follows.
                (is_exact || sign == Sign::Addak).then_some(())
            }
        }
    }

    /// Has the real writer deal with a character that is no part of a word.
    fn pass(&mut self, c: char, step: &mut Step) -> Option<()> {
        let mut writer = Writer::new(self.scheme, self.options);
        writer.between = Between { before: self.romanize(&self.chars).1, ..self.between };
        writer.script = self.chars.first().copied().and_then(Script::of).unwrap_or_default();
        step.run(&mut writer, Piece::Char(c))?;
        let before = match writer.between.before {
            // Whether rule 15 doubles it depends on the letters on both sides.
            Before::Colon(_) => Before::TextAndColon(':'),
            Before::Text(c) if !self.scheme.is_ascii() || !SEVEN_BIT_SIGNS.contains(c) => {
                Before::Text(' ')
            }
            before => before,
        };
        (self.chars, self.is_joined) = Default::default();
        self.between = Between { before, ..writer.between };
        Some(())
    }

    /// The ending after `c`, if `c` is well placed and in the word's own script.
    fn within_word(&self, c: char) -> Option<Self> {
        use Sign::*;
        let script = Script::of(*self.chars.first().unwrap_or(&c))?;
        let is_own = u32::from(c) & !0x7F == script.block() || Sign::of(c) == Joiner;
        let previous = *self.chars.last().unwrap_or(&' ');
        if matches!(self.between.before, Before::TextAndColon(_)) || !is_own {
            return None;
        }
        // It stands for any consonant that is settled.
        let any =
            (0..0x80).map(|offset| script.at(offset)).find(|&c| Sign::of(c).is_consonant())?;
        let last = Sign::of(previous);
        let has_tildes = matches!(self.options.language, Language::Hindi | Language::Nepali);
        let chars = match (last, Sign::of(c)) {
            // Rule 7 puts this one on the vowel.
            _ if has_tildes && matches!(c, '\u{C00}' | '\u{C01}') => return None,
            (_, Consonant(_) | Cluster(..) | Vowel(_) | Pure(_) | Om) => vec![c],
            (_, Modifier(_)) if c == 'ஃ' && last != Virama => vec![c],
            (Consonant(_) | Cluster(..) | Nukta, Matra(_)) => vec![any, c],
            (Consonant(_) | Cluster(..) | Nukta | Matra(_) | Vowel(_), Modifier(_) | Addak) => {
                vec![any, c]
            }
            (Consonant(_), Nukta) if self.is_joined => return None,
            // Rule 9 reads these by the letter before, and a further ya depends on that reading.
            (_, Virama) if self.is_joined && matches!(previous, 'ଯ' | 'ୟ' | 'য') => {
                return None;
            }
            (Consonant(_), Nukta)
            | (Consonant(_) | Cluster(..) | Nukta, Virama)
            | (Virama, Joiner) => [&self.chars[..], &[c]].concat(),
            _ => return None,
        };
        // These two are one letter.
        let chars = if (previous, c) == ('ஃ', 'ப') { vec![previous, c] } else { chars };
        let keeps_start = chars.len() == self.chars.len() + 1 && chars.starts_with(&self.chars);
        let is_open = keeps_start && matches!(Sign::of(c), Consonant(_) | Modifier(_));
        let before = if is_open { self.between.before } else { Before::Text(' ') };
        Some(Self {
            chars,
            between: Between { before, quoting: self.between.quoting, ..Between::START },
            is_joined: Sign::of(c).is_consonant()
                && matches!(last, Virama | Joiner | Pure(_) | Addak),
            ..*self
        })
    }

    /// The Latin of `chars`, what it ends with, and whether it is exact.
    fn romanize(&self, chars: &[char]) -> (Vec<u8>, Before, bool) {
        let signs: Vec<_> = chars.iter().copied().map(Sign::of).collect();
        let (mut latin, mut is_exact) = (Vec::new(), true);
        let (before, report) = (self.between.before, |_, _| is_exact = false);
        let end = Word::new(self.scheme, self.options, chars, &signs, before, &mut latin, report)
            .romanize();
        (latin, end, is_exact)
    }
}
