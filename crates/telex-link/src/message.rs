//! An unattended message, and its honest outcome.

use std::{fmt, sync::Arc};

use telex_text::{Converter, Encoding, Options, Output, Problem, Script};

use crate::{ClearReason, Framing, composer::is_indic};

/// A peer that interrupts one message this often is given up on.
const MOST_INTERRUPTIONS: u8 = 12;

/// A text that is known to be sendable, and how to deliver it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Message {
    pub(crate) text: Arc<str>,
    /// The main script, if an 8-bit mode is worth asking for.
    script: Option<Script>,
    expect: Option<String>,
    pub(crate) uses_wru: bool,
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
    let mut converter = Converter::new(Encoding::Utf8, encoding, &Options::default()).ok()?;
    let mut output = Output::default();
    let chunks = text.as_bytes().chunks(16 << 10).map(Some).chain([None]);
    chunks.into_iter().find_map(|chunk| {
        output.clear();
        match chunk {
            Some(chunk) => converter.push(chunk, &mut output),
            None => converter.finish(&mut output),
        }
        output.problems.iter().copied().find(|problem| problem.fold().is_none())
    })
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
        let script = if text.chars().any(|c| Script::of(c) == Some(Script::Sinhala)) {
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
            None => Ok(Self { text: with_lf(text).into(), script, expect: None, uses_wru: true }),
        }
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

    /// The default script that the message asks for, or `None` if it goes in ITA2 to any peer.
    pub const fn script(&self) -> Option<Script> {
        self.script
    }
}

/// What became of a message.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outcome {
    /// Every step completed, and the closing answerback equals the opening one.
    Confirmed,
    /// It all went out, and no answerback was asked for.
    Sent,
    /// None of the text went out.
    NotSent(Failure),
    /// Some or all of the text went out, and may not have arrived.
    Unconfirmed(Failure),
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
}

impl Outcome {
    /// The outcome in one word: `confirmed`, `sent`, `not-sent` or `unconfirmed`.
    pub const fn name(&self) -> &'static str {
        match self {
            Self::Confirmed => "confirmed",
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
            Self::Sent => f.write_str("sent, with no answerback to confirm it"),
            Self::NotSent(failure) => write!(f, "not sent: {failure}"),
            Self::Unconfirmed(failure) => write!(f, "unconfirmed: {failure}"),
        }
    }
}

/// The record of a message in progress.
#[derive(Debug)]
pub(crate) struct Delivery {
    uses_wru: bool,
    /// What the next answerback must be.
    expected: Option<String>,
    pub(crate) text_started: bool,
    /// Something has happened that rules out success.
    spoiled: Option<Failure>,
    pub(crate) peer_framing: Option<Framing>,
    interruptions: u8,
}

impl Delivery {
    pub(crate) fn new(message: &Message) -> Self {
        Self {
            uses_wru: message.uses_wru,
            expected: message.expect.clone(),
            text_started: false,
            spoiled: None,
            peer_framing: None,
            interruptions: 0,
        }
    }

    pub(crate) fn answerback(&mut self, actual: &str) -> Result<(), Failure> {
        let essence = |text: &str| text.to_uppercase().replace(char::is_whitespace, "");
        match self.expected.replace(actual.into()) {
            Some(expected) if essence(&expected) != essence(actual) => {
                Err(Failure::WrongAnswerback { expected, actual: actual.into() })
            }
            _ => Ok(()),
        }
    }

    /// Notes that the text sent so far may not have been printed as it was meant.
    pub(crate) fn disturb(&mut self) {
        if self.text_started {
            self.spoiled.get_or_insert(Failure::Interrupted);
        }
    }

    /// Counts something that the peer made us stop for, so that it cannot do so for ever.
    pub(crate) fn delay(&mut self) -> Result<(), Failure> {
        self.interruptions += 1;
        if self.interruptions > MOST_INTERRUPTIONS { Err(Failure::Interrupted) } else { Ok(()) }
    }

    pub(crate) fn outcome(self, ending: Result<(), Failure>) -> Outcome {
        let Some(failure) = self.spoiled.or(ending.err()) else {
            return if self.uses_wru { Outcome::Confirmed } else { Outcome::Sent };
        };
        let failure = self.peer_framing.map_or(failure, Failure::WrongFraming);
        if self.text_started { Outcome::Unconfirmed(failure) } else { Outcome::NotSent(failure) }
    }
}
