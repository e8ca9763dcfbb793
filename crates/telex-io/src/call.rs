//! The driver: a station on a line, in real time.

use std::{fmt, time::Duration};

use telex_link::{Command, Event, Instant, Refused, Role, Station};
use tracing::{Span, debug, info_span, trace};

use crate::{Error, Line, clock::Clock};

/// Something that a [`Call::tap`] sees.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub enum Traffic<'a> {
    /// A code starts out.
    Sent(u8),
    /// A code has arrived.
    Received(u8),
    /// The station reports something.
    Event(&'a Event),
}

pub(crate) type Tap = Box<dyn FnMut(Instant, Traffic<'_>) + Send>;

/// The call's clock stops when its owner has been busy for this long. Otherwise a slow reader
/// would run the timers out on codes that had arrived in time.
const LONGEST_ABSENCE: Duration = Duration::from_millis(100);

/// One call in progress. It advances only while [`next_event`](Self::next_event) is awaited.
pub struct Call {
    station: Station,
    role: Role,
    line: Line,
    clock: Clock,
    /// When the owner was handed an event, unless it has come back for the next.
    handed_at: Option<Instant>,
    /// [`Event::Answered`] is waiting for the line to take the codes.
    is_answering: bool,
    tap: Option<Tap>,
    span: Span,
}

/// What a relay takes over from a [`Call`].
pub(crate) struct Parts {
    pub(crate) station: Station,
    pub(crate) role: Role,
    pub(crate) line: Line,
    pub(crate) clock: Clock,
    pub(crate) tap: Option<Tap>,
}

impl Call {
    /// The length of the BREAK that [`send_break`](Self::send_break) sends.
    pub const BREAK: Duration = Duration::from_millis(500);

    /// Starts a station on a line that has just been dialled or answered.
    pub fn new(mut line: Line, role: Role) -> Self {
        let span = info_span!("call", peer = %line.peer(), %role);
        let mut station = Station::new(line.config(), role, Instant::ZERO);
        // An i-Telex station may be printing its date line already.
        station.set_backlog(line.backlog(), Instant::ZERO);
        Self {
            station,
            role,
            line,
            clock: Clock::start(),
            handed_at: None,
            is_answering: false,
            tap: None,
            span,
        }
    }

    /// Shows every code and event to `tap`, with its time since the call began.
    pub fn tap(&mut self, tap: impl FnMut(Instant, Traffic<'_>) + Send + 'static) {
        self.tap = Some(Box::new(tap));
    }

    /// As [`tap`](Self::tap), but the tap that it has stays too.
    pub(crate) fn add_tap(&mut self, mut tap: impl FnMut(Instant, Traffic<'_>) + Send + 'static) {
        let mut earlier = self.tap.take();
        self.tap(move |at, traffic| {
            earlier.iter_mut().for_each(|earlier| earlier(at, traffic));
            tap(at, traffic);
        });
    }

    /// The station, for its state.
    pub const fn station(&self) -> &Station {
        &self.station
    }

    /// The line.
    pub const fn line(&mut self) -> &mut Line {
        &mut self.line
    }

    /// The time since the call began, less any long wait for its owner.
    pub fn now(&self) -> Instant {
        let now = self.clock.now();
        self.handed_at.map_or(now, |at| now.min(at + LONGEST_ABSENCE))
    }

    /// Gives the station a command.
    pub fn command(&mut self, command: Command) -> Result<(), Refused> {
        self.station.command(command, self.now())
    }

    /// Runs the call until the station has something to report, or returns `None` after
    /// [`Event::Cleared`]. It is cancel-safe.
    ///
    /// Nothing is sent between one call of this and the next. So after [`Event::Wru`], text can be
    /// made safe, or the call cleared, before the peer hears the answerback.
    pub async fn next_event(&mut self) -> Option<Event> {
        let now = self.now();
        if self.handed_at.take().is_some_and(|at| now == at + LONGEST_ABSENCE) {
            self.clock.rewind(now);
        }
        loop {
            let now = self.now();
            if let Some(event) = self.poll_event(now) {
                self.handed_at = Some(now);
                return Some(event);
            } else if self.station.is_cleared() {
                return None;
            }
            while let Some(code) = self.station.poll_transmit(now) {
                self.observe(now, Traffic::Sent(code));
                self.line.push(code);
            }
            if !self.station.has_event() && self.line.is_quiet() {
                let deadline =
                    self.station.poll_timeout().map(|deadline| self.clock.real(deadline));
                self.line.hold_undecided(self.station.undecided());
                self.line.wait(deadline).await;
                self.station.set_backlog(self.line.backlog(), self.now());
            }
            self.take_input();
        }
    }

    fn poll_event(&mut self, now: Instant) -> Option<Event> {
        loop {
            if self.is_answering && self.line.is_written() {
                self.is_answering = false;
                return Some(Event::Answered);
            }
            let event = self.station.poll_event()?;
            if event != Event::Answered {
                debug!(parent: &self.span, "{event}");
                self.observe(now, Traffic::Event(&event));
                return Some(event);
            }
            self.is_answering = true;
        }
    }

    fn take_input(&mut self) {
        let now = self.now();
        match (self.line.pop(), self.line.ended()) {
            (Some(code), _) => {
                self.observe(now, Traffic::Received(code));
                self.station.receive(code, now);
            }
            (None, Some(reason)) => self.station.hang_up(reason),
            (None, None) => self.station.handle_timeout(now),
        }
    }

    /// Holds a serial line open for a moment.
    pub async fn send_break(&mut self) -> Result<(), Error> {
        self.line.send_break(Self::BREAK).await
    }

    /// Closes the line, and says whether it had failed.
    pub async fn close(self) -> Result<(), Error> {
        self.line.close().await
    }

    pub(crate) fn into_parts(mut self) -> Parts {
        self.line.hold_undecided(0);
        let Self { station, role, line, clock, tap, .. } = self;
        Parts { station, role, line, clock, tap }
    }

    fn observe(&mut self, now: Instant, traffic: Traffic<'_>) {
        trace!(parent: &self.span, "{traffic:02X?}");
        if let Some(tap) = &mut self.tap {
            tap(now, traffic);
        }
    }
}

impl fmt::Debug for Call {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Call").field("line", &self.line).finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use telex_link::{ClearReason, Mode};
    use tokio::io::{AsyncWriteExt, DuplexStream, duplex};

    use super::*;
    use crate::{Address, Settings};

    fn call(buffer: usize) -> (Call, DuplexStream) {
        let address = Address::Tcp { host: "peer".into(), port: 1 };
        let (ours, theirs) = duplex(buffer);
        let settings = Settings::for_line(&address);
        (Call::new(Line::over(ours, address, &settings), Role::Caller), theirs)
    }

    async fn time_of(call: &mut Call, wanted: Event) -> u128 {
        while call.next_event().await.unwrap() != wanted {}
        call.now().elapsed().as_millis()
    }

    #[tokio::test(start_paused = true)]
    async fn the_timer_runs_from_the_end_of_the_paced_request() {
        let (mut call, _peer) = call(64);
        call.command(Command::Enter(Mode::Iscii)).unwrap();
        assert_eq!(time_of(&mut call, Event::NoIdentification).await, 2750);
    }

    #[tokio::test(start_paused = true)]
    async fn a_blocked_write_starves_neither_reads_nor_timers() {
        let (mut call, mut peer) = call(1);
        call.command(Command::Text("NOBODY READS THIS".into())).unwrap();
        tokio::spawn(async move {
            tokio::time::sleep(Duration::from_secs(5)).await;
            peer.write_all(&[0x14]).await.unwrap();
            std::future::pending::<()>().await;
        });
        assert_eq!(time_of(&mut call, Event::Text("H".into(), Default::default())).await, 6000);
        assert_eq!(time_of(&mut call, Event::Cleared(ClearReason::LineFailed)).await, 30_150);
        assert!(matches!(call.close().await, Err(Error::Stalled)));
    }
}
