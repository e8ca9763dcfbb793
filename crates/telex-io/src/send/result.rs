//! What came of a delivery.

use telex_link::{Failure, Outcome, Refused};

use crate::Error;

/// A message that was delivered.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Receipt {
    /// [`Outcome::Verified`], [`Outcome::Confirmed`] or [`Outcome::Sent`].
    pub outcome: Outcome,
    /// The peer took the message for another machine, so it is verified only as far as the peer.
    pub is_relayed: bool,
}

/// Why a message was not delivered. Of several calls, it tells of the last that sent any text.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum SendError {
    /// No call could be made.
    #[error(transparent)]
    Line(#[from] Error),
    /// The station would not take the message.
    #[error(transparent)]
    Refused(#[from] Refused),
    /// The stop came before a call was through.
    #[error("interrupted")]
    Stopped,
    /// A call was made, and the message failed.
    #[error("message {outcome}{}", .cause.as_ref().map(|cause| format!(" ({cause})")).unwrap_or_default())]
    #[non_exhaustive]
    Failed {
        /// [`Outcome::NotSent`], or [`Outcome::Unconfirmed`] if some text may have been printed.
        outcome: Outcome,
        /// What was wrong with the line, if anything.
        cause: Option<Box<Error>>,
    },
}

impl SendError {
    pub(super) const fn has_sent_text(&self) -> bool {
        matches!(self, Self::Failed { outcome: Outcome::Unconfirmed(_), .. })
    }

    /// Whether another call might fare better.
    pub(super) const fn may_pass(&self) -> bool {
        !matches!(
            self,
            Self::Line(Error::NoDirectory | Error::Recording(..))
                | Self::Refused(_)
                | Self::Stopped
                | Self::Failed {
                    outcome: Outcome::NotSent(Failure::NeedsEightBit | Failure::Inexact)
                        // A new call would meet the same line, and print the first parts again.
                        | Outcome::Unconfirmed(Failure::Damaged),
                    ..
                }
        )
    }
}
