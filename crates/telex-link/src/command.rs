//! What a station can be told to do.

use telex_text::{Attribute, Script};

use crate::{Machine, Message, Mode, Stroke};

/// An order to a [`Station`](crate::Station). All but [`Clear`](Self::Clear) and
/// [`Abandon`](Self::Abandon) wait their turn.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Command {
    /// Send text, in whatever mode the line is in when its turn comes.
    Text(String),
    /// Ring the peer's bell.
    Bell,
    /// Ask for the peer's answerback, and wait for it.
    Wru,
    /// Send our own answerback.
    HereIs,
    /// Change to a mode. [`Mode::Ita2`] is the change-back.
    Enter(Mode),
    /// Choose the default script for the next change to ISCII.
    Script(Script),
    /// Toggle a display attribute, which only ISCII can carry.
    Toggle(Attribute),
    /// Deliver a message unattended, report its [`Outcome`](crate::Outcome), and clear.
    Send(Message),
    /// Clear once everything before this has gone out.
    Finish,
    /// Clear now.
    Clear,
    /// Drop what has yet to go out, bring the peer back to ITA2, and clear. On a wire that cannot
    /// signal the end of a call, this leaves the peer ready for the next one.
    Abandon,
    /// Send a code from another machine: as it is in ITA2, and otherwise as what it prints.
    Stroke(Stroke),
    /// As a [relay](crate::Station::act_as_relay), say yes to the check that has passed.
    Vouch,
}

/// Why a command was refused. A refused command changes nothing.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Refused {
    /// The call is over.
    #[error("the call has been cleared")]
    Cleared,
    /// The machine lacks the mode.
    #[error("this machine is {0}, and has no {1} mode")]
    NoSuchMode(Machine, Mode),
    /// The script has no mnemonic.
    #[error("ISCII has no code for {0}")]
    NoSuchScript(Script),
    /// A message has the call to itself.
    #[error("a message is being sent")]
    Busy,
    /// Too much is waiting to go out.
    #[error("too much is waiting to be sent")]
    QueueFull,
}
