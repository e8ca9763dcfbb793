//! The timing of the outgoing line: its pace, its backlog and its echo.

use std::{collections::VecDeque, time::Duration};

use crate::{Config, Echo, Instant, Stroke, time::Nanos};

/// A late caller may make up this much time, or one code if that is longer.
const CATCH_UP: Duration = Duration::from_millis(20);
/// An echo is given up this long after its code, and eight code times more for an adapter's FIFO.
const ECHO_PATIENCE: Duration = Duration::from_secs(1);
/// The most codes whose echo may be outstanding.
const ECHO_WINDOW: usize = 256;

/// What a received code is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Heard {
    /// The peer's.
    Peer,
    /// Our own, returned by the loop.
    Echo,
    /// The peer's, where our own was due.
    BreakIn,
}

/// Paces codes against absolute deadlines, so that a late call does not delay the rest.
#[derive(Debug)]
pub struct Wire {
    code_time: Duration,
    code_nanos: Nanos,
    /// When the last code ends.
    free_at: Instant,
    /// The backlog or the echoes are at their limit.
    is_full: bool,
    /// Another code was waiting for `free_at`.
    streaming: bool,
    window: Option<usize>,
    backlog: usize,
    /// On a two-wire loop, the codes whose echo is due, and when to give up on each.
    echoes: Option<VecDeque<(u8, Instant)>>,
    /// When to give up on the first of them.
    echo_deadline: Option<Instant>,
    /// When the backlog or the echoes last shrank.
    progress_at: Instant,
    reflects: bool,
}

impl Wire {
    /// A free line with the speed, echo and window of `config`.
    pub fn new(config: &Config) -> Self {
        Self {
            code_time: config.code_time(),
            code_nanos: config.code_time().into(),
            free_at: Instant::ZERO,
            is_full: config.window == Some(0),
            streaming: false,
            window: config.window,
            backlog: 0,
            echoes: (config.echo == Echo::Discard).then(VecDeque::new),
            echo_deadline: None,
            progress_at: Instant::ZERO,
            reflects: config.echo == Echo::Reflect,
        }
    }

    /// When the next code may start, or `None` until the backlog shrinks.
    #[inline]
    pub fn ready_at(&self) -> Option<Instant> {
        (!self.is_full).then_some(self.free_at)
    }

    fn gauge(&mut self) {
        self.is_full = self.window.is_some_and(|window| self.backlog >= window)
            || self.echoes_due() >= ECHO_WINDOW;
        self.echo_deadline = self.echoes.as_ref().and_then(|echoes| Some(echoes.front()?.1));
    }

    /// Starts `code`, and returns when it will end. `more` says whether another is waiting.
    #[inline]
    pub fn send(&mut self, code: u8, now: Instant, more: bool) -> Instant {
        if now > self.free_at {
            let earliest = if self.streaming { now - self.code_time.max(CATCH_UP) } else { now };
            self.free_at = self.free_at.max(earliest);
        }
        self.free_at = self.free_at.after(self.code_nanos);
        self.streaming = more;
        if self.window.is_some() || self.echoes.is_some() {
            self.await_arrival(code);
        }
        self.free_at
    }

    #[inline(never)]
    fn await_arrival(&mut self, code: u8) {
        self.backlog += usize::from(self.window.is_some());
        if let Some(echoes) = &mut self.echoes {
            echoes.push_back((code, self.free_at + ECHO_PATIENCE + self.code_time * 8));
        }
        self.gauge();
    }

    /// When everything sent has left the line, or `None` while some of it is known not to have.
    pub fn drained_at(&self) -> Option<Instant> {
        Some(self.emptied_at()?.max(self.free_at))
    }

    /// When the line last reported its backlog gone, if it has none now.
    pub(crate) fn emptied_at(&self) -> Option<Instant> {
        (self.backlog == 0 && self.echo_deadline.is_none()).then_some(self.progress_at)
    }

    /// Notes how many codes the line has taken and not yet delivered.
    pub fn set_backlog(&mut self, codes: usize, now: Instant) {
        if codes < self.backlog {
            self.progress_at = now;
        }
        self.backlog = codes;
        self.gauge();
    }

    /// Tells the peer's codes from the echo of ours.
    #[inline]
    pub fn hear(&mut self, code: u8, now: Instant) -> Heard {
        if self.echo_deadline.is_none() { Heard::Peer } else { self.hear_echo(code, now) }
    }

    #[inline(never)]
    fn hear_echo(&mut self, code: u8, now: Instant) -> Heard {
        let Some(echoes) = &mut self.echoes else { return Heard::Peer };
        // A collision destroys a code or two, and the echo carries on after them.
        let Some(index) = echoes.iter().take(3).position(|&(sent, _)| sent == code) else {
            return Heard::BreakIn;
        };
        (0..=index).for_each(|_| _ = echoes.pop_front());
        self.progress_at = now;
        self.gauge();
        Heard::Echo
    }

    /// Whether a key that prints this must be sent back, for its own machine to print. A machine
    /// that heard its own WRU would answer it.
    pub fn reflects(&self, prints: Option<char>) -> bool {
        self.reflects && prints != Some(Stroke::WRU)
    }

    /// How many of the latest codes have yet to come back, on a two-wire loop.
    pub fn echoes_due(&self) -> usize {
        self.echoes.as_ref().map_or(0, VecDeque::len)
    }

    /// How many of the latest codes are not known to have arrived.
    pub fn outstanding(&self, now: Instant) -> usize {
        self.backlog.max(self.echoes_due()).max(usize::from(now < self.free_at))
    }

    /// When [`expire`](Self::expire) is next needed.
    pub fn echo_deadline(&self) -> Option<Instant> {
        self.echo_deadline
    }

    /// Stops waiting for echoes that are overdue.
    pub fn expire(&mut self, now: Instant) {
        while self.echo_deadline().is_some_and(|deadline| deadline <= now) {
            self.echoes.as_mut().and_then(VecDeque::pop_front);
            self.progress_at = now;
            self.gauge();
        }
    }
}
