//! Text on its way to the paper, among which there may be the answer to our WRU.

use std::collections::VecDeque;

use super::{
    Item,
    Match::{Maybe, No, Yes},
    answerback::{Peer, Question, Shape, answerback, is_talk},
};
use crate::{answerback::LENGTH, sequence::BEL};

/// What has been decided, besides sequences.
#[derive(Debug)]
pub(crate) enum Found {
    Text(Item),
    Answerback(String),
}

#[derive(Debug, Default)]
pub(crate) struct Reply {
    question: Option<Question>,
    /// What may be the answer to it.
    pub(super) line: Vec<Item>,
    shape: Shape,
    pub(super) found: VecDeque<Found>,
}

impl Reply {
    /// Starts to look for the answer to a WRU of ours, or with `None` stops.
    pub(crate) fn ask(&mut self, question: Option<Question>) {
        self.found.extend(self.line.drain(..).map(Found::Text));
        self.line.reserve(question.map_or(0, |_| 2 * LENGTH));
        (self.question, self.shape) = (question, Shape::default());
    }

    /// Notes that the circumstances of the open question have changed.
    pub(crate) fn revise(&mut self, revise: impl FnOnce(Question) -> Question) {
        self.question = self.question.map(revise);
    }

    /// Whether something that may be an answerback has begun.
    pub(crate) fn is_collecting(&self) -> bool {
        !self.line.iter().all(|item| matches!(item, Item::Fill(_)))
    }

    #[inline(always)]
    pub(super) fn push(&mut self, item: Item) {
        if let Item::Char(BEL) | Item::Byte(BEL) = item {
            self.weigh(true);
        }
        if self.question.is_none() {
            return self.found.push_back(Found::Text(item));
        }
        self.line.push(item);
        self.weigh(false);
    }

    /// Acts on what the matcher says of the line. It `is_over` if nothing more can belong to it.
    #[inline(never)]
    pub(crate) fn weigh(&mut self, is_over: bool) {
        while let Some(question) = self.question.as_mut().filter(|_| !self.line.is_empty()) {
            match answerback(&self.line, &mut self.shape, *question, is_over) {
                Maybe => break,
                No => {
                    let text = self.line.drain(..std::mem::take(&mut self.shape).printed.max(1));
                    if text.as_slice().iter().any(|&item| is_talk(item)) {
                        question.peer = Peer::Talking;
                    }
                    self.found.extend(text.map(Found::Text));
                }
                Yes((identity, printed_from)) => {
                    self.found.push_back(Found::Answerback(identity));
                    self.line.drain(..printed_from);
                    self.ask(None);
                }
            }
        }
    }
}
