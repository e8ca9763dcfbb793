//! What an exchange does besides drive its switchboard: it lets callers in, places calls, finds
//! kept messages, and waits for a machine that has been unplugged.

use std::{pin::pin, time::Duration};

use jiff::Timestamp;
use telex_link::{Identity, Instant, Role, Station};
use telex_relay::{Action, Dialler, Drum, End, Fate, Input, Limits, Side, Switchboard};
use tokio::{task::JoinSet, time::sleep};

use super::{
    network::{self, Network},
    report::{LogLine, Party, Subject},
};
use crate::{
    Address, Dialer, Dialling, Door, Ending, Error, InputPin, Line, Listener, Rejection, Spool,
    Traffic,
    clock::Clock,
    date::date_line,
    driver::{Driver, Filing},
};

/// How often a machine that is off is tried with a kept message.
const RETRY_PRINTING: Duration = Duration::from_secs(60);
const RETRY_PLUG: Duration = Duration::from_secs(1);
const PULSE_SPEED: u32 = 75;

/// An exchange that is ready to run.
pub(crate) struct Premises {
    door: Door,
    dialer: Dialer,
    machine: Line,
    network: Network,
    spool: Option<Spool>,
    limits: Limits,
    sends_date: bool,
}

/// One use of the machine, from its start to its line in the log.
struct Use {
    party: Party,
    since: Instant,
    cause: Option<Error>,
}

/// The way to the machine, unless it is away opening that again.
enum Plug {
    In(Dialer),
    Out(JoinSet<(Dialer, Line)>),
}

struct Running<T, S, L> {
    driver: Driver<Switchboard, T>,
    door: Door,
    plug: Plug,
    network: Network,
    spool: Option<Spool>,
    sends_date: bool,
    start_tap: S,
    log: L,

    /// A caller who is waiting for the switchboard's answer.
    ringing: Option<Line>,
    dialling: JoinSet<Result<Line, Error>>,
    current: Option<Use>,
    calls: u64,
    is_slowed: bool,
    /// When to look in the spool for a message that has not been printed.
    reprint_at: Option<Instant>,
}

impl Premises {
    pub(crate) async fn open(
        mut dialer: Dialer,
        listener: impl Future<Output = Result<Listener, Error>>,
        network: Network,
        spool: Option<Spool>,
        limits: Limits,
        sends_date: bool,
    ) -> Result<Self, Error> {
        let machine = dialer.attach().await?;
        Ok(Self {
            door: Door::new(listener.await?),
            dialer,
            machine,
            network,
            spool,
            limits,
            sends_date,
        })
    }

    pub(super) const fn address(&self) -> &Address {
        self.door.address()
    }

    fn switchboard(&self) -> Switchboard {
        let (mut equipment, settings) = (self.machine.equipment(), self.machine.settings());
        equipment.spin_up = settings.serial.spin_up;
        // An owner who names an answerback may be doing so for a machine that has none.
        if settings.wru && settings.station.answerback != Identity::default() {
            equipment.drum = Drum::Perhaps;
        }
        let dialler = match (settings.serial.cts, settings.serial.dialling) {
            (InputPin::Ignore, _) => Dialler::Keys,
            (_, Dialling::Rotary) => Dialler::Rotary,
            _ => Dialler::Button,
        };
        Switchboard::exchange(equipment, dialler, self.limits, self.spool.is_some())
    }

    pub(crate) async fn run<T: FnMut(Instant, Traffic<'_>)>(
        self,
        stop: impl Future<Output = ()>,
        log: impl FnMut(LogLine),
        start_tap: impl FnMut(&mut Line, Role) -> Option<T>,
    ) {
        let mut driver = Driver::new(self.switchboard(), Clock::start());
        driver.connect(Side::Machine, self.machine);
        let mut running = Running {
            driver,
            door: self.door,
            plug: Plug::In(self.dialer),
            network: self.network,
            spool: self.spool,
            sends_date: self.sends_date,
            start_tap,
            log,
            ringing: None,
            dialling: JoinSet::new(),
            current: None,
            calls: 0,
            is_slowed: false,
            reprint_at: Some(Instant::ZERO),
        };
        let mut stop = pin!(stop);
        loop {
            running.turn().await;
            if !running.start_reprint().await {
                tokio::select! {
                    biased;
                    () = &mut stop => break,
                    () = running.wait() => {}
                }
            }
        }
        running.driver.input(Input::Stop);
        running.turn().await;
        while !running.driver.board.is_free() {
            running.driver.wait(None).await;
            running.turn().await;
        }
        running.door.close().await;
    }
}

impl<T, S, L> Running<T, S, L>
where
    T: FnMut(Instant, Traffic<'_>),
    S: FnMut(&mut Line, Role) -> Option<T>,
    L: FnMut(LogLine),
{
    fn report(&mut self, subject: Subject) {
        (self.log)(LogLine(subject));
    }

    async fn turn(&mut self) {
        while let Some(action) = self.driver.turn().await {
            self.perform(action).await;
        }
        if self.driver.is_over(Side::Machine) {
            self.lose_machine();
        }
    }

    async fn perform(&mut self, action: Action) {
        match action {
            Action::Answer => {
                if let Some(line) = self.ringing.take() {
                    self.begin(Party::Caller(line.peer().clone()));
                    self.connect(line, Role::Called);
                }
            }
            Action::TurnAway(signal) => {
                if let Some(line) = self.ringing.take() {
                    self.turn_away(line, Rejection::of(signal));
                }
            }
            Action::Seized => self.begin(Party::Operator),
            Action::Dial(number) => {
                self.dialling.spawn((self.network)(&number));
                self.begin(Party::Dialled(number));
            }
            Action::HangUp(..) => {
                self.dialling = JoinSet::new();
                if let Some((mut line, reason)) = self.driver.take_line(Side::Network) {
                    if let Some(Ending::Failed(error)) = line.take_ending() {
                        self.blame(error);
                    }
                    self.door.see_off(line, reason);
                }
            }
            Action::Ended(end, fate) => self.end(end, fate).await,
            action => self.work_machine(&action).await,
        }
    }

    /// A port that fails shows it when it is next read.
    async fn work_machine(&mut self, action: &Action) {
        let Some(line) = self.driver.line(Side::Machine) else { return };
        let result = match *action {
            Action::Motor(true) => line.seize(),
            Action::Motor(false) => line.release().await,
            Action::PulseSpeed(is_wanted)
                if std::mem::replace(&mut self.is_slowed, is_wanted) != is_wanted =>
            {
                line.set_speed(is_wanted.then_some(PULSE_SPEED))
            }
            _ => Ok(()),
        };
        if let Err(error) = result {
            tracing::warn!("{}: {error}", line.peer());
        }
    }

    fn lose_machine(&mut self) {
        let Some((mut line, _)) = self.driver.take_line(Side::Machine) else { return };
        let cause = match line.take_ending() {
            Some(Ending::Failed(error)) => error,
            _ => Error::Unplugged(line.peer().clone()),
        };
        self.report(Subject::MachineLost(cause));
        let mut away = JoinSet::new();
        if let Plug::In(mut dialer) = std::mem::replace(&mut self.plug, Plug::Out(JoinSet::new())) {
            away.spawn(async move {
                loop {
                    sleep(RETRY_PLUG).await;
                    if let Ok(line) = dialer.attach().await {
                        return (dialer, line);
                    }
                }
            });
        }
        (self.plug, self.is_slowed) = (Plug::Out(away), false);
    }

    fn begin(&mut self, party: Party) {
        // A relay's own call is the one that makes us busy, and it knows.
        self.door.set_busy(!matches!(party, Party::Caller(_) | Party::Spool(_)));
        self.current = Some(Use { party, since: self.driver.clock.now(), cause: None });
    }

    fn blame(&mut self, cause: Error) {
        self.current
            .iter_mut()
            .zip([cause])
            .for_each(|(current, cause)| current.cause = Some(cause));
    }

    fn connect(&mut self, mut line: Line, role: Role) {
        self.calls += 1;
        if let Some(spool) = &self.spool {
            self.driver.filing = Filing::Call(spool.entry(self.calls, line.peer()).into());
        }
        self.driver.taps[Side::Network as usize] =
            (self.start_tap)(&mut line, role).map(|tap| (tap, self.driver.clock.now()));
        self.driver.connect(Side::Network, line);
    }

    fn turn_away(&mut self, line: Line, reason: Rejection) {
        self.report(Subject::TurnedAway(line.peer().clone(), reason.clone()));
        self.door.turn_away(line, reason);
    }

    async fn end(&mut self, end: End, fate: Fate) {
        self.door.set_busy(false);
        self.driver.taps = [None, None];
        let stored = match std::mem::replace(&mut self.driver.filing, Filing::None) {
            Filing::Call(mut entry) => entry.finish().await,
            Filing::Failed(error) => Err(error),
            Filing::None | Filing::Reprint(_) => Ok(()),
        };
        let (now, characters) =
            (self.driver.clock.now(), std::mem::take(&mut self.driver.characters));
        let machine_works = fate == Fate::Printed && end != End::MachineOff && stored.is_ok();
        self.reprint_at = Some(if machine_works { now } else { now + RETRY_PRINTING });
        if let Some(Use { party, since, cause }) = self.current.take() {
            let cause = stored.err().map(Error::Spool).or(cause);
            let characters = if let Party::Spool(length) = party { length } else { characters };
            self.report(Subject::Call { party, end, fate, characters, time: now - since, cause });
        }
    }

    fn reprint_due(&self) -> Option<Instant> {
        self.reprint_at.filter(|_| self.driver.board.can_reprint())
    }

    /// Gives the switchboard a kept message if one is due, and returns whether it did.
    async fn start_reprint(&mut self) -> bool {
        let now = self.driver.clock.now();
        if self.reprint_due().is_none_or(|at| at > now) {
            return false;
        }
        self.reprint_at = None;
        let Some(spool) = &self.spool else { return false };
        match spool.oldest_kept().await {
            Ok(Some((kept, text))) => {
                self.begin(Party::Spool(text.chars().count()));
                self.driver.filing = Filing::Reprint(kept);
                self.driver.input(Input::Reprint(text));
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

    /// Waits until there may be something to do. It is cancel-safe.
    async fn wait(&mut self) {
        let (reprint_at, plug) = (self.reprint_due(), &mut self.plug);
        let plugged =
            async move { if let Plug::Out(away) = plug { away.join_next().await } else { None } };
        tokio::select! {
            biased;
            Some(Ok((dialer, line))) = plugged => {
                self.report(Subject::MachineBack(dialer.address().clone()));
                (self.plug, self.reprint_at) = (Plug::In(dialer), Some(Instant::ZERO));
                self.driver.connect(Side::Machine, line);
                self.driver.input(Input::Attached);
            }
            Some(Ok(dialled)) = self.dialling.join_next() => self.dialled(dialled),
            (peer, caller) = self.door.admit() => match caller {
                Ok(line) if self.ringing.is_some() => self.turn_away(line, Rejection::Busy),
                Ok(line) if line.ended().is_none() => self.ring(line),
                Ok(_) => {}
                Err(error) => tracing::debug!("{peer}: {error}"),
            },
            () = self.driver.wait(reprint_at) => {}
        }
    }

    fn ring(&mut self, line: Line) {
        let date = self.sends_date.then(|| date_line(Timestamp::now()));
        self.driver.input(Input::Ring(self.party(&line, Role::Called), date));
        self.ringing = Some(line);
    }

    fn party(&self, line: &Line, role: Role) -> Box<telex_relay::Peer> {
        line.party(Station::new(line.config(), role, self.driver.clock.now()), role).into()
    }

    fn dialled(&mut self, result: Result<Line, Error>) {
        match result {
            Ok(line) => {
                self.driver.input(Input::Connected(self.party(&line, Role::Caller)));
                self.connect(line, Role::Caller);
            }
            Err(error) => {
                self.driver.input(Input::Refused(network::signal(&error)));
                self.blame(error);
            }
        }
    }
}
