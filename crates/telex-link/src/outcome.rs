//! What became of a message, and why.

use std::fmt;

use crate::{ClearReason, Framing, ServiceSignal};

/// What became of a message.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outcome {
    /// Every step completed, and the closing answerback equals the opening one. That does not show
    /// that every code arrived undamaged.
    Confirmed,
    /// It all went out, and no answerback was asked for.
    Sent,
    /// None of the text went out.
    NotSent(Failure),
    /// Some or all of the text went out, and may not have arrived.
    Unconfirmed(Failure),
    /// The peer has printed exactly the text that was sent.
    Verified,
}

/// Why a message failed.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Failure {
    /// The peer stayed silent after WRU.
    #[error("the peer sent no answerback")]
    NoAnswerback,
    /// The peer sent something after WRU, but no answerback.
    #[error("the peer sent noise in place of an answerback")]
    Noise,
    /// The peer is not who was expected, or not who it was at the start.
    #[error("wrong answerback: expected \"{expected}\" and got \"{actual}\"")]
    #[allow(missing_docs)]
    WrongAnswerback { expected: String, actual: String },
    /// The line stayed in ITA2, and the text cannot or may not be romanized.
    #[error("the text needs an 8-bit mode, and the line stayed in ITA2")]
    NeedsEightBit,
    /// The peer changed the mode, broke in, or sent codes that do not fit the mode, once the text
    /// had started.
    #[error("the peer, or noise on the line, interrupted the message")]
    Interrupted,
    /// The peer's confirmations were valid only under this layout.
    #[error("the peer seems to use the framing {0}")]
    WrongFraming(Framing),
    /// The call ended first.
    #[error("{}", .0.explanation())]
    Cleared(ClearReason),
    /// An exchange could not put the call through.
    #[error("{} ({})", .0.explanation(), .0)]
    Service(ServiceSignal),
    /// Our own WRU came back, twice, and no answerback.
    #[error("the line sent back our own WRU, and no answerback")]
    Echo,
    /// The peer did not take up the offer to verify.
    #[error("the peer did not take up the offer to verify the message")]
    CannotVerify,
    /// A message that is to be verified did not get the mode that both machines have.
    #[error("the change to the 8-bit mode failed")]
    ModeChangeFailed,
    /// The peer's check of the text failed.
    #[error("the text that arrived is not the text that was sent")]
    Damaged,
    /// The peer did not say whether its check had passed.
    #[error("the peer did not say whether the text had arrived whole")]
    NoVerdict,
    /// The message must go [exactly](crate::Message::exactly), and the mode that was agreed would change it.
    #[error("the peer has no mode that carries the text exactly")]
    Inexact,
}

impl Outcome {
    /// The outcome in one word: `verified`, `confirmed`, `sent`, `not-sent` or `unconfirmed`.
    pub const fn name(&self) -> &'static str {
        match self {
            Self::Confirmed => "confirmed",
            Self::Verified => "verified",
            Self::Sent => "sent",
            Self::NotSent(_) => "not-sent",
            Self::Unconfirmed(_) => "unconfirmed",
        }
    }
}

impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Confirmed => f.write_str("confirmed"),
            Self::Verified => f.write_str("confirmed and verified"),
            Self::Sent => f.write_str("sent, with no answerback to confirm it"),
            Self::NotSent(failure) => write!(f, "not sent: {failure}"),
            Self::Unconfirmed(failure) => write!(f, "unconfirmed: {failure}"),
        }
    }
}
