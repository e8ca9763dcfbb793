//! Matches the codes that a station sent against those that a step expects.

use std::time::Duration;

use telex_link::{Config, Instant, Mode, Sequence};
use telex_text::{
    Script,
    ita2::{CR, Case, LF, LTRS},
};

use super::Piece;

/// A live machine's answerback ends with its twentieth code, or with this much silence.
const ANSWERBACK_SILENCE: Duration = Duration::from_secs(1);

pub(super) enum Match {
    /// This many codes match.
    Whole(usize),
    /// All match so far, and the next must start by this time, if any has come.
    Partial(Option<Instant>),
    /// The code with this index is wrong, or late.
    Wrong(usize),
}

pub(super) struct Matcher<'a> {
    /// The station's codes that no step has matched yet, each with its start.
    pub(super) sent: &'a [(Instant, u8)],
    pub(super) config: &'a Config,
    /// The longest pause between two codes.
    pub(super) slack: Duration,
    /// Allow what the standard leaves to the machine: its shifts, identity and script.
    pub(super) lenient: bool,
    pub(super) now: Instant,
}

impl Matcher<'_> {
    pub(super) fn pieces(&self, pieces: &[Piece]) -> Match {
        let mut index = 0;
        for piece in pieces {
            match self.piece(piece, index) {
                Match::Whole(end) => index = end,
                other => return other,
            }
        }
        Match::Whole(index)
    }

    fn piece(&self, piece: &Piece, index: usize) -> Match {
        match piece {
            Piece::Answerback if self.lenient => self.any_answerback(index),
            Piece::Mnemonic if self.lenient => {
                let tries = Script::ISCII.iter().map(|&script| {
                    self.exact(&Sequence::Mnemonic(script).codes(self.config.framing), index)
                });
                let promise = |attempt: &Match| match *attempt {
                    Match::Whole(_) => usize::MAX,
                    Match::Partial(_) => usize::MAX - 1,
                    Match::Wrong(index) => index,
                };
                tries.max_by_key(promise).unwrap_or(Match::Wrong(index))
            }
            Piece::Sequence(Sequence::Request(_) | Sequence::Identification(_) | Sequence::Wru)
            | Piece::Text(Mode::Ita2, _)
                if self.lenient =>
            {
                let codes = piece.codes(self.config);
                self.exact(
                    codes.strip_prefix(&[LTRS]).unwrap_or(&codes),
                    self.skip_letter_shifts(index),
                )
            }
            _ => self.exact(&piece.codes(self.config), index),
        }
    }

    fn skip_letter_shifts(&self, index: usize) -> usize {
        index + self.sent[index..].iter().take_while(|&&(_, code)| code == LTRS).count()
    }

    /// When the code after the one with index `index - 1` must have started.
    fn due(&self, index: usize, pause: Duration) -> Option<Instant> {
        Some(self.sent[index.checked_sub(1)?].0 + self.config.code_time() + pause)
    }

    fn exact(&self, codes: &[u8], start: usize) -> Match {
        for (index, &expected) in (start..).zip(codes) {
            let due = self.due(index, self.slack);
            match self.sent.get(index) {
                Some(&(at, code)) if code == expected && due.is_none_or(|due| at <= due) => {}
                Some(_) => return Match::Wrong(index),
                None => return Match::Partial(due),
            }
        }
        Match::Whole(start + codes.len())
    }

    fn any_answerback(&self, start: usize) -> Match {
        let silent_at = |index| self.due(index, ANSWERBACK_SILENCE);
        let in_time = |&index: &usize| {
            index == start || silent_at(index).is_some_and(|silence| self.sent[index].0 < silence)
        };
        let end = start + (start..self.sent.len()).take(20).take_while(in_time).count();
        if end == start
            || (end - start < 20 && silent_at(end).is_some_and(|silence| self.now < silence))
        {
            return Match::Partial(silent_at(end));
        }
        let printing = self.sent[start..end]
            .iter()
            .map(|&(_, code)| code)
            .filter(|&code| Case::selected_by(code).is_none());
        match printing.take(3).collect::<Vec<_>>()[..] {
            [CR, LF | CR, _] | [LF, CR, _] => Match::Whole(end),
            _ => Match::Wrong(start),
        }
    }
}
