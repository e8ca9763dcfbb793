//! The code tables of the standard, and words spelled by its rules. No converter of ours makes
//! any of this, and nothing is here whose Unicode is in doubt.

use telex_link::Mode::{self, Iscii, Isscii83};
use telex_text::Script;

pub(super) const ATR: u8 = 0xEF;

/// A script of H-3.
pub(super) struct Alphabet {
    pub(super) script: Script,
    /// The letter of its mnemonic.
    pub(super) letter: u8,
    /// What follows ATR to select it.
    pub(super) attribute: u8,
    block: u32,
    /// The bytes that it lacks, or on which ICU and .NET differ, or that it spells in two ways.
    lacks: &'static [u8],
}

const BENGALI_LACKS: &[u8] = b"\xAB\xAE\xAF\xB2\xC7\xD0\xD2\xD3\xD4\xE0\xE3\xE4\xE7";

#[rustfmt::skip]
const ALPHABETS: [Alphabet; 10] = [
    alphabet(Script::Devanagari, b'D', 0x42, 0x900, b""),
    alphabet(Script::Assamese, b'A', 0x46, 0x980, BENGALI_LACKS),
    alphabet(Script::Bengali, b'B', 0x43, 0x980, BENGALI_LACKS),
    alphabet(Script::Gujarati, b'G', 0x4A, 0xA80, b"\xAB\xAF\xC7\xCE\xD0\xD3\xE0\xE4"),
    alphabet(Script::Kannada, b'K', 0x48, 0xC80, b"\xA1\xAE\xB2\xC7\xCE\xD0\xD3\xE3\xE7"),
    alphabet(Script::Telugu, b'L', 0x45, 0xC00, b"\xA1\xAE\xB2\xC7\xCE\xD3\xE3\xE7"),
    alphabet(Script::Malayalam, b'M', 0x49, 0xD00, b"\xA1\xAE\xB2\xC7\xCE\xE3\xE6\xE7"),
    alphabet(Script::Oriya, b'O', 0x47, 0xB00, b"\xAB\xAE\xAF\xB2\xC7\xD0\xD3\xD4\xE0\xE3\xE4\xE7"),
    alphabet(Script::Punjabi, b'P', 0x4B, 0xA00, b"\xA1\xA2\xA3\xAA\xAB\xAE\xAF\xB2\xC7\xCE\xD0\xD2\xD3\xD6\xDF\xE0\xE3\xE4\xE7"),
    alphabet(Script::Tamil, b'T', 0x44, 0xB80, b"\xA1\xA2\xAA\xAE\xB2\xB4\xB5\xB6\xB9\xBB\xBE\xBF\xC0\xC3\xC4\xC5\xC9\xCA\xCB\xCE\xD5\xDF\xE3\xE7\xF1"),
];

/// The place in a script's Unicode block of each ISCII byte from A1 to E8. D9 has none.
#[rustfmt::skip]
const PLACES: [u8; 72] = [
          0x01, 0x02, 0x03, 0x05, 0x06, 0x07, 0x08, 0x09, 0x0A, 0x0B, 0x0E, 0x0F, 0x10, 0x0D, 0x12,
    0x13, 0x14, 0x11, 0x15, 0x16, 0x17, 0x18, 0x19, 0x1A, 0x1B, 0x1C, 0x1D, 0x1E, 0x1F, 0x20, 0x21,
    0x22, 0x23, 0x24, 0x25, 0x26, 0x27, 0x28, 0x29, 0x2A, 0x2B, 0x2C, 0x2D, 0x2E, 0x2F, 0x5F, 0x30,
    0x31, 0x32, 0x33, 0x34, 0x35, 0x36, 0x37, 0x38, 0x39, 0x00, 0x3E, 0x3F, 0x40, 0x41, 0x42, 0x43,
    0x46, 0x47, 0x48, 0x45, 0x4A, 0x4B, 0x4C, 0x49, 0x4D,
];

const fn alphabet(
    script: Script,
    letter: u8,
    attribute: u8,
    block: u32,
    lacks: &'static [u8],
) -> Alphabet {
    Alphabet { script, letter, attribute, block, lacks }
}

impl Alphabet {
    pub(super) fn of(script: Script) -> &'static Self {
        ALPHABETS.iter().find(|own| own.script == script).unwrap_or(&ALPHABETS[0])
    }

    /// The script that two of the letters agree on.
    pub(super) fn named(letters: &[u8]) -> Option<Script> {
        let votes = |letter| letters.iter().filter(|&&other| other == letter).count();
        ALPHABETS.iter().find(|own| votes(own.letter) >= 2).map(|own| own.script)
    }

    /// Another script, which is a different one for each.
    pub(super) fn next(&self) -> &'static Self {
        let at = ALPHABETS.iter().position(|own| own.script == self.script);
        &ALPHABETS[(at.unwrap_or_default() + 3) % ALPHABETS.len()]
    }

    /// What these letters, signs and digits print.
    pub(super) fn read(&self, bytes: &[u8]) -> String {
        let at = |place: u8| char::from_u32(self.block + u32::from(place));
        let read = |&byte: &u8| match byte {
            0xCF if self.script == Script::Assamese => Some('ৰ'),
            0xA1..=0xE8 => at(PLACES[usize::from(byte - 0xA1)]),
            0xEA => Some('।'),
            0xF1..=0xFA => at(byte - 0xF1 + 0x66),
            _ => Some(byte.into()),
        };
        bytes.iter().filter_map(read).collect()
    }

    /// Every byte that it has, in three lines: vowels and digits, consonants, and signs.
    pub(super) fn lines(&self) -> [Vec<u8>; 3] {
        let has = |byte: &u8| !self.lacks.contains(byte);
        let vowels = (0xA4..=0xB2).filter(has).flat_map(|vowel| [vowel, b' ']);
        let signs = (0xA1..=0xA3).chain(0xDA..=0xE8).filter(has).flat_map(|sign| [0xB3, sign]);
        // The southern scripts and Gujarati end a sentence with a full stop.
        let danda = matches!(self.block, 0x900 | 0x980 | 0xA00 | 0xB00).then_some(0xEA);
        [
            vowels.chain((0xF1..=0xFA).filter(has)).collect(),
            (0xB3..=0xD8).filter(has).collect(),
            signs.chain([0xCC]).chain(danda).collect(),
        ]
    }
}

/// Devanagari words, each with its bytes. A word that is there twice may be sent either way.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct Glossary {
    pub(super) mode: Mode,
    pub(super) words: &'static [(&'static str, &'static [u8])],
}

const fn glossary(mode: Mode, words: &'static [(&'static str, &'static [u8])]) -> Glossary {
    Glossary { mode, words }
}

/// ISSCII-83 bytes, in one spelling of those that the tables read as the same letters: a vowel as
/// LINK and a matra, one halant, and a nukta as a byte of its own that follows any modifier.
pub(super) fn plainly(bytes: &[u8]) -> Vec<u8> {
    let spell = |&byte: &u8| match byte {
        0xA7..=0xAD => vec![0xF2, byte - 0xA7 + 0xE1],
        0xB0..=0xB7 => vec![0xF2, byte - 0xB0 + 0xE8],
        0xC5 | 0xC7 => vec![byte - 1, 0xE0],
        0xF1 => vec![0xF0],
        _ => vec![byte],
    };
    let mut plain: Vec<_> = bytes.iter().flat_map(spell).collect();
    for at in 1..plain.len() {
        if let [0xE0, 0xA1..=0xA3] = plain[at - 1..=at] {
            plain.swap(at - 1, at);
        }
    }
    plain
}

/// The letters that the two tables turn into each other.
#[rustfmt::skip]
pub(super) const LETTERS: Glossary = glossary(Isscii83, &[
    ("कखगघङ", b"\xB8\xB9\xBA\xBB\xBC"), ("चछजझञ", b"\xBD\xBE\xBF\xC0\xC1"), ("टठडढण", b"\xC2\xC3\xC4\xC6\xC8"),
    ("तथदधन", b"\xC9\xCA\xCB\xCC\xCD"), ("पफबभम", b"\xCF\xD0\xD1\xD2\xD3"), ("यरलळव", b"\xD4\xD5\xD7\xD8\xDA"),
    ("शषसह", b"\xDB\xDC\xDD\xDE"), ("ड\u{93C}", b"\xC5"), ("ढ\u{93C}", b"\xC7"),
    ("काकिकीकुकूकृ", b"\xB8\xE1\xB8\xE2\xB8\xE3\xB8\xE4\xB8\xE5\xB8\xE6"),
    ("कॅकॆकेकै", b"\xB8\xE8\xB8\xE9\xB8\xEA\xB8\xEB"), ("कॉकॊकोकौ", b"\xB8\xEC\xB8\xED\xB8\xEE\xB8\xEF"),
    ("कँकंकः", b"\xB8\xA1\xB8\xA2\xB8\xA3"),
    ("अ", b"\xA6"), ("आइई", b"\xA7\xA8\xA9"), ("उऊऋ", b"\xAA\xAB\xAC"), ("ऍऎएऐ", b"\xB0\xB1\xB2\xB3"), ("ऑऒओऔ", b"\xB4\xB5\xB6\xB7"),
    ("आइई", b"\xF2\xE1\xF2\xE2\xF2\xE3"), ("उऊऋ", b"\xF2\xE4\xF2\xE5\xF2\xE6"),
    ("ऍऎएऐ", b"\xF2\xE8\xF2\xE9\xF2\xEA\xF2\xEB"), ("ऑऒओऔ", b"\xF2\xEC\xF2\xED\xF2\xEE\xF2\xEF"),
]);

/// The rest of the table from ISSCII-83, and the bytes that it ignores. LINK before E7 is left out,
/// since our copy of its table is misprinted there.
#[rustfmt::skip]
pub(super) const ONLY_HEARD: Glossary = glossary(Isscii83, &[
    ("ऩऱऴ", b"\xCE\xD6\xD9"), ("ऱ्ऱ", b"\xDF"), ("दर", b"\xF3"), ("रु.", b"\xF4"), ("क म", b"\xB8\xA4\xD3"),
    ("ॠऌॡ", b"\xAD\xAE\xAF"), ("कॄ", b"\xB8\xE7"), ("ॐ", b"\xA0"),
    ("वाक्य", b"\xDA\xE1\xB8\xF1\xD4"), ("उद्गम", b"\xAA\xCB\xF0\xBA\xD3"), ("पड\u{93C}ी", b"\xCF\xC5\xE3"),
    ("कमल", b"\xB8\xFA\xFB\xFC\xD3\xFD\xFE\xFF\xD7"),
]);

/// The rest of the table to ISSCII-83. A machine may use the byte that it has for the letter itself.
#[rustfmt::skip]
pub(super) const ONLY_TYPED: Glossary = glossary(Isscii83, &[
    ("ज\u{93C}्यादा", b"\xBF\xF2\xD4\xE1\xCB\xE1"),
    ("ऩ", b"\xCD"), ("ऩ", b"\xCE"), ("ऱ", b"\xD5"), ("ऱ", b"\xD6"), ("ऴ", b"\xD8"), ("ऴ", b"\xD9"),
]);

#[rustfmt::skip]
pub(super) const CONJUNCTS: Glossary = glossary(Isscii83, &[
    ("क्षत्रिय", b"\xF6\xF7\xE2\xD4"), ("ज्ञान", b"\xF8\xE1\xCD"), ("श्री", b"\xF9\xE3"), ("यज्ञ", b"\xD4\xF8"),
    ("स्त्री", b"\xDD\xF2\xF7\xE3"), ("लक्ष्मी", b"\xD7\xF6\xF2\xD3\xE3"), ("मिश्र", b"\xD3\xE2\xF9"),
    ("क्रम", b"\xB8\xF2\xD5\xD3"), ("सत्य", b"\xDD\xC9\xF2\xD4"), ("वज्र", b"\xDA\xBF\xF2\xD5"), ("विश्व", b"\xDA\xE2\xDB\xF2\xDA"),
]);

#[rustfmt::skip]
pub(super) const REPH: Glossary = glossary(Isscii83, &[
    ("कर्म", b"\xB8\xD3\xF5"), ("वर्षों", b"\xDA\xDC\xEE\xF5\xA2"), ("अर्घ्य", b"\xA6\xBB\xF2\xD4\xF5"),
    ("कीर्ति", b"\xB8\xE3\xC9\xE2\xF5"), ("मूर्च्छा", b"\xD3\xE5\xBD\xF2\xBE\xE1\xF5"), ("सर्वं", b"\xDD\xDA\xF5\xA2"),
    ("कर्त्री", b"\xB8\xF7\xE3\xF5"), ("र्या", b"\xD4\xE1\xF5"), ("आर्य", b"\xF2\xE1\xD4\xF5"), ("निर्धार्यता", b"\xCD\xE2\xCC\xE1\xF5\xD4\xF5\xC9\xE1"),
]);

#[rustfmt::skip]
pub(super) const NUKTA: Glossary = glossary(Isscii83, &[
    ("ज\u{93C}िंदा", b"\xBF\xE2\xA2\xE0\xCB\xE1"), ("फ\u{93C}न", b"\xD0\xE0\xCD"), ("मर्ज\u{93C}ी", b"\xD3\xBF\xE3\xF5\xE0"),
    ("क\u{93C}ब्ज\u{93C}ा", b"\xB8\xE0\xD1\xF2\xBF\xE1\xE0"), ("ख\u{93C}ुश", b"\xB9\xE4\xE0\xDB"),
    ("कर्ज\u{93C}", b"\xB8\xBF\xE0\xF5"), ("कर्ज\u{93C}", b"\xB8\xBF\xF5\xE0"),
]);

#[rustfmt::skip]
pub(super) const LINK: Glossary = glossary(Isscii83, &[
    ("राष्ट्र", b"\xD5\xE1\xDC\xF2\xC2\xF2\xD5"), ("कई", b"\xB8\xF2\xE3"), ("हुआ", b"\xDE\xE4\xF2\xE1"), ("आँख", b"\xF2\xE1\xA1\xB9"),
    ("परम्", b"\xCF\xD5\xD3\xF0"), ("पुनर्", b"\xCF\xE4\xCD\xD5\xF0"), ("स्थिति", b"\xDD\xF2\xCA\xE2\xC9\xE2"),
    ("स्वातन्त्र्य", b"\xDD\xF2\xDA\xE1\xC9\xCD\xF2\xF7\xF2\xD4"), ("वाक्,", b"\xDA\xE1\xB8\xF0,"), ("सत्आ", b"\xDD\xC9\xF0\xF2\xE1"),
]);

#[rustfmt::skip]
pub(super) const SYLLABLES: Glossary = glossary(Iscii, &[
    ("कर्म", b"\xB3\xCF\xE8\xCC"), ("ज\u{93C}िंदा", b"\xBA\xE9\xDB\xA2\xC4\xDA"), ("क्षत्रिय", b"\xB3\xE8\xD6\xC2\xE8\xCF\xDB\xCD"),
    ("ज\u{93C}्यादा", b"\xBA\xE9\xE8\xCD\xDA\xC4\xDA"), ("परम्", b"\xC8\xCF\xCC\xE8"), ("पड\u{93C}", b"\xC8\xBF\xE9"),
]);

/// What a nukta makes of a letter that is no consonant, and the explicit and soft halants.
#[rustfmt::skip]
pub(super) const PAIRS: Glossary = glossary(Iscii, &[
    ("ॐ", b"\xA1\xE9"), ("सोऽहम", b"\xD7\xE5\xEA\xE9\xD8\xCC"), ("ॠऌॡ", b"\xAA\xE9\xA6\xE9\xA7\xE9"),
    ("कॄकॢकॣ", b"\xB3\xDF\xE9\xB3\xDB\xE9\xB3\xDC\xE9"), ("उद्गम", b"\xA8\xC4\xE8\xE8\xB5\xCC"), ("पक्ष", b"\xC8\xB3\xE8\xE9\xD6"),
]);

/// The standard has no table of Unicode, so these rare signs may print as ISCII spells them.
#[rustfmt::skip]
pub(super) const SPELLED_AS_PAIRS: [(&str, &str); 10] = [
    ("ऋ\u{93C}", "ॠ"), ("इ\u{93C}", "ऌ"), ("ई\u{93C}", "ॡ"), ("ृ\u{93C}", "ॄ"), ("ि\u{93C}", "ॢ"), ("ी\u{93C}", "ॣ"),
    ("ँ\u{93C}", "ॐ"), ("।\u{93C}", "ऽ"), ("्\u{93C}", "्"), ("््", "्"),
];

/// Signs that a keyboard may lack. The first is the double halant, which is typed with a ZWNJ.
pub(super) const KEYLESS: [Glossary; 7] = [
    glossary(Isscii83, &[("क्\u{200C}त", b"\xB8\xF0\xC9"), ("क्\u{200C}त", b"\xB8\xF2\xC9")]),
    glossary(Isscii83, &[("ॐ", b"\xA0")]),
    glossary(Isscii83, &[("ऽ", b"\xA5")]),
    glossary(Isscii83, &[("०१२३४५६७८९", b"0123456789")]),
    glossary(Isscii83, &[("।", b".")]),
    glossary(Iscii, &[("ॐ", b"\xA1\xE9")]),
    glossary(Iscii, &[("ऽ", b"\xEA\xE9")]),
];

/// Parts of the change-back, which a machine may hold back but must then print.
#[rustfmt::skip]
pub(super) const HELD: [Glossary; 2] = [
    glossary(Isscii83, &[("सोऽहम", b"\xDD\xEE\xA5\xDE\xD3"), ("ऽकऽ", b"\xA5\xB8\xA5"), ("ऽ", b"\xA5")]),
    glossary(Iscii, &[("और", b"\xB1\xCF"), ("औऔऐक", b"\xB1\xB1\xAD\xB3"), ("औऐऔआ", b"\xB1\xAD\xB1\xA5"), ("ऐआ", b"\xAD\xA5"), ("औऐ", b"\xB1\xAD")]),
];
