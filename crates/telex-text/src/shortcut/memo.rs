//! Remembers what the chain made of each word, for routes whose rules need a whole word at once.

use std::{collections::hash_map::Entry, hash::BuildHasher};

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Leg, Tally, store::Numbering};
use crate::Output;

/// With these limits it takes 1.5 MB.
const WORDS: usize = 28_000;
const BYTES: usize = 768 << 10;
const CONTEXTS: usize = 256;
const TALLIES: usize = 256;

/// The number of what the stages remember between two words.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Context(u8);

/// A word and what it became, which lie side by side in [`Memo::bytes`].
struct Record {
    start: u32,
    word: u8,
    text: u8,
    from: Context,
    to: Context,
    tally: u8,
}

pub(super) struct Memo {
    /// By the hash of a context and a word.
    records: FxHashMap<u32, Record>,
    bytes: Vec<u8>,
    contexts: Numbering<Vec<Leg>, CONTEXTS>,
    tallies: Numbering<Tally, TALLIES>,
    /// How often each tally has been met since [`settle`](Self::settle).
    met: Vec<u64>,
}

impl Memo {
    pub(super) fn new() -> Self {
        Self {
            records: FxHashMap::default(),
            bytes: Vec::new(),
            contexts: Numbering::new(),
            tallies: Numbering::new(),
            met: Vec::new(),
        }
    }

    /// Returns `None` if there is no room.
    pub(super) fn context(&mut self, legs: Vec<Leg>) -> Option<Context> {
        Some(Context(self.contexts.number(legs)? as u8))
    }

    pub(super) fn legs(&self, context: Context) -> &[Leg] {
        &self.contexts[context.0.into()]
    }

    /// Writes what `word` became before, and returns the context after it.
    #[inline]
    pub(super) fn recall(
        &mut self,
        from: Context,
        word: &[u8],
        text: &mut Vec<u8>,
    ) -> Option<Context> {
        let record = self.records.get(&key(from, word))?;
        let (known, rest) = self.bytes[record.start as usize..].split_at(record.word.into());
        if record.from != from || known != word {
            return None;
        }
        text.extend_from_slice(&rest[..record.text.into()]);
        self.met[usize::from(record.tally)] += 1;
        Some(record.to)
    }

    /// Counts the folds of the words that have been recalled.
    pub(super) fn settle(&mut self, output: &mut Output) {
        for (number, times) in self.met.iter_mut().enumerate().filter(|(_, times)| **times > 0) {
            self.tallies[number]
                .folds()
                .for_each(|(fold, count)| output.count(fold, count * *times));
            *times = 0;
        }
    }

    /// Returns `None` if the word is too long to be worth its room.
    pub(super) fn learn(
        &mut self,
        [from, to]: [Context; 2],
        word: &[u8],
        text: &[u8],
        tally: Tally,
    ) -> Option<()> {
        if self.records.len() == WORDS || self.bytes.len() + word.len() + text.len() > BYTES {
            self.records.clear();
            self.bytes.clear();
        }
        // Growing by steps would copy it, and leave the old memory in use.
        if self.bytes.len() >= BYTES / 16 {
            self.bytes.reserve_exact(BYTES.saturating_sub(self.bytes.len()));
        }
        let tally = self.tallies.number(tally)?;
        self.met.resize(self.met.len().max(tally + 1), 0);
        let record = Record {
            start: self.bytes.len() as u32,
            word: word.len().try_into().ok()?,
            text: text.len().try_into().ok()?,
            from,
            to,
            tally: tally as u8,
        };
        let Entry::Vacant(place) = self.records.entry(key(from, word)) else { return None };
        place.insert(record);
        self.bytes.extend_from_slice(word);
        self.bytes.extend_from_slice(text);
        Some(())
    }
}

#[inline]
fn key(context: Context, word: &[u8]) -> u32 {
    FxBuildHasher.hash_one((context, word)) as u32
}
