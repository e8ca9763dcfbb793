//! Relays codes between two lines. They are touched only if the two have different tables.

use std::{collections::VecDeque, time::Duration};

use telex_link::{Carriage, Echo, Heard, Instant, Role, Shift, Wire};
use telex_text::ita2::{FIGS, LTRS, WRU};

use crate::{Error, Line, Traffic, clock::Clock};

const ENQ: char = '\x05';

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
    /// Follow what it sends, and spell what it is sent.
    keyboard: Carriage,
    printer: Carriage,
    /// The last four letters that it has sent.
    letters: [char; 4],
}

impl Side {
    fn new(line: Line) -> Self {
        let mut config = line.config();
        // The sender's own fill is passed on.
        config.fill = 0;
        Self {
            line,
            wire: Wire::new(&config),
            reflects: config.echo == Echo::Reflect,
            outgoing: VecDeque::new(),
            keyboard: Carriage::new(&config),
            printer: Carriage::new(&config),
            letters: [' '; 4],
        }
    }

    fn receive(&mut self, now: Instant) -> Option<u8> {
        std::iter::from_fn(|| self.line.pop())
            .find(|&code| self.wire.hear(code, now) != Heard::Echo)
    }

    /// Passes a code from this side to `other`, in that one's table if `translates`. Returns false
    /// if it ends an identification, after which the codes are halves of bytes, and no letters.
    fn forward(&mut self, code: u8, other: &mut Self, translates: bool) -> bool {
        let c = self.keyboard.follow(code);
        // A machine that heard its own WRU would answer it.
        if self.reflects && c != Some(ENQ) {
            self.outgoing.push_back(code);
        }
        if self.line.settings().station.shift == Shift::Shared {
            self.printer.turn_round();
        }
        match c.filter(|_| translates) {
            Some(ENQ) => {
                other
                    .outgoing
                    .extend([FIGS, WRU].into_iter().filter(|_| other.line.settings().wru));
                other.printer.turn_round();
            }
            Some(c @ ('\r' | '\n')) => other.outgoing.extend(other.printer.spell(c)),
            Some(c) => other.outgoing.extend(other.printer.print(c.encode_utf8(&mut [0; 4]))),
            // Shifts are fill, or a signal.
            None if translates && matches!(code, LTRS | FIGS) => {
                other.printer.follow(code);
                other.outgoing.push_back(code);
            }
            None if translates => {}
            None => other.outgoing.push_back(code),
        }
        if let Some(c) = c {
            self.letters = [self.letters[1], self.letters[2], self.letters[3], c];
        }
        !matches!(
            (self.letters, other.letters),
            (['D', 'D', 'D', 'D'] | ['I', 'I', 'I', 'I'], [_, 'H', 'H', 'H'])
        )
    }

    fn transmit(&mut self, now: Instant) -> Option<u8> {
        self.wire.ready_at().filter(|&at| at <= now)?;
        let code = self.outgoing.pop_front()?;
        self.wire.send(code, now, !self.outgoing.is_empty());
        self.line.push(code);
        if self.line.settings().station.shift == Shift::Shared {
            self.keyboard.follow(code);
        }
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
    let mut translates = a.line.config().figures != b.line.config().figures;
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
        while let Some(code) = relay.pop(Role::Caller, now) {
            translates &= a.forward(code, &mut b, translates);
        }
        while let Some(code) = relay.pop(Role::Called, now) {
            translates &= b.forward(code, &mut a, translates);
        }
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
