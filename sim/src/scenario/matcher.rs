//! Matches the codes that a station sent against those that a step expects.

use std::time::Duration;

use telex_link::{Config, Instant, Mode, Sequence};
use telex_text::{
    Script,
    ita2::{CR, FIGS, LF, LTRS, NULL},
};

use super::Piece;

/// A live machine's answerback ends with its twentieth code, or with this much silence.
const ANSWERBACK_SILENCE: Duration = Duration::from_secs(1);

/// What a live machine may put around its sequences.
pub(crate) const fn is_padding(code: u8) -> bool {
    matches!(code, LTRS | FIGS | NULL)
}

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
                let shifts = codes.iter().take_while(|&&code| is_padding(code)).count();
                let is_wru = *piece == Piece::Sequence(Sequence::Wru);
                let is_lead = |code| is_padding(code) || is_wru && matches!(code, CR | LF);
                let lead =
                    self.sent[index..].iter().take_while(|&&(_, code)| is_lead(code)).count();
                let last_shift = self.sent[..index + lead]
                    .iter()
                    .rfind(|(_, code)| matches!(*code, LTRS | FIGS));
                let needs_figs = codes[..shifts].last() == Some(&FIGS);
                if needs_figs
                    && index + lead < self.sent.len()
                    && last_shift.is_none_or(|&(_, code)| code != FIGS)
                {
                    return Match::Wrong(index + lead);
                }
                self.exact(&codes[shifts..], index + lead)
            }
            _ => self.exact(&piece.codes(self.config), index),
        }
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
        let prints = |&(_, code): &(Instant, u8)| !is_padding(code) && !matches!(code, CR | LF);
        if self.sent[start..end].iter().any(prints) {
            Match::Whole(end)
        } else {
            Match::Wrong(start)
        }
    }
}
