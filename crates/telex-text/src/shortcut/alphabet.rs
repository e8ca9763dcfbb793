//! How an automaton reads its input: as bytes, or as characters of UTF-8.

use std::ops::Range;

use super::{Piece, edit::Buffer, store::zeroed};

/// A byte that is in no alphabet. Neither UTF-8 nor ISCII uses it.
pub(super) const STOP: u8 = 0xFF;

/// A unit's place in each row of a table.
pub(super) type Column = u16;

pub(super) trait Alphabet {
    /// The bytes in an Indic letter.
    const LETTER: usize;

    /// The width of a row. An odd multiple of 32 spreads the rows over the processor's cache.
    const COLUMNS: usize;

    fn new() -> Self;

    /// The column and the length of the unit at `start`.
    fn column(&self, text: &Buffer, start: u16) -> (Column, u16);

    /// Returns `None` for the column that stands for everything outside the alphabet.
    fn unit(&self, column: Column) -> Option<Piece>;
}

pub(super) struct Bytes;

impl Alphabet for Bytes {
    const LETTER: usize = 1;

    const COLUMNS: usize = 9 * 32;

    fn new() -> Self {
        Self
    }

    #[inline]
    fn column(&self, text: &Buffer, start: u16) -> (Column, u16) {
        (text[usize::from(start)].into(), 1)
    }

    fn unit(&self, column: Column) -> Option<Piece> {
        column.try_into().ok().filter(|&byte| byte != STOP).map(Piece::Byte)
    }
}

/// ASCII, the Indic blocks, the joiners, dashes and quotes, and the rupee sign.
const RANGES: [Range<char>; 4] =
    ['\0'..'\u{80}', '\u{900}'..'\u{E00}', '\u{200B}'..'\u{2027}', '₹'..'₺'];

/// The characters of [`RANGES`], in columns from 1. Each has one byte or three.
pub(super) struct Chars {
    chars: Vec<char>,
    /// By the first two bytes, where the 256 columns for the third byte start.
    pages: Box<[u16; 1 << 16]>,
    columns: Box<[Column; 1 << 16]>,
}

impl Alphabet for Chars {
    const LETTER: usize = 3;

    const COLUMNS: usize = 45 * 32;

    fn new() -> Self {
        let chars: Vec<char> = RANGES.into_iter().flatten().collect();
        let (mut pages, mut columns) = (zeroed(0), zeroed(0));
        let mut last_page = 0;
        for (column, c) in (1..).zip(&chars) {
            let mut bytes = [0; 3];
            c.encode_utf8(&mut bytes);
            let [first, second, third] = bytes.map(usize::from);
            if pages[first | second << 8] == 0 {
                last_page += 256;
            }
            // Any bytes may follow ASCII.
            let allowed = |byte| if c.is_ascii() { 0..=255 } else { byte..=byte };
            allowed(second).for_each(|second| pages[first | second << 8] = last_page as u16);
            columns[last_page..][allowed(third)].fill(column);
        }
        Self { chars, pages, columns }
    }

    #[inline]
    fn column(&self, text: &Buffer, start: u16) -> (Column, u16) {
        let bytes = &text[start.into()..];
        let two = u16::from_le_bytes(*bytes.first_chunk().expect("the buffer is padded"));
        let page = self.pages[usize::from(two)];
        (self.columns[usize::from(page) | usize::from(bytes[2])], 1 + (two >> 6 & 2))
    }

    fn unit(&self, column: Column) -> Option<Piece> {
        self.chars.get(usize::from(column).checked_sub(1)?).copied().map(Piece::Char)
    }
}
