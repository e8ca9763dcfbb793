//! Our WRU, and how long its answer may take.

use std::time::Duration;

use crate::{Instant, ServiceSignal, handshake::ANSWER_TIMEOUT, service::Notice};

/// How long MOM makes us wait.
const MOMENT: Duration = Duration::from_secs(30);
/// A peer cannot make us wait for ever: this many MOMs are half a day.
const MOST_NOTICES: u16 = 2000;

/// Why we sent WRU.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    Operator,
    Opening,
    Closing,
    /// H-2.8, H-4.8.
    ChangeBack,
}

/// Whether a WRU has come back at us. It is our own echo, unless the peer asked at the same moment.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Returned {
    Never,
    Once,
    /// We have asked again, and that one has yet to come back.
    AskedAgain,
    Twice,
}

#[derive(Debug)]
pub(crate) struct Inquiry {
    pub(crate) purpose: Purpose,
    pub(crate) returned: Returned,
    /// If the peer has sent text since this time, its answer may be in the middle of more.
    pub(crate) lull_from: Instant,
    /// When the answer must have started. `None` until the WRU has left the line.
    start_by: Option<Instant>,
    /// When the silence since the last code ends what has come so far.
    quiet_at: Option<Instant>,
    notices: u16,
}

impl Inquiry {
    pub(crate) const fn new(purpose: Purpose, lull_from: Instant) -> Self {
        let returned = Returned::Never;
        Self { purpose, returned, lull_from, start_by: None, quiet_at: None, notices: 0 }
    }

    pub(crate) fn wru_sent(&mut self, at: Instant) {
        self.start_by.get_or_insert(at + ANSWER_TIMEOUT);
    }

    pub(crate) const fn heard_anything(&self) -> bool {
        self.quiet_at.is_some()
    }

    pub(crate) fn is_overdue(&self, now: Instant) -> bool {
        self.start_by.is_some_and(|deadline| deadline < now)
    }

    /// Notes a code that is part of an answer, or in time to be the shift that leads one.
    pub(crate) const fn heard(&mut self, quiet_at: Instant) {
        self.quiet_at = Some(quiet_at);
    }

    /// Notes a WRU, and says whether it could be the echo of ours. There is only one of those.
    /// If it was the peer's, no answer will come, so the wait for one ends at `ask_again_at`.
    pub(crate) fn is_echo(&mut self, ask_again_at: Instant) -> bool {
        self.returned = match self.returned {
            Returned::Never => {
                if self.purpose != Purpose::Operator {
                    self.start_by = Some(ask_again_at);
                }
                Returned::Once
            }
            Returned::AskedAgain => Returned::Twice,
            Returned::Once | Returned::Twice => return false,
        };
        true
    }

    /// Starts the wait afresh after a date line or MOM, unless there have been too many.
    pub(crate) fn notice(&mut self, notice: Notice, now: Instant) -> bool {
        let (wait, most) = match notice {
            Notice::Service(ServiceSignal::Moment) => (MOMENT, MOST_NOTICES),
            _ => (ANSWER_TIMEOUT, 2),
        };
        let is_heeded = self.notices < most;
        if is_heeded {
            self.notices += 1;
            self.start_by = self.start_by.map(|deadline| deadline.max(now + wait));
        }
        is_heeded
    }

    pub(crate) fn deadline(&self, is_collecting: bool) -> Option<Instant> {
        match is_collecting {
            true => self.quiet_at.or(self.start_by),
            false => Some(self.start_by?.max(self.quiet_at.unwrap_or_default())),
        }
    }
}
