//! The characters that may yet turn out to be part of a sequence.

use std::collections::VecDeque;

use crate::Sequence;

/// What one code, or one pair of codes, comes to.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Item {
    /// An ITA2 character, in ASCII.
    Char(u8),
    /// A byte of an 8-bit mode.
    Byte(u8),
    /// A code or byte that prints nothing: a shift, a null or DEL.
    Fill(u8),
    /// An ITA2 code that is left to national use.
    National(u8),
    Damaged,
}

/// A request that arrived where text can spell one.
#[derive(Debug, Clone, Copy)]
pub(super) struct SpelledRequest {
    pub(super) sequence: Sequence,
    /// It ran on from a word, as in AHHHH.
    pub(super) ends_a_word: bool,
}

#[derive(Debug, Clone, Copy)]
struct Entry {
    item: Item,
    /// The numbers of its first and last codes.
    first: u64,
    last: u64,
}

#[derive(Debug, Default)]
pub(super) struct Held {
    entries: VecDeque<Entry>,
    /// The number of the latest code, counting from 1.
    count: u64,
    /// How many of the latest codes may be the start of a sequence.
    doubtful: usize,
    /// The request that has just claimed its codes, until it is answered or declined.
    request: Option<SpelledRequest>,
}

impl Held {
    pub(super) const fn count(&self) -> u64 {
        self.count
    }

    pub(super) fn len(&self) -> usize {
        self.entries.len()
    }

    pub(super) const fn doubtful(&self) -> usize {
        self.doubtful
    }

    pub(super) fn has_damage(&self) -> bool {
        self.entries.iter().any(|entry| entry.item == Item::Damaged)
    }

    /// Counts a code.
    pub(super) const fn advance(&mut self) {
        (self.count, self.request) = (self.count + 1, None);
    }

    /// Adds what the last `codes` codes came to.
    pub(super) fn push(&mut self, codes: u64, item: Item) {
        self.entries.push_back(Entry { item, first: self.count + 1 - codes, last: self.count });
    }

    /// Adds a character that no sequence can claim.
    pub(super) fn push_settled(&mut self, item: Item) {
        self.entries.push_back(Entry { item, first: 0, last: 0 });
    }

    /// Adds the letters of `sequence` as text.
    pub(super) fn spell(&mut self, sequence: Sequence) {
        sequence.to_string().bytes().for_each(|letter| self.push_settled(Item::Char(letter)));
    }

    pub(super) const fn doubt(&mut self, codes: usize) {
        self.doubtful = codes;
    }

    pub(super) fn doubt_at_least(&mut self, codes: usize) {
        self.doubtful = self.doubtful.max(codes);
    }

    /// The next character that lies before the doubtful codes.
    pub(super) fn pop(&mut self) -> Option<Item> {
        let certain = self.count.saturating_sub(self.doubtful as u64);
        Some(self.entries.pop_front_if(|entry| entry.last <= certain)?.item)
    }

    /// Gives the last `codes` codes to a sequence. What came before them is text.
    pub(super) fn claim(&mut self, codes: usize) {
        let certain = self.count.saturating_sub(codes as u64);
        self.entries.retain(|entry| entry.last <= certain);
        self.doubtful = 0;
    }

    /// Gives a WRU its codes from `figs` on, and its padding from `start` on. Padding that reads
    /// as printable 8-bit text may have been just that, and stays. So does damage before it.
    pub(super) fn claim_padded(&mut self, start: u64, figs: u64) {
        let is_text = |entry: &&Entry| {
            let printable = matches!(entry.item, Item::Byte(0x20..=0x7E | 0xA0..=0xFE));
            let is_stray_half = entry.item == Item::Damaged && entry.first < start;
            is_stray_half || entry.last < figs && (entry.first < start || printable)
        };
        self.entries.truncate(self.entries.iter().take_while(is_text).count());
        self.doubtful = 0;
    }

    pub(super) const fn note_request(&mut self, sequence: Sequence, ends_a_word: bool) {
        self.request = Some(SpelledRequest { sequence, ends_a_word });
    }

    pub(super) const fn take_request(&mut self) -> Option<SpelledRequest> {
        self.request.take()
    }
}
