//! What a live machine may send that no step mentions, and what it has reported of itself.

use telex_link::{Config, Sequence};
use telex_text::{
    Script,
    ita2::{FIGS, WRU},
};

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
        match *next {
            Piece::Sequence(Sequence::Ok | Sequence::ChangeBack(_) | Sequence::Mnemonic(_)) => {
                self.skip_to_bytes(&[next.codes(config)], config)
            }
            Piece::Mnemonic => {
                let spelled = |&script| Sequence::Mnemonic(script).codes(config.framing);
                self.skip_to_bytes(&Script::ISCII.iter().map(spelled).collect::<Vec<_>>(), config)
            }
            Piece::Sequence(sequence) => self.skip_to_letters(sequence, config),
            _ => Aside::Over,
        }
    }

    /// Under some layouts a sequence's own first codes look blank, so it is looked for among them.
    fn skip_to_bytes(&mut self, choices: &[Vec<u8>], config: &Config) -> Aside {
        let codes = self.codes_from(self.matched);
        let places = 0..=self.blanks(self.matched, config);
        let is_at = |at: usize| choices.iter().any(|own| codes[at..].starts_with(own));
        let may_be_at = |at: usize| choices.iter().any(|own| own.starts_with(&codes[at..]));
        match places.clone().find(|&at| is_at(at)) {
            Some(at) => self.matched += at,
            None if places.into_iter().any(may_be_at) => return Aside::Unfinished,
            None => {}
        }
        Aside::Over
    }

    fn skip_to_letters(&mut self, sequence: Sequence, config: &Config) -> Aside {
        let (codes, own) = (self.codes_from(self.matched), sequence.codes(config.framing));
        let blanks = blank_length(&codes, config.framing);
        let letters = |codes: &[u8]| {
            codes.iter().copied().filter(|&code| !is_padding(code)).collect::<Vec<_>>()
        };
        let is_own = letters(&codes[blanks..]).into_iter().zip(letters(&own)).all(|(a, b)| a == b);
        let may_lead = !is_own && !matches!(sequence, Sequence::Identification(_));
        let question = codes.windows(2).position(|pair| pair == [FIGS, WRU]);
        match question.filter(|&at| may_lead && at <= blanks + ANSWERBACK_LENGTH) {
            Some(at) if sequence == Sequence::Wru => self.matched += at,
            Some(at) => {
                self.matched += at + 2;
                return Aside::Question;
            }
            None if may_lead && codes.len() <= blanks + ANSWERBACK_LENGTH + 1 => {
                return Aside::Unfinished;
            }
            None if self.blanks(self.matched, config) == codes.len() => return Aside::Unfinished,
            // Shifts before a sequence are a part of it, and count for its time.
            None => {
                let last = codes[..blanks].iter().rposition(|&code| !is_padding(code));
                self.matched += last.map_or(0, |last| last + 1);
            }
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
