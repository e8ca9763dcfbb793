//! The fast path that works a word at a time: it copies what it can, and recalls what it has met.

use super::{
    Tally, Verbatim, legs_of,
    memo::{Context, Memo},
    verbatim::Scanner,
};
use crate::{Output, stage::Stage};

pub(crate) struct Words {
    verbatim: Option<Verbatim>,
    memo: Memo,
}

/// A walk over one chunk of input, which the chain interrupts for each new word.
pub(crate) struct Walk<'a> {
    memo: &'a mut Memo,
    scanner: Option<Scanner<'a>>,
    input: &'a [u8],
    read: usize,
    context: Option<Context>,
}

impl Words {
    pub(crate) fn new(verbatim: Option<Verbatim>) -> Self {
        Self { verbatim, memo: Memo::new() }
    }

    /// Starts on `input`, which must come after white space.
    pub(crate) fn walk<'a>(&'a mut self, stages: &[Box<dyn Stage>], input: &'a [u8]) -> Walk<'a> {
        let context = legs_of(stages).and_then(|legs| self.memo.context(legs));
        let scanner = self.verbatim.map(|kind| Scanner::new(kind, input));
        Walk { memo: &mut self.memo, scanner, input, read: 0, context }
    }
}

impl<'a> Walk<'a> {
    /// Does the work of `stages` as far as it can. Returns the input that it has converted, and the
    /// new word after that, which is the chain's. At the end of the chunk there is none.
    pub(crate) fn advance(
        &mut self,
        stages: &mut [Box<dyn Stage>],
        output: &mut Output,
    ) -> (&'a [u8], Option<&'a [u8]>) {
        let (input, start, before) = (self.input, self.read, self.context);
        let new = loop {
            let mut within = self.read;
            if let Some(scanner) = &mut self.scanner {
                within = scanner.next_suspect(self.read);
                let gap = memchr::memrchr2(b' ', b'\n', &input[self.read..within]);
                let plain = &input[self.read..][..gap.map_or(0, |gap| gap + 1)];
                output.bytes.extend_from_slice(plain);
                self.read += plain.len();
            }
            let Some(gap) = memchr::memchr2(b' ', b'\n', &input[within..]) else { break None };
            let word = &input[self.read..=within + gap];
            match self.context.and_then(|from| self.memo.recall(from, word, &mut output.bytes)) {
                Some(to) => (self.context, self.read) = (Some(to), self.read + word.len()),
                None => break Some(word),
            }
        };
        if let Some(context) = self.context.filter(|_| self.context != before) {
            let legs = self.memo.legs(context).iter().cloned();
            stages.iter_mut().zip(legs).for_each(|(stage, leg)| stage.resume(leg));
        }
        if new.is_none() {
            self.memo.settle(output);
        }
        (&input[start..self.read], new)
    }

    /// Notes that the chain has made `text` of the new `word`. It has no tally if its problems must
    /// be listed every time.
    pub(crate) fn learn(
        &mut self,
        stages: &[Box<dyn Stage>],
        word: &[u8],
        text: &[u8],
        tally: Option<Tally>,
    ) {
        let after = legs_of(stages).and_then(|legs| self.memo.context(legs));
        if let (Some(from), Some(to), Some(tally)) = (self.context, after, tally) {
            self.memo.learn([from, to], word, text, tally);
        }
        (self.context, self.read) = (after, self.read + word.len());
    }
}
