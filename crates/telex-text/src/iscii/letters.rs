//! Which Unicode character each ISCII code is, script by script.

use std::sync::OnceLock;

use super::{DANDA, HALANT, INV, NUKTA, RA, RUPEE, ZERO};
use crate::{
    Script::{self, *},
    unicode::ZWJ,
};

/// For each code from A1 to E9, its offset in a script's Unicode block. INV has none.
#[rustfmt::skip]
const OFFSETS: [u8; 73] = [
          0x01, 0x02, 0x03, 0x05, 0x06, 0x07, 0x08, 0x09, 0x0A, 0x0B, 0x0E, 0x0F, 0x10, 0x0D, 0x12,
    0x13, 0x14, 0x11, 0x15, 0x16, 0x17, 0x18, 0x19, 0x1A, 0x1B, 0x1C, 0x1D, 0x1E, 0x1F, 0x20, 0x21,
    0x22, 0x23, 0x24, 0x25, 0x26, 0x27, 0x28, 0x29, 0x2A, 0x2B, 0x2C, 0x2D, 0x2E, 0x2F, 0x5F, 0x30,
    0x31, 0x32, 0x33, 0x34, 0x35, 0x36, 0x37, 0x38, 0x39, 0x00, 0x3E, 0x3F, 0x40, 0x41, 0x42, 0x43,
    0x46, 0x47, 0x48, 0x45, 0x4A, 0x4B, 0x4C, 0x49, 0x4D, 0x3C,
];
const OFFSET_OF_ZERO: u8 = 0x66;

/// The letters that are another code and a nukta: their codes, offset, and stand-in.
const NUKTA_FORMS: [(&[u8], u8, &[u8]); 8] = [
    (&[0xA1, NUKTA], 0x50, &[0xB0, 0xA2]),
    (&[DANDA, NUKTA], 0x3D, b"'"),
    (&[0xA6, NUKTA], 0x0C, &[0xD1, 0xDB]),
    (&[0xA7, NUKTA], 0x61, &[0xD1, 0xDC]),
    (&[0xAA, NUKTA], 0x60, &[RA, 0xDC]),
    (&[0xDB, NUKTA], 0x62, &[HALANT, 0xD1, 0xDB]),
    (&[0xDC, NUKTA], 0x63, &[HALANT, 0xD1, 0xDC]),
    (&[0xDF, NUKTA], 0x44, &[HALANT, RA, 0xDC]),
];

/// The operands of EXT whose signs can be read in Annex G.
pub(super) const VEDIC: [(u8, char); 5] =
    [(0xB8, '\u{952}'), (0xBF, '॰'), (0xB5, '\u{951}'), (0xB6, '\u{1CDA}'), (0xAC, '\u{1CF2}')];

/// The codes for which a script has no letter.
const fn lacking(script: Script) -> &'static [u8] {
    match script {
        Devanagari | Sinhala => b"",
        Bengali | Assamese => b"\xAB\xAE\xAF\xB2\xC7\xD0\xD2\xD3\xD4\xE0\xE3\xE4\xE7",
        Punjabi => b"\xAA\xAB\xAE\xAF\xB2\xC7\xCE\xD0\xD3\xD6\xDF\xE0\xE3\xE4\xE7",
        Gujarati => b"\xAB\xAF\xC7\xCE\xD0\xD3\xE0\xE4",
        Oriya => b"\xAB\xAE\xAF\xB2\xC7\xD0\xD3\xE0\xE3\xE4\xE7",
        Tamil => {
            b"\xA1\xAA\xAE\xB2\xB4\xB5\xB6\xB9\xBB\xBE\xBF\xC0\xC3\xC4\xC5\xC9\xCA\xCB\xCE\xDF\xE3\xE7\xE9"
        }
        Telugu | Kannada => b"\xAE\xB2\xC7\xCE\xE3\xE7",
        Malayalam => b"\xAE\xB2\xCE\xE3\xE7\xE9",
    }
}

/// The codes to show in place of one that a script lacks, after Annex A. They may be lacking too.
pub(super) const fn nearest(byte: u8) -> &'static [u8] {
    match byte {
        0xA1 => &[0xA2],
        0xAA => &[RA, 0xDB],
        0xAB => &[0xAC],
        0xAE => &[0xAD],
        0xAF => &[0xB0],
        0xB2 => &[0xB1],
        0xB4..=0xB6 => &[0xB3],
        0xB9 => &[0xB8],
        0xBB => &[0xBA],
        0xBE..=0xC0 => &[0xBD],
        0xC3..=0xC5 => &[0xC2],
        0xC7 => &[0xC6],
        0xC9..=0xCB => &[0xC8],
        0xCE => &[0xCD],
        0xD0 => &[RA],
        0xD2 => &[0xD1],
        0xD3 => &[0xD2],
        0xD4 => &[0xCA],
        0xD6 => &[0xD5],
        0xDF => &[HALANT, RA, 0xDB],
        0xE0 => &[0xE1],
        0xE3 => &[0xE2],
        0xE4 => &[0xE5],
        0xE7 => &[0xE6],
        _ => &[],
    }
}

/// A letter that takes more than one code.
pub(super) struct Compound {
    pub(super) bytes: &'static [u8],
    /// The letter, or the codes to show if the script lacks it.
    pub(super) letter: Result<char, &'static [u8]>,
}

/// One script's view of the code table.
pub(super) struct Letters {
    chars: [Option<char>; 256],
    /// By offset in the script's block.
    bytes: [Option<u8>; 128],
    /// Which codes begin a compound.
    leads: [bool; 256],
    compounds: Vec<Compound>,
}

impl Letters {
    pub(super) fn of(script: Script) -> &'static Self {
        static ALL: [OnceLock<Letters>; Script::ISCII.len()] = [const { OnceLock::new() }; _];
        ALL[script as usize].get_or_init(|| Self::new(script))
    }

    fn new(script: Script) -> Self {
        let mut chars = [None; 256];
        let digits = (ZERO..).zip(OFFSET_OF_ZERO..OFFSET_OF_ZERO + 10);
        for (byte, offset) in (0xA1..).zip(OFFSETS).chain(digits) {
            chars[usize::from(byte)] =
                (!lacking(script).contains(&byte)).then(|| script.at(offset));
        }
        let own: &[(u8, char)] = match script {
            Assamese => &[(RA, 'ৰ'), (0xD4, 'ৱ')],
            Kannada => &[(0xD3, 'ೞ')],
            _ => &[],
        };
        for &(byte, c) in own.iter().chain(&[(INV, ZWJ), (DANDA, '।'), (RUPEE, '₹')]) {
            chars[usize::from(byte)] = Some(c);
        }

        let mut bytes = [None; 128];
        for (byte, c) in (0..=u8::MAX).zip(chars) {
            if let Some(c) = c.filter(|&c| u32::from(c) & !0x7F == script.block()) {
                bytes[c as usize & 0x7F] = Some(byte);
            }
        }
        let compounds = compounds(script);
        let leads = std::array::from_fn(|b| compounds.iter().any(|c| usize::from(c.bytes[0]) == b));
        Self { chars, bytes, leads, compounds }
    }

    pub(super) fn char(&self, byte: u8) -> Option<char> {
        self.chars[usize::from(byte)]
    }

    /// The single code for `c`, which must be in this script's block.
    pub(super) fn byte(&self, c: char) -> Option<u8> {
        self.bytes[c as usize & 0x7F]
    }

    /// The codes for a letter that takes several.
    pub(super) fn compound_for(&self, c: char) -> Option<&'static [u8]> {
        self.compounds.iter().find(|compound| compound.letter == Ok(c)).map(|found| found.bytes)
    }

    pub(super) fn compounds_led_by(&self, byte: u8) -> impl Iterator<Item = &Compound> {
        let candidates = if self.leads[usize::from(byte)] { &self.compounds[..] } else { &[] };
        candidates.iter().filter(move |compound| compound.bytes[0] == byte)
    }
}

fn compounds(script: Script) -> Vec<Compound> {
    let has = |offset| match offset {
        0x50 => matches!(script, Devanagari | Gujarati | Tamil),
        _ => !matches!(script, Punjabi | Tamil),
    };
    let nukta_forms = NUKTA_FORMS.into_iter().map(|(bytes, offset, stand_in)| Compound {
        bytes,
        letter: if has(offset) { Ok(script.at(offset)) } else { Err(stand_in) },
    });
    let own: &[(&[u8], char)] = match script {
        Devanagari => &[(&[0xA4, 0xE0], 'ऄ')],
        Bengali | Assamese => &[(&[0xC2, HALANT, NUKTA], 'ৎ')],
        Punjabi => &[(&[0xBF, NUKTA], 'ੜ')],
        Malayalam => &[
            (&[0xC1, HALANT, NUKTA], 'ൺ'),
            (&[0xC6, HALANT, NUKTA], 'ൻ'),
            (&[RA, HALANT, NUKTA], 'ർ'),
            (&[0xD1, HALANT, NUKTA], 'ൽ'),
            (&[0xD2, HALANT, NUKTA], 'ൾ'),
            (&[0xB3, HALANT, NUKTA], 'ൿ'),
        ],
        _ => &[],
    };
    let double_danda: (&[u8], char) = (&[DANDA, DANDA], '॥');
    let spelled = own.iter().copied().chain([double_danda]);
    nukta_forms.chain(spelled.map(|(bytes, c)| Compound { bytes, letter: Ok(c) })).collect()
}
