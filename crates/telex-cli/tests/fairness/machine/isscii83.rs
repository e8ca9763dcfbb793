//! The conversion tables of H-1 and their notes.

use super::{
    Rules,
    iscii::{ATR, HALANT, NUKTA},
};

const LINK: u8 = 0xF2;
const REPH: u8 = 0xF5;

/// The ISCII for each byte from A0 to F9, with up to three bytes packed into a number.
#[rustfmt::skip]
const TABLE: [u32; 90] = [
    0xA1E9, 0xA1, 0xA2, 0xA3, 0x20, 0xEAE9, 0xA4, 0xA5, 0xA6, 0xA7, 0xA8, 0xA9, 0xAA, 0xAAE9, 0xA6E9, 0xA7E9,
    0xAE, 0xAB, 0xAC, 0xAD, 0xB2, 0xAF, 0xB0, 0xB1, 0xB3, 0xB4, 0xB5, 0xB6, 0xB7, 0xB8, 0xB9, 0xBA,
    0xBB, 0xBC, 0xBD, 0xBE, 0xBF, 0xBFE9, 0xC0, 0xC0E9, 0xC1, 0xC2, 0xC3, 0xC4, 0xC5, 0xC6, 0xC7, 0xC8,
    0xC9, 0xCA, 0xCB, 0xCC, 0xCD, 0xCF, 0xD0, 0xD1, 0xD2, 0xD3, 0xD4, 0xD5, 0xD6, 0xD7, 0xD8, 0xD0E8D0,
    0xE9, 0xDA, 0xDB, 0xDC, 0xDD, 0xDE, 0xDF, 0xDFE9, 0xE3, 0xE0, 0xE1, 0xE2, 0xE7, 0xE4, 0xE5, 0xE6,
    0xE8E8, 0xE8, 0xE8, 0xC4CF, 0xCFDD2E, 0xCFE8, 0xB3E8D6, 0xC2E8CF, 0xBAE8BC, 0xD5E8CF,
];

/// The byte of the vowel that LINK makes of each matra from E1 to EF.
const LINKED: [u8; 15] =
    [0xA7, 0xA8, 0xA9, 0xAA, 0xAB, 0xAC, 0xAD, 0xB0, 0xB1, 0xB2, 0xB3, 0xB4, 0xB5, 0xB6, 0xB7];

fn iscii_of(byte: u8) -> Vec<u8> {
    let Some(row) = byte.checked_sub(0xA0) else { return vec![byte] };
    let packed = TABLE.get(usize::from(row)).unwrap_or(&0);
    packed.to_be_bytes().into_iter().filter(|&byte| byte != 0).collect()
}

pub(super) fn to_iscii(bytes: &[u8], rules: &Rules) -> Vec<u8> {
    let (mut out, mut syllable, mut consonant_end) = (Vec::new(), 0, 0);
    let mut previous = 0;
    for &byte in bytes {
        match byte {
            0xE1..=0xEF if previous == LINK && rules.links_vowels => {
                out.pop();
                out.extend(iscii_of(LINKED[usize::from(byte - 0xE1)]));
                (syllable, consonant_end) = (out.len(), out.len());
            }
            0xE0 if rules.moves_nukta => out.insert(consonant_end, NUKTA),
            REPH if rules.moves_reph => {
                out.splice(syllable..syllable, iscii_of(REPH));
                consonant_end += 2;
            }
            0xA1..=0xA3 | 0xE0..=LINK | REPH => out.extend(iscii_of(byte)),
            _ => {
                if previous != LINK {
                    syllable = out.len();
                }
                out.extend(iscii_of(byte));
                consonant_end = out.len();
            }
        }
        previous = byte;
    }
    out
}

/// Takes one letter or whole form from the front of `rest`.
fn take(rest: &mut &[u8]) -> Vec<u8> {
    let forms = [0xA0, 0xA5, 0xAD, 0xAE, 0xAF, 0xE7, 0xF6, 0xF7, 0xF8, 0xF9];
    let form = forms.into_iter().find(|&form| rest.starts_with(&iscii_of(form)));
    let first = rest[0];
    *rest = &rest[form.map_or(if first == ATR { 2 } else { 1 }, |form| iscii_of(form).len())..];
    let byte = form.or_else(|| match first {
        ..0x80 => Some(first),
        0xC7 => Some(0xCD),
        0xCE => Some(0xD4),
        0xD0 => Some(0xD5),
        0xD3 => Some(0xD8),
        0xEA => Some(b'.'),
        0xF1..=0xFA => Some(first - 0xF1 + b'0'),
        _ => (0xA1..=0xEF).find(|&byte| iscii_of(byte) == [first]),
    });
    match LINKED.iter().position(|&vowel| Some(vowel) == byte) {
        Some(matra) => vec![LINK, 0xE1 + matra as u8],
        None => byte.into_iter().collect(),
    }
}

fn skip(rest: &mut &[u8], byte: u8) -> bool {
    rest.strip_prefix(&[byte]).map(|after| *rest = after).is_some()
}

pub(super) fn from_iscii(mut rest: &[u8], rules: &Rules) -> Vec<u8> {
    let mut out = Vec::new();
    while let [first, ..] = rest {
        if !(0xB3..=0xD8).contains(first) {
            out.extend(take(&mut rest));
            continue;
        }
        let has_reph = rules.moves_reph && matches!(rest, [0xCF, HALANT, 0xB3..=0xD8, ..]);
        if has_reph {
            rest = &rest[2..];
        }
        let has_nukta = loop {
            out.extend(take(&mut rest));
            let has_nukta = skip(&mut rest, NUKTA);
            let [HALANT, 0xB3..=0xD8, ..] = rest else { break has_nukta };
            rest = &rest[1..];
            out.push(LINK);
        };
        if skip(&mut rest, HALANT) {
            skip(&mut rest, HALANT);
            out.push(0xF0);
            out.extend(has_reph.then_some(REPH));
            continue;
        }
        let has_matra = matches!(rest, [0xDA..=0xE7, ..]);
        let nukta_waits = has_matra && rules.moves_nukta;
        out.extend((has_nukta && !nukta_waits).then_some(0xE0));
        if has_matra {
            out.extend(take(&mut rest));
        }
        out.extend(has_reph.then_some(REPH));
        if matches!(rest, [0xA1..=0xA3, ..]) {
            out.extend(take(&mut rest));
        }
        out.extend((has_nukta && nukta_waits).then_some(0xE0));
    }
    out
}
