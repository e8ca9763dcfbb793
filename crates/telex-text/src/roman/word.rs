//! Romanizes one word.

use unicode_normalization::UnicodeNormalization;

use super::{
    Letter::{self, *},
    Scheme,
    apostrophe::may_be_avagraha,
    letter::Class,
    spelling::Spelling,
};
use crate::{
    Fold, Language, Romanization, Script,
    sign::{Sign, is_vedic_anusvara},
    unicode::{ZWJ, ZWNJ},
};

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

    /// Whether Malayalam's own habits apply to text in its script: the half u, and rule 10.
    fn is_malayalam_language(&self) -> bool {
        matches!(self.options.language, Language::Unstated | Language::Modern)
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

    fn consonant(&mut self, mut letter: Letter) {
        let start = self.index - 1;
        if self.take(Sign::Nukta) {
            match self.dotted(letter, start) {
                Some(dotted) => letter = dotted,
                None => self.fold(Fold::Mark),
            }
        }
        if start > 0 && self.signs[start - 1] == Sign::Virama {
            letter = self.subjoined(letter, start);
        }
        // Bengali ra keeps its full form before a secondary ya with a joiner between them.
        let full_ra = self.take(Sign::Joiner) && letter == R;
        match self.sign(self.index) {
            Sign::Virama => {
                self.index += 1;
                self.dead(letter, full_ra);
            }
            Sign::Matra(vowel) => {
                self.index += 1;
                self.put(letter);
                self.matra(vowel);
            }
            Sign::Addak if matches!(self.sign(self.index + 1), Sign::Matra(_)) => {
                let vowel = self.letter_from(self.index + 1).unwrap_or(A);
                self.index += 2;
                self.put(letter);
                self.colon();
                self.vowel(vowel);
            }
            // Rule 15: the old Gurmukhi spelling, with the nasal before its vowel.
            Sign::Modifier(nasal) if self.chars.get(self.index + 1) == Some(&'ੀ') => {
                self.index += 2;
                self.put(letter);
                self.put(Ii);
                self.colon();
                self.put(nasal);
            }
            _ => {
                let silent = self.scheme == Scheme::AnnexF && self.drops_final_a(letter, start);
                self.put(letter);
                if !silent {
                    self.vowel(A);
                }
            }
        }
    }

    /// The letter for a consonant that follows a virama.
    fn subjoined(&mut self, letter: Letter, index: usize) -> Letter {
        let Before::Letter(first) = self.before else {
            return if letter == Yy { Y } else { letter };
        };
        match (self.chars[index], first, letter) {
            ('റ', N | Ttt, _) if self.options.malayalam_alveolars => Ttt,
            // Rule 9. Odia expects ଯ after ra and ୟ elsewhere; rule 15 marks the other one.
            ('ଯ' | 'ୟ' | 'য', Yy, _) => Yy,
            ('ଯ' | 'ୟ', ..) => {
                if (first == R) != (letter == Y) {
                    self.colon();
                }
                Y
            }
            _ => letter,
        }
    }

    /// Annex F: northern words lose their last a, except after a conjunct that is not nasal.
    fn drops_final_a(&self, letter: Letter, start: usize) -> bool {
        let conjunct = start > 0 && self.signs[start - 1] == Sign::Virama;
        let nasal =
            matches!(self.before, Before::Letter(first) if letter.class_nasal() == Some(first));
        start > 0
            && self.letter_from(self.index).is_none()
            && self.script().is_northern()
            && self.options.language != Language::Sanskrit
            && (!conjunct || nasal)
    }

    /// A consonant whose virama has just been read.
    fn dead(&mut self, letter: Letter, full_ra: bool) {
        let half_form = self.chars.get(self.index) == Some(&ZWJ);
        let script = self.script();
        let following = self.letter_from(self.index);
        let letter = match (script, letter, following) {
            (Script::Malayalam, ..) if half_form && letter.has_chillu() => {
                return self.pure(letter);
            }
            (Script::Malayalam, Rr, Some(Rr)) if self.options.malayalam_alveolars => Ttt,
            (Script::Devanagari, Rr, Some(Y | H)) => self.urpha(),
            (Script::Devanagari, R, Some(_)) if half_form => self.urpha(),
            // Rule 8: a nasal semivowel.
            (_, Y | L | V, Some(Candrabindu)) if self.take(Sign::Modifier(Candrabindu)) => {
                self.put(Candrabindu);
                letter
            }
            _ => letter,
        };
        self.put(letter);
        let Some(following) = following else {
            if script == Script::Malayalam
                && self.scheme != Scheme::AnnexF
                && self.is_malayalam_language()
            {
                self.put(HalfU);
            }
            return;
        };
        let nepali = self.options.language == Language::Nepali;
        if following.class() == Class::Vowel
            || (script == Script::Punjabi && following.unaspirated() == letter)
            || (script == Script::Punjabi && following == H && self.chars[self.index] == ZWNJ)
            || (letter == R && following == Y && (full_ra || (nepali && self.is_plain_ra())))
        {
            self.colon();
        }
    }

    fn is_plain_ra(&self) -> bool {
        self.chars[self.index - 2] == 'र' && self.sign(self.index) != Sign::Joiner
    }

    /// Option 9.5.
    fn urpha(&self) -> Letter {
        if self.options.one_way_urpha { R } else { EyelashR }
    }

    /// A chillu or khanda ta.
    fn pure(&mut self, letter: Letter) {
        let malayalam = self.script() == Script::Malayalam;
        let ligature = self.take(Sign::Virama);
        let following = self.letter_from(self.index);
        // Rule 10.
        let letter = match (letter, following) {
            (R | Rr, None) if self.is_malayalam_language() => Rr,
            (Rr, _) => R,
            _ => letter,
        };
        self.put(letter);
        let marked = match following {
            Some(vowel) if vowel.class() == Class::Vowel => true,
            Some(following) => malayalam && !ligature && (letter != R || following == Y),
            None => false,
        };
        if marked {
            self.colon();
        }
    }

    fn addak(&mut self) {
        match self.letter_from(self.index).map(|letter| (letter, letter.class())) {
            Some((consonant, Class::Consonant)) => self.put(consonant.unaspirated()),
            Some((vowel, Class::Vowel)) => {
                // Where the vowels need a colon anyway, it cannot stand for the addak too.
                if matches!(self.before, Before::Letter(first) if self.spelling.run_together(first, vowel))
                {
                    self.fold(Fold::Mark);
                }
                self.colon();
            }
            _ => self.fold(Fold::Mark),
        }
    }

    /// Rule 15: a secondary ya or ba on a vowel, as in অ্যা.
    fn virama_after_vowel(&mut self) {
        match self.letter_from(self.index) {
            Some(Y | Yy | B) if self.script().is_eastern() => self.colon(),
            _ => self.fold(Fold::Mark),
        }
    }

    fn matra(&mut self, vowel: Letter) {
        // The older spelling of Malayalam's half u.
        if vowel == U && self.chars.get(self.index) == Some(&'\u{D4D}') {
            self.index += 1;
            self.fold(Fold::Respelled);
            return self.put(HalfU);
        }
        self.vowel(vowel);
    }

    /// Option 9.1, which Annex F always takes.
    fn uniform(&mut self, vowel: Letter) -> Letter {
        let plain = self.options.non_uniform_vowels && self.scheme != Scheme::Iast
            || self.scheme == Scheme::AnnexF;
        match vowel {
            Ee | Oo | E | O if !plain || !self.script().is_northern() => vowel,
            Ee => E,
            Oo => O,
            E | O => {
                self.fold(Fold::Respelled);
                vowel
            }
            _ => vowel,
        }
    }

    /// A vowel, with the nasal and the accent that follow it.
    fn vowel(&mut self, written: Letter) {
        let vowel = self.uniform(written);
        if !matches!(self.sign(self.index), Sign::Modifier(_) | Sign::Accent(_)) {
            return self.put(vowel);
        }
        let (mut accents, mut modifier) = ([None; 2], None);
        loop {
            match self.sign(self.index) {
                _ if self.is_tamil_f(self.index) => break,
                Sign::Modifier(sign) if modifier.is_none() && accents[0].is_none() => {
                    match self.nasal(sign, self.index, Some(written)) {
                        Tilde => accents[0] = Some(Tilde),
                        letter => modifier = Some(letter),
                    }
                }
                Sign::Accent(accent) if accents[1].is_none() && self.scheme != Scheme::AnnexF => {
                    accents[1] = Some(accent);
                }
                _ => break,
            }
            self.index += 1;
        }
        self.accented(vowel, accents);
        if let Some(modifier) = modifier {
            self.put(modifier);
        }
    }

    /// Rules 5, 13 and 14.
    fn accented(&mut self, vowel: Letter, accents: [Option<Letter>; 2]) {
        let marks = accents.into_iter().flatten();
        if self.scheme.is_ascii() || accents == [None; 2] {
            marks.for_each(|accent| self.put(accent));
            return self.put(vowel);
        }
        self.separate(vowel);
        let mut text = self.spelling.text(vowel).to_owned();
        if matches!(vowel, Ai | Au) && accents[1] == Some(Anudatta) {
            text.insert_str(1, self.spelling.text(Anudatta));
        }
        text.extend(marks.map(|accent| self.spelling.text(accent)));
        self.latin.extend_from_slice(text.nfc().collect::<String>().as_bytes());
    }

    /// Rules 3 to 7: the letter for the modifier at `index`, which follows `vowel`.
    fn nasal(&self, modifier: Letter, index: usize, vowel: Option<Letter>) -> Letter {
        let annex_f = self.scheme == Scheme::AnnexF;
        // Only ISO 15919 writes Malayalam's final anusvara as m, which no other script reads back.
        let is_iso = !annex_f && self.scheme != Scheme::Iast;
        if self.chars[index] == '\u{D02}' && is_iso && self.letter_from(index + 1).is_none() {
            return M;
        }
        let language = self.options.language;
        let dot_nasalizes = matches!(language, Language::Hindi | Language::Nepali);
        // Rule 7, which simplified nasalization does not replace.
        if matches!(self.chars[index], '\u{C00}' | '\u{C01}')
            && dot_nasalizes
            && vowel.is_some()
            && !annex_f
        {
            return Tilde;
        }
        if !annex_f && !self.options.strict_nasalization || is_vedic_anusvara(self.chars[index]) {
            return modifier;
        }
        let class_nasal = self.letter_from(index + 1).and_then(Letter::class_nasal);
        let gurmukhi = Script::of(self.chars[index]) == Some(Script::Punjabi);
        match (modifier, vowel) {
            (Anusvara | Tippi, _) if annex_f => class_nasal.unwrap_or(Anusvara),
            _ if annex_f => modifier,
            (Anusvara | Tippi, _) if gurmukhi && language == Language::Sanskrit => modifier,
            (Anusvara | Tippi, Some(A | I | U)) if gurmukhi => class_nasal.unwrap_or(Anusvara),
            (Anusvara | Tippi, _) if gurmukhi => Anusvara,
            (Anusvara, Some(I | Ii | Ee | Ai | Oo | Au)) if dot_nasalizes => {
                class_nasal.unwrap_or(Tilde)
            }
            (Anusvara, _) => class_nasal.unwrap_or(Anusvara),
            (Candrabindu, Some(_)) if language != Language::Sanskrit => Tilde,
            _ => modifier,
        }
    }

    /// Rule 11: digits, and the Tamil and Sinhala numbers that have no place value.
    fn number(&mut self) {
        let value = |sign: &Sign| {
            if let Sign::Number(value) = *sign { Some(u64::from(value)) } else { None }
        };
        let values: Vec<u64> = self.signs[self.index - 1..].iter().map_while(value).collect();
        self.index += values.len() - 1;
        if values.iter().all(|&value| value < 10) {
            return values.iter().for_each(|digit| self.text(&digit.to_string()));
        }
        let (mut thousands, mut rest, mut digit) = (0u128, 0, 0);
        for value in values {
            match value {
                ..10 => rest += std::mem::replace(&mut digit, value),
                1000 => {
                    let count = thousands.saturating_add(u128::from(rest + digit));
                    (thousands, rest, digit) = (count.max(1).saturating_mul(1000), 0, 0);
                }
                _ => rest += std::mem::take(&mut digit).max(1) * value,
            }
        }
        self.text(&thousands.saturating_add(u128::from(rest + digit)).to_string());
    }
}
