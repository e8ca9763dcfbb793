//! Sends every code round a looped line. A port that opens has proved nothing.

use std::time::Duration;

use tokio::time::Instant;

use crate::Line;

const ROUNDS: usize = 2;
/// The test ends when nothing has come back for this long.
const PATIENCE: Duration = Duration::from_secs(2);

/// What came back round the loop.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Loopback {
    /// All 32 codes, twice.
    pub sent: Vec<u8>,
    /// What returned.
    pub received: Vec<u8>,
    /// The measured time of one code, if enough returned to tell.
    pub code_time: Option<Duration>,
}

/// Writes the codes in one burst, so that the line alone sets the pace, and times their return.
pub async fn selftest(line: &mut Line) -> Loopback {
    let sent: Vec<u8> = (0..32).cycle().take(32 * ROUNDS).collect();
    sent.iter().for_each(|&code| line.push(code));
    let (mut received, mut times) = (Vec::new(), Vec::new());
    let start = Instant::now();
    let mut deadline = start + PATIENCE;
    while received.len() < sent.len() && Instant::now() < deadline && line.ended().is_none() {
        line.wait(Some(deadline)).await;
        while let Some(code) = line.pop() {
            received.push(code);
            times.push(start.elapsed().as_secs_f64());
            deadline = Instant::now() + PATIENCE;
        }
    }
    Loopback { sent, received, code_time: slope(&times) }
}

/// The least-squares step between arrivals, which a FIFO's bunching does not bias.
fn slope(times: &[f64]) -> Option<Duration> {
    let middle = (times.len() as f64 - 1.0) / 2.0;
    let offsets = || (0..times.len()).map(|index| index as f64 - middle);
    let rise: f64 = offsets().zip(times).map(|(offset, time)| offset * time).sum();
    let run: f64 = offsets().map(|offset| offset * offset).sum();
    (times.len() >= 8).then(|| Duration::from_secs_f64((rise / run).max(0.0)))
}
