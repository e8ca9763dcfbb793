//! The fast path: an automaton that learns what a whole chain of stages does.
//!
//! Each stage offers a [`Leg`], a copy of itself with as little state as will do. The legs of a
//! route, one after the other, are the automaton's context, so every route whose stages all have
//! one is fast. It converts whole words, and leaves to the chain any word that needs a
//! [`Problem`](crate::Problem) listed. A property test holds the two to the same result.

mod alphabet;
mod automaton;
mod edit;
mod legs;
mod store;
mod table;
mod tally;

use std::cell::RefCell;

pub(crate) use legs::{Leg, Piece, Step};
pub(crate) use tally::Tally;

use self::{
    alphabet::{Bytes, Chars},
    automaton::Automaton,
    legs::Legs,
};
use crate::{Output, stage::Stage};

thread_local! {
    static OF_TEXT: RefCell<Automaton<Chars>> = RefCell::new(Automaton::new());
    static OF_BYTES: RefCell<Automaton<Bytes>> = RefCell::new(Automaton::new());
}

/// A first stage that works by blocks starts with a small one, in case the rest stop at once.
const BLOCKS: std::ops::RangeInclusive<usize> = 256..=16 << 10;

/// Does the work of `stages` on as many leading words of `input` as it can, and returns their
/// length. It must come after white space, when no stage holds anything. `countable` is `None` if
/// every fold is to be listed, and otherwise has those that have been.
pub(crate) fn convert(
    stages: &mut [Box<dyn Stage>],
    is_text: bool,
    countable: Option<Tally>,
    input: &[u8],
    output: &mut Output,
) -> usize {
    let Some((first, rest)) = stages.split_first_mut().filter(|(first, _)| first.works_by_blocks())
    else {
        return walk(stages, is_text, countable, input, output);
    };
    let (mut read, mut size, mut block) = (0, *BLOCKS.start(), Vec::new());
    loop {
        block.clear();
        let part = &input[read..input.len().min(read + size)];
        let length = first.convert_block(part, &mut block);
        let taken = walk(rest, false, countable, &block, output);
        if length == 0 || taken < block.len() {
            // Each word gave one word.
            let words = block[..taken].iter().filter(|&&byte| byte <= b' ').count();
            let words = part.split_inclusive(|&byte| byte <= b' ').take(words);
            return read + words.map(<[u8]>::len).sum::<usize>();
        }
        (read, size) = (read + length, (2 * size).min(*BLOCKS.end()));
    }
}

fn walk(
    stages: &mut [Box<dyn Stage>],
    is_text: bool,
    countable: Option<Tally>,
    input: &[u8],
    output: &mut Output,
) -> usize {
    // With no character among the bytes, there is nothing left to do.
    if stages.iter().all(|stage| matches!(stage.leg(), Some(Leg::Folder(_)))) && !is_text {
        output.bytes.extend_from_slice(&input[..whole_words(input)]);
        return whole_words(input);
    }
    let Some(legs) = stages.iter().map(|stage| stage.leg()).collect() else { return 0 };
    let start = Legs { legs, counts_folds: countable.is_some() };
    let countable = countable.unwrap_or_default();
    let (read, end) = match is_text {
        true => OF_TEXT.with_borrow_mut(|fast| fast.convert(start, countable, input, output)),
        false => OF_BYTES.with_borrow_mut(|fast| fast.convert(start, countable, input, output)),
    };
    stages.iter_mut().zip(end.legs).for_each(|(stage, leg)| stage.resume(leg));
    read
}

/// Whether [`convert`] can do anything for `stages`.
pub(crate) fn covers(stages: &[Box<dyn Stage>]) -> bool {
    stages.iter().all(|stage| stage.works_by_blocks() || stage.leg().is_some())
}

/// The length of `text` up to and including its last space or control code.
pub(crate) fn whole_words(text: &[u8]) -> usize {
    text.iter().rposition(|&byte| byte <= b' ').map_or(0, |index| index + 1)
}
