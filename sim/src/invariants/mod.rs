//! What must hold of any call once its line has healed, as someone who can see both ends would put it.

#[cfg(test)]
mod planted;

use std::ops::Range;

use telex_link::{
    Command, Config, Echo, Event, Indicator, Machine, Mode, Outcome, Sequence, Station,
};

use crate::{
    Side,
    caveat::Setup,
    printout::{Mark, Typescript, is_among},
};

/// A promise of the protocol that a call broke.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Violation {
    /// It was still going at the horizon, or stopped with a message or a handshake unfinished.
    #[error("the call never ends")]
    Endless,
    /// Neither end cleared, and they are in these modes.
    #[error("the caller finishes in {0} and the called station in {1}")]
    ModesDiffer(Mode, Mode),
    /// Text arrived in the wrong mode and is missing from the paper, and yet it was confirmed.
    #[error("a message was confirmed although a mode mismatch lost it")]
    FalselyConfirmed,
    /// The far paper is not what was sent, and the line had no fault.
    #[error("the far paper differs from what was sent, on a line with no fault")]
    TextChanged,
    /// The far paper is not what was sent, and yet it was verified.
    #[error("a message was verified although the far paper differs from it")]
    FalselyVerified,
    /// A message was reported as not sent or unconfirmed, and the line had no fault.
    #[error("a message failed on a line with no fault")]
    Undelivered,
}

/// What an observer knows about one end.
#[derive(Debug, Default)]
pub(crate) struct Watch {
    pub(crate) paper: String,
    /// Some of the paper has been torn off, so it cannot be compared.
    pub(crate) is_torn: bool,
    pub(crate) outcome: Option<Outcome>,
    /// Everything that it was told to send, and where in that its message starts.
    typescript: Typescript,
    message: Option<usize>,
    /// The mode that the message's text started out in.
    text_mode: Option<Mode>,
    /// The line damaged that text in ITA2. Telex has no checksum, so nobody can know.
    is_damaged: bool,
    /// A message's text arrived here while the station was not in its mode.
    mismatched: bool,
    /// How often it was asked for its answerback before it took up an offer to verify, if it has.
    answers: usize,
    is_verifying: bool,
    /// Where on the paper the copy being verified starts, and the last copy that passed.
    copy_start: usize,
    good_copy: Option<Range<usize>>,
}

impl Watch {
    pub(crate) fn command(&mut self, command: &Command, own: &Config, far: Option<&Config>) {
        // An ITA2 machine prints each request, and an automatic one makes three.
        let requests = |mode| match far.is_some_and(|far| far.machine == Machine::Ita2) {
            true if mode != Mode::Ita2 => {
                Sequence::Request(mode).to_string().repeat(if own.manual { 1 } else { 3 })
            }
            _ => String::new(),
        };
        let (prints, text) = match command {
            Command::Text(text) if !text.contains('\r') => return self.typescript.text += text,
            Command::Text(text) => {
                return self.typescript.text += &text.replace("\r\n", "\n").replace('\r', "\n");
            }
            Command::Send(message) => {
                self.message = Some(self.typescript.text.len());
                let asks = message.script().is_some() && !message.is_verified();
                (requests(if asks { own.machine.best_mode() } else { Mode::Ita2 }), message.text())
            }
            &Command::Enter(mode) => (requests(mode), ""),
            Command::HereIs => (["\n", own.answerback.as_str()].concat(), ""),
            _ => (String::new(), ""),
        };
        self.typescript.mark(self.typescript.text.len(), Mark::Key(prints));
        self.typescript.text += text;
    }

    /// Notes an event at a station that has `queued` bytes of text yet to send.
    #[inline]
    pub(crate) fn observe(&mut self, event: &Event, queued: usize) {
        let gone = self.typescript.text.len().saturating_sub(queued);
        match event {
            Event::Text(text, _) if self.paper.is_empty() => {
                self.paper = String::with_capacity(128) + text;
            }
            Event::Text(text, _) => self.paper += text,
            Event::Outcome(outcome) => self.outcome = Some(outcome.clone()),
            &Event::Mode(mode) => self.typescript.mark(gone, Mark::Mode(mode)),
            Event::Retrying(_) => {
                self.typescript.rewind(gone);
                self.text_mode = None;
            }
            Event::Wru if !self.is_verifying => self.answers += 1,
            Event::Verifying => (self.is_verifying, self.copy_start) = (true, self.paper.len()),
            Event::Checked(true) => self.good_copy = Some(self.copy_start..self.paper.len()),
            _ => {}
        }
    }

    /// The mode of the code that `station` has just sent, if it is a message's text.
    #[inline]
    pub(crate) fn sending(&mut self, station: &Station) -> Option<Mode> {
        self.message.filter(|start| station.queued_text() < self.typescript.text.len() - start)?;
        Some(*self.text_mode.get_or_insert(station.mode())).filter(|&mode| mode == station.mode())
    }

    #[inline]
    pub(crate) fn receiving(&mut self, station: &Station, text: Option<Mode>) {
        let is_confirming =
            || station.mode() != Mode::Ita2 && station.indicator() == Indicator::Flashing;
        self.mismatched |= text.is_some_and(|mode| mode != station.mode() || is_confirming());
    }

    pub(crate) fn damage(&mut self) {
        self.is_damaged |= self.text_mode == Some(Mode::Ita2);
    }
}

type End<'a> = (Option<&'a Station>, &'a Watch);

pub(crate) fn check(
    ends: [End<'_>; 2],
    setup: Option<&Setup<'_>>,
    is_busy: bool,
) -> Result<(), Violation> {
    let is_unfinished = |&(station, watch): &End<'_>| {
        (watch.message.is_some() && watch.outcome.is_none())
            || station.is_some_and(|station| {
                station.indicator() == Indicator::Flashing || station.queued_text() > 0
            })
    };
    if is_busy || ends.iter().any(is_unfinished) {
        return Err(Violation::Endless);
    }
    let ([(Some(a), _), (Some(b), _)], Some(setup)) = (ends, setup) else { return Ok(()) };
    if !(a.is_cleared() || b.is_cleared() || a.mode() == b.mode()) {
        return Err(Violation::ModesDiffer(a.mode(), b.mode()));
    }
    let mut whole_papers = Side::BOTH.into_iter().filter(|side| !ends[side.other()].1.is_torn);
    whole_papers.try_for_each(|from| compare(ends[from].1, ends[from.other()].1, setup, from))
}

/// Compares what the end `from` was given with the other's paper.
fn compare(
    sender: &Watch,
    receiver: &Watch,
    setup: &Setup<'_>,
    from: Side,
) -> Result<(), Violation> {
    let require = |holds: bool, violation| if holds { Ok(()) } else { Err(violation) };
    let printout = |start, keys| sender.typescript.printout(start, setup.configs[from], keys);
    let message = || printout(sender.message.unwrap_or(0), false);
    // Where lines are wrapped, spaces and line ends say nothing.
    let is_wrapped = setup.configs.iter().any(|config| config.columns.is_some());
    let same = |a: &str, b: &str| a == b || is_wrapped && letters(a) == letters(b);

    if sender.outcome == Some(Outcome::Verified) {
        let copy = receiver.good_copy.clone().map(|copy| &receiver.paper[copy]);
        require(copy.is_some_and(|copy| same(copy, &message())), Violation::FalselyVerified)?;
    }
    let forbid = |lapse: Lapse| {
        require(setup.caveats(&[from]).any(|caveat| caveat.excuses(lapse)), lapse.into())
    };
    let is_printed = |text: &str| is_among(&letters(text), &receiver.paper);
    if setup.has_fault {
        let is_lost = sender.outcome == Some(Outcome::Confirmed)
            && receiver.mismatched
            && !sender.is_damaged
            && !is_printed(&message());
        return if is_lost { forbid(Lapse::FalseConfirmation) } else { Ok(()) };
    }
    if let Some(Outcome::NotSent(_) | Outcome::Unconfirmed(_)) = sender.outcome {
        forbid(Lapse::Failure)?;
    }
    let expected = printout(0, true);
    let is_exact = match setup.configs[from].echo {
        Echo::Reflect => is_reflected(&expected, receiver, setup.configs[from.other()]),
        _ => same(&receiver.paper, &expected),
    };
    match is_exact {
        true => Ok(()),
        false if is_printed(&printout(0, false)) => forbid(Lapse::Addition),
        false => forbid(Lapse::Loss),
    }
}

fn letters(text: &str) -> String {
    text.replace(char::is_whitespace, "")
}

/// Whether a teleprinter's paper holds `sent`, the copy of its own keys and answerbacks, and no more.
fn is_reflected(sent: &str, teleprinter: &Watch, config: &Config) -> bool {
    let own = teleprinter.typescript.printout(0, config, true);
    let parts = [sent, &own, &config.answerback.as_str().repeat(teleprinter.answers)].map(letters);
    let paper = letters(&teleprinter.paper);
    // A sender that waits for no answerback has gone before its last keys return, and one that
    // sends in parts prints nothing meanwhile.
    let has_left = matches!(teleprinter.outcome, Some(Outcome::Sent | Outcome::Verified));
    has_left && sent.is_empty() && parts[1].starts_with(&paper)
        || parts.iter().all(|part| is_among(part, &paper))
            && parts.iter().map(String::len).sum::<usize>() == paper.len()
}

/// What may be wrong with one direction of a call, and yet have an excuse.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Lapse {
    /// The message is reported as not sent or unconfirmed.
    Failure,
    /// All the text is on the paper in order, but the rest of the paper is not as it should be.
    Addition,
    /// Some of the text is missing or changed.
    Loss,
    /// A mode mismatch lost the message, and it is reported as confirmed.
    FalseConfirmation,
}

impl From<Lapse> for Violation {
    fn from(lapse: Lapse) -> Self {
        match lapse {
            Lapse::Failure => Self::Undelivered,
            Lapse::Addition | Lapse::Loss => Self::TextChanged,
            Lapse::FalseConfirmation => Self::FalselyConfirmed,
        }
    }
}
