//! Push to talk: keys a transmitter by a pin of a serial port, from before the tones until after them.

use std::{
    io,
    path::Path,
    time::{Duration, Instant},
};

use tokio_serial::SerialPort;

use crate::{Error, platform::terminal::Terminal, settings::sound::Ptt};

/// The time for a transmitter's relays to settle.
const LEAD: Duration = Duration::from_millis(100);

/// What turns a transmitter on and off.
pub(super) trait Switch: Send {
    fn set(&mut self, is_on: bool) -> io::Result<()>;
}

pub(super) struct Pin {
    /// It is dropped first, while the port is still ours.
    _terminal: Terminal,
    port: Box<dyn SerialPort>,
    ptt: Ptt,
}

impl Pin {
    pub(super) fn open(ptt: &Ptt) -> Result<Self, Error> {
        let path = Path::new(&ptt.port);
        let failed = |error| Error::Open(path.into(), error);
        let terminal = Terminal::save(path)?;
        let port = tokio_serial::new(Terminal::name(path), 9600).open();
        let mut port = port.map_err(|error| failed(error.into()))?;
        // Opening a port raises both pins, and the other may be wired to a Morse key.
        let lowered = port.write_request_to_send(false).and(port.write_data_terminal_ready(false));
        lowered.map_err(|error| {
            failed(io::Error::other(format!("it has no pin that can key a transmitter ({error})")))
        })?;
        Ok(Self { _terminal: terminal, port, ptt: ptt.clone() })
    }
}

impl Switch for Pin {
    fn set(&mut self, is_on: bool) -> io::Result<()> {
        match self.ptt.is_dtr {
            true => self.port.write_data_terminal_ready(is_on),
            false => self.port.write_request_to_send(is_on),
        }
        .map_err(|error| io::Error::other(format!("{} cannot be keyed: {error}", self.ptt.port)))
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum State {
    Off,
    /// It is keyed, and will be ready at this time.
    Leading(Instant),
    On,
}

/// It is released when this is dropped, however that comes about.
pub(super) struct Transmitter<S: Switch> {
    switch: S,
    state: State,
}

impl<S: Switch> Transmitter<S> {
    pub(super) const fn new(switch: S) -> Self {
        Self { switch, state: State::Off }
    }

    /// Keys it or releases it, and says whether tones may sound.
    pub(super) fn follow(&mut self, is_wanted: bool, now: Instant) -> io::Result<bool> {
        let was_on = self.state != State::Off;
        self.state = match (self.state, is_wanted) {
            (_, false) => State::Off,
            (State::Off, true) => State::Leading(now + LEAD),
            (State::Leading(ready), true) if now < ready => self.state,
            (State::Leading(_) | State::On, true) => State::On,
        };
        if is_wanted != was_on {
            self.switch.set(is_wanted)?;
        }
        Ok(self.state == State::On)
    }
}

impl<S: Switch> Drop for Transmitter<S> {
    fn drop(&mut self) {
        if let Err(error) = self.switch.set(false) {
            tracing::warn!("{error}; see that the transmitter is off");
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc;

    use super::*;

    impl Switch for mpsc::Sender<bool> {
        fn set(&mut self, is_on: bool) -> io::Result<()> {
            self.send(is_on).map_err(io::Error::other)
        }
    }

    #[test]
    fn it_is_keyed_for_a_lead_before_the_tones_and_released_when_dropped() {
        let ((switch, changes), start) = (mpsc::channel(), Instant::now());
        let mut transmitter = Transmitter::new(switch);
        for (millis, is_wanted, may_sound, change) in [
            (0, false, false, None),
            (10, true, false, Some(true)),
            (109, true, false, None),
            (110, true, true, None),
            (500, false, false, Some(false)),
            (510, true, false, Some(true)),
        ] {
            let now = start + Duration::from_millis(millis);
            let followed = transmitter.follow(is_wanted, now).unwrap();
            assert_eq!((followed, changes.try_recv().ok()), (may_sound, change), "at {millis} ms");
        }
        drop(transmitter);
        assert_eq!(changes.try_recv(), Ok(false));
    }

    #[test]
    fn a_switch_that_fails_lets_nothing_sound() {
        let mut transmitter = Transmitter::new(mpsc::channel().0);
        assert!(transmitter.follow(true, Instant::now()).is_err());
    }
}
