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
pub(crate) mod packed;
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
        let in_blocks = by_blocks(stages).map_or(0, |(index, _)| index + 1);
        Some(match verbatim {
            None if legs[in_blocks..].iter().all(Leg::steps) => Self::Automaton,
            _ => Self::Words(Box::new(Words::new(verbatim))),
        })
    }
}

/// What an automaton reads.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Form {
    Codes,
    Text,
    /// See [`packed`].
    Packed,
}

fn by_blocks(stages: &[Box<dyn Stage>]) -> Option<(usize, Form)> {
    stages.iter().enumerate().find_map(|(index, stage)| Some((index, stage.block()?)))
}

/// A stage that works by blocks starts with a small one, in case the rest stop at once.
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
    let Some((index, form)) = by_blocks(stages) else {
        return walk(
            stages,
            if is_text { Form::Text } else { Form::Codes },
            countable,
            input,
            output,
        );
    };
    let [first, rest @ ..] = &mut stages[index..] else { return 0 };
    let (mut read, mut size, mut block) = (0, *BLOCKS.start(), Vec::new());
    loop {
        block.clear();
        let (part, before) = (&input[read..input.len().min(read + size)], first.leg());
        let length = first.convert_block(part, &mut block);
        if length == 0 {
            return read;
        }
        let taken = walk(rest, form, countable, &block, output);
        if taken < block.len() {
            // Each word gave one word. The stage goes back to the end of those that were taken.
            let words = block[..taken].iter().filter(|&&byte| byte <= b' ').count();
            let words = part.split_inclusive(|&byte| byte <= b' ').take(words);
            let length = words.map(<[u8]>::len).sum();
            before.into_iter().for_each(|leg| first.resume(leg));
            first.convert_block(&part[..length], &mut block);
            return read + length;
        }
        (read, size) = (read + length, (2 * size).min(*BLOCKS.end()));
    }
}

fn walk(
    stages: &mut [Box<dyn Stage>],
    form: Form,
    countable: Option<Tally>,
    input: &[u8],
    output: &mut Output,
) -> usize {
    // With no character among the bytes, there is nothing left to do.
    if form == Form::Codes && stages.iter().all(|stage| matches!(stage.leg(), Some(Leg::Folder(_))))
    {
        output.bytes.extend_from_slice(&input[..whole_words(input)]);
        return whole_words(input);
    }
    let Some(mut legs) = legs_of(stages) else { return 0 };
    if form == Form::Packed {
        legs.insert(0, Leg::Unpack);
    }
    let start = Legs { legs, counts_folds: countable.is_some() };
    let countable = countable.unwrap_or_default();
    let (read, end) = match form {
        Form::Codes => {
            OF_BYTES.with_borrow_mut(|fast| fast.convert(start, countable, input, output))
        }
        _ => OF_TEXT.with_borrow_mut(|fast| fast.convert(start, countable, input, output)),
    };
    let legs = end.legs.into_iter().rev();
    stages.iter_mut().rev().zip(legs).for_each(|(stage, leg)| stage.resume(leg));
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
