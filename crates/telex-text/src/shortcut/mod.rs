//! The fast paths, which learn what a whole chain of stages does and then do it without them.
//!
//! Each stage offers a [`Leg`], a copy of itself with as little state as will do. If every leg of a
//! route can take a character at a time, the legs are the context of an automaton. Otherwise the
//! route goes by [`Words`]. Both convert whole words, and leave to the chain any word that needs a
//! [`Problem`](crate::Problem) listed. A property test holds them to the chain's result.

mod alphabet;
mod automaton;
mod edit;
mod legs;
mod memo;
mod store;
mod table;
mod tally;
mod verbatim;
mod words;

use std::cell::RefCell;

pub(crate) use legs::{Leg, Piece, Step};
pub(crate) use tally::Tally;
pub(crate) use verbatim::Verbatim;
pub(crate) use words::Words;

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

pub(crate) enum Shortcut {
    /// See [`convert`].
    Automaton,
    Words(Box<Words>),
}

impl Shortcut {
    /// The fastest way to do the work of `stages`, if there is any but their own.
    pub(crate) fn of(stages: &[Box<dyn Stage>], verbatim: Option<Verbatim>) -> Option<Self> {
        let legs = legs_of(stages)?;
        let by_blocks = stages.first().is_some_and(|first| first.works_by_blocks());
        Some(match verbatim {
            None if legs[by_blocks.into()..].iter().all(Leg::steps) => Self::Automaton,
            _ => Self::Words(Box::new(Words::new(verbatim))),
        })
    }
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
    let Some(legs) = legs_of(stages) else { return 0 };
    let start = Legs { legs, counts_folds: countable.is_some() };
    let countable = countable.unwrap_or_default();
    let (read, end) = match is_text {
        true => OF_TEXT.with_borrow_mut(|fast| fast.convert(start, countable, input, output)),
        false => OF_BYTES.with_borrow_mut(|fast| fast.convert(start, countable, input, output)),
    };
    stages.iter_mut().zip(end.legs).for_each(|(stage, leg)| stage.resume(leg));
    read
}

fn legs_of(stages: &[Box<dyn Stage>]) -> Option<Vec<Leg>> {
    stages.iter().map(|stage| stage.leg()).collect()
}

/// The length of `text` up to and including its last space or control code.
pub(crate) fn whole_words(text: &[u8]) -> usize {
    text.iter().rposition(|&byte| byte <= b' ').map_or(0, |index| index + 1)
}

#[cfg(test)]
mod tests {
    use super::Shortcut;
    use crate::{Encoding, Language, Options, Script, route::Route};

    /// The encodings whose route, with any of the usual options, has no fast path.
    fn slow(route: fn(Encoding) -> [Encoding; 2]) -> String {
        let mut all_options = vec![Options::default(); 5];
        all_options[1].to_script = Some(Script::Tamil);
        all_options[2].romanization.language = Language::Hindi;
        all_options[3].romanization.strict_nasalization = true;
        (all_options[4].no_respell, all_options[4].announce) = (true, true);
        let is_slow = |&encoding: &Encoding| {
            let [from, to] = route(encoding);
            let routes =
                all_options.iter().filter_map(|options| Route::plan(from, to, options).ok());
            routes.into_iter().any(|route| Shortcut::of(&route.stages, route.verbatim).is_none())
        };
        let all = Encoding::all().chain([Encoding::IsciiIn(Script::Tamil)]);
        all.filter(is_slow).map(|encoding| encoding.to_string()).collect::<Vec<_>>().join(" ")
    }

    /// No other tool has these. The manual lists them too.
    #[test]
    fn only_these_routes_have_no_fast_path() {
        assert_eq!(
            slow(|from| [from, Encoding::Utf8]),
            "iscii7 pc-iscii ea-iscii kerala-iscii ita2 us-tty mtk2 iranian7 iranian8 inscript \
             kerala-keys iranian-keys"
        );
        assert_eq!(
            slow(|to| [Encoding::Utf8, to]),
            "iscii7 pc-iscii ea-iscii kerala-iscii ita2 us-tty mtk2 iranian7 iranian8"
        );
    }
}
