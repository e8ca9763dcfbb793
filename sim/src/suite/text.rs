//! Text to send and to have typed. The bytes are from the standard's tables, and no converter of
//! ours makes them. The words are ones whose Unicode is not in doubt.

use telex_link::Mode;
use telex_text::Script;

/// H-3's table, with each script's Unicode block and ATR code.
const SCRIPTS: [(Script, u8, u32, u8); 10] = [
    (Script::Assamese, b'A', 0x980, 0x46),
    (Script::Bengali, b'B', 0x980, 0x43),
    (Script::Devanagari, b'D', 0x900, 0x42),
    (Script::Gujarati, b'G', 0xA80, 0x4A),
    (Script::Kannada, b'K', 0xC80, 0x48),
    (Script::Telugu, b'L', 0xC00, 0x45),
    (Script::Malayalam, b'M', 0xD00, 0x49),
    (Script::Oriya, b'O', 0xB00, 0x47),
    (Script::Punjabi, b'P', 0xA00, 0x4B),
    (Script::Tamil, b'T', 0xB80, 0x44),
];
pub(super) const ATR: u8 = 0xEF;
/// कमराल, whose letters every script has: its ISCII, its ISSCII-83 and its places in a block.
const WORD: [[u8; 5]; 3] = [
    [0xB3, 0xCC, 0xCF, 0xDA, 0xD1],
    [0xB8, 0xD3, 0xD5, 0xE1, 0xD7],
    [0x15, 0x2E, 0x30, 0x3E, 0x32],
];

const CONSONANTS: &str = "कखगघङचछजझञटठडढणतथदधनपफबभमयरलळवशषसह ड\u{93C} ढ\u{93C}";
const VOWELS: &str = "अ आ इ ई उ ऊ ऋ ऎ ए ऐ ऍ ऒ ओ औ ऑ";
const SIGNS: &str = "काकिकीकुकूकृकॆकेकैकॅकॊकोकौकॉकँकंकः";
/// Hindi's letters and signs, since a code table can be wrong in any one place. ISSCII-83 has each
/// vowel both as a byte and as LINK with a matra.
#[rustfmt::skip]
pub(super) const ALPHABET: [Text; 7] = [
    Text::Words(Mode::Iscii, CONSONANTS, b"\xB3\xB4\xB5\xB6\xB7\xB8\xB9\xBA\xBB\xBC\xBD\xBE\xBF\xC0\xC1\xC2\xC3\xC4\xC5\xC6\xC8\xC9\xCA\xCB\xCC\xCD\xCF\xD1\xD2\xD4\xD5\xD6\xD7\xD8 \xBF\xE9 \xC0\xE9"),
    Text::Words(Mode::Iscii, VOWELS, b"\xA4 \xA5 \xA6 \xA7 \xA8 \xA9 \xAA \xAB \xAC \xAD \xAE \xAF \xB0 \xB1 \xB2"),
    Text::Words(Mode::Iscii, SIGNS, b"\xB3\xDA\xB3\xDB\xB3\xDC\xB3\xDD\xB3\xDE\xB3\xDF\xB3\xE0\xB3\xE1\xB3\xE2\xB3\xE3\xB3\xE4\xB3\xE5\xB3\xE6\xB3\xE7\xB3\xA1\xB3\xA2\xB3\xA3"),
    Text::Words(Mode::Isscii83, CONSONANTS, b"\xB8\xB9\xBA\xBB\xBC\xBD\xBE\xBF\xC0\xC1\xC2\xC3\xC4\xC6\xC8\xC9\xCA\xCB\xCC\xCD\xCF\xD0\xD1\xD2\xD3\xD4\xD5\xD7\xD8\xDA\xDB\xDC\xDD\xDE \xC5 \xC7"),
    Text::Words(Mode::Isscii83, VOWELS, b"\xA6 \xF2\xE1 \xF2\xE2 \xF2\xE3 \xF2\xE4 \xF2\xE5 \xF2\xE6 \xF2\xE9 \xF2\xEA \xF2\xEB \xF2\xE8 \xF2\xED \xF2\xEE \xF2\xEF \xF2\xEC"),
    Text::Words(Mode::Isscii83, VOWELS, b"\xA6 \xA7 \xA8 \xA9 \xAA \xAB \xAC \xB1 \xB2 \xB3 \xB0 \xB5 \xB6 \xB7 \xB4"),
    Text::Words(Mode::Isscii83, SIGNS, b"\xB8\xE1\xB8\xE2\xB8\xE3\xB8\xE4\xB8\xE5\xB8\xE6\xB8\xE9\xB8\xEA\xB8\xEB\xB8\xE8\xB8\xED\xB8\xEE\xB8\xEF\xB8\xEC\xB8\xA1\xB8\xA2\xB8\xA3"),
];

/// The rule for writing ISSCII-83 that these bytes break, if any. Such bytes read back as the same
/// letters, so the text cannot show it. None of our words has a halant that shows in mid-word.
pub(super) fn misspelling(bytes: &[u8]) -> Option<&'static str> {
    bytes.windows(2).find_map(|pair| match pair {
        [0xF0, 0xB8..=0xDF | 0xF6..=0xF9] => Some("LINK between two consonants"),
        [0xE0, 0xE1..=0xEF] => Some("the nukta after a syllable that has a matra"),
        [0xF5, 0xE1..=0xEF] => Some("the reph after the matra"),
        _ => None,
    })
}

fn entry(script: Script) -> (Script, u8, u32, u8) {
    SCRIPTS.into_iter().find(|entry| entry.0 == script).unwrap_or(SCRIPTS[2])
}

pub(super) fn mnemonic(script: Script) -> [u8; 3] {
    [entry(script).1; 3]
}

/// The script that two of the letters agree on.
pub(super) fn script_named(letters: &[u8]) -> Option<Script> {
    let votes = |letter| letters.iter().filter(|&&other| other == letter).count();
    SCRIPTS.into_iter().find(|entry| votes(entry.1) >= 2).map(|entry| entry.0)
}

fn word(script: Script) -> String {
    WORD[2].iter().filter_map(|&place| char::from_u32(entry(script).2 + u32::from(place))).collect()
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Text {
    /// A word in the default script, or in ITA2 some letters and figures.
    Word,
    Ascii(&'static str),
    /// Devanagari words, and their bytes in this mode.
    Words(Mode, &'static str, &'static [u8]),
    /// A line that goes into this script by ATR, and a line after it.
    Switched(Script),
    /// A line that ends in this script, and one that starts in it.
    Foreign(Script),
    /// A line that goes into another script, into bold, and back to the default script.
    Restored,
    /// A word, after a letter that has lost this half.
    AfterLoss(usize),
}

/// One or more whole lines.
pub(super) struct Sample {
    pub(super) bytes: Vec<u8>,
    pub(super) lines: Vec<String>,
}

impl Text {
    pub(super) fn exists_in(self, mode: Mode, script: Script) -> bool {
        match self {
            Self::Word => true,
            Self::Ascii(_) | Self::AfterLoss(_) => mode != Mode::Ita2,
            Self::Words(own, ..) => own == mode && script == Script::Devanagari,
            Self::Switched(_) | Self::Foreign(_) | Self::Restored => mode == Mode::Iscii,
        }
    }

    /// In ITA2 the bytes are letters, spelled as for [`ita2`](super::moves::ita2).
    pub(super) fn sample(self, mode: Mode, script: Script) -> Sample {
        let bytes = &WORD[usize::from(mode != Mode::Iscii)][..];
        let (own, switch) = (word(script), |script| [b' ', ATR, entry(script).3]);
        let (bytes, lines) = match self {
            // Letters that could start a sequence may be held back, but must then print.
            _ if mode == Mode::Ita2 => (b"<ZH >42 <DISH".to_vec(), vec!["ZH 42 DISH".into()]),
            Self::Word => (bytes.into(), vec![own]),
            Self::Ascii(text) => (text.into(), vec![text.into()]),
            Self::Words(_, text, bytes) => (bytes.into(), vec![text.into()]),
            Self::AfterLoss(_) => ([b"z", bytes].concat(), vec![own]),
            Self::Switched(other) => (
                [bytes, &switch(other), bytes, b" ", bytes, b"\r\n", bytes].concat(),
                vec![format!("{own} {0} {0}", word(other)), own],
            ),
            Self::Foreign(other) => (
                [bytes, &switch(other), bytes, b"\r\n", &switch(other)[1..], bytes].concat(),
                vec![format!("{own} {}", word(other)), word(other)],
            ),
            Self::Restored => {
                let other = if script == Script::Oriya { Script::Telugu } else { Script::Oriya };
                let (default, bold) = ([b' ', ATR, 0x40], [b' ', ATR, 0x30]);
                (
                    [bytes, &switch(other), bytes, &bold, bytes, &default, bytes].concat(),
                    vec![format!("{own} {0} {0} {own}", word(other))],
                )
            }
        };
        Sample { bytes: [&bytes[..], b"\r\n"].concat(), lines }
    }
}
