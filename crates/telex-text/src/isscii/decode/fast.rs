//! The [fast path](crate::shortcut) from ISSCII-83 to ISCII.

use std::{mem::replace, sync::LazyLock};

use super::{Decoder, TABLE, VOWELS, continues, is_consonant, is_matra};
use crate::{
    isscii::{HALANT, LINK, LONGEST_SYLLABLE, NUKTA, REPH},
    shortcut::whole_words,
};

/// The code that ISSCII-83 has for a space, besides ASCII's.
const SPACE: u8 = 0xA4;

/// How many bytes are written before they are handed over.
const BLOCK: usize = 4096;

/// In the table, a code that is not written as one code.
const OTHER: u8 = 0xFF;

/// The one code that each is written as, after anything but LINK and after LINK.
static SINGLES: LazyLock<[[u8; 256]; 2]> = LazyLock::new(|| {
    [false, true].map(|after_link| {
        std::array::from_fn(|code| match code as u8 {
            code @ ..=0x7F => code,
            0x80..=0x9F | 0xFA.. | SPACE | NUKTA => OTHER,
            code if after_link && is_matra(code) => OTHER,
            code => {
                if let &[single] = codes(code) {
                    single
                } else {
                    OTHER
                }
            }
        })
    })
});

fn codes(code: u8) -> &'static [u8] {
    TABLE[usize::from(code - 0xA0)]
}

/// Converts by table, and returns how many bytes were read and how many written.
#[inline(never)]
fn run(input: &[u8], plain_final_halant: bool, block: &mut [u8; BLOCK]) -> (usize, usize) {
    let (singles, input) = (&*SINGLES, &input[..input.len().min(BLOCK / 4)]);
    let (mut previous, mut written) = (b' ', 0);
    for (read, &code) in input.iter().enumerate() {
        let single = singles[usize::from(replace(&mut previous, code) == LINK)][usize::from(code)];
        if single != OTHER {
            block[written] = single;
            written += 1;
            continue;
        }
        let (back, codes) = match (&input[..read], code) {
            ([.., LINK], _) if is_matra(code) => {
                written -= 1;
                (0, VOWELS[usize::from(code - 0xE1)])
            }
            (before, REPH | NUKTA) => match distance_back(before, code) {
                Some(back) => (back, codes(code)),
                None => return (read, written),
            },
            (_, HALANT)
                if plain_final_halant
                    && !input.get(read + 1).is_some_and(|&next| is_consonant(next)) =>
            {
                (0, codes(LINK))
            }
            (_, 0x80..=0x9F | 0xFA.. | SPACE) => return (read, written),
            _ => (0, codes(code)),
        };
        if back > 0 {
            block.copy_within(written - back..written, written - back + codes.len());
        }
        block[written - back..].iter_mut().zip(codes).for_each(|(slot, &code)| *slot = code);
        written += codes.len();
    }
    (input.len(), written)
}

/// How many bytes of ISCII a reph or a nukta moves back over, if its syllable is a plain one.
fn distance_back(before: &[u8], code: u8) -> Option<usize> {
    let (mut before, after_consonant) = match *before {
        [ref before @ .., matra] if is_matra(matra) => (before, codes(matra).len()),
        _ => (before, 0),
    };
    let mut whole = after_consonant;
    while let [ref earlier @ .., consonant] = *before
        && is_consonant(consonant)
        && whole < LONGEST_SYLLABLE / 2
    {
        whole += codes(consonant).len();
        match *earlier {
            [ref earlier @ .., LINK] => (before, whole) = (earlier, whole + 1),
            [.., previous] if continues(previous, consonant) => break,
            _ => return Some(if code == REPH { whole } else { after_consonant }),
        }
    }
    None
}

impl Decoder {
    pub(super) fn fast(&self, input: &[u8], output: &mut Vec<u8>) -> usize {
        let (mut read, mut block) = (0, [0; BLOCK]);
        loop {
            let (length, written) = run(&input[read..], self.plain_final_halant, &mut block);
            output.extend_from_slice(&block[..whole_words(&block[..written])]);
            match whole_words(&input[read..read + length]) {
                0 => return read,
                length => read += length,
            }
        }
    }
}
