//! The [fast path](crate::shortcut) from ISCII to ISSCII-83.

use std::sync::LazyLock;

use super::{Encoder, Syllables, VOWEL_TO_MATRA, code};
use crate::{
    Output,
    iscii::{HALANT, NUKTA, RA, is_consonant, is_letter},
    isscii::{LINK, LONGEST_SYLLABLE},
    shortcut::{BLOCK, Checkpoint, Pairs, pairs},
};

/// In the table, a pair that the rules must look at.
const ASK: u8 = 0xFF;
/// In the table, a consonant and halant that start a whole form if the right code follows.
const LOOK_FURTHER: u8 = 0xFE;
/// In the table, a vowel. It is written as LINK and its matra.
const VOWEL: u8 = 0xFD;

/// The table's entry for a code that its neighbours do not affect.
fn alone(code: u8) -> u8 {
    let (mut output, mut is_exact) = (Vec::new(), code.is_ascii() || is_letter(code));
    Syllables { input: &[code], index: 0, output: &mut output, report: |_, _| is_exact = false }
        .convert();
    match output[..] {
        [code] if is_exact => code,
        [LINK, _] if is_exact => VOWEL,
        _ => ASK,
    }
}

/// The one code that the first of each pair is written as.
static TABLE: LazyLock<Box<Pairs<u8>>> = LazyLock::new(|| {
    let alone: Vec<u8> = (0..=u8::MAX).map(alone).collect();
    pairs(|first, second| match (first, second) {
        (_, NUKTA) | (RA, HALANT) => ASK,
        (0xB3 | 0xBA | 0xC2 | 0xD5, HALANT) => LOOK_FURTHER,
        (_, HALANT) if !is_consonant(first) => ASK,
        (HALANT, _) if is_consonant(second) => LINK,
        _ => alone[usize::from(first)],
    })
});

/// Converts by table, and returns how many bytes were read and how many written.
#[inline(never)]
fn run(input: &[u8], block: &mut [u8; BLOCK]) -> (usize, usize) {
    let table = &**TABLE;
    let (mut read, mut written) = (0, 0);
    for &[first, second, third] in input[..input.len().min(BLOCK / 2)].array_windows() {
        let code = match table[usize::from(first)][usize::from(second)] {
            code @ ..VOWEL => code,
            VOWEL => {
                block[written] = LINK;
                written += 1;
                code(first + VOWEL_TO_MATRA)
            }
            LOOK_FURTHER if !matches!(third, 0xBC | 0xD6 | RA) => code(first),
            _ => break,
        };
        block[written] = code;
        (read, written) = (read + 1, written + 1);
    }
    (read, written)
}

/// How much of `input` is sure to hold no syllable that is too long to keep together.
fn short_words(input: &[u8]) -> usize {
    // So long a syllable would fill one of these parts.
    const PART: usize = LONGEST_SYLLABLE / 2;
    let unbroken = |part: &[u8; PART]| !part.iter().fold(0x80, |all, code| all & code).is_ascii();
    input.as_chunks().0.iter().position(unbroken).map_or(input.len(), |index| index * PART)
}

impl Encoder {
    pub(super) fn fast(&mut self, input: &[u8], output: &mut Output) -> usize {
        let input = &input[..short_words(&input[..input.len().min(BLOCK)])];
        let mut checkpoint = Checkpoint::new((), output);
        let (mut read, mut block, mut is_exact) = (0, [0; BLOCK], true);
        while is_exact {
            // A halant that follows no consonant is no LINK.
            let rest = if input.get(read) == Some(&HALANT) { &[] } else { &input[read..] };
            let (mut length, mut written) = run(rest, &mut block);
            let stop = read + length;
            // The rules take a conjunct whole.
            while let [.., consonant, HALANT] | [.., consonant] = input[read..read + length]
                && is_consonant(consonant)
                && (input[read + length - 1] == HALANT || input[read + length] == HALANT)
            {
                (length, written) = (length - 1, written - 1);
            }
            output.bytes.extend_from_slice(&block[..written]);
            let start = read;
            read += length;
            while is_exact && read <= stop {
                is_exact = input.get(read).is_some_and(|&code| code.is_ascii() || is_letter(code));
                if is_exact {
                    let report = |_, _| is_exact = false;
                    let mut rules =
                        Syllables { input, index: read, output: &mut output.bytes, report };
                    rules.step();
                    read = rules.index;
                }
            }
            checkpoint.advance(input, start..read, ());
        }
        checkpoint.restore(output).0
    }
}
