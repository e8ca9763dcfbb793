//! Consonants: with a vowel, in a conjunct, and with none.

use super::{Before, Word};
use crate::{
    Fold, Language, Script,
    roman::{
        Letter::{self, *},
        Scheme,
        letter::Class,
    },
    sign::Sign,
    unicode::{ZWJ, ZWNJ},
};

impl<R: FnMut(usize, Fold)> Word<'_, R> {
    pub(super) fn consonant(&mut self, mut letter: Letter) {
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
    pub(super) fn pure(&mut self, letter: Letter) {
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

    pub(super) fn addak(&mut self) {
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
    pub(super) fn virama_after_vowel(&mut self) {
        match self.letter_from(self.index) {
            Some(Y | Yy | B) if self.script().is_eastern() => self.colon(),
            _ => self.fold(Fold::Mark),
        }
    }

    /// Whether Malayalam's own habits apply to text in its script: the half u, and rule 10.
    fn is_malayalam_language(&self) -> bool {
        matches!(self.options.language, Language::Unstated | Language::Modern | Language::Malayalam)
    }
}
