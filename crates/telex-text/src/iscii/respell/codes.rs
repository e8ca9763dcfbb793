//! The ISCII codes that the spelling rules name.

pub(super) use crate::iscii::{ANUSVARA, CANDRABINDU, HALANT, INV, NUKTA, RA};

pub(super) const VISARGA: u8 = 0xA3;

pub(super) const A: u8 = 0xA4;
pub(super) const AA: u8 = 0xA5;
pub(super) const I: u8 = 0xA6;
pub(super) const EE: u8 = 0xAC;
pub(super) const AI: u8 = 0xAD;
/// The vowel of English "bank".
pub(super) const CANDRA_E: u8 = 0xAE;
pub(super) const OO: u8 = 0xB0;
/// The vowel of English "dollar".
pub(super) const CANDRA_O: u8 = 0xB2;

pub(super) const KA: u8 = 0xB3;
pub(super) const KHA: u8 = 0xB4;
pub(super) const GA: u8 = 0xB5;
pub(super) const GHA: u8 = 0xB6;
pub(super) const NGA: u8 = 0xB7;
pub(super) const JA: u8 = 0xBA;
pub(super) const JHA: u8 = 0xBB;
pub(super) const NYA: u8 = 0xBC;
pub(super) const TTA: u8 = 0xBD;
pub(super) const DDA: u8 = 0xBF;
pub(super) const DDHA: u8 = 0xC0;
pub(super) const NNA: u8 = 0xC1;
pub(super) const TA: u8 = 0xC2;
pub(super) const THA: u8 = 0xC3;
pub(super) const DA: u8 = 0xC4;
pub(super) const NA: u8 = 0xC6;
/// Tamil's alveolar na.
pub(super) const NNNA: u8 = 0xC7;
pub(super) const PA: u8 = 0xC8;
pub(super) const PHA: u8 = 0xC9;
pub(super) const BA: u8 = 0xCA;
pub(super) const BHA: u8 = 0xCB;
pub(super) const MA: u8 = 0xCC;
pub(super) const YA: u8 = 0xCD;
/// Bengali and Odia's other ya, which is the one that sounds like y.
pub(super) const YYA: u8 = 0xCE;
pub(super) const RRA: u8 = 0xD0;
pub(super) const LA: u8 = 0xD1;
pub(super) const LLA: u8 = 0xD2;
pub(super) const VA: u8 = 0xD4;
pub(super) const SA: u8 = 0xD7;
pub(super) const HA: u8 = 0xD8;

pub(super) const SIGN_AA: u8 = 0xDA;
pub(super) const SIGN_I: u8 = 0xDB;
pub(super) const SIGN_U: u8 = 0xDD;
pub(super) const SIGN_UU: u8 = 0xDE;
pub(super) const SIGN_EE: u8 = 0xE1;
pub(super) const SIGN_AI: u8 = 0xE2;
pub(super) const SIGN_CANDRA_E: u8 = 0xE3;
pub(super) const SIGN_OO: u8 = 0xE5;
pub(super) const SIGN_CANDRA_O: u8 = 0xE7;

/// The nasal of a stop's class.
pub(super) const fn class_nasal(stop: u8) -> Option<u8> {
    Some(match stop {
        KA..=GHA => NGA,
        0xB8..=0xBB => NYA,
        TTA..=DDHA => NNA,
        TA..=0xC5 => NA,
        PA..=BHA => MA,
        _ => return None,
    })
}
