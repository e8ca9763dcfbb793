//! An unattended message, and its honest outcome.

use std::{collections::BTreeSet, fmt, sync::Arc};

use telex_text::{Converter, Encoding, Options, Output, Problem, Script};

use crate::{ClearReason, Framing, ServiceSignal, composer::is_indic};

/// A text that is known to be sendable, and how to deliver it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Message {
    pub(crate) text: Arc<str>,
    /// The main script, if an 8-bit mode is worth asking for.
    script: Option<Script>,
    expect: Option<String>,
    uses_wru: bool,
    /// If it is to be verified, how many times it may be sent again.
    retries: Option<u8>,
}

/// Why a text cannot be sent to any machine.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Uncarriable {
    /// It holds a character that no mode has.
    #[error("{0}: telex carries only Latin letters and Indian scripts")]
    Character(Problem),
    /// It is longer than [`Message::LONGEST`].
    #[error("a message may be {} MiB at most", Message::LONGEST >> 20)]
    TooLong,
}

/// The first character of `text` that `encoding` has nothing for.
pub(crate) fn first_loss(text: &str, encoding: Encoding) -> Option<Problem> {
    losses(text, encoding).next()
}

fn losses(text: &str, encoding: Encoding) -> impl Iterator<Item = Problem> {
    let mut converter = Converter::new(Encoding::Utf8, encoding, &Options::default()).ok();
    let chunks = text.as_bytes().chunks(16 << 10).map(Some).chain([None]);
    chunks.flat_map(move |chunk| {
        let mut output = Output::default();
        match (&mut converter, chunk) {
            (Some(converter), Some(chunk)) => converter.push(chunk, &mut output),
            (Some(converter), None) => converter.finish(&mut output),
            (None, _) => {}
        }
        output.problems.into_iter().filter(|problem| problem.fold().is_none())
    })
}

fn has_sinhala(text: &str) -> bool {
    text.chars().any(|c| Script::of(c) == Some(Script::Sinhala))
}

/// `text` with LF for every kind of line end.
pub(crate) fn with_lf(text: &str) -> String {
    text.replace("\r\n", "\n").replace('\r', "\n")
}

impl Message {
    /// The longest text, in bytes. At 50 baud it would take three weeks.
    pub const LONGEST: usize = 16 << 20;

    /// Checks that `text` can be carried. An 8-bit mode is asked for only if ITA2 will not do.
    pub fn new(text: &str) -> Result<Self, Uncarriable> {
        if text.len() > Self::LONGEST {
            return Err(Uncarriable::TooLong);
        }
        // ISCII has no Sinhala, so that is always romanized.
        let script = if has_sinhala(text) {
            None
        } else if is_indic(text) || first_loss(text, Encoding::Iso15919Ita2).is_some() {
            Some(Script::main_of(text).unwrap_or_default())
        } else {
            None
        };
        match first_loss(
            text,
            if script.is_some() { Encoding::Iscii } else { Encoding::Iso15919Ita2 },
        ) {
            Some(problem) => Err(Uncarriable::Character(problem)),
            None => Ok(Self {
                text: with_lf(text).into(),
                script,
                expect: None,
                uses_wru: true,
                retries: None,
            }),
        }
    }

    /// As [`new`](Self::new), but with `?` for each character that cannot be carried. Those are
    /// returned too.
    pub fn replacing(text: &str) -> Result<(Self, Vec<Problem>), Uncarriable> {
        if text.len() > Self::LONGEST {
            return Err(Uncarriable::TooLong);
        }
        let encoding = if has_sinhala(text) { Encoding::Iso15919Ita2 } else { Encoding::Iscii };
        let lost: Vec<_> = losses(text, encoding).collect();
        let offsets: BTreeSet<_> = lost.iter().map(|problem| problem.at.offset as usize).collect();
        let mut kept = String::with_capacity(text.len());
        let mut is_after_loss = false;
        for (offset, c) in text.char_indices() {
            // A joiner or a selector belongs to the emoji before it.
            if !(is_after_loss && matches!(c, '\u{200D}' | '\u{FE0F}')) {
                is_after_loss = offsets.contains(&offset);
                kept.push(if is_after_loss { '?' } else { c });
            }
        }
        Ok((Self::new(&kept)?, lost))
    }

    /// Sends nothing unless the peer's answerback is `identity`. Case and spacing are ignored.
    #[must_use]
    pub fn expecting(self, identity: &str) -> Self {
        Self { expect: Some(identity.into()), ..self }
    }

    /// For a machine with no answerback. The best outcome is then [`Outcome::Sent`].
    #[must_use]
    pub fn without_wru(self) -> Self {
        Self { uses_wru: false, ..self }
    }

    /// Has the peer check the text, and sends it again up to `retries` times in the same call.
    /// Nothing is sent to a peer that cannot. The only good outcome is then [`Outcome::Verified`].
    #[must_use]
    pub fn verified(self, retries: u8) -> Self {
        Self { retries: Some(retries), ..self }
    }

    /// Asks for `script` as the default, in place of the text's main script.
    #[must_use]
    pub fn in_script(self, script: Script) -> Self {
        Self {
            script: self
                .script
                .map(|main| if Script::ISCII.contains(&script) { script } else { main }),
            ..self
        }
    }

    /// The text, with LF line ends.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The answerback that it expects.
    pub fn expected(&self) -> Option<&str> {
        self.expect.as_deref()
    }

    /// Whether it asks for answerbacks.
    pub const fn uses_wru(&self) -> bool {
        self.uses_wru
    }

    /// Whether the peer must check it.
    pub const fn is_verified(&self) -> bool {
        self.retries.is_some()
    }

    /// How many times it may be sent again.
    pub fn retries(&self) -> u8 {
        self.retries.unwrap_or(0)
    }

    /// The default script that the message asks for, or `None` if it goes in ITA2 to any peer.
    pub const fn script(&self) -> Option<Script> {
        self.script
    }
}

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
