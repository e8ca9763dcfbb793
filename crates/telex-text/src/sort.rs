//! The dictionary orders of the three standards that define one.

use unicode_normalization::UnicodeNormalization;

use crate::{
    Converter, Encoding, Position, Script, iscii,
    regional::iranian,
    roman::Letter::{self, *},
    route::Route,
    sign::Sign,
    stage::{Next, Stage},
    unicode::{ZWJ, folder::Folder, nfc::Nfc},
};

crate::named_enum! {
    /// A dictionary order.
    pub enum SortOrder: "sort order" {
        /// IS 13194 clause 7.2: by ISCII code, whatever the script.
        Iscii = "iscii",
        /// Section 5 of Kerala's report: conjunct by conjunct.
        Malayalam = "malayalam" | "kerala",
        /// The Iranian code's: a shifted letter sorts as its plain form, and tashdid is ignored.
        Iranian = "iranian" | "persian" | "farsi",
    }
}

/// Orders texts as their [`SortOrder`] does. Characters outside the order come after it, by code
/// point.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct SortKey(Vec<u8>);

/// In a key, leads the code point of a character that the order does not know.
const OUTSIDE: u8 = 0xFF;

fn outside(c: char) -> [u8; 4] {
    let [_, high, middle, low] = u32::from(c).to_be_bytes();
    [OUTSIDE, high, middle, low]
}

impl SortOrder {
    /// The key that `text` sorts by.
    pub fn key(self, text: &str) -> SortKey {
        let mut route = Route::default();
        route.then(Nfc::default());
        match self {
            Self::Iscii => route
                .by(iscii::Encoder::new(Script::Devanagari, iscii::Addak::Spoken))
                .then(IsciiKey::default()),
            Self::Iranian => route.then(IranianKey),
            Self::Malayalam => return SortKey(malayalam(text)),
        };
        SortKey(Converter::along(Encoding::Utf8, route).convert(text).bytes)
    }
}

#[derive(Default)]
struct IsciiKey {
    after_atr: bool,
}

impl Stage for IsciiKey {
    fn byte(&mut self, byte: u8, at: Position, next: &mut Next<'_>) {
        if !std::mem::replace(&mut self.after_atr, byte == iscii::ATR) && byte != iscii::ATR {
            next.byte(byte, at);
        }
    }

    fn char(&mut self, c: char, at: Position, next: &mut Next<'_>) {
        next.bytes(&outside(c), at);
    }
}

struct IranianKey;

impl Stage for IranianKey {
    fn char(&mut self, c: char, at: Position, next: &mut Next<'_>) {
        let code = iranian::Width::Eight;
        let Some(fitted) = Folder::new(code).spell(c) else { return next.bytes(&outside(c), at) };
        // ZWNJ and tashdid have no code of their own, so a letter's forms all get its plain code.
        fitted.chars().filter_map(|c| code.byte(c)).for_each(|byte| next.byte(byte, at));
    }
}

/// The report's alphabet. The final chandrakkala is a vowel.
#[rustfmt::skip]
const MALAYALAM: [Letter; 55] = [
    A, Aa, I, Ii, HalfU, U, Uu, VocalicR, VocalicRr, VocalicL, VocalicLl, E, Ee, Ai, O, Oo, Au,
    K, Kh, G, Gh, Ng, C, Ch, J, Jh, Ny, Tt, Tth, Dd, Ddh, Nn, T, Th, D, Dh, N, Nnn, P, Ph, B, Bh, M,
    Y, R, Rr, Ttt, L, V, Sh, Ss, S, H, Ll, Lll,
];

/// Each conjunct is its consonants, its vowel, and a mark that puts chillu spellings first.
fn malayalam(text: &str) -> Vec<u8> {
    let weight = |letter| 0x80 + MALAYALAM.iter().position(|&l| l == letter).unwrap_or(99) as u8;
    let chars: Vec<char> = text.nfc().collect();
    let sign = |c: char| match Script::of(c) {
        Some(Script::Malayalam) | None => Sign::of(c),
        Some(_) => Sign::Other,
    };
    let mut key = Vec::new();
    let mut has_chillu = false;
    let mut rest = &chars[..];
    while let [c, ref after @ ..] = *rest {
        rest = after;
        let mut skip = |count| rest = &rest[count..];
        let (letter, vowel, pure) = match (sign(c), after) {
            (Sign::Consonant(letter), ['\u{D4D}', ZWJ, ..]) => {
                skip(2);
                (letter, None, true)
            }
            (Sign::Consonant(letter), ['\u{D4D}', ..]) => {
                skip(1);
                (letter, Some(HalfU), false)
            }
            (Sign::Consonant(letter), _) => match after.first().map(|&c| sign(c)) {
                Some(Sign::Matra(vowel)) => {
                    skip(1);
                    (letter, Some(vowel), false)
                }
                _ => (letter, Some(A), false),
            },
            (Sign::Pure(letter), _) => (letter, None, true),
            (Sign::Modifier(Anusvara), _) => (M, None, true),
            (Sign::Modifier(Visarga), _) => {
                key.extend([weight(H), 0]);
                continue;
            }
            (Sign::Vowel(vowel) | Sign::Matra(vowel), _) => {
                key.push(weight(vowel));
                continue;
            }
            (Sign::Joiner | Sign::Virama, _) => continue,
            _ if c.is_ascii() => {
                key.push(c as u8);
                continue;
            }
            _ => {
                key.extend(outside(c));
                continue;
            }
        };
        key.push(weight(if pure && letter == R { Rr } else { letter }));
        has_chillu |= pure;
        let following =
            rest.iter().map(|&c| sign(c)).find(|&s| s != Sign::Joiner && s != Sign::Virama);
        if matches!(vowel, None | Some(HalfU)) && following.is_some_and(Sign::is_consonant) {
            continue;
        }
        key.extend(vowel.map(weight));
        key.push(u8::from(!std::mem::take(&mut has_chillu)));
    }
    key
}
