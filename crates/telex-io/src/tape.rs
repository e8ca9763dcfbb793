//! Sends codes exactly as they are, as a tape reader does.

use std::time::Duration;

use telex_link::{Heard, Instant, Wire};

use crate::{Line, Traffic, clock::Clock};

/// Sends `codes` at the line's speed, and listens on until it has been quiet for `linger`. Returns
/// whether they all left before the line ended. `tap` does not see their echo.
pub async fn play(
    line: &mut Line,
    codes: &[u8],
    linger: Duration,
    mut tap: impl FnMut(Instant, Traffic<'_>),
) -> bool {
    let (clock, mut wire, mut rest) = (Clock::start(), Wire::new(&line.config()), codes);
    let mut heard_at = Instant::ZERO;
    loop {
        let now = clock.now();
        wire.expire(now);
        wire.set_backlog(line.backlog(), now);
        while let Some(code) = line.pop() {
            if wire.hear(code, now) != Heard::Echo {
                tap(now, Traffic::Received(code));
                heard_at = now;
            }
        }
        while let (Some(..), Some((&code, after))) =
            (wire.ready_at().filter(|&at| at <= now), rest.split_first())
        {
            wire.send(code, now, !after.is_empty());
            tap(now, Traffic::Sent(code));
            line.push(code);
            rest = after;
        }
        let drained_at = wire.drained_at().filter(|_| rest.is_empty());
        // A peer that never falls quiet does not keep us for ever.
        let done_at = drained_at.map(|at| heard_at.clamp(at, at + 10 * linger) + linger);
        if line.ended().is_some() || done_at.is_some_and(|at| at <= now) {
            return drained_at.is_some();
        }
        let next = wire.ready_at().filter(|_| !rest.is_empty());
        line.wait(
            Instant::earliest([done_at, next, wire.echo_deadline()]).map(|at| clock.real(at)),
        )
        .await;
    }
}
