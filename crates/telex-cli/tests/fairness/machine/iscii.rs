//! ISCII and Unicode. Unicode lays out every script's block as it does Devanagari's.
//! The spellings peculiar to one script (addak, tippi, chillu, khanda-ta) are left out.

use super::{Rules, nibbles::DAMAGED};

pub(crate) const ATR: u8 = 0xEF;
pub(super) const HALANT: u8 = 0xE8;
pub(super) const NUKTA: u8 = 0xE9;

/// Mnemonic letter (H-3), name, ATR's operand (Annex E) and Unicode block.
const SCRIPTS: [(u8, &str, u8, u32); 10] = [
    (b'D', "devanagari", 0x42, 0x900),
    (b'B', "bengali", 0x43, 0x980),
    (b'T', "tamil", 0x44, 0xB80),
    (b'L', "telugu", 0x45, 0xC00),
    (b'A', "assamese", 0x46, 0x980),
    (b'O', "oriya", 0x47, 0xB00),
    (b'K', "kannada", 0x48, 0xC80),
    (b'M', "malayalam", 0x49, 0xD00),
    (b'G', "gujarati", 0x4A, 0xA80),
    (b'P', "punjabi", 0x4B, 0xA00),
];

/// The place in the block of each byte from A1 to E9. D9 is INV, which has none.
#[rustfmt::skip]
const PLACES: [u8; 73] = [
          0x01, 0x02, 0x03, 0x05, 0x06, 0x07, 0x08, 0x09, 0x0A, 0x0B, 0x0E, 0x0F, 0x10, 0x0D, 0x12,
    0x13, 0x14, 0x11, 0x15, 0x16, 0x17, 0x18, 0x19, 0x1A, 0x1B, 0x1C, 0x1D, 0x1E, 0x1F, 0x20, 0x21,
    0x22, 0x23, 0x24, 0x25, 0x26, 0x27, 0x28, 0x29, 0x2A, 0x2B, 0x2C, 0x2D, 0x2E, 0x2F, 0x5F, 0x30,
    0x31, 0x32, 0x33, 0x34, 0x35, 0x36, 0x37, 0x38, 0x39, 0xFF, 0x3E, 0x3F, 0x40, 0x41, 0x42, 0x43,
    0x46, 0x47, 0x48, 0x45, 0x4A, 0x4B, 0x4C, 0x49, 0x4D, 0x3C,
];

/// Bytes that a nukta turns into another letter, and that letter's place.
#[rustfmt::skip]
const WITH_NUKTA: [(u8, u8); 8] = [
    (0xA1, 0x50), (0xEA, 0x3D), (0xA6, 0x0C), (0xA7, 0x61),
    (0xAA, 0x60), (0xDB, 0x62), (0xDC, 0x63), (0xDF, 0x44),
];

pub(super) fn script_named(name: &str) -> Option<u8> {
    SCRIPTS.iter().find(|script| script.1 == name).map(|script| script.0)
}

fn block(letter: u8) -> u32 {
    SCRIPTS.iter().find(|script| script.0 == letter).map_or(0x900, |script| script.3)
}

/// Remembers the script that an ATR has chosen.
#[derive(Default)]
pub(super) struct Reader {
    chosen: Option<u8>,
    awaits_operand: bool,
}

impl Reader {
    pub(super) fn read(&mut self, bytes: &[u8], default: u8, rules: &Rules) -> String {
        let mut text = String::new();
        let mut bytes = bytes.iter().copied().peekable();
        while let Some(byte) = bytes.next() {
            if std::mem::take(&mut self.awaits_operand) {
                if byte >= 0x40 {
                    self.chosen = SCRIPTS.iter().find(|own| own.2 == byte).map(|own| own.0);
                }
                continue;
            }
            self.chosen.take_if(|_| (rules.ends_heard_atr)(byte));
            let script = self.chosen.unwrap_or(default);
            let at = |place: u8| char::from_u32(block(script) + u32::from(place)).unwrap();
            let other = WITH_NUKTA.iter().find(|pair| pair.0 == byte);
            match (byte, other.filter(|_| bytes.next_if_eq(&NUKTA).is_some())) {
                (_, Some(&(_, place))) => text.push(at(place)),
                (ATR, _) => self.awaits_operand = true,
                (HALANT, _) => {
                    text.push(at(0x4D));
                    bytes.next_if(|&next| next == HALANT || next == NUKTA);
                }
                (0xCF, _) if script == b'A' => text.push('ৰ'),
                (0xD4, _) if script == b'A' => text.push('ৱ'),
                (0xD9, _) => {}
                (0xEA, _) => text.push('।'),
                (0xFC, _) => text.push('₹'),
                (0xA1..=0xE9, _) => text.push(at(PLACES[usize::from(byte - 0xA1)])),
                (0xF1..=0xFA, _) => text.push(at(byte - 0xF1 + 0x66)),
                (b'\n' | b' '..=b'~', _) => text.push(char::from(byte)),
                (DAMAGED, _) => text.push(char::REPLACEMENT_CHARACTER),
                _ => {}
            }
        }
        text
    }
}

/// `chosen` is the script that an ATR earlier in the line has selected.
pub(super) fn write(
    text: &str,
    default: u8,
    chosen: &mut Option<u8>,
    rules: &Rules,
) -> Option<Vec<u8>> {
    let mut bytes = Vec::new();
    for sign in text.chars() {
        match sign {
            '\n' => {
                bytes.extend(b"\r\n");
                chosen.take_if(|_| rules.ends_typed_atr);
            }
            '।' => bytes.push(0xEA),
            '₹' => bytes.push(0xFC),
            ' '..='~' => bytes.push(sign as u8),
            _ => {
                let (own_block, place) = (u32::from(sign) & !0x7F, sign as u8 & 0x7F);
                if own_block != block(chosen.unwrap_or(default)) {
                    let script = SCRIPTS.iter().find(|script| script.3 == own_block)?;
                    bytes.extend([ATR, script.2]);
                    *chosen = Some(script.0);
                }
                match (sign, place, WITH_NUKTA.iter().find(|pair| pair.1 == place)) {
                    ('ৰ', ..) => bytes.push(0xCF),
                    ('ৱ', ..) => bytes.push(0xD4),
                    (.., Some(&(byte, _))) => bytes.extend([byte, NUKTA]),
                    (_, 0x66..=0x6F, _) => bytes.push(place - 0x66 + 0xF1),
                    _ => bytes.push(0xA1 + PLACES.iter().position(|&own| own == place)? as u8),
                }
            }
        }
    }
    Some(bytes)
}
