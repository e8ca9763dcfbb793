//! Reverse transliteration, first half: Latin text to letters.

use unicode_normalization::char::{decompose_canonical, is_combining_mark};

use super::{
    LONGEST_WORD, Letter, Scheme,
    apostrophe::is_apostrophe,
    letter::{Class, LETTERS},
    restore::{Restorer, Token},
    spelling::Spelling,
};
use crate::{
    Position, Romanization, Script,
    stage::{Next, Stage},
};

const COLON: Token = Token::Text(':');

pub(crate) struct Reader {
    scheme: Scheme,
    script: Script,
    restorer: Restorer,
    /// The word so far, in small letters and NFD.
    chars: Vec<char>,
    positions: Vec<Position>,
}

impl Reader {
    pub(crate) fn new(
        scheme: Scheme,
        script: Script,
        options: Romanization,
        respells: bool,
    ) -> Self {
        let restorer = Restorer::new(script, scheme.adapt(options), scheme, respells);
        Self { scheme, script, restorer, chars: Vec::new(), positions: Vec::new() }
    }

    /// Takes the accents off the vowels, and returns each with the index of its vowel.
    fn lift_accents(&mut self) -> Vec<(usize, Letter)> {
        let mut accents = Vec::new();
        let (mut index, mut vowel) = (0, None);
        while let Some(&c) = self.chars.get(index) {
            if !is_combining_mark(c) {
                let mut marks =
                    self.chars[index + 1..].iter().take_while(|&&c| is_combining_mark(c));
                let is_iast = self.scheme == Scheme::Iast && matches!(c, 'r' | 'l');
                let makes_vowel = |&mark: &char| mark == '\u{325}' || mark == '\u{323}' && is_iast;
                vowel = ("aeiouæ".contains(c) || marks.any(makes_vowel)).then_some(index);
            } else if let Some(vowel) = vowel
                && let Some(&(accent, ..)) =
                    LETTERS.iter().find(|(_, _, mark, _)| mark.starts_with(c))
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
        Spelling::of(self.scheme).read(&self.chars[index..]).find(|&(letter, length)| {
            // A 7-bit accent is punctuation unless a vowel follows, perhaps with one more accent.
            let on_vowel = || {
                let next = |index| Spelling::of(self.scheme).read(&self.chars[index..]).next();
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

    fn tokens(&mut self) -> Vec<(Token, Position)> {
        let mut accents = self.lift_accents().into_iter().peekable();
        let mut tokens = Vec::new();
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
        self.mark_separators(&mut tokens);
        tokens
    }

    /// Corrects the letters that their neighbours give another meaning.
    fn reread(&self, tokens: &mut Vec<(Token, Position)>) {
        use Letter::*;
        let mut index = 0;
        while index < tokens.len() {
            let at = |index: usize| tokens.get(index).map(|&(token, _)| token);
            let is = |index, letter| at(index) == Some(Token::Letter(letter));
            let is_vowel = |index| matches!(at(index), Some(Token::Letter(letter)) if matches!(letter.class(), Class::Vowel | Class::Accent) && letter != VocalicL);
            let reread = match at(index) {
                // The Vedic consonant, as in īḷe.
                Some(Token::Letter(VocalicL)) if self.scheme == Scheme::Iast => {
                    let has_vowel = is_vowel(index + 1)
                        && !matches!(at(index + 1), Some(Token::Letter(mark)) if mark.class() == Class::Accent);
                    (has_vowel || is_vowel(index.wrapping_sub(1))).then_some((1, Ll))
                }
                // Tamil's ஃப, letter for letter.
                Some(Token::Letter(Aytham)) if is(index + 1, P) => Some((2, F)),
                // Bengali's অ্যা.
                Some(Token::Letter(A | Ee)) if index == 0 && !self.script.is_eastern() => {
                    (at(1) == Some(COLON) && is(2, Y) && is(3, Aa)).then_some((4, CandraE))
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
        let spelling = Spelling::of(self.scheme);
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
    fn char(&mut self, c: char, at: Position, next: &mut Next<'_>) {
        let latin = matches!(c, '!'..='~' | '\u{300}'..='\u{36F}')
            || is_apostrophe(c)
            || (c.is_alphabetic() && matches!(c, 'À'..='\u{24F}' | '\u{1E00}'..='\u{1EFF}'));
        // Cut an endless word where a vowel ends a syllable, if there is such a place.
        let after_vowel =
            self.chars.last().is_some_and(|&c| "aeiou".contains(c)) && "kgcjtdnpbm".contains(c);
        if !latin || self.chars.len() >= LONGEST_WORD * if after_vowel { 2 } else { 4 } {
            self.flush(next);
        }
        if !latin {
            return self.restorer.restore(&[(Token::Text(c), at)], next);
        }
        // Rule 1.
        c.to_lowercase().for_each(|c| decompose_canonical(c, |part| self.chars.push(part)));
        self.positions.resize(self.chars.len(), at);
    }

    fn flush(&mut self, next: &mut Next<'_>) {
        let tokens = self.tokens();
        self.restorer.restore(&tokens, next);
        self.chars.clear();
        self.positions.clear();
    }
}
