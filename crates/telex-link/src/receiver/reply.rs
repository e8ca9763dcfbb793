//! Text on its way to the paper, among which there may be the answer to our WRU.

use std::collections::VecDeque;

use super::{
    Item,
    Match::{Maybe, No, Yes},
    answerback::{Peer, Question, answerback, is_fill, is_talk, only_lengthens, text_length},
};
use crate::{answerback::LENGTH, sequence::BEL};

/// What has been decided, besides sequences.
#[derive(Debug)]
pub(crate) enum Found {
    Text(Item),
    Answerback(String),
}

#[derive(Debug, Default)]
pub(super) struct Reply {
    pub(super) question: Option<Question>,
    /// What may be the answer to it.
    pub(super) line: Vec<Item>,
    pub(super) found: VecDeque<Found>,
}

impl Reply {
    pub(super) fn ask(&mut self, question: Option<Question>) {
        self.found.extend(self.line.drain(..).map(Found::Text));
        self.line.reserve(question.map_or(0, |_| 2 * LENGTH));
        self.question = question;
    }

    pub(super) fn is_collecting(&self) -> bool {
        !self.line.iter().all(|&item| is_fill(item))
    }

    #[inline]
    pub(super) fn push(&mut self, item: Item) {
        if let Item::Char(BEL) | Item::Byte(BEL) = item {
            self.weigh(true);
        }
        if self.question.is_none() {
            return self.found.push_back(Found::Text(item));
        }
        self.line.push(item);
        if !only_lengthens(&self.line) {
            self.weigh(false);
        }
    }

    /// Acts on what the matcher says of the line. It `is_over` if nothing more can belong to it.
    pub(super) fn weigh(&mut self, is_over: bool) {
        while let Some(question) = self.question.as_mut().filter(|_| !self.line.is_empty()) {
            match answerback(&self.line, *question, is_over) {
                Maybe => break,
                No => {
                    let text = self.line.drain(..text_length(&self.line));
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
