//! A station that takes a call on behalf of another machine.

use std::sync::Arc;

use super::Station;
use crate::{
    Event, Instant, Mode, Shift, Stroke, carriage::from_byte, inquiry::Purpose, queue::Unit,
    receiver::Item, verification::Signal,
};

/// Whose paper the peer's text is for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Duty {
    Own,
    Relay,
}

impl Station {
    /// From now on the peer's text is for another machine, so the station promises nothing itself.
    ///
    /// - It reports each code of ITA2 text as [`Event::Stroke`], before any [`Event::Text`] for it.
    ///   Those are read in the peer's own shift, whatever we send.
    /// - It answers no WRU. Its owner does, with [`Command::HereIs`](crate::Command::HereIs).
    /// - It says yes to a check only on [`Command::Vouch`](crate::Command::Vouch), and tells the
    ///   sender that it is a relay.
    /// - It neither wraps what it sends, nor clears an idle call.
    pub fn act_as_relay(&mut self) {
        let config = Arc::make_mut(&mut self.config);
        (config.shift, config.idle, config.overstrike) = (Shift::Separate, None, true);
        self.longest_silence = config.longest_silence().map(Into::into);
        (self.duty, self.paper.overstrikes, self.composer.wraps) = (Duty::Relay, true, false);
        self.reschedule();
    }

    /// How many of the latest codes may yet prove to be a sequence, and so have not been reported.
    pub fn undecided(&self) -> usize {
        self.receiver.undecided()
    }

    /// Whether it has anything yet to put on the line.
    #[inline]
    pub fn has_output(&self) -> bool {
        !(self.jobs.is_empty() && self.composer.is_empty() && self.sender.len() == 0)
    }

    pub(super) fn report_stroke(&mut self, item: Item) {
        let stroke = match item {
            _ if self.duty == Duty::Own => None,
            Item::Char(byte) => {
                let c = from_byte(byte);
                self.config.figures.spell(c).map(|(code, _)| Stroke::new(code, Some(c)))
            }
            Item::Fill(code) | Item::National(code) if self.paper.mode() == Mode::Ita2 => {
                Some(Stroke::new(code, None))
            }
            _ => None,
        };
        stroke.into_iter().for_each(|stroke| self.events.push(Event::Stroke(stroke)));
    }

    pub(super) fn send_stroke(&mut self, stroke: Stroke, now: Instant) {
        match (self.mode(), stroke.prints) {
            (Mode::Ita2, _) => self.sender.stroke(stroke),
            (_, None) => {}
            (_, Some(Stroke::WRU)) => self.ask_who(Purpose::Operator, now),
            (mode, Some(c)) if c.is_ascii() => self.sender.character(mode, c as u8),
            (_, Some(c)) => _ = self.composer.compose(&c.to_string(), &mut self.events),
        }
    }

    /// Queues an acceptance or a yes. A relay says what it is before each, so that no one fault
    /// makes it pass for the station that prints.
    pub(super) fn agree(&mut self, signal: Signal, unit: Unit) {
        if self.duty == Duty::Relay {
            self.sender.signal(Signal::Relay, Unit::Signal);
        }
        self.sender.signal(signal, unit);
    }
}
