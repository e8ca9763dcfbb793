//! The call signal on CTS.

use std::time::Duration;

use tokio::time::Instant;

use crate::{InputPin, Port, Settings};

/// CTS must be steady this long to be a request, and not a code or a dial pulse.
const STEADY: Duration = Duration::from_millis(500);

pub(crate) struct Signalling {
    cts: InputPin,
    /// Whether the machine wants a call, once CTS has been steady.
    calling: Option<bool>,
    /// It has started to want one, or has wanted one, since this line was made.
    rang: bool,
    /// The last reading, and since when it has held.
    reading: Option<(bool, Instant)>,
}

impl Signalling {
    pub(crate) const fn new(settings: &Settings) -> Self {
        Self { cts: settings.serial.cts, calling: None, rang: false, reading: None }
    }

    /// When the last reading will have been steady, if that will change anything.
    pub(crate) fn steady_at(&self) -> Option<Instant> {
        let (active, since) = self.reading?;
        (self.calling != Some(active)).then_some(since + STEADY)
    }

    fn read(&self, port: &mut dyn Port) -> Option<bool> {
        let level = self.is_watching().then(|| port.cts()).flatten()?;
        Some(level == (self.cts == InputPin::Call))
    }

    /// Whether CTS has changed since [`wants_clear`](Self::wants_clear) last read it.
    pub(crate) fn has_changed(&self, port: &mut dyn Port) -> bool {
        self.read(port).is_some_and(|active| self.reading.is_none_or(|(last, _)| last != active))
    }

    pub(crate) fn is_watching(&self) -> bool {
        self.cts != InputPin::Ignore
    }

    /// Whether CTS has gone from rest to a call. One left up after the last call is no new call.
    pub(crate) fn is_calling(&self) -> bool {
        self.rang && self.calling == Some(true)
    }

    /// Reads CTS, and returns whether it has just gone from a call to rest.
    pub(crate) fn wants_clear(&mut self, port: &mut dyn Port, now: Instant) -> bool {
        let Some(active) = self.read(port) else { return false };
        let (_, since) = *self
            .reading
            .insert(self.reading.filter(|&(last, _)| last == active).unwrap_or((active, now)));
        if now < since + STEADY {
            return false;
        }
        let before = self.calling.replace(active);
        self.rang |= before == Some(false) && active;
        before == Some(true) && !active
    }
}
