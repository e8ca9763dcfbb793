//! What the exchange tells its owner.

use std::{fmt, time::Duration};

use telex_link::ServiceSignal;

use crate::{Address, Error, Rejection};

/// Why the machine became free again.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum End {
    Peer,
    Operator,
    Idle,
    OutOfPaper,
    TooLong,
    MachineOff,
    Kept,
    Printed,
    NoNumber,
    Refused(ServiceSignal),
    SpoolFailed,
    Stopped,
}

/// Who has the machine.
#[derive(Debug)]
pub(super) enum Party {
    Caller(Address),
    Operator,
    Dialled(String),
    Spool,
}

#[derive(Debug)]
pub(super) enum Subject {
    Call { party: Party, end: End, characters: usize, time: Duration, cause: Option<Error> },
    TurnedAway(Address, Rejection),
    MachineLost(Error),
    MachineBack(Address),
}

/// One line for the log of an [`Exchange`](crate::Exchange). There is one for each call.
#[derive(Debug)]
pub struct Report(pub(super) Subject);

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Subject::Call { party, end, characters, time, cause } => {
                write!(f, "{party}: {characters} characters in {} s; {end}", time.as_secs())?;
                cause.iter().try_for_each(|cause| write!(f, " ({cause})"))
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
            Self::Spool => f.write_str("kept message"),
        }
    }
}

impl fmt::Display for End {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Peer => "the peer hung up",
            Self::Operator => "the operator cleared",
            Self::Idle => "the line fell silent",
            Self::OutOfPaper => "it reached the limit on paper",
            Self::TooLong => "it reached the limit on time",
            Self::MachineOff => "the machine is off, or gave no answerback or echo",
            Self::Kept => "the machine is off, so the text is kept for it",
            Self::Printed => "printed",
            Self::NoNumber => "no number was dialled",
            Self::Refused(signal) => signal.name(),
            Self::SpoolFailed => "the spool failed, so the answerback was withheld",
            Self::Stopped => "the exchange was stopped",
        })
    }
}
