//! What a station is waiting for, and what it does when the wait is over.

use telex_text::named_enum;

use super::{Station, outgoing::Job};
use crate::{
    ClearReason, Instant, Shift,
    delivery::Awaited,
    handshake::{ANSWER_TIMEOUT, Input},
    parts::{Parts, persistence},
    time::Nanos,
    verification::Signal,
};

named_enum! {
    /// What a station is waiting for.
    pub enum Timer: "timer" {
        /// DDDD or IIII (H-2.4, H-4.4).
        Identification = "identification",
        /// OK or a mnemonic (H-2.6, H-4.6).
        Confirmation = "confirmation",
        /// The end of the time in which a responder might ask again.
        Settle = "settle",
        /// The WRU that answers our change-back.
        Wru = "wru",
        /// The start of an answerback, or the silence that ends it.
        Answerback = "answerback",
        /// The reply to an offer to verify, or to a check.
        Verification = "verification",
    }
}

/// Every timer. Of two that are due together, the earlier in this list runs first.
#[derive(Debug, Clone, Copy)]
enum Alarm {
    Silence,
    Handshake,
    Answerback,
    Verification,
    Echo,
    Idle,
}

/// How long the peer has been silent, and when that will next matter.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Silence {
    /// Codes are arriving. A pause shows that what is held was no sequence.
    Broken {
        pause_at: Instant,
    },
    /// The next key could still change the last syllable.
    Pause {
        ends_at: Instant,
    },
    Complete,
}

impl Silence {
    const fn deadline(self) -> Option<Instant> {
        match self {
            Self::Broken { pause_at: at } | Self::Pause { ends_at: at } => Some(at),
            Self::Complete => None,
        }
    }
}

/// When each thing that is answered within a time limit ends, until its timer has started.
#[derive(Debug, Default)]
pub(super) struct Unstarted {
    pub(super) sequence: Option<Instant>,
    pub(super) wru: Option<Instant>,
    pub(super) signal: Option<Instant>,
}

impl Station {
    /// The protocol timer that runs out first, and when.
    pub fn timer(&self) -> Option<(Timer, Instant)> {
        let timers = [
            self.handshake.state().timer(),
            self.answerback_deadline().map(|at| (Timer::Answerback, at)),
            self.verification_deadline().map(|at| (Timer::Verification, at)),
        ];
        timers.into_iter().flatten().min_by_key(|&(_, at)| at).filter(|_| !self.cleared)
    }

    /// When the station next needs the time, to run a timer or to send a code.
    #[inline(always)]
    pub fn poll_timeout(&self) -> Option<Instant> {
        debug_assert!(
            self.cleared || self.alarm == Instant::earliest(self.alarms().map(|it| it.0))
        );
        Instant::earliest([self.alarm, self.next_transmission()])
    }

    /// Notes that we are keeping the peer waiting, so that its silence so far is no pause, and does
    /// not part a sequence, a syllable or an answerback.
    pub fn excuse_silence(&mut self, now: Instant) {
        if let Silence::Broken { pause_at } = &mut self.silence {
            *pause_at = now.after(self.pause_time);
        }
        if let Some(inquiry) = &mut self.inquiry {
            inquiry.heard(now + self.config.answerback_silence);
        }
        self.reschedule();
    }

    /// Runs every timer that is due at or before `now`.
    #[inline]
    pub fn handle_timeout(&mut self, now: Instant) {
        self.expire(now, |deadline| deadline <= now);
    }

    fn answerback_deadline(&self) -> Option<Instant> {
        self.inquiry.as_ref()?.deadline(self.receiver.reply.is_collecting())
    }

    fn verification_deadline(&self) -> Option<Instant> {
        self.verification_wait().flatten()
    }

    /// The wait for the reply to a signal of ours, if there is one.
    pub(super) fn verification_wait(&self) -> Option<Awaited> {
        let delivery = self.delivery.as_ref()?;
        match &self.parts {
            Parts::Sending(outbox) => outbox.wait(),
            _ => delivery.wait(),
        }
    }

    /// The idle time runs only while nothing is awaited, and nothing has yet to go out.
    #[inline(never)]
    fn idle_deadline(&self, idle: Nanos) -> Option<Instant> {
        // A fade is no reason to give up a message whose sender is still trying.
        let is_taking = matches!(self.parts, Parts::Taking(_));
        let idle = if is_taking { idle.max(persistence(&self.config).into()) } else { idle };
        let is_typing = matches!(self.jobs.front(), Some(Job::Unfinished(..)));
        (self.wire.drained_at().is_some() && !is_typing).then(|| self.active_at.after(idle))
    }

    #[inline(always)]
    fn alarms(&self) -> [(Option<Instant>, Alarm); 6] {
        let handshake = self.handshake.state().deadline();
        let (answerback, verification) = (self.answerback_deadline(), self.verification_deadline());
        let idle =
            self.longest_silence.filter(|_| handshake.or(answerback).or(verification).is_none());
        [
            (self.silence.deadline(), Alarm::Silence),
            (handshake, Alarm::Handshake),
            (answerback, Alarm::Answerback),
            (verification, Alarm::Verification),
            (self.wire.echo_deadline(), Alarm::Echo),
            (idle.and_then(|idle| self.idle_deadline(idle)), Alarm::Idle),
        ]
    }

    #[inline(never)]
    pub(super) fn reschedule(&mut self) {
        self.reply_due =
            Instant::earliest([self.handshake.state().deadline(), self.verification_deadline()]);
        self.reschedule_after_text();
    }

    /// As [`reschedule`](Self::reschedule), after a code that moved no handshake or check on.
    #[inline(always)]
    pub(super) fn reschedule_after_text(&mut self) {
        let awaited = match &self.inquiry {
            None => self.reply_due,
            Some(_) => Instant::earliest([self.reply_due, self.answerback_deadline()]),
        };
        let last = awaited.or_else(|| self.idle_deadline(self.longest_silence?));
        self.alarm = match (last, self.wire.echo_deadline()) {
            _ if self.cleared => None,
            (None, None) => self.silence.deadline(),
            (_, echo) => Instant::earliest([self.silence.deadline(), last, echo]),
        };
    }

    /// Runs the timers whose deadlines are `due`, in order.
    #[inline]
    pub(super) fn expire(&mut self, now: Instant, due: impl Fn(Instant) -> bool) {
        while self.alarm.is_some_and(&due) {
            self.ring(now);
        }
    }

    #[inline(never)]
    fn ring(&mut self, now: Instant) {
        if let Some((Some(deadline), alarm)) =
            self.alarms().into_iter().find(|it| it.0 == self.alarm)
        {
            match alarm {
                Alarm::Silence => self.silence_lengthened(now),
                Alarm::Handshake => self.handshake_timed_out(now),
                Alarm::Answerback => self.inquiry_timed_out(now),
                Alarm::Verification => self.verification_timed_out(),
                Alarm::Echo => {
                    self.wire.expire(deadline);
                    self.start_timers();
                }
                Alarm::Idle if self.config.idle.is_some() => self.hang_up(ClearReason::Idle),
                Alarm::Idle => self.keep_alive(now),
            }
        }
        self.reschedule();
    }

    /// Ours: sends a null, or DEL in an 8-bit mode. A shift would not do, since it would move a
    /// machine whose operator has paused in figures, and five of them clear an exchange's call.
    fn keep_alive(&mut self, now: Instant) {
        self.active_at = now;
        if self.has_output() || !matches!(self.parts, Parts::Neither) {
            return;
        }
        let shared_case = (self.config.shift == Shift::Shared).then(|| self.receiver.case());
        self.sender.keep_alive(self.mode(), shared_case);
        // Two stations that both do this are not an echo.
        self.echo_watch.start_afresh();
    }

    /// Starts the timers whose sequences have left the line.
    pub(super) fn start_timers(&mut self) {
        let Some(emptied_at) = self.wire.emptied_at() else { return };
        let Unstarted { sequence, wru, signal } = std::mem::take(&mut self.unstarted);
        let start = |end: Instant| end.max(emptied_at);
        if let (Some(end), Some(inquiry)) = (wru, &mut self.inquiry) {
            inquiry.wru_sent(start(end));
        }
        if let Some(end) = signal {
            let earliest = start(end) + self.config.code_time() * Signal::LENGTH;
            match (&mut self.parts, &mut self.delivery) {
                (Parts::Sending(outbox), _) => outbox.start_wait(earliest),
                (_, Some(delivery)) => delivery.start_wait(earliest + ANSWER_TIMEOUT),
                _ => {}
            }
        }
        if let Some(end) = sequence {
            self.step(Input::Sent, start(end));
        }
    }
}
