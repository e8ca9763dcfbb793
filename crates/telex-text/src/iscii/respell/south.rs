//! The habits of Telugu and Kannada, of Tamil, and of Malayalam.

use super::{codes::*, context::*};
use crate::{Fold, iscii::is_consonant};

pub(super) fn telugu_or_kannada(word: Context<'_>) -> Verdict {
    let nasal = word.code();
    let is_conjunct = matches!(nasal, NGA | NYA | NNA | NA | MA)
        && word.place.follows_vowel()
        && word.at(1)? == HALANT
        && class_nasal(word.at(2)?) == Some(nasal);
    if is_conjunct { guess(2, &[ANUSVARA]) } else { Ok(None) }
}

pub(super) fn tamil(word: Context<'_>) -> Verdict {
    match word.code() {
        ANUSVARA | CANDRABINDU if word.at(1)? != NUKTA => match class_nasal(word.at(1)?) {
            Some(nasal) => sure(1, &[nasal, HALANT]),
            None => guess(1, &[MA, HALANT]),
        },
        // After a nasal it can only have been typed for a colon.
        VISARGA if word.place == Place::Modifier => folded(Fold::Sign, 1, b":"),
        // With the consonant after it, it will be read as f or z.
        VISARGA if matches!(word.at(1)?, PA..=BHA | JA | JHA) && word.at(2)? != NUKTA => {
            folded(Fold::Respelled, 1, &[VISARGA])
        }
        PHA if word.at(1)? == NUKTA => sure(2, &[VISARGA, PA]),
        // The dental na starts a word, or comes before a dental stop. It also starts the last part
        // of a compound, which the letters do not show.
        NA if word.place != Place::WordStart && !word.has_both_nas => match word.dead()? {
            Some(Dead { next: Some(next), .. }) if class_nasal(next) == Some(NA) => Ok(None),
            Some(Dead { next: None, .. }) => sure(1, &[NNNA]),
            _ => guess(1, &[NNNA]),
        },
        _ => Ok(None),
    }
}

pub(super) fn malayalam(word: Context<'_>) -> Verdict {
    let code = if word.code() == NNNA { NA } else { word.code() };
    match code {
        ANUSVARA => match word.at(1)? {
            // It stays before ga, ba and the aspirates of their classes: സംഗീതം.
            KHA..=GHA | PHA..=BHA => guess(1, &[ANUSVARA]),
            stop => class_nasal(stop).map_or(Ok(None), |nasal| guess(1, &[nasal, HALANT])),
        },
        // A chillu or an anusvara closes a syllable, so it follows a vowel and never a conjunct.
        NNA | NA | MA | RA | LA | LLA
            if word.place.follows_vowel()
                && let Some(dead) = word.dead()? =>
        {
            vowelless(word, code, dead)
        }
        // The syllable is that of the number as it is spoken: 2018-ൽ.
        LA if word.place == Place::Number
            && let Some(Dead { length, next: None }) = word.dead()? =>
        {
            guess(length, &[LA, HALANT, NUKTA])
        }
        _ if code != word.code() => sure(1, &[code]),
        _ => Ok(None),
    }
}

/// Chooses between a chillu and a consonant with a chandrakkala.
fn vowelless(word: Context<'_>, code: u8, Dead { length, next }: Dead) -> Verdict {
    let chillu = [code, HALANT, NUKTA];
    let Some(next) = next else {
        return match (code, word.place) {
            (MA, _) => guess(length, &[ANUSVARA]),
            // The copula -āṇŭ and the dative -inŭ end in the half u.
            (NNA, Place::LongA) | (NA, Place::ShortI) => guess(length, &[code, HALANT]),
            _ => guess(length, &chillu),
        };
    };
    match (code, next) {
        (MA, _) => Ok(None),
        _ if word.codes[2] == NUKTA => sure(length, &chillu),
        (RA, _) if !matches!(next, YA | YYA) => guess(length, &chillu),
        // The endings -nnŭ and -ṇṭŭ. A chillu would need a whole syllable after it.
        (NA, NA) | (NNA, TTA)
            if word.at(length + 1)? == HALANT && !is_consonant(word.at(length + 2)?) =>
        {
            sure(1, &[code])
        }
        (_, YA | YYA)
        | (NA, TA..=NNNA | MA | VA | RA | RRA)
        | (NNA, TTA..=NNA | MA)
        | (LA, LA)
        | (LLA, LLA) => guess(1, &[code]),
        _ => guess(length, &chillu),
    }
}
