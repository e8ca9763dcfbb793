//! Two ends and a line, on a clock that jumps from event to event.

mod running;

use std::{collections::VecDeque, sync::Arc, time::Duration};

use telex_link::{Command, Config, Instant, Refused, Role, Station, Timer};

use crate::{
    Action, Fault, Happening, Log, Plan, Side, Violation,
    caveat::Setup,
    channel::{Channel, never},
    invariants::{self, Watch},
    random::Random,
};

#[derive(Debug)]
struct End {
    /// `None` if the end is played from outside.
    station: Option<Station>,
    code_time: Duration,
    /// How long its codes take to arrive.
    flight_time: Duration,
    /// When it next needs attention.
    wakes_at: Instant,
    timer: Option<(Timer, Instant)>,
    /// The codes that it has been given to send, and when its line is free.
    playing: VecDeque<u8>,
    free_at: Instant,
    /// On a two-wire loop, its own codes on their way back to it.
    echoes: VecDeque<(Instant, u8)>,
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
    is_loop: bool,
    had_fault: bool,
    /// The commands so far. A plan, which runs unlogged, knows its own.
    commands: Vec<(Instant, Action)>,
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
            wakes_at: Instant::ZERO,
            timer: None,
            playing: VecDeque::new(),
            free_at: Instant::ZERO,
            echoes: VecDeque::new(),
            watch: Watch::default(),
        };
        Self {
            now: Instant::ZERO,
            ends: [end(Side::A, Role::Caller), end(Side::B, Role::Called)],
            channels: [Channel::new(), Channel::new()],
            latency: Duration::ZERO,
            random: Random(0),
            is_loop: false,
            had_fault: false,
            commands: Vec::new(),
            log: logged
                .then(|| Log::new(configs.each_ref().map(|config| Config::clone(config))).into()),
        }
    }

    /// Delays every code by `latency`.
    #[must_use]
    pub fn with_latency(mut self, latency: Duration) -> Self {
        self.set_latency(latency);
        self
    }

    fn set_latency(&mut self, latency: Duration) {
        for end in &mut self.ends {
            end.flight_time = (end.flight_time - self.latency).saturating_add(latency);
        }
        self.latency = latency;
    }

    /// Gives a new call the line of `plan`.
    pub(crate) fn lay_line(&mut self, plan: &Plan) {
        self.set_latency(plan.latency);
        (self.is_loop, self.random) = (plan.is_loop, Random(plan.seed));
    }

    /// Makes the line a two-wire loop, on which each station hears its own codes too.
    pub(crate) fn with_loop(self, is_loop: bool) -> Self {
        Self { is_loop, ..self }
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

    /// Removes and returns what has been printed at one end. [`check`](Self::check) then passes over
    /// that paper.
    pub fn tear_off(&mut self, side: Side) -> String {
        self.ends[side].watch.is_torn = true;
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
        self.give(side, &command)
    }

    pub(crate) fn give(&mut self, side: Side, command: &Command) -> Result<(), Refused> {
        let [a, b] = &mut self.ends;
        let (end, far) = if side == Side::A { (a, b) } else { (b, a) };
        let station = end.station.as_mut().ok_or(Refused::Cleared)?;
        station.command(command.clone(), self.now)?;
        end.wakes_at = self.now;
        if self.log.is_some() && !far.watch.is_torn {
            self.commands.push((self.now, Action::Command(side, command.clone())));
        }
        end.watch.command(command, station.config(), far.station.as_ref().map(Station::config));
        self.note(side, || Happening::Did(command.clone()));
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
        Some(self.next_time()).filter(|&at| at < never())
    }

    #[inline]
    fn next_time(&self) -> Instant {
        self.next_but(Side::A).min(self.ends[Side::A].wakes_at).max(self.now)
    }

    /// When something next happens, besides what `side` does of itself.
    #[inline]
    fn next_but(&self, side: Side) -> Instant {
        let [a, b] = &self.channels;
        a.next_arrival().min(b.next_arrival()).min(self.ends[side.other()].wakes_at)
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
        self.check_after(&self.commands)
    }

    pub(crate) fn check_after(&self, actions: &[(Instant, Action)]) -> Result<(), Violation> {
        let ends = self.ends.each_ref().map(|end| (end.station.as_ref(), &end.watch));
        let setup = match ends {
            [(Some(a), _), (Some(b), _)] => Some(Setup {
                configs: [a.config(), b.config()],
                latency: self.latency,
                is_loop: self.is_loop,
                has_fault: self.had_fault,
                actions,
            }),
            _ => None,
        };
        invariants::check(ends, setup.as_ref(), self.next_event().is_some())
    }

    pub(crate) fn is_log_full(&self) -> bool {
        self.log.as_ref().is_some_and(|log| log.entries.len() >= Self::LONGEST_LOG)
    }

    /// Has an end with no station send `codes`, and returns when they will have ended.
    pub(crate) fn play(&mut self, side: Side, codes: &[u8]) -> Instant {
        let end = &mut self.ends[side];
        end.playing.extend(codes);
        end.wakes_at = self.now;
        let finish = end.free_at.max(self.now) + end.code_time * end.playing.len() as u32;
        self.settle();
        finish
    }

    /// Has the codes of `side` come out as they start, for a real line that will take its own time.
    pub(crate) fn deliver_at_once(&mut self, side: Side) {
        self.ends[side].flight_time = self.latency;
    }
}
