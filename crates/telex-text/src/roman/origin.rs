//! What Latin text shows of the script that it was written from.
//!
//! A text that uses a letter which only the target has, such as Bengali's ẏ, came from that script,
//! and is read letter for letter. Two scripts are worth knowing whatever the target. Rules 3 and 10
//! write Malayalam's final anusvara as m and its chillu r as ṟ, and in Tamil they are what they seem.
//! An origin holds until a word speaks against it.

use std::ops::BitOr;

use super::{
    Letter::{self, *},
    letter::Class,
    speller::Place,
    spelling::Spelling,
};
use crate::{Language, Script};

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) enum Origin {
    #[default]
    Unknown,
    Target,
    Malayalam,
    Tamil,
}

/// What the letters of a word say of its origin, as a set.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Clues(u8);

impl Clues {
    pub(super) const NONE: Self = Self(0);
    const TARGET: Self = Self(1);
    const NOT_TARGET: Self = Self(2);
    /// A spelling of the target's, which says nothing of the words around it.
    const TARGET_HERE: Self = Self(4);
    const MALAYALAM: Self = Self(8);
    const NOT_MALAYALAM: Self = Self(16);
    const TAMIL: Self = Self(32);
    const NOT_TAMIL: Self = Self(64);

    const fn when(self, holds: bool) -> Self {
        if holds { self } else { Self::NONE }
    }

    const fn has(self, clue: Self) -> bool {
        self.0 & clue.0 != 0
    }
}

impl BitOr for Clues {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl Origin {
    /// The origin of a word with these clues, and that of the text after it.
    pub(super) fn weigh(self, clues: Clues) -> [Self; 2] {
        let is = |origin, shown, denied| (self == origin || clues.has(shown)) && !clues.has(denied);
        if is(Self::Target, Clues::TARGET, Clues::NOT_TARGET) {
            [Self::Target; 2]
        } else if is(Self::Malayalam, Clues::MALAYALAM, Clues::NOT_MALAYALAM) {
            [Self::Malayalam; 2]
        } else if is(Self::Tamil, Clues::TAMIL, Clues::NOT_TAMIL) {
            [Self::Tamil; 2]
        } else if clues.has(Clues::TARGET_HERE) {
            [Self::Target, Self::Unknown]
        } else {
            [Self::Unknown; 2]
        }
    }
}

/// Finds the clues in text that is read into `target`.
pub(super) struct Witness {
    pub(super) target: Script,
    pub(super) language: Language,
    pub(super) spelling: &'static Spelling,
}

impl Witness {
    /// The origin that the language gives, which no word can change.
    pub(super) fn stated(&self) -> Option<Origin> {
        let origin =
            if self.target == Script::Malayalam { Origin::Target } else { Origin::Malayalam };
        (self.language == Language::Malayalam).then_some(origin)
    }

    pub(super) fn letter(&self, letter: Letter, place: &Place, target_has_it: bool) -> Clues {
        let is_marked = match place.after {
            Some((after, is_parted)) => is_parted && self.is_own_mark(letter, after),
            None => self.target == Script::Malayalam && self.may_be_chillu_r(letter, place),
        };
        let of_others = match (letter, place.after) {
            (Nnn | Aytham, _) => Clues::TAMIL | Clues::NOT_MALAYALAM,
            // Tamil's is ṉṟ.
            (HalfU | Ttt, _) | (N, Some((Rr, _))) => {
                Clues::MALAYALAM.when(self.target != Script::Malayalam) | Clues::NOT_TAMIL
            }
            (Anusvara, None)
            | (Tippi | Candrabindu | CandraE | CandraO, _)
            | (Q | Khh | Ghh | Z | FlappedD | FlappedDh | Yy, _) => {
                Clues::NOT_MALAYALAM | Clues::NOT_TAMIL
            }
            (F, _) => Clues::NOT_MALAYALAM,
            (G | Dd | D | B | Kh | Th | Dh | Bh, _) => Clues::NOT_TAMIL,
            _ => Clues::NONE,
        };
        of_others
            | Clues::TARGET.when(self.is_own(letter))
            | Clues::NOT_TARGET.when(!target_has_it)
            | Clues::TARGET_HERE.when(is_marked)
    }

    /// Rule 10.
    pub(super) fn may_be_chillu_r(&self, letter: Letter, place: &Place) -> bool {
        letter == Rr && place.closes_word() && self.language != Language::Sanskrit
    }

    fn is_own(&self, letter: Letter) -> bool {
        matches!(
            (self.target, letter),
            (Script::Devanagari, EyelashR)
                | (Script::Bengali | Script::Assamese | Script::Oriya, Yy)
                | (Script::Oriya, W)
                | (Script::Punjabi, Tippi)
                | (Script::Tamil, Nnn | Aytham)
                | (Script::Telugu, HalfN | Ts)
                | (Script::Malayalam, HalfU | Ttt)
        )
    }

    /// Whether a colon between these letters marks a spelling that only the target has.
    fn is_own_mark(&self, first: Letter, second: Letter) -> bool {
        let after_vowel = first.class() != Class::Consonant;
        !self.spelling.run_together(first, second)
            && match self.target {
                Script::Punjabi => after_vowel || second == H,
                target => target.is_eastern() && (second == Y || second == B && after_vowel),
            }
    }
}
