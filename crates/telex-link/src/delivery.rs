//! The record of a message in progress.

use crate::{
    Config, Failure, Framing, Instant, Machine, Message, Mode, Outcome, paper::Paper,
    parts::FIRST_SIZE, verification::Signal,
};

/// A peer that interrupts this often, with no text going out in between, is given up on.
const MOST_INTERRUPTIONS: u8 = 12;

/// How far the message has got.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Stage {
    Opening,
    /// The peer has given its answerback.
    Connected,
    Offered(Offer, Awaited),
    /// The peer, a machine of this kind, will verify the text.
    Accepted(Machine),
    Text,
    /// The change-back has been answered, and the peer should be listening to our answerback.
    Answering,
    Checking {
        wait: Awaited,
        is_repeat: bool,
    },
    Verified,
}

/// How a verified message is offered.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Offer {
    Whole,
    Parts,
    /// The first offer of parts had no reply.
    PartsAgain,
}

/// When a reply is overdue. It is `None` until our signal has left the line.
pub(crate) type Awaited = Option<Instant>;

#[derive(Debug)]
pub(crate) struct Delivery {
    pub(crate) message: Message,
    pub(crate) stage: Stage,
    /// What the next answerback must be.
    expected: Option<String>,
    /// Some text has gone out, in this try or an earlier one.
    has_sent_text: bool,
    /// Something has happened that rules out a confirmation.
    spoiled: Option<Failure>,
    pub(crate) peer_framing: Option<Framing>,
    interruptions: u8,
    retries_left: u8,
    /// For a verified message, what the peer's paper should be.
    pub(crate) proof: Option<Box<Paper>>,
}

impl Delivery {
    pub(crate) fn new(message: Message) -> Self {
        Self {
            stage: Stage::Opening,
            expected: message.expected().map(String::from),
            has_sent_text: false,
            spoiled: None,
            peer_framing: None,
            interruptions: 0,
            retries_left: message.retries(),
            proof: None,
            message,
        }
    }

    /// Starts again if the message may, and `failure` could be the line's fault.
    pub(crate) fn retry(&mut self, failure: &Failure) -> bool {
        let is_final = matches!(
            failure,
            Failure::Service(_)
                | Failure::Echo
                | Failure::NeedsEightBit
                | Failure::Inexact
                | Failure::Cleared(_)
        );
        if is_final || self.retries_left == 0 {
            return false;
        }
        *self = Self {
            has_sent_text: self.has_sent_text,
            retries_left: self.retries_left - 1,
            ..Self::new(self.message.clone())
        };
        true
    }

    pub(crate) fn answerback(&mut self, actual: &str) -> Result<(), Failure> {
        let essence = |text: &str| text.to_uppercase().replace(char::is_whitespace, "");
        if self.stage == Stage::Opening {
            self.stage = Stage::Connected;
        }
        if self.expected.as_deref() == Some(actual) {
            return Ok(());
        }
        match self.expected.replace(actual.into()) {
            Some(expected) if essence(&expected) != essence(actual) => {
                Err(Failure::WrongAnswerback { expected, actual: actual.into() })
            }
            _ => Ok(()),
        }
    }

    /// A message that would be one part goes whole, which costs less. Each failure halves that size.
    pub(crate) fn offer(&self) -> Offer {
        let failures = self.message.retries() - self.retries_left;
        let codes_each = if self.message.script().is_some() { 2 } else { 1 };
        let most = (FIRST_SIZE >> failures.min(2)) / codes_each;
        if self.message.text().chars().nth(most).is_some() { Offer::Parts } else { Offer::Whole }
    }

    /// Whether the text may start in `mode`.
    pub(crate) fn may_start(&self, mode: Mode, config: &Config) -> Result<(), Failure> {
        // A check would pass on a poorer rendering than the two machines are capable of.
        if let Stage::Accepted(peer) = self.stage
            && self.message.script().is_some()
            && (mode as u8) < (peer.best_mode() as u8).min(config.machine.best_mode() as u8)
        {
            return Err(Failure::ModeChangeFailed);
        }
        self.message.suits(mode, config)
    }

    pub(crate) const fn text_goes_out(&mut self) {
        (self.stage, self.has_sent_text, self.interruptions) = (Stage::Text, true, 0);
    }

    /// Notes that the text sent so far may not have been printed as it was meant. A check, if
    /// there is to be one, will know better.
    pub(crate) fn disturb(&mut self) {
        if self.has_sent_text && !self.message.is_verified() {
            self.spoil(Failure::Interrupted);
        }
    }

    pub(crate) fn spoil(&mut self, failure: Failure) {
        self.spoiled.get_or_insert(failure);
    }

    /// Counts something that the peer made us stop for, so that it cannot do so for ever.
    pub(crate) fn delay(&mut self) -> Result<(), Failure> {
        self.interruptions += 1;
        if self.interruptions > MOST_INTERRUPTIONS { Err(Failure::Interrupted) } else { Ok(()) }
    }

    /// The wait for the reply to an offer or a check, if that is what the message is doing.
    pub(crate) const fn wait(&self) -> Option<Awaited> {
        match self.stage {
            Stage::Offered(_, wait) | Stage::Checking { wait, .. } => Some(wait),
            _ => None,
        }
    }

    pub(crate) fn start_wait(&mut self, deadline: Instant) {
        if let Stage::Offered(_, wait) | Stage::Checking { wait, .. } = &mut self.stage {
            wait.get_or_insert(deadline);
        }
    }

    pub(crate) fn reply(&mut self, signal: Signal) -> Result<(), Failure> {
        match (self.stage, signal) {
            (Stage::Offered(..), Signal::Accept(peer)) => self.stage = Stage::Accepted(peer),
            (Stage::Checking { .. }, Signal::Yes) => self.stage = Stage::Verified,
            (Stage::Checking { .. }, Signal::No) => return Err(Failure::Damaged),
            _ => {}
        }
        Ok(())
    }

    pub(crate) fn outcome(self, ending: Result<(), Failure>) -> Outcome {
        let failure = match (self.stage, ending) {
            (Stage::Verified, _) => return Outcome::Verified,
            (_, Err(failure @ Failure::Service(_))) => failure,
            (_, ending) => match self.spoiled.or(ending.err()) {
                Some(failure) => self.peer_framing.map_or(failure, Failure::WrongFraming),
                None if self.message.uses_wru() => return Outcome::Confirmed,
                None => return Outcome::Sent,
            },
        };
        if self.has_sent_text { Outcome::Unconfirmed(failure) } else { Outcome::NotSent(failure) }
    }
}
