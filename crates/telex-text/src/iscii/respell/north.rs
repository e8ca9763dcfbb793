//! The habits of Gurmukhi, and of Bengali, Assamese and Odia.

use super::{codes::*, context::*};
use crate::{
    Fold,
    Script::Oriya,
    iscii::{is_consonant, unaspirated},
};

pub(super) fn gurmukhi(word: Context<'_>) -> Verdict {
    match word.code() {
        DDHA if word.at(1)? == NUKTA => sure(2, &[DDA, NUKTA, HALANT, HA]),
        CANDRABINDU if word.at(1)? != NUKTA => sure(1, &[ANUSVARA]),
        // It would be read as an addak, with no syllable to sit on.
        code if word.place == Place::WordStart
            && is_consonant(code)
            && word.at(1)? == HALANT
            && (word.at(2)? == code || unaspirated(word.at(2)?) == code) =>
        {
            folded(Fold::Mark, 2, &[])
        }
        // An addak's consonant has no nukta of its own: ਇੱਜ਼ਤ.
        NUKTA
            if let Place::Stop(stop) = word.place
                && word.at(1)? == HALANT
                && unaspirated(word.at(2)?) == stop
                && word.at(3)? == NUKTA =>
        {
            sure(1, &[])
        }
        code @ (KHA | PHA)
            if word.place.follows_vowel() && word.has(1, &[NUKTA, HALANT, code, NUKTA])? =>
        {
            sure(3, &[unaspirated(code), HALANT])
        }
        nasal @ (NGA | NYA | NNA | NA | MA)
            if word.place.follows_vowel() && word.at(1)? == HALANT =>
        {
            let next = word.at(2)?;
            let is_doubled = next == nasal && matches!(nasal, NA | MA) && word.place.takes_tippi();
            if is_doubled || class_nasal(next) == Some(nasal) {
                sure(2, &[ANUSVARA])
            } else {
                Ok(None)
            }
        }
        _ => Ok(None),
    }
}

pub(super) fn eastern(word: Context<'_>) -> Verdict {
    match word.code() {
        YA | YYA => ya(word),
        ANUSVARA => anusvara(word),
        VA if word.target == Oriya => guess(1, &[BA]),
        // Khanda ta is in no conjunct but that of ভর্ৎসনা.
        TA if word.target != Oriya && (word.place.follows_vowel() || word.place == Place::Reph) => {
            match word.dead()? {
                None
                | Some(Dead { next: Some(TA | THA | NA | BA | MA | YA | YYA | RA | VA), .. }) => {
                    Ok(None)
                }
                Some(Dead { next: None, .. }) if word.place == Place::Reph => Ok(None),
                Some(dead) => sure(dead.length, &[TA, HALANT, NUKTA]),
            }
        }
        _ => Ok(None),
    }
}

/// Within a word the second ya is usual. The first starts a word, or the last part of a compound.
fn ya(word: Context<'_>) -> Verdict {
    match word.place {
        Place::Halant if word.target == Oriya => return sure(1, &[YYA]),
        Place::Halant | Place::Reph => return sure(1, &[YA]),
        Place::WordStart => return Ok(None),
        _ if word.code() == YYA || word.is_from_east() => return Ok(None),
        _ => {}
    }
    let is_first = match word.at(1)? {
        HALANT => true,
        // সংযোগ, but the ending of মিটিংয়ে.
        vowel if word.place == Place::Modifier => vowel != SIGN_EE,
        // Such a part nearly always starts yuk-, yug-, yud-, yog- or yoj-. Only some prefixes
        // soften the last two: উপযোগ and প্রযুক্তি, but প্রয়োগ.
        SIGN_U => matches!(word.at(2)?, KA | GA | DA),
        SIGN_OO => word.place != Place::Prefix && matches!(word.at(2)?, GA | JA),
        _ => false,
    };
    guess(1, &[if is_first { YA } else { YYA }])
}

fn anusvara(word: Context<'_>) -> Verdict {
    let stop = word.at(1)?;
    match class_nasal(stop) {
        None => Ok(None),
        // With a nukta it is a flap, and no stop.
        Some(NNA) if matches!(stop, DDA | DDHA) && word.at(2)? == NUKTA => Ok(None),
        // The prefix of সংগীত and সংবাদ keeps its anusvara.
        Some(nasal)
            if word.place == Place::Sa
                && (nasal == NGA || stop == BA && word.at(2)? == SIGN_AA) =>
        {
            guess(1, &[ANUSVARA])
        }
        Some(nasal) => guess(1, &[nasal, HALANT]),
    }
}
