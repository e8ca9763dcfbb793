//! What a live machine may send that no step mentions, and what it has reported of itself.

use telex_link::{Config, Sequence};
use telex_text::ita2::{FIGS, WRU};

use super::{Piece, is_padding, observed::Observed};
use crate::{Entry, Log, Side, suite::blank_length};

const ANSWERBACK_LENGTH: usize = 20;

/// What to do about the codes before a step's own.
pub(super) enum Aside {
    /// They have been passed over, and the step can be matched.
    Over,
    /// They may be an aside or part of one, and only more codes can tell.
    Unfinished,
    /// The machine has asked WRU before its request, and waits for the answer.
    Question,
}

impl Observed {
    fn codes_from(&self, first: usize) -> Vec<u8> {
        self.codes[first..].iter().map(|&(_, code)| code).collect()
    }

    /// How many codes from `first` on print nothing. The last may be half of a line end.
    pub(super) fn blanks(&self, first: usize, config: &Config) -> usize {
        // A line end in an 8-bit mode may have begun with the code before.
        let is_split =
            |byte| first > 0 && self.codes_from(first - 1).starts_with(&config.framing.split(byte));
        let split = usize::from(is_split(b'\r') || is_split(b'\n'));
        let codes = self.codes_from(first + split);
        let length = blank_length(&codes, config.framing);
        let is_half = |byte| codes[length..] == config.framing.split(byte)[..1];
        split + length + usize::from(is_half(b'\r') || is_half(b'\n'))
    }

    /// Passes over line ends before a sequence, an answerback before WRU, and both before a request.
    pub(super) fn skip_aside(&mut self, next: &Piece, config: &Config) -> Aside {
        if !matches!(next, Piece::Sequence(_) | Piece::Mnemonic) {
            return Aside::Over;
        }
        let (codes, own) = (self.codes_from(self.matched), next.codes(config));
        let blanks = blank_length(&codes, config.framing);
        // Shifts before a sequence are a part of it, and count for its time.
        let last = codes[..blanks].iter().rposition(|&code| !is_padding(code));
        let line_ends = last.map_or(0, |last| last + 1);
        let is_request = matches!(next, Piece::Sequence(Sequence::Request(_)));
        let is_wru = *next == Piece::Sequence(Sequence::Wru);
        let question = codes.windows(2).position(|pair| pair == [FIGS, WRU]);
        let letters = codes[blanks..].iter().filter(|&&code| !is_padding(code));
        let is_own =
            letters.zip(own.iter().filter(|&&code| !is_padding(code))).all(|(a, b)| a == b);
        match question.filter(|&at| at <= blanks + ANSWERBACK_LENGTH) {
            Some(at) if is_request && !is_own => {
                self.matched += at + 2;
                return Aside::Question;
            }
            Some(at) if is_wru && !is_own => self.matched += at,
            None if (is_request || is_wru)
                && !is_own
                && codes.len() <= blanks + ANSWERBACK_LENGTH + 1 =>
            {
                return Aside::Unfinished;
            }
            _ if self.blanks(self.matched, config) == codes.len() => return Aside::Unfinished,
            _ => self.matched += line_ends,
        }
        Aside::Over
    }
}

impl Log {
    /// What the live machine at `side` has last reported of a lamp, or all its `paper`.
    pub(super) fn reported(&self, side: Side, name: &str) -> Option<String> {
        let wanted = if name == "paper" { "text" } else { name };
        let detail = |entry: &Entry| {
            entry
                .event()
                .filter(|&(name, _)| entry.side == side && name == wanted)
                .map(|(_, detail)| detail)
        };
        let mut details = self.entries.iter().filter_map(detail);
        match name {
            "paper" => details
                .reduce(|paper, text| paper + &text)
                .map(|paper| super::codes::normalized(&paper)),
            _ => details.next_back(),
        }
    }
}
