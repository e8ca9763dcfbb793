//! What a station does with the codes that it receives.

use std::time::Duration;

use telex_text::ita2::{Register, WRU};

use super::{Station, timers::Silence};
use crate::{
    Event, Heard, Instant, Mode, Sequence, Shift, Stroke, delivery::Stage, echo::EchoWatch,
    handshake::Input, receiver::Item, sender::Mark, verification::SignalReader,
};

/// A peer that has this many codes of replies waiting is asking faster than it can be answered.
const MOST_REPLY_CODES: usize = 256;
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
            self.reschedule();
        }
    }

    fn hear(&mut self, code: u8, now: Instant) {
        self.active_at = self.active_at.max(now);
        match self.wire.hear(code, now) {
            Heard::Echo => return self.start_timers(),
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
        self.reflect(code);
        self.take(code, now);
    }

    pub(super) fn report_echo(&mut self) {
        if !matches!(std::mem::replace(&mut self.echo_watch, EchoWatch::Proven), EchoWatch::Proven)
        {
            self.events.push(Event::Echoed);
        }
    }

    fn reflect(&mut self, code: u8) {
        let is_wru = code == WRU && self.receiver.case == Register::Figures;
        let in_ita2 = self.mode() == Mode::Ita2 && self.receiver.mode() == Mode::Ita2;
        // With an echo at the other end too, a code would go round for ever.
        let would_loop = matches!(self.echo_watch, EchoWatch::Proven);
        if self.wire.reflects(is_wru.then_some(Stroke::WRU))
            && in_ita2
            && !would_loop
            && self.sender.len() < MOST_REPLY_CODES
        {
            self.sender.reflect(code);
        }
    }

    pub(super) fn take(&mut self, code: u8, now: Instant) {
        self.silence = Silence::Broken { pause_at: now + self.pause_time };
        let signal = match self.receiver.mode() {
            Mode::Ita2 => self.signals.push(code),
            _ => {
                self.signals = SignalReader::START;
                None
            }
        };
        let input = self.receiver.push(code);
        self.print(now);
        // The peer has taken some of our text for a request, or answered one.
        if self.receiver.printed_a_sequence() {
            self.disturb();
        }
        if let Some(inquiry) = &mut self.inquiry {
            inquiry.heard(now, self.config.answerback_silence);
            // An answerback may end in what looks like the start of a sequence.
            if inquiry.lacks_only(self.receiver.holding()) && self.receiver.mode() == Mode::Ita2 {
                self.receiver.release();
                self.print(now);
            }
        }
        if let Some(signal) = signal.filter(|_| !self.cleared) {
            self.signal(signal, now);
        }
        if let Some(input) = input {
            self.react(input, now);
        }
    }

    fn react(&mut self, input: Input, now: Instant) {
        if let Input::Heard(_) = input {
            self.conclude_reply(now);
        }
        match input {
            _ if self.cleared => return,
            Input::Heard(Sequence::Wru) => return self.asked(now),
            Input::NewCaller => {
                self.step(input, now);
                self.paper.start_afresh(&mut self.events);
                self.events.push(Event::NewCaller);
                return self.asked(now);
            }
            Input::Heard(Sequence::Request(_)) if self.sender.len() >= MOST_REPLY_CODES => {
                self.receiver.decline();
                return self.print(now);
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
        if reply_ends > self.config.reply_timeout * 3 / 4 && self.sender.holds(Mark::Answerback) {
            self.sender.cut_answerback(self.mode());
        }
    }

    /// Hands on the characters that the receiver no longer holds.
    pub(super) fn print(&mut self, now: Instant) {
        while let Some(item) = self.receiver.pop() {
            // Codes that are no 8-bit traffic may mean that the peer is not in our mode. And a peer
            // that really sent WRU would be waiting for the answer.
            let talks_over_us = self.stage() == Some(Stage::Answering)
                && !matches!(item, Item::Fill(_) | Item::Char(b'\r' | b'\n'));
            if item == Item::Damaged || talks_over_us {
                self.disturb();
            }
            match &mut self.inquiry {
                // What arrives before our WRU has gone out cannot be its answer.
                Some(inquiry) if self.sender.holds(Mark::Wru) => {
                    inquiry.passed(item);
                    self.strike(item, now);
                }
                Some(inquiry) => {
                    let verdict = inquiry.push(item, now);
                    self.dispose(verdict, now);
                }
                None => self.strike(item, now),
            }
        }
    }

    /// Puts a character on the paper.
    pub(super) fn strike(&mut self, item: Item, now: Instant) {
        self.report_stroke(item);
        self.paper.print(item, &mut self.events);
        if !matches!(item, Item::Fill(_)) {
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
        self.receiver.close();
        self.print(now);
        self.conclude_reply(now);
        self.end_of_notice(now);
    }

    pub(super) fn silence_lengthened(&mut self, now: Instant) {
        let Silence::Broken { pause_at } = std::mem::replace(&mut self.silence, Silence::Complete)
        else {
            self.receiver.expect_new_caller();
            return self.paper.flush(&mut self.events);
        };
        let input = self.receiver.idle();
        self.print(now);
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
        let input = self.receiver.accept_confirmation();
        self.step(input.unwrap_or(Input::Timeout), now);
    }

    /// Reports the failure, and returns the codes that came instead if they were text.
    pub(super) fn confirmation_failed(&mut self) -> Vec<u8> {
        let layout = self.receiver.fitting_layout();
        self.events.push(Event::NoConfirmation(layout));
        if let Some(delivery) = &mut self.delivery {
            delivery.peer_framing = delivery.peer_framing.or(layout);
        }
        self.receiver.abandon_confirmation()
    }
}
