//! The two vowels of English loans, which only Devanagari and Gujarati have letters for.

use super::{codes::*, context::*};
use crate::{Fold, Script::*};

pub(super) fn vowels(word: Context<'_>) -> Verdict {
    let (taken, vowel) = match word.code() {
        A | EE if word.is_from_east() && word.at(1)? == HALANT => {
            if !(matches!(word.at(2)?, YA | YYA) && word.at(3)? == SIGN_AA) {
                return Ok(None);
            }
            (4, CANDRA_E)
        }
        // Kannada's ಆ್ಯ, which some type as ಅ್ಯಾ.
        A | AA if word.is_from(Kannada) && word.has(1, &[HALANT, YA])? => {
            (3 + usize::from(word.at(3)? == SIGN_AA), CANDRA_E)
        }
        // Marathi types them as a bearer and a sign, often with a joiner between.
        A if word.is_from(Devanagari) || word.is_from(Gujarati) => {
            let sign = 1 + usize::from(word.at(1)? == INV);
            match word.at(sign)? {
                SIGN_CANDRA_E => (sign + 1, CANDRA_E),
                SIGN_CANDRA_O => (sign + 1, CANDRA_O),
                _ => return Ok(None),
            }
        }
        vowel @ (CANDRA_E | CANDRA_O | SIGN_CANDRA_E | SIGN_CANDRA_O) => (1, vowel),
        _ => return Ok(None),
    };
    let codes: &[u8] = match (vowel, word.target) {
        (_, Devanagari | Gujarati) => return sure(taken, &[vowel]),

        // ডলার, ഡോളർ, and elsewhere ಡಾಲರ್.
        (CANDRA_O, Bengali | Assamese | Oriya) => &[A],
        (SIGN_CANDRA_O, Bengali | Assamese | Oriya) => &[],
        (CANDRA_O, Malayalam) => &[OO],
        (SIGN_CANDRA_O, Malayalam) => &[SIGN_OO],
        (SIGN_CANDRA_O, _) => &[SIGN_AA],

        // ਬੈਂਕ, பேங்க், ബാങ്ക്, and elsewhere ব্যাংক.
        (CANDRA_E, Bengali | Assamese) => &[A, HALANT, YA, SIGN_AA],
        (CANDRA_E, Punjabi) => &[AI],
        (CANDRA_E, Telugu) => &[YA, SIGN_AA],
        (CANDRA_E | CANDRA_O, _) => &[AA],
        (_, Punjabi) => &[SIGN_AI],
        (_, Tamil) => &[SIGN_EE],
        (_, Malayalam) => &[SIGN_AA],
        (_, Oriya) => &[HALANT, YYA, SIGN_AA],
        // The joiner keeps the ra from becoming a reph.
        (_, Bengali | Assamese | Kannada) if word.place == Place::Ra => &[INV, HALANT, YA, SIGN_AA],
        _ => &[HALANT, YA, SIGN_AA],
    };
    folded(Fold::NearestLetter, taken, codes)
}
