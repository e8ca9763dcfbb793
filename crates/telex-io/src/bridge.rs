//! Relays codes between two lines. They are touched only if the two have different tables.

use std::{collections::VecDeque, pin::pin, time::Duration};

use telex_link::Instant;
pub use telex_relay::Path as Relay;
use telex_relay::{Action, Bridge, Side};

use crate::{Error, Line, Traffic, clock::Clock, driver::Driver};

/// Relays until one end clears, or both are silent for `idle`, and then closes both lines.
///
/// Each line is paced at its own speed. The faster one is made to wait, and what it sent before it
/// cleared is still delivered. `tap` sees the traffic as the answering end of `first` would.
pub async fn bridge(
    first: Line,
    second: Line,
    idle: Option<Duration>,
    stop: impl Future<Output = ()>,
    tap: impl FnMut(Instant, Traffic<'_>),
) -> Result<(), Error> {
    bridge_through(first, second, idle, stop, tap, &mut <[VecDeque<u8>; 2]>::default()).await
}

/// As [`bridge`], with every code passing through `relay`.
pub async fn bridge_through(
    first: Line,
    second: Line,
    idle: Option<Duration>,
    stop: impl Future<Output = ()>,
    mut tap: impl FnMut(Instant, Traffic<'_>),
    relay: &mut impl Relay,
) -> Result<(), Error> {
    let board = Bridge::new([first.equipment(), second.equipment()], relay, idle, Instant::ZERO);
    let mut driver = Driver::<_, fn(Instant, Traffic<'_>)>::new(board, Clock::start());
    driver.connect(Side::Network, first);
    driver.connect(Side::Machine, second);
    let show = |now, action: &Action| match *action {
        Action::Heard(Side::Network, code) => tap(now, Traffic::Received(code)),
        Action::Heard(Side::Machine, code) => tap(now, Traffic::Sent(code)),
        _ => {}
    };
    driver.finish(pin!(stop), show).await
}
