//! Finds the breaches in a recorded call. It marks only what no fair reading allows.

use std::time::Duration;

use telex_link::{Mode, Sequence};

use super::{Clause, session::PATIENCE, timing::TIMEOUT};
use crate::{
    Log,
    transcript::{Meaning, Segment, seconds},
};

/// A recording's times are those of a real line.
const TOLERANCE: Duration = Duration::from_millis(250);
/// A request that comes later than this after the last is an operator's, and no repeat.
const REPEAT_GAP: Duration = Duration::from_secs(6);

/// A step of a recorded call that breaks a clause.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Breach {
    /// Such as `H-2.4`.
    pub clause: String,
    /// When the step starts, from the start of the call.
    pub at: Duration,
    /// What was expected, and what came.
    pub detail: String,
    /// The step's index among the log's segments.
    pub(crate) segment: usize,
}

/// A sequence, or an answerback or other text, and whether it reached the far end whole.
struct Step<'a> {
    index: usize,
    segment: &'a Segment,
    sequence: Option<Sequence>,
    is_whole: bool,
}

impl Step<'_> {
    fn name(&self) -> String {
        self.segment.meaning.to_string()
    }
}

impl Log {
    /// The steps that break a clause of Annex H. A capture of one direction shows few.
    pub fn breaches(&self) -> Vec<Breach> {
        let segments = self.segments(None);
        let steps: Vec<_> = (segments.iter().enumerate())
            .filter(|(_, segment)| !matches!(&segment.meaning, Meaning::Text(text, _) if text.trim().is_empty()))
            .map(|(index, segment)| Step {
                index,
                segment,
                sequence: if let Meaning::Sequence(sequence) = segment.meaning { Some(sequence) } else { None },
                is_whole: self.damage(segment).is_none(),
            })
            .collect();
        let is_two_way = steps.windows(2).any(|pair| pair[0].segment.side != pair[1].segment.side);
        let judge = |at: usize| {
            // A handshake is never longer than this.
            let (before, after) =
                (&steps[at.saturating_sub(8)..at], &steps[at + 1..steps.len().min(at + 9)]);
            let step = &steps[at];
            let (clause, detail) =
                is_two_way.then(|| wrong(before, step).or_else(|| unanswered(step, after)))??;
            let at = step.segment.start.elapsed();
            Some(Breach { clause: clause.to_string(), at, detail, segment: step.index })
        };
        (0..steps.len()).filter_map(judge).collect()
    }
}

/// What is wrong with `step`, given those before it.
fn wrong(before: &[Step<'_>], step: &Step<'_>) -> Option<(Clause, String)> {
    use Sequence::{ChangeBack, Identification, Mnemonic, Request, Wru};
    let (side, name) = (step.segment.side, step.name());
    let own = before.iter().rfind(|other| other.segment.side == side);
    let peer = before.iter().rfind(|other| other.segment.side != side);
    let since = |other: &Step<'_>| step.segment.start - other.segment.end;
    let (is_late, is_early) = (
        |other: &Step<'_>| since(other) > TIMEOUT + TOLERANCE,
        |other: &Step<'_>| step.segment.start - other.segment.start + TOLERANCE < TIMEOUT,
    );
    // The peer's step, if it is the last thing that happened and it arrived.
    let prompt = peer.filter(|peer| peer.is_whole && own.is_none_or(|own| own.index < peer.index));
    let late = |mode, number, peer: &Step<'_>| {
        let (after, time) = (peer.name(), seconds(since(peer)));
        Some((
            Clause::of(mode, number),
            format!("expected {name} within 2s of {after}, but it came after {time}"),
        ))
    };
    let instead = |mode, number, wanted: &str, peer: &Step<'_>| {
        Some((
            Clause::of(mode, number),
            format!("expected {wanted} after {}, but {name} came", peer.name()),
        ))
    };
    let is_in_time = |peer: &Step<'_>| {
        own.is_some_and(|own| peer.segment.end - own.segment.start + TOLERANCE <= TIMEOUT)
    };
    let is_too_late = |peer: &Step<'_>| {
        own.is_some_and(|own| peer.segment.start - own.segment.end > TIMEOUT + TOLERANCE)
    };
    let asked = own.and_then(|own| own.sequence);
    match (step.sequence, prompt.and_then(|peer| Some((peer.sequence?, peer))), asked) {
        (Some(Identification(Mode::Iscii)), Some((Request(Mode::Isscii83), peer)), _) => {
            instead(Mode::Isscii83, 2, "DDDD", peer)
        }
        (Some(Identification(_)), Some((Request(mode), peer)), _) if is_late(peer) => {
            late(mode, 2, peer)
        }
        (Some(Sequence::Ok | Mnemonic(_)), Some((Identification(mode), peer)), _) => {
            match (step.sequence == Some(Sequence::Ok), mode) {
                (true, Mode::Iscii) => instead(mode, 3, "a mnemonic", peer),
                (false, Mode::Isscii83) => instead(mode, 3, "OK", peer),
                _ if is_too_late(peer) => instead(mode, 4, "a timeout, and no confirmation,", peer),
                _ if is_late(peer) => late(mode, 3, peer),
                _ => None,
            }
        }
        (Some(Request(mode)), Some((Identification(given), peer)), Some(Request(_)))
            if is_in_time(peer) && (given == mode || given == Mode::Isscii83) =>
        {
            instead(mode, 3, "a confirmation", peer)
        }
        (
            Some(Request(_)),
            Some((reply @ (Sequence::Ok | Mnemonic(_)), peer)),
            Some(Identification(mode)),
        ) if is_in_time(peer) && (reply == Sequence::Ok) == (mode == Mode::Isscii83) => {
            instead(mode, 5, "it to stay in its mode", peer)
        }
        (Some(Request(_)), None, Some(Request(mode) | Identification(mode)))
            if own.is_some_and(is_early) =>
        {
            let clause = Clause::of(mode, if asked == Some(Request(mode)) { 4 } else { 6 });
            Some((
                clause,
                format!("expected a wait of 2s, but it asked after {}", seconds(since(own?))),
            ))
        }
        (Some(Request(mode)), None, _) => {
            let run = [before.last_chunk::<3>()?.each_ref().as_slice(), &[step]].concat();
            let repeats = |pair: &[&Step<'_>]| {
                let [first, second] = [pair[0], pair[1]].map(|step| step.segment);
                first.side == side
                    && first.meaning == second.meaning
                    && second.start - first.end < REPEAT_GAP
            };
            run.windows(2).all(repeats).then(|| {
                (
                    Clause::of(mode, 4),
                    "expected three requests at most, but this is one more".into(),
                )
            })
        }
        (Some(Wru), Some((ChangeBack(mode), _)), Some(Identification(_))) => {
            let reply =
                before.iter().find(|other| own.is_some_and(|own| other.index > own.index))?;
            let is_confirmation = matches!(reply.sequence, Some(Sequence::Ok | Mnemonic(_)));
            (is_confirmation && is_too_late(reply)).then(|| {
                (
                    Clause::of(mode, 6),
                    format!("expected it to be in ITA2, but it took a late {}", reply.name()),
                )
            })
        }
        _ => None,
    }
}

/// What should have followed `step`, if the call went on without it.
fn unanswered(step: &Step<'_>, after: &[Step<'_>]) -> Option<(Clause, String)> {
    let Some(Sequence::ChangeBack(mode)) = step.sequence.filter(|_| step.is_whole) else {
        return None;
    };
    let side = step.segment.side;
    let asks =
        |other: &Step<'_>| other.segment.side != side && other.sequence == Some(Sequence::Wru);
    let Some(asked) = after.iter().position(asks) else {
        let went_on = after.last()?.segment.start - step.segment.end > PATIENCE;
        return went_on.then(|| {
            (Clause::of(mode, 8), "expected WRU in answer to this, but none came".into())
        });
    };
    let next =
        after[asked + 1..].iter().find(|other| !asks(other)).filter(|_| after[asked].is_whole)?;
    (next.segment.side != side && next.sequence.is_some()).then(|| {
        (
            Clause::of(mode, 10),
            "expected an answerback or a clear-down, but the call went on".into(),
        )
    })
}
