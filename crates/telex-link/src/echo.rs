//! Notices a line that returns what we send, when the settings say that it does not.

use std::collections::VecDeque;

/// This many codes returned in order are no coincidence. Two stations that change back at the same
/// moment send each other 28 equal ones.
const CONVINCING: usize = 40;
/// An echo that is this many codes behind is not looked for.
const FARTHEST: usize = 4096;

#[derive(Debug, Default)]
pub(crate) struct EchoWatch {
    /// These codes have gone out, and `returned` before them have come back.
    sent: VecDeque<u8>,
    returned: usize,
    pub(crate) is_proven: bool,
}

impl EchoWatch {
    /// Notes a code that we send. One that is the peer's, sent back, starts no comparison.
    pub(crate) fn sent(&mut self, code: u8, is_reflected: bool) {
        let is_comparing = || self.returned > 0 || !self.sent.is_empty();
        if self.sent.len() < FARTHEST && (!is_reflected || is_comparing()) {
            self.sent.push_back(code);
        }
    }

    /// Notes a code that arrives, and returns true for the one that proves an echo.
    pub(crate) fn heard(&mut self, code: u8) -> bool {
        if self.sent.pop_front() == Some(code) {
            self.returned += 1;
        } else {
            self.start_afresh();
        }
        self.returned == CONVINCING
    }

    pub(crate) fn start_afresh(&mut self) {
        self.sent.clear();
        self.returned = 0;
    }
}
