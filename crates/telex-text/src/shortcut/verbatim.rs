//! Finds the text that a route only has to copy.
//!
//! The tests here have no branches, so that the compiler makes vector instructions of them.

/// How many bytes are examined at a time.
const BLOCK: usize = 4096;
/// How many bytes after its first can make a character suspect.
const REACH: usize = 5;

/// What passes through a route unchanged.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Verbatim {
    /// The characters that every version of ISO 646 has.
    Invariant,
    /// Text that is in NFC already.
    Normal,
}

#[inline(always)]
fn within(byte: u8, first: u8, last: u8) -> bool {
    byte.wrapping_sub(first) <= last - first
}

#[inline(always)]
fn is_variant(byte: u8) -> bool {
    let is_control = (byte < b' ') & (byte != b'\n') & (byte != b'\r');
    is_control
        | within(byte, b'#', b'$')
        | within(byte, b'[', b'^')
        | (byte | 0x20 == b'`')
        | (byte >= b'{')
}

/// Whether normalization might touch the character that starts here. It knows Latin, Cyrillic, the
/// scripts of ISCII and the usual punctuation, and suspects the rest.
#[inline(always)]
fn may_be_abnormal([first, second, third]: [u8; 3], [next_second, next_third]: [u8; 2]) -> bool {
    let is_indic = (first == 0xE0) & within(second, 0xA4, 0xB5);
    let is_punctuation = (first == 0xE2) & (second == 0x80) & (third > 0x81);
    let is_known = (first < 0xCC) | within(first, 0xD0, 0xD1) | is_indic | is_punctuation;

    // A script's block of 128 has its letters in the first half, and most signs in the second.
    let is_sign = second & 1 == 1;
    let is_rare = is_sign & within(third, 0x91, 0x9F)
        | (second == 0xA8) & ((third == 0xB3) | (third == 0xB6))
        | (second == 0xA7) & (third == 0xBE)
        | (second == 0xB4) & within(third, 0xBB, 0xBC);
    // A nukta moves before a virama, and joins three letters of Devanagari.
    let meets_nukta =
        (next_third == 0xBC) & ((third == 0x8D) | (second == 0xA4) & within(third, 0xA8, 0xB3));
    let is_half_of_vowel = is_sign
        & within(third, 0x86, 0x87)
        & ((next_third == 0xBE) | (next_third == 0x82) & (next_second == 0xB3));
    !is_known | is_indic & (is_rare | meets_nukta | is_half_of_vowel)
}

/// Sets each flag to 1 if its byte is suspect. `text` goes on for [`REACH`] bytes after them.
#[multiversion::multiversion(targets("x86_64+avx512bw", "x86_64+avx2"))]
fn flag(kind: Verbatim, text: &[u8], flags: &mut [u8]) {
    if kind == Verbatim::Invariant {
        for (flag, &byte) in flags.iter_mut().zip(text) {
            *flag = is_variant(byte).into();
        }
    } else if text.iter().fold(0, |most, &byte| byte.max(most)) < 0xCC {
        flags.fill(0);
    } else {
        let shifted = |shift: usize| &text[shift..][..flags.len()];
        let (first, second, third) = (shifted(0), shifted(1), shifted(2));
        let (next_second, next_third) = (shifted(4), shifted(5));
        for (at, flag) in flags.iter_mut().enumerate() {
            let next = [next_second[at], next_third[at]];
            *flag = may_be_abnormal([first[at], second[at], third[at]], next).into();
        }
    }
}

/// Finds the suspects in a text, from its start to its end.
pub(super) struct Scanner<'a> {
    kind: Verbatim,
    text: &'a [u8],
    /// For each byte of the block that starts at `start`, 1 if it is suspect.
    flags: Vec<u8>,
    start: usize,
}

impl<'a> Scanner<'a> {
    pub(super) fn new(kind: Verbatim, text: &'a [u8]) -> Self {
        Self { kind, text, flags: Vec::new(), start: 0 }
    }

    /// The first byte at or after `from` that may not be copied. `from` starts a character.
    pub(super) fn next_suspect(&mut self, mut from: usize) -> usize {
        loop {
            if from >= self.start + self.flags.len() {
                self.examine(from);
            }
            match memchr::memchr(1, &self.flags[from - self.start..]) {
                Some(index) => return from + index,
                None if self.flags.is_empty() => return from,
                None => from = self.start + self.flags.len(),
            }
        }
    }

    fn examine(&mut self, start: usize) {
        let text = &self.text[start..self.text.len().min(start + BLOCK + REACH)];
        let mut length = text.len().saturating_sub(REACH);
        if self.kind == Verbatim::Normal {
            let checked = simdutf8::compat::from_utf8(text);
            let valid = checked.map_or_else(|error| error.valid_up_to(), str::len);
            // The block ends with a whole character.
            let is_start = |&end: &usize| end == valid || text[end] & 0xC0 != 0x80;
            length = (0..=length.min(valid)).rfind(is_start).unwrap_or(0);
        }
        self.start = start;
        self.flags.resize(length, 0);
        if length > 0 {
            flag(self.kind, text, &mut self.flags);
        }
    }
}

#[cfg(test)]
mod tests {
    use unicode_normalization::is_nfc;

    use super::*;

    fn is_copied(text: &str) -> bool {
        let padded = format!("{text}      ");
        Scanner::new(Verbatim::Normal, padded.as_bytes()).next_suspect(0) >= text.len()
    }

    #[test]
    fn every_pair_of_characters_that_is_copied_is_in_nfc() {
        let copied: Vec<char> = ('\0'..='\u{FFFF}').filter(|c| is_copied(&c.to_string())).collect();
        assert!(is_copied("Köln “всё” भारत কোন") && copied.len() > 1500);
        for pair in
            copied.iter().flat_map(|&a| copied.iter().map(move |&b| String::from_iter([a, b])))
        {
            assert!(is_nfc(&pair) || !is_copied(&pair), "{pair:?}");
        }
    }
}
