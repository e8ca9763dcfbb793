//! How an automaton reads its input: as bytes, or as characters of UTF-8.
//!
//! The unit that would start at each byte is worked out beforehand. That takes no branches, so the
//! compiler makes vector instructions of it, and leaves the walk little to do.

use super::{Piece, store::zeroed};

/// Where a unit's step is, from the start of a row.
pub(super) type Column = u16;

/// A text uses few blocks of 128 units, and touching a page of memory takes as long as a thousand
/// steps. So a page holds one such block for each of four rows.
pub(super) const BLOCK: usize = 128;
pub(super) const ROWS_IN_PAGE: usize = 4;
pub(super) const PAGE: usize = BLOCK * ROWS_IN_PAGE;

/// The column of NUL, and of all else that is left to the chain.
pub(super) const STOP: Column = 0;
/// Units are read this many at a time, and a character may need two bytes after them.
const GROUP: usize = 64;
type Group = [u8; GROUP + 2];
/// How many bytes after a text must be there to be looked at.
pub(super) const MARGIN: usize = size_of::<Group>();

const NEXTS: usize = 1 << 16;

/// For each place in the input, the unit that starts there; and from [`NEXTS`] on, the place after it.
pub(super) struct Units(Box<[u16; 2 << 16]>);

impl Units {
    pub(super) fn new() -> Self {
        Self(zeroed(0))
    }

    #[inline]
    pub(super) fn at(&self, place: u16) -> (Column, u16) {
        (self.0[usize::from(place)], self.0[NEXTS + usize::from(place)])
    }

    pub(super) fn stop_at(&mut self, place: u16) {
        self.0[usize::from(place)] = STOP;
    }

    /// Reads `text`, all but its [`MARGIN`], into the places from `start` on.
    pub(super) fn load<A: Alphabet>(&mut self, start: u16, text: &[u8]) {
        let (columns, nexts) = self.0.split_at_mut(NEXTS);
        let [columns, nexts] = [columns, nexts].map(|all| all[start.into()..].as_chunks_mut().0);
        read::<A>(text, start, columns, nexts);
        self.stop_at(start + (text.len() - MARGIN) as u16);
    }
}

#[multiversion::multiversion(targets("x86_64+avx512bw", "x86_64+avx2"))]
fn read<A: Alphabet>(
    text: &[u8],
    mut place: u16,
    columns: &mut [[Column; GROUP]],
    nexts: &mut [[u16; GROUP]],
) {
    let groups = text.array_windows().step_by(GROUP);
    for ((bytes, columns), nexts) in groups.zip(columns).zip(nexts) {
        let bytes: &Group = bytes;
        // Bytes first and wider numbers afterwards, so that each vector holds as many as it can.
        let [mut blocks, mut offsets, mut lengths] = [[0; GROUP]; 3];
        for at in 0..GROUP {
            [blocks[at], offsets[at], lengths[at]] =
                A::read([bytes[at], bytes[at + 1], bytes[at + 2]]);
        }
        for at in 0..GROUP {
            columns[at] = u16::from(blocks[at]) * PAGE as u16 + u16::from(offsets[at]);
            nexts[at] = place + u16::from(at as u8 + lengths[at]);
        }
        place += GROUP as u16;
    }
}

pub(super) trait Alphabet {
    /// The bytes in an Indic letter.
    const LETTER: usize;

    /// The number of blocks in a row.
    const BLOCKS: usize;

    /// The block, the offset in it and the length of the unit that starts with these bytes.
    fn read(bytes: [u8; 3]) -> [u8; 3];

    fn unit(block: usize, offset: u8) -> Option<Piece>;

    /// Returns `None` for [`STOP`].
    fn unit_of(column: Column) -> Option<Piece> {
        let unit = Self::unit(usize::from(column) / PAGE, column as u8);
        unit.filter(|_| column != STOP)
    }
}

pub(super) struct Bytes;

impl Alphabet for Bytes {
    const LETTER: usize = 1;
    const BLOCKS: usize = 2;

    #[inline(always)]
    fn read([byte, ..]: [u8; 3]) -> [u8; 3] {
        [byte >> 7, byte & 0x7F, 1]
    }

    fn unit(block: usize, offset: u8) -> Option<Piece> {
        Some(Piece::Byte((block as u8) << 7 | offset))
    }
}

/// ASCII, the rest of Latin-1, the ten Indic blocks, punctuation, and the currency signs.
pub(super) struct Chars;

const LATIN_1: u8 = 1;
const INDIC: u8 = 2;
const PUNCTUATION: u8 = 12;

impl Alphabet for Chars {
    const LETTER: usize = 3;
    const BLOCKS: usize = PUNCTUATION as usize + 2;

    #[inline(always)]
    fn read([first, second, third]: [u8; 3]) -> [u8; 3] {
        let mask = |is: bool| 0u8.wrapping_sub(is.into());
        let continues = |byte: u8| byte & 0xC0 == 0x80;
        let offset = |high: u8, low: u8| mask(high & 1 == 1) & 0x40 | low & 0x3F;
        let (letter, sign) = (second.wrapping_sub(0xA4), second.wrapping_sub(0x80));

        let ascii = mask(first < 0x80);
        let latin = mask((first & 0xFE == 0xC2) & continues(second));
        let indic = mask((first == 0xE0) & (letter < 20) & continues(third));
        let punctuation = mask((first == 0xE2) & (sign < 3) & continues(third));
        let long = indic | punctuation;
        let half_block = indic & letter.wrapping_add(2 * INDIC)
            | punctuation & sign.wrapping_add(2 * PUNCTUATION);
        [
            latin & LATIN_1 | half_block >> 1,
            ascii & first | latin & offset(first, second) | long & offset(second, third),
            1 + (latin & 1 | long & 2),
        ]
    }

    fn unit(block: usize, offset: u8) -> Option<Piece> {
        let (first, start) = match block as u8 {
            PUNCTUATION.. => (PUNCTUATION, 0x2000),
            INDIC.. => (INDIC, 0x900),
            _ => (0, 0),
        };
        let code = start + (block - usize::from(first)) * BLOCK + usize::from(offset);
        char::from_u32(code as u32).map(Piece::Char)
    }
}
