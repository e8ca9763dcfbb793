//! Plays a multilingual machine to a caller, on behalf of a plain teleprinter.

use std::{pin::pin, time::Duration};

use telex_link::Instant;
use telex_relay::{Side, Switchboard};
use tokio::time::timeout;

use crate::{Call, Error, driver::Driver};

const LOOK_EVERY: Duration = Duration::from_millis(20);

/// Prints the caller's text on `printer`, romanized if need be, and returns what is typed there. It
/// ends when either clears, once the printer has had everything.
///
/// The caller gets its answerback only when the printer has shown that it printed the text before
/// it. If the printer does not, the caller is told that the call failed, and so is this function's.
pub async fn gateway(
    caller: Call,
    mut printer: Call,
    stop: impl Future<Output = ()>,
) -> Result<(), Error> {
    // Whatever the program has told the printer comes first.
    while printer.station().has_output() && !printer.station().is_cleared() {
        _ = timeout(LOOK_EVERY, printer.next_event()).await;
    }
    let (caller, printer) = (caller.into_parts(), printer.into_parts());
    let (idle, clock) = (caller.station.config().idle, caller.clock);
    let peer = caller.line.party(caller.station, caller.role);
    let mut driver =
        Driver::new(Switchboard::gateway(printer.line.equipment(), peer, idle, clock.now()), clock);
    driver.taps = [caller.tap, printer.tap].map(|tap| tap.map(|tap| (tap, Instant::ZERO)));
    driver.connect(Side::Network, caller.line);
    driver.connect(Side::Machine, printer.line);
    driver.finish(pin!(stop), |_, _| {}).await
}
