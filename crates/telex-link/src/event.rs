//! What a station reports.

use std::{collections::VecDeque, fmt};

use telex_text::{ProblemKind, Script, Style, Subject, named_enum};

use crate::{Failure, Framing, Outcome, ServiceSignal, Stroke};

named_enum! {
    /// What the codes on the line mean.
    #[derive(Default)]
    pub enum Mode: "mode" {
        /// One character a code. The standard calls it CCITT mode.
        #[default]
        Ita2 = "ita2" | "ccitt",
        /// Devanagari and ASCII, one byte in two codes.
        Isscii83 = "isscii83",
        /// Ten scripts and ASCII, one byte in two codes.
        Iscii = "iscii",
    }
}

named_enum! {
    /// The lamp that shows how far a mode change has got.
    #[derive(Default)]
    #[allow(missing_docs)]
    pub enum Indicator: "indicator state" {
        #[default]
        Off = "off",
        Flashing = "flashing",
        On = "on",
    }
}

named_enum! {
    /// Which way text was going.
    #[allow(missing_docs)]
    pub enum Direction: "direction" {
        Sent = "sent",
        Received = "received",
    }
}

named_enum! {
    /// Why a call ended.
    pub enum ClearReason: "reason" {
        /// This station cleared it.
        Local = "local",
        /// The peer hung up.
        Remote = "remote",
        /// The line failed.
        LineFailed = "line-failed",
        /// Nothing was sent or received for [`Config::idle`](crate::Config::idle).
        Idle = "idle",
        /// No WRU answered this station's change-back.
        NoWru = "no-wru",
        /// No answerback confirmed the peer's change-back (H-2.10, H-4.10).
        NoAnswerback = "no-answerback",
        /// An exchange sent a [`ServiceSignal`] that ends the call.
        Rejected = "rejected",
    }
}

impl ClearReason {
    /// The reason, in words.
    pub const fn explanation(self) -> &'static str {
        match self {
            Self::Local => "this station cleared the call",
            Self::Remote => "the peer hung up",
            Self::LineFailed => "the line failed",
            Self::Idle => "the line fell silent",
            Self::NoWru => "the peer did not answer the change-back with WRU",
            Self::NoAnswerback => "no answerback confirmed the change-back",
            Self::Rejected => "the exchange could not put the call through",
        }
    }
}

/// Something that happened at a station.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Event {
    /// Received text, with LF line ends. It holds no control character but LF and tab, and CR
    /// with [`Config::overstrike`](crate::Config::overstrike).
    Text(String, Style),
    /// Text as it goes out, with [`Config::local_copy`](crate::Config::local_copy).
    Typed(String),
    /// The peer rang the bell.
    Bell,
    /// The peer asked who we are. All its text has been reported, and no code of the answer has
    /// gone out yet.
    Wru,
    /// The peer's answerback.
    Answerback(String),
    /// Our WRU went unanswered.
    NoAnswerback,
    /// The mode changed.
    Mode(Mode),
    /// The indicator changed.
    Indicator(Indicator),
    /// A mnemonic set the default script of both directions.
    Script(Script),
    /// A request went unanswered (H-2.4, H-4.4).
    NoIdentification,
    /// An identification went unconfirmed (H-2.6, H-4.6). The layout is another one under which
    /// the peer's codes would have been valid.
    NoConfirmation(Option<Framing>),
    /// The station has stopped asking for a mode, and stays in ITA2.
    GaveUp,
    /// DDDD or IIII arrived after our request had been given up.
    StrayIdentification,
    /// Halves of a byte arrived out of turn, and U+FFFD was printed.
    FramingError,
    /// What came back on a two-wire loop was not what we sent.
    BreakIn,
    /// A character was not converted exactly.
    Altered(Direction, Subject, ProblemKind),
    /// Indic text is going out romanized, because the line is in ITA2.
    Romanized,
    /// Indic text was not sent, because the line is in ITA2 and romanization is off.
    Withheld,
    /// What became of a [`Message`](crate::Message).
    Outcome(Outcome),
    /// Events were dropped because nobody was collecting them.
    Overflow,
    /// The call is over. This is the last event.
    Cleared(ClearReason),
    /// The last code of our answerback, or of our verdict on a check, has gone out.
    Answered,
    /// An exchange sent a service signal. All but MOM end the call.
    Service(ServiceSignal),
    /// The line returns what we send, and [`Config::echo`](crate::Config::echo) does not expect it.
    Echoed,
    /// On a wire, a new caller has found the line still in the 8-bit mode of the last one.
    NewCaller,
    /// The peer will have its next message verified. The text before this is no part of it.
    Verifying,
    /// Whether the text since [`Verifying`](Self::Verifying) is what the peer sent. All of it has
    /// been reported, and no code of the verdict has gone out yet.
    Checked(bool),
    /// Our message failed, and is being sent again.
    Retrying(Failure),
    /// A line that is going out was too long, and has been broken.
    Wrapped,
    /// A code of ITA2 text has reached a station that [acts as a relay](crate::Station::act_as_relay).
    Stroke(Stroke),
    /// The peer is a relay, so our message is verified only that far.
    Relayed,
    /// Whether a part of the peer's verified message passed its check. If it did, its text has been
    /// reported, and no code of the verdict has gone out yet. If not, nothing of it is printed.
    PartReceived(bool),
    /// Whether a part of our message arrived whole. If not, it is sent again while retries last.
    PartSent(bool),
}

impl fmt::Display for Event {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Text(text, _) => write!(f, "prints \"{}\"", text.replace('\n', "\\n")),
            Self::Typed(text) => write!(f, "types \"{}\"", text.replace('\n', "\\n")),
            Self::Bell => f.write_str("bell"),
            Self::Wru => f.write_str("asked for its answerback"),
            Self::Answerback(identity) => write!(f, "answerback {identity}"),
            Self::NoAnswerback => f.write_str("no answerback"),
            Self::Mode(mode) => write!(f, "mode {mode}"),
            Self::Indicator(indicator) => write!(f, "indicator {indicator}"),
            Self::Script(script) => write!(f, "script {script}"),
            Self::NoIdentification => f.write_str("no identification in time"),
            Self::NoConfirmation(None) => f.write_str("no valid confirmation in time"),
            Self::NoConfirmation(Some(layout)) => {
                write!(f, "no valid confirmation: the peer seems to use the framing {layout}")
            }
            Self::GaveUp => f.write_str("the mode change failed; staying in ITA2"),
            Self::StrayIdentification => f.write_str("an identification that was not asked for"),
            Self::FramingError => f.write_str("framing error: a character was damaged"),
            Self::BreakIn => f.write_str("the other end broke in"),
            Self::Altered(direction, subject, ProblemKind::Approximated(fold)) => {
                write!(f, "{direction} {subject}: {fold}")
            }
            Self::Altered(direction, subject, _) => {
                write!(f, "{direction} {subject} cannot be printed")
            }
            Self::Romanized => f.write_str("the line is in ITA2, so Indic text goes romanized"),
            Self::Withheld => f.write_str("the line is in ITA2, so Indic text was not sent"),
            Self::Outcome(outcome) => write!(f, "message {outcome}"),
            Self::Overflow => f.write_str("events were dropped"),
            Self::Cleared(reason) => write!(f, "cleared: {}", reason.explanation()),
            Self::Wrapped => f.write_str("a long line was wrapped"),
            Self::Stroke(stroke) => write!(f, "passes on {:02X}", stroke.code),
            Self::Relayed => f.write_str("the peer is a relay"),
            Self::PartReceived(true) | Self::PartSent(true) => f.write_str("a part arrived whole"),
            Self::PartReceived(false) | Self::PartSent(false) => f.write_str("a part was damaged"),
            Self::Answered => f.write_str("answered"),
            Self::Service(signal) => write!(f, "{signal}: {}", signal.explanation()),
            Self::Echoed => f.write_str("the line sends back whatever goes out on it"),
            Self::NewCaller => f.write_str("a new caller; the last one never changed back"),
            Self::Verifying => f.write_str("the next message will be verified"),
            Self::Checked(true) => f.write_str("the text received is what was sent"),
            Self::Checked(false) => f.write_str("the text received is not what was sent"),
            Self::Retrying(failure) => write!(f, "sending again: {failure}"),
        }
    }
}

/// The most events that wait to be collected.
const CAPACITY: usize = 4096;
/// Text joins the event before it up to this length.
const LONGEST_TEXT: usize = 4096;

#[derive(Debug, Default)]
pub(crate) struct Events(VecDeque<Event>);

impl Events {
    pub(crate) fn with_room() -> Self {
        Self(VecDeque::with_capacity(8))
    }

    #[inline(always)]
    pub(crate) fn push(&mut self, event: Event) {
        if self.0.len() < CAPACITY { self.0.push_back(event) } else { self.overflow(event) }
    }

    #[cold]
    fn overflow(&mut self, event: Event) {
        if let Event::Outcome(_) | Event::Cleared(_) = event {
            self.0.push_back(event);
        } else if self.0.len() == CAPACITY {
            self.0.push_back(Event::Overflow);
        }
    }

    pub(crate) fn print(&mut self, c: char, style: Style) {
        match self.0.back_mut() {
            Some(Event::Text(text, last)) if *last == style && text.len() < LONGEST_TEXT => {
                text.push(c)
            }
            _ => {
                // The smallest block that an allocator gives has room for a syllable.
                let mut text = String::with_capacity(24);
                text.push(c);
                self.push(Event::Text(text, style));
            }
        }
    }

    /// Whether work that can wait should, until some events have been collected.
    pub(crate) fn is_crowded(&self) -> bool {
        self.0.len() > CAPACITY / 2
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(crate) fn pop(&mut self) -> Option<Event> {
        self.0.pop_front()
    }
}
