//! An open line: five-bit codes in, five-bit codes out.

use std::{
    collections::VecDeque,
    fmt,
    future::poll_fn,
    io,
    pin::Pin,
    sync::Arc,
    task::{Context, Poll, Waker},
    time::Duration,
};

use bytes::{Buf, BytesMut};
use telex_link::{ClearReason, Config, Echo, ServiceSignal};
use telex_text::ita2::{CR, Figures, LF, LTRS};
use tokio::{
    io::{AsyncWriteExt, ReadBuf},
    time::{Instant, sleep, timeout, timeout_at},
};

use crate::{
    Address, Error, Rejection, Settings,
    lines::{
        dialect::{Dialect, Ending, Plain},
        serial::Signalling,
    },
    port::{Lease, Port},
};

/// A peer that takes nothing for this long has gone.
const STALL: Duration = Duration::from_secs(30);
const ACKNOWLEDGE_EVERY: Duration = Duration::from_millis(500);
/// How often to look at what a serial port cannot wake us for: its queue and its pins.
const POLL_EVERY: Duration = Duration::from_millis(20);
/// How long closing waits for the last bytes to go, and for the peer to close too.
const LINGER: Duration = Duration::from_secs(1);
const READ_SIZE: usize = 1024;
/// With this many codes unprinted, reading stops and the peer has to wait.
const CONNECTION_BUFFER: usize = 4096;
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
    unsent: Vec<u8>,
    unwritten: BytesMut,
    /// The backlog after the last turn, and since when it has not shrunk.
    last_backlog: (usize, Instant),
    acknowledge_at: Instant,
    ending: Option<Ending>,
}

impl Line {
    /// A line to `peer` on which each byte of `port` is one code.
    pub fn over(port: impl Port + 'static, peer: Address, settings: &Settings) -> Self {
        Self::new(peer, settings.clone().into(), Lease::owned(port), Box::new(Plain))
    }

    pub(crate) fn new(
        peer: Address,
        settings: Arc<Settings>,
        lease: Lease,
        dialect: Box<dyn Dialect>,
    ) -> Self {
        let now = Instant::now();
        Self {
            peer,
            signalling: Signalling::new(&settings),
            settings,
            lease,
            dialect,
            received: VecDeque::new(),
            held: 0,
            unsent: Vec::new(),
            unwritten: BytesMut::new(),
            last_backlog: (0, now),
            acknowledge_at: now + ACKNOWLEDGE_EVERY,
            ending: None,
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
        if self.dialect.cancels_echo() && config.echo == Echo::Discard {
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
        self.unsent.len()
            + self.unwritten.len()
            + self.lease.port().queued()
            + self.dialect.backlog()
    }

    /// Says how many popped codes have yet to be printed, so that the peer can be slowed.
    pub fn hold(&mut self, codes: usize) {
        self.held = codes;
    }

    /// Why the line is over, if it is and every code from it has been popped.
    pub fn ended(&self) -> Option<ClearReason> {
        Some(match self.ending.as_ref().filter(|_| self.received.is_empty())? {
            Ending::Cleared => ClearReason::Remote,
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
        let deadline = deadline.into_iter().chain(own).min();
        let transfer = poll_fn(|cx| self.poll_transfer(cx));
        let flooded = match deadline {
            Some(deadline) => timeout_at(deadline, transfer).await.unwrap_or(false),
            None => transfer.await,
        };
        if flooded {
            tokio::task::yield_now().await;
        }
    }

    /// Does what is due besides moving bytes, and returns when there will be more.
    fn attend(&mut self) -> Option<Instant> {
        let now = Instant::now();
        self.dialect.encode(&self.unsent, &mut self.unwritten);
        self.unsent.clear();
        let backlog = self.backlog();
        let moved = backlog < self.last_backlog.0 || self.last_backlog.0 == 0;
        self.last_backlog = (backlog, if moved { now } else { self.last_backlog.1 });
        let stall_at = Some(self.last_backlog.1 + STALL)
            .filter(|_| backlog > 0 && self.dialect.is_connected());

        let due = now >= self.acknowledge_at;
        if due {
            self.acknowledge_at = now + ACKNOWLEDGE_EVERY;
        }
        if self.unwritten.len() < CONNECTION_BUFFER {
            self.dialect.acknowledge(self.received.len() + self.held, due, &mut self.unwritten);
        }
        let port = self.lease.port();
        let polled = port.queued() > 0 || self.signalling.is_watching();
        if self.signalling.wants_clear(port, now) {
            self.ending = Some(Ending::Cleared);
        } else if stall_at.is_some_and(|at| at <= now) {
            self.fail(Error::Stalled);
        }
        let acknowledge_at = self.dialect.acknowledges().then_some(self.acknowledge_at);
        let ended = self.ending.is_some().then_some(now);
        [ended, stall_at, acknowledge_at, polled.then_some(now + POLL_EVERY)]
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
        let room = if self.peer.is_wire() { WIRE_BUFFER } else { CONNECTION_BUFFER };
        let may_read = self.received.len() + self.held < room
            || self.dialect.backlog() > 0 && self.held < WIRE_BUFFER;
        let mut buffer = [0; READ_SIZE];
        let mut buffer = ReadBuf::new(&mut buffer);
        if may_read
            && let Poll::Ready(result) =
                Pin::new(self.lease.port().stream()).poll_read(cx, &mut buffer)
        {
            match result {
                Ok(()) if buffer.filled().is_empty() => {
                    self.lose(io::ErrorKind::UnexpectedEof.into())
                }
                Ok(()) => {
                    self.ending = self
                        .dialect
                        .decode(buffer.filled(), &mut self.received, &mut self.unwritten)
                        .err()
                }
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
        progress
    }

    fn lose(&mut self, error: io::Error) {
        use io::ErrorKind::*;
        match error.kind() {
            _ if self.peer.is_wire() => self.fail(Error::Unplugged(self.peer.clone())),
            UnexpectedEof | ConnectionReset | ConnectionAborted => {
                self.ending = Some(self.dialect.end_of_stream())
            }
            _ => self.fail(error.into()),
        }
    }

    fn fail(&mut self, error: Error) {
        self.lease.condemn();
        self.ending = Some(Ending::Failed(error));
    }

    /// Waits for the far end of a connection to put the call through.
    pub(crate) async fn connect(mut self, patience: Duration) -> Result<Self, Error> {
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

    /// Sends bytes that are not codes, ahead of everything else.
    pub(crate) fn greet(&mut self, bytes: &[u8]) {
        self.unwritten.extend_from_slice(bytes);
    }

    /// Waits on a wire until the machine starts a call. Returns false if the wire fails first.
    pub(crate) async fn ring(&mut self) -> bool {
        while self.received.is_empty() && !self.signalling.is_calling() {
            match self.ending {
                Some(Ending::Failed(_)) => return false,
                _ => self.ending = None,
            }
            self.wait(None).await;
        }
        true
    }

    pub(crate) fn discard_unread(&mut self) {
        self.lease.port().discard_unread();
    }

    /// Signals a call on a wire's pins.
    pub(crate) fn seize(&mut self) -> Result<(), Error> {
        Ok(self.signalling.set_in_call(self.lease.port(), true)?)
    }

    /// Signals the end of a call on a wire that stays open.
    pub(crate) async fn release(&mut self) -> Result<(), Error> {
        if !self.settings.serial.clear_break.is_zero() {
            self.send_break(self.settings.serial.clear_break).await?;
        }
        Ok(self.signalling.set_in_call(self.lease.port(), false)?)
    }

    /// Whether the machine's call signal is on.
    pub(crate) fn is_calling(&self) -> bool {
        self.signalling.is_calling()
    }

    /// Whether its protocol has callers introduce themselves.
    pub(crate) fn has_greeting(&self) -> bool {
        self.dialect.acknowledges()
    }

    /// How the call ended. A wire that was only cleared can then be used again.
    pub(crate) const fn take_ending(&mut self) -> Option<Ending> {
        self.ending.take()
    }

    /// Runs the port at `baud`, or at its own speed again.
    pub(crate) fn set_speed(&mut self, baud: Option<u32>) -> Result<(), Error> {
        Ok(self.lease.port().set_speed(baud.unwrap_or(self.settings.port_speed()))?)
    }

    /// Starts the machine's motor, and drops whatever arrived before the call.
    pub(crate) async fn spin_up(&mut self) -> Result<(), Error> {
        self.seize()?;
        if !self.settings.serial.spin_up.is_zero() {
            // For a machine that starts on its first code, and does not print that one.
            self.push(LTRS);
        }
        let ready_at = Instant::now() + self.settings.serial.spin_up;
        loop {
            self.wait(Some(ready_at)).await;
            match self.ending.take() {
                Some(Ending::Failed(error)) => return Err(error),
                None if self.received.is_empty() && Instant::now() >= ready_at => return Ok(()),
                _ if Instant::now() >= ready_at + LINGER => return Ok(()),
                _ => self.received.clear(),
            }
        }
    }

    /// Holds a serial line open for `time`. Other lines have no BREAK.
    pub async fn send_break(&mut self, time: Duration) -> Result<(), Error> {
        self.lease.port().set_break(true)?;
        sleep(time).await;
        Ok(self.lease.port().set_break(false)?)
    }

    /// Closes a line that has been answered and not yet used.
    pub async fn reject(mut self, reason: Rejection) {
        if !self.dialect.reject(&reason, &mut self.unwritten) {
            self.signal(reason.signal());
        }
        _ = self.close().await;
    }

    /// Sends what is left, clears the call, and says whether the line had failed.
    pub async fn close(mut self) -> Result<(), Error> {
        if let Some(Ending::Failed(error)) = self.ending.take_if(|ending| {
            matches!(ending, Ending::Failed(Error::Stalled | Error::Unplugged(_)))
        }) {
            return Err(error);
        }
        self.dialect.encode(&self.unsent, &mut self.unwritten);
        self.dialect.farewell(&mut self.unwritten);
        let (is_wire, port) = (self.peer.is_wire(), self.lease.port().stream());
        let goodbye = async {
            port.write_all(&self.unwritten).await?;
            // A socket closed with bytes unread is reset, which can destroy what the peer has not
            // read yet.
            if !is_wire {
                port.shutdown().await?;
                tokio::io::copy(port, &mut tokio::io::sink()).await?;
            }
            io::Result::Ok(())
        };
        _ = timeout(LINGER, goodbye).await;
        self.unwritten.clear();
        if is_wire && !self.settings.serial.clear_break.is_zero() {
            self.send_break(self.settings.serial.clear_break).await?;
        }
        match self.ending.take() {
            Some(Ending::Failed(error)) => Err(error),
            _ => Ok(()),
        }
    }
}

impl Drop for Line {
    fn drop(&mut self) {
        // However the call ends, the peer should hear of it, and the motor must stop.
        self.dialect.farewell(&mut self.unwritten);
        if !self.unwritten.is_empty() && !self.peer.is_wire() {
            let cx = &mut Context::from_waker(Waker::noop());
            _ = Pin::new(self.lease.port().stream()).poll_write(cx, &self.unwritten);
        }
        _ = self.signalling.set_in_call(self.lease.port(), false);
    }
}

impl fmt::Debug for Line {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Line").field("peer", &self.peer).finish_non_exhaustive()
    }
}
