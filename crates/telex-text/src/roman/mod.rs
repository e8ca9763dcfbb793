//! Romanization: ISO 15919 both ways, its ITA2 form, IAST, and IS 13194 Annex F.
//!
//! It works from Unicode and not through ISCII, because ISO 15919 covers Sinhala too. Rule numbers
//! are those of ISO 15919 clause 8.1.

mod apostrophe;
mod letter;
mod origin;
mod read;
mod restore;
mod speller;
mod spelling;
mod word;
mod write;

pub(crate) use apostrophe::Quoting;
pub(crate) use letter::Letter;
pub(crate) use read::Reader;
pub(crate) use restore::Memory;
pub(crate) use write::{Ending, Writer};

use crate::{Language, Romanization};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Scheme {
    Diacritic,
    SevenBit,
    /// The 7-bit form in the capitals and signs of ITA2.
    Ita2,
    AnnexF,
    Iast,
}

impl Scheme {
    const fn is_ascii(self) -> bool {
        matches!(self, Self::SevenBit | Self::Ita2)
    }

    /// The options, with what the scheme itself says of the language.
    fn adapt(self, mut options: Romanization) -> Romanization {
        if self == Self::Iast && options.language == Language::Unstated {
            options.language = Language::Sanskrit;
        }
        options
    }
}

/// The most characters that are treated as one word.
pub(crate) const LONGEST_WORD: usize = 256;
