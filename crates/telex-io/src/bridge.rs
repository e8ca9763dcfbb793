//! Relays codes between two lines, untouched.

use std::{collections::VecDeque, time::Duration};

use telex_link::{Echo, Heard, Instant, Role, Wire};

use crate::{Error, Line, Traffic, call::Clock};

/// What lies between the two lines of a bridge. The caller is on the first.
pub trait Relay {
    /// Takes a code from one end.
    fn push(&mut self, from: Role, code: u8, now: Instant);

    /// The next code from that end which has come through.
    fn pop(&mut self, from: Role, now: Instant) -> Option<u8>;

    /// How many codes from that end it holds.
    fn backlog(&self, from: Role) -> usize;

    /// When [`pop`](Self::pop) will next have something, if nothing more is pushed.
    fn deadline(&self) -> Option<Instant> {
        None
    }
}

/// Passes every code on at once.
impl Relay for [VecDeque<u8>; 2] {
    fn push(&mut self, from: Role, code: u8, _: Instant) {
        self[from as usize].push_back(code);
    }

    fn pop(&mut self, from: Role, _: Instant) -> Option<u8> {
        self[from as usize].pop_front()
    }

    fn backlog(&self, from: Role) -> usize {
        self[from as usize].len()
    }
}

/// One line, and the codes on their way out of it.
struct Side {
    line: Line,
    wire: Wire,
    reflects: bool,
    outgoing: VecDeque<u8>,
}

impl Side {
    fn new(line: Line) -> Self {
        let config = line.config();
        Self {
            line,
            wire: Wire::new(&config),
            reflects: config.echo == Echo::Reflect,
            outgoing: VecDeque::new(),
        }
    }

    fn receive(&mut self, now: Instant) -> Option<u8> {
        let code = std::iter::from_fn(|| self.line.pop())
            .find(|&code| self.wire.hear(code, now) != Heard::Echo)?;
        if self.reflects {
            self.outgoing.push_back(code);
        }
        Some(code)
    }

    fn transmit(&mut self, now: Instant) -> Option<u8> {
        self.wire.ready_at().filter(|&at| at <= now)?;
        let code = self.outgoing.pop_front()?;
        self.wire.send(code, now, !self.outgoing.is_empty());
        self.line.push(code);
        Some(code)
    }

    /// When all that was meant for this side will have left it, if that is known.
    fn finished_at(&self) -> Option<Instant> {
        match self.line.ended() {
            Some(_) => Some(Instant::ZERO),
            None => self.wire.drained_at().filter(|_| self.outgoing.is_empty()),
        }
    }

    fn deadline(&self) -> Option<Instant> {
        let next_code = self.wire.ready_at().filter(|_| !self.outgoing.is_empty());
        next_code
            .into_iter()
            .chain(self.wire.echo_deadline())
            .min()
            .filter(|_| self.line.ended().is_none())
    }
}

/// Relays until one end clears, or both are silent for `idle`, and then closes both lines.
///
/// Each line is paced at its own speed. The faster one is made to wait, and what it sent before it
/// cleared is still delivered. `tap` sees the traffic as the answering end of `first` would.
pub async fn bridge(
    first: Line,
    second: Line,
    idle: Option<Duration>,
    stop: impl Future<Output = ()>,
    tap: impl FnMut(Instant, Traffic<'_>),
) -> Result<(), Error> {
    bridge_through(first, second, idle, stop, tap, &mut <[VecDeque<u8>; 2]>::default()).await
}

/// As [`bridge`], with every code passing through `relay` once `tap` has seen it.
pub async fn bridge_through(
    first: Line,
    second: Line,
    idle: Option<Duration>,
    stop: impl Future<Output = ()>,
    mut tap: impl FnMut(Instant, Traffic<'_>),
    relay: &mut impl Relay,
) -> Result<(), Error> {
    let clock = Clock::start();
    let (mut a, mut b) = (Side::new(first), Side::new(second));
    let mut active_at = Instant::ZERO;
    let mut stop = std::pin::pin!(stop);
    loop {
        let now = clock.now();
        while let Some(code) = a.receive(now) {
            tap(now, Traffic::Received(code));
            relay.push(Role::Caller, code, now);
            active_at = now;
        }
        while let Some(code) = b.receive(now) {
            tap(now, Traffic::Sent(code));
            relay.push(Role::Called, code, now);
            active_at = now;
        }
        b.outgoing.extend(std::iter::from_fn(|| relay.pop(Role::Caller, now)));
        a.outgoing.extend(std::iter::from_fn(|| relay.pop(Role::Called, now)));
        for side in [&mut a, &mut b] {
            if side.line.ended().is_some() {
                side.outgoing.clear();
            }
            side.wire.expire(now);
            side.wire.set_backlog(side.line.backlog(), now);
            active_at = if side.outgoing.is_empty() { active_at } else { now };
        }
        while a.transmit(now).is_some() {}
        while b.transmit(now).is_some() {}
        a.line.hold(
            relay.backlog(Role::Caller)
                + b.outgoing.len()
                + if a.reflects { a.outgoing.len() } else { 0 },
        );
        b.line.hold(
            relay.backlog(Role::Called)
                + a.outgoing.len()
                + if b.reflects { b.outgoing.len() } else { 0 },
        );

        let cleared = a.line.ended().or(b.line.ended()).is_some();
        let quiet_at = if cleared { Some(now) } else { idle.map(|idle| active_at + idle) };
        let end_at = [quiet_at, a.finished_at(), b.finished_at()]
            .into_iter()
            .try_fold(Instant::ZERO, |end, at| Some(end.max(at?)))
            .filter(|_| relay.deadline().is_none());
        if end_at.is_some_and(|at| at <= now) {
            break;
        }
        let deadline = [end_at, relay.deadline(), a.deadline(), b.deadline()]
            .into_iter()
            .flatten()
            .min()
            .map(|at| clock.real(at));
        tokio::select! {
            () = a.line.wait(deadline) => {}
            () = b.line.wait(deadline) => {}
            () = &mut stop => break,
        }
    }
    let (first, second) = tokio::join!(a.line.close(), b.line.close());
    first.and(second)
}
