//! A whole i-Telex station: drives the [`Switchboard`] between a machine and the network.

mod machine;
mod network;
mod phonebook;
mod report;
mod switchboard;

use std::{
    collections::VecDeque,
    fmt,
    future::pending,
    io,
    time::{Duration, SystemTime},
};

pub use phonebook::{InvalidPhonebook, Phonebook};
pub use report::Report;
use telex_link::{Event, Identity, Instant, Role};
use tokio::{task::JoinSet, time::sleep_until};

use self::{
    machine::Machine,
    network::Network,
    report::{End, Party, Subject},
    switchboard::{Action, Drum, Input, Switchboard},
};
use crate::{
    Address, Dialer, Error, Line, Rejection, Settings, Spool, SpoolEntry, Traffic, clock::Clock,
    spool::Unprinted,
};

/// How often a machine that is off is tried with a kept message.
const RETRY_PRINTING: Duration = Duration::from_secs(60);
/// How long a caller may wait for the last call's text to be printed.
const LONGEST_WAIT: Duration = Duration::from_secs(20);
/// Past this many lines that are being closed politely, the rest are dropped.
const MOST_FAREWELLS: usize = 64;

/// What one call may take.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// Lines of paper.
    pub lines: u32,
    /// Time from start to finish.
    pub duration: Duration,
    /// Silence in both directions.
    pub idle: Duration,
}

impl Default for Limits {
    fn default() -> Self {
        Self { lines: 500, duration: Duration::from_secs(3600), idle: Duration::from_secs(600) }
    }
}

/// What an [`Exchange`] has besides its two lines.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct ExchangeOptions {
    /// The numbers that are tried before the directory.
    pub phonebook: Phonebook,
    /// Where calls are kept. Without one, a call fails while the machine is off.
    pub spool: Option<Spool>,
    /// What one call may take.
    pub limits: Limits,
}

type Tap = Box<dyn FnMut(Instant, Traffic<'_>)>;
type Tapper = Box<dyn FnMut(&mut Line, Role) -> Tap>;

/// One use of the machine, from its start to its line in the log.
struct Use {
    party: Party,
    since: Instant,
    characters: usize,
    entry: Option<SpoolEntry>,
    reprint: Option<Unprinted>,
    tap: Option<Tap>,
    cause: Option<Error>,
}

/// Puts a teleprinter on the i-Telex network. Calls print on it, and its operator can dial.
pub struct Exchange {
    switchboard: Switchboard,
    machine: Machine,
    network: Network,
    options: ExchangeOptions,
    clock: Clock,
    line: Option<Line>,
    /// A caller who is waiting for the last call to finish, and until when.
    next_caller: Option<(Line, Instant)>,
    dialling: JoinSet<Result<Line, Error>>,
    farewells: JoinSet<()>,
    current: Option<Use>,
    calls: u64,
    /// When to look in the spool for a message that has not been printed.
    reprint_at: Option<Instant>,
    tapper: Option<Tapper>,
    reports: VecDeque<Report>,
}

impl Exchange {
    /// Opens the machine's line, and starts to take calls at `network`, which is `itelex://` or
    /// `centralex://`. `settings` are the network's.
    pub async fn open(
        mut machine: Dialer,
        network: &Address,
        settings: &Settings,
        options: ExchangeOptions,
    ) -> Result<Self, Error> {
        let line = machine.attach().await?;
        let drum = match line.settings() {
            Settings { wru: false, .. } => Drum::None,
            Settings { station, .. } if station.answerback == Identity::default() => Drum::Expected,
            _ => Drum::Perhaps,
        };
        let has_spool = options.spool.is_some();
        Ok(Self {
            switchboard: Switchboard::new(
                line.config(),
                line.settings(),
                drum,
                options.limits,
                has_spool,
            ),
            machine: Machine::new(machine, line),
            network: Network::bind(network, settings).await?,
            options,
            clock: Clock::start(),
            line: None,
            next_caller: None,
            dialling: JoinSet::new(),
            farewells: JoinSet::new(),
            current: None,
            calls: 0,
            reprint_at: Some(Instant::ZERO),
            tapper: None,
            reports: VecDeque::new(),
        })
    }

    /// Where it takes calls, with the port that was picked.
    pub const fn address(&self) -> &Address {
        self.network.listener.address()
    }

    /// Calls `start` as each call begins, and shows that call's traffic to what it returns.
    pub fn tap<T: FnMut(Instant, Traffic<'_>) + 'static>(
        &mut self,
        mut start: impl FnMut(&mut Line, Role) -> T + 'static,
    ) {
        self.tapper = Some(Box::new(move |line, role| Box::new(start(line, role))));
    }

    /// Runs until `stop`. No failure of a call, the machine or the network ends it.
    pub async fn run(mut self, stop: impl Future<Output = ()>, mut log: impl FnMut(Report)) {
        let mut stop = std::pin::pin!(stop);
        loop {
            self.turn().await;
            self.reports.drain(..).for_each(&mut log);
            tokio::select! {
                () = self.wait() => {}
                () = &mut stop => break,
            }
        }
        self.switchboard.abort(End::Stopped, self.clock.now());
        self.act().await;
        self.reports.drain(..).for_each(log);
        while self.farewells.join_next().await.is_some() {}
    }

    /// Gives the switchboard all that has happened, and does what it asks.
    async fn turn(&mut self) {
        let backlog = self.line.as_mut().map_or(0, Line::backlog);
        self.switchboard.set_backlogs(self.machine.backlog(), backlog, self.clock.now());
        loop {
            let input = match self.machine.poll_input().await {
                Some(input) => Some(input),
                None => self.poll_network(),
            };
            let (now, is_last) = (self.clock.now(), input.is_none());
            if let Some(Input::Plugged(_)) = input {
                let loss = self.machine.loss.take().map(Subject::MachineLost);
                self.reports.push_back(Report(
                    loss.unwrap_or_else(|| Subject::MachineBack(self.machine.address().clone())),
                ));
                self.reprint_at = Some(now);
            }
            match input {
                Some(input) => self.switchboard.input(input, now),
                None => self.switchboard.advance(now),
            }
            self.act().await;
            let has_codes = self.line.as_ref().is_some_and(|line| !line.is_quiet());
            if is_last
                && !(has_codes && self.switchboard.is_listening())
                && !self.start_next().await
            {
                break;
            }
        }
        if let Some(line) = &mut self.line {
            line.hold(self.switchboard.unprinted());
        }
    }

    fn poll_network(&mut self) -> Option<Input> {
        let line = self.line.as_mut().filter(|_| self.switchboard.is_listening())?;
        let Some(code) = line.pop() else { return line.ended().map(|_| Input::HungUp) };
        self.observe(Traffic::Received(code));
        Some(Input::FromNetwork(code))
    }

    /// Offers the switchboard a waiting caller or a kept message. Returns whether there was one.
    async fn start_next(&mut self) -> bool {
        let (now, is_clearing) = (self.clock.now(), self.switchboard.is_clearing());
        if let Some((line, _)) =
            self.next_caller.take_if(|(_, until)| !is_clearing || *until <= now)
        {
            match self.switchboard.ring(line.config(), &date_line(SystemTime::now()), now) {
                Ok(()) => {
                    self.begin(Party::Caller(line.peer().clone()));
                    self.connect(line, Role::Called);
                }
                Err(reason) => self.turn_away(line, reason),
            }
            return true;
        }
        if self.reprint_due().is_none_or(|at| at > now) {
            return false;
        }
        self.reprint_at = None;
        let Some(spool) = self.options.spool.clone() else { return false };
        match tokio::task::spawn_blocking(move || spool.unprinted())
            .await
            .unwrap_or_else(|error| Err(error.into()))
        {
            Ok(Some((unprinted, text))) => {
                let current = self.begin(Party::Spool);
                (current.reprint, current.characters) = (Some(unprinted), text.chars().count());
                self.switchboard.reprint(text, self.clock.now());
                return true;
            }
            Ok(None) => {}
            Err(error) => {
                tracing::warn!("cannot read the kept messages: {error}");
                self.reprint_at = Some(now + RETRY_PRINTING);
            }
        }
        false
    }

    fn reprint_due(&self) -> Option<Instant> {
        self.reprint_at.filter(|_| self.switchboard.is_idle() && self.machine.is_attached())
    }

    fn begin(&mut self, party: Party) -> &mut Use {
        // A relay's own call is the one that makes us busy, and it knows.
        self.network.listener.set_busy(!matches!(party, Party::Caller(_) | Party::Spool));
        let since = self.clock.now();
        self.current.insert(Use {
            party,
            since,
            characters: 0,
            entry: None,
            reprint: None,
            tap: None,
            cause: None,
        })
    }

    fn connect(&mut self, mut line: Line, role: Role) {
        self.calls += 1;
        if let Some(current) = &mut self.current {
            current.entry =
                self.options.spool.as_ref().map(|spool| spool.entry(self.calls, line.peer()));
            current.tap = self.tapper.as_mut().map(|start| start(&mut line, role));
        }
        self.line = Some(line);
    }

    fn turn_away(&mut self, line: Line, reason: Rejection) {
        self.reports.push_back(Report(Subject::TurnedAway(line.peer().clone(), reason.clone())));
        self.part(line.reject(reason));
    }

    fn part(&mut self, farewell: impl Future<Output = ()> + Send + 'static) {
        while self.farewells.try_join_next().is_some() {}
        if self.farewells.len() < MOST_FAREWELLS {
            self.farewells.spawn(farewell);
        }
    }

    fn observe(&mut self, traffic: Traffic<'_>) {
        if let Some(Use { tap: Some(tap), since, .. }) = &mut self.current {
            tap(Instant::ZERO + (self.clock.now() - *since), traffic);
        }
    }

    async fn act(&mut self) {
        while let Some(action) = self.switchboard.poll_action() {
            if let Err(error) = self.perform(action).await {
                if let Some(current) = &mut self.current {
                    (current.entry, current.cause) = (None, Some(Error::Spool(error)));
                }
                self.switchboard.abort(End::SpoolFailed, self.clock.now());
            }
        }
    }

    /// Only the spool can fail.
    async fn perform(&mut self, action: Action) -> io::Result<()> {
        match action {
            Action::Motor(_) | Action::PulseSpeed(_) | Action::ToMachine(_) => {
                self.machine.act(&action).await
            }
            Action::ToNetwork(code) => {
                self.observe(Traffic::Sent(code));
                self.line.iter_mut().for_each(|line| line.push(code));
            }
            Action::Seized => _ = self.begin(Party::Operator),
            Action::Dial(number) => {
                self.dialling.spawn(self.network.dial(&number, &self.options.phonebook));
                self.begin(Party::Dialled(number));
            }
            Action::HangUp => {
                self.dialling = JoinSet::new();
                if let Some(line) = self.line.take() {
                    self.part(async { _ = line.close().await });
                }
            }
            Action::Record(event) => {
                self.observe(Traffic::Event(&event));
                let Some(current) = &mut self.current else { return Ok(()) };
                if let Event::Text(text, _) = &event {
                    current.characters += text.chars().count();
                }
                if let Some(entry) = &mut current.entry {
                    entry.record(&event).await?;
                }
            }
            Action::Keep => {
                if let Some(Use { entry: Some(entry), .. }) = &self.current {
                    entry.mark_unprinted().await?;
                }
            }
            Action::Ended(end) => self.end(end).await,
        }
        Ok(())
    }

    async fn end(&mut self, end: End) {
        self.network.listener.set_busy(false);
        let Some(Use { party, since, characters, entry, reprint, cause, .. }) = self.current.take()
        else {
            return;
        };
        let stored = match (entry, reprint) {
            (Some(mut entry), _) => entry.finish().await,
            (_, Some(unprinted)) if end == End::Printed => unprinted.mark_printed(),
            _ => Ok(()),
        };
        let now = self.clock.now();
        let machine_works = matches!(end, End::Peer | End::Printed) && stored.is_ok();
        self.reprint_at = Some(if machine_works { now } else { now + RETRY_PRINTING });
        let cause = cause.or(stored.err().map(Error::Spool));
        self.reports.push_back(Report(Subject::Call {
            party,
            end,
            characters,
            time: now - since,
            cause,
        }));
    }

    /// Waits until there may be something to do. It is cancel-safe.
    async fn wait(&mut self) {
        let waits_until = self.next_caller.as_ref().map(|&(_, until)| until);
        let deadline = [self.switchboard.deadline(), self.reprint_due(), waits_until]
            .into_iter()
            .flatten()
            .min();
        let line = async {
            match &mut self.line {
                Some(line) => line.wait(None).await,
                None => pending().await,
            }
        };
        tokio::select! {
            () = self.machine.wait() => {}
            () = line => {}
            () = sleep_until(self.clock.real(deadline.unwrap_or_default())), if deadline.is_some() => {}
            caller = self.network.caller() => match self.next_caller {
                Some(_) => self.turn_away(caller, Rejection::Busy),
                None => self.next_caller = Some((caller, self.clock.now() + LONGEST_WAIT)),
            },
            Some(Ok(dialled)) = self.dialling.join_next() => self.dialled(dialled),
        }
    }

    fn dialled(&mut self, result: Result<Line, Error>) {
        let input = match result {
            Ok(line) => {
                let config = line.config();
                self.connect(line, Role::Caller);
                Input::Connected(config)
            }
            Err(error) => {
                let signal = network::signal(&error);
                self.current
                    .iter_mut()
                    .zip([error])
                    .for_each(|(current, error)| current.cause = Some(error));
                Input::Refused(signal)
            }
        };
        self.switchboard.input(input, self.clock.now());
    }
}

impl fmt::Debug for Exchange {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Exchange").field("address", self.address()).finish_non_exhaustive()
    }
}

/// As in `23.12.2026  19:48 UTC`.
fn date_line(time: SystemTime) -> String {
    let iso = humantime::format_rfc3339_seconds(time).to_string();
    format!("{}.{}.{}  {} UTC", &iso[8..10], &iso[5..7], &iso[..4], &iso[11..16])
}
