//! Two ends and a line, on a clock that jumps from event to event.

use std::{collections::VecDeque, sync::Arc, time::Duration};

use telex_link::{ClearReason, Command, Config, Event, Instant, Refused, Role, Station, Timer};

use crate::{
    Fault, Happening, Log, Side, Violation,
    channel::{Channel, Signal},
    invariants::{self, Conditions, Watch},
    random::Random,
};

#[derive(Debug)]
struct End {
    /// `None` if the end is played from outside.
    station: Option<Station>,
    code_time: Duration,
    /// How long its codes take to arrive, not counting latency.
    flight_time: Duration,
    /// When it next needs attention.
    wakes_at: Option<Instant>,
    timer: Option<(Timer, Instant)>,
    /// The codes that it has been given to send, and when its line is free.
    playing: VecDeque<u8>,
    free_at: Instant,
    watch: Watch,
}

/// A call between two stations in virtual time.
///
/// ```
/// use telex_link::{Command, Config, Message, Outcome};
/// use telex_sim::{Fault, Side, Simulation};
///
/// let mut call = Simulation::new(Config::default(), Config::default());
/// call.strike(Side::B, 22, Fault::Lose); // the middle of IIII, after the answerback's 20 codes
/// call.command(Side::A, Command::Send(Message::new("வணக்கம்")?))?;
/// call.run();
/// assert_eq!(call.outcome(Side::A), Some(&Outcome::Confirmed));
/// assert_eq!(call.paper(Side::B), "வணக்கம்");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Simulation {
    now: Instant,
    ends: [End; 2],
    /// By sender.
    channels: [Channel; 2],
    latency: Duration,
    random: Random,
    had_fault: bool,
    log: Option<Box<Log>>,
}

impl Simulation {
    /// [`run`](Self::run) gives up on a call that is still busy after this long.
    pub const HORIZON: Duration = Duration::from_secs(90 * 24 * 3600);

    /// A call stops when its log has this many entries, which is about three for each code.
    pub const LONGEST_LOG: usize = 2_000_000;

    /// A call that has just been connected, on a perfect line.
    pub fn new(caller: Config, called: Config) -> Self {
        Self::of([caller.into(), called.into()], [true; 2], true)
    }

    pub(crate) fn of(configs: [Arc<Config>; 2], emulated: [bool; 2], logged: bool) -> Self {
        let end = |side: Side, role| End {
            station: emulated[side]
                .then(|| Station::new(configs[side].clone(), role, Instant::ZERO)),
            code_time: configs[side].code_time(),
            flight_time: configs[side].code_time(),
            wakes_at: Some(Instant::ZERO),
            timer: None,
            playing: VecDeque::new(),
            free_at: Instant::ZERO,
            watch: Watch::default(),
        };
        Self {
            now: Instant::ZERO,
            ends: [end(Side::A, Role::Caller), end(Side::B, Role::Called)],
            channels: Default::default(),
            latency: Duration::ZERO,
            random: Random(0),
            had_fault: false,
            log: logged
                .then(|| Log::new(configs.each_ref().map(|config| Config::clone(config))).into()),
        }
    }

    /// Delays every code by `latency`.
    #[must_use]
    pub fn with_latency(self, latency: Duration) -> Self {
        Self { latency, ..self }
    }

    /// Seeds the noise.
    #[must_use]
    pub fn with_seed(self, seed: u64) -> Self {
        Self { random: Random(seed), ..self }
    }

    /// The virtual time.
    pub const fn now(&self) -> Instant {
        self.now
    }

    /// The station at one end, unless a script or a live machine plays it.
    pub fn station(&self, side: Side) -> Option<&Station> {
        self.ends[side].station.as_ref()
    }

    /// What has been printed at one end.
    pub fn paper(&self, side: Side) -> &str {
        &self.ends[side].watch.paper
    }

    /// Removes and returns what has been printed at one end.
    pub fn tear_off(&mut self, side: Side) -> String {
        std::mem::take(&mut self.ends[side].watch.paper)
    }

    /// What became of the message that one end sent.
    pub fn outcome(&self, side: Side) -> Option<&telex_link::Outcome> {
        self.ends[side].watch.outcome.as_ref()
    }

    /// Whether the line from `side` is cut.
    pub fn is_cut(&self, side: Side) -> bool {
        self.channels[side].is_cut()
    }

    /// Everything that has happened.
    pub fn log(&self) -> &Log {
        self.log.as_ref().expect("only sweeps run unlogged")
    }

    /// The log, to [trim](Log::forget_before).
    pub fn log_mut(&mut self) -> &mut Log {
        self.log.as_mut().expect("only sweeps run unlogged")
    }

    /// Gives a station a command now.
    pub fn command(&mut self, side: Side, command: Command) -> Result<(), Refused> {
        let end = &mut self.ends[side];
        let station = end.station.as_mut().ok_or(Refused::Cleared)?;
        station.command(command.clone(), self.now)?;
        end.watch.command(&command, station.mode());
        end.wakes_at = Some(self.now);
        self.note(side, || Happening::Did(command));
        self.settle();
        Ok(())
    }

    /// Gives the line from `side` a fault now.
    pub fn fault(&mut self, side: Side, fault: Fault) {
        self.had_fault |= !matches!(fault, Fault::Heal | Fault::Release);
        self.channels[side].apply(fault, self.now, self.ends[side].code_time, &mut self.random);
        self.note(side, || Happening::Fault(fault));
        self.settle();
    }

    /// Has a fault strike the code with this number, counted from 0, that `side` sends.
    pub fn strike(&mut self, side: Side, number: usize, fault: Fault) {
        self.had_fault = true;
        self.channels[side].strike(number, fault);
    }

    /// When something next happens.
    #[inline]
    pub fn next_event(&self) -> Option<Instant> {
        let [a, b] = &self.channels;
        let times =
            [a.next_arrival(), b.next_arrival(), self.ends[0].wakes_at, self.ends[1].wakes_at];
        Instant::earliest(times).map(|at| at.max(self.now))
    }

    /// Runs up to and including `time`.
    pub fn run_until(&mut self, time: Instant) {
        self.run_events(time);
        self.now = self.now.max(time);
    }

    /// Runs until nothing more will happen, or to the [`HORIZON`](Self::HORIZON).
    pub fn run(&mut self) {
        self.run_events(self.now + Self::HORIZON);
    }

    /// Checks what must hold of any call that has been [run](Self::run) on a healed line.
    pub fn check(&self) -> Result<(), Violation> {
        let ends = self.ends.each_ref().map(|end| (end.station.as_ref(), &end.watch));
        let (had_fault, is_still_busy) = (self.had_fault, self.next_event().is_some());
        invariants::check(ends, Conditions { had_fault, latency: self.latency, is_still_busy })
    }

    pub(crate) fn is_log_full(&self) -> bool {
        self.log.as_ref().is_some_and(|log| log.entries.len() >= Self::LONGEST_LOG)
    }

    fn run_events(&mut self, limit: Instant) {
        while let Some(at) = self.next_event().filter(|&at| at <= limit && !self.is_log_full()) {
            self.now = at;
            // Arrivals come first: a reply that ends exactly at its deadline counts.
            for &side in &Side::BOTH {
                if self.channels[side].next_arrival().is_some_and(|arrival| arrival <= at) {
                    self.deliver(side);
                }
            }
            for &side in &Side::BOTH {
                if self.ends[side].wakes_at.is_some_and(|wakes_at| wakes_at <= at) {
                    self.attend(side);
                }
            }
        }
    }

    fn settle(&mut self) {
        self.run_events(self.now);
    }

    fn note(&mut self, side: Side, what: impl FnOnce() -> Happening) {
        if let Some(log) = &mut self.log {
            log.push(self.now, side, what());
        }
    }

    fn deliver(&mut self, from: Side) {
        let to = from.other();
        while let Some(arrival) = self.channels[from].arrive(self.now) {
            if let Some((started, fault)) = arrival.struck {
                self.note(from, || Happening::Struck(started, fault));
            }
            if arrival.is_damaged {
                self.ends[from].watch.damage();
            }
            let Some(signal) = arrival.signal else { continue };
            let end = &mut self.ends[to];
            end.wakes_at = Some(self.now);
            match (signal, &mut end.station) {
                (Signal::Code(code, text), Some(station)) => {
                    end.watch.receiving(station, text);
                    station.receive(code, self.now);
                    if self.log.is_none() && !station.has_event() {
                        end.wakes_at = station.poll_timeout();
                    }
                }
                (Signal::HangUp, Some(station)) => station.hang_up(ClearReason::Remote),
                (_, None) => {}
            }
            if let Signal::Code(code, _) = signal {
                self.note(to, || Happening::Received(code));
            }
        }
    }

    fn attend(&mut self, side: Side) {
        let now = self.now;
        if let Some(station) = &mut self.ends[side].station {
            station.handle_timeout(now);
        }
        loop {
            let end = &mut self.ends[side];
            let code = match &mut end.station {
                Some(station) => station.poll_transmit(now),
                None => end.playing.pop_front_if(|_| end.free_at <= now),
            };
            self.collect_events(side);
            let Some(code) = code else { break };
            self.transmit(side, code, now);
            if self.ends[side].free_at > now || self.is_log_full() {
                break;
            }
        }
        let end = &mut self.ends[side];
        end.wakes_at = match &end.station {
            Some(station) => station.poll_timeout(),
            None => end.playing.front().map(|_| end.free_at),
        };
        if self.log.is_some() {
            let timer = end.station.as_ref().and_then(Station::timer);
            if std::mem::replace(&mut end.timer, timer) != timer {
                self.note(side, || Happening::Timer(timer));
            }
        }
    }

    fn collect_events(&mut self, side: Side) {
        while let Some(station) =
            self.ends[side].station.as_mut().filter(|station| station.has_event())
            && let Some(event) = station.poll_event()
        {
            self.report(side, event);
        }
    }

    pub(crate) fn report(&mut self, side: Side, event: Event) {
        if let Event::Cleared(_) = event {
            self.channels[side].send(Signal::HangUp, self.now, self.now + self.latency);
        }
        self.ends[side].watch.observe(&event);
        // The codes in the log show that already.
        if event != Event::Answered {
            self.note(side, || Happening::Event(event));
        }
    }

    /// Puts on the line a code that started at `start`.
    pub(crate) fn transmit(&mut self, side: Side, code: u8, start: Instant) {
        let end = &mut self.ends[side];
        end.free_at = start + end.code_time;
        let text = end.station.as_ref().and_then(|station| end.watch.sending(station));
        self.channels[side].send(
            Signal::Code(code, text),
            start,
            start + end.flight_time + self.latency,
        );
        if let Some(log) = &mut self.log {
            log.push(start, side, Happening::Sent(code));
        }
    }

    /// Has an end with no station send `codes`, and returns when they will have ended.
    pub(crate) fn play(&mut self, side: Side, codes: &[u8]) -> Instant {
        let end = &mut self.ends[side];
        end.playing.extend(codes);
        end.wakes_at = Some(self.now);
        let finish = end.free_at.max(self.now) + end.code_time * end.playing.len() as u32;
        self.settle();
        finish
    }

    /// Has the codes of `side` come out as they start, for a real line that will take its own time.
    pub(crate) fn deliver_at_once(&mut self, side: Side) {
        self.ends[side].flight_time = Duration::ZERO;
    }
}
