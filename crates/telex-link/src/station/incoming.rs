//! What a station does with the codes that it receives.

use std::time::Duration;

use telex_text::ita2::{FIGS, LTRS, Register, WRU};

use super::{Station, relaying::Duty, timers::Silence};
use crate::{
    Echo, Event, Heard, Instant, Mode, Sequence, Shift, Stroke,
    delivery::Stage,
    handshake::{Input, State},
    parts::Parts,
    receiver::{Found, Item, Match, is_talk},
    sequence::{BEL, Recent},
};

/// A peer that has this many codes of replies waiting is asking faster than it can be answered.
pub(super) const MOST_REPLY_CODES: usize = 256;
/// How long a syllable that the next key could change is kept off the paper, once the line is quiet.
const SYLLABLE_PATIENCE: Duration = Duration::from_secs(4);

impl Station {
    /// Takes a code whose last element ended at `now`. Its top three bits are ignored.
    ///
    /// A code that ends exactly at a deadline is in time, so give it before handling the timeout.
    pub fn receive(&mut self, code: u8, now: Instant) {
        self.expire(now, |deadline| deadline < now);
        if !self.cleared {
            self.hear(code & 0x1F, now);
            self.reschedule_after_text();
        }
    }

    fn hear(&mut self, code: u8, now: Instant) {
        self.active_at = self.active_at.max(now);
        match self.wire.hear(code, now) {
            Heard::Echo => {
                self.start_timers();
                return self.reschedule();
            }
            Heard::BreakIn => {
                self.events.push(Event::BreakIn);
                self.disturb();
            }
            Heard::Peer if self.echo_watch.heard(code) => self.report_echo(),
            Heard::Peer => {}
        }
        // After a turn-round the peer's case is unknown.
        if self.config.shift == Shift::Shared || self.queued_text == 0 {
            self.sender.carriage.turn_round();
        }
        if self.config.echo == Echo::Reflect {
            self.reflect(code);
        }
        self.take(code, now);
    }

    pub(super) fn report_echo(&mut self) {
        if !std::mem::replace(&mut self.echo_watch.is_proven, true) {
            self.events.push(Event::Echoed);
        }
    }

    #[inline(never)]
    fn reflect(&mut self, code: u8) {
        let is_wru = code == WRU && self.receiver.case() == Register::Figures;
        let in_ita2 = self.mode() == Mode::Ita2 && self.receiver.mode() == Mode::Ita2;
        // With an echo at the other end too, a code would go round for ever.
        let would_loop = self.echo_watch.is_proven;
        // A peer that checks a message needs no copy of its answerback, which would fail the check.
        let is_checked = self.delivery.as_ref().is_some_and(|delivery| delivery.proof.is_some());
        if self.wire.reflects(is_wru.then_some(Stroke::WRU))
            && in_ita2
            && !would_loop
            && !is_checked
            && self.sender.len() < MOST_REPLY_CODES
        {
            self.sender.reflect(code);
        }
    }

    fn take(&mut self, code: u8, now: Instant) {
        self.silence = Silence::Broken { pause_at: now.after(self.pause_time) };
        let signal = match (&mut self.parts, self.receiver.mode()) {
            (Parts::Taking(inbox), _) => {
                inbox.push(code);
                if inbox.is_opening() {
                    self.read(code, now);
                }
                self.signals.push(code)
            }
            (&mut Parts::Asking { has_shifted }, _) => {
                return self.mend_wru(code, has_shifted, now);
            }
            (Parts::Sending(outbox), _) if !outbox.is_opening() => self.signals.push(code),
            (_, mode) => {
                let signal = match mode {
                    Mode::Ita2 => self.signals.push(code),
                    _ => self.signals.reset(),
                };
                match (signal, self.duty) {
                    (Match::No, _) | (_, Duty::Relay) => {
                        if !self.doubtful.is_empty() {
                            self.read_doubtful(now);
                        }
                        self.read_next(code, now);
                    }
                    (Match::Maybe, Duty::Own) => self.doubtful.push(code),
                    (Match::Yes(_), Duty::Own) => {
                        self.doubtful.clear();
                        self.read(LTRS, now);
                    }
                }
                signal
            }
        };
        if let (Match::Yes(signal), false) = (signal, self.cleared) {
            self.signal(signal, now);
            self.reschedule();
        }
    }

    /// Reads as text the codes that have proved to be no signal. A letter that the shifts go on
    /// changing after was one of them all the same, in a signal that another fault has spoiled.
    #[inline(never)]
    fn read_doubtful(&mut self, now: Instant) {
        if self.doubtful.windows(2).filter(|&pair| pair == [FIGS, LTRS]).count() > 1 {
            self.doubtful.retain(|code| matches!(*code, FIGS | LTRS));
        }
        std::mem::take(&mut self.doubtful).into_iter().for_each(|code| self.read(code, now));
    }

    /// Gives the receiver a code, and acts on what it finds.
    #[inline(never)]
    pub(super) fn read(&mut self, code: u8, now: Instant) {
        self.read_next(code, now);
    }

    /// The copy of that for the path that nearly every code takes.
    #[inline(always)]
    fn read_next(&mut self, code: u8, now: Instant) {
        let input = self.receiver.push(code, self.sender.len() >= MOST_REPLY_CODES);
        let has_printed = self.print(now);
        match &mut self.inquiry {
            None => {}
            // What began in time was text, and it is too late for anything else to begin.
            Some(inquiry) if inquiry.is_overdue(now) && has_printed => self.give_up_inquiry(now),
            Some(inquiry) if inquiry.is_overdue(now) && !self.receiver.reply.is_collecting() => {}
            Some(inquiry) => inquiry.heard(now + self.config.answerback_silence),
        }
        // Only a handshake that is settling counts good bytes.
        if let Some(input) = input.filter(|&it| it != Input::GoodByte || self.reply_due.is_some()) {
            self.react(input, now);
            self.reschedule();
        }
    }

    #[inline(never)]
    fn react(&mut self, input: Input, now: Instant) {
        if let Input::Heard(_) = input {
            self.conclude_reply(now);
        }
        match input {
            _ if self.cleared => return,
            Input::Heard(Sequence::Wru | Sequence::ChangeBack(_)) | Input::NewCaller
                if matches!(self.parts, Parts::Taking(_)) =>
            {
                return;
            }
            Input::Heard(Sequence::Wru) => return self.asked(now),
            Input::NewCaller => {
                self.step(input, now);
                self.paper.start_afresh(&mut self.events);
                self.events.push(Event::NewCaller);
                return self.asked(now);
            }
            Input::Heard(Sequence::Request(_)) => {
                self.make_way();
                self.disturb();
            }
            Input::Heard(Sequence::ChangeBack(_)) => {
                self.make_way();
                if self.queued_text > 0 {
                    self.disturb();
                }
            }
            _ => {}
        }
        self.step(input, now);
        if let Input::Heard(
            Sequence::Request(_) | Sequence::Identification(_) | Sequence::ChangeBack(_),
        ) = input
        {
            self.update_delivery(|delivery| delivery.delay());
        }
    }

    /// Cuts an answerback short if the reply to the peer would come too late behind it.
    pub(super) fn make_way(&mut self) {
        let reply_ends = self.config.code_time() * (self.sender.len() as u32 + 5);
        if reply_ends > self.config.reply_timeout * 3 / 4 && self.sender.is_answering() {
            self.sender.cut_answerback();
        }
    }

    /// Hands on what the receiver has decided, and says whether any of it was text.
    #[inline(always)]
    pub(super) fn print(&mut self, now: Instant) -> bool {
        let mut has_printed = false;
        while let Some(found) = self.receiver.pop() {
            match found {
                Found::Answerback(identity) => self.identified(identity),
                // The inbox has these codes too, and prints them if they pass a check. Its station
                // sends no text meanwhile, so to the sender they are damage.
                Found::Text(_) if matches!(self.parts, Parts::Taking(_) | Parts::Sending(_)) => {}
                Found::Text(item) if self.may_be_identification() => self.garbled.push(item),
                Found::Text(item) => {
                    if !self.garbled.is_empty() {
                        self.print_garbled(now);
                    }
                    has_printed |= !matches!(item, Item::Fill(_));
                    match (item, self.duty) {
                        (Item::Fill(LTRS | FIGS), Duty::Own) => self.printed = Recent::NOTHING,
                        _ => self.strike(item, now),
                    }
                }
            }
        }
        has_printed
    }

    /// Whether text is held back because it may be the damaged reply to a message's request.
    fn may_be_identification(&self) -> bool {
        matches!(self.shown, State::Requesting { .. })
            && self.delivery.is_some()
            && self.garbled.len() < 6
    }

    /// Prints that text, unless it is DDDD or IIII with a fault. The timeout will report those.
    #[inline(never)]
    fn print_garbled(&mut self, now: Instant) {
        let (items, is_alone) =
            (std::mem::take(&mut self.garbled), self.silence == Silence::Complete);
        let count = |letter| items.iter().filter(|&&item| item == Item::Char(letter)).count();
        if !(is_alone && count(b'D').max(count(b'I')) >= 3) {
            items.into_iter().for_each(|item| self.strike(item, now));
        }
    }

    /// Whether a character shows that the peer may not be printing our text as we mean it.
    fn is_disturbing(&mut self, item: Item) -> bool {
        let Item::Char(c) = item else {
            self.printed = Recent::NOTHING;
            return item == Item::Damaged
                || is_talk(item) && self.stage() == Some(Stage::Answering);
        };
        self.printed.push(c);
        // It has taken some of our text for a request, or answered one. And a peer that really
        // sent WRU would be waiting for the answer.
        [b"HHHH", b"ZHHH", b"DDDD", b"IIII"].iter().any(|name| self.printed.ends_with(*name))
            || !matches!(c, b'\r' | b'\n') && self.stage() == Some(Stage::Answering)
    }

    /// Puts a character on the paper.
    #[inline(never)]
    fn strike(&mut self, item: Item, now: Instant) {
        if self.delivery.is_some() && self.is_disturbing(item) {
            self.disturb();
        }
        self.report_stroke(item);
        self.paper.print(item, &mut self.events);
        if !matches!(item, Item::Fill(_) | Item::Char(BEL) | Item::Byte(BEL)) {
            self.text_at = Some(now);
        }
        if let Item::Char(byte) = item
            && let Some(notice) = self.notices.push(byte)
        {
            self.notice(notice, now);
        }
    }

    /// Prints everything that is held, at the end of the call.
    pub(super) fn print_the_rest(&mut self) {
        let now = self.active_at;
        self.read_doubtful(now);
        self.receiver.close();
        self.print(now);
        self.print_garbled(now);
        self.conclude_reply(now);
        self.end_of_notice(now);
    }

    pub(super) fn silence_lengthened(&mut self, now: Instant) {
        let Silence::Broken { pause_at } = std::mem::replace(&mut self.silence, Silence::Complete)
        else {
            self.receiver.forget_noise();
            return self.paper.flush(&mut self.events);
        };
        self.signals.pause(matches!(self.parts, Parts::Taking(_)));
        self.read_doubtful(now);
        self.pause_in_parts(now);
        let input = self.receiver.pause();
        self.print(now);
        self.print_garbled(now);
        if self.paper.pause(&mut self.events) || self.config.wire {
            self.silence = Silence::Pause { ends_at: pause_at + SYLLABLE_PATIENCE };
        }
        self.end_of_notice(now);
        if let Some(input) = input {
            self.react(input, now);
        }
    }

    pub(super) fn handshake_timed_out(&mut self, now: Instant) {
        // Two letters of a mnemonic count even if the third is still on its way.
        let input = self.receiver.confirmation(true);
        self.step(input.unwrap_or(Input::Timeout), now);
    }

    /// Reports the failure, and returns the codes that came instead if they were text.
    pub(super) fn confirmation_failed(&mut self) -> Vec<u8> {
        let layout = self.receiver.fitting_layout();
        self.events.push(Event::NoConfirmation(layout));
        // Whatever spoiled the handshake may have shifted the peer too.
        self.sender.carriage.turn_round();
        if let Some(delivery) = &mut self.delivery {
            delivery.peer_framing = delivery.peer_framing.or(layout);
        }
        self.receiver.abandon_confirmation().unwrap_or_default()
    }
}
