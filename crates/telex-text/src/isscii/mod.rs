//! ISSCII-83, the code of bilingual telex machines, to and from ISCII (IS 13194 Annex H).
//!
//! It orders a syllable as a typewriter would, so both directions work a syllable at a time.

mod decode;
mod encode;

pub(crate) use decode::Decoder;
pub(crate) use encode::{Encoder, Syllable};

const NUKTA: u8 = 0xE0;
const HALANT: u8 = 0xF0;
/// Joins two consonants, or makes a vowel of the matra after it.
const LINK: u8 = 0xF2;
/// The ra that starts a conjunct. It is written after the rest of it.
const REPH: u8 = 0xF5;

/// The longest syllable, in bytes, that is kept together. Sanskrit's longest is 12.
const LONGEST_SYLLABLE: usize = 48;
