//! Tells the avagraha from the apostrophe, which Latin text writes alike (rules 12 and 15).
//!
//! In a modern language the avagraha is `:'`. Otherwise the place decides, and the writer uses the
//! same rule as the reader, so that it knows what would be misread.

use super::Letter::{self, *};
use crate::{Language, Script};

/// Whether a quotation is open on this line, so that the next mark to end a word closes it.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(crate) enum Quoting {
    #[default]
    Closed,
    Open,
    /// A mark that started a word was read as an avagraha, and may have opened one.
    Doubtful,
}

pub(super) const fn is_apostrophe(c: char) -> bool {
    matches!(c, '\'' | '’' | 'ʼ')
}

/// Whether sandhi drops an a after this letter.
pub(super) const fn elides(letter: Letter) -> bool {
    matches!(letter, E | Ee | O | Oo | Aa)
}

/// Whether a bare apostrophe after `before`, in the same word, can be an avagraha.
pub(super) fn may_be_avagraha(language: Language, script: Script, before: Letter) -> bool {
    match language {
        // Some editors type ca'pi for cāpi. In the south that is likelier to end a quotation.
        Language::Sanskrit => elides(before) || before == A && script.is_northern(),
        // These languages mark a lost sound with a real apostrophe, as in হ'ল.
        Language::Unstated
            if matches!(script, Script::Bengali | Script::Assamese | Script::Oriya) =>
        {
            elides(before) && before != Aa
        }
        Language::Unstated => !matches!(script, Script::Punjabi | Script::Tamil | Script::Sinhala),
        _ => false,
    }
}

impl Quoting {
    /// Whether an apostrophe at the end of a word is punctuation. No Sanskrit word ends in an
    /// avagraha.
    pub(super) fn closes(self, language: Language) -> bool {
        self == Self::Open || language == Language::Sanskrit
    }

    /// Notes a character that is punctuation. `starts_word` says that no letter is just before it.
    pub(super) fn follow(&mut self, c: char, starts_word: bool) {
        *self = match c {
            '‘' => Self::Open,
            '\'' if starts_word && *self != Self::Open => Self::Open,
            '\'' | '’' | '\r' | '\n' => Self::Closed,
            _ => *self,
        };
    }
}
