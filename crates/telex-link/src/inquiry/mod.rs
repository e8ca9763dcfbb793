//! Our WRU, and finding its answer among whatever else the peer sends.
//!
//! What may be the answer is held back. It leaves as an identity, or as text for the paper. When
//! the two cannot be told apart it is text, because a printed answerback does no harm.

mod candidate;

use std::time::Duration;

use self::candidate::{Candidate, End, is_fill, is_line_end, is_printable};
use crate::{
    Instant, ServiceSignal, answerback::LENGTH, handshake::ANSWER_TIMEOUT, receiver::Item,
    sequence::SPELLED, service::Notice,
};

/// With no line end before it, anything shorter than this is noise.
const SHORTEST_BARE_IDENTITY: usize = 4;
/// How long MOM makes us wait.
const MOMENT: Duration = Duration::from_secs(30);
/// A peer cannot make us wait for ever: this many MOMs are half a day.
const MOST_NOTICES: u16 = 2000;

/// Why we sent WRU.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    Operator,
    Opening,
    Closing,
    /// H-2.8, H-4.8.
    ChangeBack,
}

/// Where held characters go.
#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Verdict {
    /// To the paper. The wait goes on.
    Text(Vec<Item>),
    /// An identity, and what goes to the paper even so.
    Answerback(String, Vec<Item>),
}

#[derive(Debug)]
enum Reply {
    /// Nothing is held. `shift` is the code before, if it printed nothing.
    Awaited {
        shift: Option<Item>,
    },
    Collecting(Candidate),
}

/// Whether a WRU has come back at us. It is our own echo, unless the peer asked at the same moment.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Returned {
    Never,
    Once,
    /// We have asked again, and that one has yet to come back.
    AskedAgain,
    Twice,
}

#[derive(Debug)]
pub(crate) struct Inquiry {
    pub(crate) purpose: Purpose,
    pub(crate) returned: Returned,
    reply: Reply,
    /// The peer has been sending text, which the answer may be in the middle of.
    amid_text: bool,
    /// When the answer must have started. `None` until the WRU has left the line.
    start_by: Option<Instant>,
    /// When the silence since the last code ends what has come so far.
    quiet_at: Option<Instant>,
    notices: u16,
}

impl Inquiry {
    pub(crate) const fn new(purpose: Purpose, amid_text: bool) -> Self {
        Self {
            purpose,
            returned: Returned::Never,
            reply: Reply::Awaited { shift: None },
            amid_text,
            start_by: None,
            quiet_at: None,
            notices: 0,
        }
    }

    pub(crate) fn wru_sent(&mut self, at: Instant) {
        self.start_by.get_or_insert(at + ANSWER_TIMEOUT);
    }

    pub(crate) const fn is_collecting(&self) -> bool {
        matches!(self.reply, Reply::Collecting(_))
    }

    pub(crate) const fn heard_anything(&self) -> bool {
        self.quiet_at.is_some()
    }

    /// Whether `count` more characters would make a whole answerback.
    pub(crate) fn lacks_only(&self, count: usize) -> bool {
        matches!(&self.reply, Reply::Collecting(held) if held.0.len() + count == LENGTH)
    }

    /// Notes a code. One that arrives in time may be the shift that leads an answer.
    pub(crate) fn heard(&mut self, now: Instant, silence: Duration) {
        if self.is_collecting() || self.start_by.is_none_or(|deadline| now <= deadline) {
            self.quiet_at = Some(now + silence);
        }
    }

    /// Notes a WRU, and says whether it could be the echo of ours. There is only one of those.
    /// If it was the peer's, no answer will come, so the wait for one ends at `ask_again_at`.
    pub(crate) fn is_echo(&mut self, ask_again_at: Instant) -> bool {
        self.returned = match self.returned {
            Returned::Never => {
                if self.purpose != Purpose::Operator {
                    self.start_by = Some(ask_again_at);
                }
                Returned::Once
            }
            Returned::AskedAgain => Returned::Twice,
            Returned::Once | Returned::Twice => return false,
        };
        true
    }

    /// Starts the wait afresh after a date line or MOM.
    pub(crate) fn notice(&mut self, notice: Notice, now: Instant) {
        let (wait, most) = match notice {
            Notice::Service(ServiceSignal::Moment) => (MOMENT, MOST_NOTICES),
            _ => (ANSWER_TIMEOUT, 2),
        };
        if self.notices < most {
            self.notices += 1;
            self.start_by = self.start_by.map(|deadline| deadline.max(now + wait));
            self.amid_text = false;
        }
    }

    pub(crate) fn deadline(&self) -> Option<Instant> {
        match self.reply {
            Reply::Collecting(_) => self.quiet_at.or(self.start_by),
            Reply::Awaited { .. } => Some(self.start_by?.max(self.quiet_at.unwrap_or_default())),
        }
    }

    /// Notes text that came before our WRU had gone, and so cannot answer it.
    pub(crate) fn passed(&mut self, item: Item) {
        self.amid_text |= !matches!(item, Item::Fill(_));
    }

    pub(crate) fn push(&mut self, item: Item, now: Instant) -> Option<Verdict> {
        let held = match &mut self.reply {
            Reply::Collecting(held) => held,
            Reply::Awaited { shift } => {
                let shift = std::mem::replace(shift, Some(item).filter(|item| is_fill(*item)));
                if !(is_line_end(item) || is_printable(item) && !self.amid_text) {
                    self.passed(item);
                    return Some(Verdict::Text(vec![item]));
                }
                self.reply =
                    Reply::Collecting(Candidate(shift.into_iter().chain([item]).collect()));
                return None;
            }
        };
        if let Some(start) = held.restart_for(item) {
            let in_time = self.start_by.is_none_or(|deadline| now <= deadline);
            held.0.push(item);
            let length = if in_time { start } else { held.0.len() };
            return Some(self.give_back(length));
        }
        held.0.push(item);
        let (length, shape) = (held.0.len(), held.shape());
        let is_overlong = length > LENGTH && !is_fill(item) || length > 2 * LENGTH;
        if is_overlong || !(is_fill(item) || is_line_end(item) || is_printable(item)) {
            // The line end after a long line may lead the answerback.
            let keeps_line_end = shape.end == End::NewLine
                && shape.identity.end > shape.identity.start
                && is_line_end(item);
            return Some(self.give_back(if keeps_line_end { shape.identity.end } else { length }));
        }
        let may_be_text = self.amid_text || self.purpose == Purpose::Operator;
        let is_whole = match shape.end {
            End::Del => shape.has_line_end,
            End::Fill if length >= LENGTH => {
                shape.has_shift && shape.has_line_end || !self.amid_text
            }
            // The line end may be all that leads the answerback, so it stays.
            End::NewLine if is_line_end(item) && Notice::of(&held.identity()).is_some() => {
                return Some(self.give_back(shape.identity.end));
            }
            _ => length == LENGTH && shape.has_shift && shape.has_line_end && !may_be_text,
        };
        is_whole.then(|| self.conclude()).flatten()
    }

    /// Ends what has been collected, because silence or a sequence follows it.
    pub(crate) fn conclude(&mut self) -> Option<Verdict> {
        let Reply::Collecting(held) = &self.reply else { return None };
        let (length, shape, identity) = (held.0.len(), held.shape(), held.identity());
        let is_closed = shape.end == End::Del || shape.end == End::Fill && length >= LENGTH;
        let is_sequence = SPELLED.iter().any(|(_, name)| identity.contains(&name.to_string()));
        let is_plausible = match shape.has_line_end {
            true => !identity.is_empty(),
            false => identity.len() >= SHORTEST_BARE_IDENTITY && held.is_ita2() && !is_sequence,
        };
        let is_doubtful = || {
            self.amid_text && self.purpose == Purpose::Operator || Notice::of(&identity).is_some()
        };
        if is_plausible && (is_closed || !is_doubtful()) {
            // It is printed too if the peer may only have been typing, because it is short, or has no
            // line end, or is a request, or our WRU crossed the peer's.
            let is_from_drum = held.is_ita2() && shape.has_shift;
            let is_short = !is_from_drum && identity.len() < SHORTEST_BARE_IDENTITY;
            let is_unsure = self.purpose == Purpose::Operator
                && length < LENGTH
                && !is_closed
                && (!shape.has_line_end
                    || is_short
                    || is_sequence
                    || self.returned != Returned::Never);
            let text = match is_unsure {
                true => held.0.clone(),
                // Only an answerback drum has line ends after its identity.
                false if held.is_ita2() => Vec::new(),
                false => held.0[shape.identity.end..].into(),
            };
            self.reply = Reply::Awaited { shift: None };
            return Some(Verdict::Answerback(identity, text));
        }
        Some(self.give_back(length))
    }

    /// Gives the first `length` held characters to the paper.
    fn give_back(&mut self, length: usize) -> Verdict {
        let Reply::Collecting(held) = &mut self.reply else { return Verdict::Text(Vec::new()) };
        let text: Vec<_> = held.0.drain(..length).collect();
        if held.0.is_empty() {
            self.reply =
                Reply::Awaited { shift: text.last().copied().filter(|&item| is_fill(item)) };
        }
        self.amid_text |= text.iter().any(|&item| !is_fill(item) && !is_line_end(item));
        Verdict::Text(text)
    }
}
