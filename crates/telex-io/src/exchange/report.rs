//! What the exchange tells its owner.

use std::{fmt, time::Duration};

use telex_relay::{End, Fate};

use crate::{Address, Error, Rejection};

/// Who has the machine.
#[derive(Debug)]
pub(super) enum Party {
    Caller(Address),
    Operator,
    Dialled(String),
    /// With the length of the kept message.
    Spool(usize),
}

#[derive(Debug)]
pub(super) enum Subject {
    Call {
        party: Party,
        end: End,
        fate: Fate,
        characters: usize,
        time: Duration,
        cause: Option<Error>,
    },
    TurnedAway(Address, Rejection),
    MachineLost(Error),
    MachineBack(Address),
}

/// One line for the log of an [`Exchange`](crate::Exchange). There is one for each call.
#[derive(Debug)]
pub struct LogLine(pub(super) Subject);

impl fmt::Display for LogLine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Subject::Call { party, end, fate, characters, time, cause } => {
                write!(
                    f,
                    "{party}: {characters} characters in {} s; {}",
                    time.as_secs(),
                    explain(*end)
                )?;
                cause.iter().try_for_each(|cause| write!(f, " ({cause})"))?;
                f.write_str(match fate {
                    Fate::Kept => {
                        "; the text is not known to be on paper, so it is kept for the machine"
                    }
                    Fate::Failed => "; the text is not known to be on paper, so the call failed",
                    _ => "",
                })
            }
            Subject::TurnedAway(peer, reason) => write!(f, "turned away {peer}: {reason}"),
            Subject::MachineLost(error) => write!(f, "waiting for the machine: {error}"),
            Subject::MachineBack(address) => write!(f, "{address} is back"),
        }
    }
}

impl fmt::Display for Party {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Caller(peer) => write!(f, "call from {peer}"),
            Self::Operator => f.write_str("local use"),
            Self::Dialled(number) => write!(f, "call to {number}"),
            Self::Spool(_) => f.write_str("kept message"),
        }
    }
}

const fn explain(end: End) -> &'static str {
    match end {
        End::Peer => "the peer hung up",
        End::Broken => "the call broke",
        End::Operator => "the operator cleared",
        End::Idle => "the line fell silent",
        End::OutOfPaper => "it reached the limit on paper",
        End::TooLong => "it reached the limit on time",
        End::MachineOff => "the machine is off, or gave no answerback or echo",
        End::Reprinted => "printed",
        End::Postponed => "a caller went first",
        End::NoNumber => "no number was dialled",
        End::Refused(signal) => signal.name(),
        End::SpoolFailed => "the spool failed, so the answerback was withheld",
        _ => "the exchange was stopped",
    }
}
