//! Real time, as the protocol counts it.

use telex_link::Instant;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Clock(tokio::time::Instant);

impl Clock {
    pub(crate) fn start() -> Self {
        Self(tokio::time::Instant::now())
    }

    pub(crate) fn now(self) -> Instant {
        Instant::ZERO + self.0.elapsed()
    }

    /// Goes back to `instant`, as if the time since then had not passed.
    pub(crate) fn rewind(&mut self, instant: Instant) {
        self.0 += self.now() - instant;
    }

    pub(crate) fn real(self, instant: Instant) -> tokio::time::Instant {
        self.0 + instant.elapsed()
    }
}
