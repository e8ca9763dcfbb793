//! The [fast path](crate::shortcut) from UTF-8 to ISCII.

use std::sync::OnceLock;

use super::{Encoder, Tail, recomposed};
use crate::{
    Output, Position, Script,
    iscii::{HALANT, ends_line, is_consonant},
    shortcut::{BLOCK, Checkpoint, Pairs, first_char, last_char, pairs},
    stage::{Next, Rules},
    unicode::nfc::{is_normal_after, is_stable},
};

/// In the table, a pair that the rules must look at.
const ASK: u8 = 0xFF;
/// In the table, ya and a nukta. They are one code, and in Bengali a common one.
const DOTTED_YA: u8 = 0xFE;
const YYA: u8 = 0xCE;
/// The offset of a letter that every script has.
const KA: u8 = 0x15;

/// The table's index for ASCII and the script's own block. Any other character acts as a space.
fn unit(script: Script, c: char) -> u8 {
    match u32::from(c).wrapping_sub(script.block()) {
        offset @ ..0x80 => 0x80 | offset as u8,
        _ => b' ',
    }
}

/// The one code for the second character of each pair, as the rules give it.
fn table(script: Script) -> &'static Pairs<u8> {
    static TABLES: [OnceLock<Box<Pairs<u8>>>; 10] = [const { OnceLock::new() }; 10];
    TABLES[script as usize].get_or_init(|| {
        let mut output = Output::default();
        let mut learn = |first: char, second| {
            let code = code_after(script, [first, second], &mut output);
            code.filter(|_| is_stable(second) || !first.is_ascii()).unwrap_or(ASK)
        };
        let after_ascii: Vec<u8> = (0..0x80).map(|offset| learn(' ', script.at(offset))).collect();
        pairs(|first, second| match (first.checked_sub(0x80), second.checked_sub(0x80)) {
            (_, None) if ends_line(second) => ASK,
            (_, None) => second,
            (None, Some(second)) => after_ascii[usize::from(second)],
            (Some(first), Some(second)) => learn(script.at(first), script.at(second)),
        })
    })
}

fn code_after(script: Script, pair: [char; 2], output: &mut Output) -> Option<u8> {
    let mut encoder = Encoder::new(script);
    let taken = encoder.apply(&pair, Position::START, &mut Next::end(output));
    if recomposed(&pair) == Some(YYA) {
        return Some(DOTTED_YA);
    }
    // Gurmukhi's doubled consonant depends on three characters.
    let doubles = script == Script::Punjabi && matches!(encoder.tail, Tail::Halant(_));
    output.clear();
    encoder.apply(&pair[1..], Position::START, &mut Next::end(output));
    let is_plain = taken == 1 && output.problems.is_empty() && is_normal_after(pair[0], pair[1]);
    match output.bytes[..] {
        [code] if is_plain && !(doubles && is_consonant(code)) => Some(code),
        _ => None,
    }
}

/// Converts by table, and returns how many bytes were read and how many written.
#[inline(never)]
fn run(
    script: Script,
    is_default: bool,
    previous: u8,
    input: &[u8],
    block: &mut [u8; BLOCK],
) -> (usize, usize) {
    let table = table(script);
    // The three bytes of a character in the script's block differ only in these seven bits.
    const VARYING: u32 = u32::from_le_bytes([0, 0x01, 0x3F, 0xFF]);
    let mut start = [0; 4];
    script.at(0).encode_utf8(&mut start);
    let start = u32::from_le_bytes(start);

    let (mut rest, mut row, mut written) = (input, &table[usize::from(previous)], 0);
    while written < BLOCK
        && let Some(&bytes) = rest.first_chunk()
    {
        let word = u32::from_le_bytes(bytes);
        let (unit, after) = if word & !VARYING == start {
            ((word >> 16 | word >> 2 & 0x40) as u8, &rest[3..])
        } else if word & 0x80 == 0 {
            (word as u8, &rest[1..])
        } else {
            break;
        };
        let code = match row[usize::from(unit)] {
            code @ ..DOTTED_YA => code,
            ASK if is_default && ends_line(unit) => unit,
            DOTTED_YA if written > 0 => {
                written -= 1;
                YYA
            }
            _ => break,
        };
        block[written] = code;
        (rest, row, written) = (after, &table[usize::from(unit)], written + 1);
    }
    (input.len() - rest.len(), written)
}

impl Encoder {
    pub(super) fn fast(&mut self, input: &[u8], output: &mut Output) -> usize {
        let mut checkpoint = Checkpoint::new(*self, output);
        let (mut read, mut block) = (0, [0; BLOCK]);
        loop {
            let previous = unit(self.script, self.previous);
            // The letters that Bengali and Assamese share may be due to switch between the two.
            let stays = self.script_for(self.script.at(KA)) == Some(self.script);
            let rest = if stays { &input[read..] } else { &[] };
            let (mut length, mut written) =
                run(self.script, self.script == self.default, previous, rest, &mut block);
            // The run may have ended on a letter that waits to see what follows it.
            let last = last_char(&input[read..read + length]);
            if self.waits(&[last]) {
                (length, written) = (length - last.len_utf8(), written - 1);
            }
            output.bytes.extend_from_slice(&block[..written]);
            checkpoint.advance(input, read..read + length, *self);
            read += length;
            if written > 0 {
                self.previous = last_char(&input[..read]);
                self.tail = match output.bytes[..] {
                    [.., before, HALANT] => Tail::Halant(Some(before)),
                    _ => Tail::Code(block[written - 1]),
                };
            }

            let step = self.step(last_char(&input[..read]), &input[read..], output);
            let Some(length) = step.filter(|_| checkpoint.is_clean(output)) else { break };
            checkpoint.advance(input, read..read + length, *self);
            read += length;
        }
        let (read, state) = checkpoint.restore(output);
        *self = Self { previous: ' ', tail: Tail::Closed, ..state };
        read
    }

    /// Applies one rule, unless the text is not in NFC or ISCII lacks the character.
    fn step(&mut self, previous: char, input: &[u8], output: &mut Output) -> Option<usize> {
        let c = first_char(input).filter(|&c| is_normal_after(previous, c))?;
        let (mut ahead, mut count, mut length) = ([c; 3], 1, c.len_utf8());
        while self.waits(&ahead[..count]) {
            let last = ahead[count - 1];
            ahead[count] = first_char(&input[length..]).filter(|&c| is_normal_after(last, c))?;
            (length, count) = (length + ahead[count].len_utf8(), count + 1);
        }
        let start = output.bytes.len();
        let taken = self.apply(&ahead[..count], Position::START, &mut Next::end(output));
        let unmapped = !c.is_ascii() && output.bytes[start..].ends_with(&input[..3]);
        (!unmapped).then(|| ahead[..taken].iter().map(|c| c.len_utf8()).sum())
    }
}
