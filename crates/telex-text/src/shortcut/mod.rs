//! What the fast paths share.
//!
//! A fast path converts whole words in place of the chain. At the first word that needs
//! a [`Problem`](crate::Problem) it stops, and leaves that word to the chain of stages. A property
//! test holds the two to the same result.

mod alphabet;
mod automaton;
mod edit;
mod store;
mod table;

use std::hash::Hash;

use alphabet::Alphabet;
pub(crate) use alphabet::{Bytes, Chars};
pub(crate) use automaton::Automaton;
pub(crate) use edit::Edit;

use crate::{
    Output, Position,
    stage::{Next, Rules},
};

/// All that the rules need to know of the text so far. The less it holds, the less an [`Automaton`]
/// has to learn.
///
/// After a space or a control code, it holds back no text. Every line feed is written as it is read,
/// and no step changes the context that the next one leads to.
pub(crate) trait Context: Clone + Eq + Hash {
    type Alphabet: Alphabet;

    /// Whether any edit takes bytes back. It is quicker if none does.
    const TAKES_BACK: bool;
    /// The most bytes that are walked in one go. A longer word is left to the chain.
    const LANE: usize = 1536;

    /// What `unit` does, or `None` to leave its word to the chain.
    fn then(&self, unit: Unit<Self>) -> Option<(Self, Edit)>;
}

type Unit<C> = <<C as Context>::Alphabet as Alphabet>::Unit;

/// The length of `text` up to and including its last space or control code.
pub(crate) fn whole_words(text: &[u8]) -> usize {
    text.iter().rposition(|&byte| byte <= b' ').map_or(0, |index| index + 1)
}

/// Applies `rules` to `ahead` until they wait, and returns what they wrote if it needs no report.
pub(crate) fn apply_exactly<R: Rules>(rules: &mut R, ahead: &mut Vec<R::Unit>) -> Option<Vec<u8>> {
    let mut output = Output::default();
    while !ahead.is_empty() && !rules.waits(ahead) {
        ahead.drain(..rules.apply(ahead, Position::START, &mut Next::end(&mut output)));
    }
    output.problems.is_empty().then_some(output.bytes)
}
