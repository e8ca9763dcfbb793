//! The [fast path](crate::shortcut) from ISCII to UTF-8.

use std::{mem::replace, sync::OnceLock};

use unicode_normalization::UnicodeNormalization;

use super::{Decoder, Font};
use crate::{
    Output, Position, Script,
    iscii::{ATR, HALANT, NUKTA, ends_line, is_consonant, is_letter, letter, script_of},
    shortcut::{BLOCK, Checkpoint, Pairs, expand, last_char, pairs},
    stage::{Next, Rules},
    unicode::nfc::{is_normal_after, is_stable},
};

/// The most codes that one rule looks at.
const LONGEST_RULE: usize = 3;

struct Table {
    /// Each code in NFC, with its length in the last byte.
    texts: [[u8; 8]; 256],
    /// Whether the second code of a pair is just its text, and leaves the first alone.
    plain: Box<Pairs<bool>>,
}

impl Table {
    fn of(script: Script) -> &'static Self {
        static TABLES: [OnceLock<Table>; 10] = [const { OnceLock::new() }; 10];
        TABLES[script as usize].get_or_init(|| Self::new(script))
    }

    fn new(script: Script) -> Self {
        let text = |code: u8| -> String {
            letter(script, code)
                .or(code.is_ascii().then_some(code.into()))
                .into_iter()
                .nfc()
                .collect()
        };
        let strings: Vec<String> = (0..=u8::MAX).map(text).collect();
        let texts = std::array::from_fn(|code| {
            let (text, mut entry) = (strings[code].as_bytes(), [0; 8]);
            entry[..text.len()].copy_from_slice(text);
            entry[7] = text.len() as u8;
            entry
        });

        let mut output = Output::default();
        let mut learn = |pair: [u8; 2]| {
            let mut decoder = Decoder::new(script, false);
            let taken = decoder.apply(&pair, Position::START, &mut Next::end(&mut output));
            output.clear();
            decoder.apply(&pair[1..], Position::START, &mut Next::end(&mut output));
            let [before, text] = pair.map(|code| strings[usize::from(code)].chars());
            let is_normal =
                before.last().zip(text.clone().next()).is_some_and(|(a, b)| is_normal_after(a, b));
            taken == 1 && is_normal && Some(decoder.previous) == letter(script, pair[1])
        };
        let after_ascii: Vec<bool> = (0..=u8::MAX)
            .map(|code| letter(script, code).is_some_and(is_stable) && learn([b' ', code]))
            .collect();
        let plain = pairs(|first, second| match (first, second) {
            (_, ..=0x7F) => !ends_line(second),
            (..=0x7F, _) => after_ascii[usize::from(second)],
            // These may be the last two codes of a rule of three.
            (HALANT, NUKTA) => false,
            (HALANT, _) if script == Script::Punjabi && is_consonant(second) => false,
            _ => is_letter(first) && is_letter(second) && learn([first, second]),
        });
        Self { texts, plain }
    }

    /// Converts by table, and returns how many bytes were read and how many written.
    #[inline(never)]
    fn run(
        &self,
        is_default: bool,
        mut previous: u8,
        input: &[u8],
        block: &mut [u8; BLOCK],
    ) -> (usize, usize) {
        let is_plain = |&&code: &&u8| {
            self.plain[usize::from(replace(&mut previous, code))][usize::from(code)]
                || (is_default && ends_line(code))
        };
        let read = input.iter().take(BLOCK / 8).take_while(is_plain).count();
        (read, expand(&input[..read], block, |code| self.texts[usize::from(code)]))
    }
}

impl Decoder {
    pub(super) fn fast(&mut self, input: &[u8], output: &mut Output) -> usize {
        if self.style.is_some() || !matches!(self.font, Font::Indic) {
            return 0;
        }
        let (start, mut checkpoint) = (output.bytes.len(), Checkpoint::new(self.script, output));
        let (mut read, mut block) = (0, [0; BLOCK]);
        'words: loop {
            let table = Table::of(self.script);
            let previous = *input[..read].last().unwrap_or(&b' ');
            let (mut length, mut written) =
                table.run(self.script == self.default, previous, &input[read..], &mut block);
            let stop = read + length;
            // The rule for the code that stopped the run may start a little before it.
            let belongs = |code: u8| !code.is_ascii() && code != ATR;
            if input.get(stop).copied().is_none_or(belongs) {
                let before = input[read..stop].iter().rev().take(LONGEST_RULE - 1);
                for &code in before.take_while(|&&code| belongs(code)) {
                    (length, written) =
                        (length - 1, written - usize::from(table.texts[usize::from(code)][7]));
                }
            }
            output.bytes.extend_from_slice(&block[..written]);
            checkpoint.advance(input, read..read + length, self.script);
            read += length;
            if length > 0 {
                self.previous = last_char(&output.bytes[start..]);
            }

            while read <= stop {
                let step = self.step(&input[read..], start, output);
                let Some(length) = step.filter(|_| checkpoint.is_clean(output)) else {
                    break 'words;
                };
                checkpoint.advance(input, read..read + length, self.script);
                read += length;
            }
        }
        (read, self.script) = checkpoint.restore(output);
        self.previous = ' ';
        read
    }

    /// Applies one rule, unless the code is unusual or its text would need normalizing.
    fn step(&mut self, input: &[u8], start: usize, output: &mut Output) -> Option<usize> {
        let ahead = input.get(..LONGEST_RULE)?;
        let is_usual = match *ahead {
            [ATR, font, _] => script_of(font).is_some(),
            _ => ahead[0].is_ascii() || is_letter(ahead[0]),
        };
        let (before, written) = (last_char(&output.bytes[start..]), output.bytes.len());
        let taken = is_usual.then(|| self.apply(ahead, Position::START, &mut Next::end(output)))?;
        (output.bytes.len() == written || is_normal_after(before, self.previous)).then_some(taken)
    }
}
