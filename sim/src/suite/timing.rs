//! Judges the 2 s of H-2.4 and H-2.6, which may run from either end of the machine's sequence.

use std::time::Duration;

use telex_link::{Instant, Span};

use super::{
    Found,
    session::{Heard, Miss, Session},
};
use crate::scenario::is_padding;

pub(super) const TIMEOUT: Duration = Duration::from_secs(2);
/// The longest timeout that is measured.
pub(super) const LONGEST: Duration = Duration::from_secs(8);
const RESOLUTION: Duration = Duration::from_micros(1);

/// When a sequence was on the line, with its padding and without.
#[derive(Debug, Clone, Copy)]
pub(super) struct Extent {
    pub(super) padded_start: Instant,
    pub(super) start: Instant,
    pub(super) end: Instant,
    padded_end: Instant,
}

impl Extent {
    pub(super) fn of(heard: &Heard, session: &Session<'_>) -> Self {
        let (codes, code_time) = (&session.heard, session.code_time());
        let follows =
            |index: usize| codes[index].0 - codes[index - 1].0 <= code_time + session.tolerance();
        let before = (1..=heard.codes.start)
            .rev()
            .take_while(|&index| is_padding(codes[index - 1].1) && follows(index));
        let after = (heard.codes.end..codes.len())
            .take_while(|&index| is_padding(codes[index].1) && follows(index));
        let start = |index: usize| codes[index].0 - code_time;
        Self {
            padded_start: start(heard.codes.start - before.count()),
            start: start(heard.codes.start),
            end: codes[heard.codes.end - 1].0,
            padded_end: codes[heard.codes.end - 1 + after.count()].0,
        }
    }

    /// Judges a timer that ran out at `at`.
    pub(super) fn judge(self, at: Instant, tolerance: Duration) -> Found {
        let origins = [
            (self.end, "end"),
            (self.padded_end, "end"),
            (self.padded_start, "start"),
            (self.start, "start"),
        ];
        let error = |&(origin, _): &(Instant, _)| (at - origin).abs_diff(TIMEOUT);
        match origins.into_iter().min_by_key(error).filter(|origin| error(origin) <= tolerance) {
            Some((origin, which)) => {
                Ok(format!("it waits {}, from the {which} of its sequence", shown(at - origin)))
            }
            None => Err(Miss::Breach(format!(
                "it waits {} from the end of its sequence and {} from the start, and neither is 2s ± {}",
                shown(at - self.end),
                shown(at - self.padded_start),
                shown(tolerance)
            ))),
        }
    }
}

fn shown(time: Duration) -> Span {
    Span(Duration::from_micros((time.as_nanos() as u64 + 500) / 1000))
}

/// A call in which our reply ends so long after the machine's sequence. It says whether that was in
/// time, and when the sequence was.
type Trial<'t> = &'t mut dyn FnMut(&mut Session<'_>, Duration) -> Result<(bool, Extent), Miss>;

/// Finds the deadline for a reply that lasts `length`, of which a prompt one is known to be taken.
pub(super) fn measure(session: &mut Session<'_>, length: Duration, trial: Trial<'_>) -> Found {
    let tolerance = session.tolerance();
    let late = TIMEOUT + tolerance;
    let (is_taken, extent) = trial(session, late)?;
    if session.rig.is_virtual() {
        let (mut taken, mut refused) = if is_taken { (late, LONGEST) } else { (length, late) };
        if is_taken && trial(session, LONGEST)?.0 {
            return Err(Miss::Breach(format!("it is still waiting after {}", Span(LONGEST))));
        }
        while refused.saturating_sub(taken) > RESOLUTION {
            let middle = Duration::from_micros((taken + refused).as_micros() as u64 / 2)
                .max(taken + RESOLUTION);
            *(if trial(session, middle)?.0 { &mut taken } else { &mut refused }) = middle;
        }
        // A machine may or may not take a reply that ends exactly at its deadline.
        let deadline = if refused.subsec_micros() % 1000 == 0 { refused } else { taken };
        let verdict = extent.judge(extent.end + deadline, tolerance);
        // The call that the report shows is one that goes wrong.
        if verdict.is_err() {
            trial(session, if is_taken { late } else { refused })?;
        }
        return verdict;
    }
    // In real time each call is slow, so the deadline is only bracketed.
    let early = TIMEOUT.saturating_sub(extent.end - extent.padded_start + tolerance).max(length);
    if is_taken {
        Err(Miss::Breach(format!("it took a reply that ended {} after its sequence", shown(late))))
    } else if trial(session, TIMEOUT.saturating_sub(tolerance))?.0 {
        Ok(format!("it waits 2s ± {}, from the end of its sequence", shown(tolerance)))
    } else if trial(session, early)?.0 {
        Ok("it waits about 2s, from the start of its sequence".into())
    } else {
        Err(Miss::Breach(format!("it had stopped waiting {} after its sequence", shown(early))))
    }
}
