//! How a run ends: the checks that belong to no step, and the report.

use telex_link::Instant;

use super::Run;
use crate::{
    Log, Side, Simulation,
    scenario::{Step, observed::time},
};

/// Where a call departed from its scenario.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{line}: expected {expected}, but {actual}")]
#[non_exhaustive]
pub struct FailedStep {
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
    pub result: Result<(), FailedStep>,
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

impl Run {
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

    pub(super) fn failure(&self, index: usize, actual: String) -> FailedStep {
        let step = &self.scenario.steps[index];
        let when = match self.window(index) {
            Some((earliest, latest)) if earliest == latest => format!(" at {}", time(earliest)),
            Some((earliest, latest)) => format!(" between {} and {}", time(earliest), time(latest)),
            None => " later".into(),
        };
        FailedStep { line: step.line, expected: format!("`{}`{when}", step.text), actual }
    }

    pub(super) fn too_long(&self) -> FailedStep {
        let step = self.times.iter().position(Option::is_none).unwrap_or(self.times.len() - 1);
        FailedStep {
            line: self.scenario.steps[step].line,
            expected: format!(
                "a call of no more than {} codes and events",
                Simulation::LONGEST_LOG
            ),
            actual: "it passed that limit".into(),
        }
    }

    /// Fails on a code that no step allows for. Codes from the end of the last step on are let be.
    pub(super) fn check_unexpected(&self, side: Side, all_done: bool) -> Result<(), FailedStep> {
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
                Err(FailedStep {
                    line,
                    expected: format!("nothing more from {}", station.name),
                    actual: actual(),
                })
            }
            _ => Ok(()),
        }
    }

    pub(super) fn check_invariants(&mut self) -> Result<(), FailedStep> {
        let Some(line) = self.scenario.invariants.filter(|_| self.live.is_none()) else {
            return Ok(());
        };
        self.simulation.run();
        if self.simulation.is_log_full() {
            return Err(self.too_long());
        }
        self.simulation.check().map_err(|violation| FailedStep {
            line,
            expected: "the invariants to hold".into(),
            actual: violation.to_string(),
        })
    }
}
