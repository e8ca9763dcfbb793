//! What a conversion needs to know beyond its two encodings.

use crate::{Script, ita2::Figures};

/// Settings for a [`Converter`](crate::Converter).
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Options {
    /// The script that each ISCII line starts in, and that Latin is read back into.
    pub script: Script,
    /// Transliterate all Indic text into this script.
    pub to_script: Option<Script>,
    /// Change script letter for letter, and not by the spelling rules of the new script.
    pub no_respell: bool,
    /// List ISCII's display attributes in [`Output::styles`](crate::Output::styles) instead of
    /// dropping them.
    pub keep_styles: bool,
    /// Start ISO 646 output with the escape sequence that names its version.
    pub announce: bool,
    /// The figures that [`Encoding::Iso15919Ita2`](crate::Encoding::Iso15919Ita2) may use.
    pub figures: Figures,
    /// List only the first fold of each kind, and count the rest in
    /// [`Output::counted`](crate::Output::counted). That is much faster on text with many.
    pub count_folds: bool,
    /// The options of ISO 15919.
    pub romanization: Romanization,
}

impl Options {
    /// The defaults, with another default script.
    pub fn in_script(script: Script) -> Self {
        Self { script, ..Self::default() }
    }
}

/// The options of ISO 15919 clause 9. The default is its Table A.1. Option 9.4, the limited
/// character set, is [`Encoding::Iso15919SevenBit`](crate::Encoding::Iso15919SevenBit).
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Romanization {
    /// 9.1: write ē and ō as e and o in the northern scripts.
    pub non_uniform_vowels: bool,
    /// 9.2: write class nasals and tildes in place of ṁ and m̐.
    pub strict_nasalization: bool,
    /// 9.3: write Malayalam ṟṟ and nṟ as ṯṯ and nṯ.
    pub malayalam_alveolars: bool,
    /// 9.5: write the urpha, or eyelash ra, as a plain r.
    pub one_way_urpha: bool,
    /// The language, for the rules that depend on it.
    pub language: Language,
}

crate::named_enum! {
    /// As much about a text's language as ISO 15919 needs to know.
    #[derive(Default)]
    pub enum Language: "language" {
        /// Nasals as in a modern language, and the avagraha as a bare apostrophe.
        #[default]
        Unstated = "unstated",
        /// Sanskrit or another older language, which has no nasal vowels.
        Sanskrit = "sanskrit" | "sa" | "vedic" | "pali",
        /// Hindi, where a dot above a tall vowel stands for candrabindu (rule 5).
        Hindi = "hindi" | "hi",
        /// Nepali: as Hindi, and र्य is r:ya (rule 15).
        Nepali = "nepali" | "ne",
        /// Any other modern language.
        Modern = "modern",
        /// Malayalam, whose final m is read as an anusvara in every script (rule 3).
        Malayalam = "malayalam" | "ml",
    }
}

impl Language {
    /// Whether apostrophes are punctuation, so that the avagraha needs a colon (rule 15).
    pub(crate) fn is_modern(self) -> bool {
        !matches!(self, Self::Unstated | Self::Sanskrit)
    }
}
