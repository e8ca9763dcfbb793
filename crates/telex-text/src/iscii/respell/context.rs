//! What a spelling rule can see, and what it can answer.

use super::codes::*;
use crate::{
    Fold, Script,
    iscii::{is_consonant, is_matra, is_modifier},
};

/// What the word so far ends with. A place that only one script cares about arises only there.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Place {
    WordStart,
    Modifier,
    Halant,
    Reph,
    /// A ra that is not part of a conjunct.
    Ra,
    /// Another consonant, or a vowel after which Gurmukhi writes tippi.
    Short,
    Long,
    /// In the east: the syllable sa, a consonant that an i makes a prefix, and pra, ni, vi or ā.
    Sa,
    NaOrVa,
    Prefix,
    /// In Gurmukhi: a plain stop that may take a nukta, after a vowel.
    Stop(u8),
    /// In Malayalam.
    ShortI,
    LongA,
    /// Also in Malayalam: figures, and perhaps the hyphen before their ending.
    Number,
}

impl Place {
    pub(super) fn after(self, code: u8, target: Script) -> Self {
        let (eastern, malayalam) = (target.is_eastern(), target == Script::Malayalam);
        match (code, self) {
            (HALANT, Self::Ra) => Self::Reph,
            (HALANT, Self::Halant | Self::Reph) | (NUKTA | INV, _) => self,
            (HALANT, _) => Self::Halant,
            (RA, Self::Halant) | (SIGN_I, Self::NaOrVa) | (AA, Self::WordStart) if eastern => {
                Self::Prefix
            }
            (RA, _) if self != Self::Halant => Self::Ra,
            (SA, _) if eastern => Self::Sa,
            (NA | BA | VA, _) if eastern => Self::NaOrVa,
            (KA | GA | JA | DDA, _) if target == Script::Punjabi && self.follows_vowel() => {
                Self::Stop(code)
            }
            (SIGN_I, _) if malayalam => Self::ShortI,
            (AA | SIGN_AA, _) if malayalam => Self::LongA,
            (b'0'..=b'9', _) | (b'-', Self::Number) if malayalam => Self::Number,
            (A | I | SIGN_I | SIGN_U | SIGN_UU, _) => Self::Short,
            _ if is_consonant(code) => Self::Short,
            _ if is_matra(code) || matches!(code, AA..=CANDRA_O) => Self::Long,
            _ if is_modifier(code) => Self::Modifier,
            _ => Self::WordStart,
        }
    }

    pub(super) const fn takes_tippi(self) -> bool {
        self.follows_vowel() && !matches!(self, Self::Long | Self::LongA)
    }

    pub(super) const fn follows_vowel(self) -> bool {
        !matches!(self, Self::WordStart | Self::Number | Self::Modifier | Self::Halant | Self::Reph)
    }
}

/// Returned by a rule that needs to see another code.
pub(super) struct Undecided;

/// A rule's answer, which is `None` if it has nothing to say.
pub(super) type Verdict = Result<Option<Rewrite>, Undecided>;

/// How many codes a rule takes, what it writes for them, and what it owns up to.
pub(super) struct Rewrite {
    pub(super) taken: usize,
    pub(super) codes: Vec<u8>,
    pub(super) fold: Option<Fold>,
}

/// The script has no other way to spell it.
pub(super) fn sure(taken: usize, codes: &[u8]) -> Verdict {
    Ok(Some(Rewrite { taken, codes: codes.into(), fold: None }))
}

/// The script has two spellings, and this is the likelier.
pub(super) fn guess(taken: usize, codes: &[u8]) -> Verdict {
    folded(Fold::Guess, taken, codes)
}

pub(super) fn folded(fold: Fold, taken: usize, codes: &[u8]) -> Verdict {
    Ok(Some(Rewrite { taken, codes: codes.into(), fold: Some(fold) }))
}

/// A consonant with no vowel.
#[derive(Clone, Copy)]
pub(super) struct Dead {
    /// Of the consonant and its halant, which may be two codes.
    pub(super) length: usize,
    /// The consonant that follows in the same word.
    pub(super) next: Option<u8>,
}

#[derive(Clone, Copy)]
pub(super) struct Context<'a> {
    /// `None` for Latin.
    pub(super) source: Option<Script>,
    pub(super) target: Script,
    pub(super) place: Place,
    /// The text has shown that it tells Tamil's two nas apart.
    pub(super) has_both_nas: bool,
    /// The codes from here on. Past the last one that has come, a word may go on or end.
    pub(super) codes: &'a [u8],
    pub(super) is_final: bool,
}

impl Context<'_> {
    pub(super) const fn code(self) -> u8 {
        self.codes[0]
    }

    pub(super) fn at(self, index: usize) -> Result<u8, Undecided> {
        self.codes.get(index).copied().or(self.is_final.then_some(b' ')).ok_or(Undecided)
    }

    pub(super) fn has(self, index: usize, codes: &[u8]) -> Result<bool, Undecided> {
        for (index, &code) in (index..).zip(codes) {
            if self.at(index)? != code {
                return Ok(false);
            }
        }
        Ok(true)
    }

    pub(super) fn is_from(self, script: Script) -> bool {
        self.source == Some(script)
    }

    pub(super) fn is_from_east(self) -> bool {
        self.source.is_some_and(Script::is_eastern)
    }

    /// The first consonant, if it has no vowel.
    pub(super) fn dead(self) -> Result<Option<Dead>, Undecided> {
        if self.at(1)? != HALANT {
            return Ok(None);
        }
        let length = if matches!(self.at(2)?, HALANT | NUKTA) { 3 } else { 2 };
        Ok(Some(Dead { length, next: Some(self.at(length)?).filter(|&code| is_consonant(code)) }))
    }
}
