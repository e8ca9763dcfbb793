//! Runs a scenario. There is no I/O here, so the same run serves virtual time and a live line.
//!
//! A step is armed as soon as the step that its time counts from has ended, so steps may overlap.

use std::{
    collections::{BTreeSet, VecDeque},
    time::Duration,
};

use telex_link::{ClearReason, Command, Config, Event, Instant};

use super::{
    Offset, Piece, Scenario, Step, Verb,
    lenient::Aside,
    observed::{Observed, Progress, Window, time},
    quoted,
};
use crate::{Happening, Log, Side, Simulation};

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

/// Where a call departed from its scenario.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{line}: expected {expected}, but {actual}")]
#[non_exhaustive]
pub struct Failure {
    /// The step's line.
    pub line: usize,
    /// What should have happened.
    pub expected: String,
    /// What did.
    pub actual: String,
}

/// The end of a run.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Report {
    /// Whether it passed.
    pub result: Result<(), Failure>,
    /// What happened, up to the failure.
    pub log: Log,
    /// When the run stopped.
    pub ended_at: Instant,
    /// For each step that was completed: its line, its start and its end.
    pub steps: Vec<(usize, Instant, Instant)>,
    /// The lines of the steps that were not checked, since the live machine reported nothing of
    /// their kind. With any, the run is no pass.
    pub unobserved: Vec<usize>,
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
    result: Option<Result<(), Failure>>,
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

    fn prepare(&mut self) -> Result<(), Failure> {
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
    pub const fn result(&self) -> Option<&Result<(), Failure>> {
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

    /// Ends the run. One that is not over has failed.
    pub fn into_report(self) -> Report {
        let unfinished =
            self.times.iter().position(Option::is_none).unwrap_or(self.times.len() - 1);
        let result = self
            .result
            .clone()
            .unwrap_or_else(|| Err(self.failure(unfinished, "the run was stopped".into())));
        let done = |(step, times): (&Step, &Option<(Instant, Instant)>)| {
            times.map(|(start, end)| (step.line, start, end))
        };
        let steps = self.scenario.steps.iter().zip(&self.times).filter_map(done).collect();
        let (log, ended_at) = (self.simulation.log().clone(), self.simulation.now());
        Report { result, log, ended_at, steps, unobserved: self.unobserved }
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

    fn failure(&self, index: usize, actual: String) -> Failure {
        let step = &self.scenario.steps[index];
        let when = match self.window(index) {
            Some((earliest, latest)) if earliest == latest => format!(" at {}", time(earliest)),
            Some((earliest, latest)) => format!(" between {} and {}", time(earliest), time(latest)),
            None => " later".into(),
        };
        Failure { line: step.line, expected: format!("`{}`{when}", step.text), actual }
    }

    fn too_long(&self) -> Failure {
        let step = self.times.iter().position(Option::is_none).unwrap_or(self.times.len() - 1);
        Failure {
            line: self.scenario.steps[step].line,
            expected: format!(
                "a call of no more than {} codes and events",
                Simulation::LONGEST_LOG
            ),
            actual: "it passed that limit".into(),
        }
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
    fn examine(&mut self) -> Result<Option<()>, Failure> {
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

    /// Fails on a code that no step allows for. Codes from the end of the last step on are let be.
    fn check_unexpected(&self, side: Side, all_done: bool) -> Result<(), Failure> {
        let (observed, station) = (&self.observed[side], &self.scenario.stations[side as usize]);
        let blanks =
            self.is_live(side).then(|| observed.blanks(observed.matched, &self.configs[side]));
        let Some(&(at, code)) = (observed.codes.get(observed.matched + blanks.unwrap_or(0)))
            .filter(|_| !station.unchecked && !self.is_played(side))
        else {
            return Ok(());
        };
        let actual = || format!("{} sent {code:02X} at {}", station.name, time(at));
        match observed.sends.front() {
            Some(&index) if self.armed.iter().any(|&(_, armed)| armed == index) => {
                Err(self.failure(index, actual()))
            }
            None if at + self.tolerance()
                < if all_done { self.horizon } else { self.simulation.now() } =>
            {
                let next =
                    self.times.iter().position(|times| times.is_none_or(|(_, end)| end > at));
                let line = self.scenario.steps[next.unwrap_or(self.times.len() - 1)].line;
                Err(Failure {
                    line,
                    expected: format!("nothing more from {}", station.name),
                    actual: actual(),
                })
            }
            _ => Ok(()),
        }
    }

    fn check_invariants(&mut self) -> Result<(), Failure> {
        let Some(line) = self.scenario.invariants.filter(|_| self.live.is_none()) else {
            return Ok(());
        };
        self.simulation.run();
        if self.simulation.is_log_full() {
            return Err(self.too_long());
        }
        self.simulation.check().map_err(|violation| Failure {
            line,
            expected: "the invariants to hold".into(),
            actual: violation.to_string(),
        })
    }

    /// Tries to complete a step whose time has come. An error says what happened instead.
    fn attempt(&mut self, index: usize) -> Result<Progress, String> {
        let Step { side, verb, line, .. } = self.scenario.steps[index].clone();
        let (now, tolerance) = (self.simulation.now(), self.tolerance());
        let Some((earliest, latest)) = self.window(index) else {
            return Ok(Progress::Waiting(None));
        };
        let span = Window { opens: earliest - tolerance, closes: latest + tolerance, now };
        let is_next = self.observed[side].sends.front() == Some(&index);
        let end = match verb {
            Verb::Sends(..) if !is_next => return Ok(Progress::Waiting(None)),
            Verb::Sends(pieces, _) if !self.is_played(side) => {
                let (lenient, config) = (self.is_live(side), &self.configs[side]);
                let closes = span.closes + config.code_time();
                match lenient.then(|| self.observed[side].skip_aside(&pieces[0], config)) {
                    Some(Aside::Unfinished) if now <= closes => {
                        return span.wait(closes, String::new);
                    }
                    Some(Aside::Question) => {
                        if self.is_played(side.other()) {
                            let codes = Piece::Answerback.codes(&self.configs[side.other()]);
                            self.simulation.play(side.other(), &codes);
                        }
                        return Ok(Progress::Waiting(Some(now + Duration::from_nanos(1))));
                    }
                    _ => {}
                }
                return self.observed[side].expect_codes(
                    &pieces,
                    &self.configs[side],
                    lenient,
                    tolerance,
                    span,
                );
            }
            Verb::Shows(name, detail) => {
                let detail = detail.filter(|_| !self.is_live(side) || name != "cleared");
                match self.observed[side].expect_event(name, detail.as_deref(), span) {
                    Err(_) if name != "cleared" && self.is_hidden(side, name) => {
                        self.refuse(line, earliest)
                    }
                    progress => return progress,
                }
            }
            Verb::Prints(text) => match self.observed[side].expect_text(&text, span) {
                Err(_) if self.is_hidden(side, "paper") => self.refuse(line, earliest),
                progress => return progress,
            },
            Verb::Unchecked(time) => {
                let observed = &mut self.observed[side];
                observed.matched = observed.codes.len();
                if now < earliest + time {
                    return Ok(Progress::Waiting(Some(earliest + time)));
                }
                earliest + time
            }
            Verb::Silent(time) => {
                let lenient = self.is_live(side).then_some(&self.configs[side]);
                return self.observed[side].expect_silence(
                    lenient,
                    earliest + tolerance,
                    earliest + time,
                    now,
                );
            }
            _ if now < earliest => return Ok(Progress::Waiting(Some(earliest))),
            _ if now > earliest && self.live.is_none() => {
                return Err(format!("that time had passed, at {}", time(now)));
            }
            Verb::Does(command) if self.is_live(side) => {
                self.commands.push_back(command);
                now
            }
            Verb::Does(command) => self
                .simulation
                .command(side, command)
                .map(|()| now)
                .map_err(|refusal| refusal.to_string())?,
            Verb::Line(fault) => {
                self.simulation.fault(side, fault);
                now
            }
            Verb::Sends(pieces, _) => {
                self.observed[side].sends.pop_front();
                let codes: Vec<_> =
                    pieces.iter().flat_map(|piece| piece.codes(&self.configs[side])).collect();
                self.simulation.play(side, &codes)
            }
            Verb::Has(name, expected) => match self.state(side, name) {
                _ if self.is_hidden(side, name) => self.refuse(line, now),
                actual if actual == expected => now,
                // What a program reports at this moment may be yet to come.
                _ if self.is_live(side) && now <= span.closes => {
                    return span.wait(span.closes, String::new);
                }
                actual => return Err(format!("it was {}", quoted(&actual))),
            },
        };
        Ok(Progress::Done(earliest, end))
    }

    /// Whether the station is live, and has reported nothing of this kind.
    fn is_hidden(&self, side: Side, name: &str) -> bool {
        self.is_live(side) && self.simulation.log().reported(side, name).is_none()
    }

    fn refuse(&mut self, line: usize, end: Instant) -> Instant {
        self.unobserved.push(line);
        end
    }

    fn state(&self, side: Side, name: &str) -> String {
        match (name, self.simulation.station(side)) {
            _ if self.is_live(side) => {
                self.simulation.log().reported(side, name).unwrap_or_default()
            }
            ("mode", Some(station)) => station.mode().to_string(),
            ("indicator", Some(station)) => station.indicator().to_string(),
            ("script", Some(station)) => station.script().to_string(),
            _ => self.simulation.paper(side).into(),
        }
    }
}
