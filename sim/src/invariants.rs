//! What must hold of any call once its line has healed.

use telex_link::{Event, Indicator, Message, Mode, Outcome, Station};
use telex_text::{Converter, Encoding, Options};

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
}

/// What an observer who can see both ends knows about one of them.
#[derive(Debug, Default)]
pub(crate) struct Watch {
    pub(crate) paper: String,
    pub(crate) message: Option<Message>,
    pub(crate) outcome: Option<Outcome>,
    /// The mode that the message's text started out in.
    text_mode: Option<Mode>,
    /// Text arrived here that was sent in another mode.
    mismatched: bool,
    /// The line damaged what this end sent, once its text had started in ITA2.
    damaged_in_ita2: bool,
}

impl Watch {
    pub(crate) fn observe(&mut self, event: &Event) {
        match event {
            Event::Text(text, _) => self.paper += text,
            Event::Outcome(outcome) => self.outcome = Some(outcome.clone()),
            _ => {}
        }
    }

    /// The mode of the code that `station` has just sent, if it is a message's text.
    pub(crate) fn sending(&mut self, station: &Station) -> Option<Mode> {
        self.message.as_ref().filter(|message| station.queued_text() < message.text().len())?;
        Some(*self.text_mode.get_or_insert(station.mode())).filter(|&mode| mode == station.mode())
    }

    pub(crate) fn receiving(&mut self, station: &Station, text: Option<Mode>) {
        let swallowing = station.mode() != Mode::Ita2 && station.indicator() == Indicator::Flashing;
        self.mismatched |= text.is_some_and(|mode| mode != station.mode() || swallowing);
    }

    pub(crate) fn damage(&mut self) {
        self.damaged_in_ita2 |= self.text_mode == Some(Mode::Ita2);
    }

    /// The message as it should have been printed.
    fn expected(&self) -> Option<String> {
        let convert = |from, to, input: &[u8]| {
            Some(Converter::new(from, to, &Options::default()).ok()?.convert(input).bytes)
        };
        let text = self.message.as_ref()?.text().as_bytes();
        let through = |code| convert(code, Encoding::Utf8, &convert(Encoding::Utf8, code, text)?);
        let printed = match self.text_mode? {
            Mode::Ita2 => convert(Encoding::Utf8, Encoding::Iso15919Ita2, text),
            Mode::Isscii83 => through(Encoding::Isscii83),
            _ => through(Encoding::Iscii),
        };
        String::from_utf8(printed?).ok()
    }
}

pub(crate) fn check(
    ends: [(Option<&Station>, &Watch); 2],
    still_busy: bool,
) -> Result<(), Violation> {
    let unfinished = |&(station, watch): &(Option<&Station>, &Watch)| {
        (watch.message.is_some() && watch.outcome.is_none())
            || station.is_some_and(|station| {
                station.indicator() == Indicator::Flashing || station.queued_text() > 0
            })
    };
    if still_busy || ends.iter().any(unfinished) {
        return Err(Violation::Endless);
    }
    if let [(Some(a), _), (Some(b), _)] = ends
        && !(a.is_cleared() || b.is_cleared() || a.mode() == b.mode())
    {
        return Err(Violation::ModesDiffer(a.mode(), b.mode()));
    }
    let [(_, a), (_, b)] = ends;
    for (sender, receiver) in [(a, b), (b, a)] {
        // ITA2 text that came in place of a confirmation is printed late. If the line damaged it
        // too, the paper cannot show which was at fault, and telex has no checksum.
        let suspect = sender.outcome == Some(Outcome::Confirmed)
            && receiver.mismatched
            && !sender.damaged_in_ita2;
        if suspect && sender.expected().is_some_and(|text| !receiver.paper.contains(&text)) {
            return Err(Violation::FalselyConfirmed);
        }
    }
    Ok(())
}
