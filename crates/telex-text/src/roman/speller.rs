//! Writes Latin letters as those of an Indic script, one for one.

use rustc_hash::FxHashMap;

use super::{
    Letter::{self, *},
    Scheme,
    letter::{Class, LETTERS},
    spelling::Spelling,
};
use crate::{
    Fold, Language, Position, Romanization, Script, iscii,
    sign::Sign,
    stage::Next,
    unicode::{ZWJ, ZWNJ},
};

/// A letter in its word.
pub(super) struct Place {
    pub(super) at: Position,
    /// The letter before it, and whether a colon parts them.
    pub(super) before: Option<(Letter, bool)>,
    pub(super) after: Option<(Letter, bool)>,
}

impl Place {
    fn follows_vowel(&self) -> bool {
        self.before
            .is_some_and(|(before, _)| matches!(before.class(), Class::Vowel | Class::Accent))
    }

    /// Whether it ends its word, and is no part of a conjunct.
    pub(super) fn closes_word(&self) -> bool {
        self.after.is_none() && self.follows_vowel()
    }
}

pub(super) struct Speller {
    /// The script whose letters it writes, and the one that they will end up in.
    script: Script,
    target: Script,
    /// It writes ISCII codes, for the spelling rules to work on.
    is_neutral: bool,
    options: Romanization,
    scheme: Scheme,
    spelling: &'static Spelling,
    characters: FxHashMap<Sign, char>,
    /// By letter, whether the script can write it.
    has: [bool; LETTERS.len()],
}

impl Speller {
    /// Undoes the romanization of `script`, as the standard defines it.
    pub(super) fn literal(script: Script, options: Romanization, scheme: Scheme) -> Self {
        // Where two characters are the same sign the lower wins, and then these win over both.
        let preferred: &[char] = match script {
            Script::Devanagari => &['ऎ'],
            Script::Assamese => &['ৰ'],
            Script::Malayalam => &['ർ'],
            _ => &[],
        };
        // The usual nasal signs are at 01 and 02, and their variants lower still.
        let block = (1..0x80).rev().map(|offset| script.at(offset));
        let chars = (['ᳵ', 'ᳶ'].into_iter().chain(block))
            .chain(['\u{951}', '\u{952}', '\u{1CDA}'])
            .chain(preferred.iter().copied());
        let mut speller = Self {
            script,
            target: script,
            is_neutral: false,
            options,
            scheme,
            spelling: Spelling::of(scheme),
            characters: chars.map(|c| (Sign::of(c), c)).collect(),
            has: [false; _],
        };
        speller.has = std::array::from_fn(|index| speller.can_write(LETTERS[index].0));
        speller
    }

    /// Writes Devanagari, which has a letter for every ISCII code, as those codes.
    pub(super) fn neutral(target: Script, options: Romanization, scheme: Scheme) -> Self {
        Self { target, is_neutral: true, ..Self::literal(Script::Devanagari, options, scheme) }
    }

    pub(super) fn character(&self, sign: Sign) -> Option<char> {
        self.characters.get(&sign).copied()
    }

    pub(super) const fn has(&self, letter: Letter) -> bool {
        self.has[letter as usize]
    }

    fn can_write(&self, letter: Letter) -> bool {
        let has = |sign| self.character(sign).is_some();
        match (letter.class(), letter, self.script) {
            (Class::Accent, ..)
            | (_, HalfU, Script::Malayalam)
            | (_, F, Script::Tamil)
            | (_, EyelashR, Script::Devanagari) => true,
            (_, E | O, _) if self.options.non_uniform_vowels => true,
            (Class::Vowel, ..) => has(Sign::Vowel(letter)),
            (Class::Modifier, ..) => has(Sign::Modifier(letter)),
            _ => has(Sign::Consonant(letter)) || self.dotted(Sign::Consonant, letter).is_some(),
        }
    }

    /// The letter that a nukta makes into `letter`.
    fn dotted(&self, sign: fn(Letter) -> Sign, letter: Letter) -> Option<char> {
        self.character(Sign::Nukta).and(self.character(sign(letter.without_nukta()?)))
    }

    fn put(&self, c: char, at: Position, next: &mut Next<'_>) {
        match self.is_neutral {
            true if c == ZWJ => next.byte(iscii::NUKTA, at),
            true => iscii::write_devanagari(c, at, next),
            false => next.char(c, at),
        }
    }

    /// Writes `sign` if the script has it.
    fn exact(&self, sign: Sign, at: Position, next: &mut Next<'_>) -> bool {
        self.character(sign).inspect(|&c| self.put(c, at, next)).is_some()
    }

    /// Writes `letter` in the role of `sign`, or else the nearest letter that the script has.
    fn write(&self, sign: fn(Letter) -> Sign, letter: Letter, at: Position, next: &mut Next<'_>) {
        if self.exact(sign(letter), at, next) {
            return;
        }
        if let Some(base) = self.dotted(sign, letter) {
            self.put(base, at, next);
            self.exact(Sign::Nukta, at, next);
            return;
        }
        let mut nearer = std::iter::successors(letter.nearest(), |letter| letter.nearest()).take(4);
        match nearer.find_map(|letter| self.character(sign(letter))) {
            Some(c) => {
                next.folded(Fold::NearestLetter, self.spelling.initial(letter), at);
                self.put(c, at, next);
            }
            None => next.unmappable(self.spelling.initial(letter), at),
        }
    }

    pub(super) fn letter(&self, letter: Letter, place: &Place, next: &mut Next<'_>) {
        if let (Script::Sinhala, Some((second, false))) = (self.script, place.after)
            && self.exact(Sign::Cluster(letter, second), place.at, next)
        {
            return;
        }
        let modifier = match (letter.class(), letter) {
            (Class::Vowel, _) => return self.vowel(letter, place, next),
            (Class::Consonant, _) => return self.consonant(letter, place, next),
            (_, Tilde) if self.script == Script::Telugu => HalfN,
            (_, Tilde) => Candrabindu,
            (Class::Accent, _) => return self.write(Sign::Accent, letter, place.at, next),
            (_, Anusvara | Tippi) if self.script == Script::Punjabi => match place.before {
                Some((Ii, true)) => return,
                // IAST has one letter for tippi and bindi.
                Some((A | I | U | Uu, _)) if self.scheme == Scheme::Iast => Tippi,
                _ => letter,
            },
            // ISCII has one code for each of these pairs.
            (_, HalfN) if self.is_neutral => Candrabindu,
            (_, Tippi) if self.is_neutral => Anusvara,
            (_, Aytham) if self.is_neutral => Visarga,
            _ => letter,
        };
        self.write(Sign::Modifier, modifier, place.at, next);
    }

    fn vowel(&self, vowel: Letter, &Place { at, before, after }: &Place, next: &mut Next<'_>) {
        let long = self.options.non_uniform_vowels && self.target.is_northern();
        let vowel = match vowel {
            E if long => Ee,
            O if long => Oo,
            _ => vowel,
        };
        let gurmukhi = self.script == Script::Punjabi;
        // Rule 15: the old Gurmukhi spelling, with the nasal before its vowel.
        if let (true, Ii, Some((nasal @ (Anusvara | Tippi), true))) = (gurmukhi, vowel, after) {
            self.write(Sign::Modifier, nasal, at, next);
        }
        match before.map(|(letter, parted)| (letter, letter.class(), parted)) {
            Some((_, Class::Consonant, false)) => match vowel {
                A => {}
                HalfU if self.is_neutral || self.script == Script::Malayalam => {
                    self.exact(Sign::Virama, at, next);
                }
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
        let dead = match after.filter(|(letter, _)| letter.class() == Class::Vowel) {
            Some((vowel, parted)) => parted && (self.script != Script::Punjabi || vowel == A),
            None => true,
        };
        if dead
            && let Some(sign) = self.vowelless_form(letter, place)
            && self.exact(sign, at, next)
        {
            return;
        }
        if self.script.is_eastern()
            && matches!((before, letter), (Some((first, true)), Y | B) if first.class() != Class::Consonant)
        {
            self.exact(Sign::Virama, at, next);
        } else if (self.script, letter) == (Script::Tamil, F) {
            self.exact(Sign::Modifier(Aytham), at, next);
        }
        let in_cluster = self.script == Script::Sinhala
            && matches!(before, Some((first, false)) if self.character(Sign::Cluster(first, letter)).is_some());
        if !in_cluster {
            self.write(Sign::Consonant, self.full_form(letter, place), at, next);
        }
        if dead {
            self.virama(letter, place, next);
        }
    }

    /// The virama of `letter`, with the joiner that chooses its shape.
    fn virama(&self, letter: Letter, place: &Place, next: &mut Next<'_>) {
        use Script::*;
        if let (Bengali | Assamese, R, Some((Y, true))) = (self.script, letter, place.after) {
            next.char(ZWJ, place.at);
        }
        self.exact(Sign::Virama, place.at, next);
        let joiner = match (self.script, letter, place.after) {
            (Sinhala, _, Some((Y | R, false))) if letter != R => ZWJ,
            (Devanagari, EyelashR, _) if self.full_form(letter, place) == R => ZWJ,
            (Devanagari, ..) if self.target == Malayalam && self.is_marked(letter, place) => ZWJ,
            (Punjabi, _, Some((H, true))) if self.is_marked(letter, place) => ZWNJ,
            _ => return,
        };
        self.put(joiner, place.at, next);
    }

    /// Whether a colon follows `letter` that the letters alone do not call for.
    fn is_marked(&self, letter: Letter, place: &Place) -> bool {
        matches!(place.after, Some((following, true)) if !self.spelling.run_together(letter, following))
    }

    /// The consonant that the script writes for `letter` in this place.
    fn full_form(&self, letter: Letter, place: &Place) -> Letter {
        match (self.script, letter, place.before, place.after) {
            (Script::Malayalam, Ttt, ..) if self.options.malayalam_alveolars => Rr,
            (Script::Tamil, F, ..) => P,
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

    /// The script's own sign for `letter` with no vowel, if the standard writes that sign so.
    fn vowelless_form(&self, letter: Letter, place: &Place) -> Option<Sign> {
        use Script::*;
        let in_conjunct =
            matches!(place.before, Some((first, false)) if first.class() == Class::Consonant);
        match (self.script, letter, place.after) {
            (Bengali | Assamese, T, Some((T | Th | N | B | M | Y | R | V, _))) => None,
            (Bengali | Assamese, T, Some(_)) if place.before == Some((R, false)) => {
                Some(Sign::Pure(T))
            }
            _ if in_conjunct => None,
            (Bengali | Assamese, T, _) => Some(Sign::Pure(T)),
            (Malayalam, M, None) if place.closes_word() => Some(Sign::Modifier(Anusvara)),
            (Malayalam, Rr, None) => Some(Sign::Pure(R)),
            // Its chillu is almost never written.
            (Malayalam, K, None) => None,
            (Malayalam, R, Some((following, parted))) => {
                (following != Y || parted).then_some(Sign::Pure(R))
            }
            (Malayalam, _, after) => {
                let is_chillu = after.is_none() || self.is_marked(letter, place);
                (is_chillu && letter.has_chillu()).then_some(Sign::Pure(letter))
            }
            // See `Word::nasal`.
            (Punjabi, N | M, Some((following, false)))
                if following == letter
                    && self.scheme == Scheme::Iast
                    && matches!(place.before, Some((A | I | U | Uu, _))) =>
            {
                Some(Sign::Modifier(Tippi))
            }
            (Punjabi, _, Some((following, false)))
                if following.unaspirated() == letter && place.follows_vowel() =>
            {
                Some(Sign::Addak)
            }
            _ => None,
        }
    }
}
