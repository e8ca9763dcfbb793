//! What passes between a state machine of this crate and its driver.

use telex_link::{Event, Instant, ServiceSignal};

use crate::Peer;

/// One of the two lines. A bridge's first line is the network, and its second the machine.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[allow(clippy::exhaustive_enums, missing_docs)]
pub enum Side {
    Network,
    Machine,
}

impl Side {
    /// Both, in the order of their numbers.
    pub const BOTH: [Self; 2] = [Self::Network, Self::Machine];

    pub(crate) const fn other(self) -> Self {
        Self::BOTH[1 - self as usize]
    }
}

/// Something that has happened.
#[derive(Debug)]
#[non_exhaustive]
pub enum Input {
    /// A code has arrived.
    Code(Side, u8),
    /// The line has taken this many codes and not yet delivered them.
    Backlog(Side, usize),
    /// That end has cleared in good order.
    Cleared(Side),
    /// The line has failed, or that end has gone without clearing.
    Broken(Side),
    /// The machine's line works again.
    Attached,
    /// The machine's call signal has come on.
    OffHook,
    /// Someone is calling, and is to be sent this date line. The reply is [`Action::Answer`] or
    /// [`Action::TurnAway`], and until then nobody else may ring.
    Ring(Box<Peer>, Option<String>),
    /// The number that was dialled has answered.
    Connected(Box<Peer>),
    /// The number that was dialled cannot be had.
    Refused(ServiceSignal),
    /// The spool has this text for the machine, which must be free.
    Reprint(String),
    /// The spool could not do what it was asked.
    SpoolFailed,
    /// The program is to end, as soon as that loses nothing.
    Stop,
}

/// Something for the driver to do. Each must be finished before the next.
#[derive(Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Action {
    /// Put a code on a line.
    Send(Side, u8),
    /// A bridge has heard a code that is no echo.
    Heard(Side, u8),
    /// Close a line, with the reason if the call has failed.
    HangUp(Side, Option<ServiceSignal>),
    /// Give the spool the call's next event.
    Record(Event),
    /// Have the spool report this call to the operator, if it is never finished.
    Attend,
    /// Mark the call in the spool as still to be printed, from where it last was [`Printed`](Self::Printed).
    Keep,
    /// All that has been recorded is on paper.
    Printed,
    /// Start or stop the machine.
    Motor(bool),
    /// Run the port at the speed of dial pulses, or at its own again.
    PulseSpeed(bool),
    /// Connect the caller who rang.
    Answer,
    /// Refuse the caller who rang.
    TurnAway(ServiceSignal),
    /// The operator has taken the machine.
    Seized,
    /// Call this number.
    Dial(String),
    /// The machine is free again.
    Ended(End, Fate),
}

/// Why the machine became free again.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum End {
    /// The network's end cleared.
    Peer,
    /// The network's line broke.
    Broken,
    /// The machine's end cleared.
    Operator,
    /// Nothing was said for too long.
    Idle,
    /// The call used too many lines of paper.
    OutOfPaper,
    /// The call lasted too long.
    TooLong,
    /// The machine is off or unplugged.
    MachineOff,
    /// A kept message has been given to the machine.
    Reprinted,
    /// A kept message gave way to a caller.
    Postponed,
    /// The operator dialled nothing.
    NoNumber,
    /// The operator's call could not be made.
    Refused(ServiceSignal),
    /// The spool failed.
    SpoolFailed,
    /// The program is ending.
    Stopped,
}

/// What became of the text that came for the machine.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fate {
    /// It is on paper, if there was any.
    Printed,
    /// It waits in the spool.
    Kept,
    /// Some of it is not on paper, and its sender has been told.
    Failed,
}

/// A state machine between two lines.
///
/// After each input, and at each [`deadline`](Self::deadline), call [`advance`](Self::advance) and
/// carry out the actions. Time must not run backwards.
pub trait Board {
    /// Takes something that has happened.
    fn input(&mut self, input: Input, now: Instant);

    /// Does whatever is due.
    fn advance(&mut self, now: Instant);

    /// The next thing to do.
    fn poll_action(&mut self) -> Option<Action>;

    /// When [`advance`](Self::advance) is next needed.
    fn deadline(&self) -> Option<Instant>;

    /// How many codes from that side are neither printed nor kept. They must not be acknowledged,
    /// and while there are many the line should not be read.
    fn unprinted(&self, from: Side) -> usize;
}
