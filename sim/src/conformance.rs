//! The names of the first conformance suite, as wrappers of [`Suite`].
//!
//! A probe is one of that suite's calls, as our own station answers it. So it holds a machine to our
//! reading of the standard, where the suite itself allows every fair one.
#![allow(deprecated)]

use std::{fmt::Write, time::Duration};

use telex_link::{Config, Instant, Sequence, Span};

use crate::{
    Emulated, Firmware, Log, Reply, Report, Scenario, Side, Stimulus, Suite, Test, Trouble,
    Verdict, VirtualRig,
    transcript::{Meaning, seconds},
};

/// The standard's timeout, whatever the machine is set to.
const TIMEOUT: Duration = Duration::from_secs(2);
const HEADING: &str = "station tester script\nstation machine live\n";

/// What was found about one clause.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
#[deprecated = "use `TestResult`"]
pub struct Finding {
    /// Such as `H-2.4`.
    pub clause: String,
    /// The result.
    pub verdict: Verdict,
    /// What was seen and measured, or why nothing could be.
    pub detail: String,
}

/// One call of the suite.
#[derive(Debug, Clone)]
#[deprecated = "use `Test`"]
pub struct Probe {
    test: Test,
    text: String,
    /// The lines of the steps that must start 2 s after the step before, with their clauses.
    timed: Vec<(usize, String)>,
    /// The lines of the machine's other sequences, with theirs.
    replies: Vec<(usize, String)>,
}

/// Our station with nobody at its keyboard, as the machine in a probe is.
struct Unattended(Emulated);

impl Firmware for Unattended {
    fn step(&mut self, now: Instant, stimulus: &Stimulus) -> Result<Reply, Trouble> {
        let cannot = matches!(stimulus, Stimulus::Do(_));
        Ok(Reply { cannot, ..self.0.step(now, if cannot { &Stimulus::Tick } else { stimulus })? })
    }
}

impl Probe {
    fn of(test: Test, log: &Log) -> Self {
        let mut probe = Self { test, text: HEADING.into(), timed: Vec::new(), replies: Vec::new() };
        let (mut end, mut was_request) = (None, false);
        let section = probe.test.clause[..3].to_owned();
        for segment in log.segments(None) {
            let pause =
                Span(end.replace(segment.end).map_or(Duration::ZERO, |end| segment.start - end));
            let line = probe.text.lines().count() + 1;
            let clause = |number: u8| (line, format!("{section}.{number}"));
            let step = match (segment.side, &segment.meaning) {
                (Side::A, _) => format!("+{pause} tester sends {}", segment.hex()),
                (_, &Meaning::Sequence(sequence)) => {
                    match sequence {
                        Sequence::Request(_) => {
                            probe.timed.push(clause(if was_request { 4 } else { 6 }))
                        }
                        Sequence::Identification(_) => probe.replies.push(clause(2)),
                        Sequence::Wru => probe.replies.push(clause(8)),
                        _ => probe.replies.push(clause(3)),
                    }
                    was_request = matches!(sequence, Sequence::Request(_));
                    // The window is wide so that a wrong timeout is measured, and not merely missed.
                    match sequence {
                        Sequence::Mnemonic(_) => "+0s..8s machine sends mnemonic".into(),
                        _ => format!("+0s..8s machine sends {sequence}"),
                    }
                }
                _ => "+0s..5s machine sends answerback".into(),
            };
            _ = writeln!(probe.text, "{step}");
        }
        if probe.test.clause.ends_with(".10") {
            probe.text += "+0s..30s machine shows cleared\n";
        }
        probe
    }

    /// The call as a scenario.
    pub fn scenario(&self) -> Scenario {
        self.text.parse().expect("the suite is tested")
    }

    /// What a run of the [`scenario`](Self::scenario) showed.
    pub fn findings(&self, report: &Report, tolerance: Duration) -> Vec<Finding> {
        let finding =
            |clause: &str, verdict, detail| Finding { clause: clause.into(), verdict, detail };
        let times = |line| report.steps.iter().find(|step| step.0 == line);
        let timed = self.timed.iter().filter_map(|(line, clause)| {
            let waited = times(*line)?.1 - times(line - 1)?.2;
            let cause = if clause.ends_with('4') { "unanswered" } else { "unconfirmed" };
            let claim = format!("{cause}, it asks again after {}", seconds(waited));
            Some(match waited.abs_diff(TIMEOUT) > tolerance {
                true => finding(
                    clause,
                    Verdict::Fail,
                    format!("{claim}, not 2s ± {}", seconds(tolerance)),
                ),
                false => finding(clause, Verdict::Pass, claim),
            })
        });
        let own = match &report.result {
            Ok(()) => finding(&self.test.clause, Verdict::Pass, self.test.demand.clone()),
            Err(failure) => {
                let step =
                    self.timed.iter().chain(&self.replies).find(|step| step.0 == failure.line);
                let detail = format!("expected {}, but {}", failure.expected, failure.actual);
                finding(step.map_or(&self.test.clause, |step| &step.1), Verdict::Fail, detail)
            }
        };
        timed.chain([own]).collect()
    }
}

/// The calls that hold a machine of the kind in `config` to our own reading. A plain wire has no way
/// to clear, so there `can_clear` is false.
#[deprecated = "use `Suite`, which allows every fair reading"]
pub fn conformance_suite(config: &Config, can_clear: bool) -> Vec<Probe> {
    const TOPICS: [&str; 10] = [
        "WRU",
        "request",
        "identification",
        "confirmation",
        "count",
        "repeats",
        "wru",
        "answerback",
        "ignored",
        "bilingual",
    ];
    // The steps hold at any speed, but only a paced line shows their order.
    let mut ours = Config::default();
    (ours.machine, ours.manual, ours.framing) = (config.machine, config.manual, config.framing);
    let mut suite = Suite::new(&ours, false);
    let mut rig = VirtualRig::new(Unattended(Emulated::new(ours)));
    let is_wanted = |test: &Test| {
        let topic = test.name.split_once('/').map_or("WRU", |(_, topic)| topic);
        TOPICS.contains(&topic) || can_clear && topic == "clear-down"
    };
    let probe = |test: Test| {
        let test = test.into_one_call()?;
        let result = suite.run(&test, &mut rig).ok()?;
        (result.verdict == Verdict::Pass).then(|| Probe::of(test, &result.log))
    };
    Suite::new(config, false).tests().into_iter().filter(is_wanted).filter_map(probe).collect()
}

/// One finding for each clause of the annex, from those of all the probes.
#[deprecated = "use `Suite`, whose results name their clauses"]
pub fn summarize(findings: &[Finding]) -> Vec<Finding> {
    let numbered = |h| (1..=10).map(move |number| format!("{h}.{number}"));
    let clauses = ["WRU".into()]
        .into_iter()
        .chain(numbered("H-2"))
        .chain(["H-3".into()])
        .chain(numbered("H-4"));
    let summary = |clause: String| {
        let with = |verdict| {
            findings
                .iter()
                .filter(|f| f.clause == clause && f.verdict == verdict)
                .collect::<Vec<_>>()
        };
        let worst = [Verdict::Fail, Verdict::Pass, Verdict::NotObservable]
            .map(with)
            .into_iter()
            .find(|found| !found.is_empty());
        let Some(found) = worst else {
            let why = match clause.rsplit('.').next() {
                Some("H-3") => "scripts and attributes show only on the machine's paper",
                Some("7") => "only the machine's operator can start a change-back",
                _ => "this kind of machine or line does not show it",
            };
            return Finding { clause, verdict: Verdict::NotObservable, detail: why.into() };
        };
        // Repeats of one claim differ only in what was measured.
        let mut details: Vec<&str> = found.iter().map(|finding| finding.detail.as_str()).collect();
        details.dedup_by_key(|detail| detail.split(" after ").next());
        Finding { verdict: found[0].verdict, detail: details.join("; "), clause }
    };
    clauses.map(summary).collect()
}
