//! Notices a line that returns what we send, when the settings say that it does not.

use std::collections::VecDeque;

/// This many codes returned in order are no coincidence. Two stations that change back at the same
/// moment send each other 28 equal ones.
const CONVINCING: usize = 40;
/// An echo that is this many codes behind is not looked for.
const FARTHEST: usize = 4096;

#[derive(Debug)]
pub(crate) enum EchoWatch {
    /// Nothing that we sent is expected back.
    Idle,
    /// These codes have gone out, and `returned` before them have come back.
    Comparing {
        sent: VecDeque<u8>,
        returned: usize,
    },
    Proven,
}

impl EchoWatch {
    /// Notes a code that we send. `is_reflected` says that it is the peer's, sent back.
    pub(crate) fn sent(&mut self, code: u8, is_reflected: bool) {
        match self {
            Self::Idle if !is_reflected => {
                *self = Self::Comparing { sent: [code].into(), returned: 0 };
            }
            Self::Comparing { sent, .. } if sent.len() < FARTHEST => sent.push_back(code),
            _ => {}
        }
    }

    /// Notes a code that arrives, and returns true for the one that proves an echo.
    pub(crate) fn heard(&mut self, code: u8) -> bool {
        let Self::Comparing { sent, returned } = self else { return false };
        *returned += 1;
        if sent.pop_front() == Some(code) {
            return *returned == CONVINCING;
        }
        *self = Self::Idle;
        false
    }
}
