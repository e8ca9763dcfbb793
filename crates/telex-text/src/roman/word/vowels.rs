//! Vowels, with their nasals and accents.

use unicode_normalization::UnicodeNormalization;

use super::Word;
use crate::{
    Fold, Language, Script,
    roman::{
        Letter::{self, *},
        Scheme,
    },
    sign::{Sign, is_vedic_anusvara},
};

impl<R: FnMut(usize, Fold)> Word<'_, R> {
    pub(super) fn matra(&mut self, vowel: Letter) {
        // The older spelling of Malayalam's half u.
        if vowel == U && self.chars.get(self.index) == Some(&'\u{D4D}') {
            self.index += 1;
            self.fold(Fold::Respelled);
            return self.put(HalfU);
        }
        self.vowel(vowel);
    }

    /// Option 9.1, which Annex F always takes.
    pub(super) fn uniform(&mut self, vowel: Letter) -> Letter {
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
    pub(super) fn vowel(&mut self, written: Letter) {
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
    pub(super) fn nasal(&self, modifier: Letter, index: usize, vowel: Option<Letter>) -> Letter {
        let annex_f = self.scheme == Scheme::AnnexF;
        // Only ISO 15919 writes Malayalam's final anusvara as m, which no other script reads back.
        let is_iso = !annex_f && self.scheme != Scheme::Iast;
        if self.chars[index] == '\u{D02}' && is_iso && self.letter_from(index + 1).is_none() {
            return M;
        }
        // IAST has no letter for tippi, so the nasal that it doubles is written twice.
        match (self.scheme, modifier, self.chars.get(index + 1)) {
            (Scheme::Iast, Tippi, Some('ਨ')) => return N,
            (Scheme::Iast, Tippi, Some('ਮ')) => return M,
            _ => {}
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
}
