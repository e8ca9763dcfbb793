//! Reverse transliteration, first half: Latin text to letters.

mod fast;
mod lexer;

use std::{ops::RangeInclusive, sync::OnceLock};

use unicode_normalization::UnicodeNormalization;

use super::{
    LONGEST_WORD, Letter, Scheme,
    apostrophe::is_apostrophe,
    letter::Class,
    restore::{Restorer, Token},
    spelling::Spelling,
};
use crate::{
    Position, Romanization, Script,
    shortcut::{Form, Leg},
    stage::{Next, Stage},
};

const COLON: Token = Token::Text(':');

/// A Latin word has no other marks.
const fn is_combining_mark(c: char) -> bool {
    matches!(c, '\u{300}'..='\u{36F}')
}

/// The standard's marks, and the strokes with which editors copy those of the Vedic manuscripts.
const fn accent(mark: char) -> Option<Letter> {
    Some(match mark {
        '\u{300}' | '\u{30E}' => Letter::Svarita,
        '\u{301}' | '\u{30D}' => Letter::Udatta,
        '\u{303}' => Letter::Tilde,
        '\u{332}' | '\u{331}' => Letter::Anudatta,
        _ => return None,
    })
}

/// The accented Latin letters, each as a small letter and its marks.
fn decomposed(c: char) -> Option<&'static [char]> {
    const RANGES: [RangeInclusive<char>; 2] = ['À'..='\u{24F}', '\u{1E00}'..='\u{1EFF}'];
    static PARTS: [OnceLock<Vec<char>>; 0x250 + 0x100] = [const { OnceLock::new() }; _];
    if !RANGES.iter().any(|range| range.contains(&c)) || matches!(c, '×' | '÷') {
        return None;
    }
    let index = (c as usize).checked_sub(0x1E00).map_or(c as usize, |index| 0x250 + index);
    Some(PARTS[index].get_or_init(|| c.to_lowercase().nfd().collect()))
}

pub(crate) struct Reader {
    scheme: Scheme,
    script: Script,
    spelling: &'static Spelling,
    restorer: Restorer,
    /// The word so far, in small letters and NFD.
    chars: Vec<char>,
    positions: Vec<Position>,
    trios: fast::Trios,
}

impl Reader {
    pub(crate) fn new(
        scheme: Scheme,
        script: Script,
        options: Romanization,
        respells: bool,
    ) -> Self {
        let restorer = Restorer::new(script, scheme.adapt(options), scheme, respells);
        Self {
            scheme,
            script,
            spelling: Spelling::of(scheme),
            restorer,
            chars: Vec::new(),
            positions: Vec::new(),
            trios: fast::Trios::default(),
        }
    }

    /// Takes the accents off the vowels, and returns each with the index of its vowel.
    fn lift_accents(&mut self) -> Vec<(usize, Letter)> {
        let mut accents = Vec::new();
        if !self.chars.iter().any(|&c| accent(c).is_some()) {
            return accents;
        }
        let (mut index, mut vowel) = (0, None);
        while let Some(&c) = self.chars.get(index) {
            if !is_combining_mark(c) {
                let mut marks =
                    self.chars[index + 1..].iter().take_while(|&&c| is_combining_mark(c));
                let is_iast = self.scheme == Scheme::Iast && matches!(c, 'r' | 'l');
                let makes_vowel = |&mark: &char| mark == '\u{325}' || mark == '\u{323}' && is_iast;
                vowel = ("aeiouæ".contains(c) || marks.any(makes_vowel)).then_some(index);
            } else if let Some(vowel) = vowel
                && let Some(accent) = accent(c)
            {
                accents.push((vowel, accent));
                self.chars.remove(index);
                self.positions.remove(index);
                continue;
            }
            index += 1;
        }
        accents
    }

    /// The letter at `index`, and its length.
    fn letter(&self, index: usize) -> Option<(Letter, usize)> {
        let whole = |end: usize| !self.chars.get(end).is_some_and(|&c| is_combining_mark(c));
        self.spelling.read(&self.chars[index..]).find(|&(letter, length)| {
            // A 7-bit accent is punctuation unless a vowel follows, perhaps with one more accent.
            let on_vowel = || {
                let next = |index| self.spelling.read(&self.chars[index..]).next();
                match next(index + 1).map(|(letter, _)| letter.class()) {
                    Some(Class::Accent) if letter == Letter::Tilde => {
                        next(index + 2).map(|(l, _)| l.class())
                    }
                    class => class,
                }
            };
            match letter.class() {
                Class::Accent => self.scheme.is_ascii() && on_vowel() == Some(Class::Vowel),
                _ => whole(index + length),
            }
        })
    }

    fn take_tokens(&mut self) -> Vec<(Token, Position)> {
        let mut accents = self.lift_accents().into_iter().peekable();
        let mut tokens = Vec::with_capacity(self.chars.len());
        let mut waiting = Vec::new();
        let mut index = 0;
        while let Some(&c) = self.chars.get(index) {
            let at = self.positions[index];
            let (token, length) = match self.letter(index) {
                Some((letter, length)) => (Token::Letter(letter), length),
                None => (Token::Text(c), 1),
            };
            index += length;
            match token {
                Token::Letter(accent) if accent.class() == Class::Accent => waiting.push(accent),
                _ if waiting.is_empty() && accents.peek().is_none() => tokens.push((token, at)),
                _ => {
                    tokens.push((token, at));
                    while let Some((_, accent)) = accents.next_if(|&(vowel, _)| vowel < index) {
                        waiting.push(accent);
                    }
                    waiting.dedup();
                    tokens.extend(waiting.drain(..).map(|accent| (Token::Letter(accent), at)));
                }
            }
        }
        self.reread(&mut tokens);
        if self.chars.contains(&':') {
            self.mark_separators(&mut tokens);
        }
        self.chars.clear();
        self.positions.clear();
        tokens
    }

    /// Corrects the letters that their neighbours give another meaning.
    fn reread(&self, tokens: &mut Vec<(Token, Position)>) {
        use Letter::*;
        let mut index = 0;
        while index < tokens.len() {
            let at = |index: usize| tokens.get(index).map(|&(token, _)| token);
            let is = |index, letter| at(index) == Some(Token::Letter(letter));
            let has = |index, class| matches!(at(index), Some(Token::Letter(letter)) if letter.class() == class);
            let reread = match at(index) {
                // The Vedic consonant, as in īḷe.
                Some(Token::Letter(VocalicL)) if self.scheme == Scheme::Iast => {
                    let is_vowel = |index| has(index, Class::Vowel) && !is(index, VocalicL);
                    let before = index.wrapping_sub(1);
                    (is_vowel(before) || has(before, Class::Accent) || is_vowel(index + 1))
                        .then_some((1, Ll))
                }
                // Tamil's ஃப, letter for letter.
                Some(Token::Letter(Aytham)) if is(index + 1, P) => Some((2, F)),
                // Bengali's অ্যা.
                Some(Token::Letter(A | Ee)) if self.script.block() != Script::Bengali.block() => {
                    (at(index + 1) == Some(COLON)
                        && is(index + 2, Y)
                        && is(index + 3, Aa)
                        && !has(index.wrapping_sub(1), Class::Consonant))
                    .then_some((4, CandraE))
                }
                _ => None,
            };
            if let Some((length, letter)) = reread {
                tokens[index].0 = Token::Letter(letter);
                tokens.drain(index + 1..index + length);
            }
            index += 1;
        }
    }

    /// Tells the colons of rule 15 from real ones.
    fn mark_separators(&self, tokens: &mut [(Token, Position)]) {
        let spelling = self.spelling;
        let mut index = 1;
        while index < tokens.len() {
            let colons = tokens[index..].iter().take_while(|&&(token, _)| token == COLON).count();
            let added = match (tokens[index - 1].0, tokens.get(index + colons)) {
                (Token::Letter(first), Some(&(Token::Letter(second), _))) if colons > 0 => {
                    spelling.colon_separates(first, second, self.script)
                }
                (Token::Text(c), Some(&(Token::Letter(second), _))) if colons > 0 => {
                    self.scheme.is_ascii() && spelling.absorbs(c, second)
                }
                _ => false,
            };
            if added {
                tokens[index].0 = Token::Separator;
            }
            index += colons.max(1);
        }
    }
}

impl Stage for Reader {
    fn leg(&self) -> Option<Leg> {
        Some(Leg::Read(self.restorer.memory))
    }

    fn resume(&mut self, leg: Leg) {
        if let Leg::Read(memory) = leg {
            self.restorer.memory = memory;
        }
    }

    fn block(&self) -> Option<Form> {
        Some(Form::Packed)
    }

    fn convert_block(&mut self, input: &[u8], block: &mut Vec<u8>) -> usize {
        self.read_block(input, block)
    }

    fn char(&mut self, c: char, at: Position, next: &mut Next<'_>) {
        let parts = decomposed(c);
        let latin =
            matches!(c, '!'..='~') || parts.is_some() || is_combining_mark(c) || is_apostrophe(c);
        // Cut an endless word where a vowel ends a syllable, if there is such a place.
        let is_cut = self.chars.len() >= 2 * LONGEST_WORD
            && (self.chars.len() >= 4 * LONGEST_WORD
                || self.chars.last().is_some_and(|&c| "aeiou".contains(c))
                    && "kgcjtdnpbm".contains(c));
        if !latin || is_cut {
            self.flush(next);
        }
        if !latin {
            return self.restorer.restore(&[(Token::Text(c), at)], next);
        }
        // Rule 1.
        match parts {
            Some(parts) => self.chars.extend(parts),
            None => self.chars.push(c.to_ascii_lowercase()),
        }
        self.positions.resize(self.chars.len(), at);
    }

    fn flush(&mut self, next: &mut Next<'_>) {
        if self.chars.is_empty() {
            return;
        }
        let tokens = self.take_tokens();
        self.restorer.restore(&tokens, next);
    }
}
