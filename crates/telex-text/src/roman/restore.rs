//! Reverse transliteration, second half: letters to an Indic script.

use std::collections::HashMap;

use super::{
    Letter::{self, *},
    Scheme,
    apostrophe::{Quoting, elides, is_apostrophe, may_be_avagraha},
    letter::Class,
    spelling::Spelling,
};
use crate::{
    Fold, Language, Position, Romanization, Script,
    sign::Sign,
    stage::Next,
    unicode::{ZWJ, ZWNJ},
};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Token {
    Letter(Letter),
    /// The colon of rule 15.
    Separator,
    Text(char),
}

pub(super) struct Restorer {
    script: Script,
    options: Romanization,
    spelling: &'static Spelling,
    characters: HashMap<Sign, char>,
    scheme: Scheme,
    quoting: Quoting,
    /// The last letter, if only spaces have come since.
    last: Option<Letter>,
}

/// A letter in its word.
struct Place {
    at: Position,
    /// The letter before it, and whether a colon parts them.
    before: Option<(Letter, bool)>,
    after: Option<(Letter, bool)>,
}

impl Restorer {
    pub(super) fn new(script: Script, options: Romanization, scheme: Scheme) -> Self {
        // Where two characters are the same sign the lower wins, and then these win over both.
        let preferred: &[char] = match script {
            Script::Devanagari => &['ऎ'],
            Script::Assamese => &['ৰ'],
            Script::Malayalam => &['ർ'],
            _ => &[],
        };
        let block = (0..0x80).rev().map(|offset| script.at(offset));
        // The usual nasal signs are at 01 and 02, and their variants lower still.
        let variants = ['ᳵ', 'ᳶ'].into_iter();
        let block = block.filter(|&c| c != script.at(0));
        let chars = variants
            .chain(block)
            .chain(['\u{951}', '\u{952}', '\u{1CDA}'])
            .chain(preferred.iter().copied());
        let characters = chars.map(|c| (Sign::of(c), c)).collect();
        let (spelling, quoting) = (Spelling::of(scheme), Quoting::default());
        Self { script, options, spelling, characters, scheme, quoting, last: None }
    }

    pub(super) fn restore(&mut self, tokens: &[(Token, Position)], next: &mut Next<'_>) {
        fn neighbour(mut tokens: impl Iterator<Item = Token>) -> Option<(Letter, bool)> {
            match (tokens.next()?, tokens.next()) {
                (Token::Letter(letter), _) => Some((letter, false)),
                (Token::Separator, Some(Token::Letter(letter))) => Some((letter, true)),
                _ => None,
            }
        }
        let mut skip = false;
        for (index, &(token, at)) in tokens.iter().enumerate() {
            if std::mem::take(&mut skip) {
                continue;
            }
            let before = neighbour(tokens[..index].iter().rev().map(|&(token, _)| token));
            let after = neighbour(tokens[index + 1..].iter().map(|&(token, _)| token));
            let place = Place { at, before, after };
            match token {
                // Rule 15: the old Gurmukhi spelling, with the nasal before its vowel.
                Token::Letter(Ii)
                    if let (Script::Punjabi, Some((nasal @ (Anusvara | Tippi), true))) =
                        (self.script, after) =>
                {
                    self.write(Sign::Modifier, nasal, at, next);
                    self.letter(Ii, &place, next);
                }
                Token::Letter(Anusvara | Tippi)
                    if (self.script, before) == (Script::Punjabi, Some((Ii, true))) => {}
                Token::Letter(letter) => self.letter(letter, &place, next),
                Token::Text(':') if self.options.language != Language::Sanskrit => {
                    skip = matches!(tokens.get(index + 1), Some(&(Token::Text(c), _)) if is_apostrophe(c))
                        && self.exact(Sign::Avagraha, at, next);
                    if !skip {
                        next.char(':', at);
                    }
                }
                Token::Text(c) => self.text(c, &place, next),
                Token::Separator => {}
            }
            self.last = match token {
                Token::Letter(letter) => Some(letter),
                _ => self.last.filter(|_| token == Token::Text(' ')),
            };
        }
    }

    fn text(&mut self, c: char, place: &Place, next: &mut Next<'_>) {
        if is_apostrophe(c)
            && self.is_avagraha(c, place, next)
            && self.exact(Sign::Avagraha, place.at, next)
        {
            return;
        }
        self.quoting.follow(c, place.before.is_none());
        match c {
            'a'..='z' | '\u{300}'..='\u{36F}' => next.unmappable(c, place.at),
            '|' if self.scheme == Scheme::Iast => next.char('।', place.at),
            _ => next.char(c, place.at),
        }
    }

    fn is_avagraha(&self, c: char, place: &Place, next: &mut Next<'_>) -> bool {
        let language = self.options.language;
        if let Some((before, _)) = place.before {
            return may_be_avagraha(language, self.script, before)
                && (place.after.is_some() || !self.quoting.is_open());
        }
        // At the start of a word it may as well open a quotation.
        let before_consonant =
            place.after.is_some_and(|(after, _)| after.class() == Class::Consonant);
        let is_likely = before_consonant
            && self
                .last
                .is_some_and(|last| elides(last) && may_be_avagraha(language, self.script, last));
        if is_likely && language != Language::Sanskrit {
            next.folded(Fold::Apostrophe, c, place.at);
        }
        is_likely && (language == Language::Sanskrit || self.last != Some(Aa))
    }

    /// Writes `sign` if the script has it.
    fn exact(&self, sign: Sign, at: Position, next: &mut Next<'_>) -> bool {
        self.characters.get(&sign).inspect(|&&c| next.char(c, at)).is_some()
    }

    /// Writes `letter` in the role of `sign`, or else the nearest letter that the script has.
    fn write(&self, sign: fn(Letter) -> Sign, letter: Letter, at: Position, next: &mut Next<'_>) {
        let has = |sign| self.characters.contains_key(&sign);
        let base = letter.without_nukta().filter(|&base| has(sign(base)) && has(Sign::Nukta));
        if self.exact(sign(letter), at, next) {
            return;
        }
        if let Some(base) = base {
            self.exact(sign(base), at, next);
            self.exact(Sign::Nukta, at, next);
            return;
        }
        let subject = self.spelling.text(letter).chars().next().unwrap_or_default();
        let mut nearer = std::iter::successors(letter.nearest(), |letter| letter.nearest()).take(4);
        match nearer.find(|&letter| has(sign(letter))) {
            Some(letter) => {
                next.folded(Fold::NearestLetter, subject, at);
                self.exact(sign(letter), at, next);
            }
            None => next.unmappable(subject, at),
        }
    }

    /// Whether `letter` makes no sense here in ISO 15919, and does in IAST.
    fn looks_like_iast(&self, letter: Letter, place: &Place) -> bool {
        let is = |neighbour: Option<(Letter, bool)>, class| {
            neighbour.is_some_and(|(letter, _)| letter.class() == class)
        };
        let has_vowel = is(place.after, Class::Vowel);
        self.scheme == Scheme::Diacritic
            && match letter {
                FlappedD | FlappedDh if is(place.before, Class::Consonant) => {
                    !has_vowel || letter == FlappedDh
                }
                FlappedD => place.before.is_none() && !has_vowel,
                Ll => is(place.before, Class::Consonant) && is(place.after, Class::Consonant),
                Tippi => self.script != Script::Punjabi,
                _ => false,
            }
    }

    fn letter(&self, mut letter: Letter, place: &Place, next: &mut Next<'_>) {
        if self.looks_like_iast(letter, place) {
            next.folded(
                Fold::Iast,
                self.spelling.text(letter).chars().next().unwrap_or_default(),
                place.at,
            );
            letter = if letter == Tippi { Anusvara } else { letter };
        }
        if let Some((second, false)) = place.after
            && self.exact(Sign::Cluster(letter, second), place.at, next)
        {
            return;
        }
        match letter.class() {
            Class::Vowel => self.vowel(letter, place, next),
            Class::Consonant => self.consonant(letter, place, next),
            Class::Accent if letter != Tilde => self.write(Sign::Accent, letter, place.at, next),
            Class::Accent if self.script == Script::Telugu => {
                self.write(Sign::Modifier, HalfN, place.at, next)
            }
            Class::Accent => self.write(Sign::Modifier, Candrabindu, place.at, next),
            Class::Modifier => self.write(Sign::Modifier, letter, place.at, next),
        }
    }

    fn vowel(&self, vowel: Letter, &Place { at, before, .. }: &Place, next: &mut Next<'_>) {
        let long = self.options.non_uniform_vowels && self.script.is_northern();
        let vowel = match vowel {
            E if long => Ee,
            O if long => Oo,
            _ => vowel,
        };
        let gurmukhi = self.script == Script::Punjabi;
        match before.map(|(letter, parted)| (letter, letter.class(), parted)) {
            Some((_, Class::Consonant, false)) => match vowel {
                A => {}
                HalfU if self.script == Script::Malayalam => _ = self.exact(Sign::Virama, at, next),
                _ => self.write(Sign::Matra, vowel, at, next),
            },
            Some((_, Class::Consonant, true)) if gurmukhi && vowel != A => {
                self.exact(Sign::Addak, at, next);
                self.write(Sign::Matra, vowel, at, next);
            }
            Some((first, _, true)) if gurmukhi && !self.spelling.run_together(first, vowel) => {
                self.exact(Sign::Addak, at, next);
                self.write(Sign::Vowel, vowel, at, next);
            }
            _ => self.write(Sign::Vowel, vowel, at, next),
        }
    }

    fn consonant(&self, letter: Letter, place: &Place, next: &mut Next<'_>) {
        let &Place { at, before, after } = place;
        let vowel_follows = after.filter(|(letter, _)| letter.class() == Class::Vowel);
        let dead = match vowel_follows {
            Some((vowel, parted)) => parted && (self.script != Script::Punjabi || vowel == A),
            None => true,
        };
        if dead
            && let Some(sign) = self.vowelless_form(letter, place)
            && self.exact(sign, at, next)
        {
            return;
        }
        let eastern = matches!(self.script, Script::Bengali | Script::Assamese | Script::Oriya);
        if eastern
            && matches!((before, letter), (Some((first, true)), Y | B) if first.class() != Class::Consonant)
        {
            self.exact(Sign::Virama, at, next);
        }
        let in_cluster = matches!(before, Some((first, false)) if self.characters.contains_key(&Sign::Cluster(first, letter)));
        if !in_cluster {
            self.write(Sign::Consonant, self.full_form(letter, place), at, next);
        }
        if !dead {
            return;
        }
        if matches!(
            (self.script, letter, after),
            (Script::Bengali | Script::Assamese, R, Some((Y, true)))
        ) {
            next.char(ZWJ, at);
        }
        self.exact(Sign::Virama, at, next);
        let joined = match (self.script, letter, after) {
            (Script::Sinhala, _, Some((Y | R, false))) => letter != R,
            (Script::Devanagari, EyelashR, _) => self.full_form(letter, place) == R,
            _ => false,
        };
        if joined {
            next.char(ZWJ, at);
        } else if (self.script, after) == (Script::Punjabi, Some((H, true)))
            && !self.spelling.run_together(letter, H)
        {
            next.char(ZWNJ, at);
        }
    }

    /// The consonant that the script writes for `letter` in this place.
    fn full_form(&self, letter: Letter, place: &Place) -> Letter {
        match (self.script, letter, place.before, place.after) {
            (Script::Malayalam, Ttt, ..) if self.options.malayalam_alveolars => Rr,
            (Script::Devanagari, EyelashR, _, Some((Y | H, _)))
                if self.options.language != Language::Nepali =>
            {
                Rr
            }
            (Script::Devanagari, EyelashR, ..) => R,
            (Script::Bengali | Script::Assamese, Yy, Some((Yy, false)), _) => Y,
            // Rule 9: see `Word::subjoined`.
            (Script::Oriya, Y, Some((first, parted)), _) if first.class() == Class::Consonant => {
                if (first == R) == parted {
                    Yy
                } else {
                    Y
                }
            }
            (Script::Oriya, Y, Some((_, true)), _) => Yy,
            _ => letter,
        }
    }

    /// The script's own sign for `letter` with no vowel, if it uses one in this place.
    fn vowelless_form(&self, letter: Letter, place: &Place) -> Option<Sign> {
        let starts_word = place.before.is_none();
        match (self.script, letter, place.after) {
            (Script::Malayalam, M, None) if !starts_word => Some(Sign::Modifier(Anusvara)),
            (Script::Malayalam, Rr, None) => Some(Sign::Pure(R)),
            (Script::Malayalam, R, Some((following, parted))) => {
                (following != Y || parted).then_some(Sign::Pure(R))
            }
            (Script::Malayalam, _, Some((following, parted))) => {
                let marked = parted && !self.spelling.run_together(letter, following);
                (marked && letter.has_chillu()).then_some(Sign::Pure(letter))
            }
            (Script::Malayalam, ..) => letter.has_chillu().then_some(Sign::Pure(letter)),
            (Script::Bengali | Script::Assamese, T, Some((T | Th | N | B | M | Y | R | V, _))) => {
                None
            }
            (Script::Bengali | Script::Assamese, T, _) => Some(Sign::Pure(T)),
            (Script::Punjabi, _, Some((following, false))) if following.unaspirated() == letter => {
                Some(Sign::Addak)
            }
            _ => None,
        }
    }
}
