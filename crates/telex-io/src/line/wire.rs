//! What only a wire has: a motor, a call signal and a BREAK.

use std::{io, time::Duration};

use telex_text::ita2::{LTRS, NULL};
use tokio::time::{Instant, sleep};

use super::{LINGER, Line};
use crate::{Ending, Error};

/// A null with nothing after it for this long is no leader of a tape.
const LONE_NULL: Duration = Duration::from_secs(2);

impl Line {
    pub(super) fn set_pins(&mut self, in_call: bool) -> io::Result<()> {
        let (dtr, rts) = self.settings.serial.pins(in_call);
        self.lease.port().set_pins(dtr, rts)
    }

    /// Waits on a wire until the machine starts a call. Returns false if the wire fails first.
    pub(crate) async fn ring(&mut self) -> bool {
        while (self.received.is_empty() || self.received == [NULL]) && !self.signalling.is_calling()
        {
            match self.ending {
                Some(Ending::Failed(_)) => return false,
                _ => self.ending = None,
            }
            // A null alone is an attended station keeping alive a call that is over.
            let alone_at = (!self.received.is_empty()).then(|| self.heard_at + LONE_NULL);
            match alone_at {
                Some(at) if at <= Instant::now() => self.received.clear(),
                _ => self.wait(alone_at).await,
            }
        }
        true
    }

    pub(crate) fn discard_unread(&mut self) {
        self.lease.port().discard_unread();
    }

    /// Signals a call on a wire's pins.
    pub(crate) fn seize(&mut self) -> Result<(), Error> {
        Ok(self.set_pins(true)?)
    }

    /// Signals the end of a call on a wire that stays open.
    pub(crate) async fn release(&mut self) -> Result<(), Error> {
        if !self.settings.serial.clear_break.is_zero() {
            self.send_break(self.settings.serial.clear_break).await?;
        }
        Ok(self.set_pins(false)?)
    }

    /// Whether the machine's call signal is on.
    pub(crate) fn is_calling(&self) -> bool {
        self.signalling.is_calling()
    }

    /// How the call ended. A wire that was only cleared can then be used again.
    pub(crate) const fn take_ending(&mut self) -> Option<Ending> {
        self.ending.take()
    }

    /// Runs the port at `baud`, or at its own speed again.
    pub(crate) fn set_speed(&mut self, baud: Option<u32>) -> Result<(), Error> {
        Ok(self.lease.port().set_speed(baud.unwrap_or(self.settings.port_speed()))?)
    }

    /// Starts the machine's motor, and drops whatever arrived before the call.
    pub(crate) async fn spin_up(&mut self) -> Result<(), Error> {
        if self.seize().is_err() {
            self.lease.condemn();
            return Err(Error::Unplugged(self.peer.clone()));
        }
        if !self.settings.serial.spin_up.is_zero() {
            // For a machine that starts on its first code, and does not print that one.
            self.push(LTRS);
        }
        let ready_at = Instant::now() + self.settings.serial.spin_up;
        loop {
            self.wait(Some(ready_at)).await;
            match self.ending.take() {
                Some(Ending::Failed(error)) => return Err(error),
                None if self.received.is_empty() && Instant::now() >= ready_at => return Ok(()),
                _ if Instant::now() >= ready_at + LINGER => return Ok(()),
                _ => self.received.clear(),
            }
        }
    }

    /// Holds a serial line open for `time`. Other lines have no BREAK.
    pub async fn send_break(&mut self, time: Duration) -> Result<(), Error> {
        self.lease.port().set_break(true)?;
        sleep(time).await;
        Ok(self.lease.port().set_break(false)?)
    }
}
