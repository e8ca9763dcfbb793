//! An open line: five-bit codes in, five-bit codes out.

mod closing;
mod signalling;
#[cfg(test)]
mod tests;
mod wire;

use std::{
    collections::VecDeque,
    fmt,
    future::poll_fn,
    io,
    pin::Pin,
    sync::{Arc, Weak},
    task::{Context, Poll},
    time::Duration,
};

use bytes::{Buf, BytesMut};
use telex_link::{ClearReason, Config, Echo, ServiceSignal};
use telex_text::ita2::{CR, Figures, LF, LTRS};
use tokio::{
    io::ReadBuf,
    time::{Instant, timeout_at},
};

use self::signalling::Signalling;
use crate::{Address, Dialect, Ending, Error, Plain, Port, Settings, port::Lease};

/// A peer that takes nothing for this long has gone.
const STALL: Duration = Duration::from_secs(30);
const ACKNOWLEDGE_EVERY: Duration = Duration::from_millis(500);
/// How often to look at what a serial port cannot wake us for: its queue and its pins.
const POLL_EVERY: Duration = Duration::from_millis(20);
/// How long closing waits for the last bytes to go, and for the peer to close too.
const LINGER: Duration = Duration::from_secs(1);
const READ_SIZE: usize = 1024;
/// With this many codes unprinted, reading stops and the peer has to wait.
const CONNECTION_BUFFER: usize = 16 << 10;
/// A wire cannot make its sender wait, so it gets room for a week at 50 baud.
const WIRE_BUFFER: usize = 4 << 20;

/// An open line. Nothing moves on it except during [`wait`](Self::wait) and [`close`](Self::close).
pub struct Line {
    peer: Address,
    settings: Arc<Settings>,
    lease: Lease,
    dialect: Box<dyn Dialect>,
    signalling: Signalling,
    received: VecDeque<u8>,
    /// Codes that have been taken from `received` and not yet printed.
    held: usize,
    /// And those that a station holds, in case they start a sequence.
    undecided: usize,
    unsent: Vec<u8>,
    unwritten: BytesMut,
    /// The backlog after the last turn, and since when none of it has gone.
    last_backlog: (usize, Instant),
    acknowledge_at: Instant,
    /// When a byte last came, or we last had no room for one.
    heard_at: Instant,
    ending: Option<Ending>,
    /// It is dropped once the peer has gone.
    presence: Option<Arc<()>>,
}

impl Line {
    /// A line to `peer` on which each byte of `port` is one code.
    pub fn over(port: impl Port + 'static, peer: Address, settings: &Settings) -> Self {
        Self::speaking(Plain, port, peer, settings.clone().into())
    }

    /// A line to `peer` on which the bytes of `port` are in `dialect`.
    pub fn speaking(
        dialect: impl Dialect + 'static,
        port: impl Port + 'static,
        peer: Address,
        settings: Arc<Settings>,
    ) -> Self {
        Self::new(peer, settings, Lease::owned(port), Box::new(dialect))
    }

    pub(crate) fn new(
        peer: Address,
        settings: Arc<Settings>,
        lease: Lease,
        mut dialect: Box<dyn Dialect>,
    ) -> Self {
        let (now, mut unwritten) = (Instant::now(), BytesMut::new());
        dialect.greet(&mut unwritten);
        Self {
            peer,
            signalling: Signalling::new(&settings),
            settings,
            lease,
            dialect,
            received: VecDeque::new(),
            held: 0,
            undecided: 0,
            unsent: Vec::new(),
            unwritten,
            last_backlog: (0, now),
            acknowledge_at: now + ACKNOWLEDGE_EVERY,
            heard_at: now,
            ending: None,
            presence: None,
        }
    }

    /// The other end.
    pub const fn peer(&self) -> &Address {
        &self.peer
    }

    /// The settings for a station on this line.
    pub fn config(&self) -> Config {
        let mut config = self.settings.station.clone();
        (config.window, config.wire) = (Some(self.dialect.window()), self.peer.is_wire());
        if self.dialect.carries_text() && config.echo == Echo::Discard {
            config.echo = Echo::None;
        }
        config
    }

    /// Whether a code arrives as soon as it is written, as on TCP, and not a code time later.
    pub fn is_instant(&mut self) -> bool {
        self.lease.port().is_instant()
    }

    /// The next code from the peer.
    pub fn pop(&mut self) -> Option<u8> {
        self.received.pop_front()
    }

    /// Queues a code. The caller does the pacing.
    pub fn push(&mut self, code: u8) {
        self.unsent.push(code & 0x1F);
    }

    /// How many codes are known not to have reached the peer's paper.
    pub fn backlog(&mut self) -> usize {
        // While we are not reading, the peer's acknowledges cannot reach us.
        let reported = if self.room() > 0 { self.dialect.backlog() } else { 0 };
        self.unsent.len() + self.unwritten.len() + self.lease.port().queued() + reported
    }

    /// Says how many popped codes have yet to be printed, so that the peer can be slowed.
    pub fn hold(&mut self, codes: usize) {
        self.held = codes;
    }

    pub(crate) const fn hold_undecided(&mut self, codes: usize) {
        self.undecided = codes;
    }

    /// How many more codes may be read.
    fn room(&self) -> usize {
        let most = if self.peer.is_wire() { WIRE_BUFFER } else { CONNECTION_BUFFER };
        most.saturating_sub(self.received.len() + self.held)
    }

    /// Whether the peer is told how much of its text has been printed.
    pub fn acknowledges(&self) -> bool {
        self.dialect.acknowledges()
    }

    /// Something that can be upgraded for as long as the peer is on the line.
    pub(crate) fn presence(&mut self) -> Weak<()> {
        self.presence = self.ending.is_none().then(Arc::default);
        self.presence.as_ref().map(Arc::downgrade).unwrap_or_default()
    }

    pub(crate) fn carries_text(&self) -> bool {
        self.dialect.carries_text()
    }

    pub(crate) const fn ending(&self) -> Option<&Ending> {
        self.ending.as_ref()
    }

    /// Takes bytes that were read from the port before the line was made.
    pub fn unread(&mut self, bytes: &[u8]) {
        self.heard_at = Instant::now();
        self.ending = self.dialect.decode(bytes, &mut self.received, &mut self.unwritten).err();
    }

    /// Why the line is over, if it is and every code from it has been popped.
    pub fn ended(&self) -> Option<ClearReason> {
        Some(match self.ending.as_ref().filter(|_| self.received.is_empty())? {
            Ending::Cleared | Ending::Dropped => ClearReason::Remote,
            Ending::Failed(_) => ClearReason::LineFailed,
        })
    }

    /// Whether every code that was pushed has been handed to the system.
    pub(crate) fn is_written(&self) -> bool {
        self.unsent.is_empty() && self.unwritten.is_empty()
    }

    pub(crate) fn settings(&self) -> &Settings {
        &self.settings
    }

    /// Queues a service signal, on a line of its own.
    pub(crate) fn signal(&mut self, signal: ServiceSignal) {
        let letters = signal.name().chars().filter_map(|c| Some(Figures::Ita2.code(c)?.0));
        self.unsent.extend([LTRS, CR, LF].into_iter().chain(letters).chain([CR, LF]));
    }

    /// Whether there is neither a code to pop nor an ending to act on.
    pub(crate) fn is_quiet(&self) -> bool {
        self.received.is_empty() && self.ending.is_none()
    }

    /// Moves bytes until something has changed or `deadline` has come. It is cancel-safe, and a
    /// blocked write holds up neither reading nor the deadline.
    pub async fn wait(&mut self, deadline: Option<Instant>) {
        let had_codes = !self.unsent.is_empty();
        let own = if self.ending.is_none() { self.attend() } else { None };
        // A shift is no byte at all on an ASCII line, and yet the backlog has shrunk.
        if had_codes && self.is_written() {
            return;
        }
        let deadline = [deadline, own, self.dead_at()].into_iter().flatten().min();
        let transfer = poll_fn(|cx| self.poll_transfer(cx));
        let flooded = match deadline {
            Some(deadline) => timeout_at(deadline, transfer).await.unwrap_or(false),
            None => transfer.await,
        };
        // Only now, since what the peer sent may have been waiting to be read.
        if self.dead_at().is_some_and(|at| at <= Instant::now()) {
            self.fail(Error::Silent);
        }
        self.presence.take_if(|_| self.ending.is_some());
        if flooded {
            tokio::task::yield_now().await;
        }
    }

    fn dead_at(&self) -> Option<Instant> {
        let silence = self.dialect.longest_silence()?;
        (self.ending.is_none() && self.room() > 0).then(|| self.heard_at + silence)
    }

    /// Does what is due besides moving bytes, and returns when there will be more.
    fn attend(&mut self) -> Option<Instant> {
        let now = Instant::now();
        self.dialect.encode(&self.unsent, &mut self.unwritten);
        let added = self.unsent.drain(..).len();
        let backlog = self.backlog();
        // A line that is kept full is moving, though its backlog never shrinks.
        let moved = backlog < self.last_backlog.0 + added || self.last_backlog.0 == 0;
        self.last_backlog = (backlog, if moved { now } else { self.last_backlog.1 });
        let stall_at = Some(self.last_backlog.1 + STALL)
            .filter(|_| backlog > 0 && self.dialect.is_connected());

        let due = now >= self.acknowledge_at;
        if due {
            self.acknowledge_at = now + ACKNOWLEDGE_EVERY;
        }
        if self.unwritten.len() < CONNECTION_BUFFER {
            self.dialect.acknowledge(
                self.received.len() + self.held + self.undecided,
                due,
                &mut self.unwritten,
            );
        }
        let port = self.lease.port();
        let polled = port.queued() > 0 || self.signalling.is_watching() && !port.wakes_for_cts();
        let was_calling = self.signalling.is_calling();
        if self.signalling.wants_clear(port, now) {
            self.ending = Some(Ending::Cleared);
        } else if stall_at.is_some_and(|at| at <= now) {
            self.fail(Error::Stalled);
        }
        let acknowledge_at = self.dialect.acknowledges().then_some(self.acknowledge_at);
        let has_news = self.ending.is_some() || self.signalling.is_calling() != was_calling;
        let news_at = has_news.then_some(now);
        [
            news_at,
            stall_at,
            acknowledge_at,
            self.signalling.steady_at(),
            polled.then_some(now + POLL_EVERY),
        ]
        .into_iter()
        .flatten()
        .min()
    }

    /// Writes and reads what it can. The result says whether the peer has yet more waiting.
    fn poll_transfer(&mut self, cx: &mut Context<'_>) -> Poll<bool> {
        if self.ending.is_some() {
            return Poll::Pending;
        }
        let mut progress = Poll::Pending;
        let mut buffer = [0; READ_SIZE];
        let mut buffer = ReadBuf::new(&mut buffer[..self.room().min(READ_SIZE)]);
        if buffer.capacity() == 0 {
            self.heard_at = Instant::now();
        } else if let Poll::Ready(result) =
            Pin::new(self.lease.port().stream()).poll_read(cx, &mut buffer)
        {
            match result {
                Ok(()) if buffer.filled().is_empty() => {
                    self.lose(io::ErrorKind::UnexpectedEof.into())
                }
                Ok(()) => self.unread(buffer.filled()),
                Err(error) => self.lose(error),
            }
            progress = Poll::Ready(buffer.remaining() == 0);
        }
        if !self.unwritten.is_empty()
            && let Poll::Ready(result) =
                Pin::new(self.lease.port().stream()).poll_write(cx, &self.unwritten)
        {
            match result {
                Ok(written) => self.unwritten.advance(written),
                // What the peer sent before it went is still to be read, and that will end the line.
                Err(_) if !self.peer.is_wire() => self.unwritten.clear(),
                Err(error) => self.lose(error),
            }
            progress = Poll::Ready(progress == Poll::Ready(true));
        }
        let port = self.lease.port();
        if progress.is_pending() && port.wakes_for_cts() && self.signalling.has_changed(port) {
            return Poll::Ready(false);
        }
        progress
    }

    fn lose(&mut self, error: io::Error) {
        use io::ErrorKind::*;
        match error.kind() {
            _ if self.peer.is_wire() => self.fail(Error::Unplugged(self.peer.clone())),
            UnexpectedEof => self.ending = Some(self.dialect.end_of_stream()),
            ConnectionReset | ConnectionAborted => {
                self.ending = Some(match self.dialect.end_of_stream() {
                    Ending::Cleared => Ending::Dropped,
                    ending => ending,
                })
            }
            _ => self.fail(error.into()),
        }
    }

    fn fail(&mut self, error: Error) {
        self.lease.condemn();
        self.ending = Some(Ending::Failed(error));
    }

    /// Waits for the far end of a connection to put the call through.
    pub async fn connect(mut self, patience: Duration) -> Result<Self, Error> {
        let deadline = Instant::now() + patience;
        while !self.dialect.is_connected() {
            match self.ending.take() {
                Some(Ending::Failed(error)) => {
                    _ = self.close().await;
                    return Err(error);
                }
                None if Instant::now() < deadline => self.wait(Some(deadline)).await,
                _ => return Err(Error::NoAnswer(self.peer.clone())),
            }
        }
        Ok(self)
    }
}

impl fmt::Debug for Line {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Line").field("peer", &self.peer).finish_non_exhaustive()
    }
}
