//! Undoes the habits of the script that a word comes from.

use super::{codes::*, context::*};
use crate::{
    Fold,
    Script::*,
    iscii::{is_consonant, unaspirated},
};

pub(super) fn habits(word: Context<'_>) -> Verdict {
    match word.code() {
        DDA if word.target != Punjabi && word.has(1, &[NUKTA, HALANT, HA])? => {
            sure(4, &[DDHA, NUKTA])
        }
        YYA if word.target.is_eastern() => Ok(None),
        // No rule starts a word with it, so it would not come back.
        YYA if word.is_from_east() && word.place == Place::WordStart => {
            folded(Fold::Respelled, 1, &[YA])
        }
        YYA if word.is_from_east() => sure(1, &[YA]),
        // Latin does not say whether it was the east's everyday letter or Devanagari's rare one.
        YYA if word.source.is_none() && word.target == Devanagari => guess(1, &[YA]),
        YYA if word.source.is_none() => sure(1, &[YA]),
        VISARGA if word.is_from(Tamil) => aytham(word),
        // The older spelling of Malayalam's half u.
        SIGN_U if word.is_from(Malayalam) && word.at(1)? == HALANT => sure(1, &[]),
        // No rule writes this chillu, so it would not come back.
        KA if word.is_from(Malayalam) && word.has(1, &[HALANT, NUKTA])? => {
            folded(Fold::Respelled, 1, &[KA])
        }
        _ if word.is_from(Punjabi) => gurmukhi(word),
        _ => Ok(None),
    }
}

/// Before a consonant, Tamil's aytham does the work of a nukta.
fn aytham(word: Context<'_>) -> Verdict {
    match word.at(1)? {
        PA if word.target == Malayalam => folded(Fold::NearestLetter, 2, &[PHA]),
        PA => sure(2, &[PHA, NUKTA]),
        JA => sure(2, &[JA, NUKTA]),
        _ if word.place.follows_vowel() => Ok(None),
        _ => folded(Fold::Mark, 1, &[]),
    }
}

fn gurmukhi(word: Context<'_>) -> Verdict {
    match word.code() {
        // Tippi doubles a nasal.
        ANUSVARA if word.place.takes_tippi() && matches!(word.at(1)?, NA | MA) => {
            match (word.at(1)?, word.target) {
                (NA, Tamil) => guess(1, &[NNNA, HALANT]),
                (nasal, _) => sure(1, &[nasal, HALANT]),
            }
        }
        // An addak is unusual here, and tippi is what would come back.
        nasal @ (NA | MA) if word.place.takes_tippi() && word.has(1, &[HALANT, nasal])? => {
            folded(Fold::Respelled, 1, &[nasal])
        }
        // An addak doubles the nukta with its consonant: इज़्ज़त.
        code @ (KA | GA | JA | DDA | PA)
            if word.place.follows_vowel()
                && word.at(1)? == HALANT
                && unaspirated(word.at(2)?) == code
                && word.at(3)? == NUKTA =>
        {
            sure(2, &[word.at(2)?, NUKTA, HALANT])
        }
        code if unaspirated(code) != code && word.has(1, &[HALANT, code])? => {
            sure(1, &[unaspirated(code)])
        }
        _ => Ok(None),
    }
}

/// A soft halant only chooses a shape, such as a chillu, in the script that it came from. So does
/// an explicit one at the end of a word, or one that stops a southern conjunct.
pub(super) fn shapes(word: Context<'_>) -> Verdict {
    if word.has(0, &[HALANT, NUKTA])? {
        // Malayalam subjoins a letter to a chillu, in ൻ്റ.
        let is_subjoined = word.is_from(Malayalam) && word.at(2)? == HALANT;
        return sure(2 + usize::from(is_subjoined), &[HALANT]);
    }
    let is_shape = word.has(0, &[HALANT, HALANT])?
        && (word.target.is_northern() || !is_consonant(word.at(2)?));
    if is_shape { sure(2, &[HALANT]) } else { Ok(None) }
}
