//! Runs a scenario. There is no I/O here, so the same run serves virtual time and a live line.
//!
//! A step is armed as soon as the step that its time counts from has ended, so steps may overlap.

mod step;
mod verdict;

use std::{
    collections::{BTreeSet, VecDeque},
    time::Duration,
};

use telex_link::{ClearReason, Command, Config, Event, Instant};

pub use self::verdict::{FailedStep, Report};
use super::{
    Offset, Scenario, Verb,
    observed::{Observed, Progress},
};
use crate::{Happening, Side, Simulation};

/// A live machine in the place of one station.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Live {
    /// Which station.
    pub side: Side,
    /// How far outside its window a step may fall.
    pub tolerance: Duration,
    /// Whether the line delivers a code as soon as it is written, as TCP does.
    pub is_instant: bool,
}

impl Live {
    /// With the default tolerance: one code time of `config`, and 100 ms.
    pub fn new(side: Side, config: &Config, is_instant: bool) -> Self {
        Self { side, tolerance: config.code_time() + Duration::from_millis(100), is_instant }
    }
}

/// A scenario in progress.
#[derive(Debug)]
pub struct Run {
    scenario: Scenario,
    configs: [Config; 2],
    live: Option<Live>,
    simulation: Simulation,
    observed: [Observed; 2],
    /// How many entries of the log have been read.
    read: usize,
    /// Codes for the live machine.
    outgoing: VecDeque<u8>,
    commands: VecDeque<Command>,
    /// For each step, the steps that count from it.
    dependents: Vec<Vec<usize>>,
    /// The steps whose time is known and has not come, by that time; and those whose time has come.
    armed: BTreeSet<(Instant, usize)>,
    open: BTreeSet<usize>,
    times: Vec<Option<(Instant, Instant)>>,
    /// The latest end of any step so far.
    horizon: Instant,
    wakes_at: Option<Instant>,
    unobserved: Vec<usize>,
    result: Option<Result<(), FailedStep>>,
}

impl Run {
    /// Starts a scenario at time zero. `base` holds the stations' defaults.
    pub fn new(scenario: Scenario, base: &Config, live: Option<Live>) -> Self {
        let configs = Side::BOTH.map(|side| scenario.config(side, base));
        let emulated = Side::BOTH.map(|side| {
            !scenario.stations[side as usize].scripted && live.is_none_or(|live| live.side != side)
        });
        let simulation = Simulation::of(configs.clone().map(Into::into), emulated, true);
        let mut simulation = simulation
            .with_latency(scenario.latency)
            .with_loop(scenario.is_loop)
            .with_seed(scenario.seed);
        simulation.log_mut().names =
            Side::BOTH.map(|side| scenario.stations[side as usize].name.clone());
        if let Some(live) = live.filter(|live| !live.is_instant) {
            simulation.deliver_at_once(live.side.other());
        }
        let mut run = Self {
            dependents: vec![Vec::new(); scenario.steps.len()],
            times: vec![None; scenario.steps.len()],
            scenario,
            configs,
            live,
            simulation,
            observed: Default::default(),
            read: 0,
            outgoing: VecDeque::new(),
            commands: VecDeque::new(),
            armed: BTreeSet::new(),
            open: BTreeSet::new(),
            horizon: Instant::ZERO,
            wakes_at: Some(Instant::ZERO),
            unobserved: Vec::new(),
            result: None,
        };
        run.result = run.prepare().err().map(Err);
        run
    }

    fn prepare(&mut self) -> Result<(), FailedStep> {
        let mut sent = [0; 2];
        for index in 0..self.scenario.steps.len() {
            match self.scenario.steps[index].anchor {
                Some(anchor) => self.dependents[anchor].push(index),
                None => self.arm(index),
            }
            let step = &self.scenario.steps[index];
            let Verb::Sends(pieces, faults) = &step.verb else { continue };
            self.observed[step.side].sends.push_back(index);
            // Nothing unexpected may be sent, so the number of each code is known in advance.
            let length: usize =
                pieces.iter().map(|piece| piece.codes(&self.configs[step.side]).len()).sum();
            for &(position, fault) in faults {
                if position.is_some_and(|position| position >= length) {
                    return Err(self.failure(index, format!("that is only {length} codes long")));
                }
                for position in position.map_or(0..length, |position| position..position + 1) {
                    self.simulation.strike(step.side, sent[step.side] + position, fault);
                }
            }
            sent[step.side] += length;
        }
        Ok(())
    }

    /// The simulation underneath.
    pub const fn simulation(&self) -> &Simulation {
        &self.simulation
    }

    /// Whether it has passed or failed yet.
    pub const fn result(&self) -> Option<&Result<(), FailedStep>> {
        self.result.as_ref()
    }

    /// When to [`advance`](Self::advance) next, or `None` once the run is over.
    pub fn next_event(&self) -> Option<Instant> {
        let times =
            [self.simulation.next_event(), self.wakes_at, self.armed.first().map(|&(at, _)| at)];
        Some(times.into_iter().flatten().min().unwrap_or_default().max(self.simulation.now()))
            .filter(|_| self.result.is_none())
    }

    /// Runs up to and including `time`.
    pub fn advance(&mut self, time: Instant) {
        while let Some(next) = self.next_event() {
            self.simulation.run_until(next.min(time));
            self.result = self.examine().transpose();
            if next >= time && self.next_event().is_none_or(|next| next > time) {
                break;
            }
        }
    }

    /// Takes a code from the live machine.
    pub fn receive(&mut self, code: u8, now: Instant) {
        let Some(live) = self.live else { return };
        self.advance(now);
        let start = if live.is_instant { now } else { now - self.configs[live.side].code_time() };
        self.simulation.transmit(live.side, code, start);
        self.wakes_at = Some(now);
    }

    /// Notes that the live machine has cleared.
    pub fn hang_up(&mut self, now: Instant) {
        let Some(live) = self.live else { return };
        self.advance(now);
        self.simulation.report(live.side, Event::Cleared(ClearReason::Local));
        self.wakes_at = Some(now);
    }

    /// Notes what the live machine has reported of its paper or a lamp.
    pub(super) fn show(&mut self, name: String, detail: &str, now: Instant) {
        let Some(live) = self.live else { return };
        // Steps for this very moment must see it.
        self.advance(now - Duration::from_nanos(1));
        let what = Happening::Noted(name, super::codes::normalized(detail));
        self.simulation.log_mut().push(now, live.side, what);
        self.wakes_at = Some(now);
    }

    /// The next code to write to the live machine.
    pub fn poll_transmit(&mut self) -> Option<u8> {
        self.outgoing.pop_front()
    }

    /// The next command for the live machine's operator.
    pub fn poll_command(&mut self) -> Option<Command> {
        self.commands.pop_front()
    }

    fn is_live(&self, side: Side) -> bool {
        self.live.is_some_and(|live| live.side == side)
    }

    fn is_played(&self, side: Side) -> bool {
        self.scenario.stations[side as usize].scripted && !self.is_live(side)
    }

    fn tolerance(&self) -> Duration {
        self.live.map_or(Duration::ZERO, |live| live.tolerance)
    }

    /// When a step may start, once that is known.
    fn window(&self, index: usize) -> Option<(Instant, Instant)> {
        let step = &self.scenario.steps[index];
        let anchor = step
            .anchor
            .map_or(Some(Instant::ZERO), |anchor| self.times[anchor].map(|(_, end)| end))?;
        let code_time = self.configs[step.side].code_time().as_nanos() as i128;
        let at = |Offset { nanos, codes }| {
            let nanos = anchor.elapsed().as_nanos() as i128 + nanos + codes * code_time;
            Instant::ZERO + Duration::from_nanos(nanos.clamp(0, 1 << 62) as u64)
        };
        Some((at(step.earliest), at(step.latest)))
    }

    fn arm(&mut self, index: usize) {
        self.armed
            .extend(self.window(index).map(|(earliest, _)| (earliest - self.tolerance(), index)));
    }

    fn read_log(&mut self) {
        for entry in &self.simulation.log().entries()[self.read..] {
            let observed = &mut self.observed[entry.side];
            match (&entry.what, entry.event()) {
                (_, Some(("text", text))) => {
                    observed.printed.extend(text.chars().map(|c| (entry.at, c)))
                }
                (_, Some((name, detail))) => {
                    observed.events.push_back((entry.at, name.into(), detail))
                }
                (&Happening::Sent(code), _) => observed.codes.push((entry.at, code)),
                (&Happening::Received(code), _)
                    if self.live.is_some_and(|live| live.side == entry.side) =>
                {
                    self.outgoing.push_back(code)
                }
                _ => {}
            }
            self.read += 1;
        }
    }

    /// Does every step that can be done now. The result is `Some` once they all have been.
    fn examine(&mut self) -> Result<Option<()>, FailedStep> {
        let now = self.simulation.now();
        if self.simulation.is_log_full() {
            return Err(self.too_long());
        }
        'again: loop {
            self.read_log();
            while let Some(&(_, index)) = self.armed.first().filter(|&&(at, _)| at <= now) {
                self.armed.pop_first();
                self.open.insert(index);
            }
            self.wakes_at = None;
            let mut from = 0;
            while let Some(&index) = self.open.range(from..).next() {
                from = index + 1;
                match self.attempt(index).map_err(|actual| self.failure(index, actual))? {
                    Progress::Waiting(at) => {
                        self.wakes_at = self.wakes_at.into_iter().chain(at).min()
                    }
                    Progress::Done(start, end) => {
                        (self.times[index], self.horizon) =
                            (Some((start, end)), self.horizon.max(end));
                        self.open.remove(&index);
                        std::mem::take(&mut self.dependents[index])
                            .into_iter()
                            .for_each(|next| self.arm(next));
                        continue 'again;
                    }
                }
            }
            break;
        }
        let all_done = self.open.is_empty() && self.armed.is_empty();
        Side::BOTH.into_iter().try_for_each(|side| self.check_unexpected(side, all_done))?;
        match (all_done, self.open.first()) {
            (true, _) if now >= self.horizon => return self.check_invariants().map(Some),
            (true, _) => self.wakes_at = Some(self.horizon),
            (false, Some(&index)) if self.wakes_at.is_none() && self.armed.is_empty() => {
                return Err(self.failure(index, "it waits for a step that comes after it".into()));
            }
            _ => {}
        }
        Ok(None)
    }
}
