//! Notices a line that returns what we send, when the settings say that it does not.

/// This many codes returned in order are no coincidence. Two stations that change back at the same
/// moment send each other 28 equal ones.
const CONVINCING: usize = 40;

#[derive(Debug)]
pub(crate) struct EchoWatch {
    /// These codes have gone out, and the first `returned` of them have come back.
    sent: Vec<u8>,
    returned: usize,
    pub(crate) is_proven: bool,
}

impl EchoWatch {
    pub(crate) fn new() -> Self {
        Self { sent: Vec::with_capacity(CONVINCING), returned: 0, is_proven: false }
    }

    /// Notes a code that we send. One that is the peer's, sent back, starts no comparison.
    pub(crate) fn sent(&mut self, code: u8, is_reflected: bool) {
        if self.sent.len() < CONVINCING && !(is_reflected && self.sent.is_empty()) {
            self.sent.push(code);
        }
    }

    /// Notes a code that arrives, and returns true for the one that proves an echo.
    pub(crate) fn heard(&mut self, code: u8) -> bool {
        if self.sent.get(self.returned) == Some(&code) {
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
