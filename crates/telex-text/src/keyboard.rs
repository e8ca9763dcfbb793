//! Keyboard overlays. A key is named by the character that it types on a US keyboard.

use crate::{
    Position,
    iscii::{HALANT, RA, ZERO},
    regional::iranian::TASHDID,
    stage::{Next, Stage},
};

pub(crate) enum Keyboard {
    /// IS 13194 Annex D. It types ISCII, so one table serves all ten scripts.
    Inscript,
    /// Section 3.1 of Kerala's report. It types Kerala's ISCII.
    Kerala,
    /// It types the 8-bit Iranian code.
    Iranian,
}

/// Rows of keys, and the code of each.
type Layout = &'static [(&'static str, &'static [u8])];

#[rustfmt::skip]
const INSCRIPT: Layout = &[
    ("`=",            b"\xE4\xDF"),
    ("~!@_+",         b"\xAF\xAE\xE3\xA3\xAA"),
    ("qwertyuiop[]\\", b"\xE6\xE2\xDA\xDC\xDE\xCA\xD8\xB5\xC4\xBA\xBF\xE9\xE7"),
    ("QWERTYUIOP{}|", b"\xB1\xAD\xA5\xA7\xA9\xCB\xB7\xB6\xC5\xBB\xC0\xBC\xB2"),
    ("asdfghjkl;'",   b"\xE5\xE1\xE8\xDB\xDD\xC8\xCF\xB3\xC2\xB8\xBD"),
    ("ASDFGHJKL:\"",  b"\xB0\xAC\xA4\xA6\xA8\xC9\xD0\xB4\xC3\xB9\xBE"),
    ("zxcvbnm/",      b"\xE0\xA2\xCC\xC6\xD4\xD1\xD7\xCD"),
    ("ZXCVBNM<>?",    b"\xAB\xA1\xC1\xC7\xD3\xD2\xD5\xD6\xEA\xCE"),
];

/// The chillus, then the consonant signs. Our copy of the report does not show which sign is on
/// which of shift-4, 5 and 6, so that order is ours.
const KERALA: Layout = &[("V>*\\X", b"\xEB\xEC\xED\xEE\xFB"), ("#$%^", b"\xFD\xCE\xFE\xFC")];
/// The keys whose Inscript codes Kerala's ISCII lacks or reuses. They type themselves.
const KERALA_FREE: &str = "0123456789]&?!@|";

/// As 7-bit codes. Shift on a paired letter gives its shifted code.
#[rustfmt::skip]
const IRANIAN: Layout = &[
    ("1234567890-=\\", b"\x31\x32\x33\x34\x35\x36\x37\x38\x39\x30\x2B\x2F\x2A"),
    ("!@#$%^&*()_+",   b"\x21\x22\x2C\x24\x25\x26\x2E\x27\x28\x29\x2D\x23"),
    ("qwertyuiop[]",   b"\x60\x5E\x46\x6C\x6A\x68\x66\x7A\x4E\x4C\x48\x4A"),
    ("QWERTYUIOP{}",   b"\x61\x5F\x47\x6D\x6B\x69\x67\x7B\x4F\x4D\x49\x4B"),
    ("asdfghjkl;'`",   b"\x5C\x5A\x7C\x40\x72\x3E\x44\x76\x74\x6E\x42\x3C"),
    ("ASDFGHJKL:\"~",  b"\x5D\x5B\x7D\x41\x73\x3F\x45\x77\x75\x6F\x43\x3D"),
    ("zxcvbnm,./<",    b"\x64\x62\x7E\x59\x55\x53\x51\x70\x78\x57\x71"),
    ("ZXCVBNM>?",      b"\x65\x63\x7E\x59\x55\x53\x51\x79\x3A"),
];

fn look_up(layout: Layout, key: char) -> Option<u8> {
    layout.iter().find_map(|(keys, codes)| keys.find(key).map(|index| codes[index]))
}

fn inscript(key: char, at: Position, next: &mut Next<'_>) {
    match key {
        '0'..='9' => next.byte(key as u8 - b'0' + ZERO, at),
        '#' => next.bytes(&[HALANT, RA], at),
        '$' => next.bytes(&[RA, HALANT], at),
        '%' => next.bytes(&[0xBA, HALANT, 0xBC], at),
        '^' => next.bytes(&[0xC2, HALANT, RA], at),
        '&' => next.bytes(&[0xB3, HALANT, 0xD6], at),
        '*' => next.bytes(&[0xD5, HALANT, RA], at),
        _ => next.byte(look_up(INSCRIPT, key).unwrap_or(key as u8), at),
    }
}

impl Stage for Keyboard {
    fn char(&mut self, key: char, at: Position, next: &mut Next<'_>) {
        match self {
            Self::Inscript if key == '₹' => next.byte(crate::iscii::RUPEE, at),
            _ if !key.is_ascii() => next.char(key, at),
            Self::Inscript => inscript(key, at, next),
            Self::Kerala => match look_up(KERALA, key) {
                Some(code) => next.byte(code, at),
                None if KERALA_FREE.contains(key) => next.byte(key as u8, at),
                None => inscript(key, at, next),
            },
            Self::Iranian if key == '|' => next.byte(TASHDID, at),
            Self::Iranian => {
                next.byte(look_up(IRANIAN, key).map_or(key as u8, |code| code | 0x80), at)
            }
        }
    }
}
