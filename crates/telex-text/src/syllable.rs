//! Syllables, and the word syntax of IS 13194 clause 8.1.

use unicode_normalization::char::is_combining_mark;

use crate::{Script, sign::Sign, unicode::ZWNJ};

/// Cuts `text` into the pieces that must stay together on paper: Indic syllables, other
/// characters with their combining marks, and pairs that stand for one, such as `!=`.
///
/// ```
/// let pieces: Vec<_> = telex_text::syllables("क्षत्रिय है").collect();
/// assert_eq!(pieces, ["क्ष", "त्रि", "य", " ", "है"]);
/// ```
pub fn syllables(mut text: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let mut chars = text.char_indices();
        let (_, first) = chars.next()?;
        let mut joins = false;
        let ends = |&(index, c): &(usize, char)| {
            let sign = Sign::of(c);
            let attaches = is_combining_mark(c) || sign == Sign::Joiner;
            let is_digraph =
                index == first.len_utf8() && matches!((first, c), ('!', '=') | ('ஃ', 'ப' | 'ஜ'));
            let continues =
                (attaches && first > ' ') || (joins && sign.is_consonant()) || is_digraph;
            joins = match sign {
                // Tamil shows its virama and forms no conjunct.
                Sign::Virama => Script::of(c) != Some(Script::Tamil),
                Sign::Joiner => joins && c != ZWNJ,
                _ => false,
            };
            !continues
        };
        let end = chars.find(ends).map_or(text.len(), |(index, _)| index);
        let syllable;
        (syllable, text) = text.split_at(end);
        Some(syllable)
    })
}

/// How a syllable breaks the word syntax.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum SyntaxError {
    #[error("a vowel sign must follow a consonant")]
    StrayMatra,
    #[error("a halant must follow a consonant")]
    StrayHalant,
    #[error("a nukta must follow a consonant")]
    StrayNukta,
    #[error("a syllable takes one modifier, after its vowel")]
    StrayModifier,
    #[error("more than three consonants end in a halant")]
    LongConjunct,
}

/// Checks one of the [`syllables`] of a text in NFC.
///
/// A syllable is a vowel, or up to three halant-ended consonants and one more with an optional
/// matra. Either may take one modifier, and any consonant a nukta.
pub fn check_syllable(syllable: &str) -> Result<(), SyntaxError> {
    let mut previous = Sign::Other;
    let mut halants = 0;
    for c in syllable.chars() {
        let sign = Sign::of(c);
        let after_consonant = previous.is_consonant() || previous == Sign::Nukta;
        let after_vowel = after_consonant || matches!(previous, Sign::Vowel(_) | Sign::Matra(_));
        match sign {
            Sign::Joiner | Sign::Accent(_) | Sign::Addak => continue,
            Sign::Matra(_) | Sign::LengthMark if !after_consonant => {
                return Err(SyntaxError::StrayMatra);
            }
            Sign::Nukta if !previous.is_consonant() => return Err(SyntaxError::StrayNukta),
            Sign::Modifier(_) if !after_vowel && is_combining_mark(c) => {
                return Err(SyntaxError::StrayModifier);
            }
            Sign::Virama if !after_consonant => return Err(SyntaxError::StrayHalant),
            Sign::Virama if halants == 3 => return Err(SyntaxError::LongConjunct),
            Sign::Virama => halants += 1,
            _ => {}
        }
        previous = sign;
    }
    Ok(())
}
