//! Runs a scenario in real time, against a machine on a line.

use std::time::Duration;

use telex_io::{Line, Traffic};
use telex_link::{Config, Echo, Heard, Instant, Role, Wire};
use telex_sim::{Live, Report, Run, Scenario, Side};

use crate::tracefile::TraceFile;

/// The machine plays `side`. The result includes the tolerance that was used.
pub(super) async fn run(
    scenario: Scenario,
    side: Side,
    mut line: Line,
    base: &Config,
    tolerance: Option<Duration>,
    trace: &TraceFile,
) -> Result<(Report, Duration), telex_io::Error> {
    // An i-Telex station's date line is no part of the test.
    while line.backlog() > 0 && line.ended().is_none() {
        line.wait(None).await;
        while line.pop().is_some() {}
    }
    let mut base = base.clone();
    let mut echoes = Wire::new(&base);
    base.echo = Echo::None;
    let mut live = Live::new(side, &scenario.config(side, &base), line.is_instant());
    live.tolerance = tolerance.unwrap_or(live.tolerance);

    let mut tap = trace.tap(&mut line, if side == Side::B { Role::Caller } else { Role::Called });
    let mut run = Run::new(scenario, &base, Some(live));
    let (start, mut connected) = (tokio::time::Instant::now(), true);
    while let Some(next) = run.next_event() {
        line.wait(Some(start + next.elapsed())).await;
        let now = Instant::ZERO + start.elapsed();
        echoes.expire(now);
        while let Some(code) = line.pop() {
            if echoes.hear(code, now) != Heard::Echo {
                tap(now, Traffic::Received(code));
                run.receive(code, now);
            }
        }
        if line.ended().is_some() && std::mem::take(&mut connected) {
            run.hang_up(now);
        }
        run.advance(now);
        while let Some(code) = run.poll_transmit() {
            tap(now, Traffic::Sent(code));
            echoes.send(code, now, false);
            line.push(code);
        }
    }
    line.close().await?;
    Ok((run.into_report(), live.tolerance))
}
